"""Reads one file from its bytes to a validated table: the stages, called in order."""

import contextlib
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path
from typing import Any

import pandas as pd

from dijkring.errors import InputError, refusal
from dijkring.findings import Finding, Reading, Severity
from dijkring.intake import confirming, reading
from dijkring.intake.cells.sheet import MAX_FILE_BYTES, Sheet, Unreadable, text_of
from dijkring.intake.cells.sheets import read_sheets
from dijkring.intake.columns.meanings import Meanings
from dijkring.intake.columns.proposal import Proposal
from dijkring.intake.columns.questions import ask_about_columns
from dijkring.intake.delivery import Delivery, Options, sheet_label
from dijkring.intake.kinds import recognition_of
from dijkring.intake.layouts import Recalled, signature_of
from dijkring.intake.locating import shapes
from dijkring.intake.locating.header_row import choose_sheet, find_header, has_figures_under, score_as_a_table
from dijkring.intake.locating.headings import locate
from dijkring.intake.locating.in_view import with_cells
from dijkring.intake.portions import offers
from dijkring.intake.portions.dividing import portions_of
from dijkring.intake.portions.joining import Outcome, joined
from dijkring.intake.portions.portion import Portion
from dijkring.intake.portions.variant_rows import RowLabels, about_unlabelled, row_labels
from dijkring.intake.portions.years import Years
from dijkring.intake.profiles.profile import profiles_of
from dijkring.intake.rows import split_numbers
from dijkring.intake.rows.merged_cells import with_merged_cells_filled
from dijkring.intake.rows.ring_from_titles import with_ring_supplied
from dijkring.intake.rows.selection import select_data
from dijkring.intake.sources import is_bundled, source_of
from dijkring.intake.texts import left_over
from dijkring.intake.texts.cases import for_the_case_in
from dijkring.intake.texts.statements import as_the_texts_say
from dijkring.intake.values.validation import typed_table
from dijkring.intake.words.known_headers import Vocabulary
from dijkring.messages import Message, Text
from dijkring.schemas.kinds import KINDS
from dijkring.settings.answers import Answers
from dijkring.settings.variant_names import CLIMATE


@dataclass(frozen=True)
class Opened:
    """A file with its sheets, each in the shape that the stages expect."""

    name: str
    content: bytes
    sheets: list[Sheet]
    # Of its layout.
    signature: str
    vocabulary: Vocabulary


def name_of(path: Path) -> str:
    """The file's name as text that can be stored, whatever encoding it was written in."""
    return path.name.encode(errors="replace").decode()


def read_bytes(path: Path) -> bytes:
    try:
        with path.open("rb") as file:
            is_too_large = path.stat().st_size > MAX_FILE_BYTES
            # A pipe has no size, so the reading has a limit of its own.
            content = b"" if is_too_large else file.read(MAX_FILE_BYTES + 1)
        if max(len(content), path.stat().st_size) > MAX_FILE_BYTES:
            cause = Message("cells.too_large", most=MAX_FILE_BYTES >> 20)
            raise refusal([Finding(name_of(path), cause)])
    except OSError as error:
        raise refusal([Finding(str(path), Message("cells.cannot_be_read", why=error.strerror))]) from error
    return content


def read_delivery(file_name: str, content: bytes, options: Options) -> Delivery:
    """Returns the delivery of a file that makes just one.

    Raises an InputError that lists its problems and questions.
    """
    file = opened(file_name, content, sheets_of(file_name, content, options), options)
    (delivery,) = read_table(file, options)
    return delivery


@contextlib.contextmanager
def _refusing(label: Text) -> Iterator[None]:
    try:
        yield
    except Unreadable as error:
        raise refusal([Finding(label, error.cause, choices=error.choices)]) from None


def sheets_of(file_name: str, content: bytes, options: Options) -> list[Sheet]:
    vocabulary = options.vocabulary()
    with _refusing(file_name):
        return read_sheets(content, lambda rows: score_as_a_table(rows, vocabulary, options.answers))


def opened(file_name: str, content: bytes, sheets: list[Sheet], options: Options) -> Opened:
    vocabulary = options.vocabulary()
    sheets = [shapes.in_plain_shape(sheet, vocabulary, options.answers) for sheet in sheets]
    headers_by_sheet = []
    for sheet in sheets:
        score, row = find_header(sheet.rows, vocabulary, Answers())
        has_a_table = sheet.rows and has_figures_under(sheet, row) and (score or len(sheets) == 1)
        headers_by_sheet.append((sheet.name, list(map(text_of, sheet.rows[row])) if has_a_table else []))
    return Opened(file_name, content, sheets, signature_of(headers_by_sheet), vocabulary)


