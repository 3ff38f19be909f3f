"""What is in force, as data: by kind and subject, the rows or the cells, and the delivery that gave them."""

import itertools
import operator
from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

import pandas as pd

from dijkring.in_force import ring_figures
from dijkring.messages import Text
from dijkring.schemas.kind import Kind, Replaces
from dijkring.schemas.kinds import KINDS
from dijkring.schemas.table import typed

Fields = dict[str, Any]

# Breach rows are held by trajectory, or else under a subject that starts with one of these.
WHOLE_RING = "ring "
UNCOUNTED = "not counted "


class HeldRows(NamedTuple):
    """The rows in force for one ring, measure or activity. Their index is the row in the file."""

    rows: pd.DataFrame
    kind: Kind
    delivery_id: int
    # Earlier deliveries of which it keeps columns.
    kept_from: Mapping[str, int] = {}
    # Once single rows have been edited: for each row the deliveries that it rests on, oldest first.
    row_sources: tuple[tuple[int, ...], ...] = ()

    @property
    def sources(self) -> tuple[tuple[int, ...], ...]:
        return self.row_sources or ((self.delivery_id,),) * len(self.rows)

    @property
    def row_deliveries(self) -> list[int]:
        """Returns for each row the delivery in whose file it has its number."""
        return [sources[-1] for sources in self.sources]

    @property
    def deliveries(self) -> set[int]:
        return {self.delivery_id, *self.kept_from.values()}.union(*self.row_sources)

    def only(self, stays: Sequence[bool]) -> "HeldRows":
        row_sources = tuple(itertools.compress(self.row_sources, stays))
        return self._replace(rows=self.rows[list(stays)], row_sources=row_sources)


class HeldCells(NamedTuple):
    """The cells in force for one ring, with the delivery and row that last changed any."""

    fields: Fields
    delivery_id: int
    row: int
    given_by: Mapping[str, int]


class Gap(NamedTuple):
    """Something that a row needs and that no delivery in force gives."""

    delivery_id: int
    row: int
    column: str
    cause: Text


def _are_the_same_objects(first: list[pd.DataFrame], second: list[pd.DataFrame]) -> bool:
    """Returns whether both lists hold the very same frames.

    Held rows are replaced and never changed, so this tells whether they still stand.
    """
    return len(first) == len(second) and all(map(operator.is_, first, second))


class Held:
    """The inputs in force: `cells` has the kinds that are updated cell by cell, and `rows` the others."""

    def __init__(self) -> None:
        self.cells: dict[str, dict[str, HeldCells]] = {}
        self.rows: dict[str, dict[str, HeldRows]] = {}
        # Edits to rows that a withdrawal has taken away, by kind and subject.
        self.lost_edits: dict[tuple[str, str], Gap] = {}
        # By kind: the rows of each subject when they were last joined, and the result.
        self._joined: dict[str, tuple[list[pd.DataFrame], pd.DataFrame]] = {}
        for kind in KINDS.values():
            if kind.replaces is Replaces.CELLS:
                self.cells[kind.held_as] = {}
            else:
                self.rows[kind.held_as] = {}

    def table(self, kind: str) -> pd.DataFrame:
        """Returns all rows of a kind as one table.

        Thousands of measures take long to join, so that is done once.
        """
        parts = [held.rows for held in self.rows[kind].values()]
        if not parts:
            return typed(KINDS[kind].table, [])
        joined_parts, table = self._joined.get(kind, ([], None))
        if table is None or not _are_the_same_objects(parts, joined_parts):
            table = pd.concat(parts, ignore_index=True)
            self._joined[kind] = parts, table
        return table.copy()

    def inventory_of(self, ring_id: str) -> Fields:
        cells = self.cells["inventory"].get(ring_id)
        return cells.fields if cells else {}

    def lacking_in_inventory(self, ring_id: str) -> list[str]:
        """Returns the figures that a ring lacks for an exponential curve. Sections give its probability."""
        by_sections = ["flood_probability"] if ring_id in self.rows["sections"] else []
        return ring_figures.lacking([*self.inventory_of(ring_id), *by_sections])

    def whole_probability(self, place_id: str) -> float | None:
        """Returns the probability that was delivered for a whole ring or trajectory, or None.

        A delivery of sections takes that away. So if a place has both, this one is later, and counts.
        """
        for kind in ("inventory", "trajectories"):
            if (cells := self.cells[kind].get(place_id)) and "flood_probability" in cells.fields:
                return float(cells.fields["flood_probability"])
        return None

    def breaches_by_ring(self) -> dict[str, dict[str, HeldRows]]:
        """Returns the breach rows that count, by ring and subject."""
        rings: dict[str, dict[str, HeldRows]] = {}
        for subject, entry in sorted(self.rows["breaches"].items()):
            if subject.startswith(UNCOUNTED):
                continue
            if subject.startswith(WHOLE_RING):
                ring_id = subject.removeprefix(WHOLE_RING)
            else:
                ring_id = subject.rpartition("-")[0]
            rings.setdefault(ring_id, {})[subject] = entry
        return rings

    def breach_ring_ids(self) -> set[str]:
        return set(self.breaches_by_ring())

    def ring_ids(self) -> set[str]:
        """Returns the ids of the rings that have a curve."""
        complete = {key for key in self.cells["inventory"] if not self.lacking_in_inventory(key)}
        return complete | set(self.rows["scenarios"]) | self.breach_ring_ids()

    def names(self, register: pd.DataFrame) -> dict[str, str]:
        """Returns the name of every ring that is known in any way, by id: the register's, or its own."""
        known = {key: key for key in (*self.rows["scenarios"], *self.rows["costs"], *self.breach_ring_ids())}
        known |= {key: held.fields.get("name", key) for key, held in self.cells["inventory"].items()}
        return known | dict(zip(register["ring_id"], register["name"], strict=True))
