"""Probabilities for given years, and the year in which a measure's new probability holds."""

import math

import numpy as np
import pytest
from outlook.years_ahead import held, nation, outlook, vetted
from sections.region import DATED, PROJECTIONS, REGION

from dijkring.results.outlook.trajectories import assessed_trajectories, trajectories_by_year
from dijkring.results.outlook.years_ahead import Outlook
from dijkring.risk.outlook import Trend

RING = "ring_id,flood_probability,mean_fatalities\n17,0.001,100\n"
OF_TRAJECTORIES = "trajectory_id,year,flood_probability\n"
OF_RINGS = "ring_id,year,flood_probability\n"
PROJECT = "measure,ring_id,flood_probability,ready_year,design_year\n"


def path_of(trajectory_id, *tables, **settings):
    rings, in_force = held(*REGION, *tables, **settings)
    projects = [own for own in rings.measures_in(in_force.table("measures")) if own.is_project]
    by_year = trajectories_by_year(Outlook(rings, projects, 2100), assessed_trajectories(rings))
    return by_year.probability[trajectory_id]


def ring_path(ring_id, *tables):
    rows = outlook(*tables)["ring_outlook"]
    return rows[rows["ring_id"] == ring_id].set_index("year")["flood_probability"]


def test_the_path_is_log_linear_and_goes_on_at_its_last_rate():
    path = path_of("15-1", PROJECTIONS)
    assert list(path[[2025, 2050, 2075]]) == pytest.approx([0.002, 0.003, 0.008], rel=1e-12)
    assert list(path[[2040, 2060, 2100]]) == pytest.approx([2.550849e-3, 4.441286e-3, 0.02133333], rel=1e-6)


def test_the_region_with_its_projection():
    tables = outlook(*REGION, DATED, PROJECTIONS)
    years = nation(tables)
    assert years.at[2050, "total_risk"] == pytest.approx(42.08241, rel=1e-6)
    assert years.loc[:2050, "expected_fatalities"].sum() == pytest.approx(23.72469, rel=1e-6)
    judged = tables["trajectory_outlook"].set_index("trajectory_id")
    assert list(judged.index[~judged["exceeds_lower_limit"]]) == ["16-2", "43-6"]
    assert judged.at["15-1", "probability_growth"] == pytest.approx(4 ** (1 / 50) - 1)
    assert judged["given_until"].dropna().to_dict() == {"15-1": 2075}


def test_a_table_that_reaches_back_counts_as_a_ratio():
    # It is 0.02 in 2025, which is ten times the probability in force.
    table = OF_TRAJECTORIES + "15-1,2020,0.01\n15-1,2030,0.04\n15-1,2050,0.05\n"
    assert list(path_of("15-1", table)[[2025, 2030, 2050]]) == pytest.approx([0.002, 0.004, 0.005])
    assert "only its growth from that year on counts" in vetted(*REGION, table)[2]


def test_a_later_projection_replaces_all_years_of_its_place():
    path = path_of("15-1", PROJECTIONS, OF_TRAJECTORIES + "15-1,2050,0.004\n")
    assert list(path[[2050, 2075]]) == pytest.approx([0.004, 0.008])
    assert path[2100] == pytest.approx(0.016)


def test_a_ring_reaches_its_projected_probability():
    assert ring_path("17", RING, OF_RINGS + "17,2050,0.004\n")[2100] == pytest.approx(0.001 * 4**3)
    # Its probability is that of any of its trajectories failing, which is not in proportion to theirs.
    assert ring_path("15", *REGION, OF_RINGS + "15,2050,0.3\n")[2050] == pytest.approx(0.3, rel=1e-9)


def test_a_trajectory_goes_before_its_ring():
    of_the_ring = OF_RINGS + "15,2050,0.02\n"
    assert path_of("15-1", PROJECTIONS, of_the_ring)[2050] == pytest.approx(0.003)
    assert "which goes before the ring's projection" in vetted(*REGION, PROJECTIONS, of_the_ring)[2]


def test_a_steep_path_stops_at_a_certain_flood():
    tables = outlook(*REGION, OF_TRAJECTORIES + "15-1,2026,0.9\n", end_year=2300)
    assert np.isfinite(nation(tables)["total_risk"]).all()
    assert tables["trajectory_outlook"].set_index("trajectory_id").at["15-1", "flood_probability"] == 1