def read_table(file: Opened, options: Options, among_others: bool = False) -> list[Delivery]:
    """Returns the deliveries of an opened file's table, with their source. Most tables make just one.

    `among_others` is for a sheet of a workbook that goes in whole.
    """
    if options.answers.kind not in (None, *KINDS):
        raise InputError(Message("reading.no_such_kind", kind=options.answers.kind, kinds=", ".join(KINDS)))
    own_sheet = options.answers.sheet if among_others else None
    with _refusing(sheet_label(file.name, own_sheet)):
        deliveries = _deliveries(file, options, own_sheet)
    for delivery in deliveries:
        delivery.source = source_of(
            delivery.kind, file.content, delivery.table, options.answers.source, bundled_table
        )
    return deliveries


def bundled_table(path: Path) -> pd.DataFrame:
    content = path.read_bytes()
    file = opened(path.name, content, sheets_of(path.name, content, Options()), Options())
    return pd.concat([delivery.table for delivery in _deliveries(file, Options(), None)])


@dataclass(frozen=True)
class _Located:
    """A table as it was found in its file, with what all its portions share."""

    file: Opened
    options: Options
    own_sheet: str | None
    recalled: Recalled
    notes: list[Finding]
    years: Years
    labels: RowLabels | None


def _locate(file: Opened, options: Options, own_sheet: str | None) -> _Located:
    answers = options.answers
    sheet, header_row = choose_sheet(file.sheets, file.vocabulary, answers)
    recalled = options.memory.recall(file.signature, sheet.name, answers)
    label = sheet_label(file.name, own_sheet)
    table, found = locate(
        label, file.sheets, sheet, header_row, file.vocabulary, answers, options.standing, recalled
    )
    profiles = profiles_of(table)
    table, labels = row_labels(table, recalled)
    kinds = [recognition_of(name) for name in KINDS]
    is_shown = answers.accept or (answers.confirm == "always" and recalled.delivery_id is None)
    propose = partial(Proposal, profiles=profiles, kinds=kinds, guesses_freely=is_shown)
    years = Years(table, profiles, file.vocabulary, propose, options.base_year)
    return _Located(file, options, own_sheet, recalled, found.notes, years, labels)


def _deliveries(file: Opened, options: Options, own_sheet: str | None) -> list[Delivery]:
    """Returns a delivery for each portion of the table that has rows, or raises one error for them all."""
    located = _locate(file, options, own_sheet)
    outcomes = [_Stages(located, portion).outcome() for portion in portions_of(located.years, located.labels)]
    return joined([outcome for outcome in outcomes if outcome], located.years.table)


class _NoRows(Exception):
    """The error for a portion that has none of the rows of data, as that of a label in a row of totals."""


