"""An object that is made and used in another process.

`multiprocessing` is no help here. It would run the user's own script again in each new process.
"""

import contextlib
import pickle
import subprocess
import sys
import tempfile
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from typing import Any, Generic, TypeVar

from dijkring.errors import ProcessDiedError
from dijkring.messages import Message
from dijkring.processes.last_words import why_it_stopped
from dijkring.processes.waiting import result_of

Made = TypeVar("Made")
R = TypeVar("R")


class OtherProcess(Generic[Made]):
    """Another process that begins at once on `make(*arguments)`, and keeps the result. Close it when done.

    Functions go by their name and arguments are copied, so a lambda will not do. The work must write no
    files: if this process is killed, the other one ends only when it has finished its call.
    An error in the work is raised here, as it would be without another process.
    """

    def __init__(self, title: str, make: Callable[..., Made], *arguments: Any) -> None:
        self._title = title
        self._reader = ThreadPoolExecutor(1)
        self._errors = tempfile.TemporaryFile()  # noqa: SIM115  Until `close`.
        self._process = subprocess.Popen(
            [sys.executable, "-P", "-m", "dijkring.processes.answering", title],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=self._errors,
        )
        try:
            self._send(make, arguments)
        except BaseException:
            self.close()
            raise

    def call(self, method: Callable[..., R], *arguments: Any) -> R:
        """Calls a method on the object in the other process, and returns the result once it is there.

        Only one thread at a time may call this.
        """
        self._send(method, arguments)
        return self._receive()

    def made(self) -> Made:
        """Returns a copy of the object itself, once the other process has made it."""
        self._send(None, ())
        return self._receive()

    def close(self) -> None:
        self._process.kill()
        self._reader.shutdown()
        self._process.communicate()
        self._errors.close()

    def _send(self, function: Callable[..., Any] | None, arguments: tuple[Any, ...]) -> None:
        assert self._process.stdin
        # Wrapped twice, so that the other process has read it all before it imports what is in it.
        request = pickle.dumps(pickle.dumps((function, arguments)))
        with self._saying_why_it_stopped():
            self._process.stdin.write(request)
            self._process.stdin.flush()

    def _receive(self) -> Any:
        assert self._process.stdout
        # Read by a thread, since on Windows Ctrl-C does not end a wait for a pipe.
        answer = self._reader.submit(pickle.load, self._process.stdout)
        with self._saying_why_it_stopped():
            result, error = result_of(answer)
        if error:
            raise error
        return result

    @contextlib.contextmanager
    def _saying_why_it_stopped(self) -> Iterator[None]:
        try:
            yield
        except (OSError, EOFError, pickle.UnpicklingError):
            self._process.kill()
            why = why_it_stopped(self._process.wait(), self._errors, Path(tempfile.gettempdir()))
            raise ProcessDiedError(Message("server.process_stopped", title=self._title, why=why)) from None
