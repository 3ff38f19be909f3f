"""Stores a run's withdrawal and deliveries, and works out what is then in force."""

import contextlib
import json
import logging
import sys
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from functools import partial
from typing import Any

from dijkring.errors import MOST_PROBLEMS_SHOWN, InputError, StageError
from dijkring.findings import Finding, Severity, warning
from dijkring.in_force.replay import InForce
from dijkring.in_force.section_vetting import gaps_in_measures
from dijkring.in_force.variant_vetting import vet_all
from dijkring.in_force.variants import AllInForce, refuse_too_many
from dijkring.in_force.vetting import Incoming, Vetted
from dijkring.intake.read import read_bytes
from dijkring.intake.sources import SAYS_INVENTED
from dijkring.messages import LANGUAGES, Joined, Message, Text, worded
from dijkring.pipeline.inbox_claims import DATA_ERRORS, Claim, Handled
from dijkring.pipeline.input_files import InputFile
from dijkring.pipeline.remembering import NO_LAYOUT
from dijkring.pipeline.run import RefusedRequest, Run
from dijkring.schemas import edits
from dijkring.warehouse import delivery_notes
from dijkring.warehouse.draft import now
from dijkring.warehouse.store import Store

log = logging.getLogger("dijkring")

_GAPS_SHOWN = 20
# They went in together, and so they go out.
_SHEETS_OF_ONE_FILE = """
    SELECT list(other.delivery_id ORDER BY other.delivery_id)
    FROM deliveries own JOIN deliveries other USING (run_id, file_hash, file_name)
    WHERE own.delivery_id = ? AND own.sheet IS NOT NULL AND other.sheet IS NOT NULL
      AND own.variant IS NOT DISTINCT FROM other.variant"""

# A file as it was understood, or why it was not.
Reading = list[Incoming] | Exception


@dataclass
class Inputs:
    """What a run computes from, and what it has to say of its own deliveries."""

    held: AllInForce
    # Puts a text in the workspace's language.
    worded: Callable[[Text], str]
    warnings: list[str] = field(default_factory=list)
    inbox: list[Handled] = field(default_factory=list)

    @property
    def in_force(self) -> InForce:
        """What is in force in the base."""
        return self.held.base

    def warn(self, text: Text) -> None:
        self.warnings.append(self.worded(text))
        log.warning("  %s", self.worded(Message("general.warning", text=text)))


def store_deliveries(run: Run, read: Sequence[tuple[InputFile, Reading]], withdraw: int | None) -> Inputs:
    """Stores a run's withdrawal and files, and returns the inputs that are then in force.

    Named files go in together or not at all. Each inbox file stands on its own.
    """
    try:
        bundled = _all_or_none([reading for file, reading in read if file.origin == "bundled"])
        named = _all_or_none([reading for file, reading in read if file.origin == "command"])
        inputs = _stored_inputs(run) if withdraw is None else _withdraw(run, withdraw)
        _accept(run, inputs, bundled, "bundled")
        _accept(run, inputs, named, "command")
        refuse_too_many(inputs.held.variants(run.settings))
    except InputError as error:
        raise RefusedRequest.of_all([error]) from None
    for file, reading in read:
        if file.claim:
            _take_from_inbox(run, inputs, file, file.claim, reading)
    return inputs


def _stored_inputs(run: Run) -> Inputs:
    return Inputs(AllInForce.of(run.store), partial(worded, language=run.settings.language))


def _all_or_none(readings: Sequence[Reading]) -> list[Incoming]:
    parts: list[Incoming] = []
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


def _accept(run: Run, inputs: Inputs, parts: list[Incoming], origin: str, token: str | None = None) -> None:
    if not parts:
        return
    first_id = run.store.next_id("deliveries", "delivery_id")
    inputs.held, vetted = vet_all(inputs.held, parts, first_id, run.settings)
    say_if_meant_for_a_variant(run.store, vetted)
    for entry in vetted:
        _store(run, entry, origin, token)
        _announce(inputs, entry, origin)


def say_if_meant_for_a_variant(store: Store, vetted: Sequence[Vetted]) -> None:
    """Adds a warning to a file for the base if an earlier file of its name went only into a variant."""
    variants = store.variants_by_file_name()
    for entry in vetted:
        name = entry.delivery.file_name
        is_for_the_base = all(
            own.delivery.variant is None for own in vetted if own.delivery.file_name == name
        )
        if name in variants and is_for_the_base:
            entry.notes.append(warning(Message("variants.same_file_name", name=variants[name])))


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
        findings=delivery_notes.as_json(entry.notes),
        confirmed=delivery.confirmed,
        layout=delivery.layout.as_json() if delivery.layout else NO_LAYOUT,
        sheet=delivery.sheet,
        variant=delivery.variant,
        axis=delivery.axis,
        edits=edits.as_json(delivery.edits),
        **_record(run, delivery.file_name, entry.status, notes, origin, token),
    )


