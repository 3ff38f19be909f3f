"""How far a national curve has to go: bounds on a year's toll and on its number of floods.

The Chernoff bound (Chernoff 1952) is P(N ≥ n) ≤ M(s)·exp(−s·n) for every rate s > 0, with
M(s) = E[exp(s·N)] the moment generating function (MGF).
"""

import math
from collections.abc import Sequence

import numpy as np
from scipy.special import logsumexp

from dijkring.risk.dependence import Block, rings_in
from dijkring.risk.rings import ExponentialRing, Floats, Ring, ScenarioRing

# The rates that are tried, as shares of the highest. Each gives a true bound; more give a tighter one.
_RELATIVE_RATES = np.array([0.003, 0.01, 0.03, 0.1, 0.2, 0.35, 0.5, 0.7, 0.9])
# The highest rate times the largest scenario toll. A higher one suits rarer floods, but nears overflow.
_LARGEST_EXPONENT = 60
# Keeps the highest possible sum inside the curve, clear of its end.
_MARGIN_ON_HIGHEST_SUM = 1.01


def most_floods(blocks: Sequence[Block]) -> float:
    """The number of floods in one year beyond which the probability is negligible."""
    expected_at_worst_node = sum(float(block.flood_given_z.sum(axis=0).max()) for block in blocks)
    # Nine deviations of a Poisson count, and ten more floods for its skew at a low mean.
    poisson_bound = expected_at_worst_node + 9 * math.sqrt(expected_at_worst_node) + 10
    return min(poisson_bound, sum(len(block.members) for block in blocks))


def chernoff_reach(rings: Sequence[Ring], blocks: Sequence[Block], probability: float) -> float:
    """A toll that the sum exceeds with less than this probability."""
    members = rings_in(blocks, rings)
    largest_mean = max((ring.mean for ring in members if isinstance(ring, ExponentialRing)), default=0.0)
    highest_tolls = [float(ring.tolls[-1]) for ring in members if isinstance(ring, ScenarioRing)]
    # The MGF of an exponential toll is finite only for rates under 1 / mean.
    rates = _RELATIVE_RATES / max(largest_mean, max(highest_tolls, default=0.0) / _LARGEST_EXPONENT)
    bound = float(np.min((_log_mgf(rings, blocks, rates) - math.log(probability)) / rates))
    if largest_mean == 0:
        return min(bound, _MARGIN_ON_HIGHEST_SUM * sum(highest_tolls))
    return bound


def _log_mgf(rings: Sequence[Ring], blocks: Sequence[Block], rates: Floats) -> Floats:
    """ln E[exp(s·N)] at each rate s."""
    log_mgf = np.zeros_like(rates)
    for members, weights, flood_given_z in blocks:
        # By rate and ring.
        mgf_minus_one = _toll_mgfs_minus_one([rings[index] for index in members], rates).T
        # By rate and node.
        given_z = np.array([np.log1p(flood_given_z * row[:, None]).sum(axis=0) for row in mgf_minus_one])
        if len(weights) == 1:
            log_mgf += given_z[:, 0]
        else:
            log_mgf += logsumexp(given_z, b=weights, axis=1)
    return log_mgf


def _toll_mgfs_minus_one(rings: Sequence[Ring], rates: Floats) -> Floats:
    """Returns E[exp(s·toll)] − 1 of one flood, by ring and rate s."""
    # The exponential rings all at once. The others get a mean of 0 here, and their own figures after.
    means = np.array([0.0 if isinstance(ring, ScenarioRing) else ring.mean for ring in rings])[:, None]
    by_ring = means * rates / (1 - means * rates)
    for row, ring in enumerate(rings):
        if isinstance(ring, ScenarioRing):
            by_ring[row] = np.expm1(rates[:, None] * ring.tolls) @ ring.shares
    return by_ring
