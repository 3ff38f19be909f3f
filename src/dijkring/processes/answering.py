"""What an `OtherProcess` runs. Requests come on its standard input, and answers go to its output.

It ends when its input closes, so also if its parent is killed.
"""

import pickle
import signal
import sys
from typing import Any


def _next_request() -> Any:
    return pickle.loads(pickle.load(sys.stdin.buffer))


def main() -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # Ctrl-C is for the parent to deal with.
    sys.tracebacklimit = 0  # The parent shows the start of what it says.
    answers = sys.stdout.buffer
    sys.stdout = sys.stderr  # So that nothing else gets among the answers.
    make, arguments = _next_request()
    made = make(*arguments)
    while True:
        method, arguments = _next_request()
        pickle.dump(made if method is None else method(made, *arguments), answers)
        answers.flush()


if __name__ == "__main__":
    main()
