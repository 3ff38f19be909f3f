"""Numbers that an unquoted comma has split over two cells, as 0,0002 or 1,500 in a comma file."""

import re
from collections.abc import Iterator
from dataclasses import replace

from dijkring.findings import Choice, Finding
from dijkring.intake.cells import numbers
from dijkring.intake.cells.numbers import Mark
from dijkring.intake.cells.sheet import Cell, padded, text_of
from dijkring.intake.findings import Findings
from dijkring.intake.locating.table import Table
from dijkring.intake.meanings.assignment import Meanings
from dijkring.intake.words import units, wording
from dijkring.messages import excerpt

# What can stand before the comma: 0, 12 or 1.200.
_WHOLE = re.compile(r"0|[1-9]\d*(?:\.\d{3})*")
# What can stand after it, by the file's decimal mark: decimals, or a group of thousands.
_TAIL = {"comma": re.compile(r"\d+(?:[eE][+-]?\d+|%)?"), "point": re.compile(r"\d{3}(?:\.\d+)?")}
_ANY_TAIL = re.compile("|".join(tail.pattern for tail in _TAIL.values()))
_YEAR = re.compile(r"(?:19|20)\d\d")
# Digits with a zero in front, as 0002.
_ONLY_A_TAIL = re.compile(r"0\d+%?")


class _Splits:
    """Where in a row a number can have been split: at the columns of figures."""

    def __init__(self, meanings: Meanings) -> None:
        self.width = len(meanings.headers)
        # For each column of figures, by its position.
        self.specs = {
            header.position: (meanings.kind.spec_of(name), header)
            for name, header in meanings.figure_columns.items()
        }
        # The positions of names and remarks, where a figure is out of place.
        self.prose = [
            header.position
            for header in meanings.headers
            if wording.FREE_TEXT.search(units.lowered(header.text))
        ]

    def could_be_split(self, row: list[Cell]) -> bool:
        for at in self.specs:
            if at + 1 < len(row) and _ANY_TAIL.fullmatch(str(row[at + 1])) and _WHOLE.fullmatch(str(row[at])):
                return True
        return False

    def is_odd(self, row: list[Cell]) -> bool:
        """Whether the row, as it is split, has cells that nobody would write there."""
        texts = [str(cell) for cell in padded(row, self.width + 1)]
        if any(texts[self.width :]):
            return True
        for at in self.specs:
            maybe_a_tail = texts[at + 1] if texts[at] == "0" else texts[at]
            if _ONLY_A_TAIL.fullmatch(maybe_a_tail):
                return True
        for at in self.prose:
            if at > max(self.specs) and numbers.is_figure(texts[at]) and not _YEAR.fullmatch(texts[at]):
                return True
        return False

    def joinings(self, row: list[Cell], mark: Mark, at: int = 0) -> Iterator[list[Cell]]:
        """Every way to join cells from `at` on, that leaves each figure within its range."""
        if at >= min(len(row), self.width):
            if not self.is_odd(row):
                yield row
            return
        if at not in self.specs or self._fits(row[at], at, mark):
            yield from self.joinings(row, mark, at + 1)
        if self._can_join(row, at, mark):
            joined = [*row[:at], f"{row[at]},{row[at + 1]}", *row[at + 2 :]]
            yield from self.joinings(joined, mark, at)

    def _can_join(self, row: list[Cell], at: int, mark: Mark) -> bool:
        if at not in self.specs or at + 1 >= len(row):
            return False
        head = str(row[at])
        if mark == "point":  # It may have been joined already, as 1,500 in 1,500,000.
            head = head.replace(",", "")
        return bool(_WHOLE.fullmatch(head) and _TAIL[mark].fullmatch(str(row[at + 1])))

    def _fits(self, cell: Cell, at: int, mark: Mark) -> bool:
        spec, header = self.specs[at]
        reading = numbers.read(cell)
        if reading.form == "invalid" or (reading.proof or mark) != mark:
            return False
        is_fraction = (
            spec.limits.get("le") == 1 and not header.unit.power and header.meaning != "return_period"
        )
        return not (is_fraction and reading.value(mark, 0) > 1)


def mended(table: Table, meanings: Meanings) -> tuple[Table, Findings]:
    """With the cells joined where an answer leaves one way to do so. Otherwise it asks.

    It also asks about cells beyond the header, whatever the delimiter.
    """
    found = table.findings()
    rows = list(table.rows)
    if not table.sheet.delimiter:
        return table, found
    splits = _Splits(meanings)
    mark = table.answers.decimal
    is_comma = table.sheet.delimiter == "," and bool(splits.specs)
    usual_length = _usual_length(table, splits) if is_comma else splits.width
    dismissed = table.kept_rows | {int(text) for text in table.answers.ignore_row if text.isdecimal()}
    for number, row in enumerate(rows[table.first_data_row :], table.first_data_row + 1):
        has_surplus = len(row) > splits.width and any(map(text_of, row[splits.width :]))
        if number in dismissed or not (has_surplus or is_comma):
            continue
        is_too_long = len(row) > usual_length and numbers.is_figure(row[usual_length])
        if is_comma and splits.could_be_split(row) and (is_too_long or splits.is_odd(row)):
            ways = []
            if mark:
                ways = [way for way in splits.joinings(row, mark) if way != row]
            if len(ways) == 1:
                rows[number - 1] = ways[0]
            else:
                cause, choices = _question(number, row, has_surplus, is_answered=bool(mark))
                found.ask_of_row(number, cause, *choices)
        elif has_surplus and any(numbers.is_figure(cell) for cell in row):
            cause = "has more cells than the header; is a delimiter in a number or name not quoted?"
            choice = Choice("if the extra cells do not matter", f"--keep-row {number}")
            found.problems[number, None] = Finding(
                table.file, cause, number, str(len(row)), text_of(row[-1]), (choice,)
            )
    return replace(table, rows=rows), found


def _usual_length(table: Table, splits: _Splits) -> int:
    """That of the shortest row with all its figures, since a split makes a row longer."""
    body = table.rows[table.first_data_row :]
    last = max(splits.specs)
    if len({len(row) for row in body}) <= 1:
        return splits.width
    return min((len(row) for row in body if len(row) > last and numbers.is_figure(row[last])), default=0)


def _question(number: int, row: list[Cell], has_surplus: bool, is_answered: bool) -> tuple[str, list[Choice]]:
    cause = f"a comma may have split a number in two: {excerpt(','.join(map(str, row)))}"
    choices = []
    if is_answered:
        cause += "; it cannot be joined in just one way, so quote it"
    else:
        choices.append(Choice("if it has decimal commas", "--decimal comma"))
        choices.append(Choice("if it has commas in thousands", "--decimal point"))
    if has_surplus:
        cause = f"has more cells than the header; {cause}"
    else:
        choices.append(Choice("if the cells are right as they are", f"--keep-row {number}"))
    return cause, choices
