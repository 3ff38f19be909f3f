"""Starts and stops a Prefect server on loopback, in a process that cannot outlive this one."""

import contextlib
import os
import socket
import subprocess
import sys
import tempfile
import time
import urllib.request
from collections.abc import Iterator
from pathlib import Path
from typing import IO

from dijkring.errors import DijkringError, InputError

LOOPBACK = "127.0.0.1"
_START_SECONDS = 300


class Server:
    def __init__(self, process: subprocess.Popen[bytes], port: int, log: IO[bytes]) -> None:
        self._process, self._log = process, log
        self.address = f"http://{LOOPBACK}:{port}"

    def check_alive(self) -> None:
        if self._process.poll() is not None:
            self._log.seek(0)
            last_words = "\n".join(self._log.read().decode(errors="replace").strip().splitlines()[-3:])
            raise DijkringError(f"The Prefect server stopped:\n{last_words}")

    def wait_until_ready(self) -> None:
        direct = urllib.request.build_opener(urllib.request.ProxyHandler({}))
        deadline = time.monotonic() + _START_SECONDS
        while time.monotonic() < deadline:
            self.check_alive()
            with contextlib.suppress(OSError), direct.open(f"{self.address}/api/health", timeout=5):
                return
            time.sleep(0.05)
        raise DijkringError(f"The Prefect server did not start within {_START_SECONDS} seconds.")


def _free_port(wanted: int) -> int:
    with socket.socket() as probe:
        if sys.platform != "win32":
            probe.setsockopt(socket.SOL_SOCKET, socket.SO_REUSEADDR, 1)
        try:
            probe.bind((LOOPBACK, wanted))
        except OSError as error:
            raise InputError(
                f"Port {wanted} is in use or not allowed ({error.strerror}). Choose another with --port, "
                "or set PREFECT_API_URL to use a Prefect server that is already running."
            ) from None
        return int(probe.getsockname()[1])


@contextlib.contextmanager
def own_server(port: int = 0, home: Path | None = None) -> Iterator[Server | None]:
    """Point PREFECT_API_URL at a new server, unless it is set already. Call this before importing Prefect.

    With a `home` the server is a full one, which keeps its database there. Without, it is
    Prefect's temporary server.
    """
    if os.environ.get("PREFECT_API_URL"):
        yield None
        return
    port = _free_port(port)
    for name in ("NO_PROXY", "no_proxy"):
        os.environ[name] = ",".join(filter(None, [os.environ.get(name), LOOPBACK]))
    command = [
        sys.executable,
        "-P",
        "-m",
        "dijkring.flows.server_process",
        str(port),
        *([str(home)] if home else []),
    ]
    with (home / "server.log").open("w+b") if home else tempfile.TemporaryFile() as log:
        # In a session of its own, so that Ctrl-C leaves it up until the last run has reported to it.
        process = subprocess.Popen(
            command, stdin=subprocess.PIPE, stdout=log, stderr=log, start_new_session=True
        )
        server = Server(process, port, log)
        os.environ["PREFECT_API_URL"] = f"{server.address}/api"
        try:
            yield server
        finally:
            del os.environ["PREFECT_API_URL"]
            try:
                process.communicate(timeout=20)
            except subprocess.TimeoutExpired:
                process.kill()
                process.wait()
