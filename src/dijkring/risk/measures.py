"""What lowering a ring's probability or toll does to it and to the nation (independent rings)."""

import math
from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from dijkring.risk import norms
from dijkring.risk.breaches import BreachRing
from dijkring.risk.effects import Effect, with_effects
from dijkring.risk.national import NationalCurve
from dijkring.risk.rings import Floats, Ring

STRENGTHENING = 0.1
# Enough tenfold steps to take a trajectory from a yearly flood to beyond any listed load.
_STEPS_AHEAD = 8
# C counts as level if it keeps this share of its value.
_SHARE_IF_LEVEL = 0.95
# A dike counts as safer from this factor on its probability. Nearer to 1, any C would look level.
_CLEARLY_SAFER = 0.9


class Nation:
    """The national total risk as rings are replaced."""

    def __init__(self, rings: Sequence[Ring], k: float) -> None:
        self._k = k
        self._expected = math.fsum(ring.expected for ring in rings)
        self._variance = math.fsum(ring.sigma**2 for ring in rings)

    def total_risk(self, old: Sequence[Ring] = (), new: Sequence[Ring] = ()) -> float:
        """E + kσ with the `old` rings replaced by the `new`."""
        expected = math.fsum([self._expected, *(-r.expected for r in old), *(r.expected for r in new)])
        variance = math.fsum([self._variance, *(-(r.sigma**2) for r in old), *(r.sigma**2 for r in new)])
        return norms.total_risk(max(expected, 0.0), max(variance, 0.0), self._k)

    def with_ring_replaced(self, old: Ring, expected: Floats, variance: Floats) -> tuple[Floats, Floats]:
        """E(N) and total risk, for many versions of one ring."""
        expected = max(self._expected - old.expected, 0.0) + expected
        variance = max(self._variance - old.sigma**2, 0.0) + variance
        return expected, norms.total_risk(expected, variance, self._k)


def break_even_reduction(ring: Ring, probability_factor: float, n_min: float) -> float:
    """The cut in fatalities that lowers C as much as this factor on the probability does."""
    if ring.tangent(n_min).c == 0:
        return math.nan
    return norms.required_fatality_reduction(ring, ring.scaled(probability_factor).tangent(n_min).c, n_min)


def deadly_loads_still_breach(
    ring: Ring, effects: Sequence[Effect], n_min: float, after_all: Ring | None = None
) -> bool:
    """Whether the safer dikes among these effects leave C level, as they hold only the milder loads.

    `after_all` is the ring with all of the effects. It can spare working that out again.
    """
    safer_dikes = [
        Effect(effect.ring, effect.trajectory, effect.probability_factor)
        for effect in effects
        if effect.probability_factor <= _CLEARLY_SAFER
    ]
    if not isinstance(ring, BreachRing) or not safer_dikes:
        return False
    c, toll = ring.tangent(n_min)
    changes_tolls = any(effect.fatalities_factor != 1 or effect.f_e is not None for effect in effects)
    does_more = changes_tolls or len(safer_dikes) < len(effects)
    safer = with_effects(ring, safer_dikes) if does_more or after_all is None else after_all
    assert isinstance(safer, BreachRing)
    if c == 0 or safer.tangent(n_min).c < _SHARE_IF_LEVEL * c:
        return False
    # C also stays level if it is set by a trajectory that is left as it is.
    before = ring.trajectory_probabilities[ring.breaches.trajectory]
    after = safer.trajectory_probabilities[ring.breaches.trajectory]
    deadly = (ring.row_tolls >= toll) & (after < before)
    deadly_before = ring.breaches.loads.probabilities(before)[deadly].sum()
    deadly_after = ring.breaches.loads.probabilities(after)[deadly].sum()
    return bool(deadly_before > 0 and deadly_after >= _SHARE_IF_LEVEL * deadly_before)


class Strengthening(NamedTuple):
    """A step. The factor is that of all of the ring's steps so far."""

    ring: int
    probability: float
    total_risk: float
    factor: float


def strengthening_order(
    rings: Sequence[Ring], limit_total: float, limit_c: float, k: float, n_min: float
) -> Iterator[Strengthening]:
    """Make rings ten times safer, always the one that cuts total risk most, until both tests pass.

    A ring of breach rows may gain little until its deadly loads are held. So a ring is judged on its
    best gain per step, over the next few. For any other ring that is the gain of the first.
    """
    steps_ahead = np.arange(_STEPS_AHEAD + 1)
    steps_taken = [0] * len(rings)

    def factor_of(number: int) -> float:
        return 10.0 ** -steps_taken[number]

    def outlook(number: int) -> tuple[Floats, Floats]:
        return rings[number].moments_at(factor_of(number) * STRENGTHENING**steps_ahead)

    def passes(expected: float, variance: float) -> bool:
        if norms.exceeds(norms.total_risk(expected, variance, k), limit_total):
            return False
        if norms.is_surely_under(expected, variance, limit_c):
            return True
        now = [ring.scaled(factor_of(number)) for number, ring in enumerate(rings)]
        return not norms.exceeds(NationalCurve(now, 0.0, None).tangent(n_min).c, limit_c)

    # A row for each ring: as it is, and after each further step.
    expected, variance = np.stack([outlook(number) for number in range(len(rings))], axis=1)
    while not passes(expected[:, 0].sum(), variance[:, 0].sum()):
        others_expected = np.maximum(expected[:, 0].sum() - expected[:, :1], 0)
        others_variance = np.maximum(variance[:, 0].sum() - variance[:, :1], 0)
        totals = norms.total_risk(others_expected + expected, others_variance + variance, k)
        gains = ((totals[:, :1] - totals[:, 1:]) / steps_ahead[1:]).max(axis=1)
        best = int(np.where(expected[:, 0] > 0, gains, -np.inf).argmax())
        steps_taken[best] += 1
        expected[best], variance[best] = outlook(best)
        probability = rings[best].scaled(factor_of(best)).probability
        yield Strengthening(best, probability, float(totals[best, 1]), factor_of(best))
