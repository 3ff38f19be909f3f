"""Reads one file from its bytes to a validated table."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cache
from pathlib import Path

import pandas as pd

from dijkring.data import UNKNOWN, Source
from dijkring.errors import InputError, Problem, refusal
from dijkring.intake import binary, delimited, rows, validation, values
from dijkring.intake.headers import Vocabulary
from dijkring.intake.layout import Layout, find_header, find_layout
from dijkring.intake.numbers import Mark
from dijkring.intake.remarks import FileRemarks
from dijkring.intake.sheet import MAX_FILE_BYTES, Unreadable, text_of
from dijkring.intake.sources import source_of
from dijkring.schemas.kinds import KINDS


@dataclass(frozen=True)
class Options:
    """What the user says of a file, where the file itself does not."""

    kind: str | None = None
    sheet: str | None = None
    decimal: Mark | None = None
    aliases: Mapping[str, str] = field(default_factory=dict)
    source: str | None = None


@dataclass
class Delivery:
    """A file as it was understood. The table's index is the row number in the file."""

    file_name: str
    content: bytes = field(repr=False)
    kind: str
    table: pd.DataFrame = field(repr=False)
    headers: dict[str, str]
    notes: list[str]
    source: Source = UNKNOWN

    @property
    def description(self) -> str:
        return f"{len(self.table)} row{'s' * (len(self.table) != 1)} of {self.kind}"


def name_of(path: Path) -> str:
    """The file's name as text that can be stored, whatever encoding it was written in."""
    return path.name.encode(errors="replace").decode()


def read_bytes(path: Path) -> bytes:
    try:
        with path.open("rb") as file:
            content = b"" if path.stat().st_size > MAX_FILE_BYTES else file.read(MAX_FILE_BYTES + 1)
        if max(len(content), path.stat().st_size) > MAX_FILE_BYTES:
            raise refusal(
                [Problem(name_of(path), f"it is larger than the limit of {MAX_FILE_BYTES >> 20} MB")]
            )
    except OSError as error:
        raise refusal([Problem(str(path), f"cannot be read: {error.strerror}")]) from error
    return content


def read_delivery(file_name: str, content: bytes, options: Options) -> Delivery:
    """Raises an InputError that lists every problem of the file."""
    delivery = _understood(file_name, content, options)
    delivery.source = source_of(delivery.kind, content, delivery.table, options.source, _bundled_table)
    return delivery


@cache
def _bundled_table(path: Path) -> pd.DataFrame:
    return _understood(path.name, path.read_bytes(), Options()).table


def _understood(file_name: str, content: bytes, options: Options) -> Delivery:
    if options.kind is not None and options.kind not in KINDS:
        raise InputError(f"There is no kind '{options.kind}'; the kinds are {', '.join(KINDS)}.")
    vocabulary = Vocabulary(options.aliases)
    try:
        if not content.strip():
            raise Unreadable("it is empty")
        if binary.is_binary(content):
            sheets = binary.read_binary(content)
        else:
            sheets = [delimited.read_delimited(content, lambda start: find_header(start, vocabulary)[0])]
        layout = find_layout(sheets, vocabulary, options.kind, options.sheet)
        cells = rows.data_rows(layout)
        if cells.empty:
            raise Unreadable(f"the header in row {layout.header_row + 1} has no rows of data under it")
    except Unreadable as error:
        raise refusal([Problem(file_name, str(error))]) from None
    remarks = FileRemarks(file_name, layout, cells)
    _unheaded_cells(remarks, layout)
    table = validation.validate(remarks, values.parse(remarks, options.decimal))
    if remarks.problems:
        raise refusal(remarks.problems.values())
    headers = {name: header.text for name, header in layout.columns.items()}
    return Delivery(file_name, content, layout.kind.name, table, headers, layout.notes)


def _unheaded_cells(remarks: FileRemarks, layout: Layout) -> None:
    """In a text file, cells past the last header mean that a row has shifted, as by 0,5 among commas."""
    header = [text_of(cell) for cell in layout.sheet.rows[layout.header_row]]
    for position in remarks.cells:
        if position < len(header) and header[position]:
            continue
        cells = remarks.cells[position]
        filled = cells[cells.map(text_of) != ""]
        if layout.sheet.delimited and position >= len(header):
            cause = "has more cells than the header; is a delimiter in a number or name not quoted?"
            for row, cell in filled.items():
                problem = Problem(remarks.file, cause, row, str(position + 1), text_of(cell))
                remarks.problems.setdefault((row, None), problem)
        elif len(filled):
            layout.notes.append(f"ignored column {position + 1}, which has no header")
