"""Declares the section that compares the variants, which is shown if there are any."""

import textwrap
from typing import Any

from altair.utils.schemapi import debug_mode

from dijkring.report.charts.figure import SOFT, Spec
from dijkring.report.latest_run import LatestRun
from dijkring.report.page_table import PageTable
from dijkring.report.section import Section
from dijkring.report.sections.outlook import sentences as outlook
from dijkring.report.sections.variants import charts, sentences, tables
from dijkring.report.sections.variants.comparison import Comparison, has_variants
from dijkring.report.words import Words


def texts_of(comparison: Comparison, say: Words) -> dict[str, Any]:
    """Returns what the section's template shows around the chart and the table, for an area's page too."""
    climates = charts.drawn_climates(comparison)
    return {
        "banner": sentences.banner(comparison, say),
        "best": sentences.best_plan(comparison, say),
        "other_views": sentences.other_views(comparison, say),
        "caveats": sentences.caveats(comparison, say),
        "lines": charts.lines_of(comparison, say),
        "panels": [charts.panel_title(comparison, say, climate) for climate in climates],
        "about": sentences.about_the_figures(comparison, say),
        "definitions": sentences.definitions(comparison, say),
    }


def compared(found: LatestRun, say: Words) -> dict[str, Any]:
    return texts_of(Comparison(found), say) | {"growth": _growth_of_the_base(found, say)}


def _growth_of_the_base(found: LatestRun, say: Words) -> list[str]:
    return [say("variant.of_the_base", growth=outlook.growth(found, say))] if outlook.is_on(found) else []


def _table(found: LatestRun, say: Words) -> PageTable | None:
    return tables.side_by_side(Comparison(found), say)


def _panels(found: LatestRun, say: Words) -> dict[str, Spec]:
    comparison = Comparison(found)
    climates = charts.drawn_climates(comparison)
    return {
        f"variants-{number}": charts.panel(comparison, say, own) for number, own in enumerate(climates, 1)
    }


def _as_one_chart(found: LatestRun, specs: dict[str, Spec]) -> dict[str, Spec]:
    """Returns the panels as one file. That says what it assumes, as it can be passed on alone."""
    if not specs:
        return {}
    comparison, say = Comparison(found), found.words()
    remarks = [
        *sentences.banner(comparison, say),
        *sentences.caveats(comparison, say),
        say("variant.assumed"),
    ]
    subtitle = [line for remark in remarks for line in textwrap.wrap(remark, 130)]
    title = {"text": "", "subtitle": subtitle, "anchor": "start", "subtitleColor": SOFT}
    with debug_mode(False):
        return {"variants": charts.all_panels(comparison, say) | {"title": title}}


VARIANTS = Section(
    "variants",
    has_content=has_variants,
    tables={"variants": _table},
    panels=_panels,
    exported=_as_one_chart,
    sentences=[compared],
)
