"""Tables in the shapes that people give them. The figures are invented."""

from datetime import date
from types import SimpleNamespace

import pytest
from driving import read, said
from intake import spellings
from intake.asking import delivered, holds, settled

from dijkring.errors import InputError
from dijkring.intake.delivery import Options
from dijkring.intake.read import read_delivery
from dijkring.settings.answers import Answers

ACCEPT = Answers(accept=True)
SCENARIOS = "Dijkring;Scenario;Kans per jaar;Slachtoffers\n"
PROJECTS = "Project;Dijkring;Kansfactor;Kosten (mln euro);"


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        (
            "Dijkring;16;17\nInwoners;212800;423000\nFaalkans;1/400;1/1000",
            {"ring_id": ["16", "17"], "P": 1 / 400},
        ),
        (
            "Kengetallen\n;Eenheid;Ring 16;Ring 17\n"
            "Inwoners;x 1000;213;423\nEvacuatie;%;46;8\nBron: eigen werk",
            {"inhabitants": [213_000, 423_000], "f_e": [0.46, 0.08], "says": "Bron: eigen werk"},
        ),
        (
            "Parameter;Ring 16;Ring 17;Opmerking\nInwoners;213000;423000;geteld\nF_E;0,46;0,08;geschat",
            {"inhabitants": [213_000, 423_000], "says": "Opmerking geteld geschat"},
        ),
        (";16-1;16-2\nFaalkans;0,002;0,001\nEvacuatiefractie;0,4;0,5", {"trajectory_id": ["16-1", "16-2"]}),
        (
            "Terugkeertijd;IJsselmonde;Eiland van Dordrecht\n1000;20;5\n10000;900;\n100000;2500;300",
            {"ring_id": ["17"] * 3 + ["22"] * 2, "fatalities": [20, 900, 2500, 5, 300]},
        ),
        (
            "Dijkring 17;;;Dijkring 22 Eiland van Dordrecht;\n"
            "N;P(N ≥ n);;N;P(N ≥ n)\n10;1e-3;;5;2e-3\n100;1e-4;;;",
            {"ring_id": ["17", "17", "22"], "exceedance_probability": [1e-3, 1e-4, 2e-3]},
        ),
        (
            "Traject;Locatie;Doden;;Getroffenen;\n;;T100;T1000;T100;T1000\n16-1;Sluis;4;12;900;2000",
            {"fatalities": [4, 12], "affected": [900, 2000], "return_period": [100, 1000]},
        ),
        (
            f"{SCENARIOS}14;a;1e-5;450\n14;b;2e-5;1700\n14;Subtotaal kust;3e-5;\n14;c;4e-5;90\n14;d;1e-5;30\n"
            "14;Subtotaal rivier;5e-5;\n14;Totaal;8e-5;",
            {"P": 8e-5, "scenario": ["a", "b", "c", "d"]},
        ),
        (
            f"{PROJECTS}Fase\nA;17;0,5;40;x\nB;14;0,5;60;x\nSubtotaal west;;;100;\nTotaal generaal;;;100;",
            {"cost_meur": [40, 60]},
        ),
        (
            f"{PROJECTS}Start;Gereed\nA;17;0,5;40;1-3-2028;Q3 2031",
            {"start_year": [2028], "ready_year": [2031]},
        ),
        (f"{PROJECTS}Doorlooptijd in maanden\nA;17;0,5;40;24\nB;14;0,5;9;25", {"duration_years": [2, 3]}),
        ("dijkring;Achterblijvers (%)\n17;54\n14;92", {"f_e": [0.46, 0.08]}),
        ("dijkring;evacuatiefractie;faalkans\n17;60;4000\n14;15;10000", {"f_e": [0.6, 0.15], "P": 1 / 4000}),
    ],
)
def test_the_proposed_reading_is_right(text, expected):
    holds(delivered(text, ACCEPT), expected)


def test_a_bad_cell_in_a_turned_table_is_named_where_it_stands():
    with pytest.raises(InputError, match="row 3, column Dijkring 17, value 'veel'"):
        read("Parameter;Dijkring 16;Dijkring 17;Dijkring 22\nInwoners;5;6;7\nMortaliteit;0,01;veel;0,02")


