"""Reads one file from its bytes to a validated table. What it does not understand, it asks about."""

import contextlib
from collections import Counter
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from pathlib import Path

import pandas as pd

from dijkring.data import UNKNOWN, Source
from dijkring.errors import InputError, refusal
from dijkring.findings import Finding
from dijkring.intake.cells.numbers import Mark
from dijkring.intake.cells.sheet import MAX_FILE_BYTES, Sheet, Unreadable
from dijkring.intake.cells.sheets import read_sheets
from dijkring.intake.findings import Findings
from dijkring.intake.locating.header_row import find_header
from dijkring.intake.locating.headings import locate
from dijkring.intake.locating.in_view import cells_in_view
from dijkring.intake.locating.table import Table
from dijkring.intake.meanings import questions, unused_columns
from dijkring.intake.meanings.assignment import Meanings, assign
from dijkring.intake.meanings.idle_answers import about_the_answers
from dijkring.intake.meanings.kinds import kind_of
from dijkring.intake.meanings.offers import Offers
from dijkring.intake.meanings.settling import settled_headers
from dijkring.intake.meanings.side_texts import as_the_texts_say
from dijkring.intake.profiles.profile import Profile, profiles_of
from dijkring.intake.rows import split_numbers
from dijkring.intake.rows.doubtful_rows import about_doubtful_rows
from dijkring.intake.rows.merged_cells import with_merged_cells_filled
from dijkring.intake.rows.ring_from_titles import with_ring_supplied
from dijkring.intake.rows.selection import Data, select_data
from dijkring.intake.sources import source_of
from dijkring.intake.values.validation import typed_table
from dijkring.intake.words.headers import Vocabulary
from dijkring.schemas.edits import Edit
from dijkring.schemas.kinds import KINDS
from dijkring.settings.answers import Answers


@dataclass(frozen=True)
class Options:
    """The answers for this file, and what the settings say of every file."""

    answers: Answers = field(default_factory=Answers)
    decimal: Mark | None = None
    aliases: Mapping[str, str] = field(default_factory=dict)


@dataclass
class Delivery:
    """A file as it was understood. The table's index is the row number in the file."""

    file_name: str
    content: bytes = field(repr=False)
    kind: str
    table: pd.DataFrame = field(repr=False)
    # The columns that the file gives, each with its header there.
    headers: dict[str, str]
    notes: list[Finding]
    answers: Answers
    # Its unknown columns that could be used, to be shown if it is refused later.
    hints: list[Finding] = field(default_factory=list)
    source: Source = UNKNOWN
    # Where a workbook goes in whole, each sheet is a delivery.
    sheet: str | None = None
    # From the workbook of inputs. The table then has only the rows that these edit or add.
    edits: list[Edit] | None = None

    @property
    def label(self) -> str:
        return sheet_label(self.file_name, self.sheet) if self.sheet else self.file_name

    @property
    def description(self) -> str:
        if self.edits is not None:
            counts = Counter(edit.action for edit in self.edits)
            done = [f"{count} {'row' if count == 1 else 'rows'} {action}" for action, count in counts.items()]
            return ", ".join(done) or "no edits"
        return f"{len(self.table)} {'row' if len(self.table) == 1 else 'rows'} of {self.kind}"


def sheet_label(file_name: str, sheet: str) -> str:
    return f"{file_name}, sheet '{sheet}'"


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
            cause = f"it is larger than the limit of {MAX_FILE_BYTES >> 20} MB"
            raise refusal([Finding(name_of(path), cause)])
    except OSError as error:
        raise refusal([Finding(str(path), f"cannot be read: {error.strerror}")]) from error
    return content


def read_delivery(file_name: str, content: bytes, options: Options) -> Delivery:
    """Raises an InputError that lists the file's problems and questions."""
    return table_among(sheets_of(file_name, content, options), file_name, content, options)


@contextlib.contextmanager
def _refusing(file_name: str) -> Iterator[None]:
    try:
        yield
    except Unreadable as error:
        raise refusal([Finding(file_name, error.cause, choices=error.choices)]) from None


def sheets_of(file_name: str, content: bytes, options: Options) -> list[Sheet]:
    vocabulary = Vocabulary(options.aliases)
    with _refusing(file_name):
        return read_sheets(content, lambda rows: find_header(rows, vocabulary, options.answers).score)


def table_among(sheets: list[Sheet], file_name: str, content: bytes, options: Options) -> Delivery:
    if options.answers.kind not in (None, *KINDS):
        raise InputError(f"There is no kind '{options.answers.kind}'; the kinds are {', '.join(KINDS)}.")
    with _refusing(file_name):
        delivery = _understood(sheets, file_name, content, options)
    delivery.source = source_of(delivery.kind, content, delivery.table, options.answers.source, bundled_table)
    return delivery


def bundled_table(path: Path) -> pd.DataFrame:
    content = path.read_bytes()
    return _understood(sheets_of(path.name, content, Options()), path.name, content, Options()).table


def _understood(sheets: list[Sheet], file_name: str, content: bytes, options: Options) -> Delivery:
    answers = options.answers
    table, about_the_sheet = locate(file_name, sheets, Vocabulary(options.aliases), answers)
    with cells_in_view(table):
        table, meanings, data, about_the_meanings = _meanings_and_rows(table, profiles_of(table))
        found = about_the_sheet + about_the_meanings
        # The figures cannot be judged before it is settled what the columns and rows are.
        found.stop_if_any()
        assert data
        rows, about_the_values = typed_table(table, meanings, data, options.decimal, found.hints)
        found += about_the_values
        found.stop_if_any()
    headers = _headers_by_column(rows, meanings)
    notes = list(dict.fromkeys(found.notes))
    return Delivery(file_name, content, meanings.kind.name, rows, headers, notes, answers, found.hints)


def _headers_by_column(rows: pd.DataFrame, meanings: Meanings) -> dict[str, str]:
    """A column that was derived from others has its own name as its header."""
    headers = {}
    for name in rows:
        if name in meanings.columns:
            headers[name] = meanings.columns[name].text
        elif rows[name].notna().any():
            headers[name] = name
    return headers


def _meanings_and_rows(
    table: Table, profiles: list[Profile]
) -> tuple[Table, Meanings, Data | None, Findings]:
    """There are no rows of data if the columns that tell them from other rows are lacking."""
    headers = settled_headers(table, profiles)
    kind = kind_of(table, headers, profiles)
    meanings, found = assign(kind or KINDS["inventory"], table, headers, profiles)
    table, about_commas = split_numbers.mended(table, meanings)
    table, meanings, about_titles = with_ring_supplied(table, meanings)
    offers = Offers(table, headers, profiles, meanings)
    if kind is None:
        return table, meanings, None, questions.about_three_kinds(table, meanings, offers)
    found += questions.about_rivals(table, meanings, offers) + about_commas + about_titles
    found += questions.about_the_ring(table, meanings, profiles)
    found += questions.about_what_lacks(table, meanings, offers)
    data = None
    if meanings.kind.subject in meanings.columns:
        table = with_merged_cells_filled(table, meanings)
        data, about_rows = select_data(table, meanings)
        remarks, about_unused = unused_columns.account_for(table, meanings, profiles, offers, data.cells)
        sides = [*table.side_texts, *data.side_texts, *remarks]
        meanings, about_texts = as_the_texts_say(table, meanings, data.cells, sides)
        found += about_rows + about_unused + about_texts
        found += about_doubtful_rows(table, meanings, profiles, data.cells, data.side_texts)
    found += questions.about_used_headers(table, meanings, offers)
    return table, meanings, data, found + about_the_answers(table, meanings)
