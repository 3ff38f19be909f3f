"""A file's cells before anything is known of their meaning, and the limits on their number."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import NamedTuple

MAX_FILE_BYTES = 250 * 2**20
MAX_UNPACKED_BYTES = 1000 * 2**20
MAX_ROWS = 2_000_000
MAX_CELLS = 50_000_000

Cell = str | float


class Unreadable(Exception):
    """The file as a whole cannot be read. The message says why."""


class Garbled(str):
    """A date, time or error value, which a spreadsheet may have made out of what was typed."""


class Marks(NamedTuple):
    """What a workbook knows of a cell besides its value, by (row, column) from zero."""

    percent: set[tuple[int, int]]
    errors: dict[tuple[int, int], str]


@dataclass
class Sheet:
    name: str
    rows: list[list[Cell]]
    delimited: bool = False
    # The first and last (row, column) of each merged range.
    merged: Sequence[tuple[tuple[int, int], tuple[int, int]]] = ()
    # Slow to find out, so asked only when it matters.
    marks: Callable[[], Marks] = lambda: Marks(set(), {})


def check_extent(rows: int, columns: int) -> None:
    if rows > MAX_ROWS:
        raise Unreadable(f"it has more than {MAX_ROWS:,} rows, which is the limit")
    if rows * columns > MAX_CELLS:
        raise Unreadable(f"it spans {rows:,} rows and {columns:,} columns; the limit is {MAX_CELLS:,} cells")


def text_of(cell: Cell | None) -> str:
    """A cell as trimmed text, with 17.0 as 17."""
    if isinstance(cell, float):
        return repr(cell).removesuffix(".0") if cell == cell else ""
    return " ".join(cell.replace("\u200b", "").replace("\ufeff", "").split()) if cell else ""
