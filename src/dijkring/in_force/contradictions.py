"""Finds rings that are given as safer than one of their own trajectories, which cannot be."""

from collections.abc import Iterator

import pandas as pd

from dijkring.findings import Finding, warning
from dijkring.in_force.ring_set import RingSet
from dijkring.messages import Message, first_few
from dijkring.registers import trajectory_register
from dijkring.risk.breaches import BreachRing

# Figures that were rounded to two digits can differ by this factor.
_ROUNDED = 1.05
_RINGS_NAMED = 5


def likelier_trajectories(rings: RingSet) -> dict[str, str]:
    """Returns, for each ring that is given as safer than one of its trajectories, the weakest of those.

    That is the trajectory with the highest delivered probability.
    """
    listed = rings.trajectories
    delivered = listed["flood_probability"][listed["probability_source"] == "delivered"].dropna()
    by_ring = trajectory_register.by_ring()
    found = {}
    for ring_id, ring in zip(rings.ids, rings.models, strict=True):
        # A ring of breach rows follows its trajectories, and is a lower bound where it lacks some.
        follows_them = isinstance(ring, BreachRing) and rings.of_breaches[ring_id].trajectory_ids
        if ring_id in by_ring and not follows_them:
            own = delivered[delivered.index.isin(by_ring[ring_id])]
            if own.max() > ring.probability * _ROUNDED:
                found[ring_id] = str(own.idxmax())
    return found


def warnings_on(table: pd.DataFrame, rings: RingSet) -> Iterator[Finding]:
    """Yields a warning if a delivery gives a ring that is safer than its trajectory, or that trajectory."""
    given = {key for name in ("ring_id", "trajectory_id") if name in table for key in table[name].dropna()}
    pairs = [
        Message("in_force.ring_against_trajectory", ring_id=ring_id, trajectory_id=trajectory_id)
        for ring_id, trajectory_id in likelier_trajectories(rings).items()
        if ring_id in given or trajectory_id in given
    ]
    if pairs:
        yield (warning(Message("in_force.safer_than_trajectory", pairs=first_few(pairs, _RINGS_NAMED))))
