"""The rules for areas. A table of areas replaces each that it names, also a bundled water board."""

from collections.abc import Container, Iterator, Mapping

import pandas as pd

from dijkring.in_force.held import Gap, Held, HeldRows
from dijkring.in_force.rules.sections import places_in
from dijkring.in_force.rules.steps import Rules
from dijkring.intake.kinds.areas import with_places_split
from dijkring.messages import Message, Text, first_few
from dijkring.registers.ring_ids import name_of
from dijkring.registers.trajectory_register import register, trajectory_ids
from dijkring.registers.water_boards import spelling_of, water_boards
from dijkring.schemas.kinds.areas import BETWEEN_AREAS, Areas
from dijkring.schemas.table import typed

# Each gets a curve and an outlook of its own in every run.
_MOST_AREAS = 500
_NAMED = 30


def members_by_area(held: Held) -> dict[str, list[str]]:
    """Returns the ids of each area's trajectories and rings, by its name."""
    return water_boards() | {name: list(places_in(entry.rows)) for name, entry in held.rows["areas"].items()}


def areas_beside(held: Held, trajectories: pd.DataFrame) -> pd.DataFrame:
    """Returns the areas that a column beside trajectories names, as they are once that column counts.

    Such a table is often an update of a few trajectories. So an area keeps those that it does not list.
    A row with an empty cell in such a column takes its trajectory out of no area.
    """
    listed = trajectories[trajectories["area"].notna() & trajectories["trajectory_id"].isin(trajectory_ids())]
    listed = listed.assign(area=listed["area"].str.split(BETWEEN_AREAS)).explode("area")
    before = {spelling_of(name): members for name, members in members_by_area(held).items()}
    is_empty = listed["area"] == ""
    decided = set(listed["trajectory_id"]) - set(listed["trajectory_id"][is_empty])
    rows, numbers = [], []
    for name, own in listed[~is_empty].groupby("area", sort=False):
        not_kept = decided | set(own["trajectory_id"])
        kept = [key for key in before.get(spelling_of(name), []) if key not in not_kept]
        rows += [{"area": name, "ring_id": key} for key in [*own["trajectory_id"], *kept]]
        numbers += [*own.index, *[own.index[0]] * len(kept)]
    return typed(Areas, with_places_split(pd.DataFrame(rows, numbers, ["area", "ring_id"])))


def _in_another_spelling(in_force: Mapping[str, HeldRows], table: pd.DataFrame) -> Iterator[tuple[str, list]]:
    names = set(table["area"])
    spellings = set(map(spelling_of, names))
    for name in in_force:
        if name not in names and spelling_of(name) in spellings:
            yield name, []


def _what_it_loses(held: Held, area: str, rows: pd.DataFrame) -> list[Text]:
    members = set(places_in(rows))
    members |= set(register().index[register()["ring_id"].isin(members)])
    before = water_boards().get(area, []) if area not in held.rows["areas"] else members_by_area(held)[area]
    lost = [key for key in before if key not in members]
    return [Message("areas.loses", places=first_few(lost, _NAMED))] if lost else []


def _gaps(held: Held, new_ids: Container[int]) -> Iterator[Gap]:
    """Yields a gap for each unknown place in a new area. An older one may outlive a ring that it names."""
    new = [entry for entry in held.rows["areas"].values() if entry.delivery_id in new_ids]
    if new and len(held.rows["areas"]) > _MOST_AREAS:
        cause = Message("areas.too_many", count=len(held.rows["areas"]), most=_MOST_AREAS)
        yield Gap(new[-1].delivery_id, new[-1].rows.index[0], "area", cause)
    known = trajectory_ids() | held.ring_ids() | set(register()["ring_id"]) if new else set()
    for entry in new:
        for row, delivery_id in zip(entry.rows.itertuples(), entry.row_deliveries, strict=True):
            column = "ring_id" if pd.isna(row.trajectory_id) else "trajectory_id"
            place_id = getattr(row, column)
            if delivery_id in new_ids and place_id not in known and not name_of(place_id):
                yield Gap(delivery_id, row.Index, column, Message("areas.no_such_place", place=place_id))


RULES = Rules(outdated=_in_another_spelling, row_warnings=_what_it_loses, gaps=_gaps)
