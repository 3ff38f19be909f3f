"""An empty Prefect database. Copying it saves each new server some seconds of migrations."""

import contextlib
import sqlite3
from importlib.metadata import version
from pathlib import Path

from dijkring.files import caches


def template_path() -> Path:
    return caches.folder() / f"dijkring-template-{version('prefect')}.db"


def start_from(template: Path, database: Path) -> bool:
    """Copies the template to the database. Returns False if it is absent or damaged, and has to be made."""
    content = caches.kept(template)
    if content is None:
        return False
    # Under another name first, so that a full disk leaves no half of a database.
    copy = database.with_name("new.db")
    copy.write_bytes(content)
    copy.replace(database)
    return True


def keep_as_template(database: Path, template: Path) -> None:
    copy = database.with_name("template.db")
    with contextlib.suppress(OSError, sqlite3.Error), contextlib.closing(sqlite3.connect(database)) as source:
        source.execute("VACUUM INTO ?", [str(copy)])
        caches.keep(template, copy.read_bytes())
