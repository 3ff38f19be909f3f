"""Part of the country never passes the national norm, and no advice is laxer than the law."""

import csv
import html
import re

import openpyxl
import pytest
from driving import QUICK, one, ring_row, sql
from playwright.sync_api import expect
from references import ROOT, SAMPLES
from report.test_caveats import said

from dijkring.programmes import best_programme, best_work_order

BREACHES = SAMPLES / "water-board-invented.csv"
# The lower limits are 1/10,000, 1/30,000, 1/10,000 and 1/10,000, so only 16-2 is within its own.
PROBABILITIES = "trajectory_id,flood_probability\n15-1,0.001\n16-1,0.0005\n16-2,0.00005\n43-6,0.004\n"
MEASURES = "measure,ring_id,probability_factor,cost_meur,duration_years\nDike,16-1,0.1,50,2\n"
OUTLOOK = "[outlook]\nbase_year = 2025\n"
COMFORT = {
    "en": r"meets both|nation meets the proposed norm on|norm is met|no measure is needed|asks for no measure"
    r"|nothing needs to be bought|with data pass|with data meet|● so far|way to meet",
    "nl": r"voldoet het land aan|voldoen de|geen maatregel nodig|vraagt geen maatregel"
    r"|wordt de norm (?:al|vanaf)|hoeft niets|● tot nu toe",
}
UNDECIDED = {"en": "undecided", "nl": "onbeslist"}


def page_text(workspace):
    page = (workspace / "report" / "index.html").read_text(encoding="utf-8")
    body = page[page.index("<body>") : page.index('<script id="specs"')]
    return " ".join(html.unescape(re.sub(r"<[^>]+>", " ", body)).split())


@pytest.fixture
def water_board(dijkring, workspace, write):
    def run(settings=""):
        (workspace / "settings.toml").write_text(f"betas = [1.0]\n{settings}\n{QUICK}{OUTLOOK}")
        return said(dijkring("run", BREACHES, write("p.csv", PROBABILITIES), write("m.csv", MEASURES)))

    return run


@pytest.mark.parametrize("language", ["en", "nl"])
def test_part_of_the_country_is_undecided_wherever_a_verdict_is_given(
    dijkring, workspace, water_board, language
):
    run = water_board(f'language = "{language}"')
    total_risk = one(workspace, "SELECT total_risk FROM national_risk")
    assert 10 < total_risk < 100
    assert f"{total_risk:.0f}%" in run  # The limit is 100.
    programmes = [
        said(dijkring("programme", *options))
        for options in (
            (),
            ("--budget", 100),
            ("--budget-per-year", 100),
            ("--beta", total_risk * 0.99 / 100),
        )
    ]
    whatif = dijkring("whatif", "16", "--probability-factor", 0.1)
    for text in (run, page_text(workspace), *programmes, whatif.out + whatif.err):
        assert UNDECIDED[language] in text
        assert re.findall(COMFORT[language], text) == []
    assert sql(workspace, "SELECT exceeds_fn, exceeds_total_risk FROM national_norms") == [(False, False)]
    assert sql(workspace, "SELECT meets, is_complete FROM programmes, national_standing") == [(True, False)]
    assert not best_programme(workspace).is_complete
    assert not best_work_order(workspace, budget_per_year_meur=100).is_complete


def test_a_setting_declares_the_data_complete_and_diff_says_so(dijkring, workspace, water_board):
    water_board()
    run = water_board("data_is_complete = true")
    for text in (run, page_text(workspace)):
        assert "undecided" not in text.replace("; was undecided", "")
        assert "settings declare the data complete" in text
    assert "now met; was undecided" in page_text(workspace)
    assert "nothing needs to be bought" in said(dijkring("programme"))
    assert re.search(r"total risk.*β = 1.* open +meets", dijkring("diff").out)


def test_a_part_can_fail(dijkring, write):
    assert "does not meet the proposed norm" in said(
        dijkring("run", write("a.csv", ring_row(14, 0.01, 3000)))
    )


def test_a_curve_for_every_ring_is_the_whole_country(dijkring, workspace, write):
    with (ROOT / "data" / "ring-register.csv").open(encoding="utf-8") as file:
        rows = [f"{row['ring_id']},1e-6,5\n" for row in csv.DictReader(file)]
    header = "ring_id,flood_probability,mean_fatalities\n"
    assert "undecided" in said(dijkring("run", write("most.csv", header + "".join(rows[1:]))))
    assert "undecided" not in said(dijkring("run", write("last.csv", header + rows[0])))


def over_their_limit():
    with (ROOT / "data" / "trajectories.csv").open(encoding="utf-8") as file:
        km = {row["trajectory_id"]: float(row["length_km"]) for row in csv.DictReader(file)}
    over = km["15-1"] + km["16-1"] + km["43-6"]
    lengths = f"{over:.0f} of {over + km['16-2']:.0f} km"
    return f"3 of the 4 assessed trajectories are over their legal lower limit: {lengths}."


