"""The trajectories' probabilities in force, and the rings that their breach rows make."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
import pandas as pd

from dijkring.in_force.held import WHOLE_RING, Fields, HeldRows
from dijkring.in_force.replay import InForce
from dijkring.measures.sections import Sections
from dijkring.registers import trajectory_register
from dijkring.risk.breaches import Breaches, BreachRing, Loads
from dijkring.risk.evacuation import share_remaining
from dijkring.schemas.kinds.breaches import OWN_AREA
from dijkring.schemas.kinds.inventory import GROWTHS
from dijkring.schemas.notes import Note
from dijkring.schemas.table import filled_rows

# The figures must not depend on the order of a file's rows.
_ORDER = ["subject", "location", "return_period", "fatalities", "conditional_probability", "f_e", "scenario"]
_OF_A_TRAJECTORY = ["flood_probability", "probability_source", "f_e"]
_AS_GIVEN = ["f_e", *GROWTHS, "local_mortality"]


def trajectories_in_force(in_force: InForce, sections: Mapping[str, Sections]) -> pd.DataFrame:
    """The register, with each trajectory's probability and evacuation."""
    register = trajectory_register.register()
    given = pd.DataFrame.from_dict(
        {key: held.fields for key, held in in_force.cells["trajectories"].items()}, "index"
    )
    given = given.reindex(register.index, columns=["flood_probability", *_AS_GIVEN]).astype(float)
    assembled = pd.Series({key: own.probability for key, own in sections.items()}, dtype=float)
    given["flood_probability"] = given["flood_probability"].fillna(assembled)
    norm = register["lower_limit"].where(register["counts"])
    source = (
        pd.Series("norm", register.index)
        .where(norm.notna())
        .mask(given["flood_probability"].notna(), "delivered")
    )
    return register.assign(
        flood_probability=given["flood_probability"].fillna(norm),
        probability_source=source,
        probability_is_lower_bound=register.index.isin(
            [key for key, own in sections.items() if own.incomplete]
        ),
        **given[_AS_GIVEN],
    )


@dataclass(frozen=True)
class RingOfBreaches:
    model: BreachRing
    # In the model's order, with `delivery_id`, `file_row` and `whose_evacuation`.
    rows: pd.DataFrame
    # Likewise. There are none if the rows are for the ring as a whole.
    trajectory_ids: list[str]
    lacking: list[str]
    # The inventory's cells that the curve depends on.
    inventory_fields: list[str]
    notes: list[Note]
    made_from: "_Makings"


class _Makings(NamedTuple):
    """All that a ring of breach rows depends on. The first two go by the subject of its rows."""

    rows: dict[str, HeldRows]
    of_trajectories: dict[str, Fields]
    inventory: Fields

    def equals(self, other: "_Makings") -> bool:
        return (
            (self.of_trajectories, self.inventory) == (other.of_trajectories, other.inventory)
            # Held rows are replaced and never changed.
            and all(held is other.rows[subject] for subject, held in self.rows.items())
        )


def breach_rings(
    in_force: InForce,
    trajectories: pd.DataFrame,
    inventory_of: Callable[[str], Fields],
    earlier: Mapping[str, RingOfBreaches],
) -> dict[str, RingOfBreaches]:
    """Returns, by id, the rings that are built from breach rows, unless scenarios outrank those rows.

    An `earlier` ring is used again if nothing that it was made from has changed.
    """
    figures = dict(zip(trajectories.index, filled_rows(trajectories[_OF_A_TRAJECTORY]), strict=True))
    left_alone, to_make = {}, {}
    for ring_id, held in in_force.breaches_by_ring().items():
        if ring_id in in_force.rows["scenarios"]:
            continue
        makings = _Makings(
            held, {subject: figures.get(subject, {}) for subject in held}, inventory_of(ring_id)
        )
        if ring_id in earlier and makings.equals(earlier[ring_id].made_from):
            left_alone[ring_id] = earlier[ring_id]
        else:
            to_make[ring_id] = makings
    return dict(sorted((left_alone | _rings(to_make, trajectories)).items()))


def _rings(by_ring: Mapping[str, _Makings], trajectories: pd.DataFrame) -> dict[str, RingOfBreaches]:
    entries = {subject: entry for makings in by_ring.values() for subject, entry in makings.rows.items()}
    if not entries:
        return {}
    rows = pd.concat(
        {subject: entry.rows for subject, entry in entries.items()}, names=["subject", "file_row"]
    ).reset_index()
    rows["delivery_id"] = np.concatenate([entry.row_deliveries for entry in entries.values()])
    for name in _OF_A_TRAJECTORY:
        rows[f"trajectory_{name}"] = rows["subject"].map(trajectories[name])
    return {
        ring_id: _ring(ring_id, own, by_ring[ring_id])
        for ring_id, own in rows.sort_values(_ORDER).groupby("ring_id")
    }


