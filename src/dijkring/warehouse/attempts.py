"""A note on disk for each run under way, so that even a killed run gets on record."""

import contextlib
import json
import uuid
from datetime import datetime

from dijkring import __version__
from dijkring.files import durable
from dijkring.files.workspace import Workspace
from dijkring.messages import Message, worded
from dijkring.warehouse.draft import now
from dijkring.warehouse.store import Store


class Attempt:
    def __init__(self, workspace: Workspace) -> None:
        self._workspace = workspace
        self._folder = workspace.private / "attempts"
        self._folder.mkdir(exist_ok=True)
        self.fields: dict[str, str | datetime] = {
            "attempt": uuid.uuid4().hex,
            "started_at": now(),
            "settings": "{}",
            "product_version": __version__,
        }
        self._path = self._folder / f"{now():%Y%m%dT%H%M%S%f}-{self.fields['attempt']}.json"
        self._recorded = [self._path]
        self.published = False
        self.save()

    def save(self, **fields: str | datetime) -> None:
        self.fields |= fields
        durable.write_text(self._path, json.dumps(self.fields, default=str))

    def record_failures(self, store: Store, own_too: bool = False) -> None:
        """Records as failed each run that left a note on disk and no record in the warehouse."""
        interrupted = worded(Message("run.interrupted"), self._workspace.language)
        self._recorded = sorted(self._folder.glob("*.json"))
        for path in self._recorded:
            with contextlib.suppress(json.JSONDecodeError):
                noted = json.loads(path.read_text(encoding="utf-8"))
                fields = {"message": interrupted} | noted
                known = store.one("SELECT 1 FROM store.runs WHERE attempt = ?", fields["attempt"])
                if not known and (own_too or path != self._path):
                    store.add_row("runs", run_id=store.next_id("runs", "run_id"), status="failed", **fields)

    def forget(self, published: bool) -> None:
        """Removes this run's note and, once their record is published, those of the failed runs."""
        self.published |= published
        notes = self._recorded if published else [self._path]
        for path in notes:
            with contextlib.suppress(PermissionError):  # A note that stays is known by its attempt.
                durable.remove(path)
