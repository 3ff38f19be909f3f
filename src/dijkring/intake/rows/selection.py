"""Selects the rows under the header that are data. A row that is left out is harmless, or a question."""

import re
from itertools import zip_longest
from typing import NamedTuple

import numpy as np
import pandas as pd

from dijkring.findings import Choice, Finding, Severity, note, option, rows_in_words
from dijkring.intake.cells import numbers
from dijkring.intake.cells.sheet import Cell, Garbled, Unreadable, cell_at, padded, text_of
from dijkring.intake.columns.meanings import Meanings
from dijkring.intake.findings import Findings, keep_or_skip, skip_row
from dijkring.intake.locating.table import SideText, Table
from dijkring.intake.vocabulary import pattern
from dijkring.intake.words import units
from dijkring.messages import Message, excerpt, first_few
from dijkring.registers import ring_ids

_NOTES_SHOWN = 20
_NAMES_SHOWN = 100


class Skipped(NamedTuple):
    number: int
    reason: str
    cells: list[Cell]

    @property
    def text(self) -> str:
        return " | ".join(filter(None, map(text_of, self.cells)))


class Data(NamedTuple):
    # By row number and position.
    cells: pd.DataFrame
    # Rows that call themselves a total, which is still to be checked.
    totals: list[Skipped]
    side_texts: list[SideText]


def select_data(table: Table, meanings: Meanings, found: Findings) -> Data:
    kept, skipped = _sorted_out(table, meanings)
    side_texts: list[SideText] = []
    for entry in skipped:
        side_texts += _texts_in(table, entry, meanings, kept)
        _about_a_skipped_row(table, meanings, entry, found)
    _about_headings(table, meanings, skipped, kept, found)
    found.notes += notes_on(skipped)
    kept = _without_hidden(table, meanings, _as_filtered(table, kept, found), found)
    if not kept:
        raise Unreadable(Message("rows.no_data", row=table.header_row + 1))
    if len(kept) > meanings.kind.most_rows:
        raise Unreadable(
            Message(
                "rows.too_many",
                count=len(kept),
                kind=meanings.kind.schema.called,
                most_rows=meanings.kind.most_rows,
            )
        )
    totals = [entry for entry in skipped if entry.reason == "totals"]
    cells = _without_strays(table, meanings, _cells(table, kept), found)
    if table.own_rows is not None:
        cells = cells[cells.index.isin(table.own_rows)]
    return Data(cells, totals, side_texts)


def _without_strays(table: Table, meanings: Meanings, cells: pd.DataFrame, found: Findings) -> pd.DataFrame:
    """Returns the cells without the rows that this kind cannot use, if most other rows are fine.

    Leaving them out is reported as a guess.
    """
    for is_stray, why in meanings.kind.strays(cells, meanings.columns):
        is_stray = is_stray[cells.index] & ~cells.index.isin(table.kept_rows)
        if 0 < 2 * is_stray.sum() < len(cells):
            names = first_few(
                list(cells[meanings.columns[meanings.kind.subject].position][is_stray].map(text_of)),
                _NAMES_SHOWN,
            )
            found.say_where(is_stray, Severity.GUESS, Message("rows.strays", why=why, names=names))
            cells = cells[~is_stray]
    return cells


def _positions(meanings: Meanings) -> tuple[int, list[int]]:
    """Returns the position of the subject's column, and the positions of the columns of figures."""
    figures = [header.position for header in meanings.figure_columns.values()]
    return meanings.columns[meanings.kind.subject].position, figures


def _sorted_out(table: Table, meanings: Meanings) -> tuple[list[int], list[Skipped]]:
    """The numbers of the rows of data, and the other rows that are not empty."""
    key, figures = _positions(meanings)
    dismissed = table.rows_named(table.answers.ignore_row)
    skipped = [
        Skipped(number, "as_asked" if number in dismissed else "title", row)
        for number, row in enumerate(table.rows[: table.header_row], 1)
    ]
    is_ring: dict[Cell, bool] = {}
    kept: list[int] = []
    vouched_for = table.kept_rows
    for number, row in enumerate(table.rows[table.first_data_row :], table.first_data_row + 1):
        cell = cell_at(row, key)
        if cell not in is_ring:
            is_ring[cell] = isinstance(cell, Garbled) or ring_ids.is_numbered(text_of(cell))
        if number in dismissed:
            skipped.append(Skipped(number, "as_asked", row))
        elif number in vouched_for or (is_ring[cell] and not _is_ring_heading(cell, row)):
            kept.append(number)
        elif not kept and _describes_columns(row, figures):
            skipped.append(Skipped(number, "description", row))
        elif reason := _reason_to_skip(meanings, row, text_of(cell), figures):
            skipped.append(Skipped(number, reason, row))
        else:
            kept.append(number)
    return kept, [entry for entry in skipped if entry.text]


