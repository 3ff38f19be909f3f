"""Claims on inbox files, so that each is taken in exactly once, or rejected.

A file stays in the inbox until its delivery is published. Until it has been moved it has a
claim on disk, whose token is stored with the delivery, so a run after a crash knows it.
"""

import contextlib
import json
import uuid
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import NamedTuple

from pandera.errors import SchemaError

from dijkring import durable, inbox
from dijkring.errors import StageError
from dijkring.workspace import Workspace

# What a computation raises on figures that it cannot handle, unlike a full disk or a lost server.
DATA_ERRORS = (ValueError, TypeError, LookupError, ArithmeticError, MemoryError, SchemaError)


class Claim:
    def __init__(self, arrival: inbox.Arrival, folder: Path) -> None:
        self.arrival, self._path = arrival, folder / arrival.identity
        saved = json.loads(self._path.read_text(encoding="utf-8")) if self._path.exists() else {}
        self.token: str = saved.get("token", uuid.uuid4().hex)
        # What stopped the runs that had taken this file in.
        self.crashes: list[str] = saved.get("crashes", [])

    @property
    def is_convicted(self) -> bool:
        return len(self.crashes) > 1

    def save(self) -> None:
        durable.write_text(self._path, json.dumps({"token": self.token, "crashes": self.crashes}))

    def settle(self, problems: str | None) -> None:
        inbox.file_away(self.arrival, problems)
        self._path.unlink(missing_ok=True)


class Handled(NamedTuple):
    """An inbox file that is on record: taken in, or rejected with its problems."""

    claim: Claim
    problems: str | None


def claim_ready_files(workspace: Workspace, settle_seconds: float) -> list[Claim]:
    folder, claims = workspace.private / "claims", []
    folder.mkdir(exist_ok=True)
    present = {arrival.identity for arrival in inbox.waiting(workspace)}
    for stale in [path for path in folder.iterdir() if path.name not in present]:
        stale.unlink()
    for arrival in inbox.ready(workspace, settle_seconds):
        claims.append(Claim(arrival, folder))
        claims[-1].save()
        if len(claims[-1].crashes) == 1:
            break  # A suspect goes without the later files, to learn whether it is the cause.
    return claims


@contextlib.contextmanager
def suspecting(handled: Sequence[Handled]) -> Iterator[None]:
    """Note a crash on the files that were taken in. With a second one, a file is rejected."""
    try:
        yield
    except StageError as error:
        if isinstance(error.__cause__, DATA_ERRORS):
            for claim in [claim for claim, problems in handled if not problems]:
                claim.crashes.append(repr(error.__cause__))
                claim.save()
        raise
