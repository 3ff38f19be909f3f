"""Writes to a copy of the warehouse, then swaps it in whole.

A reader keeps the file that it opened, so it neither blocks a run nor sees half of one.
The caller holds the workspace's lock.
"""

import os
import shutil
import subprocess
import sys
from datetime import UTC, datetime
from pathlib import Path
from typing import BinaryIO

import duckdb

from dijkring import __version__, durable
from dijkring.errors import BusyError
from dijkring.warehouse import reading
from dijkring.warehouse.store import Store
from dijkring.warehouse.views import create_views
from dijkring.workspace import Workspace

_CONFIG = reading.SEALED | {"storage_compatibility_version": "v1.0.0"}
_LOCKED = 75
_PROBE = f"""
import fcntl, sys
file = open(sys.argv[1], "rb")
try:
    fcntl.lockf(file, fcntl.LOCK_SH | fcntl.LOCK_NB)
except OSError:
    sys.exit({_LOCKED})
"""


def now() -> datetime:
    return datetime.now(UTC).replace(tzinfo=None)


def _log_of(database: Path) -> Path:
    return database.with_name(database.name + ".wal")


class Draft:
    """Open from the start; close it, published or not."""

    def __init__(self, workspace: Workspace) -> None:
        self._workspace = workspace
        self._copy = workspace.staging / "warehouse.duckdb"
        self._parked_log = workspace.staging / "client.wal"
        self._original: BinaryIO | None = None
        self._connection: reading.Connection | None = None
        try:
            self._open()
        except BaseException:
            self.close()
            raise

    def close(self) -> None:
        try:
            if self._connection:
                self._connection.close()
        finally:
            self._clear_staging()
            if self._original:
                self._original.close()

    def _clear_staging(self) -> None:
        log = _log_of(self._workspace.warehouse)
        if self._parked_log.exists() and self._copy.exists() and not log.exists():
            # The swap never happened, so the client's log still belongs to the file in place.
            self._parked_log.replace(log)
        self._parked_log.unlink(missing_ok=True)
        shutil.rmtree(self._workspace.staging, ignore_errors=True)

    def _open(self) -> None:
        live = self._workspace.warehouse
        self._clear_staging()
        self._workspace.staging.mkdir(parents=True, exist_ok=True)
        exists = live.exists()
        if exists:
            self._original = _hold_against_writers(live)
            self._copy_original(self._copy)
        try:
            connection = self._connection = duckdb.connect(str(self._copy), config=_CONFIG)
            version = reading.format_version(connection, live) if exists else 0
            _read_everything(connection)
        except duckdb.Error as error:
            if not exists or "No space left" in str(error):
                raise
            raise reading.damaged(live, error) from None
        self.store = Store(connection)
        self._migrate(version)
        create_views(connection)

    def _copy_original(self, target: Path) -> None:
        # From the open file: opening and closing it again would drop this process's lock on it.
        assert self._original
        self._original.seek(0)
        with target.open("wb") as file:
            shutil.copyfileobj(self._original, file, 1 << 22)
        # A client that died leaves its last work in a log, which the copy then replays.
        if _log_of(self._workspace.warehouse).exists():
            shutil.copyfile(_log_of(self._workspace.warehouse), _log_of(target))

    def _migrate(self, version: int) -> None:
        steps = reading.migrations()[version:]
        if steps and version:
            staged = self._workspace.staging / f"warehouse-format-{version}.duckdb"
            self._copy_original(staged)
            self._workspace.backups.mkdir(exist_ok=True)
            _log_of(self._workspace.backups / staged.name).unlink(missing_ok=True)
            for file in filter(Path.exists, (staged, _log_of(staged))):
                durable.replace(file, self._workspace.backups / file.name)
        for number, step in enumerate(steps, version + 1):
            self.store.connection.execute(step.read_text(encoding="utf-8"))
            self.store.add_row("format", version=number, applied_at=now(), product_version=__version__)

    def publish(self) -> None:
        if self._connection:
            # Asked for, since closing would checkpoint too but keep quiet about a full disk.
            self._connection.execute("CHECKPOINT")
            self._connection.close()
            self._connection = None
        live = self._workspace.warehouse
        if self._original:
            _keep_access(live, self._copy)
            if sys.platform == "win32":
                self._original.close()
        if _log_of(live).exists():
            _log_of(live).replace(self._parked_log)
        try:
            durable.replace(self._copy, live)
        except PermissionError:
            raise BusyError(
                f"{live} cannot be replaced. On Windows, close the programs that have it open and "
                "run again. Nothing was changed."
            ) from None


def _hold_against_writers(path: Path) -> BinaryIO:
    """Take the lock that DuckDB's readers take, so that no client writes work that the swap would lose."""
    if sys.platform == "win32":
        try:
            return path.open("rb")
        except PermissionError:
            raise reading.held_for_writing(path) from None
    import fcntl

    # A lock belongs to a process, so only another process can see a writer in this one, as in a notebook.
    if subprocess.run([sys.executable, "-IS", "-c", _PROBE, path], capture_output=True).returncode == _LOCKED:
        raise reading.held_for_writing(path)
    file = path.open("rb")
    try:
        fcntl.lockf(file, fcntl.LOCK_SH | fcntl.LOCK_NB)
    except (BlockingIOError, PermissionError):
        file.close()
        raise reading.held_for_writing(path) from None
    return file


def _keep_access(original: Path, copy: Path) -> None:
    shutil.copymode(original, copy)
    if sys.platform != "win32" and original.stat().st_gid in (*os.getgroups(), os.getegid()):
        os.chown(copy, -1, original.stat().st_gid)


def _read_everything(connection: reading.Connection) -> None:
    """DuckDB checks a block's checksum only when it reads it, and damage must not be carried along."""
    tables = connection.execute(
        "SELECT table_name FROM duckdb_tables() WHERE schema_name = 'store'"
    ).fetchall()
    for (name,) in tables:
        quoted = name.replace('"', '""')
        connection.execute(f'SELECT bit_xor(hash(COLUMNS(*))) FROM store."{quoted}"').fetchall()
