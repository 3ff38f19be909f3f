"""What an `OtherProcess` runs. Requests come on its standard input, and answers go to its output.

It ends when it finds its input closed. If its parent is killed, that is after the call under way.
"""

import os
import pickle
import signal
import sys
import traceback
from collections.abc import Callable
from typing import Any

# A result and no error, or the reverse.
Answer = tuple[Any, Exception | None]


def _next_request() -> Any:
    return pickle.loads(pickle.load(sys.stdin.buffer))


def _fit_to_send(error: Exception) -> Exception:
    """Returns a copy of the error that can be sent to the parent, with its traceback as a note.

    A traceback itself cannot be sent. An error that cannot be sent either becomes a RuntimeError.
    """
    where = "".join(traceback.format_tb(error.__traceback__))
    try:
        copy: Exception = pickle.loads(pickle.dumps(error))
    except Exception:
        copy = RuntimeError(f"{type(error).__name__}: {error}")
    copy.add_note(f"In the other process:\n{where}")
    return copy


def _attempt(work: Callable[..., Any], *arguments: Any) -> Answer:
    try:
        return work(*arguments), None
    except Exception as error:
        return None, _fit_to_send(error)


def main() -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # Ctrl-C is for the parent to deal with.
    # Nothing else may get among the answers, not even what a library such as HiGHS prints past Python.
    answers = os.fdopen(os.dup(1), "wb")
    os.dup2(2, 1)
    sys.stdout = sys.stderr
    make, arguments = _next_request()
    made, error_in_making = _attempt(make, *arguments)
    while True:
        method, arguments = _next_request()
        if error_in_making or method is None:
            answer = made, error_in_making
        else:
            answer = _attempt(method, made, *arguments)
        pickle.dump(answer, answers)
        answers.flush()


if __name__ == "__main__":
    main()
