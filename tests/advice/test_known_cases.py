"""Invented inputs whose right answers were worked out apart from this code."""

import json
import re

import duckdb
import pytest
from driving import INVENTORY_2008, sql
from in_force.test_breaches import ASSESSED, BREACHES, row
from references import SAMPLES, printed
from selection.test_programmes import held

from dijkring.enquiries.attribution import split_change
from dijkring.enquiries.whatif import remarks, what_if
from dijkring.programmes import best_programme
from dijkring.report.sections.programme import verdicts
from dijkring.report.words import Words
from dijkring.results.collecting import checked
from dijkring.results.measures.measure_tables import measure_tables
from dijkring.results.nation.reading_tables import reading_tables
from dijkring.results.programmes.choice import ProgrammeChoice
from dijkring.results.rings.ring_tables import ring_tables
from dijkring.risk import national_curve

ADVICE = {path.stem: path for path in (SAMPLES / "advice").iterdir()}
RINGS_37_AND_22 = [ADVICE[name].read_text() for name in ("breaches", "trajectories")]
NAMED = "trajectory_id,location,return_period,fatalities\n"


def after(rings, subject, **change):
    return {name: value for name, _, value in what_if(rings, subject, change)}


def effects(*files):
    rings, in_force = held(*files)
    return checked(measure_tables(rings, in_force.table("measures")))


def test_ring_48_ten_times_safer_and_at_its_share():
    rings, _ = held(BREACHES, ASSESSED)
    factor = row(checked(ring_tables(rings))["ring_norms"], beta=1, allocation="equal").required_factor
    assert factor == printed("0.05129784")
    for change, figures in (
        (0.1, "3.333108e-4 0.1083073 36.10000"),
        (factor, "1.709869e-4 0.05555957 18.51852"),
    ):
        found = after(rings, "48", probability_factor=change)
        names = ("flood_probability", "expected_fatalities", "tangent_c")
        assert [found[name] for name in names] == list(map(printed, figures.split()))


def test_a_dike_that_holds_only_the_mild_loads():
    rings, _ = held(*RINGS_37_AND_22)
    assert [after(rings, key, probability_factor=0.1)["tangent_c"] for key in ("37", "37-1")] == [
        printed("50.6")
    ] * 2
    needs = row(checked(ring_tables(rings))["ring_norms"], ring_id="37", beta=1, allocation="equal")
    assert 1 / needs.required_probability == printed("8640")

    def is_called_level(subject, factor):
        return "whatif_remark.level" in dict(remarks(rings, subject, {"probability_factor": factor}))

    # On 22-1 C stays level too, but because no one dies there.
    cases = [("37", 0.1), ("37-1", 0.1), ("37", 0.001), ("22", 0.1), ("22-1", 0.1)]
    assert [is_called_level(*case) for case in cases] == [True, True, False, False, False]


def test_a_safer_dike_without_deaths_changes_no_deaths():
    rings, _ = held(*RINGS_37_AND_22)
    ((_, before, then),) = [
        figure
        for figure in what_if(rings, "22-1", {"probability_factor": 0.01})
        if figure[0] == "expected_fatalities"
    ]
    assert (before, then) == pytest.approx((0.2, 0.2))


def test_the_order_of_strengthening_gets_past_a_level_stretch():
    # The first two steps save no one. Then 3σ goes from 474 to 150, and to 47.
    files = NAMED + "37-1,H,10,0\n37-1,H,100000,5000", "trajectory_id,flood_probability\n37-1,0.1"
    order = effects(*files, "ring_id,flood_probability,mean_fatalities\n901,0.001,20")["strengthening_order"]
    assert list(order.query("beta == 1")["ring_id"]) == ["37"] * 4


def test_a_row_for_every_ring_reaches_the_other_trajectories():
    rows = "".join(f"16-{number},at {number},1000,100\n" for number in range(1, 5))
    files = (
        NAMED + rows,
        "trajectory_id,flood_probability\n" + "".join(f"16-{n},0.001\n" for n in range(1, 5)),
    )
    found = effects(*files, ADVICE["every-ring-and-one-trajectory"].read_text())["measure_effects"]
    assert row(found, measure="Warning").expected_fatalities == pytest.approx(50 * (1 - 0.999**4))
    assert row(found, measure="Warning plus").expected_fatalities == pytest.approx(
        50 * (1 - 0.9991 * 0.999**3)
    )


