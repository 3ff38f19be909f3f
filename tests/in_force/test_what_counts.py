"""Damage by its own worst breach, projects that are built, and inputs that have no effect."""

import pytest
from driving import QUICK, one, ring_row, sql
from outlook.years_ahead import vetted
from report.test_caveats import said

from dijkring.programmes import best_programme

HEADER = "trajectory_id,location,return_period,fatalities,damage_meur\n"
# The deadlier breach is the cheaper one.
BREACHES = HEADER + "15-1,A,1000,100,6000\n15-2,B,1000,420,3500\n"
PROBABILITIES = "trajectory_id,flood_probability\n15-1,0.01\n15-2,0.02\n"
PROJECTS = """measure,ring_id,probability_factor,cost_meur,ready_year
Old dike,14,0.01,10,2020
New dike,14,0.1,90,2030
"""


def test_the_costliest_breach_of_a_year_counts_and_evacuation_avoids_none_of_it(dijkring, workspace, write):
    measures = (
        "measure,ring_id,probability_factor,f_e,cost_meur\nFlee 1,15-1,,0.9,10\nFlee 2,15-2,,0.9,10\n"
        "Dike,15-1,0.1,,10\n"
    )
    said(dijkring("run", write("b.csv", BREACHES), write("p.csv", PROBABILITIES), write("m.csv", measures)))
    now, with_the_dike = (p * 6000 + (1 - p) * 0.02 * 3500 for p in (0.01, 0.001))
    assert one(workspace, "SELECT expected_damage_meur FROM ring_risk") == pytest.approx(now, rel=1e-12)
    benefits = dict(sql(workspace, "SELECT measure, benefit_cost_ratio FROM measure_appraisals"))
    assert benefits == {"Flee 1": 0, "Flee 2": 0, "Dike": pytest.approx((now - with_the_dike) / (0.025 * 10))}


def test_a_project_that_is_built_is_left_out_everywhere(dijkring, workspace, write):
    said(dijkring("run", write("ring.csv", ring_row(14, 1e-3, 1500)), write("m.csv", PROJECTS)))
    # Without a base year the figures may be older than the project.
    assert "2020" in said(dijkring("programme"))
    assert best_programme(workspace).measures == ("Old dike",)

    (workspace / "settings.toml").write_text(QUICK + "[outlook]\nbase_year = 2025\n")
    assert best_programme(workspace, budget_meur=1000).measures == ("New dike",)
    said(dijkring("run"))
    assert sql(workspace, "SELECT DISTINCT measure FROM programme_measures") == [("New dike",)]
    assert one(workspace, "SELECT measure FROM measure_appraisals WHERE left_out IS NOT NULL") == "Old dike"
    effects = "SELECT count(tangent_c) FROM measure_effects WHERE measure = 'Old dike'"
    assert one(workspace, effects) == 0
    for command in ("diff", "programme"):
        assert "Old dike" in said(dijkring(command))
        assert "ready by the base year" in said(dijkring(command))


def test_of_a_package_only_the_rows_to_come_are_paid_and_count(dijkring, workspace, write):
    package = PROJECTS.replace("Old dike,14", "New dike,17")
    rings = ring_row(14, 1e-3, 1500) + "17,0.001,100\n"
    (workspace / "settings.toml").write_text(QUICK + "[outlook]\nbase_year = 2025\n")
    run = said(dijkring("run", write("rings.csv", rings), write("m.csv", package)))
    assert ("Of ‘New dike’, only the works that are still to come" in run, "Left out" in run) == (True, False)
    programme = best_programme(workspace, budget_meur=1000)
    assert programme.cost_meur == 90
    assert programme.expected_fatalities == pytest.approx(1e-4 * 1500 + 1e-3 * 100)


def test_rows_without_weight_are_named_and_count_at_a_higher_probability():
    # The two mildest loads reach to √(2,000 · 20,000) = 6,325 years, which a dike of 1/10,000 holds.
    loads = (HEADER + "16-2,A,200,700,\n16-2,A,2000,900,\n16-2,A,20000,1200,\n").encode()
    notes = vetted(loads)[2]
    assert "2 of its 3 breach rows get no weight: at its lower limit of 1/10,000" in notes
    assert "rows count" not in notes
    for probability, expected in ((1 / 1000, "1 of its 3 breach rows gets no weight"), (1 / 100, "")):
        rings, _, notes = vetted(loads, f"trajectory_id,flood_probability\n16-2,{probability}\n".encode())
        assert expected in notes
        assert ("no weight" in notes) == bool(expected) == (rings.models[0].row_probabilities == 0).any()


@pytest.mark.parametrize("order", [1, -1], ids=["breaches first", "inventory first"])
def test_inhabitants_are_said_to_have_no_effect_beside_breach_rows(order):
    inventory = b"ring_id,flood_probability,inhabitants,f_exp,f_e,f_d\n15,0.001,200000,0.5,0.2,0.01\n"
    notes = vetted(*(BREACHES.encode(), inventory)[::order])[2]
    assert ("inhabitants" in notes, "no effect" in notes, "breach rows" in notes) == (True, True, True)


def test_a_trajectory_without_breach_rows_is_said_to_be_on_no_curve():
    notes = vetted(BREACHES.encode(), b"trajectory_id,flood_probability\n15-1,0.01\n43-6,0.02\n")[2]
    assert "trajectory 43-6: no effect on any FN curve" in notes


@pytest.mark.parametrize("order", [1, -1], ids=["breaches first", "scenarios first"])
def test_scenarios_are_said_to_outrank_breach_rows(order):
    scenarios = b"ring_id,scenario,probability,fatalities\n15,a,0.0001,10\n"
    assert "outrank" in vetted(*(BREACHES.encode(), scenarios)[::order])[2]


@pytest.mark.parametrize("order", [1, -1], ids=["ring first", "trajectory first"])
@pytest.mark.parametrize(
    "ring", [ring_row(15, 0.001), "ring_id,scenario,probability,fatalities\n15,a,0.001,9\n"]
)
def test_a_ring_that_is_safer_than_its_own_trajectory_gives_a_warning(ring, order):
    for probability, is_warned in ((0.01, True), (0.001, False)):
        trajectory = f"trajectory_id,flood_probability\n15-2,{probability}\n"
        notes = vetted(*(ring.encode(), trajectory.encode())[::order])[2]
        assert ("given as safer: ring 15 (against 15-2)" in notes) == is_warned
