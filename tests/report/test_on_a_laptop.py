"""The page under a real mouse, at each β and on the two common laptop screens."""

import itertools
import math

import pytest
from driving import one, sql
from playwright.sync_api import expect

LAPTOPS = pytest.mark.parametrize("screen", [(1280, 720), (1366, 768)], ids=["1280", "1366"])
BETAS = ("1.0", "0.1")
ORANGE_AND_RED = ("#E69F00", "#B22200")
COLOURS = """() => [...document.querySelectorAll('#map .mark-shape path')]
    .filter((path) => path.__data__.datum.colour)
    .map((path) => [path.__data__.datum.ring_id, path.getAttribute('stroke')])"""
# A point of the screen at which the mouse is on this trajectory's line.
ON_THE_LINE = """(id) => {
    const path = [...document.querySelectorAll('#map .mark-shape path')]
        .findLast((path) => path.__data__.datum.trajectory_id === id);
    for (let along = 0; along < 1; along += 0.01) {
        const at = path.getPointAtLength(along * path.getTotalLength()).matrixTransform(path.getScreenCTM());
        const [x, y] = [Math.round(at.x), Math.round(at.y)];
        if (document.elementFromPoint(x, y) === path) return [x, y];
    }
}"""
NAMES = """() => [...document.querySelectorAll('#map .mark-text text')]
    .filter((text) => text.__data__.datum.label && !text.getAttribute('stroke'))
    .map((text) => ({ ...text.getBoundingClientRect().toJSON(), shown: text.textContent,
                      label: text.__data__.datum.label }))"""
# Of the card's chart, in its own pixels: its size, the dot, the norm line, and the moved curve.
CARD_CHART = """() => {
    const points = (selector) => [...document.querySelectorAll(`[data-chart="card"] ${selector}`)]
        .flatMap((path) => path.__data__.mark.items.map((item) => [item.x, item.y]));
    return { size: [views.card.width(), views.card.height()], dot: points('.mark-symbol path'),
             line: points('path[stroke-dasharray="6,4"]'),
             curve: points('.mark-line path[stroke="#0072B2"]') };
}"""
IS_ON_TOP = """(element) => {
    const { left, top, height } = element.getBoundingClientRect();
    return element.contains(document.elementFromPoint(left + 20, top + height / 2));
}"""


def settled(page):
    page.evaluate("new Promise((done) => setTimeout(() => requestAnimationFrame(done), 150))")


def start_printing(page):
    page.evaluate("dispatchEvent(new Event('beforeprint'))")
    page.emulate_media(media="print")
    settled(page)


def exceeding(workspace, beta):
    query = f"SELECT ring_id FROM ring_norms WHERE beta = {beta} AND allocation = 'equal' AND exceeds"
    return {ring_id for (ring_id,) in sql(workspace, query)}


@LAPTOPS
def test_the_map_and_the_words_follow_beta_on_screen_and_on_paper(bundled, browse, screen):
    def warm(page):
        return {ring_id for ring_id, colour in page.evaluate(COLOURS) if colour in ORANGE_AND_RED}

    with browse(bundled, *screen) as page:
        drawn = {ring_id for ring_id, _ in page.evaluate(COLOURS)}
        for beta, share in zip(BETAS, ("18.5", "0.185"), strict=True):  # (100β / 3)² over 60 rings
            page.select_option("#beta", beta)
            settled(page)
            assert warm(page) == exceeding(bundled, beta) & drawn
            expect(page.locator("#map .chart")).to_contain_text(f"– {share}")
            assert f"β = {float(beta):g}." in page.locator("#map figcaption:visible").inner_text()
            steps = one(
                bundled, f"SELECT count(DISTINCT ring_id) FROM strengthening_order WHERE beta = {beta}"
            )
            assert f"takes steps in {steps} of the 19 rings" in page.locator("#rings").inner_text()
        start_printing(page)
        assert warm(page) == exceeding(bundled, "0.1") & drawn
        assert len(warm(page)) > len(exceeding(bundled, "1.0")) + 5


