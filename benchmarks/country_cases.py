"""An invented country of scenario rings, and the plain NumPy that its sum is measured against."""

import numpy as np

from dijkring.risk.rings import Floats

Scenarios = list[tuple[Floats, Floats]]


def country(rings: int = 234, scenarios: int = 20, decimals: int = 0) -> Scenarios:
    """P from 3e-5 to 1e-2 and mean tolls from 1 to 800, both even on a log scale."""
    rng, drawn = np.random.default_rng(234), []
    for _ in range(rings):
        probability, mean = np.exp(rng.uniform(np.log([3e-5, 1]), np.log([1e-2, 800])))
        tolls = np.round(rng.exponential(mean, scenarios), decimals)
        drawn.append((probability * rng.dirichlet(np.ones(scenarios)), tolls))
    return drawn


def plain_convolution(rings: Scenarios, end: int = 50_000) -> tuple[Floats, float]:
    """P(N ≥ n) for whole n, and C: shift and add."""
    masses = np.zeros(end)
    masses[0] = 1
    for probabilities, tolls in rings:
        summed = masses * (1 - probabilities.sum())
        for probability, toll in zip(probabilities, tolls.astype(int), strict=True):
            summed[toll:] += probability * masses[: end - toll]
        masses = summed
    curve = np.cumsum(masses[::-1])[::-1]
    return curve, float(np.max((np.arange(end) ** 2 * curve)[10:]))
