"""Stores a run's withdrawal and deliveries, and works out what is then in force."""

import contextlib
import json
import logging
import sys
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any

from dijkring.errors import InputError, StageError
from dijkring.findings import Severity
from dijkring.in_force.replay import InForce
from dijkring.in_force.vetting import Part, Vetted, vet
from dijkring.intake.reader import read_bytes
from dijkring.intake.sources import SAYS_INVENTED
from dijkring.pipeline.inbox_claims import DATA_ERRORS, Claim, Handled
from dijkring.pipeline.input_files import InputFile
from dijkring.pipeline.run import RefusedRequest, Run
from dijkring.schemas import edits
from dijkring.warehouse.draft import now

log = logging.getLogger("dijkring")

_GAPS_SHOWN = 20
# They went in together, and so they go out.
_SHEETS_OF_ONE_FILE = """
    SELECT list(other.delivery_id ORDER BY other.delivery_id)
    FROM deliveries own JOIN deliveries other USING (run_id, file_hash, file_name)
    WHERE own.delivery_id = ? AND own.sheet IS NOT NULL AND other.sheet IS NOT NULL"""

# A file as it was understood, or why it was not.
Reading = list[Part] | Exception


@dataclass
class Inputs:
    """What a run computes from, and what it has to say of its own deliveries."""

    in_force: InForce
    warnings: list[str] = field(default_factory=list)
    inbox: list[Handled] = field(default_factory=list)

    def warn(self, text: str) -> None:
        self.warnings.append(text)
        log.warning("  warning: %s", text)


def store_deliveries(run: Run, read: Sequence[tuple[InputFile, Reading]], withdraw: int | None) -> Inputs:
    """Named files go in together or not at all. Each inbox file stands on its own."""
    try:
        bundled = _all_or_none([reading for file, reading in read if file.origin == "bundled"])
        named = _all_or_none([reading for file, reading in read if file.origin == "command"])
        inputs = Inputs(InForce.of(run.store.in_force())) if withdraw is None else _withdraw(run, withdraw)
        _accept(run, inputs, bundled, "bundled")
        _accept(run, inputs, named, "command")
    except InputError as error:
        raise RefusedRequest.of_all([error]) from None
    for file, reading in read:
        if file.claim:
            _take_from_inbox(run, inputs, file, file.claim, reading)
    return inputs


def _all_or_none(readings: Sequence[Reading]) -> list[Part]:
    parts: list[Part] = []
    errors = []
    for reading in readings:
        if isinstance(reading, InputError):
            errors.append(reading)
        elif isinstance(reading, Exception):
            raise reading
        else:
            parts += reading
    if errors:
        raise InputError.of_all(errors)
    return parts


def _accept(run: Run, inputs: Inputs, parts: list[Part], origin: str, token: str | None = None) -> None:
    if not parts:
        return
    first_id = run.store.next_id("deliveries", "delivery_id")
    inputs.in_force, vetted = vet(inputs.in_force, parts, first_id, run.settings)
    for entry in vetted:
        _store(run, entry, origin, token)
        _announce(inputs, entry)


def _store(run: Run, entry: Vetted, origin: str, token: str | None) -> None:
    delivery = entry.delivery
    answers = delivery.answers.given()
    notes = "\n".join(str(note.as_a_note) for note in entry.notes) or None
    run.store.add_delivery(
        delivery.content,
        delivery.table,
        kind=delivery.kind,
        source=delivery.source.label,
        caveat=delivery.source.caveat,
        answers=json.dumps(answers, ensure_ascii=False) if answers else None,
        file_columns=json.dumps(list(delivery.headers)),
        sheet=delivery.sheet,
        edits=edits.as_json(delivery.edits),
        **_record(run, delivery.file_name, entry.status, notes, origin, token),
    )


def _announce(inputs: Inputs, entry: Vetted) -> None:
    """Log the delivery and its notes. Its warnings become the run's."""
    delivery = entry.delivery
    name = delivery.label
    verb = "changes nothing" if entry.status == "unchanged" else entry.status
    log.info("%s", f"Delivery {entry.delivery_id}, {name}: {delivery.description}, {verb}.")
    for note in entry.notes:
        if note.severity is Severity.WARNING:
            inputs.warn(f"{name}, {note.on_one_line}")
        else:
            log.info("  %s", note.as_a_note)
    if SAYS_INVENTED.search(name) and not delivery.source.label:
        log.info("  a name is no source: deliver it with --source invented, and the report says so")


