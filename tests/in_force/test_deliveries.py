"""What deliveries do to the figures, without the warehouse."""

import math

import pandas as pd
import pytest
from driving import INVENTORY_2008, read, ring_row, said
from references import ROOT, SAMPLES, printed

from dijkring.errors import InputError
from dijkring.in_force.replay import InForce
from dijkring.in_force.ring_set import RingSet
from dijkring.in_force.vetting import vet
from dijkring.results.collecting import checked, complete
from dijkring.results.measures.measure_tables import measure_tables
from dijkring.results.nation.national_tables import national_tables
from dijkring.results.rings.ring_tables import ring_tables
from dijkring.results.rings.use_tables import use_tables
from dijkring.results.standards.standard_tables import standard_tables
from dijkring.schemas.kinds import KINDS
from dijkring.settings.model import Settings

BASE = INVENTORY_2008.read_bytes()
SCENARIOS = (SAMPLES / "scenarios-invented.csv").read_bytes()
COSTS = (ROOT / "data" / "dike-costs.csv").read_bytes()


def deliver(*contents):
    """What is in force after each file in turn, and what was said of the last."""
    in_force = InForce()
    for number, content in enumerate(contents, 1):
        in_force, (last,) = vet(in_force, [read(content)], number, Settings())
    return in_force, last


def inventory(in_force):
    return {ring_id: held.fields for ring_id, held in in_force.cells["inventory"].items()}


def results(*contents, stages=("rings",), **settings):
    in_force = deliver(*contents)[0]
    rings = RingSet(in_force, Settings(**settings))
    makers = {
        "rings": lambda: ring_tables(rings),
        "nation": lambda: national_tables(rings),
        "measures": lambda: measure_tables(rings, in_force.table("measures")),
        "standards": lambda: standard_tables(rings, in_force),
    }
    tables = complete(checked(makers[stage]()) for stage in stages)
    return lambda name, **equal: next(
        row for row in tables[name].itertuples() if all(getattr(row, k) == v for k, v in equal.items())
    )


def test_a_partial_inventory_changes_just_its_cells():
    before, after = (
        inventory(deliver(*files)[0])
        for files in ([BASE], [BASE, "ring_id,flood_probability,f_e\n17,1e-4,\n14,,0.4"])
    )
    assert after == before | {
        "17": before["17"] | {"flood_probability": 1e-4},
        "14": before["14"] | {"f_e": 0.4},
    }


def test_a_new_ring_must_be_complete():
    with pytest.raises(
        InputError, match=r"row 2, column inhabitants: ring 1 has no inhabitants.*must be complete"
    ):
        deliver(BASE, "ring_id,flood_probability\n1,1e-4")


def test_a_repeat_changes_nothing_but_a_return_restores():
    other = "ring_id,flood_probability\n17,1e-4"
    assert deliver(BASE, BASE)[1].status == "unchanged"
    assert deliver(BASE, (SAMPLES / "inventory-pasted-from-report.tsv").read_bytes())[1].status == "unchanged"
    assert deliver(SCENARIOS, SCENARIOS)[1].status == "unchanged"
    in_force, last = deliver(BASE, other, BASE)
    assert (last.status, inventory(in_force)) == ("accepted", inventory(deliver(BASE)[0]))


@pytest.mark.parametrize(
    ("files", "warning", "mean"),
    [
        (
            ["ring_id,inhabitants,f_exp,f_e,f_d,kans,mean_fatalities\n17,335300,0.8,0.5,0.01,1e-4,1500"],
            "the factors win",
            1341.2,
        ),
        ([BASE, "ring_id,mean_fatalities\n17,1500"], "stands in for the earlier factors", 1500),
        ([ring_row(17), "ring_id,f_e\n17,0.9"], "stays the given mean", 100),
        ([BASE, "ring_id,inhabitants\n17,3353"], "inhabitants moves more than tenfold", 13.412),
        (
            [BASE, "ring_id,scenario,probability,fatalities\n17,a,0.01,1000"],
            "flood_probability moves more than tenfold",
            1000,
        ),
        ([SCENARIOS, BASE], "ring 17: this row has no effect", 0.13 / 3.8e-4),
    ],
)
def test_warnings(files, warning, mean):
    assert warning in said(deliver(*files)[1].notes)
    assert results(*files)("ring_risk", ring_id="17").mean_fatalities == pytest.approx(mean)


