"""`dijkring report`: an area's page, workbook and GeoPackage, and an earlier run issued again."""

import gzip
import html
import re
import shutil
import sqlite3

import openpyxl
import pyogrio
import pytest
import shapely
from driving import QUICK, installed, one, ring_row
from references import TESTS
from sections.region import BREACHES, DATED, OUTLOOK, REGION

from dijkring.pipeline.reissuing import file_name_of
from dijkring.report.area import writer


@pytest.fixture
def region(run_once):
    run_once(QUICK + OUTLOOK, *REGION, DATED)


@pytest.fixture
def report(dijkring, tmp_path, monkeypatch):
    """Writes a report into a new folder, and returns the text of its page. Only a browser test has charts."""
    monkeypatch.setattr(writer, "svg_of", lambda _: "")

    def written(*options):
        shutil.rmtree(tmp_path / "out", ignore_errors=True)
        done = dijkring("report", tmp_path / "out", *options)
        if done.code:
            return done.err
        (page,) = (tmp_path / "out").glob("*.html")
        text = re.sub(r"(?s)<(style|script).*?</\1>|</?span[^>]*>", "", page.read_text("utf-8"))
        return " ".join(html.unescape(re.sub("<[^>]*>", " ", text)).split())

    return written


def pages_of(page):
    return len(re.findall(rb"/Type\s*/Page\b", page.pdf(prefer_css_page_size=True)))


def test_the_page_of_rivierenland(report, region):
    page = report("--area", "Waterschap Rivierenland")
    for text in (
        "2 of the 3 assessed trajectories are over their legal lower limit: 61.9 of 92.9 km.",
        "For 23 more, with 412 km, the data has no assessment.",
        "In 2050, one assessed trajectory is over its limit, with 15.1 km.",
        "The projects on 16-1 are not enough.",
        "Of those that fail now, 43-6 is within its limit by then.",
        "≥ 0.85 deaths",
        "≥ 31.2 M€ damage",
        "1 Invented 16-1 B",
        "the projects cost 346 M€ and avoid 2,342 M€",
        "That local individual risk is higher behind 43-6 and 16-1.",
        "Floods through 22 trajectories",
        "It is no forecast.",
    ):
        assert text in page
    assert "β" not in page
    assert "15-1" not in page


def test_why_a_trajectory_is_still_over_its_limit(dijkring, report, region, write):
    projects = (
        "measure,ring_id,probability_factor,start_year,ready_year\n"
        "Late,15-1,0.01,2045,2052\nLate and small,15-2,0.9,2045,2052\nEverywhere,,0.95,2026,2027"
    )
    more = "trajectory_id,flood_probability\n15-3,0.01"
    without_a_toll = "trajectory_id,location,return_period,fatalities\n15-3,A,100,\n15-3,B,100,5"
    files = [write(f"{number}.csv", text) for number, text in enumerate([projects, more, without_a_toll])]
    assert dijkring("run", *files).code == 0
    page = report("--area", "De Stichtse Rijnlanden")
    assert "The work on 15-1 is enough, but is not ready by 2050." in page
    assert "Some works have no price" in page
    assert "lack their deaths" not in page
    page = report("--area", "Schieland en de Krimpenerwaard")
    for text in (
        "The projects on 15-2 are not enough.",
        "No project mends 15-3.",
        "of 15-3 lack their deaths",
    ):
        assert text in page


def test_what_is_not_known_is_never_told_as_safe(dijkring, workspace, report, write):
    assert dijkring("run", BREACHES).code == 0
    page = report("--area", "Rivierenland")
    for text in ("does not tell whether", "no base year", "just meets its limit", "can be far higher"):
        assert text in page
    assert "Within its limit" not in page
    page = report("--area", "Limburg")
    assert page.count("Not known") == 4
    assert "deaths and damage are not known" in page


def test_the_law_in_2050_needs_no_tolls(dijkring, workspace, report, write):
    (workspace / "settings.toml").write_text(QUICK + OUTLOOK)
    assert dijkring("run", write("assessed.csv", "trajectory_id,flood_probability\n16-2,9e-5")).code == 0
    page = report("--area", "Rivierenland")
    for text in ("is within its legal lower limit now", "No project mends 16-2", "grow by 1%"):
        assert text in page


