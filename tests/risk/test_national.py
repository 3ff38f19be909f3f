import math

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from references import (
    NATIONAL,
    NATIONAL_TOLLS,
    convolved_sum,
    enumerated_sum,
    exponential_sum,
    inventory_2008,
    printed,
)
from scipy import integrate, stats

from dijkring.risk import ExponentialRing, ScenarioRing, national_curve
from dijkring.risk.national import flip_correlation

INVENTORY = list(inventory_2008().values())


def exponentials(figures):
    return [ExponentialRing(*pair) for pair in figures]


def assert_right(values, reference, floor, tolerance):
    counted = reference >= floor
    assert counted.sum() > 10
    np.testing.assert_allclose(values[counted], reference[counted], rtol=tolerance)


@pytest.mark.parametrize("correlation", NATIONAL)
def test_national_table(correlation):
    sigma, total, c, exceedances = NATIONAL[correlation]
    curve = national_curve(exponentials(INVENTORY), correlation)
    found = (curve.expected, curve.sigma, curve.total_risk(), curve.tangent().c)
    assert found == pytest.approx((2.029799, sigma, total, c), rel=1e-6)
    np.testing.assert_allclose(curve.exceedance(NATIONAL_TOLLS), exceedances, rtol=1e-6)
    assert curve.contributions(3).sum() == pytest.approx(total, rel=1e-6)


def test_variance_shares():
    curve = national_curve(exponentials(INVENTORY))
    shares = dict(zip(inventory_2008(), curve.covariances / curve.sigma**2, strict=True))
    assert (shares["17"], shares["14"]) == (printed("0.366"), printed("0.200"))


HARD = {
    "2008": INVENTORY,
    "single": [(1e-3, 500)],
    "single and certain": [(1, 5)],
    "nearly equal": [(1e-2, 331.8 * (1 + i * 1e-10)) for i in range(12)],
    "0.01 to 100,000": list(zip(np.geomspace(0.5, 1e-6, 25), np.geomspace(0.01, 1e5, 25), strict=True)),
    "near 1": [(1 - 10.0 ** -(1 + i % 9), 10 + i / 7) for i in range(40)],
    "rare giant": [(1, 1), (1e-14, 1e5)],
}


@pytest.mark.parametrize("case", HARD)
def test_exponentials_to_a_millionth_down_to_1e_15(case):
    curve = national_curve(exponentials(HARD[case]))
    grid, exceedance = curve.points()
    assert exceedance[-1] < 1e-15
    n = np.geomspace(0.003, grid[-1], 80)
    assert_right(curve.exceedance(n), exponential_sum(HARD[case], n), 1e-15, 1e-6)


def erlang_mixture(count, probability, mean, n):
    floods = np.arange(1, count + 1)
    return stats.binom.pmf(floods, count, probability) @ stats.gamma.sf(n, floods[:, None], scale=mean)


@pytest.mark.parametrize(("count", "probability"), [(19, 1e-3), (200, 0.05), (500, 0.999)])
def test_equal_means(count, probability):
    curve = national_curve([ExponentialRing(probability, 300)] * count)
    n = np.linspace(1, curve.points()[0][-1], 200)
    assert_right(curve.exceedance(n), erlang_mixture(count, probability, 300, n), 1e-15, 1e-6)


@pytest.mark.parametrize(
    ("count", "correlation"), [(2, 0.3), (3, 0.9999), (19, 0.9), (120, 0.5), (120, 0.95)]
)
def test_dependent_equal_means_against_adaptive_quadrature(count, correlation):
    curve = national_curve([ExponentialRing(1e-3, 300)] * count, correlation)
    n = np.geomspace(10, curve.points()[0][-1], 30)

    def given_z(z, toll):
        wet = stats.norm.cdf((math.sqrt(correlation) * z + stats.norm.ppf(1e-3)) / math.sqrt(1 - correlation))
        return stats.norm.pdf(z) * erlang_mixture(count, max(wet, 1e-200), 300, toll)

    scale = np.maximum(curve.exceedance(n), 1e-15)
    reference = (
        integrate.quad_vec(lambda z: given_z(z, n) / scale, -8, 11, epsrel=1e-8, points=[3.09])[0] * scale
    )
    assert_right(curve.exceedance(n), reference, 1e-15, 1e-6)