def _cells(table: Table, kept: list[int]) -> pd.DataFrame:
    body = [table.rows[number - 1] for number in kept]
    width = max(max(map(len, body)), len(table.headers))
    rows = [row if len(row) == width else padded(row, width) for row in body]
    cells = pd.DataFrame(rows, np.array(kept, dtype=int), range(width), dtype=object)
    for name in table.answers.fill_down:
        for header in table.headers_named(name):
            column = cells[header.position]
            is_empty = column.map(text_of) == ""
            cells[header.position] = column.mask(is_empty).ffill().fillna("")
    return cells


def _describes_columns(row: list[Cell], figures: list[int]) -> bool:
    """Returns whether a row describes the columns, as those under the header of an LDO workbook do.

    Such a row is long and mostly words, and has no figure in a column that is used.
    """
    worded = sum(isinstance(cell, str) and bool(re.search(r"[^\W\d]{3}", cell)) for cell in row)
    has_figures = any(numbers.is_figure(cell_at(row, at)) for at in figures)
    return bool(figures) and worded > max(3, len(row) / 2) and not has_figures


def _is_ring_heading(cell: Cell, row: list[Cell]) -> bool:
    return isinstance(cell, str) and cell[:1].isalpha() and sum(bool(text_of(other)) for other in row) == 1


def _reason_to_skip(meanings: Meanings, row: list[Cell], key: str, figures: list[int]) -> str | None:
    texts = [text_of(cell) for cell in row]
    filled = [text for text in texts if text]
    if not filled:
        return "empty"
    if key == meanings.columns[meanings.kind.subject].text:
        first = [header.text for header in meanings.headers]
        if any(text != header for text, header in zip_longest(texts, first, fillvalue="")):
            raise Unreadable(Message("rows.second_table", headers=excerpt(" | ".join(filled))))
        return "repeated_header"
    of_rings = meanings.kind.subject in ("ring_id", "trajectory_id")
    label = key or filled[0]
    total = pattern("total_key") if of_rings else pattern("total_label")
    if (
        total.fullmatch(label)
        or pattern("subtotal").match(label)
        or _totals_only_some(meanings, label, texts)
    ):
        return "totals"
    values = [row[at] for at in figures if at < len(row) and texts[at]]
    if pattern("remark").match(label) and (of_rings or not values):
        return "footnote"
    if not figures and ring_ids.is_numbered(label) and not key:
        # In a table without figures, such as one of areas, a place by itself is a row that lacks its subject.
        return None
    if len(filled) == 1 and (not values or numbers.read(values[0]).form == "invalid"):
        return "heading"
    lacks_its_figures = figures and not values
    if lacks_its_figures and (not key or " " in key):
        return "heading"
    return None


def _totals_only_some(meanings: Meanings, label: str, texts: list[str]) -> bool:
    """Returns whether a row is called a total, in any words, and lacks what each row of this kind needs."""
    if not pattern("total_key").fullmatch(label):
        return False
    filled = [
        name for name, own in meanings.columns.items() if own.position < len(texts) and texts[own.position]
    ]
    given = meanings.kind.given_by(filled)
    return any(not given.intersection(names) for names in meanings.kind.needs)


def _texts_in(table: Table, entry: Skipped, meanings: Meanings, kept: list[int]) -> list[SideText]:
    is_amid = bool(kept) and kept[0] < entry.number < kept[-1]
    if entry.number <= table.header_row:
        where = Message("texts.title")
    elif entry.reason == "description":
        where = Message("texts.description")
    elif entry.reason == "totals":
        where = Message("texts.totals")
    elif kept and entry.number < kept[-1]:
        where = Message("texts.heading")
    else:
        where = Message("texts.footnote")
    texts = [text for text in map(text_of, entry.cells) if text]
    side = SideText(
        " ".join(texts), where, option("ignore-row", entry.number), entry.number, of_all_rows=not is_amid
    )
    if entry.reason == "repeated_header":
        return []
    if entry.reason == "totals":
        words = [
            text for text in texts if not (numbers.is_figure(text) or pattern("total_label").fullmatch(text))
        ]
        return [side._replace(text=text, only_quoted=True) for text in words]
    if entry.reason == "description":
        figures = {header.position for header in meanings.figure_columns.values()}
        return [
            side._replace(
                text=f"{text_of(cell_at(table.rows[table.header_row], at))}: {text_of(cell)}",
                loose=True,
                only_quoted=at not in figures,
            )
            for at, cell in enumerate(entry.cells)
            if text_of(cell)
        ]
    return [side._replace(is_dismissed=entry.reason == "as_asked")]


