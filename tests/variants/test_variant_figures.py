"""A variant's figures are those of a workspace of its own."""

import itertools
import random
import tomllib

import duckdb
import pandas as pd
import pytest
from driving import QUICK, one, prefect_api, read, sql, wait_for
from sections.region import DATED, DELAYED, HIGH, OUTLOOK, PROJECTIONS, REGION, SECTIONS

from dijkring.errors import InputError
from dijkring.in_force.replay import InForce
from dijkring.in_force.ring_set import RingSet
from dijkring.in_force.variants import Combination, Variant
from dijkring.in_force.vetting import vet
from dijkring.results.areas.area_tables import area_tables
from dijkring.results.collecting import checked
from dijkring.results.law.standing import standing_of
from dijkring.results.nation.national_tables import national_tables
from dijkring.results.outlook.outlook_tables import outlook_tables
from dijkring.schemas import RESULTS
from dijkring.schemas.table import typed
from dijkring.settings.model import Settings
from dijkring.warehouse.store import Stored

# The risk index in 2050, the deaths from 2025 to 2050, and the trajectories within their limit in 2050.
EXPECTED = {
    "base": (40.75702, 23.0983, ["16-2", "43-6"]),
    "delay": (46.04698, 24.65343, ["16-2"]),
    "high": (46.17556, 25.7605, ["16-2", "43-6"]),
    "delay + high": (52.19911, 27.64595, ["16-2"]),
}
FIGURES = """
    SELECT variant, total_risk, deaths_to_year, within
    FROM variants JOIN (FROM variant_outlook WHERE year = 2050) USING (variant)
         JOIN (FROM variant_totals WHERE area IS NULL) USING (variant)
         JOIN (SELECT variant, list(trajectory_id ORDER BY trajectory_id) AS within FROM variant_trajectories
               WHERE NOT exceeds_lower_limit GROUP BY 1) USING (variant)
    ORDER BY position"""


def assert_the_expected_figures(workspace):
    found = sql(workspace, FIGURES)
    assert [row[0] for row in found] == list(EXPECTED)
    for name, index, deaths, within in found:
        assert (index, deaths) == pytest.approx(EXPECTED[name][:2], rel=1e-6)
        assert within == EXPECTED[name][2]


def view(workspace, name):
    with duckdb.connect(str(workspace / "warehouse.duckdb"), read_only=True) as connection:
        return typed(RESULTS[name], connection.execute(f"FROM {name}").df())


def test_the_region_delayed_and_in_a_high_climate(dijkring, workspace, run_once):
    run_once(QUICK + OUTLOOK, *REGION, DATED)
    of_the_base = [name for name in RESULTS if not name.startswith("variant")]
    before = {name: view(workspace, name) for name in of_the_base}
    assert one(workspace, "SELECT count(*) FROM variants") == 0

    (workspace / "settings.toml").write_text(QUICK + OUTLOOK + HIGH)
    assert dijkring("run", DELAYED, "--variant", "delay").code == 0
    assert_the_expected_figures(workspace)
    for name in of_the_base:
        pd.testing.assert_frame_equal(view(workspace, name), before[name], obj=name)


@pytest.mark.parametrize("compute", ["", '[compute]\ndask = "local"\nworkers = 2\n'])
def test_each_combination_is_a_task(dijkring, workspace, prefect_server, compute):
    (workspace / "settings.toml").write_text(QUICK + OUTLOOK + compute + HIGH)
    assert dijkring("run", *REGION, DATED, DELAYED, "--on", f"{DELAYED.name}:variant=delay").code == 0
    assert_the_expected_figures(workspace)

    def names():
        with prefect_api(prefect_server) as api:
            (flow,) = api.post("/flow_runs/filter", json={"sort": "START_TIME_DESC", "limit": 1}).json()
            tasks = api.post("/task_runs/filter", json={"flow_runs": {"id": {"any_": [flow["id"]]}}}).json()
        return {task["name"] for task in tasks}

    wait_for(lambda: names() >= {f"Variant {name}" for name in EXPECTED}, 60)


def test_a_ring_that_a_variant_leaves_alone_is_used_again():
    base, _ = vet(InForce(), [read(file.read_bytes()) for file in REGION], 1, Settings())
    rings = RingSet(base, Settings())
    safer = read("trajectory_id,flood_probability\n15-1,0.0001\n")
    variant = Variant("safer", "policy", {}, [Stored(9, safer.kind, safer.table, list(safer.headers))])
    own = Combination((variant,)).worked_out(base, rings).rings
    is_reused = [new is old for new, old in zip(own.models, rings.models, strict=True)]
    assert dict(zip(own.ids, is_reused, strict=True)) == {"15": False, "16": True, "43": True}


