"""A wait that Ctrl-C ends at once."""

from concurrent.futures import Future, wait
from typing import TypeVar

R = TypeVar("R")

_GLANCE_SECONDS = 0.2


def result_of(work: Future[R]) -> R:
    """Waits for another thread's work, and returns its result.

    It waits in short spells, since on Windows Ctrl-C does not end a wait that has no time limit.
    """
    while not work.done():
        wait([work], _GLANCE_SECONDS)
    return work.result()