def test_and_so_is_one_in_curves_side_by_side():
    with pytest.raises(InputError, match="row 3, column Kans dijkring 17, value '2'"):
        read("N;Kans dijkring 16;Kans dijkring 17\n10;0,01;0,02\n100;0,001;2", kind="fn_points")


def test_a_percentage_keeps_its_format_when_the_table_is_turned():
    rows = [
        ["", "Ring 16", "Ring 17"],
        ["Evacuatie (%)", spellings.Percent(0.46), spellings.Percent(0.08)],
        ["Inwoners", 5, 6],
    ]
    assert list(read(spellings.xlsx(rows)).table["f_e"]) == [0.46, 0.08]


def test_one_of_several_curves_can_still_be_taken_by_its_options():
    text = "N;Dijkring 14;Dijkring 16\n10;6e-5;2e-3\n100;5e-5;1e-3"
    answers = Answers(column="Dijkring 16=exceedance_probability", ignore="Dijkring 14", ring="16")
    holds(delivered(text, answers), {"ring_id": ["16", "16"], "P": 2e-3})


def test_subtotals_above_their_parts_are_asked_about():
    rows = "14;Kust;3e-5;1000\n14;a;1e-5;600\n14;b;2e-5;1200\n14;Rivier;5e-5;78\n14;c;4e-5;90\n14;d;1e-5;30"
    holds(settled(SCENARIOS + rows, "--ignore-row 2 --ignore-row 5"), {"P": 8e-5})


def test_a_sum_by_chance_is_not():
    rows = "14;a;1e-5;600\n14;b;2e-5;1200\n14;c;3e-5;70\n14;d;4e-5;90\n14;e;5e-6;30"
    holds(delivered(SCENARIOS + rows), {"P": 10.5e-5})


def test_foreign_dikes_and_periods_of_zero_are_left_out_and_named():
    text = "Traject,HH_Tijd\n16_1,1500\n16_2,0\n43_1,450\n42_1_nl,350\n42_1_de,2600\n43_2,900"
    with pytest.raises(InputError, match="needs a guess"):
        delivered(text)
    outcome = delivered(text, ACCEPT)
    holds(
        outcome, {"trajectory_id": ["16-1", "43-1", "42-1", "43-2"], "says": "no Dutch trajectories: 42_1_de"}
    )
    assert "it is not known: 16_2" in outcome.notes


@pytest.mark.parametrize("places", [("", ""), ("n.v.t.", "16")])
def test_projects_without_a_place_are_a_question(places):
    text = "Project;Dijkring;Kansfactor;Jaar gereed\nA;17;0,1;2030\nB;{};0,1;2031\nC;{};0,1;2032".format(
        *places
    )
    with pytest.raises(InputError, match="apply to every ring in the country"):
        delivered(text, ACCEPT)
    assert "warning" not in settled(text, "--keep-row 3").notes


@pytest.mark.parametrize(
    "text",
    [
        "dijkring;kans 2024;kans 2025\n17;0,001;0,002",
        "dijkring;overstromingskans 2050\n17;0,001",
        "ring;scenario;kans;doden\n16;a;0.0003;200\n16;b;0.0001;1.500",
        f"{SCENARIOS}16;a;3e-4;200\n16;b;1e-4;600\n16;Nederland;4e-4;300",
    ],
)
def test_accepting_settles_no_tie(text):
    with pytest.raises(InputError) as refused:
        delivered(text, ACCEPT)
    assert refused.value.problems[0].choices


def test_a_guess_that_the_table_can_do_without_waits_for_a_person():
    text = "dijkring;overstromingskans;Deel in overstroomd gebied\n17;0,001;0,35"
    assert read(text).table["f_exp"].isna().all()
    assert '--column "Deel in overstroomd gebied=f_exp"' in said(read(text).notes)
    assert list(read(text, accept=True).table["f_exp"]) == [0.35]


@pytest.mark.parametrize("today", [2026, 2060])
def test_with_a_base_year_the_date_does_not_count(today, monkeypatch):
    monkeypatch.setattr("dijkring.intake.delivery.date", SimpleNamespace(today=lambda: date(today, 6, 1)))

    def in_2035(year):
        return read_delivery("file", f"dijkring;faalkans {year}\n17;0,001".encode(), Options(base_year=2035))

    assert in_2035(2035).notes == []
    with pytest.raises(InputError, match="'2036' is not understood"):
        in_2035(2036)
