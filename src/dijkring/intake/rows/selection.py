"""Which rows under the header are data. A row that is left out is harmless, or a question."""

import re
from itertools import zip_longest
from typing import NamedTuple

import numpy as np
import pandas as pd

from dijkring.findings import Choice, Finding, note
from dijkring.intake.cells import numbers
from dijkring.intake.cells.sheet import Cell, Garbled, Unreadable, padded, text_of
from dijkring.intake.findings import Findings, keep_or_skip, rows_in_words, skip_row
from dijkring.intake.locating.table import SideText, Table, cell_at
from dijkring.intake.meanings.assignment import Meanings
from dijkring.intake.words import units, wording
from dijkring.messages import excerpt
from dijkring.registers import ring_ids

# How a footnote starts, as "*", "1) " and "Bron:".
REMARK = re.compile(
    r"[#*¹²³†]|\(?\d\) |(?:bron(?:nen)?|sources?|noot|notes?|n\.?b|opm\w*|toelichting|versie|version"
    r"|(?:peil)?datum|date|stand)\b",
    re.IGNORECASE,
)
_NOTES_SHOWN = 20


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


def select_data(table: Table, meanings: Meanings) -> tuple[Data, Findings]:
    kept, skipped = _sorted_out(table, meanings)
    found = table.findings()
    side_texts: list[SideText] = []
    for entry in skipped:
        is_amid = bool(kept) and kept[0] < entry.number < kept[-1]
        side_texts += _texts_in(entry, meanings, is_amid)
        found += _about_a_skipped_row(table, meanings, entry)
    found += _about_headings(table, meanings, skipped, kept)
    found.notes += notes_on(skipped)
    kept, about_filters = _as_filtered(table, kept)
    kept, about_hidden = _without_hidden(table, meanings, kept)
    if not kept:
        raise Unreadable(f"the header in row {table.header_row + 1} has no rows of data under it")
    if len(kept) > meanings.kind.most_rows:
        size = f"{len(kept):,} rows of {meanings.kind.name}"
        raise Unreadable(f"it has {size}; the limit is {meanings.kind.most_rows:,}")
    totals = [entry for entry in skipped if entry.reason == "totals"]
    return Data(_cells(table, kept), totals, side_texts), found + about_filters + about_hidden


def _positions(meanings: Meanings) -> tuple[int, list[int]]:
    """That of the subject, and those of the figures."""
    figures = [header.position for header in meanings.figure_columns.values()]
    return meanings.columns[meanings.kind.subject].position, figures