def test_the_terminal_counts_what_is_over_the_limit_and_the_advice_comes_true(dijkring, water_board, write):
    assert over_their_limit() in water_board()
    assert over_their_limit() in said(dijkring("programme"))
    limits = write("law.csv", "trajectory_id,flood_probability\n15-1,1/10000\n16-1,1/30000\n43-6,1/10000\n")
    for command in ("check", "run"):
        done = dijkring(command, limits)
        assert "No assessed trajectory is over its legal lower limit" in said(done) + done.err
    assert re.search(r"trajectory 43-6, lower limit +exceeds +meets", dijkring("diff").out)


@pytest.mark.parametrize("screen", [(1280, 720), (1366, 768)], ids=["1280", "1366"])
def test_the_first_screen_of_a_water_board(dijkring, workspace, write, browse, screen):
    dijkring("run", BREACHES, write("p.csv", PROBABILITIES))
    with browse(workspace, *screen) as page:
        for beta, verdict in (("1.0", "it is undecided"), ("0.1", "does not meet")):
            page.select_option("#beta", beta)
            expect(page.get_by_text(over_their_limit()).first).to_be_in_viewport(ratio=1)
            expect(page.locator(".lead:visible")).to_contain_text(verdict)
            assert page.locator(".figures:visible .meets").count() == 0


def test_no_probability_is_offered_that_is_laxer_than_the_law(dijkring, workspace, write, browse):
    # The laxest lower limit is 1/1,000 on Texel (5), and 1/3,000 in Pernis (18).
    rings = "ring_id,flood_probability,mean_fatalities\n5,0.01,0.5\n18,0.001,3\n14,0.0001,3000\n"
    said(dijkring("run", write("rings.csv", rings)))
    assert one(workspace, "SELECT max(advised_probability) FROM ring_advice WHERE ring_id = '18'") > 1 / 3000
    with browse(workspace) as page:
        page.locator("details").evaluate_all("(parts) => parts.forEach((part) => (part.open = true))")
        for beta in ("1.0", "0.1"):
            page.select_option("#beta", beta)
            for ring_id, limit in (("5", "1/1,000"), ("18", "1/3,000")):
                cells = page.locator(f'tr[data-ring="{ring_id}"]:visible')
                for field in ("required_probability", "advised_probability"):
                    expect(cells.locator(f'[data-field="{field}"]')).to_contain_text("the law governs")
                page.select_option("#ring", ring_id)
                expect(page.locator("#card article:visible")).to_contain_text(f"The law asks {limit}")
                expect(page.locator("#card article:visible")).to_contain_text("Advice: the law governs")
            strict = page.locator(
                '#advice-table tr[data-ring="14"]:visible [data-field="advised_probability"]'
            )
            expect(strict).to_have_text(re.compile(r"^1/[\d,]+$"))


def test_a_card_promises_no_pass_that_the_data_cannot_give(dijkring, workspace, write):
    rings = "ring_id,flood_probability,mean_fatalities\n22,0.00005,50\n65,0.02,1\n"
    files = (
        write("p.csv", PROBABILITIES.replace("0.004", "0.00001") + "22-1,0.01\n"),
        write("rings.csv", rings),
    )
    assert "One ring is given as safer than one of its own trajectories" in said(
        dijkring("run", BREACHES, *files)
    )
    page = page_text(workspace)
    cards = dict(re.findall(r"(\d+) [A-Z][^▲●◆]{3,45} ([▲●◆] (?:Exceeds|Meets|Its).*?) Which flood", page))
    assert ("needs at least" in cards["16"], "would pass" in cards["16"]) == (True, False)
    assert "Trajectory 22-1 is given as failing more often" in cards["22"]
    assert "at least one of them is over its lower limit" in cards["65"]  # Its one limit is 1/100.
    assert re.search(r"over their share of the norm: \d of 5. For \d more it is undecided", page)


def test_files_that_travel_alone_say_that_they_are_of_a_part_and_where_the_law_governs(bundled):
    for chart in (bundled / "report" / "charts").glob("*.svg"):
        assert "Part of the country: the data of 19 rings" in chart.read_text(encoding="utf-8")
    book = openpyxl.load_workbook(bundled / "report" / "tables" / "dijkring.xlsx")
    for name in ("national_norms", "programmes"):
        assert "undecided" in [*book[name].values][-1][-1]
    header, *rows = book["ring_advice"].values
    advice = next(position for position, name in enumerate(header) if name.startswith("advised_probability"))
    strictest = dict(sql(bundled, "SELECT ring_id, min(lower_limit) FROM trajectories GROUP BY 1"))
    laxer = [row[advice] > strictest[row[header.index("ring_id")]] for row in rows]
    assert ["the law governs" in str(row[-1]) for row in rows] == laxer
    assert set(laxer) == {True, False}
