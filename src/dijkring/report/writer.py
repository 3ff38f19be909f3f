"""Puts the report together: one offline page, with its charts and tables beside it."""

from contextlib import closing
from functools import partial
from pathlib import Path

from altair.utils.schemapi import debug_mode

from dijkring.report.charts.figure import Figure, Spec
from dijkring.report.charts.files import ChartFiles, vega_bundle, with_caveats
from dijkring.report.charts.ring_rows import ROWS_SHOWN
from dijkring.report.contents import SECTIONS, SIDE_PANEL
from dijkring.report.exports import begin_workbook, write_tables
from dijkring.report.latest_run import LatestRun
from dijkring.report.layers import write_layers
from dijkring.report.page_table import PageTable
from dijkring.report.section import Section
from dijkring.report.sections.summary.limits import on_a_chart
from dijkring.report.templates import templates
from dijkring.report.words import Words

# What it writes into its folder.
CONTENTS = ["index.html", "charts", "tables", "dijkring.gpkg"]


def write_report(found: LatestRun, folder: Path, chart_files: ChartFiles) -> None:
    say = found.words()
    # The workbook and the chart files are made by other processes, so they are begun first.
    with closing(begin_workbook(found, say)) as workbook:
        specs = _begin_charts(found, say, folder / "charts", chart_files)
        write_tables(found, say, folder / "tables")
        (folder / "index.html").write_text(_page(found, say, specs), encoding="utf-8")
        write_layers(found, say, folder / "dijkring.gpkg")
        (folder / "tables" / "dijkring.xlsx").write_bytes(workbook.made())
    chart_files.wait()


def _begin_charts(found: LatestRun, say: Words, folder: Path, chart_files: ChartFiles) -> dict[str, Spec]:
    """Begins writing the chart files, and returns the charts of the page."""
    folder.mkdir(parents=True)
    specs: dict[str, Spec] = {}
    for section in shown_parts(found):
        own = charts_of(section, found, say)
        specs |= own
        for name, spec in section.exported(found, own).items():
            chart_files.begin(folder, name, with_caveats(spec, on_a_chart(found, say)))
    return specs


def shown_parts(found: LatestRun) -> list[Section]:
    return [section for section in (*SECTIONS, SIDE_PANEL) if section.has_content(found)]


def charts_of(section: Section, found: LatestRun, say: Words) -> dict[str, Spec]:
    """Returns those charts of a section for which there is data."""
    with debug_mode(False):  # Checking each object against the schema takes seconds; the tests do it.
        drawn = {name: draw(Figure(found, say)) for name, draw in section.charts.items()}
        drawn |= section.panels(found, say)
    return {name: spec for name, spec in drawn.items() if spec is not None}


def _page(found: LatestRun, say: Words, specs: dict[str, Spec]) -> str:
    shown = shown_parts(found)
    tables: dict[str, PageTable | None] = {}
    sentences = {}
    for section in shown:
        tables |= {name: make(found, say) for name, make in section.tables.items()}
        sentences[section.name] = {own.__name__: partial(own, found, say) for own in section.sentences}
    page = templates().get_template("page/index.html")
    return page.render(
        found=found,
        say=say,
        contents=[section.name for section in shown if section is not SIDE_PANEL],
        tables=tables,
        specs=specs,
        sentences=sentences,
        rows_shown=ROWS_SHOWN,
        vega=vega_bundle(),
    )
