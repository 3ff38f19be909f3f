"""Declares the outlook section, which is shown if the settings have a base year."""

import textwrap

from dijkring.report.charts.figure import SOFT, Spec
from dijkring.report.latest_run import LatestRun
from dijkring.report.section import Section
from dijkring.report.sections.outlook import charts, sentences, tables
from dijkring.report.words import Words


def _with_the_growth(found: LatestRun, specs: dict[str, Spec]) -> dict[str, Spec]:
    """Returns the charts to export, all but the time line with the assumed growth as a subtitle.

    A file can be passed on without the page that says what it assumes.
    """
    growth = sentences.growth(found, found.words())
    title = {"text": "", "subtitle": textwrap.wrap(growth, 130), "anchor": "start", "subtitleColor": SOFT}
    return {name: spec if name == "time-line" else spec | {"title": title} for name, spec in specs.items()}


def projects_not_drawn(found: LatestRun, say: Words) -> str:
    is_cut = len(sentences.counted_projects(found)) > charts.PROJECTS_DRAWN
    return say("outlook.dearest_only", count=charts.PROJECTS_DRAWN) if is_cut else ""


OUTLOOK = Section(
    "outlook",
    has_content=sentences.is_on,
    tables={
        "decades": tables.decades,
        "causes": tables.causes,
        "missing": tables.missing_the_law,
        "projects": tables.projects,
    },
    charts={"index-path": charts.index_path, "time-line": charts.time_line, "outlook-curves": charts.curves},
    exported=_with_the_growth,
    sentences=[
        sentences.when_met,
        sentences.growth,
        sentences.deaths_until,
        sentences.the_law,
        sentences.law_year,
        sentences.worth,
        projects_not_drawn,
    ],
)
