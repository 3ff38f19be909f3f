"""The shapes in which sections arrive, and what they replace."""

import pytest
from driving import ring_row
from scipy.stats import norm
from workbook.editing import Inputs

from dijkring.in_force.ring_set import RingSet
from dijkring.results.collecting import checked
from dijkring.results.law.trajectory_tables import trajectory_tables
from dijkring.settings.model import Settings

LONG = """Traject;Dijkvak;Faalmechanisme;Faalkans
16-1;A;STPH;0,01
16-1;A;STBI;0,02
16-1;B;STPH;0,03
16-1;B;STBI;0,04"""
ALL_FOUR = 1 - 0.99 * 0.98 * 0.97 * 0.96


def delivered(*tables, **answers):
    inputs = Inputs()
    for table in tables:
        inputs.deliver(table, **answers)
    return inputs


def results(inputs, **settings):
    return checked(
        trajectory_tables(RingSet(inputs.in_force, Settings.model_validate(settings)), inputs.in_force)
    )


def trajectory(inputs, **settings):
    return results(inputs, **settings)["trajectories"].set_index("trajectory_id").loc["16-1"]


@pytest.mark.parametrize(
    ("table", "probability"),
    [
        (LONG, ALL_FOUR),
        ("Traject;Dijkvak;STPH;STBI\n16-1;A;0,01;0,02\n16-1;B;0,03;0,04", ALL_FOUR),
        (
            "Traject;Dijkvak;Faalkans piping;Faalkans macrostabiliteit\n16-1;A;1/100;1/50\n16-1;B;0,03;1/25",
            ALL_FOUR,
        ),
        ("Traject;Dijkvak;Faalkans\n16-1;A;0,01\n16-1;B;0,03", 1 - 0.99 * 0.97),
        ("Traject;Faalmechanisme;Faalkans\n16-1;Piping;0,01\n16-1;Overslag;0,03", 1 - 0.99 * 0.97),
        ("Traject;Dijkvak;Betrouwbaarheidsindex\n16-1;A;3,1\n16-1;B;2,5", 1 - norm.cdf(3.1) * norm.cdf(2.5)),
        ("Traject;Dijkvak;Van;Tot;Faalkans\n16-1;A;0;1200;0,01\n16-1;A;1200;3100;0,03", 1 - 0.99 * 0.97),
        ("Traject;Dijkvak;Faalkans\n16-1;A;0,01\n16-1;B;0,03\n16-1;Totaal;0,035", 0.035),
    ],
)
def test_each_shape(table, probability):
    inputs = delivered(table)
    row = trajectory(inputs)
    assert row["flood_probability"] == pytest.approx(probability, rel=1e-12)
    assert (row["probability_source"], row["probability_is_lower_bound"]) == ("delivered", False)
    assert results(inputs)["section_risk"]["share"].sum() == pytest.approx(1)


def test_the_settings_fill_in_what_the_table_leaves_open():
    row = trajectory(
        delivered(LONG), sections={"length_effect": {"stbi": 1.5}, "correlated": ["STPH", "STBI"]}
    )
    assert row["flood_probability"] == pytest.approx(0.06)


def test_both_bounds():
    (total,) = results(delivered(LONG))["section_totals"].itertuples()
    assert (total.worst_row_probability, total.independent_probability) == pytest.approx((0.04, ALL_FOUR))


def test_the_sections_of_a_ring():
    inputs = delivered(ring_row(17), "Dijkring;Dijkvak;Faalkans\n17;A;0,01\n17;B;0,03")
    assert RingSet(inputs.in_force, Settings()).models[0].probability == pytest.approx(1 - 0.99 * 0.97)


def test_the_later_delivery_counts_and_some_sections_update():
    whole = "Traject;Faalkans\n16-1;0,005"
    assert trajectory(delivered(LONG, whole))["flood_probability"] == 0.005
    assert trajectory(delivered(whole, LONG))["flood_probability"] == pytest.approx(ALL_FOUR)
    some = "Traject;Dijkvak;Faalmechanisme;Faalkans\n16-1;B;STPH;0,001"
    assert trajectory(delivered(LONG, some))["flood_probability"] == pytest.approx(
        1 - 0.99 * 0.98 * 0.999 * 0.96
    )
    others = "Traject;Dijkvak;Faalkans\n16-1;C;0,1\n16-1;D;0,2"
    assert trajectory(delivered(LONG, others))["flood_probability"] == pytest.approx(0.28)


