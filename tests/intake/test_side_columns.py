"""Columns and footnotes that may change what a figure means. The figures are invented."""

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
            "ring;maatregel;kansfactor;kosten (M€)\n6;Zeedijk;0,6;92\nVoor Zeedijk moet het 129 zijn",
            "may correct",
        ),
        (
            "Slachtoffers zonder evacuatie\ntraject;locatie;doden T100;doden T1000 na evacuatie\n16-1;A;5;9",
            "all in one way",
        ),
        ("ring;kans\n16;0,9\nKansen in tienduizendsten", "may state a unit"),
        (
            "ring,maatregel,Evacuatie (%)\n14,Weg,5\n,,\nKolom evacuatie geeft de winst in procentpunten.,,",
            "may change",
        ),
    ],
)
def test_what_may_change_a_figure_is_a_question(text, cause):
    with pytest.raises(InputError, match=cause):
        delivered(text)


@pytest.mark.parametrize(
    "footnote", ["Zeedijk is klaar op 12 april 2031", "Zeedijk ligt bij paal 4", "Bron: Zeedijk, rapport 120"]
)
def test_a_footnote_without_a_rival_figure_is_none(footnote):
    text = f"ring;maatregel;kansfactor;kosten (M€)\n6;Zeedijk;0,2;92\n{footnote}"
    holds(delivered(text), {"cost_meur": [92]})


@pytest.mark.parametrize(
    ("above", "under", "row"),
    [
        ("", "Qzx qzy qzz", 3),
        ("Kansen zijn qzx qzy qzz\n", "", 1),
        ("Kansen qzx qzy qzz\n", "Bron: qzx qzy qzz", 0),
    ],
)
def test_a_sentence_that_is_not_understood_gives_a_warning(above, under, row):
    text = f"{above}traject;faalkans\n14-1;0,0001\n{under}"
    assert ("is not understood" in delivered(text).notes) == bool(row)
    if row:
        assert delivered(text).notes.count(f"--ignore-row {row}") == 1
        assert "warning" not in delivered(text, Answers(ignore_row=row)).notes


def test_a_second_column_of_money_is_offered_as_the_damage():
    text = "traject;locatie;T;slachtoffers;schade (M€);Qzx (M€)\n16-1;A;1000;20;600;750"
    assert '--column "Qzx (M€)=damage_meur"' in delivered(text).notes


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
            "row 3: this may be",
        ),
        ("ring;inwoners;opmerking\n16;163000;en in het oosten nog 59.000", "row 2: column 'opmerking' has"),
    ],
)
def test_a_second_version_of_a_row_gives_a_warning(text, warning):
    assert f"warning: {warning}" in delivered(text).notes
