"""Areas as an analyst meets them: in `programme`, `check`, `diff`, `withdraw` and the workbook of inputs."""

import io
import itertools

import openpyxl
import pandas as pd
import pytest
from driving import QUICK, one, sql
from outlook.years_ahead import held
from sections.region import OUTLOOK, REGION, UNDATED

from dijkring.in_force.projects import projects_in_force
from dijkring.programmes import best_work_order
from dijkring.results.outlook.years_ahead import Outlook
from dijkring.risk import national_curve

IN_THE_WAARDEN = "SELECT {} FROM area_risk WHERE area = 'Waarden'"
BEYOND = "measure,ring_id,probability_factor,cost_meur,duration_years\nBoth,15-1,0.1,1,1\nBoth,16-1,0.1,1,1"


@pytest.fixture
def region(run_once, write):
    run_once(QUICK + OUTLOOK, *REGION, UNDATED, write("beyond.csv", BEYOND))


def test_a_budget_buys_the_best_of_the_areas_own_measures(dijkring, region):
    done = dijkring("programme", "--area", "rivierenland", "--budget", 230, "--format", "csv")
    bought = pd.read_csv(io.StringIO(done.out))
    assert "lies partly outside the area" in done.err
    assert "meets" not in bought

    # By enumeration, on the trajectories of Rivierenland alone.
    tables = [pd.read_csv(path, dtype=str) for path in (*REGION, UNDATED)]
    *inputs, measures = [table[~table.filter(like="_id").iloc[:, 0].str.startswith("15")] for table in tables]
    indices = {}
    for taken in itertools.product([False, True], repeat=len(measures)):
        chosen = measures[list(taken)]
        if 0 < chosen["cost_meur"].astype(float).sum() <= 230:
            projects = chosen.drop(columns="duration_years").assign(start_year=2025, ready_year=2026)
            texts = [table.to_csv(index=False) for table in (*inputs, projects)]
            rings, in_force = held(*texts, probability_growth=0.0, fatalities_growth=0.0)
            ahead = Outlook(rings, projects_in_force(in_force, rings), 2026)
            indices[frozenset(chosen["measure"])] = national_curve(ahead.rings_in(2026)).total_risk()
    assert set(bought["measure"]) == min(indices, key=indices.get)
    assert bought["total_risk"][0] == pytest.approx(min(indices.values()))
    assert bought["total_risk_before"][0] == pytest.approx(54.19178)


@pytest.mark.parametrize("goal", ["lives", "law"])
def test_the_order_of_work_of_an_area_comes_true(dijkring, workspace, region, write, goal):
    order = best_work_order(workspace, budget_per_year_meur=20, goal=goal, area="Rivierenland")
    assert set(order.measures["ring_id"]) <= {"16-1", "16-2", "43-6"}
    assert order.first_year_met == {}
    assert dijkring("run", write("order.csv", order.measures.to_csv(index=False))).code == 0
    years = "FROM area_outlook WHERE area = 'Rivierenland' AND with_projects AND year <= 2050"
    assert one(workspace, f"SELECT sum(expected_fatalities) {years}") == pytest.approx(
        order.expected_fatalities
    )
    assert one(workspace, f"SELECT max(spending_meur) {years}") == pytest.approx(20)


def test_an_area_has_no_norm(dijkring, region):
    printed = " ".join(dijkring("programme", "--area", "Rivierenland", "--budget-per-year", 20).out.split())
    assert "At β" not in printed
    assert "Invented 15-1" not in printed
    assert "92.89 km of the assessed trajectories are within" in printed
    refusals = {
        ("--area", "Rivierenland"): "no β-norm",
        ("--area", "Rivierland", "--budget", 5): "Aa en Maas; Amstel, Gooi en Vecht",
        ("--area", "Limburg", "--budget", 5): "no tolls",
    }
    for options, text in refusals.items():
        done = dijkring("programme", *options)
        assert (done.code, text in done.err) == (2, True)


def test_a_column_of_areas_goes_in_and_out_with_its_file(dijkring, workspace, region, write, tmp_path):
    update = write("update.csv", "Traject;Overstromingskans;Provincie\n15-1;1/1000;Utrecht")
    assert dijkring("run", update).code == 0
    in_utrecht = "SELECT trajectory_id FROM area_members WHERE area = 'Utrecht'"
    assert sql(workspace, in_utrecht) == [("15-1",)]
    changes = dijkring("diff").out
    assert "Utrecht" in changes
    assert "trajectory 15-1, local individual risk" in changes

    path = tmp_path / "inputs.xlsx"
    assert dijkring("workbook", path).code == 0
    book = openpyxl.load_workbook(path)
    assert "area" not in [cell.value for cell in book["trajectories"][2]]
    book["areas"].append(["Utrecht", "16-2"])
    book.save(path)
    assert dijkring("run", path).code == 0
    assert sql(workspace, in_utrecht) == [("15-1",), ("16-2",)]

    last = one(workspace, "SELECT max(delivery_id) FROM deliveries")
    assert [dijkring("withdraw", number).code for number in (last, last - 1)] == [0, 0]
    assert sql(workspace, in_utrecht) == []


def test_check_and_whatif_show_what_comes_true(dijkring, workspace, region, write):
    areas = write("areas.csv", "area,ring_id\nWaarden,15")
    checked = dijkring("check", areas).out
    tried = dijkring("whatif", "15-1", "--flood-probability", "1/10000").out
    assert dijkring("run", areas).code == 0
    assert f"{one(workspace, IN_THE_WAARDEN.format('expected_fatalities')):.6g}" in checked
    assert dijkring("run", write("safer.csv", "trajectory_id,flood_probability\n15-1,1e-4")).code == 0
    assert f"{one(workspace, IN_THE_WAARDEN.format('expected_damage_meur')):.6g}" in tried


def test_without_tolls_the_deaths_are_unknown_and_no_work_waits(dijkring, workspace, write):
    (workspace / "settings.toml").write_text(QUICK + OUTLOOK)
    assessed = write("assessed.csv", "trajectory_id,flood_probability\n6-7,0.01")
    work = write(
        "work.csv", "measure,ring_id,probability_factor,cost_meur,duration_years\nDike,6-7,0.001,30,3"
    )
    assert dijkring("run", assessed, work).code == 0
    done = dijkring("programme", "--area", "Hunze en Aa's", "--budget-per-year", 100, "--goal", "law")
    printed = " ".join(done.out.split())
    assert ("deaths are not known" in printed, "0 expected deaths" in printed) == (True, False)
    assert "2025 2028" in printed
