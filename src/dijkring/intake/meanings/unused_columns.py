"""The columns that fill nothing. Their cells decide whether to ask, and a known word can only spare that."""

import re

import numpy as np
import pandas as pd

from dijkring.findings import Choice
from dijkring.intake.cells import numbers
from dijkring.intake.cells.sheet import text_of
from dijkring.intake.findings import Findings, keep_or_skip, leave_out
from dijkring.intake.locating.table import SideText, Table
from dijkring.intake.meanings.assignment import Meanings
from dijkring.intake.meanings.choices import only_choices
from dijkring.intake.meanings.column_doubts import Doubt, UnusedColumn
from dijkring.intake.meanings.offers import Offers
from dijkring.intake.meanings.placeless_rows import about_rows_without_a_place
from dijkring.intake.meanings.variants import splits_rows
from dijkring.intake.profiles.profile import Profile
from dijkring.intake.words import wording
from dijkring.intake.words.headers import Header
from dijkring.messages import excerpt
from dijkring.registers.trajectory_register import trajectory_ids

_REMARKS_READ = 20_000
# As in "voldoet aan de norm", which judges a probability and does not call it a norm.
_VERDICT = re.compile("voldoe|onder |boven |meets")
_MOST_WORDS_IN_A_TAG = 2


def account_for(
    table: Table, meanings: Meanings, profiles: list[Profile], offers: Offers, cells: pd.DataFrame
) -> tuple[list[SideText], Findings]:
    """The remarks in those columns, which may say how to read the figures; and what there is to ask."""
    found = table.findings()
    remarks: list[SideText] = []
    skipped = [f"'{header.text}'" for header in meanings.headers if header.position in table.ignored]
    for header in meanings.unused_headers + _beyond_the_last_header(table, meanings, cells):
        codes, distinct = pd.factorize(cells[header.position].to_numpy())
        texts = [text_of(cell) for cell in distinct[:_REMARKS_READ]]
        if header.text or any(texts):
            skipped.append(f"'{header.text}'" if header.text else f"{header.position + 1} (no header)")
        if not any(texts):
            continue
        if header.position < len(profiles):
            column = UnusedColumn(header, profiles[header.position], meanings, offers, cells)
            found += _about_a_column(table, column, cells, pd.Series(codes, cells.index), texts)
        own_remarks, about_rows = _its_remarks(table, meanings, header, cells.index, codes, texts)
        remarks += own_remarks
        found += about_rows
    if skipped:
        found.note(f"ignored {'column' if len(skipped) == 1 else 'columns'} {', '.join(skipped)}")
    return remarks, found + about_rows_without_a_place(table, meanings, cells)


def _beyond_the_last_header(table: Table, meanings: Meanings, cells: pd.DataFrame) -> list[Header]:
    """An empty header for each column to the right of the table that is neither used nor ignored."""
    used = {header.position for header in meanings.used_headers} | meanings.passed_over
    dismissed = {name.casefold() for name in table.answers.ignore}
    headers = []
    for position in range(len(meanings.headers), len(cells.columns)):
        handle = f"#{position + 1}"
        if position not in used and handle not in dismissed:
            headers.append(Header(position, "", handle=handle))
    return headers


def _about_a_column(
    table: Table, column: UnusedColumn, cells: pd.DataFrame, codes: pd.Series, texts: list[str]
) -> Findings:
    found = table.findings()
    header = column.header
    doubt = column.doubt()
    if doubt is None and (whose := splits_rows(column.meanings, header, cells, codes, texts)):
        cause = f"this column splits the rows of {whose} into groups, which would be taken together"
        choices = only_choices(header, texts) + column.offers.for_column(header)
        doubt = Doubt(cause, choices, "if they do belong together")
    if doubt:
        cause = f"read as {column.kind.name}, {doubt.cause}"
        found.ask_of_header(header, cause, *doubt.choices, leave_out(header, doubt.otherwise))
    elif not column.is_known_harmless and (choices := column.possible_uses()):
        found.hint(header, *choices, leave_out(header, "if it does not matter"))
    elif column.is_part_of_the_probability:
        found.hint(header, leave_out(header, "if it is a part of the probability that is used"))
    elif column.may_date_the_measures:
        found.warn(f"column '{header.text}' is not used; to date a measure, write only years in it, as 2031")
    elif column.is_headed_as_timing:
        found.warn(f"column '{header.text}' is not used; write a year as 2031, and a duration in whole years")
    return found


def _calls_it_a_norm(text: str) -> bool:
    is_a_tag = len(text.split()) <= _MOST_WORDS_IN_A_TAG
    return is_a_tag and bool(wording.NORM.search(text)) and not _VERDICT.search(text)


def _its_remarks(
    table: Table, meanings: Meanings, header: Header, rows: pd.Index, codes: np.ndarray, texts: list[str]
) -> tuple[list[SideText], Findings]:
    found = table.findings()
    remarks = []
    dismissal = leave_out(header).options
    place = f"column '{header.text or header.position + 1}'"
    judges_rings = meanings.kind.name == "inventory" and "flood_probability" in meanings.columns
    of_some_rows = bool(header.text) and len(texts) > 1
    for code, text in enumerate(texts):
        is_a_mere_letter = len(text) == 1 and text not in "%‰€"
        if is_a_mere_letter or numbers.is_figure(text) or text in trajectory_ids():
            continue
        remarks.append(SideText(text, place, dismissal, loose=True, of_some_rows=of_some_rows))
        if (judges_rings and _calls_it_a_norm(text)) or wording.VOID.search(text):
            for row in rows[codes == code].difference(list(table.kept_rows)):
                choices = [*keep_or_skip(row), Choice("if that column decides nothing", dismissal)]
                found.ask_of_row(row, f"{place} says '{excerpt(text)}'", *choices)
    return remarks, found
