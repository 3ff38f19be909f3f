"""From breach lists to rings. The figures for the invented ring 48 were computed apart from this code."""

import math

import numpy as np
import pandas as pd
import pytest
from driving import INVENTORY_2008, read, ring_row, said
from hypothesis import given, settings
from hypothesis import strategies as st
from in_force.test_deliveries import deliver
from intake import spellings
from references import ROOT, SAMPLES, printed

from dijkring.enquiries.whatif import what_if
from dijkring.errors import InputError
from dijkring.in_force.replay import InForce
from dijkring.in_force.ring_set import RingSet
from dijkring.in_force.vetting import vet
from dijkring.results.collecting import checked, complete
from dijkring.results.law.trajectory_tables import situation_tables, trajectory_tables
from dijkring.results.rings.ring_tables import ring_tables
from dijkring.settings.model import Settings

BASE = INVENTORY_2008.read_bytes()
BREACHES, ASSESSED = (
    (SAMPLES / f"{name}-invented.csv").read_bytes() for name in ("breaches", "trajectories")
)
NAMED = "traject;locatie;terugkeertijd;slachtoffers\n"
PLACED = "locatie;x;y;gebiedsnaam;terugkeertijd;slachtoffers\n"


def tables_of(in_force):
    rings = RingSet(in_force, Settings())
    made = ring_tables(rings) | trajectory_tables(rings, in_force) | situation_tables(rings, 0.0)
    return complete([checked(made)])


def tables(*files):
    return tables_of(deliver(*files)[0])


def row(table, **equal):
    (found,) = [
        r for r in table.itertuples() if all(getattr(r, key) == value for key, value in equal.items())
    ]
    return found


@pytest.mark.parametrize(
    ("files", "situation", "figures"),
    [
        ([BREACHES], "present", ("7.664889e-4", "0.1329515", "57.76000")),
        ([BREACHES, ASSESSED], "present", ("3.331084e-3", "0.5372437", "60.70326")),
        ([ASSESSED, BREACHES], "lower_limit", ("7.664889e-4", "0.06464323", "14.44000")),
        ([ASSESSED, BREACHES], "signal_value", ("2.333167e-4", "0.02196634", "4.813333")),
    ],
)
def test_ring_48(files, situation, figures):
    found = row(tables(*files)["ring_situations"], situation=situation)
    assert (found.flood_probability, found.expected_fatalities, found.tangent_c) == tuple(
        map(printed, figures)
    )


def test_ring_48_traces_back_to_its_rows():
    found = tables(BREACHES, ASSESSED)
    ring, scenarios = row(found["ring_risk"]), found["ring_scenarios"]
    assert (ring.model, ring.complete, ring.tangent_n) == ("breaches", True, 210)
    assert sorted(scenarios["file_row"]) == list(range(2, 11))
    assert (row(scenarios, file_row=3).location, row(scenarios, file_row=3).fatalities) == (
        "Verzonnen A",
        210,
    )
    assert row(found["uncounted_breaches"])[1:4] == ("Verzonnen boezemkade", "10", "other flood type")
    first, third = (row(found["trajectories"], trajectory_id=key) for key in ("48-1", "48-3"))
    assert (first.rank, first.exceeds_lower_limit, first.breach_count, first.location_count) == (
        1,
        True,
        5,
        2,
    )
    assert (third.probability_source, third.flood_probability, third.total_risk_gain) == ("norm", 1 / 3000, 0)
    assert found["trajectories"]["ring_share"].sum() == pytest.approx(1)

    def total_risk(ring):
        return ring.expected_fatalities + 3 * ring.sigma_fatalities

    strengthened = row(tables(BREACHES, ASSESSED, "traject;kans\n48-1;1/10000")["ring_risk"])
    assert first.total_risk_gain == pytest.approx(total_risk(ring) - total_risk(strengthened))


def test_a_trajectory_that_is_safer_than_its_norm_stays():
    found = tables(NAMED + "16-2;a;1000;100", "traject;kans\n16-2;1/20000")["ring_situations"]
    assert list(1 / found["flood_probability"]) == pytest.approx([20_000, 20_000, 30_000])


