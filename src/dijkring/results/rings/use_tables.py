"""What the figures rest on: the deliveries that are still in use, and the rows that those add up to."""

from collections.abc import Iterator
from typing import NamedTuple

from dijkring.in_force import ring_figures
from dijkring.in_force.held import Fields
from dijkring.in_force.replay import InForce
from dijkring.in_force.ring_set import RingSet
from dijkring.results.collecting import Tables


class _Use(NamedTuple):
    """A row of `delivery_uses`."""

    delivery_id: int
    kind: str
    subject: str
    shapes_curve: bool


def _uses_of_rows(in_force: InForce, rings: RingSet, on_a_curve: set[str]) -> Iterator[_Use]:
    for by_subject in in_force.rows.values():
        for subject, held in by_subject.items():
            if held.kind.name == "breaches":
                shapes_curve = subject in on_a_curve
            elif held.kind.name == "sections":
                if subject not in rings.sections:
                    continue
                shapes_curve = subject in rings.places.by_id
            else:
                shapes_curve = held.kind.held_as == "scenarios"
            for delivery_id in held.deliveries:
                yield _Use(delivery_id, held.kind.name, subject, shapes_curve)


def _uses_of_cells(in_force: InForce, rings: RingSet, on_a_curve: set[str]) -> Iterator[_Use]:
    """Yields the uses of the deliveries of kinds that are updated cell by cell.

    A delivery that gave only a name is not in use.
    """
    for kind, by_subject in in_force.cells.items():
        for subject, held in by_subject.items():
            if kind == "inventory":
                shaping = _inventory_fields_in_the_curve(in_force, rings, subject, held.fields)
            elif subject in on_a_curve:
                shaping = list(held.fields)
            else:
                shaping = []
            in_use = {held.given_by[name] for name in held.fields if name != "name"}
            in_the_curve = {held.given_by.get(name) for name in shaping}
            for delivery_id in in_use:
                yield _Use(delivery_id, kind, subject, delivery_id in in_the_curve)


def _inventory_fields_in_the_curve(
    in_force: InForce, rings: RingSet, ring_id: str, fields: Fields
) -> list[str]:
    if ring_id in in_force.rows["scenarios"]:
        return []
    if ring_id in rings.of_breaches:
        return rings.of_breaches[ring_id].inventory_fields
    return ring_figures.needed(fields)


def use_tables(in_force: InForce, rings: RingSet) -> Tables:
    # The subjects whose breach rows no scenarios outrank.
    on_a_curve: set[str] = set()
    for ring in rings.of_breaches.values():
        on_a_curve.update(ring.rows["subject"].unique())
    uses = [*_uses_of_rows(in_force, rings, on_a_curve), *_uses_of_cells(in_force, rings, on_a_curve)]
    return {
        "delivery_uses": [use._asdict() for use in sorted(uses)],
        "cost_inputs": in_force.table("costs"),
        "measure_inputs": in_force.table("measures"),
        "activity_inputs": in_force.table("activities"),
    }
