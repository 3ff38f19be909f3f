"""Prints how files are understood, and what they would change."""

import contextlib
import sys

import pandas as pd

from dijkring.cli import stored_tables, terminal
from dijkring.cli.common import Format
from dijkring.findings import Finding, Severity
from dijkring.intake.delivery import Delivery
from dijkring.messages import Joined, Message, Text, worded
from dijkring.pipeline.preview import Preview, Previewed
from dijkring.schemas import edits

_ROWS_PREVIEWED = 200
# A reading that is to be confirmed has to fit about one screen.
_ROWS_BESIDE_A_READING = 12


def show_preview(found: Preview, form: Format, language: str) -> None:
    """Prints the reading of each file, its table as it was understood, and the effect."""
    for entry in found.all_deliveries:
        reading = entry.delivery.reading
        # The heading has the kind, and the notes have the guesses.
        lines = (
            [line.statement for line in reading.used[1:] if line.severity is not Severity.GUESS]
            if reading
            else []
        )
        heading = Joined([entry.delivery.label, ": ", entry.delivery.description, "."], "")
        terminal.tell(Joined([heading, *lines, *_notes_of(entry, entry.notes)], "\n  "), language)
        if form == Format.table:
            _show_first_rows(entry.delivery, language)
    if form != Format.table:
        _show_as_data(found, form)
    # CSV and JSON on standard output stay one table.
    with contextlib.redirect_stdout(sys.stdout if form == Format.table else sys.stderr):
        show_effects(found, language)


def show_notes_and_effects(found: Preview, language: str) -> None:
    """Prints the notes and effects that go with a reading that has just been shown.

    Notes that were lines of that reading are left out.
    """
    for entry in found.all_deliveries:
        delivery = entry.delivery
        shown = {line.cause for line in delivery.reading.lines} if delivery.reading else set()
        notes = _notes_of(entry, [own for own in entry.notes if own.cause not in shown])
        print(
            "\n"
            + terminal.plain(
                worded(
                    Joined([Joined([delivery.label, ": ", delivery.description, "."], ""), *notes], "\n  "),
                    language,
                )
            )
        )
        if delivery.edits:
            _show_first_rows(delivery, language)
    show_effects(found, language, _ROWS_BESIDE_A_READING)


def _notes_of(entry: Previewed, findings: list[Finding]) -> list[Text]:
    notes = [finding.as_a_note for finding in findings]
    if label := entry.delivery.source.label:
        return [Message("reading.source", label=label), *notes]
    return notes


def show_tables(found: Preview, form: Format, language: str) -> None:
    if form != Format.table:
        _show_as_data(found, form)
        return
    for entry in found.all_deliveries:
        print()
        _show_first_rows(entry.delivery, language)


def _show_as_data(found: Preview, form: Format) -> None:
    deliveries = [entry.delivery for entry in found.all_deliveries]
    if len(deliveries) == 1:
        terminal.show_frame(_as_understood(deliveries[0]), form)
        return
    # Only the columns that tell the tables apart.
    has_files = len({delivery.file_name for delivery in deliveries}) > 1
    has_sheets = any(delivery.sheet for delivery in deliveries)
    has_variants = len({delivery.variant for delivery in deliveries}) > 1
    tables = []
    for delivery in deliveries:
        table = _as_understood(delivery).copy()
        if has_variants:
            table.insert(0, "variant", delivery.variant)
        if has_sheets:
            table.insert(0, "sheet", delivery.sheet)
        if has_files:
            table.insert(0, "file", delivery.file_name)
        tables.append(table)
    terminal.show_frame(pd.concat(tables), form)


def _as_understood(delivery: Delivery) -> pd.DataFrame:
    if delivery.edits is not None:
        return edits.listed([(delivery.kind, delivery.edits)])
    return delivery.table[[name for name in delivery.table if name in delivery.headers]]


def _show_first_rows(delivery: Delivery, language: str) -> None:
    table = _as_understood(delivery)
    if len(table):
        stored_tables.show_frame(table.head(_ROWS_PREVIEWED), language)
    if len(table) > _ROWS_PREVIEWED:
        terminal.tell(Message("reading.first_rows", count=_ROWS_PREVIEWED), language)


def show_effects(found: Preview, language: str, most_rows: int | None = None) -> None:
    """Prints what the files would change, with the rings whose verdict turns first."""
    _show_own_effects(found, language, most_rows)
    for name, own in found.in_variants.items():
        print("\n" + terminal.plain(worded(Message("variants.heading", name=name), language)))
        _show_own_effects(own, language, most_rows)


def _show_own_effects(found: Preview, language: str, most_rows: int | None) -> None:
    def show(heading: Text, table: pd.DataFrame, most: int | None) -> None:
        print("\n" + worded(heading, language))
        terminal.show_frame(table[:most], language=language)
        if most and len(table) > most:
            print(worded(Message("general.more_problems", count=len(table) - most), language))

    if found.changes is None:
        return
    if found.changes.empty:
        print("\n" + worded(Message("reading.no_change"), language))
    else:
        show(Message("reading.would_change", beta=found.beta), found.changes, most_rows)
    for sentence in found.law:
        print("\n" + worded(Message("reading.afterwards", sentence=sentence), language))
    for entry in found.deliveries:
        if entry.effects is not None and len(entry.effects):
            show(Message("reading.its_rows"), entry.effects, most_rows or _ROWS_PREVIEWED)
    if found.outlook:
        figures, growth = found.outlook
        show(Message("reading.outlook"), figures, None)
        terminal.paragraphs([growth])