def test_part_of_a_ring_is_a_lower_bound_and_never_meets():
    files = BASE, NAMED + "16-2;a;1000;100"
    notes = said(deliver(*files)[1].notes)
    assert "replace its inventory row for all of it; without 16-1, 16-3, 16-4" in notes
    found = tables(*files)
    ring = row(found["ring_risk"], ring_id="16")
    assert (ring.complete, ring.tangent_c) == (False, pytest.approx(1e-4 * 30**2))
    norms = found["ring_norms"].query("ring_id == '16' and allocation == 'equal'")
    assert list(norms["verdict"]) == ["open", "open"]
    assert norms["exceeds"].isna().all()
    assert row(
        tables(BASE, NAMED + "16-2;a;1000;9000")["ring_norms"], ring_id="16", beta=1, allocation="equal"
    ).exceeds


@pytest.mark.parametrize(
    ("files", "toll"),
    [
        ([NAMED + "16-2;a;1000;100"], 100),
        ([BASE, NAMED + "16-2;a;1000;100"], 30),
        ([BASE, "traject;evacuatiefractie\n16-2;0,4", NAMED + "16-2;a;1000;100"], 60),
        ([BASE, NAMED.replace("\n", ";evacuatiefractie\n") + "16-2;a;1000;100;0,2"], 100),
        ([BASE, NAMED.replace("\n", ";evacuatiefractie\n") + "16-2;a;1000;100;0"], 30),
    ],
)
def test_whose_evacuation_counts(files, toll):
    assert row(tables(*files)["ring_scenarios"]).fatalities == pytest.approx(toll)


def test_conditional_probabilities_replace_the_sharing():
    text = NAMED.replace("\n", ";conditionele kans\n") + "16-2;a;1000;100;0,75\n16-2;b;1000;300;0,25"
    assert list(tables(text)["ring_scenarios"]["probability"]) == pytest.approx([7.5e-5, 2.5e-5])
    with pytest.raises(InputError, match="do not add up to 1"):
        read(text.replace("0,75", "0,5"))


def test_a_list_with_only_rings_shares_the_inventory_probability():
    ring = row(
        tables(BASE, (SAMPLES / "misreads" / "breaches-same-return-period.csv").read_bytes())["ring_risk"],
        ring_id="16",
    )
    heavy = 1 / (math.sqrt(2000 * 20_000) * 5e-4)
    assert (ring.flood_probability, ring.complete) == (pytest.approx(5e-4), True)
    assert ring.mean_fatalities == pytest.approx(0.3 * ((1 - heavy) * 350 + heavy * 950))


def test_what_replaces_and_outranks_what():
    def locations(*files):
        found = tables(BASE, *files)
        return [sorted(found[name]["location"].dropna()) for name in ("ring_scenarios", "uncounted_breaches")]

    two = NAMED + "16-1;a;1000;5\n16-2;b;1000;5\n;lost;1000;5"
    whole = "dijkring;locatie;terugkeertijd;slachtoffers\n16;w;1000;5"
    assert locations(two, NAMED + "16-2;c;1000;5") == [["a", "c"], ["lost"]]
    assert locations(two, NAMED + "16-3;lost;1000;5") == [["a", "b", "lost"], []]
    assert locations(two, whole) == [["w"], []]
    assert locations(whole, two) == [["a", "b"], ["lost"]]
    scenarios = "ring,scenario,kans,doden\n16,s,1e-4,20"
    assert row(tables(scenarios, two)["ring_risk"]).model == "scenarios"
    assert deliver(two, two)[1].status == "unchanged"


def test_a_trajectory_with_its_own_toll_is_still_a_ring_that_updates_reach():
    own = "traject;overstromingskans;slachtoffers\n16-1;0,001;50"
    for update in ("traject;overstromingskans\n16-1;0,002", "ring_id,flood_probability\n16-1,0.002"):
        found = tables(own, update)
        assert row(found["ring_risk"], ring_id="16-1").flood_probability == 0.002
        assert row(found["trajectories"], trajectory_id="16-1").exceeds_lower_limit
    assert row(tables(ring_row(17), "traject;kans\n17;0,002")["ring_risk"]).flood_probability == 0.002
    with pytest.raises(InputError, match="no trajectory such as 16-1"):
        deliver("traject;kans\n17;0,002")