def test_the_dutch_workbook_has_no_codes_or_english(report, region, tmp_path):
    assert "2 van de 3 beoordeelde dijktrajecten voldoen niet" in report(
        "--area", "Rivierenland", "--language", "nl"
    )
    book = openpyxl.load_workbook(tmp_path / "out" / "Rivierenland.xlsx")
    assert book.sheetnames == [
        "Samenvatting",
        "Dijktrajecten",
        "Doorbraaklocaties",
        "Vooruitblik",
        "Projecten",
    ]
    cells = [cell for sheet in book for row in sheet.values for cell in row if cell is not None]
    assert not any(isinstance(cell, bool) for cell in cells)
    own = [cell for cell in cells if isinstance(cell, str) and not re.search(r"^Invented|\.csv$", cell)]
    assert re.findall(r"(?i)_|[{}]|\b(?:the|and|with|year|limit|nan|none|true|false)\b", " ".join(own)) == []
    headings, first, *_ = book["Dijktrajecten"].values
    assert dict(zip(headings, first, strict=True))["Lokaal individueel risico"] == pytest.approx(1.916593e-5)


def test_the_layers(dijkring, report, region, write, tmp_path):
    placed = "trajectory_id,location,x,y,return_period,fatalities\n16-2,Papendrecht,107000,426500,1000,5000"
    assert dijkring("run", write("placed.csv", placed)).code == 0
    report("--area", "Rivierenland")
    path = tmp_path / "out" / "Rivierenland.gpkg"
    assert pyogrio.list_layers(path).tolist() == [
        ["trajectories", "MultiLineString"],
        ["breach_locations", "Point"],
    ]
    about, lines = pyogrio.read_arrow(path, layer="trajectories")
    lines = lines.to_pandas().set_index("trajectory_id")
    assert (about["crs"], len(lines)) == ("EPSG:28992", 26)
    assert shapely.length(shapely.from_wkb(lines["geom"])) / 1000 == pytest.approx(
        lines["length_km"], rel=0.05
    )
    assert lines.at["16-1", "flood_probability"] == pytest.approx(1.161571e-3)
    assert dict(lines["outlook_exceeds_lower_limit"].dropna()) == {"16-1": True, "16-2": False, "43-6": False}
    points = pyogrio.read_arrow(path, layer="breach_locations")[1].to_pandas().dropna(subset="geom")
    assert shapely.from_wkb(points["geom"].item()).coords[0] == (107000, 426500)


def test_a_run_writes_layers_too(bundled):
    with sqlite3.connect(bundled / "report" / "dijkring.gpkg") as layers:
        ((count, caveat),) = layers.execute("SELECT count(*), max(caveat) FROM trajectories").fetchall()
    assert (count, "2008" in caveat) == (one(bundled, "SELECT count(*) FROM trajectories"), True)


@pytest.mark.parametrize("options", [(), ("--area", "Rivierenland")])
def test_an_earlier_run_is_issued_as_it_was(dijkring, workspace, report, region, write, options):
    then = report(*options)
    (workspace / "settings.toml").write_text('language = "nl"\nbetas = [0.5]\n' + QUICK)
    assert dijkring("withdraw", 4).code == 0
    assert dijkring("run", write("later.csv", "Traject;Kans;Beheerder\n15-1;1/30;Rivierenland")).code == 0
    stored = (workspace / "warehouse.duckdb").read_bytes()
    assert report("--run", 1, *options) == then != report(*options)
    assert (workspace / "warehouse.duckdb").read_bytes() == stored


def test_what_is_unknown_lists_the_known(report, region, tmp_path):
    assert "Aa en Maas; Amstel, Gooi en Vecht; Brabantse Delta" in report("--area", "Rivierland")
    assert "There is no successful run 7. These are: 1." in report("--run", 7)
    assert not (tmp_path / "out").exists()