@pytest.mark.parametrize(
    ("rings", "scenarios", "decimals", "highest", "others"),
    [(1, 6, 0, 1e-4, 19), (3, 5, 3, 1e-4, 0), (5, 8, 3, 1e-3, 6), (6, 8, 2, 0.1, 0), (14, 8, 1, 1e-4, 0)],
)
def test_scenarios_to_a_thousandth_down_to_1e_12(rings, scenarios, decimals, highest, others):
    rng = np.random.default_rng(rings)
    stepped = [
        (
            highest * 10 ** rng.uniform(-2, 0, scenarios),
            np.round(10 ** rng.uniform(-0.3, 3.7, scenarios), decimals),
        )
        for _ in range(rings)
    ]
    corners = np.concatenate([stepped[0][1], stepped[0][1] + stepped[-1][1]])
    n = np.concatenate([corners, corners + 0.002, np.round(np.geomspace(1, 4e4, 60))])
    curve = national_curve([ScenarioRing(*ring) for ring in stepped] + exponentials(INVENTORY[:others]))
    reference = enumerated_sum(stepped, INVENTORY[:others], n)
    assert_right(curve.exceedance(n), reference, 1e-12, 1e-3)
    c, touch = curve.tangent()
    assert c == pytest.approx(touch**2 * enumerated_sum(stepped, INVENTORY[:others], [touch])[0], rel=1e-3)
    assert c >= (n**2 * reference)[n >= 10].max() * (1 - 1e-3)


def test_a_narrow_exponential_beside_a_distant_corner():
    rings, n = [ScenarioRing([1e-4], [20_000]), ExponentialRing(1e-3, 2)], np.linspace(19_990, 20_030, 41)
    assert_right(
        national_curve(rings).exceedance(n), enumerated_sum([([1e-4], [20_000])], [(1e-3, 2)], n), 1e-12, 1e-3
    )
    for toll in (20_000, 20_000.37):
        together = national_curve([ScenarioRing([1e-4], [toll]), rings[1]], 1)
        assert together.exceedance([toll]) == pytest.approx(1e-4, rel=1e-3)


def test_small_tolls_under_a_very_rare_giant():
    smooth, n = [(1e-2, 5), (1e-14, 1e4)], np.arange(10, 120, 5)
    curve = national_curve([ScenarioRing([1e-2], [3]), *exponentials(smooth)])
    assert_right(curve.exceedance(n), enumerated_sum([([1e-2], [3])], smooth, n), 1e-12, 1e-3)


def test_many_rings_with_one_fractional_toll():
    floods = np.arange(1, 14)
    curve = national_curve([ScenarioRing([0.01], [333.3337])] * 50)
    assert_right(curve.exceedance(floods * 333.3337), stats.binom.sf(floods - 1, 50, 0.01), 1e-15, 1e-3)


def test_dependent_scenarios_against_the_bivariate_normal():
    both = stats.multivariate_normal(cov=[[1, 0.6], [0.6, 1]]).cdf(stats.norm.ppf([0.01, 0.02]))
    curve = national_curve([ScenarioRing([0.01], [100.37]), ScenarioRing([0.02], [250.1])], 0.6)
    np.testing.assert_allclose(
        curve.exceedance([1, 101, 350.47, 351]), [0.03 - both, 0.02, both, 0], 1e-4, 1e-15
    )
    assert curve.sigma**2 == pytest.approx(
        0.01 * 0.99 * 100.37**2 + 0.02 * 0.98 * 250.1**2 + 2 * 100.37 * 250.1 * (both - 2e-4), rel=1e-5
    )