def _sorted_out(table: Table, meanings: Meanings) -> tuple[list[int], list[Skipped]]:
    """The numbers of the rows of data, and the other rows that are not empty."""
    key, figures = _positions(meanings)
    dismissed = table.rows_named(table.answers.ignore_row)
    skipped = [
        Skipped(number, "as asked" if number in dismissed else "title", row)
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
            skipped.append(Skipped(number, "as asked", row))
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
    """As the rows under the header of an LDO workbook do: words in a long row, and no figure that is used."""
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
            raise Unreadable(
                f"a second table starts under other headers ({excerpt(' | '.join(filled))}); deliver it apart"
            )
        return "repeated header"
    of_rings = meanings.kind.subject in ("ring_id", "trajectory_id")
    label = key or filled[0]
    total = wording.TOTAL_KEY if of_rings else wording.TOTAL_LABEL
    if total.fullmatch(label):
        return "totals"
    values = [row[at] for at in figures if at < len(row) and texts[at]]
    if REMARK.match(label) and (of_rings or not values):
        return "footnote"
    if len(filled) == 1 and (not values or numbers.read(values[0]).form == "invalid"):
        return "heading or footnote"
    lacks_its_figures = figures and not values
    if lacks_its_figures and (not key or " " in key):
        return "heading or footnote"
    return None


def _texts_in(entry: Skipped, meanings: Meanings, is_amid: bool) -> list[SideText]:
    dismissal = f"--ignore-row {entry.number}"
    if entry.reason in ("as asked", "repeated header", "totals"):
        return []
    if entry.reason == "description":
        texts = [
            f"{header.text}: {text_of(cell_at(entry.cells, header.position))}"
            for header in meanings.figure_columns.values()
        ]
        return [
            SideText(text, "its description", dismissal, entry.number, of_all_rows=True, loose=True)
            for text in texts
        ]
    if entry.reason == "title":
        place = "the title"
    elif is_amid:
        place = "a heading"
    else:
        place = "a footnote"
    words = " ".join(filter(None, map(text_of, entry.cells)))
    return [SideText(words, place, dismissal, entry.number, of_all_rows=not is_amid)]


def _about_a_skipped_row(table: Table, meanings: Meanings, entry: Skipped) -> Findings:
    found = table.findings()
    key, positions = _positions(meanings)
    if entry.reason in ("as asked", "repeated header", "description"):
        return found
    cells = [cell_at(entry.cells, position) for position in positions]
    figures = [cell for cell in cells if numbers.is_figure(cell)]
    if entry.reason == "title":
        if figures and ring_ids.is_numbered(text_of(cell_at(entry.cells, key))):
            cause = "this row has figures, but stands above the header; move it down if it counts"
            found.ask_of_row(entry.number, cause, skip_row(entry.number))
        return found
    is_a_source = wording.SOURCE_OR_DATE.match(entry.text) or entry.text.lower().startswith("versi")
    has_only_its_date = is_a_source and len(figures) == 1 and numbers.read(figures[0]).value(None, 0) >= 1
    if entry.reason != "totals" and figures and not has_only_its_date:
        cause = f"this looks like a {entry.reason}, but has figures in columns that are used"
        found.ask_of_row(entry.number, f"{cause}: {excerpt(entry.text)}", *keep_or_skip(entry.number))
    if wording.VOID.search(entry.text):
        cause = "this may mean that some rows do not count; leave those out with --ignore-row"
        settled = skip_row(entry.number, "once that is settled")
        found.ask_of_row(entry.number, f"{cause}: {excerpt(entry.text)}", settled)
    return found


def _about_headings(table: Table, meanings: Meanings, skipped: list[Skipped], kept: list[int]) -> Findings:
    """Rows of one ring on both sides of "Na versterking" are alternatives, and must not be added up."""
    found = table.findings()
    if not meanings.kind.adds_up_rows:
        return found
    key, _ = _positions(meanings)

    def subject_in(number: int) -> Cell:
        return cell_at(table.rows[number - 1], key)

    for heading in skipped:
        if heading.reason != "heading or footnote":
            continue
        if not wording.QUALIFYING.search(units.lowered(heading.text)):
            continue
        before = {subject_in(number) for number in kept if number < heading.number}
        again = [number for number in kept if number > heading.number and subject_in(number) in before]
        if again:
            without_those = " ".join(f"--ignore-row {number}" for number in [heading.number, *again])
            cause = "this heading splits a ring's rows into groups, which would be taken together"
            found.ask_of_row(
                heading.number,
                f"{cause}: {excerpt(heading.text)}",
                Choice("to leave out the rows under it", without_those),
                skip_row(heading.number, "if they do belong together"),
            )
    return found


def _as_filtered(table: Table, kept: list[int]) -> tuple[list[int], Findings]:
    found = table.findings()
    wanted: dict[int, set[str]] = {}
    for header, value in table.answered("only"):
        wanted.setdefault(header.position, set()).add(value.casefold())
    for position, values in wanted.items():
        name = table.headers[position].text
        count = len(kept)
        kept = [n for n in kept if text_of(cell_at(table.rows[n - 1], position)).casefold() in values]
        if not kept:
            raise Unreadable(f"--only: no row has {' or '.join(sorted(values))} in column '{name}'")
        found.note(f"left out {count - len(kept)} rows with another '{name}', as asked")
    return kept, found


def _without_hidden(table: Table, meanings: Meanings, kept: list[int]) -> tuple[list[int], Findings]:
    found = table.findings()
    marks = table.sheet.marks
    answer = table.answers.hidden_rows
    used = {header.position for header in meanings.columns.values()}
    unseen = {row + 1 for row in marks.hidden_rows} | {row + 1 for row, at in marks.struck if at in used}
    doubtful = sorted(unseen.intersection(kept) - table.kept_rows)
    if not doubtful:
        return kept, found
    what = f"hidden, filtered out or struck through: {rows_in_words(doubtful)}"
    if answer is None:
        choices = (
            Choice("to leave them out", "--hidden-rows skip"),
            Choice("if they count", "--hidden-rows count"),
        )
        found.ask_of_row(doubtful[0], what, *choices)
    found.note(f"{what}; {'counted' if answer == 'count' else 'left out'}, as asked")
    if answer == "skip":
        kept = sorted(set(kept) - set(doubtful))
    return kept, found


def notes_on(skipped: list[Skipped]) -> list[Finding]:
    shown = skipped[:_NOTES_SHOWN]
    notes = [f"skipped row {entry.number} ({entry.reason}): {excerpt(entry.text)}" for entry in shown]
    if rest := skipped[_NOTES_SHOWN:]:
        notes.append(f"skipped {len(rest)} more such rows: {', '.join(str(entry.number) for entry in rest)}")
    return list(map(note, notes))
