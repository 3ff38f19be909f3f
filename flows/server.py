"""Starts and stops a Prefect server on loopback, in a process that cannot outlive this one."""

import contextlib
import os
import shutil
import socket
import subprocess
import sys
import tempfile
import time
import urllib.request
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import IO

from dijkring.errors import DijkringError, InputError
from dijkring.files import durable
from dijkring.messages import Message
from dijkring.processes.last_words import full_disk, why_it_stopped

LOOPBACK = "127.0.0.1"
_START_SECONDS = 300
_TEMPORARY, _ABANDONED_SECONDS = "dijkring-prefect-", 7 * 24 * 3600


class ServerError(DijkringError):
    """The Prefect server cannot be used."""


class Server:
    def __init__(
        self,
        process: subprocess.Popen[bytes],
        port: int,
        log: IO[bytes],
        folder: Path,
        is_temporary: bool,
        password: str | None,
    ) -> None:
        self._process = process
        self._log = log
        # Where its database and its log take their space.
        self._folder = folder
        self.is_temporary = is_temporary
        self.name = Message("server.temporary") if is_temporary else Message("server.own")
        self.address = f"http://{LOOPBACK}:{port}"
        self.api_url = f"{self.address}/api"
        # For other processes that are to use it.
        self.environment = {"PREFECT_API_URL": self.api_url} | _passwords(password)

    def stop(self) -> None:
        if self._process.returncode is None:
            try:
                self._process.communicate(timeout=20)
            except subprocess.TimeoutExpired:
                self._process.kill()
                self._process.wait()

    def is_alive(self) -> bool:
        return self._process.poll() is None

    def check_alive(self) -> None:
        if not self.is_alive():
            why = why_it_stopped(self._process.returncode, self._log, self._folder)
            raise ServerError(Message("server.stopped", name=self.name, why=why))

    def check_room(self) -> None:
        """Raises a ServerError on a full disk, where a server can live on and fail each request."""
        if why := full_disk(self._folder):
            raise ServerError(Message("server.cannot_work", name=self.name, why=why))

    def wait_until_ready(self) -> None:
        direct = urllib.request.build_opener(urllib.request.ProxyHandler({}))
        deadline = time.monotonic() + _START_SECONDS
        while time.monotonic() < deadline:
            self.check_alive()
            with contextlib.suppress(OSError), direct.open(f"{self.api_url}/health", timeout=5):
                return
            time.sleep(0.05)
        raise ServerError(Message("server.did_not_start", name=self.name, start_seconds=_START_SECONDS))


def _free_port(wanted: int) -> int:
    with socket.socket() as probe:
        if sys.platform != "win32":
            probe.setsockopt(socket.SOL_SOCKET, socket.SO_REUSEADDR, 1)
        try:
            probe.bind((LOOPBACK, wanted))
        except OSError as error:
            raise InputError(Message("server.port_in_use", wanted=wanted, strerror=error.strerror)) from None
        return int(probe.getsockname()[1])


def _passwords(password: str | None) -> dict[str, str]:
    return (
        dict.fromkeys(("PREFECT_SERVER_API_AUTH_STRING", "PREFECT_API_AUTH_STRING"), password)
        if password
        else {}
    )


@contextlib.contextmanager
def _temporary_home() -> Iterator[Path]:
    """Yields a folder and removes it. On Windows the server cannot remove a database that it has open."""
    for left in Path(tempfile.gettempdir()).glob(f"{_TEMPORARY}*"):
        with contextlib.suppress(OSError):  # After a kill there, nobody could.
            if (
                time.time() - max(path.stat().st_mtime for path in (left, *left.iterdir()))
                > _ABANDONED_SECONDS
            ):
                shutil.rmtree(left)
    home = Path(tempfile.mkdtemp(prefix=_TEMPORARY))
    try:
        yield home
    finally:
        with contextlib.suppress(OSError):
            durable.patiently(lambda: shutil.rmtree(home))


@contextlib.contextmanager
def own_server(
    port: int = 0, home: Path | None = None, password: str | None = None, hosts: Sequence[str] = ()
) -> Iterator[Server]:
    """Yields a running server: a full one that keeps its database in `home`, or else a temporary one."""
    port = _free_port(port)
    for name in ("NO_PROXY", "no_proxy"):
        if LOOPBACK not in os.environ.get(name, "").split(","):
            os.environ[name] = ",".join(filter(None, [os.environ.get(name), LOOPBACK]))
    with (
        contextlib.nullcontext(home) if home else _temporary_home() as folder,
        (home / "server.log").open("w+b") if home else tempfile.TemporaryFile() as log,
    ):
        arguments = [str(port), str(folder), "kept" if home else "temporary", *hosts]
        process = subprocess.Popen(
            [sys.executable, "-P", "-m", "dijkring.flows.server_process", *arguments],
            stdin=subprocess.PIPE,
            stdout=log,
            stderr=log,
            env=os.environ | _passwords(password),
            # Apart from the terminal, so that Ctrl-C leaves it up until the last run has reported to it.
            start_new_session=True,
            creationflags=getattr(subprocess, "CREATE_NEW_PROCESS_GROUP", 0),
        )
        server = Server(process, port, log, home or folder.parent, not home, password)
        try:
            yield server
        finally:
            server.stop()