def slide(page, name, place):
    page.locator(f"#{name}-slider").fill(str(place))
    settled(page)


@LAPTOPS
def test_a_cards_chart_shows_the_point_that_decides(country, browse, screen):
    with browse(country, *screen) as page:
        verdicts = set()
        for beta, ring_id in itertools.product(BETAS, ("17", "43", "44", "18", "6")):
            page.select_option("#beta", beta)
            page.select_option("#ring", ring_id)
            for on_probability, on_toll in ((6, 6), (2, 6), (0, 0), (8, 8)):
                slide(page, "probability", on_probability)
                slide(page, "fatalities", on_toll)
                chart = page.evaluate(CARD_CHART)
                (width, height), [(x, y)] = chart["size"], chart["dot"]
                assert (0 < x < width, 0 < y < height) == (True, True)
                assert min(math.dist((x, y), corner) for corner in chart["curve"]) < 1
                (x0, y0), (x1, y1) = chart["line"]
                is_above = y < y0 + (y1 - y0) * (x - x0) / (x1 - x0)
                assert is_above == ("exceeds" in page.locator('[data-moved="verdict"]').inner_text())
                verdicts.add(is_above)
        assert verdicts == {True, False}

        page.select_option("#ring", "43")
        settled(page)
        corners = one(country, "SELECT count(DISTINCT fatalities) FROM ring_scenarios WHERE ring_id = '43'")
        assert len({x for x, _ in page.evaluate(CARD_CHART)["curve"]}) >= corners > 100


def test_the_card_of_a_ring_with_hardly_any_toll(dijkring, workspace, write, browse):
    dijkring("run", write("a.csv", "ring_id,flood_probability,mean_fatalities\n65,0.02,0.1\n10,0,100\n"))
    with browse(workspace, 1280, 720) as page:
        page.select_option("#ring", "65")
        settled(page)
        expect(page.locator('[data-moved="c"]')).to_have_text("7.44E-44")  # 10² · 0.02 · exp(−10 / 0.1)
        chart = page.evaluate(CARD_CHART)
        assert chart["dot"][0][1] == pytest.approx(chart["size"][1])
        page.select_option("#ring", "10")
        expect(page.locator("#about-the-dot")).to_be_hidden()


def test_the_chart_of_all_rings_has_the_point_of_each_that_exceeds(country, browse):
    with browse(country) as page:
        dots = page.locator('[data-chart="ring-curves"] .mark-symbol path')
        drawn = dots.evaluate_all("(dots) => dots.map((dot) => dot.__data__.datum.ring_id)")
        assert set(drawn) >= exceeding(country, "0.1")


@pytest.mark.parametrize("screen", [(1280, 720), (1366, 768), (380, 740)], ids=["1280", "1366", "phone"])
def test_a_clicked_row_stays_in_view_and_the_card_takes_the_keyboard(country, browse, screen):
    with browse(country, *screen) as page:
        page.locator("details").evaluate_all("(parts) => parts.forEach((part) => (part.open = true))")
        for beta, table in itertools.product(BETAS, ("ranking", "needs", "trajectories", "advice")):
            page.select_option("#beta", beta)
            row = page.locator(f"#{table}-table tbody tr:visible").nth(5)
            row.evaluate("(row) => row.scrollIntoView({ block: 'center' }) ?? scrollBy(0, -100)")
            before = row.bounding_box()["y"]
            page.mouse.click(row.bounding_box()["x"] + 20, before + 8)
            expect(page.locator("#card")).to_be_focused()
            settled(page)
            assert row.evaluate(IS_ON_TOP)
            opened = row.bounding_box()["y"]
            assert opened == pytest.approx(before, abs=2) or screen[0] < 900
            page.keyboard.press("Escape")
            settled(page)
            assert row.bounding_box()["y"] == pytest.approx(opened, abs=2)
            expect(row).to_be_focused()


