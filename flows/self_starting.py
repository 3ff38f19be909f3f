"""Flows that bring a temporary server when they are called without one, as the commands do."""

from collections.abc import Callable
from typing import Any, ParamSpec, TypeVar

from prefect import Flow
from prefect.runtime import flow_run
from prefect.task_runners import ThreadPoolTaskRunner

from dijkring.flows import client, server

P = ParamSpec("P")
R = TypeVar("R")


class SelfStartingFlow(Flow[P, R]):
    """Prefect's own temporary server gives up if its first migration takes twenty seconds."""

    def __call__(self, *arguments: Any, **keywords: Any) -> Any:
        if client.configured_url() or flow_run.id:
            return super().__call__(*arguments, **keywords)
        with server.own_server() as own, client.connected(own):
            return super().__call__(*arguments, **keywords)

    def with_options(self, **options: Any) -> Flow[P, R]:
        changed = super().with_options(**options)
        changed.__class__ = type(self)
        return changed


def self_starting_flow(name: str) -> Callable[[Callable[P, R]], Flow[P, R]]:
    # Files are read in turn, since that is bound by Python, and for a large one by memory.
    one_beside: Any = ThreadPoolTaskRunner(max_workers=1)
    return lambda work: SelfStartingFlow(work, name=name, task_runner=one_beside, persist_result=False)
