"""Each offer of a projection or a variant comes true. All figures are invented."""

import pytest
from driving import QUICK, sql
from intake.asking import picking
from sections.region import OUTLOOK, REGION
from variants.bringing import book, following, periods

from dijkring.cli.dialogue import Dialogue
from dijkring.files.workspace import Workspace
from dijkring.settings.answers import Answers

ONE = "Traject;Faalkans\n16-1;1/{}"
TWO = "Traject;Faalkans 2050;Faalkans 2100\n16-1;1/{};1/{}"
EVERY_SHEET = '--sheet "*"'
BY_ROW = "Traject;Variant;Faalkans\n16-1;Referentie;1/3000\n16-1;Versterken;1/30000"
PROJECTION = "as a projection"

# By name: the file, the offers to follow, and the return periods of 16-1 by variant and year.
OFFERS = {
    "one later column": ("Traject;Faalkans 2050\n16-1;1/1000", [PROJECTION], {("base", 2050): 1000}),
    "one year in a column": ("Traject;Jaar;Kans\n16-1;2050;1/1000", [PROJECTION], {("base", 2050): 1000}),
    "beside today's": (
        "Traject;Huidige faalkans;2050 G;2050 W+\n16-1;1/3000;1/2000;1/1000",
        [PROJECTION],
        {("base", 0): 3000, ("G", 2050): 2000, ("W+", 2050): 1000},
    ),
    "a label as the base": (
        "Traject;Kans 2050 laag;Kans 2050 hoog\n16-1;1/2000;1/1000",
        ["'laag' is the base"],
        {("base", 2050): 2000, ("hoog", 2050): 1000},
    ),
    "a title with a year": ("Prognose 2050\n" + ONE.format(1000), [PROJECTION], {("base", 2050): 1000}),
    "a title with both": (
        "Zichtjaar 2050, klimaatscenario W+\n" + ONE.format(1000),
        ["a variant for 'W+'"],
        {("W+", 2050): 1000},
    ),
    "a title with a climate": (
        "Klimaatscenario Ln (KNMI'23)\n" + TWO.format(1000, 250),
        ["variant 'Ln'"],
        {("Ln", 2050): 1000, ("Ln", 2100): 250},
    ),
    "a title with a plan": ("Variant Uitstel\n" + ONE.format(500), ["'Uitstel'"], {("Uitstel", 0): 500}),
    "a sheet's name": (book({"2050": ONE.format(1000)}), [PROJECTION], {("base", 2050): 1000}),
    "labels with a base": (BY_ROW, ["as the base"], {("base", 0): 3000, ("Versterken", 0): 30000}),
    "labels that share a start": (
        "Traject;Scenario;Jaar;Faalkans\n16-1;nu;2025;1/3000\n16-1;Stoom;2050;1/1000\n16-1;Rust;2050;1/2000",
        ["--variant-by"],
        {("base", 0): 3000, ("Stoom", 2025): 3000, ("Stoom", 2050): 1000}
        | {("Rust", 2025): 3000, ("Rust", 2050): 2000},
    ),
    "years in rows, climates in columns": (
        "Traject;Zichtjaar;Faalkans Ln;Faalkans W+\n16-1;2050;1/2000;1/1000",
        ["as variants"],
        {("Ln", 2050): 2000, ("W+", 2050): 1000},
    ),
    "a sheet for each climate": (
        book({"Hd": TWO.format(1000, 250), "Ln": TWO.format(2000, 1250)}),
        [EVERY_SHEET, "variants of sheets"],
        {("Hd", 2050): 1000, ("Hd", 2100): 250, ("Ln", 2050): 2000, ("Ln", 2100): 1250},
    ),
    "a sheet for each year": (
        book({"2025": ONE.format(3000), "2050": ONE.format(1000), "2100": ONE.format(250)}),
        [EVERY_SHEET, PROJECTION],
        {("base", 0): 3000, ("base", 2050): 1000, ("base", 2100): 250},
    ),
    "a sheet for each plan": (
        book({"Uitstel": ONE.format(500), "Referentie": ONE.format(3000), "Snel": ONE.format(9000)}),
        [EVERY_SHEET, "variants of sheets"],
        {("base", 0): 3000, ("Uitstel", 0): 500, ("Snel", 0): 9000},
    ),
}


def by_place(expected):
    return {(variant, "16-1", year): period for (variant, year), period in expected.items()}


@pytest.mark.parametrize("name", OFFERS)
def test_a_printed_offer_comes_true(name):
    content, picks, expected = OFFERS[name]
    assert periods(following(content, *picks)) == by_place(expected)


@pytest.mark.parametrize("name", OFFERS)
def test_at_a_terminal_numbers_alone_lead_there(name, run_once, workspace, tmp_path, monkeypatch, capsys):
    run_once(QUICK + OUTLOOK, *REGION)
    content, picks, expected = OFFERS[name]
    path = tmp_path / "file"
    path.write_bytes(content.encode() if isinstance(content, str) else content)
    left = picking(monkeypatch, capsys, picks)
    preview = Dialogue(Workspace.at(workspace), [path], Answers()).settle()
    assert left == []
    assert periods(own.delivery for own in preview.all_deliveries) == by_place(expected)


@pytest.mark.parametrize(
    ("text", "pick", "column", "expected"),
    [
        (
            "Dijkring;Overstromingskans;Slachtoffers laag;Slachtoffers hoog\n16;1/400;200;800",
            "as variants",
            "mean_fatalities",
            {"laag": 200, "hoog": 800},
        ),
        (
            "Dijkring;Inwoners 2025;Inwoners 2050\n16;210000;250000",
            "'2050'",
            "inhabitants",
            {None: 210000, "2050": 250000},
        ),
        (
            "Maatregel;Traject;Nieuwe kans;Gereed;Gereed bij uitstel\nBerm;16-1;1/30000;2032;2042",
            "as variants",
            "ready_year",
            {None: 2032, "bij uitstel": 2042},
        ),
        (
            "Plan;Maatregel;Traject;Kansfactor;Gereed\nSnel;Berm;16-1;0,1;2032\nLaat;Berm;16-1;0,1;2042",
            "--variant-by",
            "ready_year",
            {"Snel": 2032, "Laat": 2042},
        ),
    ],
)
def test_other_figures_as_variants(text, pick, column, expected):
    deliveries = following(text, pick)
    assert {own.variant: own.table[column].iloc[0] for own in deliveries if column in own.headers} == expected


def test_plans_in_a_projection_are_no_climates():
    text = "Traject;Faalkans 2050 zonder versterking;Faalkans 2050 met versterking\n16-1;1/1000;1/30000"
    found = [(own.variant, own.axis) for own in following(text)]
    assert found == [("zonder versterking", None), ("met versterking", None)]


def test_sheets_of_years_and_climates_are_stored_as_one_delivery_for_each_path(
    dijkring, run_once, workspace, tmp_path
):
    run_once(QUICK + OUTLOOK, *REGION)
    path = tmp_path / "kansen.xlsx"
    path.write_bytes(book({"2050": ONE.format(1000), "2100": ONE.format(250), "Hd": TWO.format(500, 100)}))
    on = ["2050:year=2050", "2100:year=2100", "Hd:variant=Hd", "Hd:axis=climate"]
    assert dijkring("run", path, "--sheet", "*", *(f"--on={own}" for own in on)).code == 0
    stored = (
        "SELECT variant, sheet, row_count FROM deliveries WHERE kind = 'projections' ORDER BY delivery_id"
    )
    assert sql(workspace, stored) == [(None, "2050, 2100", 2), ("Hd", "Hd", 2)]
