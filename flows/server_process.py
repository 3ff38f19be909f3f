"""The Prefect server's process. It ends when its standard input closes, so also if its parent is killed."""

import os
import shutil
import signal
import sys
import threading
import time
from pathlib import Path

from dijkring.flows import database_template, prefect_internals
from dijkring.flows.own_origin import OwnOriginOnly
from dijkring.flows.server import LOOPBACK
from dijkring.flows.start_up import collect_garbage_rarely

_GRACE_SECONDS = 8


def main(port: int, home: Path, is_temporary: bool, hosts: list[str]) -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    from_parent = _standard_input_set_aside()
    parent_gone = threading.Event()

    def leave(status: int) -> None:
        if is_temporary:
            shutil.rmtree(home, ignore_errors=True)
        os._exit(status)

    def follow_parent() -> None:
        while os.read(from_parent, 1024):
            pass
        parent_gone.set()
        time.sleep(0 if is_temporary else _GRACE_SECONDS)
        leave(0)

    database, template = home / "prefect.db", database_template.template_path()
    is_from_template = not database.exists() and database_template.start_from(template, database)
    threading.Thread(target=follow_parent, daemon=True).start()
    os.environ |= _prefect_settings(port, database, is_temporary, is_from_template)
    collect_garbage_rarely()
    import uvicorn

    application = OwnOriginOnly(prefect_internals.server_application(is_temporary), hosts)
    config = uvicorn.Config(application, LOOPBACK, port, log_level="warning", timeout_graceful_shutdown=2)
    server = uvicorn.Server(config)
    serving = threading.Thread(target=server.run, daemon=True)
    serving.start()
    makes_template = is_temporary and not is_from_template
    while serving.is_alive() and not parent_gone.wait(0.05):
        if server.started and makes_template:
            database_template.keep_as_template(database, template)
            makes_template = False
    server.should_exit = True
    serving.join()
    leave(0 if parent_gone.is_set() else 1)


def _standard_input_set_aside() -> int:
    """Returns a copy of standard input. On Windows, waiting on the original blocks loading libraries."""
    copy = os.dup(0)
    os.dup2(os.open(os.devnull, os.O_RDONLY), 0)
    return copy


def _prefect_settings(
    port: int, database: Path, is_temporary: bool, is_from_template: bool
) -> dict[str, str]:
    settings = {
        "PREFECT_HOME": str(database.parent),
        "PREFECT_SERVER_DATABASE_CONNECTION_URL": _url_of(database),
        # The template was made by this version of Prefect.
        "PREFECT_SERVER_DATABASE_MIGRATE_ON_START": str(not is_from_template),
        "PREFECT_SERVER_API_HOST": LOOPBACK,
        "PREFECT_SERVER_API_PORT": str(port),
        "PREFECT_SERVER_UI_API_URL": "/api",
        "PREFECT_SERVER_UI_STATIC_DIRECTORY": str(database.parent / "ui"),
        "PREFECT_SERVER_UI_ENABLED": str(not is_temporary),
        "PREFECT_SERVER_REGISTER_BLOCKS_ON_START": str(not is_temporary),
    }
    if is_temporary:
        # It has no automations, and their service would build the whole application a second time.
        settings["PREFECT_SERVER_SERVICES_TRIGGERS_ENABLED"] = "false"
    else:
        settings["PREFECT_API_URL"] = f"http://{LOOPBACK}:{port}/api"
    return settings


def _url_of(database: Path) -> str:
    if not set("?%") & set(str(database)):
        return f"sqlite+aiosqlite:///{database}"
    os.chdir(database.parent)  # Those would be read as parts of the URL.
    return f"sqlite+aiosqlite:///{database.name}"


if __name__ == "__main__":
    main(int(sys.argv[1]), Path(sys.argv[2]), sys.argv[3] == "temporary", sys.argv[4:])