INCOMPLETE = [
    "Traject;Dijkvak;Faalkans\n16-1;A;{}",
    "Traject;Dijkvak;STPH;STBI\n16-1;A;{};0\n16-1;B;0;",
    "Traject;Dijkvak;Lengte (km);Faalkans\n16-1;A;2;{}\n16-1;B;3;0",
    "Traject;Dijkvak;Van (m);Tot (m);Faalkans\n16-1;A;0;800;{}\n16-1;B;800;2.000;0",
]


@pytest.mark.parametrize("table", INCOMPLETE)
def test_an_incomplete_assessment_can_fail_the_law_but_not_meet_it(table):
    safe = delivered(table.format("0,000001"))
    assert "lower bound" in safe.notes
    tables = results(safe)
    assert tables["trajectories"]["exceeds_lower_limit"].isna().all()
    (standing,) = tables["national_standing"].itertuples()
    assert (standing.trajectories_assessed, standing.trajectories_undecided) == (0, 1)
    row = trajectory(delivered(table.format("0,01")))
    assert row["exceeds_lower_limit"] and row["probability_is_lower_bound"]


@pytest.mark.parametrize("table", INCOMPLETE)
def test_it_asks_before_it_lowers_a_delivered_probability(table):
    inputs = delivered("Traject;Faalkans\n16-1;0,005").answer(table.format("0,001"), "--overwrite")
    assert trajectory(inputs)["flood_probability"] == pytest.approx(0.001)


def test_a_table_with_before_after_and_a_price_goes_in_as_both():
    inputs = delivered(
        "Traject;Dijkvak;Faalkans voor;Faalkans na;Kosten (mln euro)\n"
        "16-1;A;0,01;0,0001;20\n16-1;B;0,03;0,0002;35"
    )
    assert trajectory(inputs)["flood_probability"] == pytest.approx(1 - 0.99 * 0.97)
    measures = [
        (row["section"], row["flood_probability"], row["cost_meur"]) for row in inputs.cells("measures")
    ]
    assert measures == [("A", 1e-4, 20), ("B", 2e-4, 35)]


@pytest.mark.parametrize(
    ("rows", "probability"),
    [
        ("Traject;Dijkvak;Faalkans\n16-1;A;1/100\n16-1;B;<1/1.000\n16-1;C;NR", 1 - 0.99 * 0.999),
        (
            "Traject;Dijkvak;Kunstwerk;Faalkans\n16-1;A;;0,01\n16-1;;Sluis;0,03\n16-1;A;Gemaal;0,1",
            1 - 0.99 * 0.97 * 0.9,
        ),
        ("Traject;Van (km);Tot (km);Faalkans\n16-1;0;5,5;0,01\n16-1;5,5;15;0,03", 1 - 0.99 * 0.97),
        ("Traject;Dijkvak;Faalmechanisme;Faalkans;N\n16-1;A;GEKB;0,01;2\n16-1;B;GEKB;0,005;2", 0.02),
        (LONG + "\n16-1;Subtotaal A;;0,03\n16-1;Subtotaal B;;0,07", ALL_FOUR),
        (LONG + "\n16-1;Trajectkans;;0,09\n16-1;Ondergrens;;1/30000", 0.09),
    ],
)
def test_what_else_an_assessment_holds(rows, probability):
    row = trajectory(delivered(rows, accept=True))
    assert (row["flood_probability"], row["probability_is_lower_bound"]) == (
        pytest.approx(probability),
        False,
    )


@pytest.mark.parametrize(
    ("last", "warning"),
    [("Totaal;0,001", "lower than one of its own rows"), ("Uitkomst;0,04", "sum of the rows")],
)
def test_a_doubtful_total(last, warning):
    assert warning in delivered(f"Traject;Dijkvak;Faalkans\n16-1;A;0,01\n16-1;B;0,03\n16-1;{last}").notes


def test_no_section_goes_without_a_word():
    as_a_whole = delivered(LONG, "Traject;Dijkvak;Faalkans\n16-1;A;0,1")
    assert trajectory(as_a_whole)["flood_probability"] == pytest.approx(1 - 0.9 * 0.97 * 0.96)
    assert (
        "16-1 no longer has B"
        in delivered(LONG, "Traject;Dijkvak;Faalkans\n16-1;A;0,001\n16-1;B1;0,002").notes
    )
