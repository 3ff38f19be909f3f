"""From the command's advice to the report that keeps its promise."""

import re

import pytest
from driving import INVENTORY_2008, QUICK, one, sql
from outlook.years_ahead import UNDATED
from workbook.editing import Book

from dijkring.programmes import best_work_order

OUTLOOK = (
    "[outlook]\nbase_year = 2025\nend_year = 2070\nprobability_growth = 0.01\nfatalities_growth = 0.002\n"
)


def flowing(text):
    return " ".join(text.split())


def test_the_order_is_delivered_and_its_promise_kept(dijkring, workspace, write, tmp_path, browse):
    command = "programme", "--budget-per-year", "150", "--until", "2050"
    assert "[outlook]\nbase_year" in dijkring(*command).err
    (workspace / "settings.toml").write_text(QUICK + OUTLOOK)
    assert dijkring("run", INVENTORY_2008, UNDATED, "--source", "invented").code == 0
    shown = flowing(dijkring(*command).out)
    assert "from 2025 to 2050: 37.69" in shown
    assert "saves 23.8 lives against doing nothing (61.52)" in shown
    assert "IJsselmonde dikes x3 17 300 2025 2029 ████·" in shown
    assert "grow by 1% a year, and the deaths in a flood by 0.2%. It is no forecast" in shown

    promised = best_work_order(workspace, budget_per_year_meur=150)
    path = write("order.csv", dijkring(*command, "--format", "csv").out)
    checked = dijkring("check", path).out
    assert "starts 2025, counts from 2029" in checked
    assert re.search(r"expected deaths up to 2050 +61.5223 +37.6851", checked)
    (workspace / "settings.toml").write_text(f'language = "nl"\n{QUICK}{OUTLOOK}')
    assert dijkring("run", path).code == 0
    deaths = "SELECT sum(expected_fatalities) FROM national_outlook WHERE with_projects AND year <= 2050"
    assert one(workspace, deaths) == pytest.approx(promised.expected_fatalities, rel=1e-12)
    first, lapse = promised.first_year_met[1], promised.lapses_in[1]
    assert sql(workspace, "FROM outlook_norms") == [(1, first, lapse), (0.1, None, None)]
    assert f"is not met before {first}. From then on it is undecided" in shown
    diff = dijkring("diff").out
    assert re.search(rf"β = 1 +eerste jaar onbeslist +{first}\n", diff)
    assert re.search(r"IJsselmonde dikes x3 \(17\) +jaar gereed +2029", diff)

    with browse(workspace, width=390) as page:
        assert f"Wanneer wordt de norm gehaald? Bij β = 1 wordt de norm vóór {first} niet" in flowing(
            page.inner_text("#summary")
        )
        page.locator("#outlook").scroll_into_view_if_needed()
        for chart in page.locator("#outlook figure").all():
            chart.scroll_into_view_if_needed()
            chart.locator("svg, canvas").first.wait_for()
        assert page.locator("#outlook figure").count() == 3
        assert page.inner_text("#outlook").count("Dit is geen voorspelling") == 5
        assert page.evaluate("document.documentElement.scrollWidth") <= 390

    assert sql(workspace, "SELECT confirmed FROM deliveries WHERE file_name = 'order.csv'") == [(True,)]
    assert dijkring("workbook", tmp_path / "invoer.xlsx").code == 0
    book = Book((tmp_path / "invoer.xlsx").read_bytes(), "nl")
    book.set("measures", 0, ready_year=2040).set("inventory", 0, probability_growth="3%")
    (tmp_path / "invoer.xlsx").write_bytes(book.saved)
    assert "met 1% tot 3% per jaar" in flowing(dijkring("check", tmp_path / "invoer.xlsx").out)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        (["--until", "2050"], "goes with --budget-per-year"),
        (["--budget-per-year", "5", "--budget", "5"], "not both"),
        (["--budget-per-year", "1.000"], "--budget-per-year 1.000 can be"),
        (["--budget-per-year", "-5"], "from 0"),
        (["--budget-per-year", "5", "--until", "2025"], "after the base year 2025"),
    ],
)
def test_refused_options(dijkring, workspace, options, message):
    (workspace / "settings.toml").write_text(OUTLOOK)
    done = dijkring("programme", *options)
    assert (done.code, message in done.err) == (2, True)