def _about_a_skipped_row(table: Table, meanings: Meanings, entry: Skipped, found: Findings) -> None:
    key, positions = _positions(meanings)
    if entry.reason in ("as_asked", "repeated_header", "description"):
        return
    cells = [cell_at(entry.cells, position) for position in positions]
    figures = [cell for cell in cells if numbers.is_figure(cell)]
    text = excerpt(entry.text)
    if entry.reason == "title":
        if figures and ring_ids.is_numbered(text_of(cell_at(entry.cells, key))):
            cause = Message("rows.above_the_header")
            found.ask_of_row(entry.number, cause, skip_row(entry.number))
        return
    is_a_source = pattern("source_or_date").match(entry.text) or entry.text.lower().startswith("versi")
    has_only_its_date = is_a_source and len(figures) == 1 and numbers.read(figures[0]).value(None, 0) >= 1
    if entry.reason != "totals" and figures and not has_only_its_date:
        cause = Message("rows.has_figures", text=text)
        found.ask_of_row(entry.number, cause, *keep_or_skip(entry.number))
    if pattern("void").search(entry.text):
        cause = Message("rows.may_void", text=text)
        found.ask_of_row(entry.number, cause, skip_row(entry.number, Message("rows.once_settled")))


def _about_headings(
    table: Table, meanings: Meanings, skipped: list[Skipped], kept: list[int], found: Findings
) -> None:
    """Asks about a heading such as "Na versterking" that has rows of one ring on both sides.

    Those rows are alternatives, and must not be added up.
    """
    key, _ = _positions(meanings)

    def subject_in(number: int) -> Cell:
        return cell_at(table.rows[number - 1], key)

    for heading in skipped if meanings.kind.adds_up_rows else ():
        if heading.reason != "heading" or not pattern("qualifying").search(units.lowered(heading.text)):
            continue
        before = {subject_in(number) for number in kept if number < heading.number}
        if again := [number for number in kept if number > heading.number and subject_in(number) in before]:
            without_those = [option("ignore-row", number) for number in [heading.number, *again]]
            found.ask_of_row(
                heading.number,
                Message("rows.heading_splits", text=excerpt(heading.text)),
                Choice(Message("rows.without_those"), *without_those),
                skip_row(heading.number, Message("texts.belong_together")),
            )


def _as_filtered(table: Table, kept: list[int], found: Findings) -> list[int]:
    def text_in(number: int, position: int) -> str:
        return text_of(cell_at(table.rows[number - 1], position)).casefold()

    wanted: dict[int, set[str]] = {}
    for header, value in table.answered("only"):
        wanted.setdefault(header.position, set()).add(value.casefold())
    for position, values in wanted.items():
        name = table.headers[position].text
        count = len(kept)
        kept = [number for number in kept if text_in(number, position) in values]
        if not kept:
            raise Unreadable(Message("rows.none_has", values=", ".join(sorted(values)), name=name))
        found.note(Message("rows.only", count=count - len(kept), name=name))
    for header, value in table.answered("without"):
        matches = re.compile(".*".join(map(re.escape, value.casefold().split("*")))).fullmatch
        count = len(kept)
        kept = [number for number in kept if not matches(text_in(number, header.position))]
        found.note(Message("rows.without", count=count - len(kept), value=value, header=header.name))
    return kept


def _without_hidden(table: Table, meanings: Meanings, kept: list[int], found: Findings) -> list[int]:
    marks = table.sheet.marks
    answer = table.answers.hidden_rows
    used = {header.position for header in meanings.columns.values()}
    unseen = {row + 1 for row in marks.hidden_rows} | {row + 1 for row, at in marks.struck if at in used}
    doubtful = sorted(unseen.intersection(kept) - table.kept_rows)
    if not doubtful:
        return kept
    what = Message("rows.hidden", rows=rows_in_words(doubtful))
    if answer is None:
        skip = Choice(Message("rows.leave_them_out"), option("hidden-rows", "skip"))
        count = Choice(Message("rows.they_count"), option("hidden-rows", "count"))
        found.ask_of_row(doubtful[0], what, skip, count)
    if answer == "skip":
        found.note(Message("rows.left_out_as_asked", what=what))
        return sorted(set(kept) - set(doubtful))
    found.note(Message("rows.counted_as_asked", what=what))
    return kept


def notes_on(skipped: list[Skipped]) -> list[Finding]:
    """Returns notes on the skipped rows that could have been data. The reading quotes the others."""
    with_figures = [entry for entry in skipped if entry.reason in ("totals", "as_asked", "repeated_header")]
    notes = [
        Message(
            "rows.skipped",
            number=entry.number,
            reason=Message(f"skipped.{entry.reason}"),
            text=excerpt(entry.text),
        )
        for entry in with_figures[:_NOTES_SHOWN]
    ]
    if rest := with_figures[_NOTES_SHOWN:]:
        notes.append(
            Message("rows.skipped_more", count=len(rest), rows=", ".join(str(entry.number) for entry in rest))
        )
    return list(map(note, notes))