@pytest.mark.parametrize(
    ("rows", "settings", "expected"),
    [
        ("15-1,2050,0.003", {"base_year": None}, "do nothing until settings.toml has a base_year"),
        ("48-1,2050,0.003", {}, "48-1: the projection does nothing, since no probability or consequences"),
        ("15-1,2020,0.003\n15-2,2050,0.003", {}, "row 2: there is no probability for a later year"),
        ("15-1,2050,0.0001", {}, "if it has them in it already, they count twice"),
        ("15-1,2050,0.001\n15-1,2100,0.01", {}, "the projected probability falls"),
        ("15-1,2050,0.05\n15-1,2100,0.1", {}, "so far above the probability in force"),
        ("15-1,2030,0.02", {}, "a growth of 10% a year or more"),
    ],
)
def test_a_doubtful_projection_gets_a_warning(rows, settings, expected):
    assert expected in vetted(*REGION, OF_TRAJECTORIES + rows, **settings)[2]


def test_an_ordinary_projection_gets_no_warning():
    assert "warning" not in vetted(*REGION, PROJECTIONS)[2]


def test_a_dike_built_for_its_design_year_is_within_its_limit_until_then():
    without = PROJECT + "dike,15-1,0.0001,2035,\n"
    assert "give that in a column design_year" in vetted(*REGION, without)[2]
    assert path_of("15-1", without)[2035] == pytest.approx(1e-4 * 1.01**10)

    with_it = PROJECT + "dike,15-1,0.0001,2035,2075\n"
    assert "warning" not in vetted(*REGION, with_it)[2]
    assert list(path_of("15-1", with_it)[[2035, 2075]]) == pytest.approx([1e-4 / 1.01**40, 1e-4])
    judged = outlook(*REGION, with_it)["trajectory_outlook"].set_index("trajectory_id")
    assert not judged.at["15-1", "exceeds_lower_limit"]


def test_a_design_year_follows_a_projection_and_reaches_the_deaths():
    project = PROJECT + "dike,15-1,0.0001,2035,2075\n"
    assert path_of("15-1", PROJECTIONS, project)[2050] == pytest.approx(1e-4 * 0.003 / 0.008)
    in_the_base_year = PROJECT + "dike,15-1,0.000025,2035,\n"
    deaths = [
        nation(outlook(*REGION, PROJECTIONS, own))["expected_fatalities"]
        for own in (project, in_the_base_year)
    ]
    assert list(deaths[0]) == pytest.approx(list(deaths[1]), rel=1e-9)


def test_a_design_year_for_a_ring_whose_trajectories_grow_differently():
    project = PROJECT + "dike,15,0.0002,2035,2060\n"
    assert ring_path("15", *REGION, PROJECTIONS, project)[2060] == pytest.approx(2e-4, rel=1e-9)
    assert ring_path("17", RING, project.replace(",15,", ",17,"))[2060] == pytest.approx(2e-4)


def test_a_design_year_on_sections():
    header = "measure,ring_id,section,flood_probability,ready_year,design_year\n"
    with_it = path_of("43-6", header + "east,43-6,Oost,1e-5,2035,2075\n")
    without = path_of("43-6", header + f"east,43-6,Oost,{1e-5 / 1.01**50!r},2035,\n")
    assert list(with_it) == pytest.approx(list(without), rel=1e-9)


def test_a_design_year_that_does_nothing_gets_a_warning():
    with_a_factor = "measure,ring_id,probability_factor,ready_year,design_year\ndike,15-1,0.1,2035,2075\n"
    assert "'dike': design_year does nothing" in vetted(*REGION, with_a_factor)[2]
    project = PROJECT + "dike,15-1,0.0001,2035,2075\n"
    assert "the new probabilities hold today" in vetted(*REGION, project, base_year=None)[2]


def test_any_trend_passes_through_its_years():
    rng = np.random.default_rng(12)
    for _ in range(50):
        years = np.sort(rng.choice(np.arange(-30, 120), rng.integers(2, 6), replace=False))
        logs = rng.normal(-7, 1, len(years))
        factors = Trend.through(dict(zip(years.tolist(), np.exp(logs), strict=True))).factors
        between = np.arange(years[0], years[-1] + 1)
        found = np.log(factors(between))
        assert found - found[0] == pytest.approx(np.interp(between, years, logs) - logs[0], abs=1e-9)
        assert math.isclose(factors(np.array([0]))[0], 1)
