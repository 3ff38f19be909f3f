import math
from dataclasses import replace

import numpy as np
import pytest
from references import ROOT, expected, printed, rows_of
from scipy import integrate

from dijkring.economics import Dike, NoOptimum, heightening_plan, periodic_solution, standard_class
from dijkring.economics.periodic import lead_time, net_benefit_ratio
from dijkring.economics.plans import trajectory

DIKES = {
    row["ring_id"]: Dike(**{name: float(value) for name, value in row.items() if name != "ring_id"})
    for row in rows_of(ROOT / "data" / "dike-costs.csv")
    if row["fixed_cost_meur"]
}
COMPUTED = expected("heightening-computed.csv")
PAPER = {row["ring_id"]: row for row in expected("eijgenraam-2008-tables-4.1-and-F.1.csv")}
by_ring = pytest.mark.parametrize("row", COMPUTED, ids=lambda row: row["ring_id"])


def risk(dike, year, height):
    probability = dike.base_probability * np.exp(
        dike.alpha_per_cm * (dike.water_rise_cm_per_year * year - height)
    )
    return probability * dike.damage_meur * np.exp(dike.growth * year + dike.damage_growth_per_cm * height)


def price(dike, height, step):
    return (dike.fixed_cost_meur + dike.cost_per_cm_meur * step) * np.exp(
        dike.cost_growth_per_cm * (height + step)
    )


def cost_by_integration(dike, plan, rate):
    total, height, start = 0.0, 0.0, 0.0
    for year, step in [*zip(plan.years, plan.steps_cm, strict=True), (300, None)]:
        total += integrate.quad(lambda t, h=height: risk(dike, t, h) * math.exp(-rate * t), start, year)[0]
        if step is not None:
            total += price(dike, height, step) * math.exp(-rate * year)
            height, start = height + step, year
    return total + risk(dike, 300, height) * math.exp(-rate * 300) / rate


def cost_by_dynamic_programming(dike, rate, ceiling=math.inf):
    """Whole years and steps of 2 cm."""
    heights = np.arange(0, 700, 2.0)
    steps = heights - heights[:, None]
    prices = np.where(steps > 0, price(dike, heights[:, None], steps), np.where(steps == 0, 0, np.inf))
    to_go = risk(dike, 300, heights) * math.exp(-rate * 300) / rate
    for year in range(299, -1, -1):
        to_go += (
            sum(risk(dike, year + t, heights) * math.exp(-rate * (year + t)) for t in (0.2113, 0.7887)) / 2
        )
        worst = dike.base_probability * np.exp(
            dike.alpha_per_cm * (dike.water_rise_cm_per_year * (year + 1) - heights)
        )
        to_go = (prices * math.exp(-rate * year) + np.where(worst <= ceiling, to_go, np.inf)).min(axis=1)
    return to_go[0]


@by_ring
def test_periodic_solution(row):
    solution = periodic_solution(DIKES[row["ring_id"]], 0.04)
    assert solution.step_cm == printed(row["periodic_step_cm"])
    assert solution.period_years == printed(row["periodic_period_years"])
    assert solution.first_year == printed(row["periodic_first_year"])
    middle = periodic_solution(DIKES[row["ring_id"]], 0.025).middle_probability
    assert 1 / middle == printed(row["middle_return_period_at_2.5pct"])


@by_ring
def test_plan(row):
    dike = DIKES[row["ring_id"]]
    plan = heightening_plan(dike, 0.04)
    assert plan.total_cost_meur <= float(row["plan_total_cost_meur"]) * 1.0005
    assert plan.total_cost_meur == pytest.approx(cost_by_integration(dike, plan, 0.04), rel=1e-8)
    assert plan.years[0] == pytest.approx(float(row["plan_first_year"]), abs=0.2)
    assert plan.steps_cm[0] == pytest.approx(float(row["plan_first_step_cm"]), abs=0.2)


def test_periods_against_table_f1():
    longer = {
        ring: periodic_solution(dike, 0.04).period_years - float(PAPER[ring]["period_years"])
        for ring, dike in DIKES.items()
    }
    assert {ring: years for ring, years in longer.items() if abs(years) > 1} == {
        "22": printed("2.4"),
        "23": printed("2.2"),
    }


def test_middle_probabilities_against_table_4_1():
    ratios = [
        1
        / periodic_solution(DIKES[ring], 0.025).middle_probability
        / float(row["middle_return_period_years"])
        for ring, row in PAPER.items()
        if row["middle_return_period_years"]
    ]
    assert ratios == pytest.approx([1] * 20, abs=0.25)


@pytest.mark.parametrize("row", PAPER.values(), ids=list(PAPER))
def test_lead_time(row):
    found = lead_time(float(row["damage_growth_per_year"]), float(row["period_years"]))
    assert found == pytest.approx(float(row["lead_time_years"]), abs=0.06)


