"""What lowering a ring's probability or toll does to it and to the nation (independent rings)."""

import math
from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from dijkring.risk import norms
from dijkring.risk.national import NationalCurve
from dijkring.risk.rings import Floats, Ring

STRENGTHENING = 0.1
# Enough tenfold steps to take a trajectory from a yearly flood to beyond any listed load.
_STEPS_AHEAD = 8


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
        """Returns the nation's E(N) and total risk, for many versions of one ring."""
        expected = max(self._expected - old.expected, 0.0) + expected
        variance = max(self._variance - old.sigma**2, 0.0) + variance
        return expected, norms.total_risk(expected, variance, self._k)


def break_even_reduction(ring: Ring, probability_factor: float, n_min: float) -> float:
    """The cut in fatalities that lowers C as much as this factor on the probability does."""
    if ring.tangent(n_min).c == 0:
        return math.nan
    return norms.required_fatality_reduction(ring, ring.scaled(probability_factor).tangent(n_min).c, n_min)


class Strengthening(NamedTuple):
    """One tenfold step on one ring. The factor is that of all of the ring's steps so far."""

    ring: int
    probability: float
    total_risk: float
    factor: float


def strengthening_order(
    rings: Sequence[Ring], limit_total: float, limit_c: float, k: float, n_min: float
) -> Iterator[Strengthening]:
    """Yields steps that each make the ring that cuts total risk most ten times safer, until both tests pass.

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
