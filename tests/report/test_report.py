import itertools
import re
import tomllib

import altair as alt
import numpy as np
import openpyxl
import pytest
import shapely
from driving import sql
from references import ROOT, rows_of

from dijkring.in_force import measure_notes
from dijkring.report.charts.figure import without_crossings
from dijkring.report.contents import SECTIONS, SIDE_PANEL
from dijkring.report.latest_run import LatestRun
from dijkring.report.texts import text_files
from dijkring.report.words import Words
from dijkring.report.writer import charts_of, shown_parts
from dijkring.schemas import RESULTS
from dijkring.schemas.notes import Note, note_columns
from dijkring.schemas.table import columns_of
from dijkring.warehouse.reading import open_for_reading


def test_the_page_is_small_and_states_its_limits(bundled):
    page = (bundled / "report" / "index.html").read_bytes()
    assert len(page) < 3_000_000
    for phrase in (
        "indicative 2008 estimates for 19 rings",
        "lower bound for that situation",
        "proposals, not law",
        "another base year",
    ):
        assert phrase.encode() in page


def test_each_chart_is_valid_and_exported(bundled):
    with open_for_reading(bundled / "warehouse.duckdb") as connection:
        found, specs = LatestRun(connection), {}
        for section in shown_parts(found):
            specs |= charts_of(section, found, Words("nl"))
    for name, spec in specs.items():
        alt.LayerChart.validate(spec | {"datasets": {}})
        if name not in ("card", "headline-curve"):
            assert (bundled / "report" / "charts" / f"{name}.png").read_bytes().startswith(b"\x89PNG")
            assert (bundled / "report" / "charts" / f"{name}.svg").read_text(encoding="utf-8").count(
                "<path"
            ) > 10


def test_exports_hold_the_numbers_of_the_warehouse(bundled):
    truth = [c for (c,) in sql(bundled, "SELECT tangent_c FROM ring_risk")]
    assert [
        float(row["tangent_c"]) for row in rows_of(bundled / "report" / "tables" / "ring_risk.csv")
    ] == truth
    book = openpyxl.load_workbook(bundled / "report" / "tables" / "dijkring.xlsx")
    columns = {header: values for header, *values in book["ring_risk"].iter_cols(values_only=True)}
    assert columns["tangent_c\n[deaths² per year]"] == pytest.approx(truth, rel=1e-14)
    assert any("Jonkman (2008)" in str(row[0]) for row in book["sources"].values)


def test_the_workbook_has_each_probability_as_one_in_so_many_and_no_scientific_zero(bundled):
    book = openpyxl.load_workbook(bundled / "report" / "tables" / "dijkring.xlsx")
    columns = {header: values for header, *values in book["ring_risk"].iter_cols(values_only=True)}
    # IJsselmonde and Zuid-Holland, in table 2 of Jonkman (2008).
    assert columns["flood_probability as 1/N"][:2] == ["1/4,000", "1/10,000"]
    assert "flood_probability as 1/N" in [row[1] for row in book["columns"].values]
    cells = [cell for sheet in book for row in sheet.iter_rows() for cell in row if cell.data_type == "n"]
    assert {cell.number_format for cell in cells if cell.value == 0} == {"0", "General"}


def test_both_languages_have_every_text_with_the_same_blanks():
    english, dutch = (
        {
            (section, key): sorted(re.findall(r"\{\w+\}", text))
            for section, texts in Words(language).texts.items()
            if section not in ("activity", "note", "whatif")
            for key, text in texts.items()
        }
        for language in ("en", "nl")
    )
    assert english == dutch


@pytest.mark.parametrize(
    ("form", "value", "english", "dutch"),
    [
        ("probability", 2.5e-4, "1/4,000", "1/4.000"),
        ("probability", 1.9017e-5, "1/52,600", "1/52.600"),
        ("probability", 0.0, "0", "0"),
        ("number", 1341.2, "1,340", "1.340"),
        ("number", -0.012345, "−0.0123", "−0,0123"),
        ("number", 9.99e-7, "1 × 10⁻⁶", "1 × 10⁻⁶"),
        ("rounded", 2.03, "2.0", "2,0"),
        ("at_most_percent", 0.0301, "3.1%", "3,1%"),
        ("at_most_percent", 0.99721, "99.8%", "99,8%"),
        ("safe_factor", 0.05129784, "0.0512", "0,0512"),
        ("percent", 1 - 2e-16, "100%", "100%"),
        ("percent", 0.9972, "99.7%", "99,7%"),
        ("chance", 1.0, ">99%", ">99%"),
    ],
)
def test_numbers(form, value, english, dutch):
    assert [getattr(Words(language), form)(value) for language in ("en", "nl")] == [english, dutch]


@pytest.mark.parametrize("language", ["en", "nl"])
def test_no_text_stands_in_two_files(language):
    files = [tomllib.loads(path.read_text("utf-8")) for path in text_files(language)]
    keys = [(group, key) for texts in files for group, own in texts.items() for key in own]
    assert len(keys) == len(set(keys))


@pytest.mark.parametrize("part", ["tables", "charts"])
def test_no_two_sections_share_a_name(part):
    names = [name for section in (*SECTIONS, SIDE_PANEL) for name in getattr(section, part)]
    assert len(names) == len(set(names))


def test_every_note_has_a_dutch_wording():
    source = "".join(path.read_text("utf-8") for path in (ROOT / "src").rglob("*.py"))
    codes = {*re.findall(r'(?:\bNote\(\s*|\bcode=)"(\w+)"', source), *measure_notes._LEFT_OUT}
    assert codes == set(Words("nl").texts["note"])


def test_a_note_is_worded_from_its_codes():
    reason = Note("share_unknown", "the ring's present f_d is not known", {"shares": "f_d"})
    cells = note_columns([Note("no_effect", "no effect on ring a; b", {"rings": "a; b"}, reason)]).values()
    assert Words("en").notes(*cells) == "no effect on ring a; b: the ring's present f_d is not known"
    in_dutch = "geen effect op dijkring a; b: de huidige waarde van f_d is niet bekend"
    assert Words("nl").notes(*cells) == in_dutch


def test_a_figure_beside_its_limit_differs_from_it():
    assert Words("en").beside(100.004, 100) == ("100.004", "100")


@pytest.mark.parametrize("name", RESULTS)
def test_every_column_has_a_dutch_header_of_its_own(name):
    known, columns = Words("nl")._headers, columns_of(RESULTS[name]).values()
    assert len({known["columns"][column.name] for column in columns}) == len(columns)
    assert {column.unit for column in columns} <= {"", *known["units"]}


def test_label_lines_do_not_cross():
    draw, places = np.random.default_rng(1), [(3, height) for height in range(5)]
    for points in draw.uniform(0, 4, (50, 5, 2)):
        lines = shapely.linestrings(np.stack([points, without_crossings(points, places)], axis=1))
        assert not any(a.crosses(b) for a, b in itertools.combinations(lines, 2))
