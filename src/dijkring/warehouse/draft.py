"""Writes to a copy of the warehouse, then swaps it in whole.

A reader keeps the file that it opened, so it neither blocks a run nor sees half of one.
The caller holds the workspace's lock.
"""

import contextlib
import os
import shutil
import sys
import tempfile
from collections.abc import Iterator
from datetime import UTC, datetime
from pathlib import Path
from typing import BinaryIO

import duckdb

from dijkring import __version__
from dijkring.errors import BusyError
from dijkring.files import durable
from dijkring.files.workspace import Workspace
from dijkring.messages import Message
from dijkring.warehouse import reading
from dijkring.warehouse.empty import WRITING, empty_warehouse
from dijkring.warehouse.holding import copy_held, hold_against_writers, logs_of
from dijkring.warehouse.pending import Pending, back_up
from dijkring.warehouse.store import Store
from dijkring.warehouse.views import create_views, has_current_views


def now() -> datetime:
    return datetime.now(UTC).replace(tzinfo=None)


class Draft:
    """A working copy of the warehouse, which is open from the start. Close it, published or not."""

    def __init__(self, workspace: Workspace) -> None:
        self._workspace = workspace
        self._pending = Pending(workspace)
        self._copy = workspace.staging / "warehouse.duckdb"
        # The file that DuckDB writes to: the copy itself, unless DuckDB cannot take its path.
        self._working_copy = self._copy
        self._held: BinaryIO | None = None
        self._connection: reading.Connection | None = None
        self._opened = contextlib.ExitStack()
        try:
            self._open()
        except BaseException:
            self.close()
            raise

    def close(self) -> None:
        with self._opened:
            try:
                if self._connection:
                    self._connection.close()
            finally:
                shutil.rmtree(self._workspace.staging, ignore_errors=True)

    def _clear_staging(self) -> None:
        staging = self._workspace.staging
        log, *_ = logs_of(self._workspace.warehouse)
        # A run of format 1 parks a client's log here, and may have been killed before its swap.
        if (staging / "client.wal").exists() and self._copy.exists() and not log.exists():
            durable.replace(staging / "client.wal", log)
        shutil.rmtree(staging, ignore_errors=True)
        staging.mkdir(parents=True, exist_ok=True)
        for path in (self._copy, *logs_of(self._copy)):
            durable.remove(path)

    def _open(self) -> None:
        live = self._workspace.warehouse
        self._pending.catch_up()
        self._clear_staging()
        if "?" in str(self._copy):  # DuckDB would take the rest for a query, and write its log elsewhere.
            folder = self._opened.enter_context(tempfile.TemporaryDirectory(prefix="dijkring-"))
            self._working_copy = Path(folder) / self._copy.name
        if live.exists():
            self._held = self._opened.enter_context(hold_against_writers(live))
        with self._newest_warehouse() as source:
            connection, version = self._connect_to_copy_of(source)
            self.store = Store(connection)
            steps = reading.migrations()[version:]
            if steps and source:
                back_up(self._workspace, source, f"warehouse-format-{version}.duckdb")
        for number, step in enumerate(steps, version + 1):
            if source:  # The empty warehouse has had every step, and lacks only the record of them.
                connection.execute(step.read_text(encoding="utf-8"))
            self.store.add_row("format", version=number, applied_at=now(), product_version=__version__)
        # A migration can change the type of a column, which a view does not notice.
        if (source and steps) or not has_current_views(connection):
            create_views(connection)

    @contextlib.contextmanager
    def _newest_warehouse(self) -> Iterator[BinaryIO | None]:
        """Yields the newest warehouse file: one that waits to be published, or else the live one.

        It yields None in a new workspace.
        """
        if not self._pending.warehouse.exists():
            yield self._held
            return
        if self._held:
            self._pending.save_later_changes(self._held)
        with self._pending.warehouse.open("rb") as waiting:
            yield waiting

    def _connect_to_copy_of(self, source: BinaryIO | None) -> tuple[reading.Connection, int]:
        """Returns a connection to a verified copy of `source`, and its format version.

        Without a source, the copy is the empty warehouse and the version is 0.
        """
        if source:
            copy_held(source, self._working_copy)
        else:
            self._working_copy.write_bytes(empty_warehouse())
        try:
            self._connection = duckdb.connect(str(self._working_copy), config=WRITING)
            version = 0
            if source:
                version = reading.format_version(self._connection, self._workspace.warehouse)
                _read_everything(self._connection)
        except duckdb.Error as error:
            if not source or not reading.shows_damage(error):
                raise
            raise reading.damaged(Path(source.name), error) from None
        return self._connection, version

    def publish(self) -> None:
        """Makes the draft the live warehouse.

        If a reader is in the way, the draft waits until that has gone.
        """
        if self._connection:
            # Asked for, since closing would checkpoint too but keep quiet about a full disk.
            self._connection.execute("CHECKPOINT")
            self._connection.close()
            self._connection = None
        if self._working_copy != self._copy:
            shutil.copyfile(self._working_copy, self._copy)
        if self._held:
            _keep_access(self._workspace.warehouse, self._copy)
        try:
            self._pending.keep_warehouse(self._copy)
        except PermissionError as error:
            raise BusyError(Message("warehouse.not_put_in_place", cause=str(error))) from None
        self._pending.publish_warehouse(self._held)


def _keep_access(original: Path, copy: Path) -> None:
    shutil.copymode(original, copy)
    if sys.platform != "win32" and original.stat().st_gid in (*os.getgroups(), os.getegid()):
        os.chown(copy, -1, original.stat().st_gid)


def _read_everything(connection: reading.Connection) -> None:
    """Reads every stored table in full, so that damage raises an error and is not carried along.

    DuckDB checks a block's checksum only when it reads it.
    """
    tables = connection.execute(
        "SELECT table_name FROM duckdb_tables() WHERE schema_name = 'store'"
    ).fetchall()
    for (name,) in tables:
        quoted = name.replace('"', '""')
        connection.execute(f'SELECT bit_xor(hash(COLUMNS(*))) FROM store."{quoted}"').fetchall()