@pytest.mark.parametrize("ring_id", ["17 IJsselmonde", "Dijkring 17: Noord", "17*", "ijsselmonde"])
def test_a_known_ring_under_another_id_is_refused(ring_id):
    with pytest.raises(InputError, match="looks like ring 17"):
        deliver(ring_row(ring_id))


@pytest.mark.parametrize(
    ("text", "warning"),
    [
        (ring_row("Thames"), "not in the Dutch register: ring Thames"),
        (ring_row("16-1"), "ring 16 and its part 16-1 both count"),
        ("ring,naam,kans\n41,Zuid-Holland,1e-4", "the name of ring 14"),
        ("ring,scenario,kans,doden\n1,a,0.1,5\n1,b,0.2,5", "above 1/10 a year"),
        ("measure,probability_factor\na,0.1", "applies to every ring"),
    ],
)
def test_doubtful_deliveries_are_pointed_out(text, warning):
    assert warning in said(deliver(BASE, text)[1].notes)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("ring_id,damage_meur,base_probability,alpha_per_cm\n1,5,0.001,0.03", "row 2.*give all of"),
        ("activity,places,deaths,beta,toll\na,1,5,1,pareto", "row 2.*needs a maximum"),
        ("ring_id,damage_meur\n1,5", "row 2, column base_probability: no earlier delivery"),
        ("ring_id,damage_meur,alpha_per_cm\n45,5,", "row 2, column alpha_per_cm: give all of"),
    ],
)
def test_a_row_is_checked_with_the_columns_that_it_keeps(text, message):
    with pytest.raises(InputError, match=message):
        deliver(COSTS, text)


def test_an_update_keeps_the_columns_that_it_does_not_have():
    def costs_of_45(in_force):
        return in_force.table("costs").set_index("ring_id").loc["45"].dropna().to_dict()

    update = (SAMPLES / "misreads" / "costs-update-drops-plan.csv").read_bytes()
    given = {"base_probability": 0.00016, "damage_meur": 11000}
    assert costs_of_45(deliver(COSTS, update)[0]) == costs_of_45(deliver(COSTS)[0]) | given
    as_in_format_1 = InForce.of(
        (n, "costs", read(text).table, None, None) for n, text in enumerate([COSTS, update])
    )
    assert costs_of_45(as_in_format_1) == given

    full = "activity,places,deaths,beta,probability\na,10,5,1,0.01"
    for update, kept in (
        ("activity,beta\na,0.1", [10, 0.1, 0.01]),
        ("activity,probability,beta\na,,1", [10, 1]),
    ):
        assert (
            list(
                deliver(full, update)[0]
                .table("activities")[["places", "beta", "probability"]]
                .iloc[0]
                .dropna()
            )
            == kept
        )


def test_a_mean_beside_one_share_stands_except_in_format_1():
    update = "ring_id,mean_fatalities,f_e\n17,200,0.75"
    assert results(BASE, update)("ring_risk", ring_id="17").mean_fatalities == 200
    as_in_format_1 = InForce.of(
        (n, "inventory", read(text).table, None, None) for n, text in enumerate([BASE, update])
    )
    assert "mean_fatalities" not in inventory(as_in_format_1)["17"]


def test_fn_points_leave_a_verdict_open_between_their_bounds():
    find = results("ring,n,overschrijdingskans\n1,100,5e-4\n1,300,1e-4")
    assert (find("ring_risk").tangent_c, find("ring_risk").tangent_c_upper) == pytest.approx((9, 45))
    assert [find("ring_norms", beta=beta).verdict for beta in (1, 0.1)] == ["open", "exceeds"]


