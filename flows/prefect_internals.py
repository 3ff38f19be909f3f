"""Every use of names that Prefect does not promise to keep. Each has a way on without them."""

import asyncio
import contextlib
import logging
from collections.abc import Callable
from datetime import datetime
from importlib import import_module
from typing import Any

log = logging.getLogger("dijkring")

_WORKERS = {"prefect.logging.handlers": "APILogWorker", "prefect.events.worker": "EventsWorker"}


def send_last_events() -> None:
    """Lets the server have every event and log line before it stops."""
    for module, name in _WORKERS.items():
        try:
            getattr(import_module(module), name).drain_all(timeout=10)
        except Exception as error:
            log.warning("Prefect may lack the end of this run's log (%r).", error)


def drop_last_events() -> None:
    """Drops the events for a server that is gone. Prefect would try each for seconds as Python exits."""
    for module, name in _WORKERS.items():
        with contextlib.suppress(ImportError, AttributeError):
            for worker in list(getattr(import_module(module), name)._instances.values()):
                worker._loop.call_soon_threadsafe(worker._task.cancel)


def before_each_request(check: Callable[[], None]) -> contextlib.AbstractContextManager[Any]:
    """Returns a context in which flows get a client that calls `check` before each try at a request."""
    try:
        hooks = {"request": [lambda _: check()]}
        return import_module("prefect.context").SyncClientContext(httpx_settings={"event_hooks": hooks})
    except (ImportError, AttributeError, TypeError):
        return contextlib.nullcontext()


def next_run(cron: str, timezone: str) -> datetime | None:
    """Returns when a schedule next comes due, or None if Prefect's parser has moved. Raises ValueError."""
    try:
        schedule = import_module("prefect.server.schemas.schedules").CronSchedule
        dates: list[datetime] = asyncio.run(schedule(cron=cron, timezone=timezone).get_dates(n=1))
    except (ImportError, AttributeError, TypeError):
        return None
    if not dates:
        raise ValueError("it never comes due")
    return dates[0]


def by_module_name() -> dict[str, Any]:
    """Returns deployment options that find a flow by its import name, wherever it is installed."""
    try:
        return {"entrypoint_type": import_module("prefect.types.entrypoint").EntrypointType.MODULE_PATH}
    except (ImportError, AttributeError):
        return {}


def server_application(temporary: bool) -> Any:
    """Returns Prefect's web application. No run has begun by then, so a failure here changes nothing."""
    from prefect.server.api.server import create_app

    return create_app(ephemeral=temporary, final=True)


def error_of(state: Any) -> object:
    """Returns what a failed task raised, without asking the server. It is None if Prefect has moved that."""
    return getattr(state, "data", None)


def as_subclass(flow: Any, subclass: type) -> Any:
    """Returns the flow as one of this subclass of Flow. Prefect's `with_options` always makes a plain one."""
    flow.__class__ = subclass
    return flow
