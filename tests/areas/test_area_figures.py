"""The figures of areas, the losses and the local risk, against values that were worked out independently."""

import itertools
import math

import numpy as np
import pandas as pd
import pytest
from outlook.years_ahead import held, outlook
from sections.region import BREACHES, DATED, REGION

from dijkring.registers.trajectory_register import by_ring
from dijkring.registers.water_boards import water_boards
from dijkring.results.areas.area_tables import area_tables
from dijkring.results.collecting import checked
from dijkring.results.law.trajectory_tables import trajectory_tables
from dijkring.results.nation.national_tables import national_tables
from dijkring.results.outlook.outlook_tables import outlook_tables
from dijkring.results.rings.ring_tables import ring_tables

FIGURES = ["expected_fatalities", "total_risk", "tangent_c", "expected_damage_meur", "expected_affected"]
INVENTORY = "ring_id,flood_probability,inhabitants,f_exp,f_e,f_d,damage_meur\n"


def results(*tables):
    rings, in_force = held(*tables)
    rings.settings = rings.settings.model_copy(update={"correlations": [0.0]})
    made = ring_tables(rings) | trajectory_tables(rings, in_force) | national_tables(rings)
    return checked(made | area_tables(rings, in_force) | outlook_tables(rings, in_force))


@pytest.fixture(autouse=True)
def _no_scan_for_flips(monkeypatch):
    monkeypatch.setattr("dijkring.results.nation.national_tables._SCANNED", ())


def test_the_region():
    tables = results(*REGION)
    nation = tables["national_risk"].iloc[0]
    assert list(nation[FIGURES]) == pytest.approx(
        [1.241238, 62.81837, 212.7474, 47.10517, 480.7106], rel=1e-6
    )
    of_the_law = ["trajectories_over_limit", "trajectories_assessed", "km_over_limit"]
    found = tables["area_risk"].set_index("area")[[*FIGURES, "total_risk_share", *of_the_law]].astype(float)
    assert {name: list(row) for name, row in found.iterrows()} == {
        name: pytest.approx(row, rel=1e-6)
        for name, row in {
            "Rivierenland": [0.8531703, 54.19178, 212.5821, 31.17815, 317.4484, 0.7490725, 2, 3, 61.92],
            "De Stichtse Rijnlanden": [
                0.2369626,
                21.05466,
                38.7379,
                14.52982,
                145.2982,
                0.1156791,
                1,
                1,
                23.031,
            ],
            "Schieland en de Krimpenerwaard": [0.1512, 22.82666, 57.1536, 1.4, 18, 0.1352485, 1, 1, 24.407],
        }.items()
    }
    assert not tables["area_risk"]["complete"].any()
    over = tables["trajectories"].query("exceeds_local_risk").set_index("trajectory_id")
    assert dict(over["local_individual_risk"]) == pytest.approx(
        {"15-1": 1.2e-5, "16-1": 1.916593e-5, "43-6": 2.684944e-5}, rel=1e-6
    )
    assert tables["location_risk"].query("rank == 1")["location"].item() == "Invented 16-1 B"


def test_what_the_projects_of_the_region_cost_and_avoid():
    tables = outlook(*REGION, DATED)
    values = tables["outlook_value"].set_index("with_projects")
    assert list(values.loc[False, ["damage_meur", "cost_meur"]]) == pytest.approx([4354.632, 0], rel=1e-6)
    assert list(values.loc[True, ["damage_meur", "cost_meur"]]) == pytest.approx(
        [2012.849, 345.9759], rel=1e-6
    )
    costs = tables["area_value"].query("with_projects and cost_meur > 0")
    assert dict(zip(costs["area"], costs["cost_meur"], strict=True)) == pytest.approx(
        {"Rivierenland": 345.9759}
    )