class _Stages:
    """The reading of one portion of a table, stage by stage.

    Each stage leaves the table and its meanings as the next one needs them, and adds to the findings.
    """

    def __init__(self, located: _Located, portion: Portion) -> None:
        self._located = located
        self._portion = portion
        self._file = located.file
        self._options = located.options
        self._own_sheet = located.own_sheet
        self._label = sheet_label(located.file.name, located.own_sheet)
        self._recalled = located.recalled
        self._table = portion.table
        self._found = portion.table.findings()
        self._found.notes += [*located.notes, *portion.notes]
        self._is_new = self._recalled.delivery_id is None
        self._profiles = located.years.profiles
        self._proposal = located.years.propose(self._table)
        self._meanings = self._proposal.meanings
        self._offers = offers.offers_for(located.years, self._table, self._meanings)
        self._left_over: list[left_over.LeftOver] = []
        self._first_cells: Mapping[str, tuple[int, Any]] = {}
        answers = self._table.answers
        self._variant = portion.variant or answers.variant
        axis = CLIMATE if portion.variant and portion.is_climate else None
        is_beside_variants = not self._variant and (answers.variant_of or answers.variant_by)
        self._axis = None if is_beside_variants else answers.axis or axis

    def outcome(self) -> Outcome | None:
        """Returns the portion's delivery or its problems, with its reading. None if it has no rows."""
        try:
            rows = self._rows()
        except _NoRows:
            return None
        except InputError:
            problems = [
                shapes.as_in_the_file(self._table, with_cells(self._table, own))
                for own in offers.in_problems(list(self._found.problems.values()), self._offers)
            ]
            # Until the kind is settled, there is no reading to show.
            return Outcome(None if self._proposal.tied_kinds() else self._reading(), problems)
        return self._confirmed(rows)

    def _rows(self) -> pd.DataFrame:
        proposal, found = self._proposal, self._found
        table = split_numbers.mended(self._table, self._meanings, found)
        table, meanings = with_ring_supplied(table, self._meanings, found)
        ask_about_columns(proposal, meanings, found)
        if meanings.kind.subject not in meanings.columns or proposal.tied_kinds():
            found.stop_if_any()
        self._table = table = with_merged_cells_filled(table, meanings)
        data = select_data(table, meanings, found)
        if data.cells.empty:
            found.stop_if_any()
            raise _NoRows
        if labels := self._located.labels:
            found.notes += about_unlabelled(
                labels, data.cells.index.difference(list(self._portion.shared_rows))
            )
        split_numbers.about_moved_cells(table, meanings, self._profiles, data.cells, found)
        sides = [*table.side_texts, *data.side_texts]
        columns, remarks = left_over.in_unused_columns(table, meanings, data.cells, found)
        self._left_over = [
            *left_over.beside_the_table(sides, partial(for_the_case_in, table=table, meanings=meanings)),
            *columns,
            *left_over.in_used_names(meanings, data.cells),
        ]
        self._meanings = meanings = as_the_texts_say(
            table, proposal, meanings, data.cells, sides + remarks, found
        )
        # The figures cannot be judged before it is settled what the columns and rows are.
        found.stop_if_any()
        rows, self._first_cells = typed_table(table, meanings, data, self._options.decimal, found)
        found.stop_if_any()
        return rows

    def _notes(self) -> list[Finding]:
        notes = confirming.as_warnings_if_known(list(dict.fromkeys(self._found.notes)), self._recalled)
        return [shapes.as_in_the_file(self._table, own) for own in notes]

    def _reading(self) -> Reading:
        used = reading.used_lines(self._table, self._proposal, self._meanings, self._first_cells)
        for own in self._notes():
            if own.severity is Severity.GUESS:
                used.append(replace(own, cause=Message("reading.a_guess", text=own.cause)))
        used[0] = reading.with_its_variant(used[0], self._variant, self._axis)
        unused = reading.unused_lines(self._proposal, self._left_over)
        used, unused = ([offers.in_a_line(line, self._offers) for line in own] for own in (used, unused))
        return Reading(self._label, tuple(used), tuple(unused), self._file.name)

    def _confirmed(self, rows: pd.DataFrame) -> Outcome:
        """Returns the delivery if it needs no person or has been accepted, and else just the reading."""
        options, table, meanings = self._options, self._table, self._meanings
        answers = options.answers
        proposed = self._reading()
        is_seen = (answers.accept and not options.standing.accept) or is_bundled(
            meanings.kind.name, self._file.content
        )
        unseen = [] if is_seen else reading.unseen_in(self._left_over, table.seen)
        if confirming.is_an_order_of_work(meanings, unseen):
            unseen = []
        is_to_be_shown = (
            answers.confirm == "always"
            and self._is_new
            and not confirming.needs_no_confirming(meanings, unseen)
        )
        if (proposed.guesses or is_to_be_shown) and not answers.accept:
            return Outcome(proposed)
        notes = [replace(line, choices=(), severity=Severity.NOTE) for line in proposed.guesses]
        notes += [own for own in self._notes() if own.severity is not Severity.GUESS]
        notes += confirming.about_earlier_answers(meanings, options, self._recalled)
        if unseen:
            likely = offers.likely_for([own.header for own in unseen if own.header], self._offers)
            notes.append(reading.warning_about(self._proposal, unseen, likely))
        else:
            notes += [replace(line, choices=()) for line in proposed.unused if line not in proposed.guesses]
        seen = [own for own in self._left_over if is_seen or own.is_dismissed]
        if table.sheet.origins:
            rows = rows.set_axis([shapes.row_in_the_file(table.sheet, row) for row in rows.index])
        delivery = Delivery(
            self._file.name,
            self._file.content,
            meanings.kind.name,
            rows,
            _headers_by_column(rows, meanings),
            notes,
            answers.model_copy(update={"confirm": None}),
            sheet=self._own_sheet,
            reading=proposed,
            layout=confirming.layout_of(
                self._file.signature, table, self._proposal, options, self._recalled, seen
            ),
            confirmed=not unseen,
            variant=self._variant,
            axis=self._axis,
        )
        return Outcome(proposed, delivery=delivery)


def _headers_by_column(rows: pd.DataFrame, meanings: Meanings) -> dict[str, str]:
    """Returns the header in the file of each column that the file gives, by the column's name.

    A column that was derived from others has its own name as its header.
    """
    headers = {}
    for name in rows:
        if name in meanings.columns:
            headers[name] = meanings.columns[name].text
        elif rows[name].notna().any():
            headers[name] = name
    return headers
