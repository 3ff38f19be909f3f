"""Reads the table's headers with what stands over and under them, and applies the user's answers."""

import re
from collections import Counter
from collections.abc import Iterator
from dataclasses import replace

from dijkring.findings import option
from dijkring.intake.cells import numbers
from dijkring.intake.cells.sheet import Sheet, Unreadable, cell_at, text_of
from dijkring.intake.findings import Findings
from dijkring.intake.layouts import Recalled
from dijkring.intake.locating.header_row import (
    HEADER_WITHIN,
    PARTLY_KNOWN,
    find_header,
    has_figures_under,
    sheets_with_a_table,
)
from dijkring.intake.locating.table import SideText, Table
from dijkring.intake.vocabulary import AT_RETURN_PERIOD, pattern
from dijkring.intake.words import units
from dijkring.intake.words.cases import is_spelled_out_by
from dijkring.intake.words.headers import Header, with_meaning
from dijkring.intake.words.known_headers import Vocabulary
from dijkring.messages import Joined, Message, Text
from dijkring.registers import ring_ids
from dijkring.settings.answers import Answers, pairs

# With more columns, text under a label's header is a description, and no row of units.
_WIDE_EXPORT = 12
_MOST_WORDS_IN_A_UNIT = 3
# What a shell would change in an option, or an answer would read as a pattern or a position.
_UNSAFE_IN_AN_OPTION = re.compile(r'["$`\\!“”*]|%.*%|^#')
_UNIT_WORDS = re.compile(
    r"[(\[].*[)\]]|-|aantal|personen|jaar|jaren|years?|fractie|fraction|people|deaths", re.IGNORECASE
)


def locate(
    file: Text,
    sheets: list[Sheet],
    sheet: Sheet,
    row: int,
    vocabulary: Vocabulary,
    given: Answers,
    standing: Answers,
    recalled: Recalled,
) -> tuple[Table, Findings]:
    """Returns the table with its headers, and the first notes and warnings about it."""
    answers = recalled.answers.then(given)
    headers, has_unit_row = _read_headers(sheet, row, vocabulary, answers)
    first_data_row = row + 2 if has_unit_row else row + 1
    table = Table(file, sheet, sheet.rows, row, first_data_row, answers, vocabulary.last_year, headers)
    table = replace(
        table,
        headers=_as_answered(table, vocabulary, given, standing, recalled),
        side_texts=(*_texts_in_the_unit_row(table), *_texts_of_sheets(table, sheets, vocabulary)),
        sheet_names=tuple(sheet.name for sheet in sheets),
        seen=recalled.seen,
    )
    found = table.findings()
    if sheet.rearranged:
        found.note(sheet.rearranged)
    if len(sheets) > 1:
        others = Joined(_in_words(other) for other in sheets if other is not sheet)
        found.note(Message("locating.read_and_skipped", sheet=sheet.name, others=others))
    if standing.sheet == answers.sheet is not None:
        tables = sheets_with_a_table(sheets, vocabulary, answers)
        if rivals := ", ".join(f"'{other.name}'" for other in tables if other is not sheet):
            found.warn(Message("locating.rival_sheets", sheet=sheet.name, rivals=rivals))
    for other in sheets:
        if other.too_large:
            found.warn(Message("locating.not_looked_at", sheet=other.name, why=other.too_large))
    if sheet.marks.unread:
        found.warn(Message("locating.unread", unread=sheet.marks.unread))
    return table, found


def _in_words(sheet: Sheet) -> Text:
    return Message("locating.is_hidden", sheet=sheet.name) if sheet.hidden else f"'{sheet.name}'"


def _read_headers(
    sheet: Sheet, row: int, vocabulary: Vocabulary, answers: Answers
) -> tuple[tuple[Header, ...], bool]:
    """Returns the headers in this row, and whether the row under them holds their units."""
    texts = [text_of(cell) for cell in sheet.rows[row]]
    nothing = [""] * len(texts)
    plain = [vocabulary.header(position, text) for position, text in enumerate(texts)]
    over = _group_titles(sheet, row - 1, len(texts))
    under = _texts_in_row(sheet, row + 1, len(texts))
    has_unit_row = _is_unit_row(under, plain)
    if not has_unit_row:
        under = nothing
    above = over if sum(map(bool, set(over))) > 1 else nothing
    # A title starts at the table's left edge. What starts further right heads its own columns.
    left_edge = next(position for position, text in enumerate(texts) if text)
    if over[left_edge] or str(row) in answers.ignore_row:
        over = nothing
    counts = Counter(text.casefold() for text in texts)
    headers = []
    for position, text in enumerate(texts):
        added = [under[position], over[position] if _qualifies(over[position]) else ""]
        around = "" if plain[position].is_label else " ".join(filter(None, added))
        header = vocabulary.header(position, text, around, misspelt_too=True)
        unsafe = not text or counts[text.casefold()] > 1 or _UNSAFE_IN_AN_OPTION.search(text)
        headers.append(
            header._replace(
                handle=f"#{position + 1}" if unsafe else text, around=around, above=above[position]
            )
        )
    return tuple(headers), has_unit_row


def _texts_in_row(sheet: Sheet, row: int, width: int) -> list[str]:
    cells = sheet.rows[row] if 0 <= row < len(sheet.rows) else []
    return [text_of(cell_at(cells, position)) for position in range(width)]


def _group_titles(sheet: Sheet, row: int, width: int) -> list[str]:
    """The texts in the row over the headers. A merged one stands over each of its columns."""
    titles = _texts_in_row(sheet, row, width)
    for (top, left), (bottom, right) in sheet.merged:
        if top <= row == bottom and left > 0:
            for position in range(left, min(right + 1, width)):
                titles[position] = text_of(sheet.rows[top][left])
    return titles


