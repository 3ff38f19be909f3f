"""Collects all the text in a file that the reading does not use, by where it stands."""

from collections.abc import Callable, Iterator, Sequence
from typing import NamedTuple

import pandas as pd

from dijkring.findings import Choice, option
from dijkring.intake.cells import numbers
from dijkring.intake.cells.sheet import text_of
from dijkring.intake.columns.choices import only_choices, without
from dijkring.intake.columns.meanings import Meanings
from dijkring.intake.findings import Findings, about, keep_or_skip, leave_out
from dijkring.intake.locating.table import SideText, Table
from dijkring.intake.texts.alternatives import splits_rows
from dijkring.intake.vocabulary import pattern
from dijkring.intake.words.endings import sentences_among, telling_endings, with_words_before
from dijkring.intake.words.headers import Header
from dijkring.messages import Message, Text, excerpt
from dijkring.registers import ring_ids
from dijkring.registers.trajectory_register import trajectory_ids
from dijkring.settings.answers import pairs

# The distinct cells of a column that are read. More than that are ids, and no labels.
_MOST_TEXTS = 20_000
# So few distinct figures may be labels, such as a year or a flag.
_FEW_FIGURES = 3
_VALUES_OFFERED = 30


class LeftOver(NamedTuple):
    where: Text
    # Each counts as seen once a person has confirmed it.
    texts: list[str]
    is_dismissed: bool = False
    # If it is a column: its header, and a few of its figures.
    header: Header | None = None
    figures: Sequence[str] = ()
    # What can be done about it.
    choices: Sequence[Choice] = ()
    are_endings: bool = False
    # The choices to take the file in for the year or the variant that it names.
    cases: Sequence[Choice] = ()


def beside_the_table(sides: list[SideText], cases_in: Callable[[SideText], list[Choice]]) -> list[LeftOver]:
    by_where: dict[tuple[Text, bool], list[SideText]] = {}
    for side in sides:
        if side.text and not pattern("says_nothing").fullmatch(side.text):
            by_where.setdefault((side.where, side.is_dismissed), []).append(side)
    return [
        LeftOver(
            where,
            list(dict.fromkeys(side.text for side in own)),
            is_dismissed,
            cases=[choice for side in own if not is_dismissed for choice in cases_in(side)],
        )
        for (where, is_dismissed), own in by_where.items()
    ]


def in_unused_columns(
    table: Table, meanings: Meanings, cells: pd.DataFrame, found: Findings
) -> tuple[list[LeftOver], list[SideText]]:
    """Returns what is left over in each unused column, and the remarks in those columns.

    The remarks may say how to read the figures.
    """
    left_over = []
    remarks: list[SideText] = []
    selecting = table.positions_named([name for name, _ in pairs(table.answers.only)])
    used = {header.position for header in meanings.used_headers}
    beyond = [
        Header(at, "", handle=f"#{at + 1}")
        for at in range(len(meanings.headers), len(cells.columns))
        if at not in used
    ]
    for header in meanings.unused_headers + beyond:
        if header.position in table.elsewhere:
            continue
        codes, distinct = pd.factorize(cells[header.position].to_numpy())
        texts = [text_of(cell) for cell in distinct[:_MOST_TEXTS]]
        if not any(texts):
            continue
        is_ignored = header.position in table.ignored or header.handle in table.answers.ignore
        is_dismissed = (is_ignored and not header.is_remembered) or header.position in selecting
        column = _column(header, texts, is_dismissed, meanings.kind.advice_on(header, meanings.columns))
        left_over.append(column)
        is_news = not table.seen.issuperset(column.texts)
        if is_dismissed or not is_news or meanings.kind.pattern("passed_over").search(header.text):
            continue
        by_row = pd.Series(codes, cells.index)
        is_overruled = is_ignored or meanings.kind.slot_for(header.meaning, ()) in meanings.figure_columns
        if (
            not is_overruled
            and header not in beyond
            and (whose := splits_rows(meanings, header, cells, by_row, texts))
        ):
            cause = Message("texts.splits", whose=whose)
            together = leave_out(header, Message("texts.belong_together"))
            found.ask_of_header(header, cause, *only_choices(header, texts), together)
        remarks += _remarks(table, meanings, column, by_row, texts, found)
    return left_over, remarks


