"""Projections as analysts bring them. All figures are invented."""

import random

import pandas as pd
import pytest
from driving import said
from references import ROOT
from sections.region import PROJECTIONS
from variants.bringing import book, brought, following, periods, refusal_of
from workbook.editing import filled, workbook

PATH = {("base", "16-1", 2050): 1000, ("base", "16-1", 2100): 250}
WITH_TODAY = PATH | {("base", "16-1", 0): 3000, ("base", "16-1", 2025): 3000}
CLIMATES = {
    ("Hd", "16-1", 2050): 1000,
    ("Hd", "16-1", 2100): 250,
    ("Ln", "16-1", 2050): 2000,
    ("Ln", "16-1", 2100): 1250,
}
STARTS = {("base", "16-1", 0): 3000, ("Hd", "16-1", 2025): 3000, ("Ln", "16-1", 2025): 3000}


@pytest.mark.parametrize(
    "text",
    [
        "trajectory_id,year,flood_probability\n16-1,2050,0.001\n16-1,2100,0.004",
        "Traject;Zichtjaar;Faalkans\n16-1;2050;1/1.000\n16-1;2100;1/250",
        "Traject;Jaar;Terugkeertijd\n16-1;2100;250\n16-1;2050;1.000",
        "Dijktraject;Overstromingskans 2050;Overstromingskans 2100\n16-1;0,001;4,00E-03",
        "Traject;Terugkeertijd 2050 (jaar);Terugkeertijd 2100 (jaar)\n16-1;1.000;250",
        "Traject;Faalkans 2050 (%);Faalkans 2100 (%)\n16-1;0,1;0,4",
        "TRAJECT_ID,PF_2100,PF_2050\n16_1,0.004,0.001",
    ],
)
def test_a_plain_projection_goes_in_unasked(text):
    (delivery,) = brought(text)
    assert (delivery.kind, delivery.confirmed, periods([delivery])) == ("projections", True, PATH)


@pytest.mark.parametrize(
    ("content", "expected"),
    [
        ("Traject;2050;2100\n16-1;1/1000;1/250", PATH),
        ("Traject;Faalkans 2050;Faalkans 2100\n16-1;1000;250", PATH),
        ("Traject;Faalkans 2025;Faalkans 2050;Faalkans 2100\n16-1;1/3.000;1/1.000;1/250", WITH_TODAY),
        ("Traject,Jaar,Kans\n16-1,2025.0,1/3000\n16-1,2050.0,1/1000\n16-1,2100.0,1/250", WITH_TODAY),
        ("Traject;Zichtjaar;Faalkans\n16-1;2025;1/3000\n16-1;2050;1/1000\n16-1;2100;1/250", WITH_TODAY),
        (
            "Traject;Kans 2050 Hd;Kans 2050 Ln;Kans 2100 Hd;Kans 2100 Ln\n16-1;1/1000;1/2000;1/250;1/1250",
            CLIMATES,
        ),
        (book({"Blad1": ";Hd;;Ln\nTraject;2050;2100;2050;2100\n16-1;1/1000;1/250;1/2000;1/1250"}), CLIMATES),
        (
            "Traject;Kans 2025;Kans 2050 (Hd);Kans 2100 (Hd);Kans 2050 (Ln);Kans 2100 (Ln)\n"
            "16-1;1 op 3000;1 op 1000;1 op 250;1 op 2000;1 op 1250",
            CLIMATES | STARTS,
        ),
    ],
    ids=range(8),
)
def test_a_guess_waits_until_it_is_accepted(content, expected):
    assert "a guess" in refusal_of(content)
    deliveries = brought(content, accept=True)
    assert periods(deliveries) == expected
    assert all(own.axis == "climate" for own in deliveries if own.variant)


def test_the_region_and_the_example_of_climates():
    (delivery,) = brought(PROJECTIONS.read_bytes())
    assert periods([delivery]) == {("base", "15-1", 2050): 1 / 0.003, ("base", "15-1", 2075): 1 / 0.008}
    path = ROOT / "data" / "example-projections-climates-invented.csv"
    deliveries = brought(path.read_bytes(), accept=True)
    assert [(own.variant, own.axis) for own in deliveries] == [("laag", "climate"), ("hoog", "climate")]
    cells = pd.read_csv(path, skiprows=1, index_col=0).stack()
    assert periods(deliveries) == {
        (header.split()[2], place, int(header.split()[1])): 1 / value
        for (place, header), value in cells.items()
    }


def test_a_table_in_the_products_own_names_leaves_today_alone():
    deliveries = brought("trajectory_id,year,flood_probability\n16-1,2025,0.0005\n16-1,2050,0.001")
    assert periods(deliveries) == {("base", "16-1", 2025): 2000, ("base", "16-1", 2050): 1000}


