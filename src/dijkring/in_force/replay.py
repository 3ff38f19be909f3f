"""What is in force: the deliveries that were not withdrawn, applied in order."""

from collections.abc import Collection, Container, Iterable, Iterator, Sequence
from typing import NamedTuple

import numpy as np
import pandas as pd

from dijkring.findings import rows_in_words
from dijkring.in_force import editing
from dijkring.in_force.held import Gap, Held, HeldCells, HeldRows
from dijkring.in_force.naming import about, subject_in_words
from dijkring.in_force.rules import rules_of
from dijkring.messages import Joined, Message, Text
from dijkring.schemas.edits import Edit
from dijkring.schemas.kind import Kind, Replaces
from dijkring.schemas.kinds import KINDS
from dijkring.schemas.table import filled
from dijkring.warehouse.store import Stored

# The columns that a delivery's file has. Format 1 did not record them.
FileColumns = Collection[str] | None


_ROWS_NAMED = 30


class Applied(NamedTuple):
    changed: bool
    warnings: list[Text]


class InForce(Held):
    @classmethod
    def of(cls, deliveries: Iterable[Stored]) -> "InForce":
        return cls().with_deliveries(deliveries)

    def with_deliveries(self, deliveries: Iterable[Stored]) -> "InForce":
        """Returns what is in force once these deliveries have been applied too."""
        in_force = self.copy()
        last_applied: dict[str, tuple[int, FileColumns]] = {}
        for delivery_id, name, table, columns, edits, *_ in deliveries:
            kind = KINDS[name]
            if edits is not None:
                in_force.edit(delivery_id, kind, table, edits)
                last_applied.clear()
                continue
            # A file that is sent again every day is stored as one table, and is applied once.
            is_a_repeat = last_applied.get(kind.held_as) == (id(table), columns)
            if not is_a_repeat and in_force.apply(delivery_id, kind, table, columns).changed:
                # One kind can undo another, as sections and a whole probability do.
                last_applied.clear()
            last_applied[kind.held_as] = id(table), columns
        return in_force

    def copy(self) -> "InForce":
        twin = InForce()
        twin.cells = {name: dict(held) for name, held in self.cells.items()}
        twin.rows = {name: dict(held) for name, held in self.rows.items()}
        twin.lost_edits = dict(self.lost_edits)
        return twin

    def gaps(self, new_ids: Container[int] = ()) -> Iterator[Gap]:
        yield from self.lost_edits.values()
        for kind in KINDS.values():
            yield from rules_of(kind.name).gaps(self, new_ids)
            if kind.replaces is Replaces.COLUMNS:
                yield from _GapsInRows(kind, list(self.rows[kind.name].values())).found

    def apply(self, delivery_id: int, kind: Kind, table: pd.DataFrame, columns: FileColumns) -> Applied:
        if kind.replaces is not Replaces.CELLS:
            return self._replace_rows(delivery_id, kind, table, columns)
        own_cells = table.drop(columns=list(kind.passed_on))
        changed, warnings = self._update_cells(delivery_id, kind, own_cells, is_format_1=columns is None)
        for other, rows in rules_of(kind.name).passes_on(self, table):
            also = self.apply(delivery_id, KINDS[other], rows, columns)
            changed, warnings = changed or also.changed, warnings + also.warnings
        return Applied(changed, warnings)

    def edit(self, delivery_id: int, kind: Kind, table: pd.DataFrame, edits: Sequence[Edit]) -> Applied:
        """Applies a delivery of edits, and returns its effect.

        For a kind that is updated cell by cell, `table` has the cells that the edits fill.
        """
        if kind.replaces is not Replaces.CELLS:
            rules_of(kind.name).displace(self, table)
            return Applied(bool(edits), editing.edit_rows(self, delivery_id, kind, edits))
        editing.clear_cells(self, delivery_id, kind, edits)
        return Applied(bool(edits), self.apply(delivery_id, kind, table, list(table)).warnings)

    def _replace_rows(
        self, delivery_id: int, kind: Kind, table: pd.DataFrame, columns: FileColumns
    ) -> Applied:
        rules = rules_of(kind.name)
        in_force = self.rows[kind.held_as]
        changed = self._drop_outdated(kind, table) | rules.displace(self, table)
        warnings = []
        columns_to_keep = []
        if kind.replaces is Replaces.COLUMNS and columns is not None:  # Format 1 replaced every column.
            columns_to_keep = [name for name in table if name not in columns]
        subjects = rules.subjects(table) if rules.subjects else kind.subject
        for subject, rows in table.groupby(subjects, sort=False):
            self.lost_edits.pop((kind.held_as, subject), None)
            old = in_force.get(subject)
            new = HeldRows(rows, kind, delivery_id)
            if old:
                new = rules.merge_rows(old, new)
            if old and columns_to_keep:
                new = _with_columns_kept(new, old, columns_to_keep)
            if old is None or not _same_rows(old.rows, new.rows):
                changed = True
                for text in rules.row_warnings(self, subject, new.rows):
                    warnings.append(about(subject_in_words(kind, subject), text))
                in_force[subject] = new
        return Applied(changed, warnings)

    def _drop_outdated(self, kind: Kind, table: pd.DataFrame) -> bool:
        """Drops the rows in force that this table makes outdated, and returns whether there were any."""
        in_force = self.rows[kind.held_as]
        outdated = list(rules_of(kind.name).outdated(in_force, table))
        for subject, stays in outdated:
            old = in_force.pop(subject)
            if any(stays):
                in_force[subject] = old.only(stays)
        return bool(outdated)

    def _update_cells(self, delivery_id: int, kind: Kind, table: pd.DataFrame, is_format_1: bool) -> Applied:
        rules = rules_of(kind.name)
        merge = rules.merge
        if is_format_1 and rules.merge_in_format_1:
            merge = rules.merge_in_format_1
        changed = False
        warnings: list[tuple[Text, Text]] = []
        for row, record in zip(table.index, table.to_dict("records"), strict=True):
            subject = record.pop(kind.subject)
            given = filled(record)
            for text in rules.cell_warnings(self, subject, given):
                where = Joined([rows_in_words((row,)), subject_in_words(kind, subject)])
                warnings.append((where, text))
            old = self.cells[kind.name].get(subject)
            fields = merge(old.fields if old else {}, given)
            if old is None or fields != old.fields:
                changed = True
                given_by = {
                    name: old.given_by[name] if old and name not in given else delivery_id for name in fields
                }
                self.cells[kind.name][subject] = HeldCells(fields, delivery_id, row, given_by)
        return Applied(changed, _each_cause_once(warnings))


