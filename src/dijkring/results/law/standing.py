"""Whether the data is that of the whole country, and how its trajectories stand under the law."""

import math
from typing import NamedTuple

from dijkring.in_force.ring_set import RingSet
from dijkring.registers import trajectory_register
from dijkring.results.outlook.trajectories import assessed_trajectories
from dijkring.risk import norms


class Standing(NamedTuple):
    """The row of `national_standing`."""

    is_complete: bool
    trajectories_assessed: int
    trajectories_over_limit: int
    km_assessed: float
    km_over_limit: float


def standing_of(rings: RingSet) -> Standing:
    assessed = assessed_trajectories(rings)
    km = rings.trajectories["length_km"][assessed.index]
    is_over = norms.exceeds(assessed["flood_probability"], assessed["lower_limit"])
    return Standing(
        rings.settings.data_is_complete or _covers_the_netherlands(rings),
        len(assessed),
        int(is_over.sum()),
        math.fsum(km),
        math.fsum(km[is_over]),
    )


def _covers_the_netherlands(rings: RingSet) -> bool:
    """Returns whether each ring of the register, or each of its trajectories, has data in full."""
    ids = set(rings.ids)
    by_ring = trajectory_register.by_ring()
    for ring_id in rings.register["ring_id"]:
        if ring_id not in ids and not ids.issuperset(by_ring.get(ring_id, [ring_id])):
            return False
    return all(ring.highest is ring.model for ring in rings.data)
