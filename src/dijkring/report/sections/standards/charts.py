"""Charts of each ring's three criteria, and of the saw-tooth of a heightening plan."""

from typing import Any

import altair as alt
import pandas as pd

from dijkring.report.charts.figure import (
    AT_BETA,
    BLUE,
    GREEN,
    INK,
    PALE,
    PINK,
    VERMILION,
    Figure,
    Spec,
    line_styles,
    log_axis,
)
from dijkring.report.charts.ring_rows import compared, dots, height_of_rows
from dijkring.report.sections.law.advice import trajectories_by_ring


def advice(figure: Figure) -> Spec | None:
    found, say = figure.found, figure.say
    if not found.has_rings:
        return None
    marks = {
        "flood": (INK, "cross"),
        "individual": (GREEN, "square"),
        "societal": (BLUE, "circle"),
        "economic": (PINK, "diamond"),
        "law": (VERMILION, "triangle-left"),
    }
    names = {f"{name}_probability": say(f"criterion.{name}") for name in marks}
    strictest = {ring_id: own["lower_limit"].min() for ring_id, own in trajectories_by_ring(found).items()}
    rows = found.with_rank(found.view("ring_advice"))
    rows["law_probability"] = rows["ring_id"].map(strictest).astype(float)
    rows = rows.melt(["ring_id", "position", "beta"], list(names), "series")
    rows["series"] = rows["series"].map(names)
    rows["tip"] = [f"{row.series}: {say.probability(row.value)}" for row in rows.itertuples()]
    styles = dict(zip(names.values(), marks.values(), strict=True))
    base, x = compared(figure, rows, "value", styles, say("axis.probability"), [])
    return figure.spec(
        dots(figure, base.transform_filter(AT_BETA), x, "series", styles), height_of_rows(figure)
    )


def _plan_lines(figure: Figure, paths: pd.DataFrame) -> tuple[pd.DataFrame, list[Any]]:
    """Returns the lines of the saw-tooth chart, and their styles.

    They are the optimal plan, its middle probability, and the legal plan if that costs more.
    """
    found, say = figure.found, figure.say
    economics = found.view("ring_economics", discount_rate=found.discount_rate)
    norm_binds = economics["ring_id"][economics["legal_plan_extra_cost_meur"] > 0]
    optimal = paths[paths["plan"] == "optimal"]
    legal = paths[(paths["plan"] == "legal_norm") & paths["ring_id"].isin(norm_binds)]
    styles = {
        say("chart.optimal_plan"): (BLUE, [1, 0]),
        say("chart.middle"): (INK, [6, 4]),
        say("chart.legal_plan"): (VERMILION, [2, 2]),
    }
    each = [optimal, optimal.assign(probability=optimal["middle_probability"]), legal]
    lines = pd.concat(rows.assign(series=name) for name, rows in zip(styles, each, strict=True))
    return lines.query("probability > 0"), line_styles(styles)


def saw_tooth(figure: Figure) -> Spec | None:
    """Returns the chart of the chosen ring's heightening plan, or None if no ring has a plan.

    If the chosen ring has none, it shows that of the highest-ranked ring that has one.
    """
    found, say = figure.found, figure.say
    paths = found.view("plan_paths", discount_rate=found.discount_rate)
    if paths.empty:
        return None
    planned = list(paths["ring_id"].unique())
    fallback = next((ring_id for ring_id in found.ranked()["ring_id"] if ring_id in planned), planned[0])

    def of_that_ring(rows: pd.DataFrame | list[dict[str, str]]) -> alt.Chart:
        is_shown = "datum.ring_id === (indexof(planned, ring) < 0 ? fallback : ring)"
        return figure.layer(rows).transform_filter(is_shown)

    x = alt.X("year:Q", title=say("axis.year"), axis=alt.Axis(tickCount=6))
    y = log_axis(alt.Y, "probability", say("axis.probability"), (-30, 3)).scale(type="log", nice=True)
    band = paths[paths["plan"] == "optimal"][["ring_id", "year", "band_low", "band_high"]]
    band = band.rename(columns={"band_low": "probability"}).query("probability > 0").drop_duplicates()
    lines, styles = _plan_lines(figure, paths)
    titles = [{"ring_id": ring_id, "label": found.label(ring_id)} for ring_id in planned]
    layers = [
        of_that_ring(band).mark_area(color=PALE).encode(x, y, y2=alt.Y2("band_high:Q")),
        of_that_ring(lines[["ring_id", "series", "point", "year", "probability"]])
        .mark_line(strokeWidth=1.8)
        .encode(x, y, *styles, order=alt.Order("point:Q")),
        of_that_ring(titles)
        .mark_text(align="right", baseline="top", x="width", y=2, fontWeight="bold", limit=250)
        .encode(text=alt.Text("label:N")),
    ]
    return figure.spec(layers, 300, planned=planned, fallback=fallback)
