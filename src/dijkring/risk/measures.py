"""What lowering a ring's probability or toll does to it and to the nation (independent rings)."""

import math
from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from dijkring.risk import norms
from dijkring.risk.national import NationalCurve
from dijkring.risk.rings import Floats, Ring, yearly_variance

STRENGTHENING = 0.1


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
        return expected, norms.total_risk(
            expected, max(self._variance - old.sigma**2, 0.0) + variance, self._k
        )


def break_even_reduction(ring: Ring, probability_factor: float, n_min: float) -> float:
    """The cut in fatalities that lowers C as much as this factor on the probability does."""
    c = ring.tangent(n_min).c
    return norms.required_fatality_reduction(ring, c * probability_factor, n_min) if c > 0 else math.nan


class Strengthening(NamedTuple):
    ring: int
    probability: float
    total_risk: float


def strengthening_order(
    rings: Sequence[Ring], limit_total: float, limit_c: float, k: float, n_min: float
) -> Iterator[Strengthening]:
    """Make rings ten times safer, always the one that cuts total risk most, until both tests pass."""
    probability, mean, spread = np.array([(r.probability, r.mean, r.toll_variance) for r in rings]).T
    factors = np.ones(len(rings))

    def moments(factor: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        return probability * factor * mean, yearly_variance(probability * factor, mean, spread)

    def passes(expected: float, variance: float) -> bool:
        if norms.exceeds(norms.total_risk(expected, variance, k), limit_total):
            return False
        if norms.is_surely_under(expected, variance, limit_c):
            return True
        now = [ring.scaled(factor) for ring, factor in zip(rings, factors, strict=True)]
        return not norms.exceeds(NationalCurve(now, 0.0, None).tangent(n_min).c, limit_c)

    expected, variance = moments(factors)
    while not passes(expected.sum(), variance.sum()):
        expected_after, variance_after = moments(factors * STRENGTHENING)
        totals = norms.total_risk(
            expected.sum() - expected + expected_after,
            np.maximum(variance.sum() - variance, 0) + variance_after,
            k,
        )
        best = int(np.where(expected > 0, totals, np.inf).argmin())
        factors[best] *= STRENGTHENING
        expected, variance = moments(factors)
        yield Strengthening(best, float(probability[best] * factors[best]), float(totals[best]))
