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
from dijkring.messages import Message, Text, worded

log = logging.getLogger("dijkring")

# What a computation raises on figures that it cannot handle, unlike a full disk or a lost server.
DATA_ERRORS = (ValueError, TypeError, LookupError, ArithmeticError, MemoryError, SchemaError)


# A process that dies leaves no cause, and a person may have killed it, so a file gets more chances.
_DEATHS_TO_GO_ALONE = 2
_DEATHS_TO_CONVICT = 3
_STEPS = {"reading": Message("inbox.reading"), "computing": Message("inbox.computing")}


class Claim:
    def __init__(self, arrival: inbox.Arrival, folder: Path, language: str) -> None:
        self.arrival = arrival
        self._language = language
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

    def _conviction(self) -> Text | None:
        """Returns why the file is to be rejected unread, if earlier runs give a reason."""
        if len(self.crashes) > 1:
            return Message("inbox.crashes_the_run", cause=self.crashes[-1])
        for step, count in self.deaths.items():
            if count >= _DEATHS_TO_CONVICT:
                return Message("inbox.kills_the_process", count=count, step=_STEPS[step])
        return None

    @property
    def is_suspect(self) -> bool:
        """Returns whether the file may be what stopped earlier runs, while that is not yet certain."""
        return not self.conviction and bool(self.crashes or self.deaths["computing"] >= _DEATHS_TO_GO_ALONE)

    def save(self) -> None:
        fields = {name: getattr(self, name) for name in ("token", "crashes", "deaths", "outcome")}
        durable.write_text(self._path, json.dumps(fields))

    def settle(self, problems: Text | None) -> None:
        """Moves the file out of the inbox and drops the claim, or leaves both to the next run."""
        reasons = worded(problems, self._language) if problems else None
        try:
            inbox.file_away(self.arrival, reasons)
            durable.remove(self._path)
        except PermissionError:
            self.outcome = reasons or ""
            self.save()
            code = "inbox.rejected_but_stuck" if problems else "inbox.taken_in_but_stuck"
            log.warning("%s", worded(Message(code, file=self.arrival.path.name), self._language))


class Handled(NamedTuple):
    """An inbox file that is on record: taken in, or rejected with its problems."""

    claim: Claim
    problems: Text | None


def claim_ready_files(workspace: Workspace, settle_seconds: float) -> list[Claim]:
    """Claims the inbox files that are ready, and returns the claims, oldest first.

    It claims none after a suspect file, so that another crash points at that one.
    """
    language = workspace.language
    folder = workspace.private / "claims"
    folder.mkdir(exist_ok=True)
    present = {arrival.identity for arrival in inbox.waiting(workspace)}
    for stale in [path for path in folder.iterdir() if path.name not in present]:
        durable.remove(stale)
    ready, in_use = inbox.survey(workspace, settle_seconds)
    for name in in_use:
        log.warning("%s", worded(Message("inbox.waits", file=name), language))
    claims = []
    for arrival in ready:
        claim = Claim(arrival, folder, language)
        if claim.outcome is not None:
            claim.settle(claim.outcome or None)
            continue
        claim.save()
        claims.append(claim)
        if claim.is_suspect and arrival != ready[-1]:
            log.warning("%s", worded(Message("inbox.later_files_wait", file=arrival.path.name), language))
            break
    return claims


@contextlib.contextmanager
def at_risk(claims: Sequence[Claim], step: str) -> Iterator[None]:
    """Counts a death of the process against these files beforehand, and takes it back after the step.

    The count stays if another process of this run died.
    """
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
    """Notes a crash of the enclosed work on the inbox files that were taken in.

    After a second crash, a file is rejected.
    """
    try:
        yield
    except StageError as error:
        if isinstance(error.__cause__, DATA_ERRORS):
            for claim, problems in handled:
                if not problems:
                    claim.crashes.append(repr(error.__cause__))
                    claim.save()
        raise
