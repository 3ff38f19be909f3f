"""Which rows under the header are data, and what a ring id is."""

import re
from itertools import zip_longest

import numpy as np
import pandas as pd

from dijkring.intake import numbers
from dijkring.intake.layout import Layout
from dijkring.intake.sheet import Cell, Garbled, Unreadable, text_of

_NUMBERED_RING = re.compile(
    r"(?:(?:dijk|dike |dyke )?ring(?:gebied)?|(?:dijk|norm)?traject|dr)?\.? ?(?:nr\.? ?)?"
    r"0*(\d+)(?:[.,]0{1,2})?(?:[ -]?([a-z]))?(?: ?[-–] ?0*(\d+))?",
    re.IGNORECASE,
)
_TOTAL_WORD = r"(?:sub|eind|grand )?(?:tota(?:al|len|ls?)|som|sum)"
_TOTAL_KEY = re.compile(rf"{_TOTAL_WORD}\b.*|.*\b(?:totaal|total)|gemiddeld(?:e)?|average", re.IGNORECASE)
TOTAL_LABEL = re.compile(rf"{_TOTAL_WORD}(?: (?:(?:dijk)?ring ?)?\d+\w?)?:?", re.IGNORECASE)
_REMARK = re.compile(
    r"[#*¹²³†]|\(?\d\) |(?:bron(?:nen)?|sources?|noot|notes?|n\.?b|opm\w*|toelichting)\b", re.IGNORECASE
)
_NOTES_SHOWN = 20


def ring_id(text: str) -> str:
    """17, 17.0, 017 and "Dijkring 17" are ring 17, and 13A is 13a. Any other id stays as it is."""
    if numbered := _NUMBERED_RING.fullmatch(text):
        number, letter, part = numbered.groups()
        return number + (letter or "").lower() + (f"-{part}" if part else "")
    return text


def data_rows(layout: Layout) -> pd.DataFrame:
    """The cells of the data rows, by row number and position. What is skipped goes in the notes."""
    rows, start = layout.sheet.rows, layout.first_data_row
    skipped = [(number, "title", row) for number, row in enumerate(rows[: layout.header_row], 1)]
    specs = layout.kind.columns
    key = layout.columns[layout.kind.subject]
    numeric = [header.position for name, header in layout.columns.items() if not specs[name].is_text]
    for (top, left), (bottom, right) in layout.sheet.merged:
        if left == right == key.position and top >= start:
            for row in rows[top + 1 : bottom + 1]:
                row[left] = rows[top][left]
    is_ring: dict[Cell, bool] = {}
    kept = []
    for index in range(start, len(rows)):
        row = rows[index]
        cell = row[key.position] if key.position < len(row) else ""
        if cell not in is_ring:
            is_ring[cell] = isinstance(cell, Garbled) or bool(_NUMBERED_RING.fullmatch(text_of(cell)))
        if is_ring[cell] and not _is_ring_heading(cell, row):
            kept.append(index)
        elif reason := _reason_to_skip(layout, row, text_of(cell), key.text, numeric):
            skipped.append((index + 1, reason, row))
        else:
            kept.append(index)
    note_skipped(layout, [entry for entry in skipped if any(map(text_of, entry[2]))])
    cells = pd.DataFrame([rows[index] for index in kept], index=np.array(kept, dtype=int) + 1, dtype=object)
    width = max(cells.shape[1], len(rows[layout.header_row]))
    return cells.reindex(columns=range(width)).astype(object).fillna("")


def _is_ring_heading(cell: Cell, row: list[Cell]) -> bool:
    return isinstance(cell, str) and cell[:1].isalpha() and sum(bool(text_of(other)) for other in row) == 1


def _reason_to_skip(
    layout: Layout, row: list[Cell], key: str, key_header: str, numeric: list[int]
) -> str | None:
    texts = [text_of(cell) for cell in row]
    filled = [text for text in texts if text]
    if not filled:
        return "empty"
    if key == key_header:
        first = [text_of(cell) for cell in layout.sheet.rows[layout.header_row]]
        if any(text != header for text, header in zip_longest(texts, first, fillvalue="")):
            raise Unreadable(
                f"a second table starts under other headers ({' | '.join(filled)[:70]}); deliver it apart"
            )
        return "repeated header"
    of_rings = layout.kind.subject == "ring_id"
    total = _TOTAL_KEY if of_rings else TOTAL_LABEL
    if total.fullmatch(key or filled[0]):
        return "totals"
    values = [row[at] for at in numeric if at < len(row) and texts[at]]
    if _REMARK.match(key or filled[0]) and (of_rings or not values):
        return "footnote"
    if len(filled) == 1 and not (values and numbers.read(values[0]).form != "invalid"):
        return "heading or footnote"
    if not values and numeric and (not key or " " in key):
        return "heading or footnote"
    return None


def note_skipped(layout: Layout, skipped: list[tuple[int, str, list[Cell]]]) -> None:
    for number, reason, row in skipped[:_NOTES_SHOWN]:
        layout.notes.append(
            f"skipped row {number} ({reason}): {' | '.join(filter(None, map(text_of, row)))[:70]}"
        )
    if rest := skipped[_NOTES_SHOWN:]:
        layout.notes.append(
            f"skipped {len(rest)} more such rows: {', '.join(str(entry[0]) for entry in rest)}"
        )
