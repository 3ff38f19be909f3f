"""A file's cells before anything is known of their meaning, and the limits on their number."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import NamedTuple

from dijkring.findings import Choice
from dijkring.messages import Message, Text

MAX_FILE_BYTES = 250 * 2**20
MAX_UNPACKED_BYTES = 1000 * 2**20
MAX_ROWS = 2_000_000
MAX_CELLS = 50_000_000
# The most that a spreadsheet program gives a sheet.
WIDEST_SHEET = 2**14

Cell = str | float
# A row and a column, both counted from 0.
CellPosition = tuple[int, int]


class Unreadable(Exception):
    """The error for a file that as a whole cannot be read, or not without an answer."""

    def __init__(self, cause: Text, *choices: Choice) -> None:
        super().__init__(cause)
        self.cause = cause
        self.choices = choices


class Garbled(str):
    """A date, time or error value, which a spreadsheet may have made out of what was typed."""


class Uncalculated(Garbled):
    """A formula whose workbook holds no result for it."""

    CAUSE = Message("cells.uncalculated")


class Shown(NamedTuple):
    """A number format: the cell shows its number over 10^power, with this text beside it."""

    power: int
    text: str


@dataclass
class Marks:
    """What a workbook knows besides its values. Rows and columns count from zero."""

    formats: dict[CellPosition, Shown] = field(default_factory=dict)
    errors: dict[CellPosition, Garbled] = field(default_factory=dict)
    struck: set[CellPosition] = field(default_factory=set)
    hidden_rows: set[int] = field(default_factory=set)
    hidden_columns: set[int] = field(default_factory=set)
    comments: dict[CellPosition, str] = field(default_factory=dict)
    # What could not be found out.
    unread: Text = ""


class FormulaResults:
    """The formulas of one sheet, collected to find out whether their results are only placeholders.

    LibreOffice saves a placeholder of 0 as a result. No formula on such a sheet has another result.
    """

    def __init__(self) -> None:
        self._zeros: dict[CellPosition, Garbled] = {}
        self._is_calculated = False

    def add(self, position: CellPosition, formula: str, is_zero: bool) -> None:
        self._is_calculated = self._is_calculated or not is_zero
        if not self._is_calculated:
            self._zeros[position] = Uncalculated(formula)

    def placeholders(self) -> dict[CellPosition, Garbled]:
        return {} if self._is_calculated else self._zeros


@dataclass
class Sheet:
    name: str
    rows: list[list[Cell]]
    delimiter: str = ""
    # The first and last cell of each merged range.
    merged: Sequence[tuple[CellPosition, CellPosition]] = ()
    hidden: bool = False
    # Why its rows were not read.
    too_large: Text = ""
    read_marks: Callable[[], Marks] = Marks
    # If its cells were rearranged: for each, its row in the file and the header that it stood under.
    origins: dict[CellPosition, tuple[int, str]] = field(default_factory=dict)
    # What was done to it, in words.
    rearranged: Text = ""

    @cached_property
    def marks(self) -> Marks:
        try:
            return self.read_marks()
        except Exception:  # A second reader must not stop a workbook that the first could read.
            return Marks(unread=Message("cells.its_formatting"))


def check_cell_count(at_least: int) -> None:
    if at_least > MAX_CELLS:
        raise Unreadable(Message("cells.too_many_cells", at_least=at_least, max_cells=MAX_CELLS))


def check_extent(rows: int, columns: int) -> None:
    if rows > MAX_ROWS:
        raise Unreadable(Message("cells.too_many_rows", max_rows=MAX_ROWS))
    if rows * columns > MAX_CELLS:
        raise Unreadable(Message("cells.too_wide", rows=rows, columns=columns, max_cells=MAX_CELLS))


def cell_at(row: list[Cell], position: int) -> Cell:
    return row[position] if position < len(row) else ""


def filled_count(row: list[Cell]) -> int:
    return len(row) - row.count("")


def padded(row: list[Cell], width: int) -> list[Cell]:
    """Returns a copy of the row, with empty cells added if it is shorter than `width`."""
    return row + [""] * (width - len(row))


def text_of(cell: Cell | None) -> str:
    """A cell as trimmed text, with 17.0 as 17."""
    if isinstance(cell, float):
        is_nan = cell != cell
        return "" if is_nan else repr(cell).removesuffix(".0")
    if not cell:
        return ""
    visible = cell.replace("\u200b", "").replace("\ufeff", "")
    return " ".join(visible.split())