SHORT = "[outlook]\nbase_year = 2025\nend_year = 2055\nprobability_growth = 0.01\n"
# With their axis, and their own settings.
VARIANTS = {
    "a": ("policy", ""),
    "b": ("policy", "risk_aversion = 2.0"),
    "wet": ("climate", "outlook = { fatalities_growth = 0.01 }"),
}
PROJECT = "measure,ring_id,flood_probability,cost_meur,ready_year,design_year\n"
FILES = [
    DATED.read_text(),
    DELAYED.read_text(),
    PROJECTIONS.read_text(),
    SECTIONS.read_text(),
    "trajectory_id,flood_probability,f_e\n15-1,0.0007,0.2\n15-2,0.001,\n",
    # These take away the sections that projects may rest on.
    "trajectory_id,flood_probability\n43-6,0.0003\n",
    # These two clash.
    PROJECT + "first,15-1,0.0001,80,2035,2050\n",
    PROJECT + "second,15-1,0.00005,120,2040,\n",
    "ring_id,flood_probability,mean_fatalities\n17,0.001,100\n",
    "trajectory_id,location,return_period,fatalities,damage_meur\n16-2,new,30000,900,4000\n",
    "area,trajectory_id\nWest,15-1\nWest,16-1\n",
]
# Each table of the variants, and the one of a workspace that has the same rows.
TWINS = {
    "variant_outlook": "national_outlook",
    "variant_trajectories": "trajectory_outlook",
    "variant_area_outlook": "area_outlook",
    "variant_area_risk": "area_risk",
}


def own_workspace(texts, names):
    """The tables of a workspace with these files and these variants' settings, or None if it refuses them."""
    given = tomllib.loads("correlations = [0.0]\n" + SHORT)
    for name in names:
        own = tomllib.loads(VARIANTS[name][1])
        given = given | own | {"outlook": given["outlook"] | own.get("outlook", {})}
    settings = Settings.model_validate(given)
    try:
        in_force, _ = vet(InForce(), [read(text) for text in texts], 1, settings)
        rings = RingSet(in_force, settings)
        tables = outlook_tables(rings, in_force) | area_tables(rings, in_force) | national_tables(rings)
    except InputError:
        return None
    return checked(tables | {"national_standing": [standing_of(rings)._asdict()]})


def assert_equal_to_its_own_workspace(stored, name, expected):
    def rows_of(table):
        return stored[table][stored[table]["variant"] == name].drop(columns="variant").reset_index(drop=True)

    def assert_same(found, twin):
        shared = [column for column in found if column in twin]
        assert len(shared) > 1
        pd.testing.assert_frame_equal(found[shared], twin[shared].reset_index(drop=True), rtol=1e-12)

    def with_projects(table):
        return table[table["with_projects"]] if "with_projects" in table else table

    assert rows_of("variants")["left_out"].notna().item() == (expected is None)
    if expected is None:
        assert rows_of("variant_outlook").empty
        return
    for table, twin in TWINS.items():
        assert_same(rows_of(table), with_projects(expected[twin]))
    for twin in ("national_risk", "national_standing"):
        assert_same(rows_of("variant_risk"), expected[twin])
    for twin in ("national_norms", "outlook_norms"):
        assert_same(rows_of("variant_norms"), expected[twin])
    totals = rows_of("variant_totals")
    assert_same(totals[:1], with_projects(expected["outlook_value"]))
    of_areas = totals[1:].reset_index(drop=True)
    assert_same(of_areas, with_projects(expected["area_value"]))


@pytest.mark.parametrize("seed", [1, 2])
def test_each_variant_equals_a_workspace_of_its_own(dijkring, workspace, run_once, write, seed):
    rng = random.Random(seed)
    run_once(QUICK + SHORT, *REGION)
    entries = [
        f'[[variants]]\nname = "{name}"\naxis = "{axis}"\n{own}\n' for name, (axis, own) in VARIANTS.items()
    ]
    (workspace / "settings.toml").write_text(QUICK + SHORT + "".join(entries))
    # By delivery: its variant, and its file.
    counted = {number: ("base", file.read_text()) for number, file in enumerate(REGION, 1)}
    # Each gets its turns, in any order.
    turns = rng.sample(["base", *VARIANTS] * 2, 8)
    for step in range(10):
        if step % 4 == 3 and len(counted) > len(REGION):
            number = rng.choice(list(counted)[len(REGION) :])
            if dijkring("withdraw", number).code == 0:
                del counted[number]
            continue
        variant, text = turns.pop() if turns else "base", rng.choice(FILES)
        if dijkring("run", write(f"{step}.csv", text), "--variant", variant).code == 0:
            counted[one(workspace, "SELECT max(delivery_id) FROM deliveries")] = variant, text
    assert len({variant for variant, _ in counted.values()}) > 2

    stored = {name: view(workspace, name) for name in RESULTS if name.startswith("variant")}
    combinations = [[*filter(None, chosen)] for chosen in itertools.product([None, "a", "b"], [None, "wet"])]
    assert len(stored["variants"]) == len(combinations)
    for names in combinations:
        texts = [text for variant, text in counted.values() if variant == "base"]
        texts += [text for variant, text in counted.values() if variant in names]
        assert_equal_to_its_own_workspace(stored, " + ".join(names) or "base", own_workspace(texts, names))
