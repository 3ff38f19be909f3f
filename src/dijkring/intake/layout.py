"""Where the table is: its sheet, its header row, and the headers as the user's answers leave them."""

import fnmatch
import re
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass, field
from functools import cached_property
from typing import NamedTuple

from dijkring import ring_ids
from dijkring.answers import Answers, pairs
from dijkring.errors import Choice, option
from dijkring.intake import numbers, units, wording
from dijkring.intake.headers import Header, Vocabulary
from dijkring.intake.sheet import Cell, Sheet, Unreadable, text_of
from dijkring.schemas.common_headers import AT_RETURN_PERIOD

_HEADER_WITHIN, _SAMPLED_ROWS = 200, 5000
_WIDE_EXPORT = 12
_UNIT_WORDS = re.compile(
    r"[(\[].*[)\]]|-|aantal|personen|jaar|jaren|years?|fractie|fraction|people|deaths", re.IGNORECASE
)


class SideText(NamedTuple):
    """Text beside the table, which may say how to read it."""

    text: str
    place: str
    dismissal: str  # The option that declares it harmless.
    row: int | None = None
    # Whether it speaks of the whole table, as a title does and a heading halfway does not.
    of_all_rows: bool = False
    # Prose that is held against the table only where it states a scale outright.
    loose: bool = False
    of_some_rows: bool = False


