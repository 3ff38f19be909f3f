"""What is in force: the deliveries that were not withdrawn, applied in order."""

import math
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from typing import NamedTuple

import pandas as pd

from dijkring.analysis import inventory
from dijkring.analysis.inventory import Fields
from dijkring.risk import ScenarioRing
from dijkring.schemas import INPUTS
from dijkring.schemas.inputs import FACTORS
from dijkring.schemas.table import typed

# A delivery replaces all rows of each key that it names. FN points and scenarios replace each other.
_REPLACED_BY = {
    "scenarios": ("scenarios", "ring_id"),
    "fn_points": ("scenarios", "ring_id"),
    "measures": ("measures", "measure"),
    "costs": ("costs", "ring_id"),
    "works": ("works", "ring_id"),
    "activities": ("activities", "activity"),
}
_DESCRIPTIVE = {"name", "hazard_group", "probability_error_factor", "fatalities_error_factor", "inhabitants"}


class Held(NamedTuple):
    rows: pd.DataFrame
    delivery_id: int


class Gap(NamedTuple):
    """Something that a row needs and that no delivery in force gives."""

    delivery_id: int
    row: int
    column: str
    cause: str


class Effect(NamedTuple):
    changed: bool
    warnings: list[str]


def scenario_ring(rows: pd.DataFrame) -> ScenarioRing:
    if "exceedance_probability" in rows:
        return ScenarioRing.from_fn_points(rows["fatalities"], rows["exceedance_probability"])
    return ScenarioRing(rows["probability"], rows["fatalities"])


@dataclass
class Holdings:
    inventory: dict[str, Fields] = field(default_factory=dict)
    # For each inventory ring, the delivery and the row that last changed it.
    inventory_source: dict[str, tuple[int, int]] = field(default_factory=dict)
    held: dict[str, dict[str, Held]] = field(
        default_factory=lambda: {family: {} for family, _ in _REPLACED_BY.values()}
    )

    @classmethod
    def of(cls, deliveries: Iterable[tuple[int, str, pd.DataFrame]]) -> "Holdings":
        holdings, last = cls(), dict[str, pd.DataFrame]()
        for delivery_id, kind, table in deliveries:
            family = _REPLACED_BY.get(kind, (kind,))[0]
            if last.get(family) is not table:  # A file sent again every day is applied once.
                holdings.apply(delivery_id, kind, table)
            last[family] = table
        return holdings

    def copy(self) -> "Holdings":
        held = {family: dict(entries) for family, entries in self.held.items()}
        return Holdings(dict(self.inventory), dict(self.inventory_source), held)

    def table(self, family: str) -> pd.DataFrame:
        parts = [entry.rows for entry in self.held[family].values()]
        return pd.concat(parts, ignore_index=True) if parts else typed(INPUTS[family], [])

    def ring_ids(self) -> set[str]:
        complete = {ring_id for ring_id, fields in self.inventory.items() if not inventory.lacking(fields)}
        return complete | set(self.held["scenarios"])

    def names(self, register: pd.DataFrame) -> dict[str, str]:
        """Every ring that is known in any way, by the register's name or else its own."""
        known = {ring_id: ring_id for family in ("scenarios", "costs") for ring_id in self.held[family]}
        known |= {ring_id: fields.get("name", ring_id) for ring_id, fields in self.inventory.items()}
        return known | dict(zip(register["ring_id"], register["name"], strict=True))

    def apply(self, delivery_id: int, kind: str, table: pd.DataFrame) -> Effect:
        if kind == "inventory":
            return self._update_inventory(delivery_id, table)
        family, key = _REPLACED_BY[kind]
        changed, warnings = False, []
        for name, rows in table.groupby(key, sort=False):
            old = self.held[family].get(name)
            if old is None or not _same_rows(old.rows, rows):
                changed = True
                warnings += [
                    f"{key.removesuffix('_id')} {name}: {text}" for text in self._jumps(family, name, rows)
                ]
                self.held[family][name] = Held(rows, delivery_id)
        return Effect(changed, warnings)

    def _update_inventory(self, delivery_id: int, table: pd.DataFrame) -> Effect:
        changed, warnings = False, []
        for row, ring_id, given in inventory.given_fields(table):
            old = self.inventory.get(ring_id)
            new, remarks = inventory.updated(old or {}, given)
            if new != old:
                changed = True
                self.inventory[ring_id], self.inventory_source[ring_id] = new, (delivery_id, row)
            if (scenarios := self.held["scenarios"].get(ring_id)) and given.keys() & {
                *FACTORS,
                "mean_fatalities",
                "flood_probability",
            }:
                remarks.append(
                    "this row has no effect on its curve, since the scenarios of "
                    f"delivery {scenarios.delivery_id} outrank it until they are withdrawn"
                )
            warnings += [f"row {row}, ring {ring_id}: {remark}" for remark in remarks]
        return Effect(changed, warnings)

    def _jumps(self, family: str, name: str, rows: pd.DataFrame) -> list[str]:
        old = self.held[family].get(name)
        if family == "scenarios":
            new, fields = scenario_ring(rows), self.inventory.get(name, {})
            probability, mean = fields.get("flood_probability"), inventory.mean_of(fields)
            if old:
                earlier = scenario_ring(old.rows)
                probability, mean = earlier.probability, earlier.mean
            return inventory.tenfold("flood_probability", probability, new.probability) + inventory.tenfold(
                "mean_fatalities", mean, new.mean
            )
        if old and family in ("costs", "activities"):
            return [
                text
                for column in rows
                for text in inventory.tenfold(column, old.rows[column].iloc[0], rows[column].iloc[0])
            ]
        return []

    def gaps(self, new_from: float = math.inf) -> Iterator[Gap]:
        """What is lacking. An older row that only described a ring may outlive the ring's scenarios."""
        for ring_id, fields in self.inventory.items():
            counts = self.inventory_source[ring_id][0] >= new_from or fields.keys() - _DESCRIPTIVE
            if counts and ring_id not in self.held["scenarios"]:
                for name in inventory.lacking(fields):
                    instead = " (or mean_fatalities)" if name in FACTORS else ""
                    cause = f"ring {ring_id} has no {name}{instead}; a new ring must be complete"
                    yield Gap(*self.inventory_source[ring_id], name, cause)
        known = self.ring_ids()
        for rows, delivery_id in self.held["measures"].values():
            for row, ring_id in rows["ring_id"].dropna().items():
                if ring_id not in known:
                    yield Gap(
                        delivery_id, row, "ring_id", f"there is no ring {ring_id} to apply this measure to"
                    )
        for ring_id, (rows, delivery_id) in self.held["works"].items():
            costs = self.held["costs"].get(ring_id)
            if costs is None:
                cause = (
                    f"the works of ring {ring_id} need a costs row with its damage_meur and base_probability"
                )
                yield Gap(delivery_id, rows.index[0], "ring_id", cause)
            elif rows["probability_reduction"].sum() > costs.rows["base_probability"].iloc[0] * (1 + 1e-9):
                cause = f"the reductions of ring {ring_id} add up to more than its base_probability"
                yield Gap(delivery_id, rows.index[-1], "probability_reduction", cause)


def _same_rows(old: pd.DataFrame, new: pd.DataFrame) -> bool:
    """The same rows in any order."""
    if old.shape != new.shape or list(old) != list(new):
        return False
    first, second = (
        pd.util.hash_pandas_object(rows, index=False).sort_values().to_numpy() for rows in (old, new)
    )
    return bool((first == second).all())
