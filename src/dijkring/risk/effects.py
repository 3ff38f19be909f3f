"""What measures do to a ring or to its trajectories, alone or together."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from dijkring.risk.breaches import BreachRing
from dijkring.risk.rings import Floats, Ring


class Effect(NamedTuple):
    """Of one measure on one ring, or on one of its trajectories. Both go by their place in a list."""

    ring: int
    trajectory: int | None = None
    probability_factor: float = 1.0
    fatalities_factor: float = 1.0
    # For a ring of breach rows: the new evacuation of each row, and NaN where that stays.
    f_e: Floats | None = None
    # Those of f_exp, f_e and f_d that it sets. Two measures cannot both set one.
    sets: frozenset[str] = frozenset()


def with_rows_changed(ring: Ring, effects: Sequence[Effect]) -> Ring:
    """The ring with all but the factors on the ring as a whole."""
    if not isinstance(ring, BreachRing):
        return ring
    for f_e in (effect.f_e for effect in effects if effect.f_e is not None):
        ring = ring.with_evacuation(np.where(np.isnan(f_e), ring.breaches.f_e, f_e))
    for number in sorted({effect.trajectory for effect in effects if effect.trajectory is not None}):
        ring = ring.with_trajectory_scaled(number, *_factors(effects, number))
    return ring


def with_effects(ring: Ring, effects: Sequence[Effect]) -> Ring:
    """Factors on one ring or trajectory multiply."""
    changed, factors = with_rows_changed(ring, effects), _factors(effects, None)
    return changed if factors == (1, 1) else changed.scaled(*factors)


def by_ring(effects: Sequence[Effect]) -> dict[int, list[Effect]]:
    grouped: dict[int, list[Effect]] = {}
    for effect in effects:
        grouped.setdefault(effect.ring, []).append(effect)
    return grouped


def _factors(effects: Sequence[Effect], trajectory: int | None) -> tuple[float, float]:
    own = [effect for effect in effects if effect.trajectory == trajectory]
    return math.prod(e.probability_factor for e in own), math.prod(e.fatalities_factor for e in own)