def test_the_exercise_of_delft():
    """A mortality of 1.19% and an evacuation of 55% allow 1/535.5."""
    header = "trajectory_id,flood_probability,f_e,local_mortality\n"
    table = header + "43-1,1/535,0.55,0.0119\n43-2,1/536,0.55,0.0119\n43-3,,0.55,0.0119\n43-4,,,0.5"
    found = checked(trajectory_tables(*held(table)))["trajectories"].set_index("trajectory_id")
    verdicts = found.loc[["43-1", "43-2", "43-3", "43-4", "43-5"], "exceeds_local_risk"]
    # A norm is no assessment, so it can fail but not pass.
    assert verdicts.astype(object).fillna("open").tolist() == [True, False, "open", True, "open"]


def invented_rows(rng):
    """Returns breach rows, probabilities and projects for some trajectories of three rings."""
    ids = rng.choice([*by_ring()["15"], *by_ring()["16"], *by_ring()["44"]], 7, replace=False)
    breaches = pd.DataFrame(
        [
            (
                key,
                f"{key} {spot}",
                years,
                rng.integers(5, 900),
                rng.integers(50, 9000),
                rng.integers(1e3, 1e5),
            )
            for key, spot, years in itertools.product(ids, "AB", (100, 3000))
        ],
        columns=["trajectory_id", "location", "return_period", "fatalities", "damage_meur", "affected"],
    )
    probabilities = pd.DataFrame(
        {"trajectory_id": ids, "flood_probability": 10 ** rng.uniform(-4.5, -1.5, 7)}
    )
    projects = pd.DataFrame({"measure": [f"Work {key}" for key in ids], "ring_id": ids}).assign(
        probability_factor=0.02,
        cost_meur=rng.integers(10, 90, 7),
        start_year=2026,
        ready_year=rng.integers(2030, 2060, 7),
    )
    return breaches, probabilities, projects


@pytest.mark.parametrize("seed", range(3))
def test_an_area_is_a_workspace_with_only_its_trajectories(seed):
    rng = np.random.default_rng(seed)
    breaches, probabilities, projects = invented_rows(rng)
    areas = probabilities[["trajectory_id"]].assign(area=rng.permutation([*"AAABBCC"]))
    tables = results(*(own.to_csv(index=False) for own in (breaches, probabilities, projects, areas)))

    for name, ids in areas.groupby("area")["trajectory_id"]:
        own = [
            table[table.filter(like="_id").iloc[:, 0].isin(ids)]
            for table in (breaches, probabilities, projects)
        ]
        alone = results(*(table.to_csv(index=False) for table in own))
        of_the_area = {view: rows[rows["area"] == name] for view, rows in tables.items() if "area" in rows}
        standing = alone["national_standing"].drop(columns="is_complete")
        for view, expected in [
            ("area_risk", alone["national_risk"][FIGURES]),
            ("area_risk", standing),
            ("area_outlook", alone["national_outlook"].drop(columns="tangent_c")),
            ("area_value", alone["outlook_value"]),
        ]:
            np.testing.assert_allclose(
                of_the_area[view][list(expected)].astype(float), expected.astype(float), rtol=1e-9
            )
        both = of_the_area["area_fn"].merge(alone["national_fn"], on="n")
        assert len(both) > 40
        np.testing.assert_allclose(both["exceedance_x"], both["exceedance_y"], rtol=1e-6, atol=1e-15)
        c_then = [
            own.query("year == 2050")["tangent_c"]
            for own in (of_the_area["area_outlook"], alone["national_outlook"])
        ]
        np.testing.assert_allclose(*c_then, rtol=1e-6)

    delivered = tables["area_risk"][tables["area_risk"]["area"].isin([*"ABC"])]
    for parts in (delivered, tables["trajectories"], tables["location_risk"]):
        assert parts["total_risk_share"].sum() == pytest.approx(1)
    by_ring_id = tables["location_risk"].groupby("ring_id")["total_risk_share"].sum()
    assert dict(by_ring_id) == pytest.approx(
        dict(tables["ring_shares"].set_index("ring_id")["total_risk_share"])
    )
    for name in ("expected_fatalities", "expected_damage_meur", "expected_affected"):
        assert tables["location_risk"][name].sum() == pytest.approx(tables["national_risk"][name].item())


