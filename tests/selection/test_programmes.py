"""The figures for the invented measures on the 2008 rings come from an enumeration of their 1,536 sets."""

import json
import math
import re
import shutil
import sys

import pytest
from driving import INVENTORY_2008, installed, ring_row, said, sql
from in_force.test_deliveries import deliver
from references import ROOT, SAMPLES, inventory_2008, printed

from dijkring.errors import InputError
from dijkring.in_force.ring_set import RingSet
from dijkring.programmes import best_programme
from dijkring.results.collecting import checked
from dijkring.results.measures.measure_tables import measure_tables
from dijkring.results.nation.national_tables import national_tables
from dijkring.results.programmes.choice import ProgrammeChoice
from dijkring.results.programmes.programme_tables import programme_tables
from dijkring.selection.effort import Effort
from dijkring.settings.model import Settings

BASE, COSTS = INVENTORY_2008.read_text(), (ROOT / "data" / "dike-costs.csv").read_text()
PRICED = (SAMPLES / "measures-priced-invented.csv").read_text()
BREACHES = (SAMPLES / "breaches-invented.csv").read_bytes()
HEADER = "measure,ring_id,probability_factor,f_e,cost_meur,alternative\n"


def held(*files, **settings):
    in_force = deliver(*files)[0]
    return RingSet(in_force, Settings(correlations=[0.0, 1.0], **settings)), in_force


def tables(*files, **settings):
    return checked(programme_tables(*held(*files, **settings)))


@pytest.mark.parametrize(
    ("beta", "budget", "cost", "risk", "names"),
    [
        (
            1,
            None,
            1240,
            "98.77049",
            "IJsselmonde shelters, Zuid-Holland compartments, Dordrecht shelters, National warning",
        ),
        (1, 600, 590, "121.89469", "IJsselmonde dikes x3, Dordrecht shelters, West-Brabant dikes x10"),
        (
            1,
            1000,
            1000,
            "106.59140",
            "IJsselmonde dikes x3, IJsselmonde shelters, Dordrecht shelters, National warning",
        ),
        (0.1, None, 4420, "56.79485", None),
    ],
)
def test_the_best_sets(beta, budget, cost, risk, names):
    choice = ProgrammeChoice(*held(BASE, PRICED))
    made = checked(choice.tables({beta: choice.answer(beta, budget)}))
    (row,), bought = made["programmes"].itertuples(), made["programme_measures"]
    all_but_one = {line.split(",")[0] for line in PRICED.splitlines()[1:]} - {"IJsselmonde dikes x3"}
    assert (row.cost_meur, row.total_risk, row.meets, row.gap) == (cost, printed(risk), cost == 1240, 0)
    assert (set(bought["measure"]), bought["cost_meur"].sum()) == (
        set(names.split(", ")) if names else all_but_one,
        cost,
    )


def test_the_frontier_and_the_cost_of_a_life():
    made = tables(BASE, PRICED)
    frontier, each = made["programme_frontier"], made["measure_appraisals"].set_index("measure")
    assert (len(frontier), frontier["cost_meur"].min(), frontier["gap"].max()) == (56, 0, 0)
    assert frontier.set_index("cost_meur")["total_risk"][1630] <= 88.03354  # Best ratio first.
    assert list(each["cost_per_life_meur"][["IJsselmonde dikes x10", "IJsselmonde shelters"]]) == [
        printed("54.68"),
        printed("47.72"),
    ]
    dearest = made["programme_frontier_by_kind"].groupby("reduces")["cost_meur"].max()
    assert dict(dearest) == {"probability": 660 + 1300 + 300 + 250 + 280 + 390, "consequences": 1240}


def test_the_bundled_costs_cannot_meet_the_norm():
    made = tables(BASE, COSTS)
    assert list(made["programmes"][["meets", "verdict_proven", "total_risk"]].iloc[0]) == [
        False,
        True,
        printed("133.7"),
    ]
    lacking = list(made["rings_without_costs"]["ring_id"])
    assert (lacking[:2], len(lacking), made["programme_measures"]["other_base_year"].all()) == (
        ["17", "14"],
        11,
        True,
    )