def _announce(inputs: Inputs, entry: Vetted, origin: str) -> None:
    """Logs the delivery and its notes. Its warnings become the run's."""
    delivery = entry.delivery
    name = delivery.label
    code = "run.unchanged" if entry.status == "unchanged" else "run.accepted"
    heading = Message(code, delivery=entry.delivery_id, file=name, description=delivery.description)
    log.info("%s", inputs.worded(heading))
    for note in entry.notes:
        if note.severity is Severity.WARNING:
            inputs.warn(Joined([name, note.on_one_line]))
        elif origin != "bundled":  # How the product reads its own tables is nothing for the user to check.
            log.info("  %s", inputs.worded(note.as_a_note))
    if SAYS_INVENTED.search(f"{delivery.file_name} {delivery.sheet or ''}") and not delivery.source.label:
        log.info("  %s", inputs.worded(Message("run.name_is_no_source")))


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
    """Accepts the file or puts its rejection on record. One that may do better later stays in the inbox."""
    query = "SELECT [status, notes, findings] FROM store.deliveries WHERE inbox_token = ?"
    if on_record := run.store.one(query, claim.token):  # An earlier run stopped before it moved the file.
        status, notes, findings = on_record
        inputs.inbox.append(Handled(claim, _as_recorded(notes, findings) if status == "rejected" else None))
        return
    if not claim.arrival.is_unchanged:
        return
    refused = None
    try:
        if isinstance(reading, Exception):
            raise reading
        _accept(run, inputs, reading, "inbox", claim.token)
    except InputError as error:
        if _may_pass(error.__cause__):
            inputs.warn(Message("inbox.stays", file=file.name))
            return
        refused = error
    except (StageError, *DATA_ERRORS) as error:
        cause = error.__cause__ if isinstance(error, StageError) else error
        if not isinstance(cause, DATA_ERRORS):
            raise
        # No one file may hold up the others.
        refused = InputError(Message("inbox.unreadable", file=file.name, cause=repr(cause)))
    if refused:
        _store_rejection(run, file, claim, refused)
    inputs.inbox.append(Handled(claim, refused.message if refused else None))


def _as_recorded(notes: str, findings: str | None) -> Text:
    """Returns why an earlier run rejected a file. The stored `notes` have all of that in English."""
    by_language = {
        language: "\n".join(line.text for line in delivery_notes.lines_of(notes, findings, language))
        for language in LANGUAGES
    }
    return Message("inbox.as_recorded", text=by_language | {"en": notes})


def _store_rejection(run: Run, file: InputFile, claim: Claim, refused: InputError) -> None:
    """Records that an inbox file was rejected, with its content if that can be read."""
    content = None
    with contextlib.suppress(InputError):
        content = read_bytes(file.path)
    record = _record(run, file.name, "rejected", str(refused), "inbox", claim.token)
    problems = refused.problems[:MOST_PROBLEMS_SHOWN] or [Finding("", refused.message)]
    run.store.add_delivery(content, None, findings=delivery_notes.as_json(problems), **record)


def _may_pass(cause: BaseException | None) -> bool:
    """Returns whether the cause of an error may go away by itself.

    A failing disk or share may recover, and Windows reports a file in use as a lack of permission.
    """
    return isinstance(cause, OSError) and (sys.platform == "win32" or not isinstance(cause, PermissionError))


def _withdraw(run: Run, delivery_id: int) -> Inputs:
    status = run.store.one("SELECT status FROM deliveries WHERE delivery_id = ?", delivery_id)
    if status not in ("accepted", "unchanged"):
        code = {"withdrawn": "run.already_withdrawn", "rejected": "run.already_rejected"}
        raise InputError(Message(code.get(status, "run.no_such_delivery"), delivery=delivery_id))
    together = run.store.one(_SHEETS_OF_ONE_FILE, delivery_id) or [delivery_id]
    for number in together:
        run.store.add_row("withdrawals", delivery_id=number, run_id=run.run_id)
    inputs = _stored_inputs(run)
    gaps = [
        Message("run.gap", delivery_id=gap.delivery_id, row=gap.row, cause=gap.cause)
        for gap in [*inputs.in_force.gaps(), *gaps_in_measures(inputs.in_force, run.settings.sections)]
    ]
    if gaps:
        heading = Message("run.others_rest_on_it", delivery_id=delivery_id)
        raise InputError(Joined([heading, *gaps[:_GAPS_SHOWN]], "\n  "))
    withdrawn = Message("run.withdrawn", deliveries=", ".join(map(str, together)), count=len(together))
    log.info("%s", inputs.worded(withdrawn))
    twin = """SELECT list(delivery_id) FROM deliveries WHERE status IN ('accepted', 'unchanged')
              AND edits IS DISTINCT FROM '[]'
              AND (file_hash, coalesce(variant, '')) =
                  (SELECT (file_hash, coalesce(variant, '')) FROM deliveries WHERE delivery_id = ?)"""
    if twins := run.store.one(twin, delivery_id):
        inputs.warn(Message("run.twin_in_force", twins=", ".join(map(str, twins))))
    return inputs
