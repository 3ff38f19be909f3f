"""The years ahead. The figures with many digits were worked out apart from this code."""

import numpy as np
import pytest
from driving import INVENTORY_2008, read, ring_row, said
from outlook.years_ahead import DATED, RING_48, held, nation, outlook, vetted

from dijkring.errors import InputError
from dijkring.results.outlook.outlook_tables import outlook_tables
from dijkring.settings.model import load_settings

MEASURES = "measure,ring_id,probability_factor,cost_meur,start_year,ready_year\n"


def test_the_2008_rings_with_the_invented_projects():
    tables = outlook(INVENTORY_2008, DATED)
    built, unbuilt = nation(tables), nation(tables, False)
    for year, figures in {
        2034: (2.260241, 160.5434, 483.8552, 160.5434),
        2035: (1.947340, 132.4508, 349.9662, 161.6781),
        2050: (1.115462, 90.15929, 166.7788, 179.6999),
        2100: (2.027260, 128.2130, 335.3960, 255.7456),
    }.items():
        own = built.loc[year, ["expected_fatalities", "total_risk", "tangent_c"]]
        assert [*own, unbuilt.at[year, "total_risk"]] == pytest.approx(figures, rel=1e-6)
    sums = [rows.loc[:2050, "expected_fatalities"].sum() for rows in (built, unbuilt)]
    assert sums == pytest.approx([47.29805, 61.52227], rel=1e-6)
    assert tables["outlook_norms"].fillna(0).to_numpy().tolist() == [[1, 2047, 2065], [0.1, 0, 0]]
    assert list(built.loc[[2026, 2027, 2034, 2046, 2047], "spending_meur"]) == pytest.approx(
        [0, 660 / 8, 660 / 8 + 540 / 8 + 300 / 8, 390 / 7, 0]
    )
    causes = tables["outlook_causes"].query("year == 2050").set_index("cause")["total_risk_change"]
    assert causes.sum() == pytest.approx(90.15929 - built.at[2025, "total_risk"], rel=1e-6)
    assert list(np.sign(causes)) == [1, 1, -1]


@pytest.mark.parametrize(
    ("projects", "c"), [([], 86.02653), ([MEASURES + "a,48-1,0.1,5,2026,2030"], 51.15966)]
)
def test_growth_leaves_the_shares_of_the_loads_as_they_are(projects, c):
    tables = outlook(*RING_48, *projects, end_year=2050)
    assert tables["ring_outlook"].set_index("year").at[2050, "tangent_c"] == pytest.approx(c, rel=1e-6)
    assert nation(tables).at[2050, "tangent_c"] == pytest.approx(c, rel=1e-3)
    expected = tables["ring_outlook"].set_index("year")["expected_fatalities"]
    assert list(nation(tables).loc[expected.index, "expected_fatalities"]) == pytest.approx(list(expected))


def test_a_trajectorys_growth_goes_before_its_rings_and_that_before_the_setting():
    breaches = "traject,locatie,terugkeertijd,slachtoffers\n48-1,a,1000,100\n48-2,b,1000,10"
    tables = outlook(
        breaches,
        "traject,faalkans,kansgroei (% per jaar)\n48-1,0.001,3\n48-2,0.002,",
        "ring_id,probability_growth,fatalities_growth\n48,2%,-0.01",
        ring_row(1, probability=0.9, mean=10),
        end_year=2045,
    )
    first, second, on_tolls = 0.001 * 1.03**20, 0.002 * 1.02**20, 0.99**20
    rings = tables["ring_outlook"].query("year == 2045").set_index("ring_id")["expected_fatalities"]
    assert rings["48"] == pytest.approx((100 * first + 10 * second * (1 - first)) * on_tolls)
    assert rings["1"] == pytest.approx(1 * 10 * 1.002**20)  # Its probability has stopped at 1.
    assert nation(tables).at[2045, "expected_fatalities"] == pytest.approx(rings.sum())


def test_trajectories_come_within_their_limit_and_grow_out_of_it():
    """The limits of 16-1, 16-2 and 43-1 are 1/30,000, 1/10,000 and 1/10,000. None has breach rows."""
    tables = outlook(
        ring_row(43),
        "traject,faalkans\n16-1,1/100\n16-2,1/11000\n43-1,1/500",
        "maatregel,traject,kans na maatregel,jaar gereed\na,16-1,1/60000,2030",
        MEASURES + "b,43,0.01,9,2040,2044",
    )
    within = nation(tables)["trajectories_within_limit"]
    assert list(within[[2029, 2030, 2034, 2035, 2044, 2094, 2095]]) == [1, 2, 2, 1, 2, 2, 1]
    assert list(tables["trajectory_outlook"].query("exceeds_lower_limit")["trajectory_id"]) == ["16-2"]


def test_a_project_that_was_ready_by_the_base_year_is_left_out():
    old = ring_row(1), MEASURES + "a,1,0.1,5,2020,2025\nb,1,0.5,12,2022,2028"
    assert "warning: 'a' was ready in 2025" in vetted(*old)[2]
    tables = outlook(*old, probability_growth=0.0, fatalities_growth=0.0)
    assert list(nation(tables).loc[[2027, 2028], "expected_fatalities"]) == pytest.approx([0.1, 0.05])
    assert nation(tables)["spending_meur"].sum() == pytest.approx(6)
    assert list(tables["outlook_projects"]["is_counted"]) == [False, True]


