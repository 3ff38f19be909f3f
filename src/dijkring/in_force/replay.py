"""What is in force: the deliveries that were not withdrawn, applied in order."""

import math
from collections.abc import Collection, Iterable, Iterator
from typing import NamedTuple

import pandas as pd

from dijkring.schemas.kind import FilledCells, Gap, GivenColumns, HeldCells, HeldRows, Kind
from dijkring.schemas.kinds import KINDS, breaches, inventory
from dijkring.schemas.table import filled, typed
from dijkring.warehouse.store import Stored


class Effect(NamedTuple):
    changed: bool
    warnings: list[str]


class InForce:
    """By kind and subject: `cells` for the kinds that are updated cell by cell, `rows` for the others."""

    def __init__(self) -> None:
        self.cells: dict[str, dict[str, HeldCells]] = {}
        self.rows: dict[str, dict[str, HeldRows]] = {}
        for kind in KINDS.values():
            (self.cells if isinstance(kind.replaces, FilledCells) else self.rows)[kind.held_as] = {}

    @classmethod
    def of(cls, deliveries: Iterable[Stored]) -> "InForce":
        in_force, last = cls(), dict[str, tuple[int, Collection[str] | None]]()
        for delivery_id, name, table, columns in deliveries:
            kind = KINDS[name]
            if last.get(kind.held_as) != (id(table), columns):  # A file sent again every day is applied once.
                in_force.apply(delivery_id, kind, table, columns)
            last[kind.held_as] = id(table), columns
        return in_force

    def copy(self) -> "InForce":
        twin = InForce()
        twin.cells = {name: dict(held) for name, held in self.cells.items()}
        twin.rows = {name: dict(held) for name, held in self.rows.items()}
        return twin

    def table(self, kind: str) -> pd.DataFrame:
        parts = [held.rows for held in self.rows[kind].values()]
        return pd.concat(parts, ignore_index=True) if parts else typed(KINDS[kind].table, [])

    def ring_ids(self) -> set[str]:
        """The rings that have a curve."""
        complete = {
            key for key, held in self.cells["inventory"].items() if not inventory.lacking(held.fields)
        }
        return complete | set(self.rows["scenarios"]) | self.breach_ring_ids()

    def breach_ring_ids(self) -> set[str]:
        return set(breaches.by_ring(self))

    def names(self, register: pd.DataFrame) -> dict[str, str]:
        """Every ring that is known in any way, by the register's name or else its own."""
        known = {key: key for key in (*self.rows["scenarios"], *self.rows["costs"], *self.breach_ring_ids())}
        known |= {key: held.fields.get("name", key) for key, held in self.cells["inventory"].items()}
        return known | dict(zip(register["ring_id"], register["name"], strict=True))

    def gaps(self, new_from: float = math.inf) -> Iterator[Gap]:
        for kind in KINDS.values():
            yield from kind.gaps(self, new_from)
            if isinstance(kind.replaces, GivenColumns):
                yield from _GapsInRows(kind, kind.replaces, list(self.rows[kind.name].values())).found

    def apply(
        self, delivery_id: int, kind: Kind, table: pd.DataFrame, columns: Collection[str] | None
    ) -> Effect:
        """`columns` are those that the file has. Format 1 did not record them."""
        rule = (columns is None and kind.replaced_in_format_1) or kind.replaces
        if isinstance(rule, FilledCells):
            effect = self._update_cells(delivery_id, kind, rule, table)
            if rule.also_updates:
                other = KINDS[rule.also_updates]
                shared = table[table[kind.subject].isin(list(self.cells[other.name]))]
                also = self.apply(
                    delivery_id, other, shared.rename(columns={kind.subject: other.subject}), columns
                )
                return Effect(effect.changed or also.changed, effect.warnings + also.warnings)
            return effect
        absent = [name for name in table if name not in (columns or ())] * isinstance(rule, GivenColumns)
        changed, warnings = False, []
        for subject, kept in list(rule.outdated(self.rows[kind.held_as], table)):
            changed, old = True, self.rows[kind.held_as].pop(subject)
            if len(kept):
                self.rows[kind.held_as][subject] = old._replace(rows=kept)
        for subject, rows in table.groupby(
            rule.subjects(table) if rule.subjects else kind.subject, sort=False
        ):
            held, kept_from = self.rows[kind.held_as].get(subject), {}
            if held and absent:
                kept = held.rows[absent].set_axis(rows.index).dropna(axis=1)
                rows = rows.assign(**kept)
                kept_from = {name: held.kept_from.get(name, held.delivery_id) for name in kept}
            if held is None or not _same_rows(held.rows, rows):
                changed = True
                warnings += [
                    f"{kind.word_for(subject)}: {text}" for text in rule.warnings(self, subject, rows)
                ]
                self.rows[kind.held_as][subject] = HeldRows(rows, kind, delivery_id, kept_from)
        return Effect(changed, warnings)

    def _update_cells(self, delivery_id: int, kind: Kind, rule: FilledCells, table: pd.DataFrame) -> Effect:
        changed, warnings = False, []
        for row, record in zip(table.index, table.to_dict("records"), strict=True):
            subject, given = record.pop(kind.subject), filled(record)
            warnings += [
                f"row {row}, {kind.word_for(subject)}: {text}" for text in rule.warnings(self, subject, given)
            ]
            old = self.cells[kind.name].get(subject)
            fields = rule.merge(old.fields if old else {}, given)
            if old is None or fields != old.fields:
                changed = True
                given_by = {
                    name: old.given_by[name] if old and name not in given else delivery_id for name in fields
                }
                self.cells[kind.name][subject] = HeldCells(fields, delivery_id, row, given_by)
        return Effect(changed, warnings)


class _GapsInRows:
    """Checks rows that were put together from several deliveries, and blames the last one."""

    def __init__(self, kind: Kind, rule: GivenColumns, held: list[HeldRows]) -> None:
        self._held, self.found = held, list[Gap]()
        if held:
            table = pd.concat([entry.rows for entry in held], ignore_index=True)
            for name in [name for name, spec in kind.columns.items() if not spec.optional]:
                cause = "no earlier delivery gives this; a new row must be complete"
                self.refuse_where(table[name].isna(), name, cause)
            rule.check(self, table)

    def refuse_where(self, wrong: pd.Series, column: str, cause: str) -> None:
        for entry in (self._held[index] for index in wrong.index[wrong.to_numpy(dtype=bool, na_value=False)]):
            self.found.append(Gap(entry.delivery_id, entry.rows.index[0], column, cause))


def _same_rows(old: pd.DataFrame, new: pd.DataFrame) -> bool:
    """The same rows in any order."""
    if old.shape != new.shape or list(old) != list(new):
        return False
    if old.equals(new):
        return True
    first, second = (
        pd.util.hash_pandas_object(rows, index=False).sort_values().to_numpy() for rows in (old, new)
    )
    return bool((first == second).all())