def test_a_ring_that_cannot_be_split_counts_whole_in_each_area():
    tables = results(INVENTORY + "15,0.001,200000,0.5,0.6,0.01,8000")
    boards = {name for name, ids in water_boards().items() if set(ids) & set(by_ring()["15"])}
    found = tables["area_risk"].set_index("area")
    assert set(found.index) == boards
    assert len(boards) > 1
    for _, row in found.iterrows():
        figures = row[
            ["expected_fatalities", "expected_damage_meur", "expected_affected", "total_risk_share"]
        ]
        assert list(figures) == pytest.approx([0.4, 8, 100, 1])
        assert (row["rings_counted_whole"], "count whole: 15" in row["note"]) == (1, True)


def test_an_area_with_only_assessments_has_no_toll_of_zero():
    tables = checked(area_tables(*held("trajectory_id,flood_probability\n16-1,0.01")))
    (row,) = tables["area_risk"].itertuples()
    assert (row.area, row.trajectories_over_limit, math.isnan(row.expected_fatalities)) == (
        "Rivierenland",
        1,
        True,
    )


def test_a_sum_that_lacks_some_rows_is_a_lower_bound():
    breaches = BREACHES.read_text().replace("300,13000,80000", "300,,80000")
    tables = results(breaches, *REGION[1:])
    flags = ["damage_is_lower_bound", "affected_is_lower_bound"]
    assert list(tables["national_risk"].iloc[0][flags]) == [True, False]
    assert list(tables["area_risk"].query("damage_is_lower_bound")["area"]) == ["Rivierenland"]
    ring = tables["ring_risk"].set_index("ring_id").loc["16"]
    # Only 16-1 is left, whose two locations share its probability.
    assert ring["known_damage_meur"] == pytest.approx(1.161571e-3 * (9000 + 12000) / 2, rel=1e-6)
    assert math.isnan(ring["expected_damage_meur"])
    assert tables["outlook_value"]["damage_is_lower_bound"].all()


def test_evacuation_changes_no_loss_and_a_project_is_renewed():
    projects = (
        "measure,ring_id,f_e,f_exp,cost_meur,yearly_cost_meur,lifetime_years,start_year,ready_year\n"
        "Shelters,15,0.9,,10,1,30,2029,2030\nCompartments,15,,0.25,,,,2039,2040"
    )
    tables = outlook(INVENTORY + "15,0.001,200000,0.5,0.6,0.01,8000", projects)
    years = tables["national_outlook"].query("with_projects").set_index("year")
    assert years.at[2035, "expected_damage_meur"] == pytest.approx(8 * (1.01 * 1.02) ** 10)
    assert years.at[2035, "expected_affected"] == pytest.approx(100 * (1.01 * 1.002) ** 10)
    assert years.at[2040, "expected_affected"] == pytest.approx(50 * (1.01 * 1.002) ** 15)
    payments = [(2029, 10), (2060, 10), (2090, 10), *((year, 1) for year in range(2030, 2101))]
    (value,) = tables["outlook_value"].query("with_projects").itertuples()
    assert value.cost_meur == pytest.approx(sum(amount / 1.025 ** (year - 2025) for year, amount in payments))
    assert value.cost_is_lower_bound


def test_one_price_for_two_areas_counts_whole_in_each():
    project = 'measure,ring_id,probability_factor,cost_meur,ready_year\nBoth,"15-1, 16-2",0.1,400,2026'
    tables = outlook(*REGION, project)
    costs = tables["area_value"].query("cost_meur > 0").set_index("area")["cost_meur"]
    assert dict(costs) == {"De Stichtse Rijnlanden": 400, "Rivierenland": 400}
    assert tables["area_projects"]["note"].str.contains("full price").tolist() == [True, True]
