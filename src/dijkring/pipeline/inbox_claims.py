"""Claims on inbox files, so that each is taken in exactly once, or rejected.

A file stays in the inbox until its delivery is published. Until it has been moved it has a
claim on disk, whose token is stored with the delivery, so a run after a crash knows it.
"""

import contextlib
import json
import logging
import uuid
from collections import Counter
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import NamedTuple

from pandera.errors import SchemaError

from dijkring.errors import ProcessDiedError, StageError
from dijkring.files import durable, inbox
from dijkring.files.workspace import Workspace

log = logging.getLogger("dijkring")

# What a computation raises on figures that it cannot handle, unlike a full disk or a lost server.
DATA_ERRORS = (ValueError, TypeError, LookupError, ArithmeticError, MemoryError, SchemaError)


# A process that dies leaves no cause, and a person may have killed it, so a file gets more chances.
_DEATHS_TO_GO_ALONE = 2
_DEATHS_TO_CONVICT = 3


class Claim:
    def __init__(self, arrival: inbox.Arrival, folder: Path) -> None:
        self.arrival = arrival
        self._path = folder / arrival.identity
        saved = json.loads(self._path.read_text(encoding="utf-8")) if self._path.exists() else {}
        self.token: str = saved.get("token", uuid.uuid4().hex)
        # What stopped the runs that had taken this file in.
        self.crashes: list[str] = saved.get("crashes", [])
        # How often in a row a step was begun with this file, and the process never came out of it.
        self.deaths = Counter[str](saved.get("deaths", {}))
        # Its problems, or an empty text, once it is on record and only has to be moved.
        self.outcome: str | None = saved.get("outcome")
        self.conviction = self._conviction()

    def _conviction(self) -> str | None:
        """Why the file is to be rejected unread, if earlier runs give a reason."""
        if len(self.crashes) > 1:
            return f"the run fails with this file in it ({self.crashes[-1]})"
        for step, count in self.deaths.items():
            if count >= _DEATHS_TO_CONVICT:
                return (
                    f"the process died {count} times while {step} with this file, perhaps for lack of "
                    "memory. If it was killed for another reason, drop the file in again"
                )
        return None

    @property
    def is_suspect(self) -> bool:
        """Whether it may be what stopped earlier runs, which is not yet certain."""
        return not self.conviction and bool(self.crashes or self.deaths["computing"] >= _DEATHS_TO_GO_ALONE)

    def save(self) -> None:
        fields = {name: getattr(self, name) for name in ("token", "crashes", "deaths", "outcome")}
        durable.write_text(self._path, json.dumps(fields))

    def settle(self, problems: str | None) -> None:
        """Move the file out of the inbox and drop the claim, or leave both to the next run."""
        try:
            inbox.file_away(self.arrival, problems)
            durable.remove(self._path)
        except PermissionError:
            self.outcome = problems or ""
            self.save()
            log.warning(
                "%s is %s, but cannot be moved out of the inbox. Close it, and the next run moves it.",
                self.arrival.path.name,
                "rejected" if problems else "taken in",
            )


class Handled(NamedTuple):
    """An inbox file that is on record: taken in, or rejected with its problems."""

    claim: Claim
    problems: str | None


def claim_ready_files(workspace: Workspace, settle_seconds: float) -> list[Claim]:
    """Oldest first, and none after a suspect, so that another crash points at that one."""
    folder = workspace.private / "claims"
    folder.mkdir(exist_ok=True)
    present = {arrival.identity for arrival in inbox.waiting(workspace)}
    for stale in [path for path in folder.iterdir() if path.name not in present]:
        durable.remove(stale)
    ready, in_use = inbox.survey(workspace, settle_seconds)
    for name in in_use:
        log.warning(inbox.WAITS, name)
    claims = []
    for arrival in ready:
        claim = Claim(arrival, folder)
        if claim.outcome is not None:
            claim.settle(claim.outcome or None)
            continue
        claim.save()
        claims.append(claim)
        if claim.is_suspect and arrival != ready[-1]:
            log.warning(
                "Earlier runs broke off with %s in them, so later files wait a run.", arrival.path.name
            )
            break
    return claims


@contextlib.contextmanager
def at_risk(claims: Sequence[Claim], step: str) -> Iterator[None]:
    """Count a death beforehand, and take it back afterwards, unless another process of this run died."""
    for claim in claims:
        claim.deaths[step] += 1
        claim.save()
    passed = another_died = False
    try:
        yield
        passed = True
    except StageError as error:
        another_died = isinstance(error.__cause__, ProcessDiedError)
        raise
    finally:
        for claim in claims:
            if passed:
                claim.deaths[step] = 0
            elif not another_died:
                claim.deaths[step] -= 1
            with contextlib.suppress(OSError):  # A full disk has an error of its own under way.
                claim.save()


@contextlib.contextmanager
def suspecting(handled: Sequence[Handled]) -> Iterator[None]:
    """Note a crash on the files that were taken in. With a second one, a file is rejected."""
    try:
        yield
    except StageError as error:
        if isinstance(error.__cause__, DATA_ERRORS):
            for claim, problems in handled:
                if not problems:
                    claim.crashes.append(repr(error.__cause__))
                    claim.save()
        raise
