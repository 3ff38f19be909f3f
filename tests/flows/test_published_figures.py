"""The papers' figures, through the flow and out of SQL."""

import math

import numpy as np
import pytest
from driving import one, sql
from references import NATIONAL, NATIONAL_TOLLS, expected, inventory_2008, printed

from dijkring.risk import ExponentialRing, national_curve


def test_table_3(bundled):
    found = sql(
        bundled, "SELECT ring_id, tangent_c_grid, mean_fatalities FROM ring_risk ORDER BY tangent_c_grid DESC"
    )
    table = expected("jonkman-2008-table-3.csv")
    assert found == [
        (row["ring_id"], printed(row["tangent_c_grid"]), printed(row["mean_fatalities"])) for row in table
    ]


def test_rings_that_exceed(bundled):
    query = """SELECT list(ring_id ORDER BY rank) FROM ring_norms JOIN ring_risk USING (ring_id)
               WHERE exceeds AND allocation = 'equal' AND beta = """
    assert one(bundled, query + "1") == ["17", "14", "22", "34", "20", "16", "21", "15"]
    assert len(one(bundled, query + "0.1")) == 19


@pytest.mark.parametrize("correlation", NATIONAL)
def test_national_table(bundled, correlation):
    sigma, total, c, exceedances = NATIONAL[correlation]
    where = f"WHERE correlation = {correlation}"
    (row,) = sql(
        bundled, f"SELECT COLUMNS('fatalities|total_risk|tangent_c|beta') FROM national_risk {where}"
    )
    assert row == pytest.approx((2.029799, sigma, total, c, math.sqrt(c) * 0.03, total / 100), rel=1e-6)
    curve = dict(sql(bundled, f"SELECT n, exceedance FROM national_fn {where}"))
    np.testing.assert_allclose([curve[n] for n in NATIONAL_TOLLS], exceedances, rtol=1e-6)
    assert {digit * 10**power for digit in (1, 2, 5) for power in range(5)} <= set(curve)
    assert curve[max(curve)] < 1e-15
    assert sql(
        bundled, f"SELECT exceeds_fn, exceeds_total_risk FROM national_norms {where} AND beta = 1"
    ) == [(c > 1111.2, True)]
    assert sql(bundled, f"SELECT sum(COLUMNS('_share')) FROM ring_shares {where}") == [
        pytest.approx((1, 1, 1))
    ]


def test_the_curve_touches_the_norm_where_its_verdict_flips(bundled):
    ((beta, test, correlation),) = sql(bundled, "FROM verdict_flips WHERE flip_correlation IS NOT NULL")
    rings = [ExponentialRing(*figures) for figures in inventory_2008().values()]
    assert (beta, test) == (1, "fn")
    assert national_curve(rings, correlation).tangent().c == pytest.approx(1111.1, rel=3e-3)


def test_order_of_strengthening(bundled):
    found = sql(bundled, "SELECT ring_id, total_risk FROM strengthening_order WHERE beta = 1 ORDER BY step")
    assert found == [("17", printed("123.44")), ("14", printed("105.71")), ("22", printed("99.35"))]


