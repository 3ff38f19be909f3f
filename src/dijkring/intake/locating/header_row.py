"""Finds which sheet holds the table, and which of its rows is the header."""

import re
from typing import NamedTuple

from dijkring.findings import Choice, option
from dijkring.intake.cells import numbers
from dijkring.intake.cells.sheet import Cell, Sheet, Unreadable, filled_count, text_of
from dijkring.intake.words.known_headers import Vocabulary
from dijkring.messages import Message, Text
from dijkring.registers.trajectory_register import trajectory_ids
from dijkring.settings.answers import EVERY_SHEET, Answers, pairs

HEADER_WITHIN = 200
_WIDEST_HEADER = 1000
# A row of words over rows of figures is a header even if none of its words is known. It counts this much.
_BY_ITS_SHAPE = 0.5
# A known header counts 1, or this much if some of its words are not understood.
PARTLY_KNOWN = 0.75


class HeaderRow(NamedTuple):
    score: float
    row: int


class _Candidate(NamedTuple):
    """A sheet with its likeliest header row."""

    sheet: Sheet
    score: float
    row: int


def find_header(rows: list[list[Cell]], vocabulary: Vocabulary, answers: Answers) -> HeaderRow:
    """Returns the score and the index of the row with the most known headers.

    A header with words that are not understood counts for less.
    """
    best = HeaderRow(0, 0)
    # By text: its meaning and its weight. A header that an answer names counts as a meaning of its own.
    known: dict[str, tuple[str | None, float]] = {
        text.casefold(): (text, 1.0) for text, _ in pairs(answers.column)
    }
    for index, whole_row in enumerate(rows[:HEADER_WITHIN]):
        row = [cell for cell in whole_row[:_WIDEST_HEADER] if cell != ""]
        if len(row) < 2 or any(map(_heads_no_column, row)):
            continue
        texts = [text_of(cell).casefold() for cell in row if isinstance(cell, str)]
        for text in texts:
            if text not in known:
                known[text] = meaning_and_weight(text, vocabulary)
        score = score_of([known[text] for text in texts])
        if not score and _has_the_shape(rows, index):
            score = _BY_ITS_SHAPE
        if score > best.score:
            best = HeaderRow(score, index)
    return best


def score_as_a_table(rows: list[list[Cell]], vocabulary: Vocabulary, answers: Answers) -> float:
    """Returns how much these rows look like a table, as a score.

    It goes by their best row of headers, or by the known headers in their first column.
    """
    labels = [text_of(row[0]) for row in rows[:HEADER_WITHIN] if filled_count(row) > 1]
    known = [own for label in labels if (own := meaning_and_weight(label, vocabulary))[1] == 1]
    return max(find_header(rows, vocabulary, answers).score, score_of(known))


def meaning_and_weight(text: str, vocabulary: Vocabulary) -> tuple[str | None, float]:
    has_a_letter = re.search(r"[^\W\de]", text)  # Other than the e of an exponent.
    if not has_a_letter:
        return None, 0.0
    header = vocabulary.plain_header(text)
    return header.meaning, PARTLY_KNOWN if header.unknown else 1.0


def score_of(headers: list[tuple[str | None, float]]) -> float:
    """Returns the sum of these headers' weights, in which each meaning counts once, at its highest."""
    weights: dict[str, float] = {}
    for meaning, weight in headers:
        if meaning:
            weights[meaning] = max(weight, weights.get(meaning, 0.0))
    return sum(weights.values())


def _heads_no_column(cell: Cell) -> bool:
    """Returns whether a cell is a figure such as 2.5, which cannot head a column.

    A return period or a year can.
    """
    reading = numbers.read(cell)
    return reading.form == "plain" and not reading.ambiguous and reading.value(None, 0) % 1 > 0


def _has_the_shape(rows: list[list[Cell]], index: int) -> bool:
    """Returns whether a row is shaped like a header: only words, over a row that has a figure.

    The row under it must not have more filled cells.
    """
    if index + 1 >= len(rows):
        return False
    row, under = rows[index], rows[index + 1]
    if any(map(numbers.is_figure, row)) or filled_count(row) < filled_count(under):
        return False
    return any(map(numbers.is_figure, under))


def has_figures_under(sheet: Sheet, row: int) -> bool:
    """Returns whether any cell under a row has a figure, or a trajectory, which is all that an area needs."""
    cells = (cell for line in sheet.rows[row + 1 : row + HEADER_WITHIN] for cell in line)
    return any(numbers.is_figure(cell) or cell in trajectory_ids() for cell in cells)


def choose_sheet(sheets: list[Sheet], vocabulary: Vocabulary, answers: Answers) -> tuple[Sheet, int]:
    """Returns the sheet that holds the table, and the index of its header row."""
    chosen = answers.sheet is not None and any(sheet.name for sheet in sheets)
    if chosen:
        names = ", ".join(sheet.name for sheet in sheets)
        sheets = [sheet for sheet in sheets if sheet.name.casefold() == str(answers.sheet).casefold()]
        if not sheets:
            raise Unreadable(Message("locating.no_such_sheet", sheet=answers.sheet, names=names))
    candidates = [_Candidate(sheet, *find_header(sheet.rows, vocabulary, answers)) for sheet in sheets]
    filled = [entry for entry in candidates if entry.score and has_figures_under(entry.sheet, entry.row)]
    tables = _surest_tables(candidates, filled)
    if not tables:
        raise Unreadable(_why_there_is_no_table(sheets))
    visible = [entry for entry in tables if chosen or not entry.sheet.hidden]
    if not visible:
        doubtful = [entry for entry in filled if not entry.sheet.hidden]
        raise Unreadable(Message("locating.hidden_sheet"), *_to_read(tables + doubtful))
    if len(visible) > 1:
        whole = Choice(Message("locating.every_sheet"), option("sheet", EVERY_SHEET))
        raise Unreadable(Message("locating.several_sheets"), *_to_read(visible), whole)
    return visible[0].sheet, visible[0].row


def sheets_with_a_table(sheets: list[Sheet], vocabulary: Vocabulary, answers: Answers) -> list[Sheet]:
    """Returns the visible sheets with figures under what may be headers, known or not.

    A visible sheet that was too large to read counts too.
    """
    found = []
    for sheet in sheets:
        score, row = find_header(sheet.rows, vocabulary, answers)
        if not sheet.hidden and (sheet.too_large or (score and has_figures_under(sheet, row))):
            found.append(sheet)
    return found


def _surest_tables(candidates: list[_Candidate], filled: list[_Candidate]) -> list[_Candidate]:
    """Returns the candidates that are surest to be tables, from the best sort that has any.

    `filled` are the candidates with figures under them.
    """
    return (
        [entry for entry in filled if entry.score > 1]
        or [entry for entry in candidates if entry.score >= 2]
        or [entry for entry in filled if entry.score > _BY_ITS_SHAPE]
        or filled
    )


def _why_there_is_no_table(sheets: list[Sheet]) -> Text:
    for sheet in sheets:
        if sheet.too_large:
            return sheet.too_large
    return Message("locating.no_header")


def _to_read(candidates: list[_Candidate]) -> list[Choice]:
    names = [entry.sheet.name for entry in candidates]
    return [Choice(Message("locating.read_sheet", name=name), option("sheet", name)) for name in names]