@pytest.mark.parametrize(
    ("text", "placed"),
    [
        ("a;197605;435721;;1000;5", ("nearest", "48-1")),
        ("a;197605;435721;Dijkring 48 - Rijn en IJssel;1000;5", ("nearest", "48-1")),
        ("a;197605;435721;Dijkring 14;1000;5", ("too far", "")),
        ("a;190125;465250;;1000;5", ("too far", "")),
        ("a;6,03;51,89;;1000;5", ("too far", "")),
        ("a;197605;435721;;-9999;5", ("no return period", "48-1")),
        ("a;197605;435721;;1000;-999", ("no toll", "48-1")),
    ],
)
def test_placing(text, placed):
    assert tuple(read(PLACED + text).table[["placement", "trajectory_id"]].fillna("").iloc[0]) == placed


def test_a_point_between_two_rings_is_placed_only_if_it_names_one():
    import shapely

    from dijkring.registers.trajectory_register import lines

    x, y = shapely.shortest_line(lines()["16-2"], lines()["17-3"]).centroid.coords[0]
    rows = "".join(
        f"{name};{x:.0f};{y:.0f};{area};1000;5\n"
        for name, area in (("a", ""), ("b", "Dijkring 17"), ("c", ""))
    )
    delivery = read(PLACED + rows, place="c=16-2")
    assert list(delivery.table["placement"]) == ["unclear", "nearest", "named"]
    assert list(delivery.table["ring_id"].fillna("")) == ["", "17", "16"]
    assert "1 row not counted (a)" in said(delivery.notes[-1:])
    assert "--place" in said(delivery.notes[-1:])


@pytest.mark.parametrize(("cell", "damage"), [("4800000000", 4800), ("4800", 4800), ("480000", math.nan)])
def test_damage_without_a_unit(cell, damage):
    delivery = read(NAMED.replace("\n", ";Totaal schade\n") + f"16-2;a;1000;100;{cell}")
    assert delivery.table["damage_meur"].item() == pytest.approx(damage, nan_ok=True)
    assert ("left empty" in said(delivery.notes)) == math.isnan(damage)


def test_an_area_outside_the_dikes_is_a_ring_only_if_the_user_says_so():
    text = "Type overstroming;Naam doorbraaklocatie;Overschrijdingsfrequentie;Totaal slachtoffers\n"
    text += "A;Beek;100;30\nA;Beek;1000;170\nA;Beek;3000;165\nA;Beek;10000;310\nA;Meer;100;1"
    assert set(read(text).table["placement"]) == {"unembanked"}
    with pytest.raises(InputError, match="--only"):
        read(text, ring="Beek")
    delivery = read(text, ring="Beek", only="Naam doorbraaklocatie=Beek")
    ring = row(tables_of(vet(InForce(), [delivery], 1, Settings())[0])["ring_risk"])
    assert (ring.flood_probability, ring.tangent_c) == pytest.approx((0.01, 27.225))


def test_an_ldo_workbook():
    columns = {
        "Nummer": (901, "Volgnummer"),
        "Scenario Identificatie": ("v-1", "Eigen kenmerk van het scenario"),
        "Scenarionaam": ("Verzonnen TP", "Naam van het scenario"),
        "Scenariotype": ("B", "A, B, C of D"),
        "Varianttype": ("Bres", "Soort variant"),
        "x-coordinaten doorbraaklocatie/effectgebied": (197605, "In het RD-stelsel, in meters"),
        "y-coordinaten doorbraaklocatie/effectgebied": (435721, "In het RD-stelsel, in meters"),
        "Naam doorbraaklocatie": ("Verzonnen A", "Naam van de plaats"),
        "Gebiedsnaam": ("Dijkring 48 - Rijn en IJssel", "Naam van het gebied"),
        "overstromingskans - Norm (dijktraject)": (10_000, "Eens per zoveel jaar"),
        "bresgroeifactor 1 (f1)": (1.3, "Zonder eenheid"),
        "Overschrijdingsfrequentie": ("2000_SVK_OPEN", "Van de belasting, eens per 1000 jaar als 1000"),
        "Herhalingstijd buitenwater": (-9999, "In jaren"),
        "Houdbaarheid scenario": ("5 tot 10 jaar", "Hoe lang het geldt"),
        "Totaalschade": (4.8e9, "Totale schade in euro's"),
        "Totaal aantal slachtoffers": (420, "Aantal dodelijke slachtoffers"),
        "Evacuatiefractie": (0, "Tussen 0 en 1"),
    }
    values, descriptions = zip(*columns.values(), strict=True)
    groups = ["Scenario", *[""] * 4, "Locatie", *[""] * 8, "Resultaten"]
    rows = [
        groups,
        list(columns),
        descriptions,
        ["verplicht"] * len(columns),
        ["tekst of getal"] * len(columns),
        values,
    ]
    found = read(spellings.xlsx(rows)).table.iloc[0]
    assert list(found[["trajectory_id", "return_period", "fatalities", "damage_meur"]]) == [
        "48-1",
        2000,
        420,
        4800,
    ]