@dataclass
class Layout:
    sheet: Sheet
    header_row: int
    first_data_row: int
    answers: Answers
    headers: list[Header] = field(default_factory=list)
    side_texts: list[SideText] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)

    @cached_property
    def _body(self) -> list[list[Cell]]:
        rows = self.sheet.rows[self.first_data_row :]
        return [row for row in rows[:: len(rows) // _SAMPLED_ROWS + 1] if sum(cell != "" for cell in row) > 1]

    def sample(self, header: Header) -> list[Cell]:
        """Filled cells from all over a column."""
        at = header.position
        return [row[at] for row in self._body if at < len(row) and text_of(row[at])]

    def has_figures(self, header: Header) -> bool:
        return any(map(numbers.is_figure, set(self.sample(header))))

    def headers_named(self, name: str) -> list[Header]:
        """Those that an answer means: by text, by "#3", or by a pattern with a star."""
        wanted = text_of(name).casefold()
        exact = [h for h in self.headers if wanted in (h.text.casefold(), f"#{h.position + 1}")]
        if exact or "*" not in wanted:
            return exact
        return [h for h in self.headers if fnmatch.fnmatchcase(h.text.casefold(), wanted.replace("[", "[[]"))]

    def answered(self, name: str) -> Iterator[tuple[Header, str]]:
        """The headers that the answers under `name` are about, with each answer."""
        for text, value in pairs(getattr(self.answers, name)):
            if not (found := self.headers_named(text)):
                listed = ", ".join(f"'{header.text}'" for header in self.headers if header.text)
                raise Unreadable(f"--{name} names a column '{text}', but the columns are {listed}")
            yield from ((header, value) for header in found)

    @cached_property
    def ignored(self) -> set[int]:
        return {header.position for name in self.answers.ignore for header in self.headers_named(name)}


class HeaderRow(NamedTuple):
    score: float
    row: int


def find_header(rows: list[list[Cell]], vocabulary: Vocabulary, answers: Answers) -> HeaderRow:
    """The row with the most known headers. One with words that are not understood counts for less."""
    best, known = HeaderRow(0, 0), dict[Cell, tuple[object, float]]()
    known |= {text.casefold(): (text, 1.0) for text, _ in pairs(answers.column)}
    for index, row in enumerate(rows[:_HEADER_WITHIN]):
        texts = [text_of(cell).casefold() for cell in row[:1000] if isinstance(cell, str) and cell]
        if len(texts) + sum(isinstance(cell, float) for cell in row[:1000]) < 2:
            continue
        for text in texts:
            if text not in known:
                header = vocabulary.header(0, text) if re.search(r"[^\W\de]", text) else Header(0, text)
                known[text] = (header.meaning, 0.75 if header.unknown else 1.0)
        weights = dict(sorted((known[text] for text in texts), key=lambda entry: entry[1]))
        if (score := sum(weight for meaning, weight in weights.items() if meaning)) > best.score:
            best = HeaderRow(score, index)
    return best


def find_layout(sheets: list[Sheet], vocabulary: Vocabulary, answers: Answers) -> Layout:
    sheet, row = _choose_sheet(sheets, vocabulary, answers)
    layout = Layout(sheet, row, row + 1, answers)
    _read_headers(layout, vocabulary)
    _apply_answers(layout, vocabulary)
    if len(sheets) > 1:
        others = [f"'{other.name}'" + " (hidden)" * other.hidden for other in sheets if other is not sheet]
        layout.notes.append(f"read sheet '{sheet.name}' and skipped {', '.join(others)}")
    layout.notes += [
        f"warning: sheet '{s.name}' was not looked at: {s.too_large}" for s in sheets if s.too_large
    ]
    layout.side_texts += _texts_of_sheets(layout, sheets, vocabulary)
    return layout


def _figures_under(sheet: Sheet, row: int) -> bool:
    return any(
        numbers.is_figure(cell) for line in sheet.rows[row + 1 : row + _HEADER_WITHIN] for cell in line
    )


def _choose_sheet(sheets: list[Sheet], vocabulary: Vocabulary, answers: Answers) -> tuple[Sheet, int]:
    chosen = answers.sheet is not None and any(sheet.name for sheet in sheets)
    if chosen:
        names = ", ".join(sheet.name for sheet in sheets)
        sheets = [sheet for sheet in sheets if sheet.name.casefold() == str(answers.sheet).casefold()]
        if not sheets:
            raise Unreadable(f"it has no sheet '{answers.sheet}', only {names}")
    found = [(sheet, *find_header(sheet.rows, vocabulary, answers)) for sheet in sheets]
    filled = [(sheet, score, row) for sheet, score, row in found if score and _figures_under(sheet, row)]
    tables = (
        [entry for entry in filled if entry[1] > 1] or [entry for entry in found if entry[1] >= 2] or filled
    )
    if not tables:
        raise Unreadable(
            next((sheet.too_large for sheet in sheets if sheet.too_large), None)
            or "it is not a table that can be read: no row has known headers, such as ring_id and "
            'flood_probability; say what the columns are with --column "HEADER=ring_id"'
        )
    visible = [entry for entry in tables if chosen or not entry[0].hidden]
    if len(visible) != 1:
        offered = [entry[0] for entry in visible or tables + [e for e in filled if not e[0].hidden]]
        raise Unreadable(
            "several sheets hold a table" if visible else "the only table that is known is on a hidden sheet",
            *(Choice(f"to read '{sheet.name}'", option("sheet", sheet.name)) for sheet in offered),
        )
    return visible[0][0], visible[0][2]


def _read_headers(layout: Layout, vocabulary: Vocabulary) -> None:
    rows, row = layout.sheet.rows, layout.header_row
    texts = [text_of(cell) for cell in rows[row]]

    def beside(index: int) -> list[str]:
        cells = rows[index] if 0 <= index < len(rows) else []
        return [text_of(cell) for cell in cells[: len(texts)]] + [""] * (len(texts) - len(cells))

    plain = [vocabulary.header(position, text) for position, text in enumerate(texts)]
    over, under = beside(row - 1), beside(row + 1)
    for (top, left), (bottom, right) in layout.sheet.merged:
        if top <= row - 1 == bottom and 0 < left < len(over):
            over[left : right + 1] = [text_of(rows[top][left])] * len(over[left : right + 1])
    if _is_unit_row(under, plain):
        layout.first_data_row += 1
    else:
        under = [""] * len(texts)
    # A title starts at the table's left edge. What starts further right heads its own columns.
    if (
        over[next(position for position, text in enumerate(texts) if text)]
        or str(row) in layout.answers.ignore_row
    ):
        over = [""] * len(texts)
    counts = Counter(text.casefold() for text in texts)
    for position, text in enumerate(texts):
        added = (
            [] if plain[position].is_label else [under[position], over[position] * _qualifies(over[position])]
        )
        header = vocabulary.header(position, text, " ".join(filter(None, added)), misspelt_too=True)
        unsafe = not text or counts[text.casefold()] > 1 or re.search(r'["$`\\!“”*]|%.*%|^#', text)
        layout.headers.append(header._replace(handle=f"#{position + 1}" if unsafe else text))


def _qualifies(group_title: str) -> bool:
    """Not so for "Gevolgen" over a few columns."""
    text = units.lowered(group_title)
    telling = (wording.QUALIFYING, wording.NORM, wording.CHANGE, wording.GIVEN_A_FLOOD, units.STRANGE_UNIT)
    return (
        units.extract(text)[0] != units.Unit()
        or bool(re.search(r"\d", text))
        or any(words.search(text) for words in telling)
    )


def _is_unit_row(texts: list[str], headers: list[Header]) -> bool:
    under_figures = [texts[h.position] for h in headers if h.meaning and not h.is_label and texts[h.position]]
    values = [text for text in texts if not re.fullmatch(r"1 ?/ ?\D+", text)]
    if not under_figures or any(numbers.is_figure(text) or ring_ids.is_numbered(text) for text in values):
        return False
    if max(map(len, map(str.split, under_figures))) > 3:
        return False  # A description, as in an LDO workbook.
    labelled = any(
        texts[h.position] and not _UNIT_WORDS.fullmatch(texts[h.position]) for h in headers if h.is_label
    )
    if labelled and len(texts) > _WIDE_EXPORT:
        return False
    return not labelled or any(
        text != "-" and (_UNIT_WORDS.fullmatch(text) or units.extract(units.lowered(text))[0] != units.Unit())
        for text in under_figures
    )


def _apply_answers(layout: Layout, vocabulary: Vocabulary) -> None:
    for header, name in layout.answered("column"):
        if (meaning := vocabulary.named(name)) is None:
            raise Unreadable(f"--column: there is no column '{name}'; docs/data-dictionary.md lists them")
        unit = header.unit._replace(per_year=False) if meaning != header.meaning else header.unit
        # Its words are now settled, but not a unit that cannot be applied.
        strange = units.strange_in(" ".join(header.unknown))
        layout.headers[header.position] = header._replace(
            meaning=meaning, unit=unit, unknown=strange, meaning_answered=True
        )
    for header, text in layout.answered("unit"):
        if (stated := units.answered(text)) is None:
            raise Unreadable(f"--unit: '{text}' is no unit such as 1, %, x 1000, x 0.01, euro or mln euro")
        unknown = header.unknown if header.meaning == AT_RETURN_PERIOD else ()
        layout.headers[header.position] = header._replace(unit=stated, unknown=unknown, unit_answered=True)
    for position in layout.ignored:
        if not layout.headers[position].meaning_answered:
            layout.headers[position] = layout.headers[position]._replace(meaning=None)


def _texts_of_sheets(layout: Layout, sheets: list[Sheet], vocabulary: Vocabulary) -> Iterator[SideText]:
    """The sheet's name, its comments, and the prose on sheets without a table."""
    own, dismissed = layout.sheet, {name.casefold() for name in layout.answers.ignore}
    if own.name and own.name.casefold() not in dismissed:
        yield SideText(own.name, "the sheet's name", option("ignore", own.name), loose=True)
    if "comments" not in dismissed:
        for comment in own.marks.comments:
            yield SideText(comment, "a comment", option("ignore", "comments"), loose=True)
    for sheet in sheets:
        if sheet is not own and not sheet.hidden and sheet.name.casefold() not in dismissed:
            score, row = find_header(sheet.rows, vocabulary, layout.answers)
            for line in sheet.rows[:_HEADER_WITHIN] if not (score and _figures_under(sheet, row)) else ():
                text = " ".join(filter(None, map(text_of, line)))
                yield SideText(text, f"sheet '{sheet.name}'", option("ignore", sheet.name), loose=True)