def _column(header: Header, texts: list[str], is_dismissed: bool, advice: Text | None) -> LeftOver:
    figures = [text for text in texts if numbers.is_figure(text)]
    labels = [text for text in texts if text]
    if len(figures) > _FEW_FIGURES:
        are_figures = set(figures)
        labels = [text for text in labels if text not in are_figures]
    where = Message("texts.column", header=header.name)
    if advice:
        where = Message("texts.column_and_advice", header=header.name, advice=advice)
    choices = []
    if len(texts) > 1:
        choices = [without(header, label) for label in labels[:_VALUES_OFFERED]] + only_choices(
            header, labels
        )
    return LeftOver(where, [header.name, *labels], is_dismissed, header, figures[:_FEW_FIGURES], choices)


def _remarks(
    table: Table, meanings: Meanings, column: LeftOver, codes: pd.Series, texts: list[str], found: Findings
) -> Iterator[SideText]:
    header = column.header
    assert header
    dismissal = about("ignore", header)
    of_some_rows = bool(header.text) and len(texts) > 1
    for code, text in enumerate(texts):
        is_a_mere_letter = len(text) <= 1 and text not in ("%", "‰", "€")
        if is_a_mere_letter or numbers.is_figure(text) or text in trajectory_ids():
            continue
        yield SideText(text, column.where, dismissal, loose=True, of_some_rows=of_some_rows)
        if text not in table.seen and meanings.kind.alarms_in_a_row(text, meanings.columns):
            decides_nothing = Choice(Message("texts.decides_nothing"), dismissal)
            for row in codes.index[codes == code].difference(list(table.kept_rows)):
                cause = Message("texts.row_says", where=column.where, text=excerpt(text))
                found.ask_of_row(row, cause, without(header, text), *keep_or_skip(row), decides_nothing)


def in_used_names(meanings: Meanings, cells: pd.DataFrame) -> Iterator[LeftOver]:
    """Yields the descriptions, and the telling parts of names, in the columns that are used.

    Names and descriptions change no figure, although their words may say that one should change.
    """
    kind = meanings.kind
    place_columns = [
        meanings.columns[name].position for name in ("ring_id", "trajectory_id") if name in meanings.columns
    ]
    for slot, header in meanings.columns.items():
        is_free_text = (
            slot in (*kind.schema.identifying, "name", "description") and kind.spec_of(slot).is_text
        )
        if not is_free_text or (header.position in place_columns and header.meaning != "ring_by_name"):
            continue
        first_rows = cells.head(_MOST_TEXTS)
        names = first_rows[header.position].map(text_of)
        if slot == "description":
            if header.text != slot:
                yield LeftOver(
                    Message("texts.column", header=header.name), list(filter(None, names.unique()))
                )
            continue
        where = (
            first_rows[place_columns[-1]].map(text_of)
            if place_columns and slot != "ring_id"
            else [""] * len(names)
        )
        named = [
            own
            for own in dict.fromkeys(zip(where, names, strict=True))
            if slot != "name" or not _is_a_rings_name(own[1])
        ]
        endings = telling_endings(named)
        others = [
            *with_words_before(named),
            *sentences_among([name for _, name in named]),
            *(name for _, name in named if pattern("void").search(name)),
        ]
        if endings or others:
            values = [*(f"*{ending}" for ending in endings), *others]
            choices = [without(header, value) for value in values[:_VALUES_OFFERED]]
            if "variants" in kind.own_answers:
                choices.insert(0, Choice(Message("texts.exclusive"), option("variants", "exclusive")))
            texts = list(dict.fromkeys([*endings.values(), *others]))
            yield LeftOver(
                Message("texts.endings", header=header.name), texts, choices=choices, are_endings=True
            )


def _is_a_rings_name(text: str) -> bool:
    return ring_ids.by_name(text) is not None
