"""Keeps web pages away from the Prefect server, whose API decides what the service executes."""

from collections.abc import Iterable
from typing import Any
from urllib.parse import urlsplit

_LOCAL_NAMES = {"127.0.0.1", "localhost", "::1"}
_REFUSAL = (
    b"This server answers only its own pages. Name any other host under [service] hosts in settings.toml."
)


class OwnOriginOnly:
    """ASGI middleware. A foreign page shows in Origin, or in Host if it points its own name at loopback."""

    def __init__(self, application: Any, hosts: Iterable[str]) -> None:
        self._application, self._hosts = application, {host.lower() for host in hosts}

    def _allows(self, headers: dict[bytes, bytes]) -> bool:
        try:
            host = urlsplit("//" + headers.get(b"host", b"localhost").decode("latin-1").lower())
            origin = urlsplit(headers.get(b"origin", b"").decode("latin-1").lower())
        except ValueError:
            return False
        # Any port will do for Host, since a tunnel changes it.
        return host.hostname in _LOCAL_NAMES | self._hosts and (
            b"origin" not in headers or origin.netloc == host.netloc or origin.hostname in self._hosts
        )

    async def __call__(self, scope: Any, receive: Any, send: Any) -> None:
        if scope["type"] == "lifespan" or self._allows(dict(scope["headers"])):
            await self._application(scope, receive, send)
        elif scope["type"] == "websocket":
            await send({"type": "websocket.close", "code": 1008})
        else:
            await send(
                {"type": "http.response.start", "status": 403, "headers": [(b"content-type", b"text/plain")]}
            )
            await send({"type": "http.response.body", "body": _REFUSAL})