def _record(
    run: Run, name: str, status: str, notes: str | None, origin: str, token: str | None
) -> dict[str, Any]:
    return {
        "delivery_id": run.store.next_id("deliveries", "delivery_id"),
        "received_at": now(),
        "file_name": name,
        "status": status,
        "notes": notes,
        "origin": origin,
        "inbox_token": token,
        "run_id": run.run_id,
    }


def _take_from_inbox(run: Run, inputs: Inputs, file: InputFile, claim: Claim, reading: Reading) -> None:
    """Accept the file or put its rejection on record. One that may do better later stays in the inbox."""
    query = "SELECT [status, notes] FROM store.deliveries WHERE inbox_token = ?"
    if on_record := run.store.one(query, claim.token):  # An earlier run stopped before it moved the file.
        status, notes = on_record
        inputs.inbox.append(Handled(claim, notes if status == "rejected" else None))
        return
    if not claim.arrival.is_unchanged:
        return
    problems = None
    try:
        if isinstance(reading, Exception):
            raise reading
        _accept(run, inputs, reading, "inbox", claim.token)
    except InputError as error:
        if _may_pass(error.__cause__):
            inputs.warn(f"{file.name} cannot be read now, and stays in the inbox")
            return
        problems = str(error)
    except (StageError, *DATA_ERRORS) as error:
        cause = error.__cause__ if isinstance(error, StageError) else error
        if not isinstance(cause, DATA_ERRORS):
            raise
        problems = f"{file.name}: could not be read ({cause!r})"  # No one file may hold up the others.
    if problems:
        _store_rejection(run, file, claim, problems)
    inputs.inbox.append(Handled(claim, problems))


def _store_rejection(run: Run, file: InputFile, claim: Claim, problems: str) -> None:
    """With the file's content, if that can be read."""
    content = None
    with contextlib.suppress(InputError):
        content = read_bytes(file.path)
    record = _record(run, file.name, "rejected", problems, "inbox", claim.token)
    run.store.add_delivery(content, None, **record)


def _may_pass(cause: BaseException | None) -> bool:
    """A failing disk or share may recover. Windows reports a file in use as a lack of permission."""
    return isinstance(cause, OSError) and (sys.platform == "win32" or not isinstance(cause, PermissionError))


def _withdraw(run: Run, delivery_id: int) -> Inputs:
    status = run.store.one("SELECT status FROM deliveries WHERE delivery_id = ?", delivery_id)
    if status not in ("accepted", "unchanged"):
        state = f"is already {status}" if status else "does not exist"
        raise InputError(f"Delivery {delivery_id} {state}; `dijkring history` lists the deliveries.")
    together = run.store.one(_SHEETS_OF_ONE_FILE, delivery_id) or [delivery_id]
    for number in together:
        run.store.add_row("withdrawals", delivery_id=number, run_id=run.run_id)
    inputs = Inputs(InForce.of(run.store.in_force()))
    gaps = [f"  delivery {gap.delivery_id}, row {gap.row}: {gap.cause}" for gap in inputs.in_force.gaps()]
    if gaps:
        heading = f"Other deliveries rest on delivery {delivery_id}; withdraw those first. Without it:"
        raise InputError("\n".join([heading, *gaps[:_GAPS_SHOWN]]))
    if len(together) == 1:
        log.info("Delivery %d is withdrawn.", delivery_id)
    else:
        log.info("Deliveries %s, the sheets of one workbook, are withdrawn.", ", ".join(map(str, together)))
    twin = """SELECT list(delivery_id) FROM deliveries WHERE status IN ('accepted', 'unchanged')
              AND edits IS DISTINCT FROM '[]'
              AND file_hash = (SELECT file_hash FROM deliveries WHERE delivery_id = ?)"""
    if twins := run.store.one(twin, delivery_id):
        inputs.warn(f"the same file is still in force as delivery {', '.join(map(str, twins))}")
    return inputs
