"""Flows that bring a temporary server when they are called without one, and that outlive their server."""

import functools
import logging
import tempfile
from collections.abc import Callable
from contextvars import ContextVar
from pathlib import Path
from typing import Any, ParamSpec, TypeVar

import httpx
from prefect import Flow
from prefect.runtime import flow_run
from prefect.task_runners import ThreadPoolTaskRunner

from dijkring.files.workspace import Workspace
from dijkring.flows import client, prefect_internals, server
from dijkring.flows.server import ServerError
from dijkring.messages import Message, Text, worded
from dijkring.processes.last_words import full_disk
from dijkring.report.summary import Summary

log = logging.getLogger("dijkring")

P = ParamSpec("P")
R = TypeVar("R")

# The result or the error of each try at the flow that is being called. Prefect loses it if its server fails.
_endings: ContextVar[list[Any]] = ContextVar("endings")
_OF_THE_SERVER = (ServerError, httpx.HTTPError)


class SelfStartingFlow(Flow[P, R]):
    """A flow that starts its own server. Prefect's gives up if its first migration takes twenty seconds."""

    def __call__(self, *arguments: Any, **keywords: Any) -> Any:
        if client.configured_url() or flow_run.id:
            return self._call(*arguments, **keywords)
        with server.own_server() as own, client.connected(own, _language_of(*arguments, **keywords)):
            return self._call(*arguments, **keywords)

    def _call(self, *arguments: Any, **keywords: Any) -> Any:
        """Returns the flow's result, or raises its own error, even if the server cannot record that."""
        endings: list[Any] = []
        token = _endings.set(endings)
        try:
            return super().__call__(*arguments, **keywords)
        except _OF_THE_SERVER as error:
            trouble = _in_words(error)
            if not endings or isinstance(endings[-1], _OF_THE_SERVER):
                raise ServerError(Message("server.nothing_published", trouble=trouble)) from error
        finally:
            _endings.reset(token)
        ending = endings[-1]
        if isinstance(ending, Summary):
            trouble = Message("server.published_anyway", trouble=trouble, run_id=ending.run_id)
        log.warning("%s", worded(trouble, _language_of(*arguments, **keywords)))
        if isinstance(ending, Exception):
            raise ending
        return ending

    def with_options(self, **options: Any) -> Flow[P, R]:
        changed: Flow[P, R] = prefect_internals.as_subclass(super().with_options(**options), type(self))
        return changed


def _language_of(workspace: str | Path = "", *_: Any, **__: Any) -> str:
    """Returns the language for the arguments of a flow, which start with its workspace."""
    return Workspace(Path(workspace).expanduser()).language


def _in_words(error: Exception) -> Text:
    if isinstance(error, ServerError):
        return error.message
    why = full_disk(Path(tempfile.gettempdir())) or type(error).__name__
    return Message("server.failed", url=client.shown(client.configured_url()), why=why)


def _keep(ending: Any) -> None:
    """Records an ending. It stands apart since Prefect pickles all that a flow names, and no ContextVar."""
    _endings.get([]).append(ending)


def _with_its_ending_kept(work: Callable[P, R]) -> Callable[P, R]:
    @functools.wraps(work)
    def kept(*arguments: P.args, **keywords: P.kwargs) -> R:
        try:
            result = work(*arguments, **keywords)
        except Exception as error:
            _keep(error)
            raise
        _keep(result)
        return result

    return kept


def self_starting_flow(name: str) -> Callable[[Callable[P, R]], Flow[P, R]]:
    # Files are read in turn, since that is bound by Python, and for a large one by memory.
    one_at_a_time: Any = ThreadPoolTaskRunner(max_workers=1)
    return lambda work: SelfStartingFlow(
        _with_its_ending_kept(work), name=name, task_runner=one_at_a_time, persist_result=False
    )
