import math

import numpy as np
import pytest
from references import printed
from scipy import integrate, stats

from dijkring.economics import criteria, individual_probability, societal_probability, van_dantzig
from dijkring.economics.tolls import Toll, yearly_exceedance
from dijkring.risk import norm_c

DELTA_PLAN = {"level_scale_m": 0.33, "net_discount_rate": 0.015}
HOLLAND = {
    "cost_per_m": 40.1e6,
    "level_location_m": 1.96,
    "height_m": 3.25,
    "fixed_cost": 110e6,
    **DELTA_PLAN,
}


@pytest.mark.parametrize(
    ("life", "probability", "height"),
    [(0, "8.20e-6", "5.825"), (1e5, "6.80e-6", "5.887"), (1e6, "2.68e-6", "6.194")],
)
def test_centraal_holland(life, probability, height):
    optimum = van_dantzig(damage=24.2e9 + 50_000 * life, **HOLLAND)
    assert (optimum.probability, optimum.height_m) == (printed(probability), printed(height))
    assert optimum.worthwhile


def test_heightening_is_not_worthwhile_when_it_costs_more_than_nothing():
    optimum = van_dantzig(damage=24.2e9, **{**HOLLAND, "height_m": 5.5})
    assert optimum.cost_of_nothing == pytest.approx(24.2e9 * math.exp(-3.54 / 0.33) / 0.015)
    assert optimum.worthwhile is False


def test_whitstable():
    assert van_dantzig(damage=100e6, cost_per_m=5e6, **DELTA_PLAN).probability == printed("2.5e-4")
    assert van_dantzig(damage=150e6, cost_per_m=5e6, **DELTA_PLAN).probability == printed("1.65e-4")
    assert norm_c(0.1) / 50**2 == printed("4.4e-3")


def test_individual():
    assert individual_probability(1, 0.01) == pytest.approx(1e-2)
    assert individual_probability(1, 0) == 1


@pytest.mark.parametrize(
    ("beta", "places", "mean", "variance", "answer"),
    [
        (0.1, 1, 50_000, 0, "4.44e-9"),
        (0.1, 1, 50, 0, "4.3e-3"),
        (10, 4e6, 1, 0, "2.27e-4"),
        (0.1, 4e6, 1, 0, "1.0e-6"),
        (1, 40, 10_000, 0, "2.77e-7"),
        (0.1, 40, 10_000, 0, "2.78e-9"),
        (1, 4e6, 0.2, 0.18, "9.1e-5"),
        (10, 4e6, 0.2, 0.18, "1.13e-3"),
    ],
)
def test_societal(beta, places, mean, variance, answer):
    probability = societal_probability(beta, places, mean, math.sqrt(variance))
    assert probability == printed(answer)
    sigma = math.sqrt(places * probability * ((1 - probability) * mean**2 + variance))
    assert places * probability * mean + 3 * sigma == pytest.approx(100 * beta)


def test_a_toll_that_never_reaches_the_limit_allows_any_probability():
    assert societal_probability(1, 1, 2, 0) == 1


def test_outside_the_netherlands_the_limit_follows_the_population():
    assert societal_probability(1, 40, 1e4, 0, population=1e8) == pytest.approx(
        societal_probability(7, 40, 1e4, 0)
    )


def test_closed_forms():
    assert criteria.taw_probability(10, 4e6, 1) == printed("2.27e-4")
    as_printed = ((-3 * 1000**0.5 + math.sqrt(9 * 1000 + 4 * 1000 / 10 * 3)) / (2 * 1000 / 10)) ** 2
    assert criteria.local_c(0.03, 1000, 10) == pytest.approx(as_printed)


@pytest.mark.parametrize(
    ("beta", "places", "answer"),
    [
        (0.03, 1000, "1.0e-3"),
        (0.03, 30_000, "3.3e-5"),
        (0.1, 1, "11.1"),
        (1, 40, "27.8"),
        (0.1, 40, "0.278"),
        (0.1, 100, "0.11"),
    ],
)
def test_limit_form(beta, places, answer):
    assert norm_c(beta, places) == printed(answer)


def test_moments():
    expected, sigma = criteria.national_moments(30_000, 1e-5, 10, 0)
    assert (expected, sigma, expected + 3 * sigma) == (printed("3.0"), printed("5.48"), printed("19.43"))
    assert criteria.national_moments(30_000, 1e-5, 10, 10)[1] == printed("7.75")
    for deaths, total in [(50, "49.5"), (200, "198")]:
        assert np.dot(criteria.national_moments(180_000, 5e-7, deaths, 0), [1, 3]) == printed(total)
    expected, sigma = criteria.combined_moments([(7.1, 2.7), (0.3, 4.1), (0.05, 0.4)])
    assert (expected, sigma, expected + 3 * sigma) == (printed("7.45"), printed("4.93"), printed("22.2"))


def test_pareto_moments_against_its_integral():
    mean = 10 + integrate.quad(lambda n: (10 / n) ** 2, 10, 1000)[0]
    square = 100 + integrate.quad(lambda n: 2 * n * (10 / n) ** 2, 10, 1000)[0]
    assert Toll("pareto", mean, maximum=1000).deviation == pytest.approx(math.sqrt(square - mean**2))


SPREAD = math.sqrt(math.log(2))
DRAWS = {
    Toll("fixed", 20): lambda rng, size: np.full(size, 20.0),
    Toll("exponential", 20): lambda rng, size: rng.exponential(20, size),
    Toll("moments", 20, 10): lambda rng, size: rng.gamma(4, 5, size),
    Toll("lognormal", 20, 20): lambda rng, size: rng.lognormal(math.log(20) - SPREAD**2 / 2, SPREAD, size),
    Toll("pareto", 19.9, maximum=1000): lambda rng, size: np.minimum(10 / np.sqrt(rng.random(size)), 1000),
}


@pytest.mark.parametrize("toll", DRAWS, ids=lambda toll: toll.shape)
def test_yearly_sum_against_monte_carlo(toll):
    rng, years, n = np.random.default_rng(3), 400_000, np.array([1.0, 20, 50, 100])
    year_of = np.repeat(np.arange(years), rng.binomial(500, 1e-3, years))
    deaths = np.bincount(year_of, DRAWS[toll](rng, len(year_of)), years)
    seen = (deaths[:, None] >= n).mean(axis=0)
    assert np.all(np.abs(yearly_exceedance(toll, 500, 1e-3, n) - seen) < 4 * np.sqrt(seen / years))


@pytest.mark.parametrize("probability", [4e-3, 0.5])
def test_many_small_accidents_add_up_to_nearly_a_normal(probability):
    mean, sigma = 4e6 * probability * 0.2, math.sqrt(4e6 * probability * ((1 - probability) * 0.04 + 0.01))
    found = yearly_exceedance(
        Toll("lognormal", 0.2, 0.1), 4_000_000, probability, np.array([mean + 2 * sigma])
    )
    assert found == pytest.approx(stats.norm.sf(2), rel=0.04)


def test_a_rare_lognormal_toll_keeps_its_tail():
    n = np.array([10.0, 100, 500])
    tail = 1e-4 * stats.lognorm.sf(n, SPREAD, scale=20 * math.exp(-(SPREAD**2) / 2))
    np.testing.assert_allclose(yearly_exceedance(Toll("lognormal", 20, 20), 1, 1e-4, n), tail, rtol=1e-3)