@pytest.mark.parametrize(
    ("change", "warning"),
    [(0.6, "17 (50% to 110%)"), (0.5, None), (-0.6, "17 (50% to -10%); that is cut to 0%")],
)
def test_an_evacuation_out_of_range(change, warning):
    found = effects(INVENTORY_2008.read_text(), f"measure,ring_id,f_e_change\nm,17,{change}")
    for name in ("measure_effects", "measure_totals"):
        told = found[name].query("measure == 'm'")["warning"].dropna()
        assert [warning in text for text in told] == ([True] if warning else [])


@pytest.mark.parametrize(
    ("files", "marked"),
    [
        ([ADVICE["fn-points-end-at-1000-years"].read_text()], [1e4, 1e5, 1e6]),
        (["ring_id,return_period,fatalities\n41,1000,3\n41,100000,70"], [1e4, 1e6]),
        ([NAMED + "37-1,H,100,2\n37-1,H,10000,400"], [1e5, 1e6]),
        ([NAMED + "16-1,H,1000000,2"], [1e2, 1e3, 1e4, 1e5, 1e6]),
        ([(SAMPLES / "scenarios-invented.csv").read_text()], []),
    ],
)
def test_a_toll_that_the_data_does_not_reach_is_a_lower_bound(files, marked):
    rings, _ = held(*files)
    tolls = checked(reading_tables(rings, national_curve(rings.models)))["return_period_tolls"]
    # For the nation, and then for its one ring.
    assert list(tolls["return_period_years"][tolls["is_lower_bound"]]) == marked * 2


@pytest.mark.parametrize(("language", "found"), [("en", "cheapest found"), ("nl", "goedkoopste gevonden")])
def test_cheapest_is_said_only_without_a_gap(language, found):
    choice = ProgrammeChoice(*held(INVENTORY_2008.read_text(), ADVICE["measures-overlapping"].read_text()))
    tables = checked(choice.tables({1: choice.answer(1)}))
    (programme,) = tables["programmes"].itertuples()
    assert (programme.cost_meur, programme.gap > 0) == (653, True)
    open_, proven = (
        verdicts.verdict(Words(language), programme._replace(gap=gap), tables["programme_measures"])
        for gap in (0.2301, 0)
    )
    assert (found in open_, "24%" in open_, found in proven, "24%" in proven) == (True, True, False, False)


def test_whatif_says_what_to_deliver_if_the_share_alone_would_not_do():
    files = INVENTORY_2008.read_text(), "ring_id,mean_fatalities\n17,2000"
    rings, _ = held(*files)
    ((key, figures),) = remarks(rings, "17", {"f_e": 0.8})
    assert (key, figures["mean"]) == ("whatif_remark.new_mean", pytest.approx(800))
    delivered, _ = held(*files, "ring_id,mean_fatalities,f_e\n17,800,0.8")
    assert delivered.models[rings.ids.index("17")].tangent().c == pytest.approx(
        after(rings, "17", f_e=0.8)["tangent_c"]
    )
    assert remarks(rings, "14", {"f_e": 0.8}) == []


SCENARIOS = "ring_id,scenario,probability,fatalities\n1,a,{},{}\n1,b,{},{}"
POINTS = "ring_id,return_period,fatalities\n1,{},{}\n1,{},{}"
LOADS = NAMED + "37-1,H,{},{}\n37-1,H,{},{}"