def _ring(ring_id: str, rows: pd.DataFrame, makings: _Makings) -> RingOfBreaches:
    """Returns the ring that these breach rows make. The rows must be in the order of `_ORDER`."""
    inventory = makings.inventory
    column = {name: values.to_numpy() for name, values in rows.items()}
    subjects, first_rows, trajectory = np.unique(column["subject"], return_index=True, return_inverse=True)
    is_whole = subjects[0].startswith(WHOLE_RING)
    loads = [_loads(column, trajectory == number) for number in range(len(subjects))]

    fields_used = []
    if column["placement"][0] == OWN_AREA:
        probabilities = np.array([1 / column["return_period"].min()])
    elif is_whole:
        probabilities = np.array([inventory["flood_probability"]])
        fields_used.append("flood_probability")
    else:
        probabilities = column["trajectory_flood_probability"][first_rows].astype(float)

    evacuation = _evacuation(column, inventory)
    if evacuation.uses_the_rings:
        fields_used.append("f_e")
    ids, lacking = [], []
    if not is_whole:
        ids = list(subjects)
        lacking = [key for key in trajectory_register.by_ring()[ring_id] if key not in ids]

    notes = []
    if evacuation.is_lacking:
        notes.append(Note("no_evacuation", "no evacuation fraction is known, so 0 is used"))
    if lacking:
        notes.append(
            Note("trajectories_lacking", "a lower bound, since some of its trajectories have no breach rows")
        )
    if "norm" in set(column["trajectory_probability_source"]):
        notes.append(Note("rests_on_norms", "rests on legal norms, not on assessed probabilities"))
    if "inhabitants" in inventory:
        notes.append(Note("inhabitants_idle", "its inhabitants have no effect on its curve"))
    all_loads = Loads(*np.concatenate(loads, axis=1))
    model = BreachRing(
        Breaches(trajectory, all_loads, evacuation.tolls_before, evacuation.f_e), probabilities
    )
    if count := int((model.row_probabilities == 0).sum()):
        figures = {"rows": str(count), "of": str(len(rows))}
        notes.append(Note("no_weight", f"no weight for {count} of its {len(rows)} breach rows", figures))
    return RingOfBreaches(
        model, rows.assign(whose_evacuation=evacuation.whose), ids, lacking, fields_used, notes, makings
    )


def _loads(column: dict[str, np.ndarray], own: np.ndarray) -> Loads:
    """Returns the loads of one trajectory, whose rows `own` selects."""
    periods = column["return_period"][own]
    stated_shares = column["conditional_probability"][own]
    if column["placement"][0] == OWN_AREA:
        return Loads.of_open_area(periods)
    if np.isnan(stated_shares).all():
        return Loads.of_trajectory(column["location"][own], periods)
    return Loads.stated(stated_shares)


class _Evacuation(NamedTuple):
    # For each row: the share who evacuate, whose share that is, and the toll if nobody did.
    f_e: np.ndarray
    whose: np.ndarray
    tolls_before: np.ndarray
    # Whether any row falls back on the ring's share, and whether any finds none at all.
    uses_the_rings: bool
    is_lacking: bool


def _evacuation(column: dict[str, np.ndarray], inventory: Fields) -> _Evacuation:
    """Returns for each breach row the share who evacuate, whose share that is, and the toll without it.

    A row's own share goes before its trajectory's, and that before the ring's.
    A row that states a share has it in its toll already, unless the file says otherwise.
    """
    states_one = column["f_e"] > 0
    of_trajectory = column["trajectory_f_e"].astype(float)
    is_in_the_toll = (column["evacuation"] == "after") | (states_one & (column["evacuation"] != "before"))
    falls_back = ~states_one & np.isnan(of_trajectory)
    ring_has_one = "f_e" in inventory

    f_e = np.where(states_one, column["f_e"], np.nan_to_num(of_trajectory, nan=inventory.get("f_e", 0.0)))
    f_e[is_in_the_toll & (share_remaining(f_e) == 0)] = (
        0.0  # Such a toll cannot be traced back, and stands as it is.
    )
    whose = np.select(
        [is_in_the_toll, states_one, ~np.isnan(of_trajectory)],
        ["in_toll", "row", "trajectory"],
        "ring" if ring_has_one else "unknown",
    )
    return _Evacuation(
        f_e,
        whose,
        tolls_before=column["fatalities"] / np.where(is_in_the_toll, share_remaining(f_e), 1),
        uses_the_rings=ring_has_one and bool((falls_back & ~is_in_the_toll).any()),
        is_lacking=not ring_has_one and bool((falls_back & ~is_in_the_toll).any()),
    )
