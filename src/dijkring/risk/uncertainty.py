"""Lognormal errors on each ring's probability and toll, by a seeded quasi-random sample."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from scipy.special import ndtri
from scipy.stats import qmc, sobol_indices

from dijkring.risk import norms
from dijkring.risk.national import rough_curves
from dijkring.risk.rings import Floats, Ring, ScenarioRing, yearly_variance
from dijkring.risk.sums.sampled_sums import GivenRings, SampledSums

PERCENTILES = (5, 50, 95)
# Samples times scenarios. More spares calls to NumPy, and takes memory in proportion.
_TOLLS_AT_ONCE = 1_000_000


class Factors(NamedTuple):
    """Factors on the given probability and toll: one row per sample, one column per ring."""

    probability: Floats
    fatalities: Floats

    def rows(self, start: int, stop: int) -> "Factors":
        return Factors(self.probability[start:stop], self.fatalities[start:stop])


def draw(rings: Sequence[Ring], error_factors: Factors, samples: int, seed: int) -> tuple[Factors, Factors]:
    """Returns two independent samples of factors on each ring's probability and toll.

    An error factor is the 95th percentile over the median.
    """
    count = len(rings)
    # The first dimensions of a Sobol sequence are its best, so the largest risks get them.
    rank = np.argsort(np.argsort([-ring.sigma for ring in rings], kind="stable"))
    # Each ring has four: its probability and its toll, in each of the two samples.
    dimensions = 4 * count
    engine = qmc.Sobol if dimensions <= qmc.Sobol.MAXDIM else qmc.LatinHypercube
    points = engine(dimensions, rng=np.random.default_rng(seed)).random(samples)
    points = np.clip(points, 1e-12, 1 - 1e-12)  # 0 and 1 have no normal score.
    # By sample, ring and dimension: the power of the error factor, which is 1 at the 95th percentile.
    powers = ndtri(points).reshape(samples, count, 4)[:, rank] / ndtri(0.95)
    certain_flood = 1 / np.array([max(ring.probability, 1e-300) for ring in rings])

    def sample(first: int) -> Factors:
        probability = np.minimum(error_factors.probability ** powers[:, :, first], certain_flood)
        return Factors(probability, error_factors.fatalities ** powers[:, :, first + 1])

    return sample(0), sample(2)


def ring_c(rings: Sequence[Ring], factors: Factors, n_min: float) -> Floats:
    """Tangent C of each ring in each sample."""
    by_toll = [ring.c_with_tolls_times(factors.fatalities[:, i], n_min) for i, ring in enumerate(rings)]
    return factors.probability * np.column_stack(by_toll)


def _moments(rings: Sequence[Ring], factors: Factors) -> tuple[Floats, Floats]:
    """E(N) and σ²(N), by sample and ring."""
    probability = np.minimum(np.array([ring.probability for ring in rings]) * factors.probability, 1)
    mean = np.array([ring.mean for ring in rings]) * factors.fatalities
    toll_variance = np.array([ring.toll_variance for ring in rings]) * factors.fatalities**2
    return probability * mean, yearly_variance(probability, mean, toll_variance)


def total_risks(rings: Sequence[Ring], factors: Factors, k: float) -> Floats:
    """National E + kσ in each sample, with independent rings."""
    expected, variance = _moments(rings, factors)
    return norms.total_risk(expected.sum(axis=1), variance.sum(axis=1), k)


def sensitivity(rings: Sequence[Ring], first: Factors, second: Factors, k: float) -> tuple[Floats, Floats]:
    """First-order and total Sobol indices of total risk: all probabilities, then all tolls.

    Rings add up in E and σ², so changing one input takes one subtraction, not a new sum.
    """
    base = total_risks(rings, first, k)
    if np.ptp(base) <= 1e-12 * base.max():
        return np.zeros(2 * len(rings)), np.zeros(2 * len(rings))
    expected, variance = _moments(rings, first)
    other_expected = expected.sum(axis=1, keepdims=True) - expected
    other_variance = np.maximum(variance.sum(axis=1, keepdims=True) - variance, 0)
    swapped = []
    for mixed in (
        Factors(second.probability, first.fatalities),
        Factors(first.probability, second.fatalities),
    ):
        own_expected, own_variance = _moments(rings, mixed)
        swapped.append(norms.total_risk(other_expected + own_expected, other_variance + own_variance, k).T)
    outputs = {
        "f_A": base[None],
        "f_B": total_risks(rings, second, k)[None],
        "f_AB": np.vstack(swapped)[:, None],
    }
    indices = sobol_indices(func=outputs, n=len(base))
    # An estimate of a tiny share can come out just below zero.
    return np.clip(indices.first_order, 0, 1), np.clip(indices.total_order, 0, 1)


def national_curves(rings: Sequence[Ring], factors: Factors, n: Floats, n_min: float) -> Floats:
    """Returns for each sample a row: the national tangent C, then the exceedance at each `n`."""
    if any(isinstance(ring, ScenarioRing) and ring.expected > 0 for ring in rings):
        return _curves_in_batches(rings, factors, n, n_min)
    return _curves_of_exponential_rings(rings, factors, n, n_min)


def _curves_in_batches(rings: Sequence[Ring], factors: Factors, n: Floats, n_min: float) -> Floats:
    most_scenarios = max(len(ring.tolls) for ring in rings if isinstance(ring, ScenarioRing))
    batch_size = max(1, _TOLLS_AT_ONCE // (len(rings) * most_scenarios))
    given = GivenRings(rings)
    rows = []
    for first in range(0, len(factors.probability), batch_size):
        batch = factors.rows(first, first + batch_size)
        rows.append(
            SampledSums(given, batch.probability, batch.fatalities).tangents_and_exceedances(n, n_min)
        )
    return np.vstack(rows)


def _curves_of_exponential_rings(rings: Sequence[Ring], factors: Factors, n: Floats, n_min: float) -> Floats:
    samples = []
    for on_probability, on_toll in zip(
        factors.probability.tolist(), factors.fatalities.tolist(), strict=True
    ):
        samples.append([ring.scaled(p, f) for ring, p, f in zip(rings, on_probability, on_toll, strict=True)])
    rows = [np.append(curve.tangent(n_min).c, curve.exceedance(n)) for curve in rough_curves(samples)]
    return np.array(rows)