@pytest.mark.parametrize(
    ("old", "new", "parts"),
    [
        (SCENARIOS.format(1e-3, 20, 1e-4, 1000), SCENARIOS.format(1e-3, 20, 2e-5, 1000), (-80, 0)),
        (SCENARIOS.format(1e-3, 20, 1e-4, 1000), SCENARIOS.format(1e-3, 20, 1e-4, 500), (0, -75)),
        # From 100 to 5, by way of 20 or of 25.
        (SCENARIOS.format(1e-3, 20, 1e-4, 1000), SCENARIOS.format(1e-3, 20, 2e-5, 500), (-50, -45)),
        (
            SCENARIOS.format(1e-3, 20, 1e-4, 1000),
            SCENARIOS.format(1e-3, 20, 1e-4, 1000) + "\n1,c,1e-4,1000",
            (100, 0),
        ),
        (POINTS.format(100, 20, 10_000, 1000), POINTS.format(100, 20, 50_000, 1000), (-80, 0)),
        (LOADS.format(1000, 20, 100_000, 1000), LOADS.format(4000, 20, 100_000, 1000), (-50, 0)),
        (LOADS.format(1000, 20, 100_000, 1000), "trajectory_id,flood_probability\n37-1,5e-5", (-50, 0)),
        (LOADS.format(1000, 20, 100_000, 1000), "trajectory_id,f_e\n37-1,0.5", (0, -75)),
    ],
)
def test_a_change_in_c_goes_to_its_cause(old, new, parts):
    before, then = held(old)[0], held(old, new)[0]
    figures = [rings.models[0].tangent().c for rings in (before, then)]
    assert split_change(before, then, before.ids[0], *figures) == pytest.approx((*parts, 0))


def test_a_programme_is_followed_and_diff_tells_what_changed(dijkring, workspace, write):
    warning = "‘Better warning’ would take the evacuation past 100% in 22-2 (80% to 110%)"
    done = dijkring("run", *(ADVICE[name] for name in ("breaches", "trajectories", "measures")))
    assert warning in " ".join(done.out.split())
    assert "22-2 (80% to 110%)" in dijkring("check", ADVICE["measures"]).err
    assert warning in " ".join(dijkring("programme").out.split())
    assert "22-2" in best_programme(workspace, beta=0.1).warnings[0]
    rows = json.loads(dijkring("programme", "--beta", "0.1", "--format", "json").out)
    assert {row["measure"]: bool(row["warning"]) for row in rows} == {
        "Better warning": True,
        "Stronger dike": False,
    }
    assert "deadly ones still breach it" in dijkring("whatif", "37", "--probability-factor", "0.1").err
    page = (workspace / "report" / "index.html").read_text(encoding="utf-8")
    for phrase in (
        warning,
        "In Nederhemert (37), a tenfold safer dike leaves C level",
        "1/8,640 (×\u00a00.0115)",
        "≥\u00a0400",
    ):
        assert phrase in page
    promised = sql(
        workspace, "SELECT tangent_c, total_risk, exceeds_fn FROM programme_risk WHERE beta = 0.1 LIMIT 1"
    )
    assert promised[0][0] == printed("50.6")

    with duckdb.connect(str(workspace / "warehouse.duckdb")) as connection:
        connection.execute("UPDATE store.runs SET product_version = '1.1.0'")
    built = write("built.csv", "trajectory_id,flood_probability,f_e\n37-1,0.001,\n22-1,,0.3\n22-2,,1")
    price = write("price.csv", "measure,ring_id,probability_factor,cost_meur\nStronger dike,37,0.1,900")
    assert dijkring("run", built, price).code == 0
    assert sql(
        workspace,
        "SELECT tangent_c, total_risk, exceeds_fn FROM national_risk JOIN national_norms USING (correlation) "
        "WHERE beta = 0.1 AND correlation = 0",
    ) == [pytest.approx(promised[0])]
    diff = dijkring("diff").out
    assert re.search(r"37 +Nederhemert +50.59\d+ +50.59\d+ +0 +0 ", diff)
    assert re.search(r"22 +Eiland van Dordrecht +40 +0 +0 +-40 ", diff)
    assert re.search(r"Stronger dike \(37\) +cost_meur +10 +900", diff)
    assert re.search(r"β = 0.1 +cost_meur +15 +900", diff)
    assert re.search(r"β = 0.1 buys Stronger dike +cost_meur +10 +900", diff)
    assert "worst breach of a year counts" in " ".join(diff.split())


def test_the_default_report_compares_dikes_with_consequences(bundled):
    """Jonkman (2008), figure 9, with the exact C."""
    page = (bundled / "report" / "index.html").read_text(encoding="utf-8")
    assert page.count("For IJsselmonde (17), C goes from 243 to 24.3 and to 60.9.") == 3
    assert page.index('id="measures-table"') < page.index("Which measures, for how much?")
    assert "What would it cost?</h2><p>Costs are lacking for IJsselmonde (17)" in page
    assert sql(bundled, "SELECT DISTINCT round(cost_meur) FROM programmes") == [(14_659,)]
    assert ("14,659" in page, "cannot be compared" in page) == (False, False)
