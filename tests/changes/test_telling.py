"""What `diff` and the briefing say about a change. All data is invented."""

import html
import re

import duckdb
import pytest
from changes.by_hand import as_csv
from driving import QUICK, ring_row
from references import ROOT, SAMPLES

from dijkring.report.sections.history.amounts import adding_up
from dijkring.report.words import Words

REGION = SAMPLES / "region-invented"
OUTLOOK = QUICK + "[outlook]\nbase_year = 2025\nprobability_growth = 0.01\n"


def flowing(text):
    return " ".join(text.split())


def briefing(folder):
    page = (folder / "index.html").read_text(encoding="utf-8")
    (told,) = re.findall(r"(?:since the last run|vorige berekening)\?</h2><p>(.*?)</p>", page, re.S)
    return flowing(html.unescape(told.replace("<br>", "")))


def test_the_briefing_of_each_run_is_its_own(dijkring, workspace, write, tmp_path):
    assert dijkring("run", write("start.csv", ring_row(17, 0.001, 100))).code == 0
    files = write("R&D.csv", ring_row(17, 0.001, 135)), write("more.csv", ring_row(14, 0.0001, 200))
    assert dijkring("run", *files).code == 0
    second = briefing(workspace / "report")
    assert (
        "Taken in: deliveries 2 (R&D.csv), 3 (more.csv). "
        "Expected deaths a year went from 0.1 to 0.155 (+0.0550). "
        "By cause: delivery 2 (+0.0350), delivery 3 (+0.0200). "
        "By place: ring 17 IJsselmonde (+0.0350), ring 14 Zuid-Holland (+0.0200)."
    ) in second
    assert "R&D" not in (workspace / "report" / "index.html").read_text(encoding="utf-8")
    assert "damage" not in second
    page = (workspace / "report" / "index.html").read_text(encoding="utf-8")
    (table,) = re.findall(r'id="moved_by_delivery-table".*?</table>', page, re.S)
    assert re.findall(r'"expected_fatalities"[^>]*>(.*?)<', table) == ["+0.0550", "+0.0350", "+0.0200"]

    assert dijkring("withdraw", 3).code == 0
    for told in (briefing(workspace / "report"), flowing(dijkring("diff").out)):
        assert "no data any more for ring 14 Zuid-Holland. That lowers the figures, but not the risk." in told
        assert "The equal share at β = 0.1 of ring 14: now not assessed; was exceeded." in told
    assert dijkring("run").code == 0
    assert briefing(workspace / "report").startswith("Nothing")
    assert dijkring("report", tmp_path / "again", "--run", 2).code == 0
    assert briefing(tmp_path / "again") == second


@pytest.mark.parametrize(
    ("amounts", "shown"),
    [
        ([33.4, 33.3, 33.3], ("+100", ["+34", "+33", "+33"])),
        ([1234.4, -0.2, 0.0], ("+1.234", ["+1.234", "0", "0"])),
        ([0.5, -0.5 + 1e-12], ("0", ["+0,50000", "−0,50000"])),
    ],
)
def test_rounded_parts_add_up(amounts, shown):
    assert adding_up(Words("nl"), amounts) == shown


def test_damage_of_some_rings_is_called_a_minimum(dijkring, write):
    header = "ring_id,scenario,probability,fatalities,damage_meur\n"
    dijkring("run", write("first.csv", header + "14,coast,0.001,100,500\n"))
    dijkring("run", write("second.csv", header + "14,coast,0.002,100,500\n"))
    assert "is a minimum" not in dijkring("diff").err
    dijkring("run", write("third.csv", header + "14,coast,0.003,100,500\n"), write("17.csv", ring_row(17)))
    assert "The expected damage is a minimum" in dijkring("diff").err


def test_damage_that_is_no_longer_given_is_no_gain(dijkring, workspace, write):
    both = {"1": [(0.001, 100, 50)], "2": [(0.001, 100, 70)]}
    assert dijkring("run", write("both.csv", as_csv(both))).code == 0
    assert (
        dijkring("run", write("one.csv", "ring_id,scenario,probability,fatalities\n2,a,0.001,100\n")).code
        == 0
    )
    told = briefing(workspace / "report")
    assert "Expected damage went from 0.12 to 0.05" in told
    assert "it can also move because data came or went" in told


