"""The chart, the table and the sentence that put the variants side by side."""

import html
import re

import openpyxl
import pytest
from driving import QUICK, one, ring_row
from sections.region import DATED, DELAYED, HIGH, OUTLOOK, REGION

FLAT = "[outlook]\nbase_year = 2025\nend_year = 2050\n"
STEEP = '[[variants]]\nname = "steep"\naxis = "climate"\noutlook = { probability_growth = 0.08 }\n'
PROJECT = "measure,ring_id,probability_factor,cost_meur,ready_year\n"


def section(page):
    """The words of the section on variants, on one line."""
    (found,) = re.findall(r'(?s)<section id="variants".*?</section>', page.read_text("utf-8"))
    return " ".join(html.unescape(re.sub(r"<[^>]*>", " ", found)).replace("\u00ad", "").split())


@pytest.fixture
def compare(dijkring, workspace, write):
    """Runs these files for the base and one for each variant, and gives the words of the comparison."""

    def words(settings, *of_the_base, **by_variant):
        (workspace / "settings.toml").write_text(QUICK + settings)
        files = [*of_the_base, *(write(f"{name}.csv", text) for name, text in by_variant.items())]
        done = dijkring("run", *files, *(f"--on={name}.csv:variant={name}" for name in by_variant))
        assert done.code == 0, done.err
        return section(workspace / "report" / "index.html")

    return words


@pytest.fixture
def ring(write):
    """It has 0.1 expected deaths a year, so 2.6 from 2025 to 2050 without growth."""
    return write("ring.csv", ring_row(17, 1e-3, 100))


def test_the_climate_can_change_the_best_plan(compare, ring):
    # Without growth, early saves 25 · 0.05 and late 10 · 0.099. At 8% a year they save 3.9 and 4.9.
    words = compare(
        FLAT + STEEP, ring, early=PROJECT + "a,17,0.5,1,2026\n", late=PROJECT + "b,17,0.01,1,2041\n"
    )
    assert "The climate changes which plan does best" in words
    assert "‘early’ in the base’s climate; ‘late’ in ‘steep’" in words
    assert "design year" not in words


def test_another_aim_that_another_plan_serves_better_is_named(compare, ring):
    settings = FLAT.replace("2050", "2100")
    words = compare(settings, ring, early=PROJECT + "a,17,0.5,1,2026\n", late=PROJECT + "b,17,0.01,1,2041\n")
    assert "‘early’ does best" in words
    assert "(1.35, against 2.6 without that plan); no other climate has been tried" in words
    assert "from 2025 to 2100, the choice is different: ‘late’" in words


def test_part_of_the_country_never_meets_the_norm(compare, ring):
    words = compare(FLAT, ring, dike=PROJECT + "a,17,0.5,1,2026\n")
    assert "undecided from 2025" in words
    assert not re.search(r"(?<!undecided) from 2025 (?!to|flood)", words)


def test_a_design_year_is_not_free_in_a_harsh_climate(compare, ring):
    built = "measure,ring_id,flood_probability,cost_meur,ready_year,design_year\na,17,0.0005,1,2026,2050\n"
    assert "That flatters them in a harsh one" in compare(FLAT + STEEP, ring, dike=built)


def test_without_an_outlook_the_figures_are_those_of_today(compare, ring):
    words = compare("", ring, safer=ring_row(17, 1e-4, 100), wider=ring_row(14, 1e-4, 100))
    assert "‘safer’ does best, with the fewest expected deaths a year (0.01, against 0.1" in words
    assert "‘wider’ has data for other rings or trajectories than the base" in words
    assert "These are today’s figures" in words


def test_without_tolls_the_law_decides(compare, write):
    weak = write("weak.csv", "trajectory_id,flood_probability\n16-1,0.01\n")
    words = compare(FLAT, weak, dike=PROJECT + "a,16-1,0.001,1,2030\n")
    assert "‘dike’ does best, with the most km within the legal limit in 2050" in words
    assert "Deaths to" not in words


