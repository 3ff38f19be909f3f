"""What makes a function a stage of a run."""

import functools
import inspect
import logging
from collections.abc import Callable
from typing import Any, ParamSpec, TypeVar

import pyarrow
from prefect import Task, task
from prefect.cache_policies import NO_CACHE
from prefect.states import State

from dijkring.errors import BusyError, DijkringError, StageError
from dijkring.flows import prefect_internals
from dijkring.messages import Message
from dijkring.pipeline.run import RETRY_SECONDS
from dijkring.results import progress
from dijkring.settings.model import Settings

log = logging.getLogger("dijkring")
log.setLevel(log.level or logging.INFO)

P = ParamSpec("P")
R = TypeVar("R")


def _is_busy(_task: Any, _run: Any, state: State) -> bool:
    return isinstance(prefect_internals.error_of(state), BusyError)


def _hand_back_freed_memory() -> None:
    """Hands freed memory back to the system, or the next stage would add its own on top."""
    pyarrow.default_memory_pool().release_unused()
    pyarrow.system_memory_pool().release_unused()


def _language_of(arguments: list[Any]) -> str:
    """Returns the language of the settings among a stage's arguments, or of a run or rings."""
    for argument in arguments:
        if isinstance(settings := getattr(argument, "settings", argument), Settings):
            return settings.language
    return "en"


def stage(title: Message, retry_if_busy: bool = False) -> Callable[[Callable[P, R]], Task[P, R]]:
    """Returns a decorator for a Prefect task that goes by `title`, whose facts name arguments in braces.

    It is never cached, since that would skip its effect, and its data stays out of Prefect's database.
    An unforeseen error becomes a `StageError`, with that error as its cause.
    """

    def as_task(work: Callable[P, R]) -> Task[P, R]:
        @functools.wraps(work)
        def titled(*arguments: P.args, **keywords: P.kwargs) -> R:
            given = inspect.signature(work).bind(*arguments, **keywords).arguments
            name = Message(title.code, **{key: fact.format(**given) for key, fact in title.facts.items()})
            log.debug(name)
            try:
                with progress.reporting(name, _language_of([*arguments, *keywords.values()])):
                    return work(*arguments, **keywords)
            except DijkringError:
                raise
            except Exception as error:
                raise StageError(name, error) from error
            finally:
                _hand_back_freed_memory()

        return task(
            name=work.__name__,
            task_run_name=str(title),
            cache_policy=NO_CACHE,
            persist_result=False,
            retries=len(RETRY_SECONDS) if retry_if_busy else 0,
            retry_delay_seconds=RETRY_SECONDS,
            retry_condition_fn=_is_busy,
        )(titled)

    return as_task