def test_without_a_base_year_nothing_is_computed_and_nothing_is_stopped():
    rivals = ring_row(1), "measure,ring_id,f_e,ready_year,alternative\na,1,0.5,2030,x\nb,1,0.6,2031,x"
    rings, in_force, notes = vetted(*rivals, base_year=None)
    assert (outlook_tables(rings, in_force), "base_year under [outlook]" in notes) == ({}, True)
    rings.settings = held(ring_row(1))[0].settings
    with pytest.raises(
        InputError, match=r"delivery 2, row 3, column ready_year: 'a' and 'b' are alternatives"
    ):
        outlook_tables(rings, in_force)


@pytest.mark.parametrize(
    ("headers", "cells", "years"),
    [
        ("Jaar gereed", "2031", [0, 2031, 0]),
        ("Planning", "2027-2031", [2027, 2031, 0]),
        ("Planning;Jaar gereed", "2027 t/m 2031;2032", [2027, 2032, 0]),
        ("Start uitvoering;Geplande oplevering", "2027;2031", [2027, 2031, 0]),
        ("Startjaar;Uitvoeringsduur (jaar)", "2027;4", [2027, 0, 4]),
        ("Jaar gereed", "2.031", [0, 2031, 0]),
        ("Startjaar;Jaar gereed", "2 027;2031,0", [2027, 2031, 0]),
        ("Duur (maanden)", "18", [0, 0, 2]),
        ("Gereed", "Q3 2031", [0, 2031, 0]),
    ],
)
def test_a_list_in_the_style_of_the_hwbp(headers, cells, years):
    delivery = read(
        f"Project;Traject;Overstromingskans na versterking;Kosten (mln euro);{headers}\n"
        f"A;16-1;1/30.000;45;{cells}"
    )
    assert list(delivery.table[["start_year", "ready_year", "duration_years"]].fillna(0).iloc[0]) == years


def test_a_total_or_a_slip_does_not_hide_a_column_of_years():
    table = "Maatregel;Dijkring;Kansfactor;Kosten (mln euro);Gereed\n"
    table += "Dijk;17;0,1;5;2030\nKade;14;0,2;7;2035\n"
    assert list(read(table + "Totaal;;;12;4065").table["ready_year"]) == [2030, 2035]
    with pytest.raises(InputError, match="row 4, column Gereed, value '20410'"):
        read(table + "Sluis;22;0,5;9;20410")


@pytest.mark.parametrize(
    ("header", "cell", "advice"),
    [
        ("Planning", "2031", "Planning=ready_year"),
        ("Planning", "fase 1 in 2031", "a year as 2031"),
        ("Xyz", "2027-2031", "Xyz=start_to_ready"),
        ("Gereed", "2.031", "a year as 2031"),
        ("Jaar gereed", "31", "a year as 2031"),
        ("Uitvoeringsduur", "2,5", "whole years"),
    ],
)
def test_years_that_are_not_used_are_warned_of(header, cell, advice):
    delivery = read(f"maatregel;dijkring;kansfactor;{header}\nA;17;0,1;{cell}")
    assert delivery.table["ready_year"].isna().all()
    assert [advice in note for note in said(delivery.notes).split("\n") if note.startswith("warning")] == [
        True
    ]


@pytest.mark.parametrize(
    ("table", "message"),
    [
        (
            MEASURES + "a,1,0.1,5,2035,2030",
            "row 2, column ready_year, value '2030': it would be ready before",
        ),
        ("measure,ring_id,f_e,planning\na,1,0.5,2035-2030", "column planning, .*ready before it starts"),
        (
            "measure,ring_id,f_e,planning\na,1,0.5,2030-2035\nb,1,0.5,2030-2036\nc,1,0.5,na 2040",
            "row 4, .*years such",
        ),
        ("ring_id,probability_growth\n1,1", "write 1% if it is a percentage"),
        ("traject,fatalities_growth\n16-1,0.2", "write 0.2% if it is a percentage"),
        ("measure,ring_id,flood_probability,ready_year\na,1,1e-4,2030\nb,1,1e-5,2040", "row 3, .*both set"),
        (MEASURES + "a,1,0.1,5,,2030\na,2,0.1,5,,2035\na,3,0.1,5,,", "row 4, .*needs its own"),
    ],
)
def test_refused(table, message):
    with pytest.raises(InputError, match=message):
        held(ring_row(1) + "2,1e-3,5\n3,1e-3,5", table)


@pytest.mark.parametrize(
    ("line", "message"),
    [("probability_growth = 1", "write 0.01 for 1%"), ("end_year = 2020", "after base_year")],
)
def test_refused_settings(write, line, message):
    with pytest.raises(InputError, match=message):
        load_settings(write("settings.toml", f"[outlook]\nbase_year = 2025\n{line}"))
