"""The inbox files of one run: each is taken in exactly once, or rejected.

A file stays in the inbox until its delivery is published. Until it has been moved it has a
claim on disk, whose token is stored with the delivery, so a run after a crash knows it.
"""

import json
import sys
import uuid
from pathlib import Path

from dijkring import durable, inbox
from dijkring.errors import InputError
from dijkring.intake.reader import name_of, read_bytes, read_delivery
from dijkring.pipeline import admission
from dijkring.pipeline.reception import Reception
from dijkring.workspace import Workspace


class Claim:
    def __init__(self, path: Path) -> None:
        self.path = path
        saved = json.loads(path.read_text(encoding="utf-8")) if path.exists() else {}
        self.token: str = saved.get("token", uuid.uuid4().hex)
        # What stopped the runs that had taken this file in.
        self.crashes: list[str] = saved.get("crashes", [])

    def save(self) -> None:
        durable.write_text(self.path, json.dumps({"token": self.token, "crashes": self.crashes}))


class InboxBatch:
    def __init__(self, workspace: Workspace, reception: Reception) -> None:
        self._workspace, self._reception = workspace, reception
        self._claims = workspace.private / "claims"
        self.handled: list[tuple[inbox.Arrival, Claim, str | None]] = []

    @property
    def rejected(self) -> list[str]:
        return [problems for _, _, problems in self.handled if problems]

    def take(self) -> None:
        self._claims.mkdir(exist_ok=True)
        present = {arrival.identity for arrival in inbox.waiting(self._workspace)}
        for stale in [path for path in self._claims.iterdir() if path.name not in present]:
            stale.unlink()
        for arrival in inbox.ready(self._workspace, self._reception.settings.service.settle_seconds):
            claim = Claim(self._claims / arrival.identity)
            query = "SELECT [status, notes] FROM store.deliveries WHERE inbox_token = ?"
            if taken := self._reception.ledger.one(query, claim.token):
                self.handled.append((arrival, claim, taken[1] if taken[0] == "rejected" else None))
                continue
            claim.save()
            self._take_one(arrival, claim)
            if len(claim.crashes) == 1:
                return  # A suspect goes without the later files, to learn whether it is the cause.

    def _take_one(self, arrival: inbox.Arrival, claim: Claim) -> None:
        name, content, problems = name_of(arrival.path), None, None
        try:
            content = read_bytes(arrival.path)
            if not arrival.is_unchanged:
                return
            if len(claim.crashes) > 1:
                raise InputError(f"{name}: the run fails with this file in it ({claim.crashes[-1]})")
            options = admission.reading_options(self._reception.settings)
            self._reception.admit([read_delivery(name, content, options)], "inbox", claim.token)
        except InputError as error:
            if _may_pass(error.__cause__):
                self._reception.warn(f"{name} cannot be read now, and stays in the inbox")
                return
            problems = str(error)
        except (ValueError, TypeError, LookupError, ArithmeticError) as error:
            problems = f"{name}: could not be read ({error!r})"  # No one file may hold up the others.
        if problems:
            self._reception.reject(name, content, problems, claim.token)
        self.handled.append((arrival, claim, problems))

    def suspect(self, error: Exception) -> None:
        """Note a crash on the files that were taken in. With a second one, a file is rejected."""
        for _, claim, problems in self.handled:
            if not problems:
                claim.crashes.append(repr(error))
                claim.save()

    def clear(self) -> None:
        for arrival, claim, problems in self.handled:
            inbox.file_away(arrival, problems)
            claim.path.unlink()


def _may_pass(cause: BaseException | None) -> bool:
    """A failing disk or share may recover. Windows reports a file in use as a lack of permission."""
    return isinstance(cause, OSError) and (sys.platform == "win32" or not isinstance(cause, PermissionError))
