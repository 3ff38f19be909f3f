"""The Prefect server's process. It ends when its standard input closes, so also if its parent is killed."""

import contextlib
import os
import shutil
import sqlite3
import sys
import tempfile
import threading
import time
from importlib.metadata import version
from pathlib import Path

from dijkring.flows.server import LOOPBACK
from dijkring.start_up import collect_garbage_rarely

_GRACE_SECONDS = 8


def _template() -> Path:
    """An empty Prefect database. Copying it saves each temporary server some seconds of migrations."""
    home = Path(os.environ.get("PREFECT_HOME", "~/.prefect")).expanduser()
    return home / f"dijkring-template-{version('prefect')}.db"


def _keep_as_template(database: Path, template: Path) -> None:
    with contextlib.suppress(OSError, sqlite3.Error), contextlib.closing(sqlite3.connect(database)) as source:
        template.parent.mkdir(parents=True, exist_ok=True)
        unfinished = template.with_suffix(f".{os.getpid()}")
        try:
            source.execute("VACUUM INTO ?", [str(unfinished)])
            unfinished.replace(template)
        finally:
            unfinished.unlink(missing_ok=True)


def main(port: int, kept_home: Path | None) -> None:
    home, template = kept_home or Path(tempfile.mkdtemp(prefix="dijkring-prefect-")), _template()
    database, parent_gone = home / "prefect.db", threading.Event()

    def leave(status: int) -> None:
        if not kept_home:
            shutil.rmtree(home, ignore_errors=True)
        os._exit(status)

    def follow_parent() -> None:
        while os.read(sys.stdin.fileno(), 1024):
            pass
        parent_gone.set()
        time.sleep(_GRACE_SECONDS if kept_home else 0)
        leave(0)

    if template.exists() and not database.exists():
        Path(shutil.copyfile(template, home / "new.db")).replace(database)
    threading.Thread(target=follow_parent, daemon=True).start()
    os.environ |= {
        "PREFECT_HOME": str(home),
        "PREFECT_SERVER_DATABASE_CONNECTION_URL": f"sqlite+aiosqlite:///{database}",
        "PREFECT_SERVER_API_HOST": LOOPBACK,
        "PREFECT_SERVER_API_PORT": str(port),
        "PREFECT_SERVER_UI_API_URL": "/api",
        "PREFECT_SERVER_UI_STATIC_DIRECTORY": str(home / "ui"),
        "PREFECT_SERVER_UI_ENABLED": str(bool(kept_home)),
        "PREFECT_SERVER_REGISTER_BLOCKS_ON_START": str(bool(kept_home)),
    }
    if kept_home:
        os.environ["PREFECT_API_URL"] = f"http://{LOOPBACK}:{port}/api"
    collect_garbage_rarely()
    import uvicorn
    from prefect.server.api.server import create_app

    app = create_app(ephemeral=not kept_home, final=True)
    server = uvicorn.Server(
        uvicorn.Config(app, LOOPBACK, port, log_level="warning", timeout_graceful_shutdown=2)
    )
    serving = threading.Thread(target=server.run, daemon=True)
    serving.start()
    while serving.is_alive() and not parent_gone.wait(0.05):
        if server.started and not kept_home and not template.exists():
            _keep_as_template(database, template)
            template = database  # Once is enough, also if it failed.
    server.should_exit = True
    serving.join()
    leave(0 if parent_gone.is_set() else 1)


if __name__ == "__main__":
    main(int(sys.argv[1]), Path(sys.argv[2]) if len(sys.argv) > 2 else None)
