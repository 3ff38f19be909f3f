"""The first screen, and what a reader can do with the page, held to SQL."""

import re

import pytest
from driving import QUICK, one, sql
from playwright.sync_api import expect
from references import SAMPLES
from report.test_browser import click_mark, shown


def test_the_first_screen_and_its_print(bundled, browse):
    with browse(bundled, width=1366, height=700) as page:
        for phrase in (
            "does not meet the proposed norm",
            "2008 estimates · 19 of 102 rings",
            "2.0 deaths a year",
            "Once in about 2,500 years",
            "not a number of deaths",
            "IJsselmonde (17), Zuid-Holland (14), and Eiland van Dordrecht (22) carry",
            "from 151 to 123",
            "19 of the 102 Dutch rings",
        ):
            expect(page.get_by_text(phrase).locator("visible=true").first).to_be_in_viewport(ratio=1)
        for chart in ("headline-curve", "map"):
            expect(page.locator(f'[data-chart="{chart}"]')).to_be_in_viewport(ratio=1)
        text = page.locator("main").text_content()
        assert (re.findall(r"151 deaths", text), text.count("68% fewer")) == ([], 1)
        assert page.locator("#needs-table tbody tr").first.inner_text().split()[-3:] == [
            "1/52,600",
            "1/196,000",
            "1/40,000",
        ]
        for link in page.locator("nav a").all():
            assert page.locator(link.get_attribute("href")).count() == 1

        page.evaluate("document.body.classList.add('briefing-only')")
        assert len(re.findall(rb"/Type /Page\b", page.pdf(prefer_css_page_size=True))) == 2


def test_sliders_and_search(bundled, browse):
    with browse(bundled) as page:
        rows, box = (
            page.locator("#ranking-table tbody tr:visible"),
            page.locator(".table:has(#ranking-table)"),
        )
        expect(rows).to_have_count(8)
        box.locator("input").fill("ZUÍD")
        found = sql(bundled, "SELECT ring_id FROM ring_risk WHERE name ILIKE '%zuid%' ORDER BY rank")
        assert [(row.get_attribute("data-ring"),) for row in rows.all()] == found
        rows.first.press("Enter")
        expect(page.locator("#card")).to_be_focused()

        page.select_option("#ring", "17")
        curve = "document.querySelector('#card path[stroke=\"#0072B2\"]')"
        start = f"views.card.scale('y').invert({curve}.getBBox().y)"
        for key, times, slider, factors in (
            ("ArrowLeft", 4, "probability", (0.1, 1)),
            ("ArrowLeft", 3, "fatalities", (0.1, 0.5)),
        ):
            for _ in range(times):
                page.press(f"#{slider}-slider", key)
            ((c, verdict, total, probability),) = sql(
                bundled,
                f"""SELECT tangent_c, verdict, national_total_risk, flood_probability FROM whatif_grid
                    WHERE ring_id = '17' AND beta = 1
                      AND (probability_factor, fatalities_factor) = {factors}""",
            )
            assert shown(page.locator('[data-moved="c"]')) == pytest.approx(c, rel=5e-3)
            expect(page.locator('[data-moved="verdict"]')).to_contain_text(verdict)
            expect(page.locator('[data-moved="total"]')).to_contain_text(f"{total:.1f}")
            page.wait_for_function(f"() => Math.abs({start} / {probability} - 1) < 0.02")


def test_trajectories_history_and_an_own_line(dijkring, workspace, browse):
    (workspace / "settings.toml").write_text('norm_lines = [{name = "<VROM>", c = 1e-3}]\n' + QUICK)
    for kind in ("breaches", "trajectories"):
        assert dijkring("run", SAMPLES / f"{kind}-invented.csv").code == 0
    with browse(workspace) as page:
        facts = page.locator("#card .trajectory:visible")
        picks = {
            "48-1": lambda: click_mark(page, "map", "48-1", "shape", "trajectory_id"),
            "48-2": page.locator('#trajectories-table [data-trajectory="48-2"]').click,
            "16-2": lambda: page.select_option("#trajectory", "16-2"),
        }
        for key, pick in picks.items():
            pick()
            ((ring, *truth),) = sql(
                workspace,
                f"SELECT ring_id, lower_limit, signal_value FROM trajectories WHERE trajectory_id = '{key}'",
            )
            assert [
                shown(facts.locator(f'[data-field="{name}"]')) for name in ("lower_limit", "signal_value")
            ] == pytest.approx(truth)
            expect(page.locator("#ring")).to_have_value(ring)
        picks["48-1"]()
        assessed = one(workspace, "SELECT flood_probability FROM trajectories WHERE trajectory_id = '48-1'")
        assert shown(facts.locator('[data-field="assessed"]')) == pytest.approx(assessed)

        page.select_option("#colouring", "distance")
        far_over = page.locator('[data-chart="map"] .mark-shape path[stroke="#B22200"]')
        expect(far_over).to_have_count(
            one(workspace, "SELECT count(*) FROM trajectories WHERE flood_probability > 10 * lower_limit")
        )
        length = far_over.first.evaluate("(line) => line.getTotalLength()")
        page.press('[data-chart="map"]', "+")
        assert far_over.first.evaluate("(line) => line.getTotalLength()") == pytest.approx(
            2 * length, rel=0.02
        )

        totals = sql(
            workspace,
            "SELECT total_risk FROM national_risk_history WHERE correlation = 0 ORDER BY run_id DESC",
        )
        cells = page.locator('#history-table [data-field="total_risk"]').all()
        assert list(map(shown, cells)) == pytest.approx([total for (total,) in totals], rel=5e-3)
        expect(page.locator("#history-table tbody tr").first).to_contain_text("trajectories-invented.csv")
        for part in ('[data-chart="headline-curve"]', '[data-chart="ring-curves"]', "#norm_lines-table"):
            expect(page.locator(part)).to_contain_text("<VROM>")
