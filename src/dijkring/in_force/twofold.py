"""Tables whose meaning depends on the workspace, such as priced sections or a column of damage."""

from collections.abc import Collection
from dataclasses import replace

import pandas as pd

from dijkring.findings import note, warning
from dijkring.in_force.held import Held
from dijkring.intake.delivery import Delivery
from dijkring.intake.kinds.measure_places import name_after_its_section
from dijkring.intake.kinds.places import with_places_split
from dijkring.messages import Message, first_few
from dijkring.registers.trajectory_register import trajectory_ids
from dijkring.schemas.kinds import KINDS
from dijkring.schemas.table import typed

_NAMED = 5
_OF_A_TRAJECTORY = {"ring_id": "trajectory_id", "f_d": "local_mortality"}
_SECTION = ["ring_id", "section", "mechanism"]


def as_meant(delivery: Delivery, held: Held, kinds_with_it: Collection[str]) -> list[Delivery]:
    """Returns the deliveries that a table stands for. `kinds_with_it` are those of all files of its run."""
    if delivery.edits is not None:
        return [delivery]
    if delivery.kind == "costs" and _is_damage_of_the_inventory(delivery, held):
        rows = typed(KINDS["inventory"].table, delivery.table[["ring_id", "damage_meur"]])
        notes = [*delivery.notes, note(Message("in_force.damage_of_the_inventory"))]
        return [replace(delivery, kind="inventory", table=rows, notes=notes)]
    if delivery.kind == "inventory" and _is_local_mortality(delivery, held):
        return [_inventory_as_trajectories(delivery)]
    if delivery.kind == "works" and "costs" not in kinds_with_it and _are_measures(delivery.table, held):
        delivery = _works_as_measures(delivery)
    if delivery.kind != "measures" or not delivery.headers.keys() & {"section", "mechanism"}:
        return [delivery]
    if _gives_its_sections(delivery.table, held, "sections" in kinds_with_it):
        return [_sections_in(delivery), delivery]
    if not held.rows["sections"] and "sections" not in kinds_with_it:
        return [_with_sections_as_descriptions(delivery)]
    return [delivery]


def _is_damage_of_the_inventory(costs: Delivery, held: Held) -> bool:
    """Returns whether a table has only damage, for rings of the inventory that do not all have cost data."""
    ring_ids = set(costs.table["ring_id"])
    has_only_damage = costs.headers.keys() - {"name"} == {"ring_id", "damage_meur"} and not costs.answers.kind
    return (
        has_only_damage
        and ring_ids <= held.cells["inventory"].keys()
        and not ring_ids <= held.rows["costs"].keys()
    )


def _is_local_mortality(inventory: Delivery, held: Held) -> bool:
    """Returns whether a table has a mortality for trajectories that it does not make rings of their own."""
    ids = set(inventory.table["ring_id"])
    columns = {_OF_A_TRAJECTORY.get(name, name) for name in inventory.headers} - {"name"}
    fits = "local_mortality" in columns and columns <= KINDS["trajectories"].columns.keys()
    return (
        fits
        and ids <= trajectory_ids()
        and ids.isdisjoint(held.cells["inventory"])
        and not inventory.answers.kind
    )


def _inventory_as_trajectories(inventory: Delivery) -> Delivery:
    schema = KINDS["trajectories"]
    rows = inventory.table.rename(columns=_OF_A_TRAJECTORY).filter(list(schema.columns))
    headers = {
        _OF_A_TRAJECTORY.get(name, name): text for name, text in inventory.headers.items() if name != "name"
    }
    cause = Message("in_force.mortality_is_local", header=headers["local_mortality"])
    notes = [*inventory.notes, warning(cause)]
    return replace(inventory, kind=schema.name, table=typed(schema.table, rows), headers=headers, notes=notes)


def _are_measures(works: pd.DataFrame, held: Held) -> bool:
    """Returns whether works are one for each section, of places without the cost data that works need."""
    has_costs = works["ring_id"].isin(list(held.rows["costs"])).any()
    is_by_section = (
        works["probability_before"].notna().all() and not works.duplicated(["ring_id", "section"]).any()
    )
    return bool(is_by_section and not has_costs)


def _works_as_measures(works: Delivery) -> Delivery:
    rows = works.table[["ring_id", "section", "cost_meur", "probability_before"]].assign(
        measure=name_after_its_section(works.table), flood_probability=works.table["probability_after"]
    )
    headers = {name: works.headers.get(name, name) for name in rows}
    return replace(works, kind="measures", table=typed(KINDS["measures"].table, rows), headers=headers)


def _gives_its_sections(measures: pd.DataFrame, held: Held, sections_come_too: bool) -> bool:
    """Returns whether each row is a section with a probability before, one after and a price.

    A list with names of its own gives them only to places that have none. Otherwise it is just checked.
    """
    if (
        measures[["ring_id", "section", "probability_before", "flood_probability", "cost_meur"]]
        .isna()
        .any(axis=None)
    ):
        return False
    distinct = measures.drop_duplicates([*_SECTION, "probability_before"])
    if distinct.duplicated(_SECTION).any():
        return False
    if (measures["measure"] == name_after_its_section(measures)).all():
        return True
    has_sections = sections_come_too or measures["ring_id"].isin(list(held.rows["sections"])).any()
    return not has_sections and not measures["section"].str.contains(", |;").any()


def _sections_in(measures: Delivery) -> Delivery:
    rows = measures.table.drop_duplicates(_SECTION)
    table = with_places_split(rows[_SECTION].assign(failure_probability=rows["probability_before"]))
    places = first_few(list(rows["ring_id"].unique()), _NAMED)
    both = Message("in_force.goes_in_as_both", places=places)
    notes = [warning(both)]
    headers = {name: measures.headers.get(name, name) for name in table}
    table = typed(KINDS["sections"].table, table)
    return replace(
        measures, kind="sections", table=table, headers=headers, notes=notes, layout=None, reading=None
    )


def _with_sections_as_descriptions(measures: Delivery) -> Delivery:
    """Returns measures for a workspace without sections, where a column such as "Dijkvak" only describes.

    Under the product's own header the column is meant, and stays. So it does if only it tells rows apart.
    """
    described = [name for name in ("section", "mechanism") if measures.headers.get(name, name) != name]
    table = measures.table.assign(**dict.fromkeys(described, None))
    if not described or table.duplicated(["measure", *_SECTION]).any():
        return measures
    names = ", ".join(f"'{measures.headers[name]}'" for name in described)
    cause = Message("in_force.sections_only_describe", headers=names)
    headers = {name: text for name, text in measures.headers.items() if name not in described}
    table = typed(KINDS["measures"].table, table)
    return replace(measures, table=table, headers=headers, notes=[*measures.notes, warning(cause)])
