"""A warehouse with every table and view and no rows. A new workspace starts from a cached copy of it.

Even `store.format` is empty; `Draft` fills it.
"""

import hashlib
import tempfile
from pathlib import Path

import duckdb

from dijkring.files import caches
from dijkring.warehouse import reading
from dijkring.warehouse.views import create_views, views

WRITING: reading.Config = {
    **reading.SEALED,
    # Old clients can read this storage format.
    "storage_compatibility_version": "v1.0.0",
    # They hand back the memory that storing a large table took.
    "allocator_background_threads": True,
}


def empty_warehouse() -> bytes:
    migrations = [step.read_text(encoding="utf-8") for step in reading.migrations()]
    made_from = repr([duckdb.__version__, WRITING, migrations, list(views())])
    digest = hashlib.sha256(made_from.encode()).hexdigest()
    return caches.cached_bytes(f"dijkring-empty-warehouse-{digest[:16]}", lambda: _make(migrations))


def _make(migrations: list[str]) -> bytes:
    with tempfile.TemporaryDirectory(prefix="dijkring-") as folder:
        path = Path(folder, "warehouse.duckdb")
        with duckdb.connect(str(path), config=WRITING) as connection:
            for migration in migrations:
                connection.execute(migration)
            create_views(connection)
            # Asked for, since closing would checkpoint too but keep quiet about a full disk.
            connection.execute("CHECKPOINT")
        return path.read_bytes()
