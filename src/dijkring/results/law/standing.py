"""Whether the data is that of the whole country, and how its trajectories stand under the law."""

import math
from typing import Any, NamedTuple

from dijkring.in_force.ring_set import RingSet
from dijkring.measures.law import Assessed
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
    trajectories_undecided: int


def standing_of(rings: RingSet) -> Standing:
    is_complete = rings.settings.data_is_complete or _covers_the_netherlands(rings)
    return Standing(is_complete, **under_the_law(assessed_trajectories(rings)))


def under_the_law(assessed: list[Assessed]) -> dict[str, Any]:
    """Returns how many of these trajectories, and how many km, are judged and are over their limit."""
    over = [own for own in assessed if norms.exceeds(own.flood_probability, own.lower_limit)]
    judged = [own for own in assessed if own in over or not own.probability_is_lower_bound]
    return {
        "trajectories_assessed": len(judged),
        "trajectories_over_limit": len(over),
        "km_assessed": math.fsum(own.length_km for own in judged),
        "km_over_limit": math.fsum(own.length_km for own in over),
        "trajectories_undecided": len(assessed) - len(judged),
    }


def _covers_the_netherlands(rings: RingSet) -> bool:
    """Returns whether each ring of the register, or each of its trajectories, has data in full."""
    ids = set(rings.ids)
    by_ring = trajectory_register.by_ring()
    for ring_id in rings.register["ring_id"]:
        if ring_id not in ids and not ids.issuperset(by_ring.get(ring_id, [ring_id])):
            return False
    return all(ring.highest is ring.model for ring in rings.data)