def test_a_projection_that_a_new_assessment_has_overtaken(compare, dijkring, workspace, write, tmp_path):
    assessed = "trajectory_id,flood_probability\n16-1,{}\n20-3,0.0001\n"
    projected = "trajectory_id,year,flood_probability\n16-1,2050,0.0002\n16-1,2100,0.02\n"
    assert "Beware" not in compare(FLAT, write("old.csv", assessed.format(0.0001)), high=projected)

    done = dijkring("run", write("new.csv", assessed.format(0.01)))
    warning = "in ‘high’, the projection makes 16-1 safer than today, without any project"
    assert warning in " ".join(done.out.split())
    assert warning in section(workspace / "report" / "index.html")
    for area, is_told in (("Rivierenland", True), ("Hollandse-Delta", False)):
        assert dijkring("report", tmp_path / area, "--area", area.replace("-", " ")).code == 0
        assert (warning in section(tmp_path / area / f"{area}.html")) == is_told

    # The advice is to add the probability that the projection starts from.
    assert "Beware" not in compare(FLAT, high=projected + "16-1,2025,0.0001\n")
    in_2050 = "SELECT round(flood_probability, 9) FROM variant_trajectories WHERE variant = 'high'"
    assert one(workspace, in_2050 + " AND trajectory_id = '16-1'") == 0.02

    assert dijkring("run", write("base.csv", projected)).code == 0
    assert dijkring("report", tmp_path / "base", "--area", "Rivierenland").code == 0
    page = (tmp_path / "base" / "Rivierenland.html").read_text("utf-8")
    assert "Beware: the projection makes 16-1 safer than today" in page


def test_the_region_in_a_browser(dijkring, workspace, browse, tmp_path):
    name = "<b>=later</script>"
    (workspace / "settings.toml").write_text(QUICK + OUTLOOK + HIGH)
    assert dijkring("run", *REGION, DATED, DELAYED, "--on", f"{DELAYED.name}:variant={name}").code == 0
    for width in (1280, 390):
        with browse(workspace, width) as page:
            page.locator("#variants .panels").scroll_into_view_if_needed()
            page.locator("#variants .panels .chart svg").nth(1).wait_for()
            assert page.locator("#variants .panels > div > p").all_inner_texts() == [
                "Climate: base",
                "Climate: high",
            ]
            rows = page.locator("#variants-table tbody tr:visible")
            assert rows.locator("[data-field=policy]").all_inner_texts() == ["base", name] * 2
            deaths = rows.locator("[data-field=deaths_to_year]").all_inner_texts()
            assert deaths == ["23.1", "24.7", "25.8", "27.6"]
            assert "the base does best" in page.locator("#variants .best").inner_text()
            assert page.evaluate("document.documentElement.scrollWidth") == width

    assert dijkring("report", tmp_path / "board", "--area", "Rivierenland", "--language", "nl").code == 0
    words = section(tmp_path / "board" / "Rivierenland.html")
    assert "scoort de basis het best" in words
    assert name in words
    assert "Norm gehaald" not in words
    cells = [
        cell
        for row in openpyxl.load_workbook(tmp_path / "board" / "Rivierenland.xlsx")["Varianten"]
        for cell in row
    ]
    assert [cell.data_type for cell in cells if cell.value == name] == ["s", "s"]


def test_an_earlier_run_is_issued_with_its_own_variants(dijkring, compare, ring, tmp_path):
    then = compare(FLAT, ring, dike=PROJECT + "a,17,0.5,1,2026\n")
    assert dijkring("withdraw", 2).code == 0
    assert dijkring("report", tmp_path / "then", "--run", 1).code == 0
    assert section(tmp_path / "then" / "index.html") == then
    assert dijkring("report", tmp_path / "now").code == 0
    assert 'id="variants"' not in (tmp_path / "now" / "index.html").read_text("utf-8")
