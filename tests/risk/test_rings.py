import math

import numpy as np
import pytest
from references import expected, inventory_2008, printed

from dijkring.risk import ExponentialRing, ScenarioRing, norm_c, norms
from dijkring.risk.requirements import for_tangent_c
from dijkring.risk.strengthening import break_even_reduction, strengthening_order

RINGS = {ring_id: ExponentialRing(*figures) for ring_id, figures in inventory_2008().items()}
INVENTED = ScenarioRing([1e-4, 5e-5, 2.5e-5, 5e-6, 2e-4], [200, 1200, 1200, 4000, 0])


def test_exact_tangent():
    assert RINGS["17"].tangent() == (printed("243.44"), pytest.approx(2682.4))
    assert RINGS["14"].tangent().c == printed("132.75")


@pytest.mark.parametrize("row", expected("jonkman-2008-table-3.csv"), ids=lambda row: row["ring_id"])
def test_grid_value_is_the_papers(row):
    assert RINGS[row["ring_id"]].grid_c() == printed(row["tangent_c_grid"])


def test_small_ring_is_judged_at_n_min():
    assert ExponentialRing(0.01, 2).tangent(10) == (pytest.approx(math.exp(-5)), 10)


def test_norm_lines():
    assert norm_c(1) == printed("1111.1")
    assert norm_c(1, 60) == printed("18.52")
    assert norm_c(1, population=1e7) == pytest.approx((70 / 3) ** 2)


def test_what_ring_17_needs():
    assert for_tangent_c(RINGS["17"], norm_c(1, 60), 10).probability == printed("1.9017e-5")
    assert norms.required_fatality_reduction(RINGS["17"], norm_c(1, 60), 10) == printed("0.724")
    assert break_even_reduction(RINGS["17"], 0.1, 10) == printed("0.684")


@pytest.mark.parametrize("ring", [RINGS["17"], ExponentialRing(0.5, 8), INVENTED, ScenarioRing([0.5], [12])])
@pytest.mark.parametrize("limit", [1e-4, 0.2, 10])
def test_required_values_just_pass(ring, limit):
    factor = 1 - norms.required_fatality_reduction(ring, limit, 10)
    assert ring.scaled(1, factor).tangent().c <= limit * (1 + 1e-9)
    assert ring.scaled(1, factor * 1.0001).tangent().c > limit
    at_probability = ring.scaled(for_tangent_c(ring, limit, 10).factor)
    assert at_probability.tangent().c == pytest.approx(limit)


def test_scenarios_make_a_step_curve():
    assert (INVENTED.probability, INVENTED.expected) == pytest.approx((3.8e-4, 0.13))
    assert INVENTED.tangent() == pytest.approx((115.2, 1200))
    assert INVENTED.exceedance([1, 200, 200.1, 4001]) == pytest.approx([1.8e-4, 1.8e-4, 8e-5, 0])


def test_fn_points_are_cumulated_scenarios():
    ring = ScenarioRing.from_fn_points([4000, 0, 200, 1200], [5e-6, 3.8e-4, 1.8e-4, 8e-5])
    assert ring.masses == pytest.approx([2e-4, 1e-4, 7.5e-5, 5e-6])


@pytest.mark.parametrize("ring", [ExponentialRing(0, 5), ExponentialRing(0.1, 0), ScenarioRing([0], [50])])
def test_a_harmless_ring_has_no_tangent_point(ring):
    assert ring.tangent().c == 0
    assert math.isnan(ring.tangent().n)


def test_impossible_rings_are_refused():
    with pytest.raises(ValueError, match="probability"):
        ExponentialRing(80, 5)
    with pytest.raises(ValueError, match="at most 1"):
        ScenarioRing([0.6, 0.6], [1, 2])


def test_strengthening_order():
    steps = list(strengthening_order(list(RINGS.values()), 100, norm_c(1), 3, 10))
    assert [list(RINGS)[step.ring] for step in steps] == ["17", "14", "22"]
    assert [step.total_risk for step in steps] == [printed("123.44"), printed("105.71"), printed("99.35")]


def test_strengthening_goes_on_until_the_curve_passes_too():
    steps = list(strengthening_order([RINGS["17"]], np.inf, 3, 3, 10))
    assert [step.probability for step in steps] == pytest.approx([2.5e-5, 2.5e-6])
