"""Which rows under the header are data. A row that is left out is harmless, or a question."""

import re
from itertools import zip_longest
from typing import NamedTuple

import numpy as np
import pandas as pd

from dijkring import ring_ids
from dijkring.errors import Choice, excerpt
from dijkring.intake import numbers, units, wording
from dijkring.intake.headers import Header
from dijkring.intake.layout import SideText
from dijkring.intake.remarks import FileRemarks, keep_or_skip, rows_in_words
from dijkring.intake.sheet import Cell, Garbled, Unreadable, text_of

_TOTAL_WORD = r"(?:sub|eind|grand )?(?:tota(?:al|len|ls?)|som|sum)"
_TOTAL_KEY = re.compile(rf"{_TOTAL_WORD}\b.*|.*\b(?:totaal|total)|gemiddeld(?:e)?|average", re.IGNORECASE)
TOTAL_LABEL = re.compile(rf"{_TOTAL_WORD}(?: (?:(?:dijk)?ring ?)?\d+\w?)?:?", re.IGNORECASE)
_REMARK = re.compile(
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


def _at(row: list[Cell], position: int) -> Cell:
    return row[position] if position < len(row) else ""


def rows_named(rows: list[list[Cell]], answers: list[str]) -> set[int]:
    """The numbers of the rows that answers mean: by number, or by the text of one of their cells."""
    texts = {text_of(answer).casefold() for answer in answers if not answer.isdecimal()}
    by_text = (n for n, row in enumerate(rows, 1) if any(text_of(cell).casefold() in texts for cell in row))
    return {int(answer) for answer in answers if answer.isdecimal()} | set(by_text if texts else ())


def supply_ring(remarks: FileRemarks) -> None:
    """For a file without a ring column: the ring from the answers, or else from its title or headings."""
    layout, rows, given = remarks.layout, remarks.layout.sheet.rows, remarks.answers.ring
    if "ring_id" not in remarks.kind.columns or "ring_id" in remarks.columns:
        if given:
            raise Unreadable("--ring is for a file without a ring column, about one ring")
        return
    titles = [layout.sheet.name, *(" ".join(map(text_of, row)) for row in rows[: layout.header_row])]
    current = set().union(*map(ring_ids.mentioned, titles))
    position, figures, rings = max(map(len, rows)), [h.position for h in remarks.figure_headers], {}
    for index in range(layout.first_data_row, len(rows)):
        filled = [text for text in map(text_of, rows[index]) if text]
        if (
            len(filled) > 1
            and any(text_of(_at(rows[index], at)) for at in figures)
            and not _REMARK.match(filled[0])
        ):
            rings[index] = {ring_ids.ring_id(given.strip())} if given else current
        elif len(filled) == 1 and not _REMARK.match(filled[0]):
            current = ring_ids.mentioned(filled[0]) or current
    if not rings or any(len(found) != 1 for found in rings.values()):
        return
    if remarks.kind.columns["ring_id"].optional and "ring_id" in remarks.kind.key and not given:
        remarks.ask_of_row(None, "the title names a ring, but rows without one apply to every ring",
            Choice("if it is all about that ring", f"--ring {min(current)}"))  # fmt: skip
    for index, (ring,) in rings.items():
        rows[index] = [*rows[index], *[""] * (position - len(rows[index])), ring]
    remarks.columns["ring_id"] = Header(position, "ring_id", "ring_id", handle="ring_id")
    if not given:
        remarks.note(
            f"the ring is taken from the title or headings: {', '.join(sorted(set().union(*rings.values())))}"
        )


def select_data(remarks: FileRemarks) -> list[Skipped]:
    """Fills `remarks.cells`, and returns the totals rows, which are still to be checked."""
    layout, rows, start = remarks.layout, remarks.layout.sheet.rows, remarks.layout.first_data_row
    key, figures = (
        remarks.columns[remarks.kind.subject],
        [header.position for header in remarks.figure_headers],
    )
    for (top, left), (bottom, right) in layout.sheet.merged:
        if left == right == key.position and top >= start:
            for row in rows[top + 1 : bottom + 1]:
                row[left] = rows[top][left]
    dismissed = rows_named(rows, remarks.answers.ignore_row)
    skipped = [
        Skipped(n, "as asked" if n in dismissed else "title", row)
        for n, row in enumerate(rows[: layout.header_row], 1)
    ]
    is_ring: dict[Cell, bool] = {}
    kept = []
    for number, row in enumerate(rows[start:], start + 1):
        cell = _at(row, key.position)
        if cell not in is_ring:
            is_ring[cell] = isinstance(cell, Garbled) or ring_ids.is_numbered(text_of(cell))
        if number in dismissed:
            skipped.append(Skipped(number, "as asked", row))
        elif number in remarks.kept_rows or (is_ring[cell] and not _is_ring_heading(cell, row)):
            kept.append(number)
        elif not kept and _describes_columns(row, figures):
            skipped.append(Skipped(number, "description", row))
        elif reason := _reason_to_skip(remarks, row, text_of(cell), key.text, figures):
            skipped.append(Skipped(number, reason, row))
        else:
            kept.append(number)
    skipped = [entry for entry in skipped if entry.text]
    for entry in skipped:
        _account_for(remarks, entry, key, figures, is_amid=bool(kept) and kept[0] < entry.number < kept[-1])
    _doubt_headings(remarks, [entry for entry in skipped if entry.reason == "heading or footnote"], kept, key)
    note_skipped(remarks, skipped)
    kept = _without_hidden(remarks, _as_filtered(remarks, kept))
    body = [rows[number - 1] for number in kept]
    width = max(max(map(len, body), default=0), len(layout.headers))
    padded = [row if len(row) == width else row + [""] * (width - len(row)) for row in body]
    remarks.cells = pd.DataFrame(padded, np.array(kept, dtype=int), range(width), dtype=object)
    for header in {header for name in remarks.answers.fill_down for header in layout.headers_named(name)}:
        column = remarks.cells[header.position]
        remarks.cells[header.position] = column.mask(column.map(text_of) == "").ffill().fillna("")
    return [entry for entry in skipped if entry.reason == "totals"]


def _describes_columns(row: list[Cell], figures: list[int]) -> bool:
    """As the rows under the header of an LDO workbook do: words in a long row, and no figure that is used."""
    worded = sum(isinstance(cell, str) and bool(re.search(r"[^\W\d]{3}", cell)) for cell in row)
    return worded > max(3, len(row) / 2) and not any(numbers.is_figure(_at(row, at)) for at in figures)


def _is_ring_heading(cell: Cell, row: list[Cell]) -> bool:
    return isinstance(cell, str) and cell[:1].isalpha() and sum(bool(text_of(other)) for other in row) == 1


def _reason_to_skip(
    remarks: FileRemarks, row: list[Cell], key: str, key_header: str, figures: list[int]
) -> str | None:
    texts = [text_of(cell) for cell in row]
    filled = [text for text in texts if text]
    if not filled:
        return "empty"
    if key == key_header:
        first = [header.text for header in remarks.layout.headers]
        if any(text != header for text, header in zip_longest(texts, first, fillvalue="")):
            raise Unreadable(
                f"a second table starts under other headers ({excerpt(' | '.join(filled))}); deliver it apart"
            )
        return "repeated header"
    of_rings = remarks.kind.subject in ("ring_id", "trajectory_id")
    if (_TOTAL_KEY if of_rings else TOTAL_LABEL).fullmatch(key or filled[0]):
        return "totals"
    values = [row[at] for at in figures if at < len(row) and texts[at]]
    if _REMARK.match(key or filled[0]) and (of_rings or not values):
        return "footnote"
    if len(filled) == 1 and not (values and numbers.read(values[0]).form != "invalid"):
        return "heading or footnote"
    if not values and figures and (not key or " " in key):
        return "heading or footnote"
    return None


def _account_for(
    remarks: FileRemarks, entry: Skipped, key: Header, figures: list[int], is_amid: bool
) -> None:
    if entry.reason == "description":
        for header in remarks.figure_headers:
            text, dismissal = (
                f"{header.text}: {text_of(_at(entry.cells, header.position))}",
                f"--ignore-row {entry.number}",
            )
            remarks.layout.side_texts.append(
                SideText(text, "its description", dismissal, entry.number, True, loose=True)
            )
    if entry.reason in ("as asked", "repeated header", "description"):
        return
    found = [text_of(cell) for at in figures if numbers.is_figure(cell := _at(entry.cells, at))]
    is_dated_source = wording.SOURCE_OR_DATE.match(entry.text) or entry.text.lower().startswith("versi")
    if entry.reason == "title":
        if found and ring_ids.is_numbered(text_of(_at(entry.cells, key.position))):
            cause = "this row has figures, but stands above the header; move it down if it counts"
            remarks.ask_of_row(entry.number, cause, keep_or_skip(entry.number)[0])
    elif (
        entry.reason != "totals"
        and found
        and not (is_dated_source and len(found) == 1 and float(numbers.read(found[0]).value(None, 0)) >= 1)
    ):
        cause = f"this looks like a {entry.reason}, but has figures in columns that are used"
        remarks.ask_of_row(entry.number, f"{cause}: {excerpt(entry.text)}", *keep_or_skip(entry.number))
    dismissal, words = f"--ignore-row {entry.number}", " ".join(filter(None, map(text_of, entry.cells)))
    if wording.VOID.search(words) and entry.reason != "title":
        cause = "this may mean that some rows do not count; leave those out with --ignore-row"
        remarks.ask_of_row(
            entry.number, f"{cause}: {excerpt(entry.text)}", Choice("once that is settled", dismissal)
        )
    if entry.reason != "totals":
        place = "the title" if entry.reason == "title" else "a heading" if is_amid else "a footnote"
        remarks.layout.side_texts.append(SideText(words, place, dismissal, entry.number, not is_amid))


def _doubt_headings(remarks: FileRemarks, headings: list[Skipped], kept: list[int], key: Header) -> None:
    """Rows of one ring on both sides of "Na versterking" are alternatives, and must not be added up."""
    rows = remarks.layout.sheet.rows
    for heading in headings if remarks.kind.subject == "ring_id" and len(remarks.kind.key) > 1 else ():
        if wording.QUALIFYING.search(units.lowered(heading.text)):
            before = {_at(rows[number - 1], key.position) for number in kept if number < heading.number}
            again = [n for n in kept if n > heading.number and _at(rows[n - 1], key.position) in before]
            if again:
                own = f"--ignore-row {heading.number}"
                remarks.ask_of_row(
                    heading.number,
                    f"this heading splits a ring's rows into groups, which would be taken together: "
                    f"{excerpt(heading.text)}",
                    Choice(
                        "to leave out the rows under it",
                        " ".join([own, *(f"--ignore-row {n}" for n in again)]),
                    ),
                    Choice("if they do belong together", own),
                )


def _as_filtered(remarks: FileRemarks, kept: list[int]) -> list[int]:
    wanted: dict[Header, set[str]] = {}
    for header, value in remarks.layout.answered("only"):
        wanted.setdefault(header, set()).add(value.casefold())
    for header, values in wanted.items():
        rows, count = remarks.layout.sheet.rows, len(kept)
        kept = [n for n in kept if text_of(_at(rows[n - 1], header.position)).casefold() in values]
        if not kept:
            raise Unreadable(f"--only: no row has {' or '.join(sorted(values))} in column '{header.text}'")
        remarks.note(f"left out {count - len(kept)} rows with another '{header.text}', as asked")
    return kept


def _without_hidden(remarks: FileRemarks, kept: list[int]) -> list[int]:
    marks, answer = remarks.layout.sheet.marks, remarks.answers.hidden_rows
    used = {header.position for header in remarks.columns.values()}
    unseen = {row + 1 for row in marks.hidden_rows} | {row + 1 for row, at in marks.struck if at in used}
    doubtful = sorted(unseen.intersection(kept) - remarks.kept_rows)
    if not doubtful:
        return kept
    what = f"hidden, filtered out or struck through: {rows_in_words(doubtful)}"
    if answer is None:
        choices = (
            Choice("to leave them out", "--hidden-rows skip"),
            Choice("if they count", "--hidden-rows count"),
        )
        remarks.ask_of_row(doubtful[0], what, *choices)
    remarks.note(f"{what}; {'counted' if answer == 'count' else 'left out'}, as asked")
    return sorted(set(kept) - set(doubtful)) if answer == "skip" else kept


def note_skipped(remarks: FileRemarks, skipped: list[Skipped]) -> None:
    for entry in skipped[:_NOTES_SHOWN]:
        remarks.note(f"skipped row {entry.number} ({entry.reason}): {excerpt(entry.text)}")
    if rest := skipped[_NOTES_SHOWN:]:
        remarks.note(f"skipped {len(rest)} more such rows: {', '.join(str(entry.number) for entry in rest)}")