def test_whatif_on_a_trajectory_does_the_steps_anew():
    rings = RingSet(deliver(BREACHES, ASSESSED)[0], Settings())
    for measure, update in (
        ({"probability_factor": 0.1}, "kans\n48-1;1/4000"),
        ({"f_e": 0.9}, "f_e\n48-1;0,9"),
    ):
        after = {name: value for name, _, value in what_if(rings, "48-1", measure)}
        assert after["tangent_c"] == pytest.approx(
            row(tables(BREACHES, ASSESSED, f"traject;{update}")["ring_risk"]).tangent_c
        )
    after = {
        name: value
        for name, _, value in what_if(RingSet(deliver(BREACHES)[0], Settings()), "48", {"f_e": 0.5})
    }
    assert after["tangent_c"] == printed("14.44000")
    with pytest.raises(InputError, match="no breach rows"):
        what_if(rings, "16-1", {"f_e": 0.5})


def test_the_invented_country():
    files = [
        (ROOT / "data" / f"example-{kind}-invented.csv").read_bytes() for kind in ("breaches", "trajectories")
    ]
    delivery = read(files[0])
    counted = delivery.table.query("placement == 'nearest'")
    assert delivery.source.caveat == "invented"
    assert len(counted) > 1850
    # Each location is named for the trajectory that it was drawn on. Those of one ring meet at their ends.
    assert (counted["location"].str.split().str[1] == counted["trajectory_id"]).mean() > 0.99


TRAJECTORIES = ["16-1", "16-2", "16-3", "48-1"]
breach_rows = st.lists(
    st.tuples(
        st.sampled_from(TRAJECTORIES),
        st.sampled_from("abc"),
        st.sampled_from([10, 300, 4000, 10**6]),
        st.integers(0, 5000),
    ),
    min_size=1,
    max_size=12,
)
probabilities = st.lists(st.sampled_from([0, 1e-7, 3e-4, 0.01, 0.4, 1]), min_size=4, max_size=4)


def as_file(rows):
    """With one toll for each location and load, since several would be a question."""
    highest = {cells[:3]: cells for cells in sorted(rows)}
    kept = dict.fromkeys(cells for cells in rows if highest[cells[:3]] == cells)
    return NAMED + "\n".join(";".join(map(str, cells)) for cells in kept)


@settings(max_examples=15)
@given(breach_rows, probabilities, st.randoms(use_true_random=False))
def test_scenarios_add_up_to_p_in_any_order(rows, assessed, random):
    by_trajectory = dict(zip(TRAJECTORIES, assessed, strict=True))
    given = "traject,kans\n" + "\n".join(f"{key},{value}" for key, value in by_trajectory.items())
    shuffled = random.sample(rows, len(rows))
    apart = [
        as_file([cells for cells in shuffled if cells[0] == key])
        for key in dict.fromkeys(cells[0] for cells in shuffled)
    ]
    together, in_parts = (
        RingSet(deliver(*files)[0], Settings()) for files in ([given, as_file(rows)], [*apart, given])
    )
    for ring_id, one, other in zip(together.ids, together.data, in_parts.data, strict=True):
        own = {cells[0] for cells in rows if cells[0].startswith(ring_id)}
        assert one.scenarios["probability"].sum() == pytest.approx(
            1 - np.prod([1 - by_trajectory[key] for key in own]), rel=1e-6
        )
        assert (one.scenarios["probability"] >= 0).all()
        pd.testing.assert_frame_equal(
            *(
                ring.scenarios[["location", "probability", "fatalities"]].reset_index(drop=True)
                for ring in (one, other)
            ),
            check_exact=True,
        )