def test_a_verdict_within_the_numerical_error_says_so():
    def flagged(c):
        text = f"ring,scenario,kans,doden\n1,a,{c / 1000.1234567**2:.12f},1000.1234567"
        return results(text, stages=["nation"], correlations=[0.0])("national_norms", beta=1).fn_within_error

    assert [flagged(c) for c in (1111, 1111.111, 1112)] == [False, True, False]


def test_a_change_of_evacuation_adds_to_the_present_share():
    find = results(BASE, "measure,ring_id,f_e_change\nmore,17,+25%", stages=["measures"])
    assert find("measure_effects", measure="more").tangent_c == printed("60.86")


def test_a_later_mean_counts_however_near_it_is_to_the_factors():
    assert (
        results(BASE, "ring_id,mean_fatalities\n17,1340")("ring_risk", ring_id="17").mean_fatalities == 1340
    )


def test_more_inhabitants_than_the_protected_population_are_refused():
    with pytest.raises(InputError, match="8,312,000 inhabitants"):
        vet(InForce(), [read(BASE)], 1, Settings(protected_population=1e6))
    with pytest.raises(InputError, match="8,312,000 inhabitants"):
        results(BASE, protected_population=1e6)


def test_a_delivery_is_in_use_as_long_as_any_of_its_cells():
    def uses(*files):
        in_force = deliver(*files)[0]
        rows = use_tables(in_force, RingSet(in_force, Settings()))["delivery_uses"]
        return [(row["delivery_id"], row["shapes_curve"]) for row in rows if row["subject"] == "17"]

    assert uses(BASE, "ring_id,flood_probability\n17,1e-4") == [(1, True), (2, True)]
    assert uses(BASE, ring_row(17)) == uses(BASE, SCENARIOS) == [(1, False), (2, True)]
    assert uses(ring_row(17), ring_row(17, 1e-4)) == [(2, True)]


def test_a_plan_whose_probability_runs_away_says_so():
    rows = b"\n1,16,0.6,0,0.03,1,0.0299,1500,0.001\n2,16,0.6,0,0.06,1,0.07,1500,0.001"
    find = results(COSTS.splitlines()[0] + rows, stages=["standards"])
    assert find("plan_paths", ring_id="2", year=300).probability == 1
    assert "passes 1" in find("ring_economics", ring_id="2").note


def test_a_dike_not_worth_heightening_is_economic_as_it_is():
    header = (
        "activity,places,deaths,beta,money_unit,damage,cost_per_m,fixed_cost,level_location_m,level_scale_m"
    )
    find = results(
        f"{header},height_m,net_discount_rate\na,1,0,1,euro,1e9,1e7,1e9,2,0.3,4.4,0.02", stages=["standards"]
    )
    assert find("activity_risk").economic_probability == pytest.approx(math.exp(-8))


def test_a_scenario_ring_without_an_inventory_row():
    find = results(SCENARIOS)
    ring = find("ring_risk")
    assert (ring.name, ring.model, ring.tangent_n) == ("IJsselmonde", "scenarios", 1200)
    assert (ring.flood_probability, ring.expected_fatalities, ring.tangent_c) == pytest.approx(
        (3.8e-4, 0.13, 115.2)
    )
    assert ring.tangent_c_exponential == pytest.approx(4 * 0.13**2 / 3.8e-4 / math.e**2)
    assert ring.expected_damage_meur == pytest.approx(0.15 + 0.3 + 0.105 + 0.055 + 0.008)
    by_inhabitants = find("ring_norms", allocation="inhabitants")
    assert pd.isna(by_inhabitants.exceeds)
    assert "inhabitants are not known" in by_inhabitants.note


