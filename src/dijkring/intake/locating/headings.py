"""The table's headers, with what stands over and under them, and as the user's answers leave them."""

import re
from collections import Counter
from collections.abc import Iterator
from dataclasses import replace

from dijkring.findings import option
from dijkring.intake.cells import numbers
from dijkring.intake.cells.sheet import Sheet, Unreadable, text_of
from dijkring.intake.findings import Findings
from dijkring.intake.locating.header_row import (
    HEADER_WITHIN,
    PARTLY_KNOWN,
    choose_sheet,
    find_header,
    has_figures_under,
)
from dijkring.intake.locating.table import SideText, Table, cell_at
from dijkring.intake.words import units, wording
from dijkring.intake.words.headers import Header, Vocabulary
from dijkring.registers import ring_ids
from dijkring.schemas.common_headers import AFTER_EVACUATION, AT_RETURN_PERIOD
from dijkring.settings.answers import Answers

# With more columns, text under a label's header is a description, and no row of units.
_WIDE_EXPORT = 12
_MOST_WORDS_IN_A_UNIT = 3
# What a shell would change in an option, or an answer would read as a pattern or a position.
_UNSAFE_IN_AN_OPTION = re.compile(r'["$`\\!“”*]|%.*%|^#')
_UNIT_WORDS = re.compile(
    r"[(\[].*[)\]]|-|aantal|personen|jaar|jaren|years?|fractie|fraction|people|deaths", re.IGNORECASE
)


def locate(
    file: str, sheets: list[Sheet], vocabulary: Vocabulary, answers: Answers
) -> tuple[Table, Findings]:
    sheet, row = choose_sheet(sheets, vocabulary, answers)
    headers, has_unit_row = _read_headers(sheet, row, vocabulary, answers)
    first_data_row = row + 2 if has_unit_row else row + 1
    table = Table(file, sheet, sheet.rows, row, first_data_row, answers, headers)
    table = replace(
        table,
        headers=_as_answered(table, vocabulary),
        side_texts=tuple(_texts_of_sheets(table, sheets, vocabulary)),
        sheet_names=tuple(sheet.name for sheet in sheets),
    )
    found = table.findings()
    if len(sheets) > 1:
        others = [_in_words(other) for other in sheets if other is not sheet]
        found.note(f"read sheet '{sheet.name}' and skipped {', '.join(others)}")
    for other in sheets:
        if other.too_large:
            found.warn(f"sheet '{other.name}' was not looked at: {other.too_large}")
    if sheet.marks.unread:
        found.warn(f"{sheet.marks.unread} could not be read; check for hidden rows and scaled cells")
    return table, found


def _in_words(sheet: Sheet) -> str:
    return f"'{sheet.name}' (hidden)" if sheet.hidden else f"'{sheet.name}'"


def _read_headers(
    sheet: Sheet, row: int, vocabulary: Vocabulary, answers: Answers
) -> tuple[tuple[Header, ...], bool]:
    """Also whether the row under them holds their units."""
    texts = [text_of(cell) for cell in sheet.rows[row]]
    nothing = [""] * len(texts)
    plain = [vocabulary.header(position, text) for position, text in enumerate(texts)]
    over = _group_titles(sheet, row - 1, len(texts))
    under = _texts_in_row(sheet, row + 1, len(texts))
    has_unit_row = _is_unit_row(under, plain)
    if not has_unit_row:
        under = nothing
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
        headers.append(header._replace(handle=f"#{position + 1}" if unsafe else text, around=around))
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
    """Not so for "Gevolgen" over a few columns."""
    text = units.lowered(group_title)
    telling = (wording.QUALIFYING, wording.NORM, wording.CHANGE, wording.GIVEN_A_FLOOD, units.STRANGE_UNIT)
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


def _as_answered(table: Table, vocabulary: Vocabulary) -> tuple[Header, ...]:
    headers = list(table.headers)
    for header, name in table.answered("column"):
        if (meaning := vocabulary.named(name)) is None:
            raise Unreadable(f"--column: there is no column '{name}'; docs/data-dictionary.md lists them")
        if meaning == AFTER_EVACUATION:
            meaning = "fatalities"
            header = header._replace(evacuation="after")
        elif meaning == "fatalities_before_evacuation":
            header = header._replace(evacuation="before")
        unit = header.unit._replace(per_year=False) if meaning != header.meaning else header.unit
        # Its words are now settled, but not a unit that cannot be applied.
        strange = units.strange_in(" ".join(header.unknown))
        headers[header.position] = header._replace(
            meaning=meaning, unit=unit, unknown=strange, meaning_answered=True
        )
    for named, text in table.answered("unit"):
        if (stated := units.answered(text)) is None:
            raise Unreadable(f"--unit: '{text}' is no unit such as 1, %, x 1000, x 0.01, euro or mln euro")
        header = headers[named.position]
        unknown = header.unknown if header.meaning == AT_RETURN_PERIOD else ()
        headers[header.position] = header._replace(unit=stated, unknown=unknown, unit_answered=True)
    for position in table.ignored:
        if not headers[position].meaning_answered:
            headers[position] = headers[position]._replace(meaning=None)
    return tuple(headers)


def _texts_of_sheets(table: Table, sheets: list[Sheet], vocabulary: Vocabulary) -> Iterator[SideText]:
    """The sheet's name, its comments, and the prose on sheets without a table."""
    own = table.sheet
    dismissed = {name.casefold() for name in table.answers.ignore}
    if own.name and own.name.casefold() not in dismissed:
        yield SideText(own.name, "the sheet's name", option("ignore", own.name), loose=True)
    if "comments" not in dismissed:
        for comment in own.marks.comments.values():
            yield SideText(comment, "a comment", option("ignore", "comments"), loose=True)
    for sheet in sheets:
        if sheet is not own and not sheet.hidden and sheet.name.casefold() not in dismissed:
            score, row = find_header(sheet.rows, vocabulary, table.answers)
            if score >= PARTLY_KNOWN and has_figures_under(sheet, row):
                continue
            for line in sheet.rows[:HEADER_WITHIN]:
                text = " ".join(filter(None, map(text_of, line)))
                yield SideText(text, f"sheet '{sheet.name}'", option("ignore", sheet.name), loose=True)
