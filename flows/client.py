"""This process as a client of a Prefect server: which one, whether it answers, and how to leave it."""

import contextlib
import logging
import os
from collections.abc import Iterator
from typing import Any
from urllib.parse import urlsplit

from dijkring.flows import prefect_internals
from dijkring.flows.server import Server, ServerError
from dijkring.messages import Message, Text, worded

log = logging.getLogger("dijkring")


def set_verbosity(verbose: bool) -> None:
    """Call before Prefect is imported. Its log still reaches the server; only the terminal is spared."""
    if not verbose:
        os.environ.setdefault("PREFECT_LOGGING_HANDLERS_CONSOLE_LEVEL", "CRITICAL")
        os.environ.setdefault("PREFECT_LOGGING_INTERNAL_LEVEL", "CRITICAL")
        # Or else it would print a line of its own for each part of its log that a server does not take.
        logging.raiseExceptions = False


def configured_url() -> str | None:
    """Returns the server's address as Prefect resolves it, from the environment, its files or a profile."""
    from prefect.settings import get_current_settings

    return get_current_settings().api.url or None


def shown(url: str | None) -> str:
    """Returns the address without any password in it."""
    parts = urlsplit(url or "")
    return parts._replace(netloc=parts.netloc.rpartition("@")[2]).geturl()


def server_password() -> str | None:
    from prefect.settings import get_current_settings

    secret = get_current_settings().server.api.auth_string
    return secret.get_secret_value() if secret else None


def trouble(own: Server | None = None) -> Text | None:
    """Why the server cannot be used now. A real query, since its health check needs no password."""
    import httpx
    from prefect import get_client
    from prefect.settings import PREFECT_CLIENT_MAX_RETRIES, temporary_settings

    server = own.name if own else Message("server.configured", url=shown(configured_url()))
    try:
        with (
            temporary_settings({PREFECT_CLIENT_MAX_RETRIES: 0}),
            get_client({"timeout": 20}, sync_client=True) as client,
        ):
            client.read_flows(limit=1)
    except httpx.HTTPStatusError as error:
        if error.response.status_code in (401, 403):
            return Message("server.wants_password", server=server)
        return Message("server.wrong_status", server=server, status_code=error.response.status_code)
    except (httpx.HTTPError, httpx.InvalidURL, ValueError, RuntimeError) as error:
        return Message("server.unreachable", server=server, cause=str(error) or type(error).__name__)
    return None


@contextlib.contextmanager
def connected(own: Server | None, language: str = "en") -> Iterator[None]:
    """Connects to a server of our own, or else to the configured one."""
    from prefect.settings import PREFECT_API_AUTH_STRING, PREFECT_API_URL, temporary_settings

    updates: dict[Any, str] = {}
    if own:
        own.wait_until_ready()
        updates[PREFECT_API_URL] = own.api_url
        if password := server_password():
            updates[PREFECT_API_AUTH_STRING] = password
    with temporary_settings(updates), contextlib.ExitStack() as stack:
        if problem := trouble(own):
            if own:
                own.check_room()
            raise ServerError(Message("server.nothing_changed", problem=problem))
        if own and own.is_temporary:
            log.info("%s", worded(Message("server.uses_temporary"), language))
            # Prefect would wait for it to come back, a minute for each request, and it never does.
            stack.enter_context(prefect_internals.before_each_request(own.check_alive))
        else:
            log.info("%s", worded(Message("server.uses", url=shown(configured_url())), language))
        try:
            yield
        finally:
            log.debug(Message("stages.finishing"))
            if own and not own.is_alive():
                prefect_internals.drop_last_events()
            else:
                prefect_internals.send_last_events()