def test_heightening_starts_from_the_present_probability():
    p, mean, height = 0.01, 1000, 0
    while (q := p * math.exp(-0.07 * height)) * mean + 3 * math.sqrt(q * (2 - q)) * mean > 100:
        height += 1
    made = tables(f"ring_id,flood_probability,mean_fatalities\n22,{p},{mean}", COSTS, betas=[1.0])
    (bought,) = made["programme_measures"].itertuples()
    cost = (154.4388 + 0.9325 * height) * math.exp(0.0066 * height)
    assert (bought.heightening_cm, bought.cost_meur) == (height, pytest.approx(cost))
    avoided = 9641.1 * (p - q * math.exp(0.002893 * height))
    ratios = made["measure_appraisals"].set_index("heightening_cm")["benefit_cost_ratio"]
    assert ratios[height] == pytest.approx(avoided / (0.025 * cost))


def test_each_measure_by_itself():
    scenarios = "ring_id,scenario,probability,fatalities,damage_meur\n1,a,1e-3,10,400\n1,b,1e-4,90,2000"
    rows = "dike,1,0.25,,6,\nboth,17,0.5,0.75,50,\nfree,14,0.5,,,\n"
    rows += "half,14,0.5,,5,\nhalf,17,0.5,,,\nworse,17,2,,1,\nout,1,,0.9,1,"
    each = tables(BASE, scenarios, HEADER + rows)["measure_appraisals"].set_index("measure")
    assert each.at["dike", "benefit_cost_ratio"] == pytest.approx(0.75 * 0.6 / (0.025 * 6))
    assert each.at["both", "lives_saved"] == pytest.approx(0.75 * math.prod(inventory_2008()["17"]))
    assert (each.at["both", "reduces"], math.isnan(each.at["both", "benefit_cost_ratio"])) == ("both", True)
    assert dict(each["left_out"].dropna()) == {
        "free": "no price",
        "half": "some of its rows have no price",
        **dict.fromkeys(["out", "worse"], "it lowers no probability or toll"),
    }
    assert "f_e is not known" in each.at["out", "note"]


def test_ties_do_not_depend_on_the_order_of_the_rows():
    rows = ["b,17,0.1,,5,x", "a,17,0.1,,5,X ", "c,17,0.1,,5,x"]
    for order in (rows, rows[::-1]):
        assert set(tables(BASE, HEADER + "\n".join(order))["programme_measures"]["measure"]) == {"a"}


@pytest.mark.parametrize(
    "text",
    [
        "measure,ring_id,probability_factor,cost_meur\na,48-1,0.1,5",
        "maatregel;traject;kansfactor;kosten (mln €)\na;48-1;0,1;5",
        "maatregel;dijkring;traject;kansfactor;kosten (mln €);alternatief\na;48;48-1;0,1;5;x",
    ],
)
def test_a_measure_on_a_trajectory(text):
    # Ring 48 with that trajectory delivered at a tenth of its lower limit, 1/10,000.
    same = held(BREACHES, "trajectory_id,flood_probability\n48-1,1e-5")[0].models[0]
    made, (rings, in_force) = tables(BREACHES, text, betas=[0.01]), held(BREACHES, text)
    assert made["programmes"].at[0, "expected_fatalities"] == pytest.approx(same.expected)
    assert list(made["programme_measures"].loc[0, ["ring_id", "trajectory_id"]]) == ["48", "48-1"]
    effect = measure_tables(rings, in_force.table("measures"))["measure_effects"][-1]
    assert (effect["ring_id"], effect["tangent_c"]) == ("48", pytest.approx(same.tangent().c))


def test_a_trajectory_without_breach_rows_is_not_taken_for_its_ring():
    text = HEADER + "a,17-1,0.1,,5,"
    assert "lack of breach rows: trajectory 17-1" in said(deliver(BASE, text)[1].notes)
    assert tables(BASE, text)["programme_measures"].empty


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (HEADER + "a,17,0.1,,5,x\na,14,0.1,,5,y", "row 3.*alternative.*has another"),
        (HEADER + "a,17,,0.8,5,\na,17-1,,0.9,5,", "row 3.*also sets f_e"),
        ("measure,ring_id,trajectory_id,probability_factor\na,14,17-1,0.1", "row 2.*another ring"),
        (HEADER + "a,17-9,0.1,,5,", "row 2.*no ring 17-9"),
    ],
)
def test_a_doubtful_table_is_refused(text, message):
    with pytest.raises(InputError, match=message):
        deliver(BASE, text)


