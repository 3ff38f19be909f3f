"""Keeps a finished warehouse and report until they can replace the live ones.

A run is safe once its warehouse is here. It stays for as long as a program keeps Windows from
replacing the old one, and later runs build on it. The caller holds the workspace's lock.
"""

import contextlib
import logging
import shutil
import sys
import uuid
from datetime import UTC, datetime
from pathlib import Path
from typing import BinaryIO

from dijkring.errors import BusyError
from dijkring.files import durable
from dijkring.files.workspace import Workspace
from dijkring.messages import Message, Text, worded
from dijkring.warehouse.holding import copy_held, hold_against_writers, logs_of, remove_logs

log = logging.getLogger("dijkring")


class Pending:
    def __init__(self, workspace: Workspace) -> None:
        self._workspace = workspace
        self._live = workspace.warehouse
        self.warehouse = workspace.pending / "warehouse.duckdb"
        self._report = workspace.pending / "report"
        # The state of the live warehouse, of which the pending one holds everything.
        self._based_on = workspace.pending / "based-on"

    def obstacle(self) -> Text | None:
        """Returns a message on what waits and what to close, or None if nothing waits."""
        if self.warehouse.exists():
            what = Message("warehouse.in_use", path=self._live)
        elif self._report.exists():
            what = Message("warehouse.report_in_use", path=self._workspace.report)
        else:
            return None
        return Message("warehouse.run_waits", what=what)

    def keep_warehouse(self, finished: Path) -> None:
        """Moves a finished warehouse to the pending folder, and notes the state of the live one.

        The live warehouse must have been held since `finished` was copied from it.
        """
        self._workspace.pending.mkdir(exist_ok=True)
        durable.write_text(self._based_on, "\n".join(self._state()))
        durable.replace(finished, self.warehouse)

    def _state(self) -> list[str]:
        files = filter(Path.exists, (self._live, *logs_of(self._live)))
        return [f"{file.name} {file.stat().st_size} {file.stat().st_mtime_ns}" for file in files]

    def save_later_changes(self, held: BinaryIO) -> None:
        """Backs up the live warehouse, and warns, if a client wrote to it while the newer one waited."""
        known = self._based_on.read_text(encoding="utf-8").splitlines() if self._based_on.exists() else []
        if set(self._state()) <= set(known):
            return
        name = f"warehouse-changed-{datetime.now(UTC):%Y%m%dT%H%M%S%f}.duckdb"
        back_up(self._workspace, held, name)
        durable.write_text(self._based_on, "\n".join(self._state()))
        changed = Message(
            "warehouse.changed_meanwhile", path=self._live, backup=self._workspace.backups / name
        )
        log.warning("%s", worded(changed, self._workspace.language))

    def publish_warehouse(self, held: BinaryIO | None) -> None:
        """Replaces the live warehouse by the pending one, which stays pending if the live one is in use."""
        with contextlib.suppress(PermissionError):
            remove_logs(self._live)
            if held and sys.platform == "win32":
                held.close()
            durable.replace(self.warehouse, self._live)
            durable.remove(self._based_on)

    def publish_report(self, finished: Path) -> None:
        """Publishes a report from the staging folder, or leaves it pending if it cannot go yet.

        A report is never published ahead of its warehouse.
        """
        if self._report.exists():
            durable.rename(self._report, self._workspace.staging / f"superseded-{uuid.uuid4().hex[:8]}")
        if not self.warehouse.exists():
            with contextlib.suppress(PermissionError):
                durable.replace_folder(finished, self._workspace.report)
                return
        self._workspace.pending.mkdir(exist_ok=True)
        durable.flush_folder(finished)
        durable.rename(finished, self._report)

    def catch_up(self) -> None:
        """Publishes the warehouse and report that wait, as far as the live ones are no longer in use."""
        if not self.obstacle():
            return
        staging = self._workspace.staging
        staging.mkdir(exist_ok=True)
        if self.warehouse.exists():
            with contextlib.suppress(BusyError), contextlib.ExitStack() as stack:
                held = stack.enter_context(hold_against_writers(self._live)) if self._live.exists() else None
                if held:
                    self.save_later_changes(held)
                self.publish_warehouse(held)
        if self._report.exists() and not self.warehouse.exists():
            # By way of staging, since the swap leaves the old report where the new one was.
            waiting = staging / f"report-{uuid.uuid4().hex[:8]}"
            durable.rename(self._report, waiting)
            self.publish_report(waiting)
        shutil.rmtree(staging, ignore_errors=True)


def back_up(workspace: Workspace, held: BinaryIO, name: str) -> None:
    staged = workspace.staging / name
    copy_held(held, staged)
    workspace.backups.mkdir(exist_ok=True)
    remove_logs(workspace.backups / name)
    for file in filter(Path.exists, (staged, *logs_of(staged))):
        durable.replace(file, workspace.backups / file.name)


def publish_if_free(workspace: Workspace) -> Text | None:
    """Publishes what waits, and returns a message on what still waits, if anything does.

    This is for use outside a run, and does not wait for one to end.
    """
    pending = Pending(workspace)
    if pending.obstacle():
        from filelock import FileLock

        # The lock's timeout is an OSError too, as is a workspace that this user may only read.
        with contextlib.suppress(OSError), FileLock(workspace.lock, timeout=0):
            pending.catch_up()
    return pending.obstacle()