def test_turned_verdicts_are_named_and_a_part_never_meets(dijkring, workspace, write):
    (workspace / "settings.toml").write_text(OUTLOOK)
    breach = "trajectory_id,location,return_period,fatalities\n16-2,Invented,1000,3000\n"
    chance = "trajectory_id,flood_probability\n16-2,{}\n"
    assert dijkring("run", write("breach.csv", breach), write("a.csv", chance.format(0.0002))).code == 0
    assert dijkring("run", write("b.csv", chance.format(0.00009))).code == 0
    # The index is 3000 · (P + 3√(P − P²)). It passes 100 at P = 1.226e-4, after 31.1 years of growth.
    for told in (briefing(workspace / "report"), flowing(dijkring("diff").out)):
        assert "The national FN line at β = 1: now undecided; was exceeded." in told
        assert "The national limit on the risk index at β = 1: now undecided; was exceeded." in told
        assert "now undecided from 2025, but exceeded in 2057; was exceeded in every year." in told
        assert "The legal lower limit of trajectory 16-2: now met; was exceeded." in told
        assert "lower limit in 2050" not in told

    (workspace / "settings.toml").write_text('language = "nl"\n' + OUTLOOK)
    assert dijkring("run", write("c.csv", chance.format(0.00001))).code == 0
    for told in (briefing(workspace / "report"), flowing(dijkring("diff").out)):
        assert "Ondergrens in 2050 van dijktraject 16-2: nu gehaald; was overschreden." in told
        assert "nu onbeslist vanaf 2025; was onbeslist vanaf 2025, maar overschreden in 2057." in told
    assert "Dat komt geheel door levering 4, bij dijktraject 16-2." in briefing(workspace / "report")


def test_a_delivery_to_a_variant_leaves_the_base_as_it_is(dijkring, workspace, write):
    assert dijkring("run", write("base.csv", ring_row(17))).code == 0
    with duckdb.connect(str(workspace / "warehouse.duckdb")) as connection:
        connection.execute(
            """INSERT INTO store.deliveries SELECT * REPLACE (
                   2 AS delivery_id, 2 AS run_id, 'late.csv' AS file_name, 'late' AS file_hash,
                   'delay' AS variant)
               FROM store.deliveries"""
        )
    assert dijkring("run").code == 0
    assert briefing(workspace / "report").startswith(
        "Taken in for variant delay only, which leaves the base as it is: delivery 2 (late.csv). "
        "No verdict of the base changed."
    )
    diff = dijkring("diff").out
    assert re.search(r"leave the base as it is\n.*\n.*\n +2 +added +inventory +late.csv +delay", diff)
    assert "nothing changed" not in diff
    assert dijkring("withdraw", 2).code == 0
    assert "Withdrawn from variant delay" in briefing(workspace / "report")


def test_the_tables_of_variants_are_compared_by_their_key(dijkring, workspace, write):
    for mean in (100, 200):
        assert dijkring("run", write("base.csv", ring_row(17, mean=mean))).code == 0
    with duckdb.connect(str(workspace / "warehouse.duckdb")) as connection:
        connection.execute(
            """CREATE TEMP TABLE own AS FROM (VALUES (1), (2)) r (id),
                   (VALUES ('base', 1), ('delay', 2), ('high', 3)) v (name, place);
               INSERT INTO store.variants SELECT id, name, place, name, 'base', '[]', '{}', NULL FROM own;
               INSERT INTO store.variant_norms
               SELECT id, name, 1, true, true, if(name = 'delay', 2040 + id, 2035), NULL FROM own"""
        )
    assert "The figures of variant delay are new or changed." in dijkring("diff").out
    _, heading, _, row = dijkring("diff", "--table", "variant_norms").out.splitlines()
    assert heading.split() == ["variant", "beta", "field", "before", "after"]
    assert row.split() == ["delay", "1", "first_year_met", "2041", "2042"]


def test_the_briefing_of_a_large_change_prints_on_two_pages(dijkring, workspace, browse):
    (workspace / "settings.toml").write_text('language = "nl"\n' + OUTLOOK)
    assert dijkring("run", REGION / "breaches.csv", REGION / "trajectories.csv").code == 0
    kinds = ("breaches", "trajectories", "sections")
    assert dijkring("run", *(ROOT / "data" / f"example-{kind}-invented.csv" for kind in kinds)).code == 0
    with browse(workspace) as page:
        assert re.search(r"Nog \d+ oordelen zijn veranderd, waarvan \d+", page.inner_text("#summary"))
        page.evaluate("document.body.classList.add('briefing-only')")
        assert len(re.findall(rb"/Type /Page\b", page.pdf(prefer_css_page_size=True))) == 2
