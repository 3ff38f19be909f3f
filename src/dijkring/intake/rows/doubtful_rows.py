"""Rows whose figures may not be what they seem: corrected in a remark, or moved a column."""

import re

import numpy as np
import pandas as pd

from dijkring.findings import Choice, option
from dijkring.intake.cells import numbers
from dijkring.intake.cells.sheet import Cell, text_of
from dijkring.intake.findings import Findings, keep_or_skip, leave_out
from dijkring.intake.locating.table import SideText, Table
from dijkring.intake.meanings.assignment import Meanings
from dijkring.intake.profiles.profile import Profile, Sort
from dijkring.intake.rows.selection import REMARK
from dijkring.intake.words import units, wording
from dijkring.messages import excerpt

# A number that stands by itself, as 129 and 1/4.500 do and SSM2017 and 16-1 do not.
_NUMBER = re.compile(r"(?<![\w.,/-])\d[\d.,]*(?:/\d[\d.,]*|e-\d+)?(?<=\d)(?![\w/-]|[.,]\d)")
_DAY_OR_YEAR = re.compile(
    r"\b\d\d? (?:jan|feb|maart|mar|apr|mei|may|ju|aug|sep|o[ck]t|nov|dec)|\b(?:19|20)\d\d\b"
)
# A figure within this factor of a cell's could be meant in its place.
_SAME_ORDER = 10
_SHORTEST_NAME = 4
_MOST_ROWS = 5000


def about_doubtful_rows(
    table: Table, meanings: Meanings, profiles: list[Profile], cells: pd.DataFrame, sides: list[SideText]
) -> Findings:
    found = _about_comments(table, meanings, cells)
    found += _about_footnotes(table, meanings, cells, sides)
    found += _about_remarks(table, meanings, profiles, cells)
    return found + _about_moved_cells(table, meanings, profiles, cells)


def _figures_in(text: str) -> list[float]:
    plain = _DAY_OR_YEAR.sub(" ", units.lowered(text))
    return [_size(number) for number in _NUMBER.findall(plain) if numbers.is_figure(number)]


def _size(cell: Cell) -> float:
    return abs(numbers.read(cell).value_with_thousands())


def _gives_another_figure(text: str, cell: Cell) -> bool:
    if not numbers.is_figure(cell) or wording.SOURCE_OR_DATE.match(text):
        return False
    own = _size(cell)
    return any(
        own / _SAME_ORDER <= other <= own * _SAME_ORDER and other != own for other in _figures_in(text)
    )


def _corrects_the_row(text: str, row: np.ndarray, figures: list[int]) -> bool:
    return any(_gives_another_figure(text, row[position]) for position in figures)


def _about_comments(table: Table, meanings: Meanings, cells: pd.DataFrame) -> Findings:
    found = table.findings()
    if "comments" in map(str.casefold, table.answers.ignore):
        return found
    used = {header.position: header for header in meanings.figure_columns.values()}
    for (row, position), comment in table.sheet.marks.comments.items():
        is_on_a_figure = row + 1 in cells.index and position in used
        if is_on_a_figure and _gives_another_figure(comment, cells.at[row + 1, position]):
            cause = f"the comment on '{used[position].text}' gives another figure: '{excerpt(comment)}'"
            found.ask_of_row(
                row + 1, cause, Choice("if the cells stand as they are", option("ignore", "comments"))
            )
    return found


def _about_footnotes(
    table: Table, meanings: Meanings, cells: pd.DataFrame, sides: list[SideText]
) -> Findings:
    """A footnote that names one row, and has a figure like one of that row's."""
    found = table.findings()
    footnotes = [side for side in sides if side.row and side.row > cells.index[0] and _figures_in(side.text)]
    if not footnotes or len(cells) > _MOST_ROWS:
        return found
    figures = [header.position for header in meanings.figure_columns.values()]
    labels = [header.position for header in meanings.columns.values() if header.position not in figures]
    for footnote in footnotes:
        for number, row in zip(cells.index, cells.to_numpy(), strict=True):
            names = [text_of(row[position]) for position in labels]
            is_named = any(_is_named_in(footnote.text, name) for name in names)
            if is_named and _corrects_the_row(footnote.text, row, figures):
                cause = (
                    f"{footnote.place} may correct a figure of row {number}: '{excerpt(footnote.text, 100)}'"
                )
                found.ask_of_row(
                    footnote.row, cause, Choice("if the row stands as it is", footnote.dismissal)
                )
    return found


def _about_remarks(
    table: Table, meanings: Meanings, profiles: list[Profile], cells: pd.DataFrame
) -> Findings:
    """Only a warning, since a remark in a row often has figures about other things."""
    found = table.findings()
    if len(cells) > _MOST_ROWS:
        return found
    figures = [header.position for header in meanings.figure_columns.values()]
    for header in meanings.unused_headers:
        is_about_other_things = wording.ABOUT.search(header.text) and not REMARK.match(header.text)
        if Sort.PROSE not in profiles[header.position] or is_about_other_things:
            continue
        has_a_rival = [
            _corrects_the_row(text_of(row[header.position]), row, figures) for row in cells.to_numpy()
        ]
        found.warn_where(
            pd.Series(has_a_rival, cells.index),
            f"column '{header.text}' has a figure like one that is used; "
            f"if that changes nothing: {leave_out(header).options}",
        )
    return found


def _is_named_in(text: str, name: str) -> bool:
    is_there = re.search(rf"(?<![\w-]){re.escape(name)}(?![\w-])", text, re.IGNORECASE)
    return len(name) >= _SHORTEST_NAME and bool(is_there)


def _about_moved_cells(
    table: Table, meanings: Meanings, profiles: list[Profile], cells: pd.DataFrame
) -> Findings:
    """A row that lacks a cell has a figure under a header of names, and nothing under its last header."""
    found = table.findings()
    last = len(profiles) - 1
    figures = {header.position for header in meanings.figure_columns.values()}
    ends_short = cells[cells[last] == ""]
    for position, profile in enumerate(profiles):
        if position + 1 not in figures or not profile.sorts & {Sort.LABELS, Sort.PROSE}:
            continue
        for number, cell in ends_short[position].items():
            is_a_name = not numbers.is_figure(cell) or text_of(cell).isdecimal()
            if not is_a_name and number not in table.kept_rows:
                cause = (
                    f"column '{table.headers[position].text}' has a figure and the last one is empty; "
                    "if a cell is lacking, the figures stand under the wrong headers"
                )
                found.ask_of_row(number, cause, *keep_or_skip(number))
    return found