def test_the_ring_is_at_its_middle_probability_in_the_crossing_year():
    solution = periodic_solution(DIKES["10"], 0.04)
    year = solution.crossing_year
    assert 0.00044 * math.exp(0.033027 * 0.32 * year) == pytest.approx(
        solution.middle_probability * math.exp(-0.02 * year)
    )


def test_the_saw_tooth_runs_between_the_edges_of_its_band():
    dike = DIKES["43"]
    years, heights = trajectory(heightening_plan(dike, 0.04), 300, 5)
    low, high = periodic_solution(dike, 0.04).band_at(years[years < 150])
    probability = dike.probability(years, heights)[years < 150]
    assert ((probability / high).max(), (probability / low).min()) == pytest.approx((1, 1), abs=0.01)


def test_net_benefit():
    assert net_benefit_ratio(0.03, 0.04) == pytest.approx(3)
    assert net_benefit_ratio(0.04, 0.04) == math.inf


@pytest.mark.parametrize(
    ("years", "nearest"), [(559, 400), (1400, 1000), (1450, 2000), (6132, 4000), (6500, 10_000)]
)
def test_standard_class(years, nearest):
    assert standard_class(1 / years) == nearest


EDGES = {
    "backlog": DIKES["41"],
    "fast rise": DIKES["16"],
    "lambda 0": DIKES["11"],
    "no fixed cost": replace(DIKES["10"], fixed_cost_meur=0),
    "damage grows at the discount rate": replace(DIKES["10"], growth=0.04 - 0.033027 * 0.32),
    "economy grows at the discount rate": replace(DIKES["10"], growth=0.04),
    "shrinking": replace(DIKES["44"], growth=-0.02),
    "costs outrun the discount": replace(DIKES["16"], cost_growth_per_cm=0.12),
}


@pytest.mark.parametrize("case", EDGES)
def test_plan_against_dynamic_programming(case):
    plan = heightening_plan(EDGES[case], 0.04)
    on_a_grid = cost_by_dynamic_programming(EDGES[case], 0.04)
    assert on_a_grid * 0.98 < plan.total_cost_meur <= on_a_grid * 1.0005
    assert plan.total_cost_meur == pytest.approx(cost_by_integration(EDGES[case], plan, 0.04), rel=1e-8)


@pytest.mark.parametrize(("ring", "norm"), [("23", 1 / 2000), ("11", 1 / 2000), ("49", 1 / 1250)])
def test_plan_under_the_legal_norm(ring, norm):
    dike = DIKES[ring]
    plan = heightening_plan(dike, 0.04, max_probability=norm)
    years, heights = trajectory(plan, 300, 1)
    assert dike.probability(years, heights)[years > 0].max() <= norm * (1 + 1e-9)
    assert plan.total_cost_meur > heightening_plan(dike, 0.04).total_cost_meur
    on_a_grid = cost_by_dynamic_programming(dike, 0.04, norm)
    assert on_a_grid * 0.98 < plan.total_cost_meur <= on_a_grid * 1.0005


def test_without_a_fixed_cost_heightening_is_continuous():
    solution = periodic_solution(EDGES["no fixed cost"], 0.04)
    assert (solution.step_cm, solution.period_years, solution.lead_time_years) == (0, 0, 0)
    assert solution.middle_probability == pytest.approx(0.04 * 0.6258 / (0.033027 - 0.003774) / 1564.9)


def test_periodic_step_is_continuous_where_growth_meets_the_discount_rate():
    dike = EDGES["damage grows at the discount rate"]
    assert periodic_solution(dike, 0.04).step_cm == pytest.approx(
        periodic_solution(dike, 0.040001).step_cm, rel=1e-4
    )


@pytest.mark.parametrize(
    "change", [{"damage_meur": 1e-6}, {"damage_meur": 0}, {"damage_growth_per_cm": 0.05}]
)
def test_a_ring_never_worth_heightening(change):
    dike = replace(DIKES["10"], **change)
    plan = heightening_plan(dike, 0.04)
    assert len(plan.years) == 0
    assert plan.total_cost_meur == pytest.approx(cost_by_integration(dike, plan, 0.04))


def test_no_finite_optimum_gets_a_message():
    with pytest.raises(NoOptimum, match="costs nothing"):
        heightening_plan(replace(DIKES["11"], cost_per_cm_meur=0), 0.04)
    with pytest.raises(NoOptimum, match="discount rate"):
        heightening_plan(DIKES["11"], 0)
    with pytest.raises(NoOptimum, match="no finite cost"):
        periodic_solution(EDGES["costs outrun the discount"], 0.04)