def test_the_base_year_can_just_start_the_path():
    text = "Traject;Faalkans 2025;Faalkans 2050\n16-1;1/3000;1/1000"
    assert periods(following(text, "only starts")) == {
        ("base", "16-1", 2025): 3000,
        ("base", "16-1", 2050): 1000,
    }


@pytest.mark.parametrize("answers", [{"kind": "trajectories", "accept": True}, {"ignore": "Faalkans 2050"}])
def test_the_answers_of_earlier_releases_keep_it_todays(answers):
    text = "Traject;Faalkans 2025;Faalkans 2050\n16-1;1/3000;1/1000"
    assert periods(brought(text, **answers)) == {("base", "16-1", 0): 3000}


def test_a_column_with_another_answered_meaning_is_no_probability():
    columns = ["Kans 2050=probability_growth", "Kans 2100=fatalities_growth"]
    (delivery,) = brought("Traject;Kans 2050;Kans 2100\n16-1;0,01;0,02", column=columns)
    assert (delivery.kind, list(delivery.table["probability_growth"])) == ("trajectories", [0.01])


def test_other_figures_for_a_later_year_are_not_dropped_in_silence():
    text = "Traject;Zichtjaar;Faalkans;Evacuatiefractie\n16-1;2025;1/3000;0,4\n16-1;2050;1/1000;0,5"
    today, _ = following(text, "as a projection")
    assert list(today.table["f_e"]) == [0.4]
    assert "row 3: 'Evacuatiefractie' is not used for a later year" in said(today.notes)


@pytest.mark.parametrize(
    ("rows", "expected"),
    [
        ("16-1;0;0,004", "has to be above 0"),
        ("16-2;0,001;0,004\n16-1;>1/100;0,004", "a bound is not a value"),
        ("16-1;0,001;0,004\n16-1;0,002;0,004", "repeats row 2"),
        ("16-9;0,001;0,004", "no such trajectory"),
    ],
)
def test_what_cannot_be_a_path_is_refused(rows, expected):
    assert expected in refusal_of(f"Traject;Faalkans 2050;Faalkans 2100\n{rows}", accept=True)


def test_a_strange_unit_is_no_label():
    text = "Traject;Kans 2050 (per eeuw);Kans 2100 (per eeuw)\n16-1;0,1;0,4"
    assert "the unit in this header is not understood" in refusal_of(text, accept=True)


@pytest.mark.parametrize("seed", range(12))
def test_every_shape_gives_the_figures_that_were_written(seed):
    draw = random.Random(seed)
    places = draw.sample(["15-1", "16-1", "16-2", "43-6", "48-1"], 3)
    years = sorted(draw.sample([2035, 2050, 2075, 2100, 2150], 2))
    labels = draw.sample(["laag", "hoog", "Hd", "Hn", "Ln", "W+", "G", "Stoom", "SSP5-8.5"], 2)
    written = {
        (label, at, year): draw.randrange(20, 900) for label in labels for at in places for year in years
    }
    header = draw.choice(["Kans {1} {0}", "Faalkans {0} {1}", "Overstromingskans {1} ({0})"])
    columns = draw.sample([(label, year) for label in labels for year in years], 4)
    wide = [";".join(["Traject", *(header.format(*column) for column in columns)])]
    wide += [";".join([at, *(f"1/{written[label, at, year]}" for label, year in columns)]) for at in places]
    assert periods(brought("\n".join(wide), accept=True)) == written

    rows = [f"{at};{label};{year};1/{period}" for (label, at, year), period in written.items()]
    long = "\n".join(["Traject;Klimaat;Zichtjaar;Faalkans", *draw.sample(rows, len(rows))])
    assert periods(following(long, "--variant-by")) == written

    sheets = {}
    for (label, at, year), period in written.items():
        name = f"{year} {label}"
        sheets[name] = sheets.get(name, "Traject;Faalkans") + f"\n{at};1/{period}"
    # "2050 W+" is known to be a forecast, so each sheet with such a name has a question of its own.
    picks = ["with a variant"] * (3 if "W+" in labels else 1)
    assert periods(following(book(sheets), '"*"', *picks)) == written


@pytest.mark.parametrize("header", ["Zichtjaar", "Ontwerpjaar", "Design year", "design_year"])
def test_the_design_year_of_a_measure(header):
    (delivery,) = brought(f"Maatregel;Traject;Nieuwe kans;{header};Gereed\nBerm;16-1;1/30000;2075;2032")
    assert delivery.table[["design_year", "ready_year"]].to_numpy().tolist() == [[2075, 2032]]
    assert delivery.notes == []


@pytest.mark.parametrize("language", ["en", "nl"])
def test_the_design_year_in_the_workbook(language):
    edited = workbook(language).set(
        "measures", 0, probability_factor=None, flood_probability=1e-5, design_year=2075
    )
    assert filled().deliver(edited.saved).cells("measures")[0]["design_year"] == 2075
