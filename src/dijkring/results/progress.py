"""Says that long work is still going on, and how far it is."""

import contextlib
import logging
import threading
from collections.abc import Iterator
from contextvars import ContextVar, copy_context

from dijkring.messages import Message, Text, worded

log = logging.getLogger("dijkring")

EVERY_SECONDS = 10.0
# For the work under way in this thread: the steps that it has begun.
_steps: ContextVar[list[Text]] = ContextVar("steps")


@contextlib.contextmanager
def reporting(title: Text, language: str = "en") -> Iterator[None]:
    """Logs a line for every ten seconds that the work inside takes."""
    done = threading.Event()
    steps: list[Text] = []

    def report() -> None:
        seconds = 0.0
        while not done.wait(EVERY_SECONDS):
            seconds += EVERY_SECONDS
            line = Message("run.so_far", title=title, seconds=seconds)
            if steps:
                line = Message("run.so_far_at", title=title, seconds=seconds, step=steps[-1])
            log.info("%s", worded(line, language))

    token = _steps.set(steps)
    # In this context, so that Prefect files the lines under the stage that is running.
    threading.Thread(target=copy_context().run, args=[report], daemon=True).start()
    try:
        yield
    finally:
        done.set()
        _steps.reset(token)


def now_at(step: Text) -> None:
    """Names the step for the next of those lines."""
    _steps.get([]).append(step)
