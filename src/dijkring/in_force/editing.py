"""Applies the edits from a workbook of inputs to what is in force.

Each edit changes one row. Rows that were not edited stay as they are, and keep their delivery and source.
"""

from collections.abc import Sequence
from typing import Any, NamedTuple

import pandas as pd

from dijkring.in_force.held import Fields, Gap, Held, HeldCells, HeldRows
from dijkring.in_force.naming import about, subject_in_words
from dijkring.in_force.rules import rules_of
from dijkring.messages import Message, Text
from dijkring.schemas.edits import ADDED, REMOVED, Edit
from dijkring.schemas.kind import Kind, Replaces
from dijkring.schemas.table import filled, typed


class Row(NamedTuple):
    """A row in force."""

    subject: str
    # The filled ones.
    cells: Fields
    # In the file of the last of `sources`, which are the deliveries that it rests on.
    number: int
    sources: tuple[int, ...]


def rows_in_force(held: Held, kind: Kind) -> list[Row]:
    if kind.replaces is not Replaces.CELLS:
        return [row for subject in held.rows[kind.held_as] for row in _rows_of(held, kind, subject)]
    rows = []
    for subject, entry in held.cells[kind.name].items():
        sources = tuple(sorted({entry.delivery_id, *entry.given_by.values()}))
        rows.append(Row(subject, {kind.subject: subject} | entry.fields, entry.row, sources))
    return rows


def count_in_force(held: Held, kind: Kind) -> int:
    if kind.replaces is Replaces.CELLS:
        return len(held.cells[kind.name])
    return sum(len(entry.rows) for entry in held.rows[kind.held_as].values() if entry.kind is kind)


def _rows_of(held: Held, kind: Kind, subject: str) -> list[Row]:
    entry = held.rows[kind.held_as].get(subject)
    if entry is None or entry.kind is not kind:
        return []
    kept = tuple(sorted(set(entry.kept_from.values())))
    records = zip(entry.rows.to_dict("records"), entry.rows.index, entry.sources, strict=True)
    return [Row(subject, filled(cells), number, kept + sources) for cells, number, sources in records]


def identity(kind: Kind, cells: Fields) -> tuple[Any, ...]:
    return tuple(cells.get(name) for name in kind.identifying)


def subjects_of(kind: Kind, rows: Sequence[Fields]) -> list[str]:
    """Returns for each row the subject under which it is held, such as its ring."""
    if rule := rules_of(kind.name).subjects:
        return list(rule(typed(kind.table, rows))) if rows else []
    return [row[kind.subject] for row in rows]


def clear_cells(held: Held, delivery_id: int, kind: Kind, edits: Sequence[Edit]) -> None:
    """Removes the rows and cells that the edits take away, for a kind that is updated cell by cell."""
    in_force = held.cells[kind.name]
    for edit in edits:
        if edit.subject not in in_force:
            continue
        if edit.action == REMOVED:
            del in_force[edit.subject]
        elif None in edit.cells.values():
            old = in_force[edit.subject]
            staying = [name for name in old.fields if edit.cells.get(name, "") is not None]
            fields = {name: old.fields[name] for name in staying}
            given_by = {name: old.given_by[name] for name in staying}
            in_force[edit.subject] = HeldCells(fields, delivery_id, edit.row or 0, given_by)


class _Editor:
    """A working copy of the rows of each subject that edits have touched. A row taken out leaves a None."""

    def __init__(self, held: Held, kind: Kind) -> None:
        self._held = held
        self._kind = kind
        self.rows: dict[str, list[Row | None]] = {}
        self._positions: dict[tuple[Any, ...], list[int]] = {}

    def of(self, subject: str) -> list[Row | None]:
        if subject not in self.rows:
            rows = _rows_of(self._held, self._kind, subject)
            self.rows[subject] = list(rows)
            for position, row in enumerate(rows):
                self._positions.setdefault((subject, *identity(self._kind, row.cells)), []).append(position)
        return self.rows[subject]

    def take_out(self, subject: str, cells: Fields) -> tuple[int, Row] | None:
        """Takes out the row that these cells identify, and returns its index and the row, or None.

        Among several such rows, one that is equal in all cells goes first.
        """
        rows = self.of(subject)
        positions = self._positions.get((subject, *identity(self._kind, cells)), [])
        found = [(position, row) for position in positions if (row := rows[position])]
        if not found:
            return None
        position, row = max(found, key=lambda entry: entry[1].cells == cells)
        positions.remove(position)
        rows[position] = None
        return position, row


def edit_rows(held: Held, delivery_id: int, kind: Kind, edits: Sequence[Edit]) -> list[Text]:
    """Applies edits to the rows in force, and returns the warnings.

    An edit to a row that is no longer there becomes a gap.
    """
    editor = _Editor(held, kind)
    for edit, new_subject in zip(edits, subjects_of(kind, [edit.after for edit in edits]), strict=True):
        if not _apply(editor, delivery_id, kind, edit, new_subject):
            title = {**kind.titles, "en": kind.name}
            cause = Message("in_force.lost_edit", kind=title, row=edit.label)
            gap = Gap(delivery_id, edit.row or 0, kind.subject, cause)
            held.lost_edits[kind.held_as, edit.subject or ""] = gap
    warnings = []
    in_force = held.rows[kind.held_as]
    for subject, with_holes in editor.rows.items():
        old = in_force.get(subject)
        if rows := [row for row in with_holes if row]:
            new = _as_held(kind, rows, delivery_id, old)
            for text in rules_of(kind.name).row_warnings(held, subject, new.rows):
                warnings.append(about(subject_in_words(kind, subject), text))
            in_force[subject] = new
        elif old and old.kind is kind:
            del in_force[subject]
    return warnings


def _apply(editor: _Editor, delivery_id: int, kind: Kind, edit: Edit, new_subject: str) -> bool:
    """Applies one edit, and returns False if what it builds on is not in force."""
    if edit.action == ADDED:
        if edit.subject and not editor.of(edit.subject):
            return False
        if not kind.keys_repeat:
            editor.take_out(new_subject, edit.cells)
        editor.of(new_subject).append(Row(new_subject, edit.after, edit.row or 0, (delivery_id,)))
        return True
    found = editor.take_out(edit.subject or "", edit.before)
    if edit.action == REMOVED or found is None:
        return edit.action == REMOVED
    position, old = found
    keeps_a_figure = any(not kind.columns[name].is_text for name in old.cells.keys() - edit.cells.keys())
    sources = (*old.sources, delivery_id) if keeps_a_figure else (delivery_id,)
    new = Row(new_subject, edit._replace(before=old.cells).after, edit.row or 0, sources)
    if new_subject == old.subject:
        editor.of(new_subject)[position] = new
    else:
        editor.of(new_subject).append(new)
    return True


def _as_held(kind: Kind, rows: list[Row], delivery_id: int, old: HeldRows | None) -> HeldRows:
    table = typed(kind.table, pd.DataFrame([row.cells for row in rows], [row.number for row in rows]))
    if kind.replaces is not Replaces.COLUMNS or old is None:
        return HeldRows(table, kind, delivery_id, row_sources=tuple(row.sources for row in rows))
    was = filled(old.rows.iloc[0])
    unchanged = [
        name for name, value in rows[0].cells.items() if name != kind.subject and value == was.get(name)
    ]
    kept_from = {name: old.kept_from.get(name, old.delivery_id) for name in unchanged}
    return HeldRows(table, kind, delivery_id, kept_from)