def test_nothing_is_overwritten(dijkring, workspace, report, region, tmp_path):
    (tmp_path / "mine").mkdir()
    (mine := tmp_path / "mine" / "Rivierenland.xlsx").write_text("mine")
    done = dijkring("report", mine.parent, "--area", "Rivierenland")
    assert (done.code, mine.read_text(), list(mine.parent.iterdir())) == (2, "mine", [mine])
    assert dijkring("report", mine.parent, "--area", "Limburg").code == 0
    for folder in (workspace / "inbox", workspace / "report" / "mine", mine):
        assert dijkring("report", folder, "--area", "Limburg").code == 2


def test_the_name_of_an_area_stays_text(dijkring, report, region, write, tmp_path):
    name = "=../<b>x' OR 1; --{0}"
    assert dijkring("run", write("areas.csv", f'area,trajectory_id\n"{name}",16-1')).code == 0
    assert f"{name}: flood risk" in report("--area", name)
    assert {path.name for path in (tmp_path / "out").iterdir()} == {
        f"b-x-OR-1-0.{end}" for end in ("html", "xlsx", "gpkg")
    }
    assert openpyxl.load_workbook(tmp_path / "out" / "b-x-OR-1-0.xlsx").active["A1"].data_type == "s"
    assert name in report()
    names = ["Hunze en Aa's", "nul", "..", "é" * 300]
    assert list(map(file_name_of, names)) == ["Hunze-en-Aas", "area-nul", "area", "é" * 40]


@pytest.mark.parametrize(
    ("number", "text"), [(1, "did not store all"), (2, "did not store all"), (3, "IJsselmonde")]
)
def test_a_released_warehouse_is_reported_or_says_why_not(workspace, report, number, text):
    stored = gzip.decompress((TESTS / "warehouse" / "released" / f"format-{number}.duckdb.gz").read_bytes())
    (workspace / "warehouse.duckdb").write_bytes(stored)
    assert text in report()
    assert "stored no figures by area" in report("--area", "Rivierenland")
    assert (workspace / "warehouse.duckdb").read_bytes() == stored


@pytest.mark.parametrize(
    ("area", "language"), [("Rivierenland", "nl"), ("Limburg", "nl"), ("Hunze en Aa's", "en")]
)
def test_the_page_prints_as_two(browse, country, tmp_path, area, language):
    done = installed("report", tmp_path, "--workspace", country, "--area", area, "--language", language)
    assert done.code == 0, done.err
    with browse(next(tmp_path.glob("*.html")), width=360) as page:
        assert page.evaluate("document.documentElement.scrollWidth") <= 360
        page.evaluate("document.getElementById('appendix').remove()")
        assert pages_of(page) == 2


def test_the_dutch_briefing_of_the_country_prints_as_two(browse, dijkring, workspace, country, tmp_path):
    shutil.copy(country / "warehouse.duckdb", workspace)
    assert dijkring("report", tmp_path / "mine" / "report", "--language", "nl").code == 0
    with browse(tmp_path / "mine") as page:
        assert "Verzonnen 44-3 A" in page.inner_text("#summary")
        assert page.locator("#areas-table tbody tr").count() == 19
        page.evaluate("document.body.classList.add('briefing-only')")
        assert pages_of(page) == 2


def test_the_originals_are_the_files_that_were_in_force(dijkring, write, tmp_path):
    files = [
        write(name, ring_row(ring)) for name, ring in (("a b?.csv", 17), ("wrong.csv", 14), ("c.csv", 16))
    ]
    assert dijkring("run", *files[:2]).code == 0
    assert dijkring("withdraw", 2).code == 0
    assert dijkring("run", files[2]).code == 0

    def originals(folder, *options):
        assert dijkring("report", tmp_path / folder, "--originals", *options).code == 0
        return {own.name: own.read_bytes() for own in (tmp_path / folder / "originals").iterdir()}

    first, wrong, last = (file.read_bytes() for file in files)
    assert originals("then", "--run", 1) == {"1-a-b.csv": first, "2-wrong.csv": wrong}
    assert originals("now", "--area", "Rivierenland") == {"1-a-b.csv": first, "3-c.csv": last}
