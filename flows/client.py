"""This process as a client of a Prefect server, for the commands."""

import contextlib
import logging
import os
from collections.abc import Iterator

from dijkring.errors import DijkringError
from dijkring.flows.server import Server


def set_verbosity(verbose: bool) -> None:
    """Call before Prefect is imported. Its log still reaches the server; only the terminal is spared."""
    if not verbose:
        os.environ.setdefault("PREFECT_LOGGING_HANDLERS_CONSOLE_LEVEL", "CRITICAL")
        os.environ.setdefault("PREFECT_LOGGING_INTERNAL_LEVEL", "CRITICAL")


@contextlib.contextmanager
def connected(server: Server | None) -> Iterator[None]:
    """Wait for the server, and at the end let it have every event and log line before it stops."""
    from prefect.client.orchestration import get_client
    from prefect.events.worker import EventsWorker
    from prefect.logging.handlers import APILogWorker

    if server:
        server.wait_until_ready()
    with get_client(sync_client=True) as client:
        if error := client.api_healthcheck():
            raise DijkringError(
                f"The Prefect server of PREFECT_API_URL ({client.api_url}) cannot be reached: {error}"
            )
    try:
        yield
    finally:
        logging.getLogger("dijkring").debug("Finishing")
        APILogWorker.drain_all(timeout=10)
        EventsWorker.drain_all(timeout=10)