def test_uncertainty_against_plain_sampling(bundled):
    rng = np.random.default_rng(5)
    probability, mean = np.array(list(inventory_2008().values())).T
    probability = probability * 3 ** (rng.standard_normal((4000, 19)) / 1.6449)
    mean = mean * 2 ** (rng.standard_normal((4000, 19)) / 1.6449)
    total = (probability * mean).sum(axis=1) + 3 * np.sqrt((2 * probability * mean**2).sum(axis=1))
    # The rings' curves added up: within a percent of the true sum at these probabilities.
    n = np.geomspace(300, 3e4, 40)[:, None, None]
    curves = (probability * np.exp(-n / mean)).sum(axis=2)
    c = (n[:, 0] ** 2 * curves).max(axis=0)
    (row,) = sql(bundled, "SELECT COLUMNS('_p|chance_exceeds_fn') FROM national_uncertainty WHERE beta = 1")
    reference = [*np.percentile(c, [5, 50, 95]), *np.percentile(total, [5, 50, 95]), np.mean(c > 1111.1)]
    assert row == pytest.approx(reference, rel=0.1)
    band = np.percentile((probability * np.exp(-1000 / mean)).sum(axis=1), [5, 50, 95])
    assert sql(bundled, "SELECT COLUMNS('_p') FROM national_fn_band WHERE n = 1000") == [
        pytest.approx(band, rel=0.1)
    ]
    ((ratio, best, assumed),) = sql(
        bundled,
        "SELECT tangent_c_p95 / tangent_c_p50, rank_p50, assumed FROM ring_uncertainty WHERE ring_id = '17'",
    )
    assert (ratio, best, assumed) == (pytest.approx(5.864, rel=0.03), 1, True)
    chance = one(
        bundled,
        "SELECT chance_exceeds FROM ring_chances WHERE ring_id = '22' AND beta = 1 AND allocation = 'equal'",
    )
    assert chance == pytest.approx(
        0.5 * math.erfc(math.log(18.52 / 41.76) * 1.6449 / math.log(5.864) / 2**0.5), abs=0.02
    )
    assert sql(bundled, "SELECT ring_id, input FROM sobol_indices ORDER BY total_order DESC LIMIT 1") == [
        ("17", "fatalities")
    ]


def test_ring_advice(bundled):
    query = "SELECT COLUMNS('(individual|societal|economic)_prob'), governing, legal_to_advised "
    query += "FROM ring_advice WHERE beta = 1 AND ring_id = "
    ((individual, societal, economic, governing, _),) = sql(bundled, query + "'17'")
    assert (individual, economic, governing) == (pytest.approx(1e-4 / 0.005), None, "societal")
    assert 60 * societal * 1341.2 + 3 * 1341.2 * math.sqrt(60 * societal * (2 - societal)) == pytest.approx(
        100
    )
    ((_, _, economic, governing, legal),) = sql(bundled, query + "'45'")
    assert (1 / economic, governing, legal) == (
        printed("43821"),
        "economic",
        pytest.approx(43821 / 1250, rel=1e-4),
    )


def test_plans_and_works(bundled):
    costs = dict(
        sql(bundled, "SELECT ring_id, total_cost_meur FROM ring_economics WHERE discount_rate = 0.04")
    )
    assert costs == {
        row["ring_id"]: pytest.approx(float(row["plan_total_cost_meur"]), rel=5e-4)
        for row in expected("heightening-computed.csv")
    }
    summary = sql(bundled, "SELECT cost_meur, 1 / probability_after FROM work_summary ORDER BY discount_rate")
    assert summary == [(printed("9.2"), printed("24038")), (printed("8.3"), printed("19724"))]
    query = "SELECT 1 / middle_probability FROM work_middle_probabilities "
    query += "WHERE discount_rate = 0.025 AND method = "
    assert one(bundled, query + "'factor_e_after_profitable'") == printed("6132")


def test_activities(bundled):
    advice = {
        name: rest
        for name, *rest in sql(
            bundled, "SELECT activity, advised_probability, governing, total_risk, limit_c FROM activity_risk"
        )
    }
    assert advice["Centraal-Holland"][:2] == [printed("4.44e-9"), "societal"]
    assert advice["Whitstable"][:2] == [printed("1.65e-4"), "economic"]
    assert advice["Road traffic"][0] == printed("1.13e-3")
    assert advice["LPG stations, 30,000"][2:] == [printed("19.43"), printed("3.3e-5")]
    assert (advice["Schiphol"][2], advice["Schiphol as one place"][3]) == (printed("49.5"), printed("11.1"))
    assert one(bundled, "SELECT total_risk FROM activity_groups") == printed("22.2")