@LAPTOPS
def test_a_double_click_on_a_dike_zooms_and_one_click_opens_its_card(country, browse, screen):
    with browse(country, *screen) as page:
        for beta in BETAS:
            page.select_option("#beta", beta)
            page.click('[data-zoom="whole"]')
            page.locator("#map .chart").scroll_into_view_if_needed()
            settled(page)
            x, y = page.evaluate(ON_THE_LINE, "13-2")
            page.mouse.dblclick(x, y)
            page.wait_for_function("views.map.signal('zoom') === 2")
            page.wait_for_timeout(700)
            expect(page.locator("#card")).to_be_hidden()

            x, y = page.evaluate(ON_THE_LINE, "13-2")
            page.mouse.click(x, y)
            expect(page.locator("#card .trajectory:visible")).to_contain_text("13-2")
            expect(page.locator("#card")).to_be_focused()
            settled(page)
            assert page.evaluate(ON_THE_LINE, "13-2")[1] == pytest.approx(y, abs=40)
            page.keyboard.press("Escape")


def assert_names_are_whole_and_apart(page):
    names, frame = page.evaluate(NAMES), page.locator("#map .chart svg").bounding_box()
    assert len(names) >= 2
    for name in names:
        assert name["shown"] == name["label"]
        assert frame["x"] <= name["left"] < name["right"] <= frame["x"] + frame["width"]
        assert frame["y"] <= name["top"] < name["bottom"] <= frame["y"] + frame["height"]
    for a, b in itertools.combinations(names, 2):
        is_beside = a["right"] <= b["left"] or b["right"] <= a["left"]
        assert is_beside or a["bottom"] <= b["top"] or b["bottom"] <= a["top"]
    return names


@LAPTOPS
def test_names_on_the_zoomed_map_take_no_clicks_and_are_whole(country, browse, screen):
    with browse(country, *screen) as page:
        page.click('[data-zoom="large"]')
        page.click('[data-zoom="in"]')
        page.click('[data-zoom="in"]')
        for beta in BETAS:
            page.select_option("#beta", beta)
            settled(page)
            for name in assert_names_are_whole_and_apart(page):
                middle = [name["x"] + name["width"] / 2, name["y"] + name["height"] / 2]
                assert page.evaluate("(at) => document.elementFromPoint(...at)?.tagName", middle) != "text"
        start_printing(page)
        assert_names_are_whole_and_apart(page)


def test_on_a_phone_the_cross_covers_nothing_while_the_card_scrolls(bundled, browse):
    with browse(bundled, 380, 740) as page:
        page.select_option("#ring", "14")
        page.locator("#sliders").evaluate("(sliders) => sliders.scrollIntoView()")
        cross = page.locator("#close").bounding_box()
        for value in page.locator("#card :is(output, dd):visible").all():
            box = value.bounding_box()
            assert box["x"] + box["width"] <= cross["x"]
        assert cross["x"] + cross["width"] <= 380


@LAPTOPS
def test_a_search_finds_whole_numbers_however_they_are_written(country, browse, screen):
    strict = sql(
        country, "SELECT trajectory_id FROM trajectories WHERE lower_limit = 1e-4 AND ring_id = '14'"
    )
    with browse(country, *screen) as page:

        def found(text):
            page.locator(".table:has(#trajectories-table) input").fill(text)
            rows = page.locator("#trajectories-table tbody tr:visible")
            return set(rows.evaluate_all("(rows) => rows.map((row) => row.dataset.trajectory)"))

        for beta in BETAS:
            page.select_option("#beta", beta)
            assert (found("6-1"), found("14-1"), found("(")) == ({"6-1"}, {"14-1"}, set())
            assert found("6-") == {f"6-{number}" for number in range(1, 8)}
            for spelling in ("1/10.000", "1/10,000", "1:10000", "10.000"):
                assert found(spelling) == found("1/10000")
            assert found("1/10000") > found("14- 1/10000") >= {id for (id,) in strict} > set()