def test_the_run_the_command_and_the_function_agree(dijkring, workspace, tmp_path):
    assert dijkring("run", INVENTORY_2008, SAMPLES / "measures-priced-invented.csv").code == 0
    assert sql(workspace, "SELECT beta, cost_meur, meets FROM programmes") == [
        (1, 1240, True),
        (0.1, 4420, False),
    ]
    assert "costs 1,240 M€" in (workspace / "report" / "index.html").read_text(encoding="utf-8")
    before = shutil.copy(workspace / "warehouse.duckdb", tmp_path / "before")
    done = installed(
        "programme", "--workspace", workspace, command=(sys.executable, "-X", "importtime", "-m", "dijkring")
    )
    assert (
        "costs 1,240 M€" in done.out,
        "Flevoland (8)" in " ".join(done.out.split()),
        "prefect" in done.err,
    ) == (True, True, False)
    rows = json.loads(dijkring("programme", "--budget", "600,5", "--format", "json").out)
    assert ({row["cost_meur"] for row in rows}, len(rows)) == ({590}, 3)
    assert best_programme(workspace, budget_meur=1000).total_risk == printed("106.59140")
    assert best_programme(workspace, beta=2).measures == ()
    assert before.read_bytes() == (workspace / "warehouse.duckdb").read_bytes()


@pytest.mark.parametrize(
    "option", ["--budget=1.000", "--budget=-5", "--budget=nan", "--budget=5%", "--beta=0"]
)
def test_a_doubtful_option_is_refused(dijkring, option):
    assert dijkring("programme", option).code == 2


def test_many_measures_on_one_ring_are_answered_within_the_effort():
    """Those on the dike and those on the toll each have one ratio, so any set of one cost is as good."""
    rows = [f"dike {n},901,{math.exp(-n / 150)!r},,{n}" for n in range(1, 61)]
    rows += [f"shelter {n},901,,{math.exp(-n / 900)!r},{n}" for n in range(1, 61)]
    header = "measure,ring_id,probability_factor,fatalities_factor,cost_meur\n"
    rings, in_force = held(ring_row(901, 0.001, 5000), header + "\n".join(rows))
    least = next(
        cost
        for cost in range(1830)
        if (p := 0.001 * math.exp(-cost / 150)) * 5000 + 15_000 * math.sqrt(p * (2 - p)) <= 100
    )
    outcome, gap, _ = ProgrammeChoice(rings, in_force, Effort(200_000)).answer(1)
    assert outcome.total_risk <= 100
    assert outcome.euros / 1e6 * (1 - gap) <= least <= outcome.euros / 1e6 <= 1.1 * least
    assert 0 < gap < 0.25


def test_too_many_measures_are_refused(monkeypatch):
    def table(first, count, ring):
        return "measure,ring_id,probability_factor\n" + "".join(
            f"m{first + n},{ring},0.5\n" for n in range(count)
        )

    with pytest.raises(InputError, match="30,001 rows of measures; the limit is 30,000"):
        deliver(table(0, 30_001, 17))
    monkeypatch.setattr("dijkring.schemas.kinds.measures.MOST_ROWS", 10)
    deliver(BASE, table(0, 6, 17), table(2, 8, 17))
    with pytest.raises(InputError, match="11 rows of measures in force"):
        deliver(BASE, table(0, 6, 17), table(6, 5, 17))
    monkeypatch.setattr("dijkring.in_force.capacity.MOST_MEASURES_ON_RINGS", 50)
    with pytest.raises(InputError, match="57 rows of measures, with a row for every ring counted for each"):
        deliver(BASE, table(0, 3, ""))


def test_long_work_says_how_far_it_is(dijkring, monkeypatch):
    monkeypatch.setattr("dijkring.results.progress.EVERY_SECONDS", 0.005)
    assert re.search(
        r"Programmes: [\d.]+ s so far, now choosing from [\d,]+ options", dijkring("programme").err
    )


def test_only_a_set_that_buys_nothing_has_the_nations_present_figures():
    rings, in_force = held(BASE, PRICED, betas=[1.0, 2.0])
    present = checked(national_tables(rings))["national_risk"]
    spared = checked(programme_tables(rings, in_force, present))
    assert list(spared["programmes"]["cost_meur"]) == [1240, 0]
    assert spared["programme_risk"].equals(checked(programme_tables(rings, in_force))["programme_risk"])