def test_fn_points_replace_the_scenarios_of_their_ring_only():
    find = results(
        SCENARIOS,
        "ring,scenario,kans,doden\n16-1,a,1e-3,20",
        "ring,n,overschrijdingskans\n17,10,1e-3\n17,100,1e-4",
    )
    assert (
        find("ring_risk", ring_id="17").tangent_c,
        find("ring_risk", ring_id="16-1").tangent_c,
    ) == pytest.approx((1, 0.4))


def test_shares_of_the_norm():
    limit = (100 / 3) ** 2
    by_inhabitants = {"ring_id": "17", "beta": 1, "allocation": "inhabitants"}
    assert results(BASE)("ring_norms", **by_inhabitants).limit_c == pytest.approx(limit * 335300 / 8_312_000)
    assert results(BASE, protected_population=1e7)("ring_norms", **by_inhabitants).limit_c == pytest.approx(
        limit * 0.03353
    )
    assert results(BASE, places=5)("ring_norms", beta=1, allocation="equal").limit_c == pytest.approx(
        limit / 19
    )


def test_measures():
    own = (
        "measure,ring_id,probability_factor,f_e,cost_meur\nplan,17,0.1,,10\nplan,14,0.1,,5\nevacuate,,,0.75,3"
    )
    find = results(BASE, own, "ring,scenario,kans,doden\n1,a,0,20", stages=["measures"])
    assert find("measure_effects", ring_id="17", measure="probability / 10").tangent_c == printed("24.34")
    assert find("measure_effects", ring_id="17", measure="fatalities / 2").tangent_c == printed("60.86")
    assert find("measure_effects", ring_id="17", measure="evacuate").tangent_c == printed("60.86")
    assert "f_e is not known" in find("measure_effects", ring_id="1", measure="evacuate").note
    plan = find("measure_totals", measure="plan")
    assert (plan.cost_meur, plan.national_total_risk) == (15, printed("105.71"))
    with pytest.raises(InputError, match="no ring 99"):
        deliver(BASE, "measure,ring_id,probability_factor\nplan,99,0.1")


def test_works_need_their_costs_row():
    works = "ring_id,work,cost_meur,probability_reduction\n7,a,1,0.01"
    with pytest.raises(InputError, match="need a costs row"):
        deliver(works)
    with pytest.raises(InputError, match="more than its base_probability"):
        deliver(COSTS, works)


def test_economic_settings_reach_the_plans():
    one_ring = b"\n".join(COSTS.splitlines()[i] for i in (0, 6))
    economics = {"value_of_life_meur": 2.0, "discount_rates": [0.04], "horizon_years": 50.0, "growth": 0.0}
    find = results(BASE, one_ring, stages=["standards"], economics=economics)
    ring = find("ring_economics", ring_id="22")
    assert ring.damage_meur == pytest.approx(9641.1 + 2 * 392.8)
    assert ring.period_years == pytest.approx((0.07 - 0.002893 + 0.0066) * ring.step_cm / (0.07 * 0.62))
    assert find("plan_paths", year=50).plan == "optimal"
    assert "another base year" in ring.note


def test_no_optimum_gives_a_note_and_two_criteria():
    free = COSTS.splitlines()[0] + b"\n17,10,0,0,0.03,0.3,0,1000,0.001"
    find = results(BASE, free, stages=["standards"])
    assert math.isnan(find("ring_economics").total_cost_meur)
    assert "costs nothing" in find("ring_economics").note
    assert "two criteria" in find("ring_advice", ring_id="17").note


def test_the_table_in_force_follows_each_change_and_no_change_to_a_copy():
    header = "measure,ring_id,probability_factor\n"
    in_force = deliver(BASE, f"{header}Berm,17,0.5\nWall,22,0.2")[0]
    given = in_force.table("measures")
    given["probability_factor"] = 1.0
    assert list(in_force.table("measures")["probability_factor"]) == [0.5, 0.2]
    later = read(f"{header}Wall,22,0.1")
    in_force.apply(3, KINDS["measures"], later.table, None)
    assert list(in_force.table("measures")["probability_factor"]) == [0.5, 0.1]
