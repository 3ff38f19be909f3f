"""What the figures rest on: the deliveries that are still in use, and the rows that those add up to."""

from collections.abc import Iterator

from dijkring.in_force.replay import InForce
from dijkring.results.collecting import Tables
from dijkring.schemas.kinds import inventory


def _uses(in_force: InForce) -> Iterator[tuple[int, str, str, bool]]:
    for by_subject in in_force.rows.values():
        for subject, held in by_subject.items():
            for delivery_id in {held.delivery_id, *held.kept_from.values()}:
                yield delivery_id, held.kind.name, subject, held.kind.curve is not None
    for kind, cells in in_force.cells.items():
        for subject, (fields, _, _, given_by) in cells.items():
            in_curve = kind == "inventory" and subject not in in_force.rows["scenarios"]
            shaping = {given_by.get(name) for name in inventory.needed(fields) if in_curve}
            for delivery_id in {given_by[name] for name in fields if name != "name"}:
                yield delivery_id, kind, subject, delivery_id in shaping


def use_tables(in_force: InForce) -> Tables:
    columns = ("delivery_id", "kind", "subject", "shapes_curve")
    return {
        "delivery_uses": [dict(zip(columns, use, strict=True)) for use in sorted(_uses(in_force))],
        "cost_inputs": in_force.table("costs"),
        "activity_inputs": in_force.table("activities"),
    }