def test_mixed_and_grouped_against_monte_carlo():
    rng, years, correlation = np.random.default_rng(1), 2_000_000, 0.7
    cases = [
        ("sea", 0.03, 200.0),
        ("sea", 0.05, ([0.5, 0.3, 0.2], [0, 120.5, 900])),
        ("sea", 0.02, 50.0),
        ("river", 0.04, ([0.9, 0.1], [30.25, 2000])),
        ("river", 0.06, 400.0),
    ]
    shared = {group: rng.standard_normal(years) for group in ("sea", "river")}
    toll, rings = np.zeros(years), []
    for group, probability, shape in cases:
        load = math.sqrt(correlation) * shared[group] + math.sqrt(1 - correlation) * rng.standard_normal(
            years
        )
        if isinstance(shape, float):
            rings.append(ExponentialRing(probability, shape))
            deaths = rng.exponential(shape, years)
        else:
            rings.append(ScenarioRing(probability * np.array(shape[0]), shape[1]))
            deaths = rng.choice(shape[1], years, p=shape[0])
        toll += deaths * (load > stats.norm.isf(probability))
    curve = national_curve(rings, correlation, [case[0] for case in cases])
    n = np.array([1, 30.25, 100, 500, 900, 2000, 3000])
    seen = (toll[:, None] >= n).mean(axis=0)
    assert np.all(np.abs(curve.exceedance(n) - seen) < 4 * np.sqrt(seen / years))
    assert curve.sigma == pytest.approx(toll.std(), rel=0.01)


def test_flip_correlation_is_where_the_figure_crosses():
    assert flip_correlation(lambda rho: 1 + 8 * rho**2, {0: 1, 1: 9}, 3) == pytest.approx(0.5, abs=1e-3)
    assert math.isnan(flip_correlation(lambda rho: 1 + 8 * rho**2, {0: 1, 1: 9}, 10))


chances = st.floats(1e-6, 1)
smooth = st.builds(ExponentialRing, chances, st.floats(0.1, 5000))
stepped = st.lists(st.tuples(st.floats(1e-6, 0.3), st.floats(1, 5000)), min_size=1, max_size=3).map(
    lambda pairs: ScenarioRing(*zip(*pairs, strict=True))
)
nations = st.lists(smooth | stepped, min_size=1, max_size=4)
correlations = st.sampled_from([0, 0.5, 1])
quick = settings(max_examples=12)
TOLLS = np.geomspace(20, 1e5, 40)


@quick
@given(nations, correlations)
def test_curve_is_a_survival_function_whose_area_is_the_mean(rings, correlation):
    curve = national_curve(rings, correlation)
    n = np.append(1e-3, np.geomspace(0.01, 1e6, 20_000))
    values = curve.exceedance(n)
    assert np.all(np.diff(values) <= 0)
    assert 0 <= values[-1] <= values[0] <= 1
    area = np.trapezoid(values, n) + values[0] * n[0]
    assert area == pytest.approx(sum(ring.probability * ring.mean for ring in rings), rel=2e-3)


@quick
@given(nations, correlations)
def test_ring_order_does_not_matter(rings, correlation):
    forward, backward = (
        national_curve(order, correlation).exceedance(TOLLS) for order in (rings, rings[::-1])
    )
    np.testing.assert_allclose(forward, backward, rtol=1e-5, atol=1e-14)


@quick
@given(nations, correlations, st.floats(0.01, 1), st.floats(0.01, 1))
def test_no_measure_raises_risk(rings, correlation, on_probability, on_toll):
    safer = [rings[0].scaled(on_probability, on_toll), *rings[1:]]
    assert safer[0].tangent().c <= rings[0].tangent().c * (1 + 1e-12)
    before, after = national_curve(rings, correlation), national_curve(safer, correlation)
    assert np.all(after.exceedance(TOLLS) <= before.exceedance(TOLLS) * (1 + 1e-3) + 1e-14)
    assert after.expected <= before.expected * (1 + 1e-12)


@pytest.mark.parametrize("correlation", [0, 0.5, 1])
@pytest.mark.parametrize("exponentials", [[], [(2.5e-4, 1341.2)]])
def test_round_tolls_far_below_their_common_step(exponentials, correlation):
    steps = [np.array([[1e-4, 2e-5], [1000, 6000]]), np.array([[3e-4], [2000]])]
    rings = [ScenarioRing(*ring) for ring in steps] + [ExponentialRing(*ring) for ring in exponentials]
    tolls = [1, 3, 10, 40, 200, 499, 1000, 1001, 2000, 6000]
    expected = convolved_sum(steps, exponentials, correlation, 1, 6001)[tolls]
    assert national_curve(rings, correlation).exceedance(tolls) == pytest.approx(expected, rel=1e-3)
