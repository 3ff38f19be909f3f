import math

import numpy as np
import pytest
from references import exponential_sum
from scipy import stats

from dijkring.risk import ExponentialRing, ScenarioRing, uncertainty

RINGS = [ExponentialRing(2.5e-4, 1341.2), ScenarioRing([1e-4, 1e-5], [300, 4000])]


def sample(rings, probability, fatalities, seed=1):
    return uncertainty.draw(
        rings, uncertainty.Factors(np.array(probability), np.array(fatalities)), 8192, seed
    )


def test_95th_percentile_of_c_is_5_864_times_the_median():
    c = uncertainty.ring_c(RINGS, sample(RINGS, [3, 3], [2, 2])[0], 10)
    low, median, high = np.percentile(c, [5, 50, 95], axis=0)
    assert median == pytest.approx([243.44, 160], rel=0.01)
    assert [*(high / median), *(median / low)] == pytest.approx([5.864] * 4, rel=0.02)


def test_the_seed_decides_the_sample():
    first, again, other = (sample(RINGS, [3, 3], [2, 2], seed)[0].fatalities for seed in (1, 1, 2))
    assert np.array_equal(first, again)
    assert not np.array_equal(first, other)


def test_a_sampled_probability_stays_a_probability():
    factors, _ = sample([ExponentialRing(0.5, 10)], [10], [1])
    assert (0.5 * factors.probability).max() == 1


def test_sobol_indices_of_a_product_of_lognormals():
    """With a tiny P, total risk is √P · μ times a constant, whose indices have a closed form."""
    rings = [ExponentialRing(1e-12, 1000)]
    first, total = uncertainty.sensitivity(rings, *sample(rings, [3], [2]), 3)
    spreads = np.expm1((np.array([math.log(3) / 2, math.log(2)]) / stats.norm.ppf(0.95)) ** 2)
    whole = np.prod(1 + spreads) - 1
    assert first == pytest.approx(spreads / whole, abs=0.01)
    assert total == pytest.approx(1 - spreads[::-1] / whole, abs=0.01)


def test_certain_inputs_explain_nothing():
    first, total = uncertainty.sensitivity(RINGS, *sample(RINGS, [1, 1], [1, 1]), 3)
    assert not first.any()
    assert not total.any()


EXPONENTIAL = [ExponentialRing(2.5e-4, 1341.2), ExponentialRing(0.02, 3.1), ExponentialRing(1e-3, 87)]
TOLLS = np.array([1.0, 10, 100, 1000, 5000])


def test_each_sample_has_the_curve_of_its_own_rings():
    """They are summed side by side, on different numbers of panels. A toll of 0 leaves a ring out."""
    factors = sample(EXPONENTIAL, [10] * 3, [30] * 3)[0].rows(0, 12)
    factors.fatalities[3, 1] = 0
    factors.fatalities[7] = 0
    curves = uncertainty.national_curves(EXPONENTIAL, factors, TOLLS, 10)
    for row, on_probability, on_toll in zip(curves, *factors, strict=True):
        drawn = [
            (ring.probability * p, ring.mean * f)
            for ring, p, f in zip(EXPONENTIAL, on_probability, on_toll, strict=True)
            if f > 0
        ]
        expected = exponential_sum(drawn, TOLLS) if drawn else np.zeros(len(TOLLS))
        assert row[1:] == pytest.approx(expected, rel=1e-3, abs=1e-12)


def test_a_sample_does_not_depend_on_the_others_in_its_chunk():
    factors = sample(EXPONENTIAL, [10] * 3, [30] * 3)[0]
    together = uncertainty.national_curves(EXPONENTIAL, factors.rows(0, 16), TOLLS, 10)
    alone = [uncertainty.national_curves(EXPONENTIAL, factors.rows(i, i + 1), TOLLS, 10) for i in range(16)]
    assert together == pytest.approx(np.vstack(alone), rel=1e-12, abs=1e-18)
