"""What is in force: the deliveries that were not withdrawn, applied in order."""

import math
from collections.abc import Iterable, Iterator
from typing import NamedTuple

import pandas as pd

from dijkring.schemas.kind import FilledCells, Gap, HeldCells, HeldRows, Kind
from dijkring.schemas.kinds import KINDS, inventory
from dijkring.schemas.table import filled, typed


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
    def of(cls, deliveries: Iterable[tuple[int, str, pd.DataFrame]]) -> "InForce":
        in_force, last = cls(), dict[str, pd.DataFrame]()
        for delivery_id, name, table in deliveries:
            kind = KINDS[name]
            if last.get(kind.held_as) is not table:  # A file sent again every day is applied once.
                in_force.apply(delivery_id, kind, table)
            last[kind.held_as] = table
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
        return complete | set(self.rows["scenarios"])

    def names(self, register: pd.DataFrame) -> dict[str, str]:
        """Every ring that is known in any way, by the register's name or else its own."""
        known = {ring_id: ring_id for kind in ("scenarios", "costs") for ring_id in self.rows[kind]}
        known |= {key: held.fields.get("name", key) for key, held in self.cells["inventory"].items()}
        return known | dict(zip(register["ring_id"], register["name"], strict=True))

    def gaps(self, new_from: float = math.inf) -> Iterator[Gap]:
        for kind in KINDS.values():
            yield from kind.gaps(self, new_from)

    def apply(self, delivery_id: int, kind: Kind, table: pd.DataFrame) -> Effect:
        changed, warnings, word = False, [], kind.subject.removesuffix("_id")
        if isinstance(kind.replaces, FilledCells):
            for row, record in zip(table.index, table.to_dict("records"), strict=True):
                subject, given = record.pop(kind.subject), filled(record)
                doubts = kind.replaces.warnings(self, subject, given)
                warnings += [f"row {row}, {word} {subject}: {doubt}" for doubt in doubts]
                old = self.cells[kind.name].get(subject)
                fields = kind.replaces.merge(old.fields if old else {}, given)
                if old is None or fields != old.fields:
                    changed = True
                    given_by = {
                        name: old.given_by[name] if old and name not in given else delivery_id
                        for name in fields
                    }
                    self.cells[kind.name][subject] = HeldCells(fields, delivery_id, row, given_by)
            return Effect(changed, warnings)
        for subject, rows in table.groupby(kind.subject, sort=False):
            held = self.rows[kind.held_as].get(subject)
            if held is None or not _same_rows(held.rows, rows):
                changed = True
                warnings += [
                    f"{word} {subject}: {text}" for text in kind.replaces.warnings(self, subject, rows)
                ]
                self.rows[kind.held_as][subject] = HeldRows(rows, kind, delivery_id)
        return Effect(changed, warnings)


def _same_rows(old: pd.DataFrame, new: pd.DataFrame) -> bool:
    """The same rows in any order."""
    if old.shape != new.shape or list(old) != list(new):
        return False
    first, second = (
        pd.util.hash_pandas_object(rows, index=False).sort_values().to_numpy() for rows in (old, new)
    )
    return bool((first == second).all())
