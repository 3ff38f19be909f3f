import math

import pytest
from driving import INVENTORY_2008, ring_row
from in_force.test_deliveries import deliver
from references import exponential_sum, inventory_2008, printed
from scipy.special import lambertw

from dijkring.in_force.ring_set import RingSet
from dijkring.results.collecting import checked
from dijkring.results.measures.grid_tables import grid_tables
from dijkring.results.nation.reading_tables import reading_tables
from dijkring.risk import national_curve
from dijkring.settings.model import NormLine, Settings

STEPS = "ring_id,scenario,probability,fatalities\n1,a,9e-4,20\n1,b,9e-5,300\n1,c,1e-5,1200"


def tables(*files, **line):
    rings = RingSet(deliver(*files)[0], Settings(norm_lines=[NormLine(name="line", **line)] if line else []))
    made = checked(reading_tables(rings, national_curve(rings.models)) | grid_tables(rings))
    return {name: table.fillna({"ring_id": "nation"}) for name, table in made.items()}


def tolls(made, ring_id):
    return list(made["return_period_tolls"].query("ring_id == @ring_id")["fatalities"])


def stretches(made, ring_id):
    return list(made["norm_line_ranges"].query("ring_id == @ring_id")[["n_from", "n_to"]].to_numpy().ravel())


def test_tolls_at_return_periods():
    made, (p, mean) = tables(INVENTORY_2008.read_text()), inventory_2008()["17"]
    assert tolls(made, "17") == pytest.approx(
        [max(mean * math.log(p * 10**power), 0) for power in range(2, 7)]
    )
    rarest, *national = tolls(made, "nation")
    assert rarest == 0
    assert exponential_sum(inventory_2008().values(), national) == pytest.approx(
        [1e-3, 1e-4, 1e-5, 1e-6], rel=1e-5
    )


@pytest.mark.parametrize("curve", ["1", "nation"])
def test_a_step_that_is_reached_just_once_in_the_period_counts(curve):
    assert tolls(tables(STEPS), curve) == [0, 20, 300, 1200, 1200]


@pytest.mark.parametrize("curve", ["1", "nation"])
@pytest.mark.parametrize(("c", "alpha"), [(1e-3, 2), (5, 2), (0.02, 1), (0.5, 1.5)])
def test_an_exponential_curve_is_over_a_line_between_two_roots(curve, c, alpha):
    p, scale = 1e-3, 200 * alpha
    first, last = (-scale * lambertw(-((c / p) ** (1 / alpha)) / scale, branch).real for branch in (0, -1))
    assert stretches(tables(ring_row(1, p, 200), c=c, alpha=alpha), curve) == pytest.approx(
        [max(first, 10), last], rel=1e-5
    )


@pytest.mark.parametrize("curve", ["1", "nation"])
def test_a_step_curve_can_be_over_a_line_more_than_once(curve):
    assert stretches(tables(STEPS, c=4), curve) == pytest.approx([200, 300, (4 / 1e-5) ** 0.5, 1200])


def test_a_lower_bound_is_not_said_to_stay_under_a_line():
    partial = "traject;locatie;terugkeertijd;slachtoffers\n16-2;a;1000;50"
    ranges = tables(ring_row(1), partial, c=1e6)["norm_line_ranges"].set_index("ring_id")["exceeds"]
    assert (ranges.isna().to_dict(), ranges["1"]) == ({"nation": True, "1": False, "16": True}, False)


def test_the_grid_of_the_sliders():
    made = tables(INVENTORY_2008.read_text())
    grid = made["whatif_grid"].query("ring_id == '17' and beta == 1")
    grid = grid.set_index(["probability_factor", "fatalities_factor"])
    assert list(grid.loc[0.1, 1][["tangent_c", "national_total_risk"]]) == [
        printed("24.34"),
        printed("123.44"),
    ]
    assert grid.loc[1, 0.5]["tangent_c"] == printed("60.86")
    assert [grid.loc[cell]["verdict"] for cell in ((1, 0.3), (1, 0.2))] == ["exceeds", "meets"]
    lines = made["equal_c_lines"].query("mean_fatalities > 5")
    assert list(4 * lines["flood_probability"] * lines["mean_fatalities"] ** 2 / math.e**2) == pytest.approx(
        list(lines["tangent_c"])
    )
