"""Declares the section on other hazardous activities, which is shown if there are any."""

from functools import partial

import pandas as pd

from dijkring.report.charts.figure import (
    SERIES,
    Figure,
    Spec,
    decades,
)
from dijkring.report.charts.fn_curves import (
    bottom_under,
    deciding_points,
    fn_axes,
    named_curves,
    national_norm_lines,
    until_it_leaves,
)
from dijkring.report.latest_run import LatestRun
from dijkring.report.page_table import Field, PageTable, page_table
from dijkring.report.section import Section
from dijkring.report.words import Words

_VROM_C = 1e-3
_COMPARED = ["Schiphol", "LPG stations", "Road traffic"]


def _name(say: Words, activity: str) -> str:
    """Returns an activity's name in the report's language. Only the bundled ones have a Dutch name."""
    return str(say.texts["activity"].get(activity, activity))


def _activities(found: LatestRun, say: Words) -> PageTable | None:
    return page_table(
        say,
        found.view("activity_risk"),
        Field("activity", partial(_name, say), "text"),
        Field("beta", say.exact),
        Field("total_risk", say.number, "minor"),
        Field("exceeds_total_risk", say.verdict, "verdict minor"),
        Field("probability", say.probability, "minor"),
        Field("advised_probability", say.probability),
        Field("governing", lambda name: say(f"criterion.{name}"), "text minor"),
        by_beta=False,
    )


def _curves(figure: Figure) -> Spec | None:
    found, say = figure.found, figure.say
    bundled = found.query(
        "SELECT activity FROM delivered_activities JOIN deliveries USING (delivery_id) "
        "WHERE origin = 'bundled'"
    )
    curves = found.view("activity_fn")
    if curves.empty:
        return None
    curves = curves[curves["activity"].isin(_COMPARED) | ~curves["activity"].isin(bundled["activity"])]
    curves = curves.assign(series=curves["activity"].map(partial(_name, say)))
    curves = pd.concat(
        [found.view("national_fn", correlation=0).assign(series=say("chart.flooding")), curves]
    )
    names = list(curves["series"].unique()[: len(SERIES)])
    curves = curves[curves["series"].isin(names)]
    deciding = deciding_points(figure, curves, "series")
    bottom = bottom_under(deciding, -9)
    spans = (0, max(decades(deciding["n"])[1], 5)), (bottom, 1)
    x, y = fn_axes(figure, spans)
    lines = [*national_norm_lines(figure), {"beta": 0.0, "c": _VROM_C, "text": say("chart.vrom")}]
    shown = until_it_leaves(curves, "series", bottom)
    return figure.spec(
        [named_curves(figure, shown, names, x, y), *figure.norm_line(x, y, spans, lines, chosen=False)], 380
    )


ACTIVITIES = Section(
    "activities",
    has_content=lambda found: len(found.view("activity_risk")) > 0,
    tables={"activities": _activities},
    charts={"activities": _curves},
)
