import math

import numpy as np
import pytest
from references import ROOT, printed, rows_of

from dijkring.economics import rank_works
from dijkring.economics.periodic import middle_probability
from dijkring.economics.works import CostCurve, rank_section_works

WORKS = rows_of(ROOT / "data" / "ring-7-works.csv")
RING_7 = rank_works(
    [float(row["cost_meur"]) for row in WORKS],
    [float(row["probability_reduction"]) for row in WORKS],
    8.83e-4,
    3250,
)


def test_order_and_returns():
    assert [WORKS[index]["work"] for index in RING_7.order[:9]] == [
        "1",
        "2",
        "7",
        "3",
        "5",
        "6",
        "11",
        "9",
        "4",
    ]
    assert list(RING_7.returns[:6]) == [
        printed(r) for r in ("0.9133", "0.3299", "0.1289", "0.0496", "0.0405", "0.0329")
    ]


@pytest.mark.parametrize(("rate", "cost", "years"), [(0.04, "8.3", "19724"), (0.025, "9.2", "24038")])
def test_profitable_set(rate, cost, years):
    count = RING_7.profitable(rate)
    assert (RING_7.costs_meur[:count].sum(), 1 / RING_7.probabilities[count]) == (
        printed(cost),
        printed(years),
    )


@pytest.mark.parametrize(
    ("done", "years", "factor"), [(6, "6132", "2.83"), (3, "21311", "2.71"), (0, "65000", "2.75")]
)
def test_middle_probability_from_the_next_works(done, years, factor):
    assert 1 / RING_7.middle_probability(0.025, done) == printed(years)
    assert RING_7.bundle(done, math.e)[1] == printed(factor)


def test_no_middle_probability_when_the_works_run_out():
    assert math.isnan(RING_7.middle_probability(0.025, 19))


def test_middle_probability_by_decimation():
    # Works 1, 2 and 7 cut the probability 8.3 times, and with work 3 11.7 times, which is nearer to 10.
    assert RING_7.middle_probability_by_decimation(0.025, 0) == pytest.approx(
        0.025 * 0.1 * math.e * 6.3 / 3250
    )


def test_ring_36():
    assert 1 / middle_probability(0.025, 179, 2500) == printed("559")


def test_fitted_cost_curve():
    curve = RING_7.cost_curve()
    assert (math.log(curve.coefficient), curve.exponent) == (printed("-0.720"), printed("1.269"))


def test_optimal_damage_from_the_printed_curve():
    curve = CostCurve(0.486, 1.27)
    coefficients = list(curve.optimal_risk_coefficients(0.025).values())
    assert coefficients == [printed("0.00768"), printed("0.01395"), printed("0.01055")]
    assert 1 / curve.fixed_point(coefficients[0], 3250) == printed("26935")
    assert 1 / curve.fixed_point(0.0077, 3250) == printed("2.688e4")


def section_ranking(works, probability=0.0):
    sections, *figures = zip(*works, strict=True)
    return rank_section_works(sections, *map(np.array, figures), probability, 1000)


def test_sections_are_recombined_and_reranked():
    ranking = section_ranking([("a", 1.0, 0.5, 0.1), ("b", 2.0, 0.2, 0.1), ("c", 1.0, 0.1, 0.0)])
    assert ranking.order == [0, 2, 1]
    assert ranking.probabilities == pytest.approx(
        [1 - 0.5 * 0.8 * 0.9, 1 - 0.9 * 0.8 * 0.9, 1 - 0.9 * 0.8, 1 - 0.81]
    )
    assert ranking.reductions == pytest.approx(-np.diff(ranking.probabilities))


def test_a_work_can_become_profitable_through_another():
    ranking = section_ranking([("a", 1.0, 0.5, 0.0), ("b", 1000.0, 0.1, 0.0)])
    assert ranking.returns[1] == pytest.approx(0.1)
    assert ranking.profitable(0.08) == 2


def test_a_second_stage_waits_for_the_first_and_a_rival_is_superseded():
    works = [("a", 0.1, 1e-4, 1e-5), ("a", 50.0, 1e-3, 1e-4), ("a", 90.0, 1e-3, 5e-4)]
    ranking = section_ranking(works)
    assert ranking.order == [1, 0, 2]
    assert ranking.reductions == pytest.approx([9e-4, 9e-5, 0])
    assert ranking.profitable(0.025) == 0


def test_sections_without_works_keep_their_share():
    ranking = section_ranking([("a", 1.0, 0.1, 0.0)], probability=0.28)
    assert ranking.probabilities == pytest.approx([0.28, 0.2])
