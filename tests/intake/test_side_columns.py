"""Columns and footnotes that may change what a figure means. The figures are invented."""

import re

import pytest
from intake.asking import delivered, holds, settled

from dijkring.errors import InputError
from dijkring.settings.answers import Answers


def test_a_price_beside_a_column_of_units_is_asked_about():
    text = (
        "ring;maatregel;kansfactor;kosten (mln euro);Per;Hoeveelheid\n"
        "16;Damwand;0,2;12,5;km;14\n41;Berm;0,4;6;km;22"
    )
    holds(settled(text, "=cost_per_km_meur", "Hoeveelheid=length_km"), {"cost_meur": [175, 132]})


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("ring;maatregel;kansfactor;Scope\n43;Scherm;0,1;alleen 43-5", "names trajectories"),
        ("trajectory,flood_probability,Span (years)\n8-1,0.005,50\n8-2,0.01,50", "holds periods"),
        ("traject;faalkans;x 10^\n14-1;0,8;-3\n14-2;0,25;-4", "powers of ten"),
        ("ring;maatregel;Resterende kans (%)\n16;Berm;20", "more than one way"),
        (
            "ring;naam;f_exp;f_e;f_d\n20;Voorne;0,7;0,4;0,01\n21;0,8;0,5;0,01\n22;Dordt;0,9;0,4;0,01",
            "row 3.*lacking",
        ),
        (
            "Slachtoffers zonder evacuatie\ntraject;locatie;doden T100;doden T1000 na evacuatie\n16-1;A;5;9",
            "all in one way",
        ),
        ("ring;kans\n16;0,9\nKansen in tienduizendsten", "may state a unit"),
    ],
)
def test_what_may_change_a_figure_is_a_question(text, cause):
    with pytest.raises(InputError, match=cause):
        delivered(text)


@pytest.mark.parametrize(
    "footnote",
    ["Voor Zeedijk moet het 129 zijn", "Zeedijk is klaar op 12 april 2031", "Bron: Zeedijk, rapport 120"],
)
def test_a_footnote_is_quoted_until_it_is_dismissed_or_accepted(footnote):
    text = f"ring;maatregel;kansfactor;kosten (M€)\n17;Zeedijk;0,2;92\n{footnote}"
    holds(delivered(text), {"cost_meur": [92], "says": f"changes no figure: a footnote: '{footnote}'"})
    assert "warning" not in delivered(text, Answers(ignore_row=3)).notes
    assert "warning" not in delivered(text, Answers(accept=True)).notes


def test_a_second_column_of_money_is_quoted():
    text = "traject;locatie;T;slachtoffers;schade (M€);Qzx (M€)\n16-1;A;1000;20;600;750"
    holds(delivered(text), {"damage_meur": [600], "says": "column 'Qzx (M€)': '750'"})


def test_a_header_in_doubt_rules_out_no_kind_of_table():
    text = "ring;dijkvak;kosten (M€);faalkans qzx;faalkans qzy\n43;Varik;6;1/12000;1/200000"
    outcome = settled(text, "qzy=probability_after", "qzx=probability_before")
    holds(outcome, {"probability_before": [1 / 12_000], "probability_after": [1 / 200_000]})


def test_one_of_two_rivals_can_be_something_else():
    text = "ring;inwoners;Aandeel inwoners in qzx\n16;220000;0,85"
    holds(settled(text, "qzx=f_exp"), {"inhabitants": [220_000], "f_exp": [0.85]})


def test_a_price_per_km_asks_for_its_length():
    text = "maatregel;ring;kansfactor;prijs per km (M€);Qzx (km)\nBerm;41;0,5;6,5;12"
    holds(settled(text, "=length_km"), {"cost_meur": [78]})


@pytest.mark.parametrize(
    ("text", "warning"),
    [
        (
            "maatregel;ring;kansfactor\nBerm;45;0,2\nBerm (qzx);45;0,1\nBerm (qzy);44;0,1",
            "'Berm (qzx)', 'Berm (qzy)'",
        ),
        ("ring;inwoners;opmerking\n16;163000;en in het oosten nog 59.000", "'en in het oosten nog 59.000'"),
    ],
)
def test_a_second_version_of_a_row_gives_a_warning(text, warning):
    assert re.search(f"warning: not used.*{re.escape(warning)}", delivered(text).notes)
