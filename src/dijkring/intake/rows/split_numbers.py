"""Finds rows with a cell too many or too few, as where an unquoted comma has split 0,0002 in a comma file."""

import re
from collections.abc import Iterator
from dataclasses import replace

import pandas as pd

from dijkring.findings import Choice, Finding, option
from dijkring.intake.cells import numbers
from dijkring.intake.cells.numbers import Mark
from dijkring.intake.cells.sheet import Cell, padded, text_of
from dijkring.intake.columns.meanings import Meanings
from dijkring.intake.findings import Findings, keep_or_skip
from dijkring.intake.locating.table import Table
from dijkring.intake.profiles.profile import Profile, Sort
from dijkring.intake.vocabulary import pattern
from dijkring.intake.words import units
from dijkring.messages import Message, Text, excerpt

# What can stand before the comma: 0, 12 or 1.200.
_WHOLE = re.compile(r"0|[1-9]\d*(?:\.\d{3})*")
# What can stand after it, by the file's decimal mark: decimals, or a group of thousands.
_TAIL = {"comma": re.compile(r"\d+(?:[eE][+-]?\d+|%)?"), "point": re.compile(r"\d{3}(?:\.\d+)?")}
_ANY_TAIL = re.compile("|".join(tail.pattern for tail in _TAIL.values()))
_YEAR = re.compile(r"(?:19|20)\d\d")
# Digits with a zero in front, as 0002.
_ONLY_A_TAIL = re.compile(r"0\d+%?")


class _Splits:
    """The ways in which a comma can have split a number in a row, at the columns of figures."""

    def __init__(self, meanings: Meanings) -> None:
        self.width = len(meanings.headers)
        # For each column of figures, by its position.
        self.specs = {
            header.position: (meanings.kind.spec_of(name), header)
            for name, header in meanings.figure_columns.items()
        }
        # The positions of names and remarks, where no figure belongs.
        self.prose = [
            header.position
            for header in meanings.headers
            if pattern("free_text").search(units.lowered(header.text))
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
        """Yields the row for each way to join cells from `at` on that keeps every figure in its range."""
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


def mended(table: Table, meanings: Meanings, found: Findings) -> Table:
    """Returns the table with its split numbers joined, where an answer leaves one way to do so.

    Otherwise it asks. It also asks about cells beyond the header, whatever the delimiter.
    """
    rows = list(table.rows)
    if not table.sheet.delimiter:
        return table
    splits = _Splits(meanings)
    mark = table.answers.decimal
    is_comma = table.sheet.delimiter == "," and bool(splits.specs)
    usual_length = _usual_length(table, splits) if is_comma else splits.width
    dismissed = table.kept_rows | {int(text) for text in table.answers.ignore_row if text.isdecimal()}
    for number, row in enumerate(rows[table.first_data_row :], table.first_data_row + 1):
        has_surplus = len(row) > splits.width and any(map(text_of, row[splits.width :]))
        if number in dismissed or not (has_surplus or is_comma):
            continue
        cause: Text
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
            cause = Message("rows.surplus")
            choice = Choice(Message("rows.extra_cells"), option("keep-row", number))
            found.problems[number, None] = Finding(
                table.file, cause, number, str(len(row)), text_of(row[-1]), (choice,)
            )
    return replace(table, rows=rows)


def _usual_length(table: Table, splits: _Splits) -> int:
    """Returns the number of cells in a row that no comma has split.

    That is the length of the shortest row with all its figures, since a split makes a row longer.
    """
    body = table.rows[table.first_data_row :]
    last = max(splits.specs)
    if len({len(row) for row in body}) <= 1:
        return splits.width
    return min((len(row) for row in body if len(row) > last and numbers.is_figure(row[last])), default=0)


def _question(
    number: int, row: list[Cell], has_surplus: bool, is_answered: bool
) -> tuple[Text, list[Choice]]:
    cause = Message("rows.split", row=excerpt(",".join(map(str, row))))
    choices = []
    if is_answered:
        cause = Message("rows.not_one_way", cause=cause)
    else:
        choices.append(Choice(Message("rows.decimal_commas"), option("decimal", "comma")))
        choices.append(Choice(Message("rows.thousands_commas"), option("decimal", "point")))
    if has_surplus:
        cause = Message("rows.surplus_and", cause=cause)
    else:
        choices.append(Choice(Message("rows.cells_are_right"), option("keep-row", number)))
    return cause, choices


def about_moved_cells(
    table: Table, meanings: Meanings, profiles: list[Profile], cells: pd.DataFrame, found: Findings
) -> None:
    """Asks about each row that seems to lack a cell, so that the later ones have moved to the left.

    Such a row has a figure under a header of names, and nothing under its last header.
    """
    figures = {header.position for header in meanings.figure_columns.values()}
    ends_short = cells[cells[len(profiles) - 1] == ""]
    for position, profile in enumerate(profiles):
        if position + 1 not in figures or not profile.sorts & {Sort.LABELS, Sort.PROSE}:
            continue
        for number, cell in ends_short[position].items():
            is_a_name = not numbers.is_figure(cell) or text_of(cell).isdecimal()
            if not is_a_name and number not in table.kept_rows:
                cause = Message("rows.moved", header=table.headers[position].text)
                found.ask_of_row(number, cause, *keep_or_skip(number))
