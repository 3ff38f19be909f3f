"""How much of a change in a ring's C comes from its probabilities, and how much from its tolls.

The probability part is the change from the new probabilities alone, averaged over taking them first and
last. So the two parts add up, and neither depends on an order.
"""

from collections import Counter
from typing import NamedTuple

import numpy as np
import pandas as pd

from dijkring.in_force.ring_set import RingSet
from dijkring.risk import ScenarioRing, requirements
from dijkring.risk.breaches import BreachRing
from dijkring.risk.rings import Floats, Ring

# A part below this share of C is rounding.
_ROUNDING = 1e-9


class Causes(NamedTuple):
    probability: float
    consequence: float
    # What the inputs do not explain: another n_min, or another release.
    other: float


def split_change(old: RingSet, new: RingSet, ring_id: str, c_before: float, c_after: float) -> Causes:
    """Returns the causes of the change from `c_before` to `c_after`, which the two runs stored."""

    def c_of(ring: Ring) -> float:
        return ring.tangent(new.settings.n_min).c

    old_ring, new_ring = _model(old, ring_id), _model(new, ring_id)
    change = c_of(new_ring) - c_of(old_ring)
    if old_ring.probability == 0 or new_ring.probability == 0:
        from_probability = change
    else:
        taken_first = c_of(_mixed(ring_id, probabilities=new, tolls=old)) - c_of(old_ring)
        taken_last = c_of(new_ring) - c_of(_mixed(ring_id, probabilities=old, tolls=new))
        from_probability = (taken_first + taken_last) / 2
    from_tolls = change - from_probability
    unexplained = c_after - c_before - change
    parts = from_probability, from_tolls, unexplained
    noise = _ROUNDING * max(c_before, c_after)
    return Causes(*(part if abs(part) > noise else 0.0 for part in parts))


def _model(rings: RingSet, ring_id: str) -> Ring:
    return rings.models[rings.places.by_id[ring_id].ring]


def _mixed(ring_id: str, probabilities: RingSet, tolls: RingSet) -> Ring:
    """Returns the ring with the probabilities of one run and the tolls of the other."""
    mixed: Ring | None = None
    if ring_id in probabilities.of_breaches and ring_id in tolls.of_breaches:
        mixed = _mixed_breaches(ring_id, probabilities, tolls)
    elif ring_id not in probabilities.of_breaches and ring_id not in tolls.of_breaches:
        mixed = _mixed_scenarios(ring_id, probabilities, tolls)
    if mixed is not None:
        return mixed
    # The two runs describe the ring in different ways, and have only its flood probability in common.
    ring = _model(tolls, ring_id)
    probability = _model(probabilities, ring_id).probability
    return ring.scaled(requirements.for_probability(ring, probability).factor)


def _scenarios(rings: RingSet, ring_id: str) -> pd.DataFrame | None:
    return rings.data[rings.places.by_id[ring_id].ring].scenarios


def _mixed_scenarios(ring_id: str, probabilities: RingSet, tolls: RingSet) -> ScenarioRing | None:
    likely = _scenarios(probabilities, ring_id)
    deadly = _scenarios(tolls, ring_id)
    if likely is None or deadly is None:
        return None
    paired = _paired_tolls(likely, deadly)
    if paired is None:
        return None
    return ScenarioRing(likely["probability"], paired)


def _mixed_breaches(ring_id: str, probabilities: RingSet, tolls: RingSet) -> BreachRing | None:
    likely = probabilities.of_breaches[ring_id]
    deadly = tolls.of_breaches[ring_id]
    columns = ["subject", "location"]
    if np.array_equal(likely.rows[columns], deadly.rows[columns]):
        # Row for row the same breaches, so the return periods of their loads count as probabilities too.
        breaches = deadly.model.breaches._replace(loads=likely.model.breaches.loads)
        return BreachRing(breaches, likely.model.trajectory_probabilities)
    if likely.trajectory_ids and deadly.trajectory_ids:
        by_trajectory = probabilities.trajectories.loc[deadly.trajectory_ids, "flood_probability"]
        return BreachRing(deadly.model.breaches, by_trajectory.to_numpy())
    return None


def _paired_tolls(likely: pd.DataFrame, deadly: pd.DataFrame) -> Floats | None:
    """Returns the toll in `deadly` of each row of `likely`, or its own if it is not there."""
    own = likely["fatalities"].to_numpy()
    other = deadly["fatalities"].to_numpy()
    if "scenario" in likely and "scenario" in deadly:
        # A file without names has its scenarios called after their rows, which says nothing.
        named = deadly[~deadly["scenario"].str.fullmatch(r"row \d+")]
        by_name = likely["scenario"].map(dict(zip(named["scenario"], named["fatalities"], strict=True)))
        if by_name.notna().any():
            return np.where(by_name.notna(), by_name.to_numpy(dtype=float), own)
    if len(own) == len(other):
        # The lowest toll goes with the lowest, and so on.
        own_ranks = own.argsort(kind="stable").argsort()
        return np.sort(other)[own_ranks]
    only_added_or_removed = Counter(own) <= Counter(other) or Counter(other) <= Counter(own)
    if only_added_or_removed:
        return own
    return None
