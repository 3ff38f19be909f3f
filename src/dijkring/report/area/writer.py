"""Puts an area's report together: its page, its workbook and its GeoPackage."""

import html
import re
from pathlib import Path
from typing import Any

from altair.utils.schemapi import debug_mode
from markupsafe import Markup

from dijkring.report.area import gaps, sentences, tables
from dijkring.report.area.figures import AreaFigures
from dijkring.report.area.map import HEIGHT, WIDTH, area_map
from dijkring.report.area.workbook import workbook_of
from dijkring.report.charts.converter import svg_of
from dijkring.report.charts.figure import Figure
from dijkring.report.latest_run import LatestRun
from dijkring.report.layers import write_layers
from dijkring.report.sections.outlook.charts import path_of
from dijkring.report.sections.variants.charts import PANEL_WIDTH, drawn_climates, panel
from dijkring.report.sections.variants.comparison import Comparison
from dijkring.report.sections.variants.section import texts_of
from dijkring.report.sections.variants.tables import side_by_side
from dijkring.report.templates import templates
from dijkring.report.words import Words

_CHART_WIDTH, _CHART_HEIGHT = 380, 100
_ID = re.compile(r"\b\d+[a-z]?-\d+\b")


def write_area_report(found: LatestRun, name: str, folder: Path, stem: str) -> None:
    """Writes the three files into the folder, each with this stem as its name."""
    area, say = AreaFigures(found, name), found.words()
    banners = [say("limit.invented")] if found.is_invented else []
    if gaps.rests_on_2008(area):
        banners.append(say("area.of_2008"))
    texts = {
        "title": [say("area.title", area=name)],
        "run_line": [found.run_line(say)],
        "banners": banners,
        "lead": [sentences.lead(area, say)],
        "now": [say("area.about_the_law"), *sentences.over_now(area, say)],
        "then": sentences.in_the_year_of_the_law(area, say),
        "worth": sentences.worth_of_the_projects(area, say),
        "growth": sentences.growth(area, say),
        "local_risk": sentences.local_risk(area, say),
        "gaps": gaps.gaps(area, say),
    }
    (folder / f"{stem}.html").write_text(_page(area, say, texts), encoding="utf-8")
    (folder / f"{stem}.xlsx").write_bytes(workbook_of(area, say, _paragraphs(area, say, texts)))
    write_layers(found, say, folder / f"{stem}.gpkg", name)


def _paragraphs(area: AreaFigures, say: Words, texts: dict[str, list[str]]) -> list[str]:
    """Returns the page's sentences for the workbook's first sheet. An empty one is a blank line."""
    figures = [f"{key.figure}. {key.meaning}" for key in sentences.key_figures(area, say)[2:]]
    blocks = [
        [*texts["title"], *texts["run_line"], *texts["banners"]],
        [*texts["lead"], *texts["now"], " ".join(texts["then"])],
        [*figures, *texts["worth"], *texts["growth"], *texts["local_risk"]],
        [say("question.gaps"), *texts["gaps"]],
    ]
    return [paragraph for block in blocks for paragraph in (*block, "")][:-1]


def _page(area: AreaFigures, say: Words, texts: dict[str, list[str]]) -> str:
    makers = (tables.carriers, tables.locations, tables.losses, tables.trajectories, tables.projects)
    return (
        templates()
        .get_template("area/page.html")
        .render(
            area=area,
            say=say,
            texts=texts,
            paragraph=_paragraph,
            key_figures=sentences.key_figures(area, say),
            tables={make.__name__: make(area, say) for make in makers},
            map=area_map(area, say),
            map_size=(WIDTH, HEIGHT),
            charts=_charts(area, say),
            variants=_variants(area, say, texts["growth"]),
        )
    )


def _paragraph(sentences: list[str]) -> Markup:
    """Returns sentences as HTML in which no line breaks at the hyphen of a trajectory's id."""
    return Markup(_ID.sub(r'<span class="id">\g<0></span>', html.escape(" ".join(sentences))))


def _variants(area: AreaFigures, say: Words, growth: list[str]) -> dict[str, Any] | None:
    """Returns the texts, table and panels of its comparison. The panels hold no text of the user's."""
    comparison = Comparison(area.found, area.name)
    if comparison.today.empty:
        return None
    climates = drawn_climates(comparison)
    width = max(PANEL_WIDTH, 2 * _CHART_WIDTH // max(len(climates), 1))
    with debug_mode(False):
        panels = [svg_of(panel(comparison, say, climate, width)) for climate in climates]
    return texts_of(comparison, say) | {
        "growth": [say("variant.of_the_base", growth=text) for text in growth],
        "table": side_by_side(comparison, say),
        "drawn": panels,
    }


def _charts(area: AreaFigures, say: Words) -> dict[str, str]:
    """Returns the paths of deaths and damage as SVG, by their heading. They hold no text of the user's."""
    charts = {}
    for name, heading in {
        "expected_fatalities": "yearly_deaths",
        "expected_damage_meur": "expected_damage_meur",
    }.items():
        if area.years[name].notna().any():
            figure = Figure(area.found, say)
            with debug_mode(False):
                layers = path_of(figure, area.years, name, None, area.has_projects)
                spec = figure.spec(layers, _CHART_HEIGHT, room=_CHART_WIDTH) | {"width": _CHART_WIDTH}
            charts[say(f"column.{heading}")] = svg_of(spec)
    return charts