def _qualifies(group_title: str) -> bool:
    """Returns whether a title over some columns changes what they mean, as a unit or a year does.

    A title such as "Gevolgen" does not.
    """
    text = units.lowered(group_title)
    telling = (
        pattern("qualifying"),
        pattern("norm"),
        pattern("change"),
        pattern("given_a_flood"),
        pattern("strange_unit"),
    )
    return (
        units.unit_in(text) != units.Unit()
        or bool(re.search(r"\d", text))
        or any(words.search(text) for words in telling)
    )


def _is_unit_row(texts: list[str], headers: list[Header]) -> bool:
    """Whether the row under the headers, with these texts, holds units and is no row of data."""
    filled = [header for header in headers if texts[header.position]]
    under_figures = [texts[header.position] for header in filled if header.meaning and not header.is_label]
    under_labels = [texts[header.position] for header in filled if header.is_label]
    if not under_figures or any(map(_is_a_value, texts)):
        return False
    if any(len(text.split()) > _MOST_WORDS_IN_A_UNIT for text in under_figures):
        return False  # A description, as in an LDO workbook.
    if all(map(_UNIT_WORDS.fullmatch, under_labels)):
        return True
    return len(texts) <= _WIDE_EXPORT and any(map(_states_a_unit, under_figures))


def _is_a_value(text: str) -> bool:
    if re.fullmatch(r"1 ?/ ?\D+", text):  # As "1/jaar".
        return False
    return numbers.is_figure(text) or ring_ids.is_numbered(text)


def _states_a_unit(text: str) -> bool:
    if text == "-":
        return False
    return bool(_UNIT_WORDS.fullmatch(text)) or units.unit_in(units.lowered(text)) != units.Unit()


def _as_answered(
    table: Table, vocabulary: Vocabulary, given: Answers, standing: Answers, recalled: Recalled
) -> tuple[Header, ...]:
    headers = list(table.headers)
    for header, name in replace(table, answers=recalled.guesses).answered("column"):
        if header.position not in table.ignored:
            headers[header.position] = with_meaning(header, name)._replace(is_accepted=True)
    for header, name in table.answered("column"):
        if (meaning := vocabulary.answered(name)) is None:
            raise Unreadable(Message("locating.no_such_meaning", name=name))
        is_standing = any(
            own == (header, name) for own in replace(table, answers=standing).answered("column")
        )
        headers[header.position] = with_meaning(header, meaning)._replace(
            meaning_answered=True, is_standing=is_standing
        )
    for named, text in table.answered("unit"):
        if (stated := units.answered(text)) is None:
            raise Unreadable(Message("locating.no_such_unit", text=text))
        header = headers[named.position]
        unknown = header.unknown if header.meaning == AT_RETURN_PERIOD else ()
        headers[header.position] = header._replace(unit=stated, unknown=unknown, unit_answered=True)
    for position in table.ignored:
        if not headers[position].meaning_answered:
            headers[position] = headers[position]._replace(meaning=None, abbreviates=None)
    one_minus = table.positions_named(table.answers.one_minus)
    remembered = _answered_in(table, table.answers) - _answered_in(table, given)
    return tuple(
        own._replace(is_one_minus=own.position in one_minus, is_remembered=own.position in remembered)
        for own in headers
    )


def _answered_in(table: Table, answers: Answers) -> set[int]:
    return table.positions_named(
        [*answers.ignore, *(name for name, _ in pairs(answers.column + answers.unit))]
    )


def _texts_in_the_unit_row(table: Table) -> Iterator[SideText]:
    """Yields the texts in the row of units that did not become part of the header of a figure."""
    number = table.first_data_row
    if number > table.header_row + 1:
        where = Message("texts.unit_row")
        is_dismissed = number in table.rows_named(table.answers.ignore_row)
        read = {header.position for header in table.headers if header.meaning and not header.is_label}
        for position, cell in enumerate(table.rows[number - 1]):
            if position not in read and (text := text_of(cell)):
                yield SideText(
                    text, where, option("ignore-row", number), only_quoted=True, is_dismissed=is_dismissed
                )


def _texts_of_sheets(table: Table, sheets: list[Sheet], vocabulary: Vocabulary) -> Iterator[SideText]:
    """Yields as texts beside the table the sheet's name, its comments, and other sheets' first lines."""
    own = table.sheet
    dismissed = {name.casefold() for name in table.answers.ignore}

    def side_text(text: str, where: Text, name: str, only_quoted: bool = False) -> SideText:
        is_dismissed = name.casefold() in dismissed
        return SideText(
            text,
            where,
            option("ignore", name),
            loose=True,
            only_quoted=only_quoted,
            is_dismissed=is_dismissed,
        )

    if not is_spelled_out_by(own.name, f"{table.answers.year or ''} {table.answers.variant or ''}"):
        yield side_text(own.name, Message("texts.sheet_name"), own.name)._replace(of_all_rows=True)
    for comment in own.marks.comments.values():
        yield side_text(text_of(comment), Message("texts.comment"), "comments")
    for sheet in sheets:
        if sheet is not own:
            score, row = find_header(sheet.rows, vocabulary, table.answers)
            is_a_table = score >= PARTLY_KNOWN and has_figures_under(sheet, row)
            where = Message("texts.sheet", sheet=sheet.name)
            for line in sheet.rows[:HEADER_WITHIN]:
                words = [cell for cell in line if not (is_a_table and numbers.is_figure(cell))]
                text = " ".join(filter(None, map(text_of, words)))
                yield side_text(text, where, sheet.name, only_quoted=is_a_table or sheet.hidden)