def _each_cause_once(warnings: list[tuple[Text, Text]]) -> list[Text]:
    """Returns one warning for each cause, which also names the other rows that have that cause.

    Warnings have the same cause if they differ only in their row and figures.
    """
    by_cause: dict[object, list[tuple[Text, Text]]] = {}
    for where, text in warnings:
        cause: object = text
        if isinstance(text, Message):
            cause = text.code, tuple(fact for fact in text.facts.values() if not isinstance(fact, float))
        by_cause.setdefault(cause, []).append((where, text))
    joined = []
    for (where, text), *others in by_cause.values():
        first = about(where, text)
        other_rows = Joined([own for own, _ in others[:_ROWS_NAMED]], "; ")
        if len(others) > _ROWS_NAMED:
            other_rows = Joined(
                [Message("general.and_more", first=other_rows, count=len(others) - _ROWS_NAMED)]
            )
        joined.append(Message("in_force.likewise", first=first, places=other_rows) if others else first)
    return joined


def _with_columns_kept(new: HeldRows, old: HeldRows, names: list[str]) -> HeldRows:
    kept = old.rows[names].set_axis(new.rows.index).dropna(axis=1)
    kept_from = {name: old.kept_from.get(name, old.delivery_id) for name in kept}
    return new._replace(rows=new.rows.assign(**kept), kept_from=kept_from)


class _GapsInRows:
    """A check of rows that were put together from several deliveries, which blames the last one."""

    def __init__(self, kind: Kind, held: list[HeldRows]) -> None:
        self._held = held
        self.found: list[Gap] = []
        if held:
            table = pd.concat([entry.rows for entry in held], ignore_index=True)
            cause = Message("in_force.new_row_incomplete")
            for name, spec in kind.columns.items():
                if not spec.optional:
                    self.refuse_where(table[name].isna(), name, cause)
            rules_of(kind.name).check_whole_rows(self, table)

    def refuse_where(self, wrong: pd.Series, column: str, cause: Text) -> None:
        for index in wrong.index[wrong.to_numpy(dtype=bool, na_value=False)]:
            entry = self._held[index]
            self.found.append(Gap(entry.delivery_id, entry.rows.index[0], column, cause))


def _same_rows(old: pd.DataFrame, new: pd.DataFrame) -> bool:
    """Returns whether two tables have the same rows, in any order."""
    if old.shape != new.shape or list(old) != list(new):
        return False
    if old.equals(new):
        return True
    return bool((_sorted_hashes(old) == _sorted_hashes(new)).all())


def _sorted_hashes(rows: pd.DataFrame) -> np.ndarray:
    return np.sort(pd.util.hash_pandas_object(rows, index=False).to_numpy())
