"""Charts of the rings' FN curves, the spread of their C, and what drives it."""

from typing import Any

import altair as alt
import numpy as np
import pandas as pd

from dijkring.report.charts.figure import (
    AT_BETA,
    CHOSEN,
    GREY,
    INK,
    SERIES,
    SOFT,
    Figure,
    Span,
    Spec,
    decades,
    log_axis,
    without_crossings,
)
from dijkring.report.charts.fn_curves import (
    bottom_under,
    fn_axes,
    ring_norm,
    until_it_leaves,
    whole_ring_curves,
)
from dijkring.report.charts.ring_rows import (
    LEADING_OR_CHOSEN,
    ROWS_SHOWN,
    dots,
    height_of_rows,
    judged,
    norm_rule,
    symbols,
    verdict_styles,
)
from dijkring.report.latest_run import LatestRun
from dijkring.report.words import Words

_NUMBERED = 6
# The rings whose curves are named, and where those names begin, as a share of the width.
_LEADERS = 5
_NAMES_FROM = (0.62, 0.76)


def _with_name_positions(leaders: pd.DataFrame, spans: tuple[Span, Span]) -> tuple[pd.DataFrame, float]:
    """Returns the leading rings with a position for each name, in the empty corner above the curves.

    It also returns where the names begin, as a share of the width.
    """
    (_, right), (bottom, top) = spans
    across = 0.7
    if len(leaders):
        past_their_points = (np.log10(leaders["n"].max()) + 0.2) / right
        across = float(np.clip(past_their_points, *_NAMES_FROM))
    heights = top - (top - bottom) * (0.1 + 0.05 * np.arange(len(leaders)))
    positions = [(right * across, height) for height in heights]
    heights = without_crossings(np.log10(leaders[["n", "exceedance"]]), positions)[:, 1]
    return leaders.assign(name_n=10 ** (right * across), name_at=10.0**heights), across


def _height_of_curves(found: LatestRun, ranked: pd.DataFrame) -> Span:
    """Returns the span of the FN chart's probability axis.

    It reaches down to the points that decide C for the leading rings, and for each ring that exceeds at some
    β.
    """
    top = min(decades(ranked["flood_probability"])[1] + 1, 0)
    exceeding = found.ranking.loc[found.ranking["verdict"] == "exceeds", "ring_id"]
    for_the_leading = max(bottom_under(ranked.head(ROWS_SHOWN), top - 6), -15)
    return bottom_under(ranked[ranked["ring_id"].isin(exceeding)], for_the_leading), top


def ring_curves(figure: Figure) -> Spec:
    ranked = figure.found.ranked()
    ranked = ranked.assign(n=ranked["tangent_n"], exceedance=ranked["tangent_c"] / ranked["tangent_n"] ** 2)
    bottom, top = _height_of_curves(figure.found, ranked)
    curves = until_it_leaves(whole_ring_curves(figure.found), "ring_id", bottom)
    # Wide enough for the leaders' names to stand to the right of their tangent points.
    for_names = (np.log10(ranked["n"].head(_LEADERS).fillna(1).max()) + 0.1) / _NAMES_FROM[1]
    spans = (0, max(decades(curves["n"])[1], int(np.ceil(for_names)), 3)), (bottom, top)
    x, y = fn_axes(figure, spans)
    lines = figure.layer(curves).encode(x, y, detail=alt.Detail("position:N"), order=alt.Order("order:Q"))
    ranked = ranked[ranked["exceedance"] >= 10.0**bottom]
    leaders, across = _with_name_positions(ranked.head(_LEADERS), spans)
    colour = alt.Color(
        "position:N", scale=alt.Scale(domain=leaders["position"].tolist(), range=SERIES), legend=None
    )
    leading = alt.FieldOneOfPredicate(field="position", oneOf=leaders["position"].tolist() or [0])
    names = figure.layer(leaders[["ring_id", "position", "label", "n", "exceedance", "name_n", "name_at"]])
    tips = [
        figure.say("chart.ring_tip", ring=row.label, c=figure.say.number(row.tangent_c))
        for row in ranked.itertuples()
    ]
    points = figure.layer(ranked[["ring_id", "position", "n", "exceedance"]].assign(tip=tips)).encode(
        x, y, tooltip=alt.Tooltip("tip:N")
    )
    layers = [
        lines.mark_line(color=GREY, strokeWidth=1, strokeOpacity=0.55 if len(ranked) < 50 else 0.25),
        lines.transform_filter(leading).mark_line(strokeWidth=2).encode(color=colour),
        lines.transform_filter(CHOSEN).mark_line(color=INK, strokeWidth=3.5),
        lines.mark_line(strokeWidth=8, strokeOpacity=0, cursor="pointer"),
        *ring_norm(figure, x, y, spans),
        points.mark_circle(size=18, color=GREY, opacity=0.8, cursor="pointer"),
        names.mark_rule(strokeWidth=0.7).encode(
            x, y, x2=alt.X2("name_n:Q"), y2=alt.Y2("name_at:Q"), color=colour
        ),
        points.transform_filter(leading)
        .mark_circle(size=70, opacity=1, cursor="pointer")
        .encode(color=colour),
        points.transform_filter(CHOSEN).mark_circle(size=120, color=INK, opacity=1),
        names.mark_text(
            align="left",
            dx=3,
            color=INK,
            cursor="pointer",
            limit=alt.ExprRef(f"width * {1 - across:.3f} - 4"),
        ).encode(x=alt.X("name_n:Q"), y=alt.Y("name_at:Q"), text=alt.Text("label:N")),
    ]
    return figure.spec(layers, 395)


def ranking(figure: Figure) -> Spec:
    figures = ["tangent_c", "tangent_c_p05", "tangent_c_p95"]
    rows = judged(figure)[["ring_id", "position", "beta", "limit_c", *figures, "verdict", "tip"]]
    shown = rows[rows["position"] <= ROWS_SHOWN]
    span = decades([*shown["tangent_c_p05"], *shown["tangent_c_p95"], *shown["limit_c"]])
    rows[figures] = rows[figures].clip(lower=10.0 ** span[0])
    x = log_axis(alt.X, "tangent_c", figure.say("axis.c"), span, clamp=True)
    base = figure.layer(rows).transform_filter(AT_BETA).transform_filter(LEADING_OR_CHOSEN)
    highlight, marks = dots(figure, base, x, "verdict", verdict_styles(figure))
    spread = base.mark_rule(color=GREY, strokeWidth=2).encode(
        y=alt.Y("position:O"), x=alt.X("tangent_c_p05:Q"), x2=alt.X2("tangent_c_p95:Q")
    )
    return figure.spec([highlight, norm_rule(figure, x), spread, marks], height_of_rows(figure))


def _inside(points: pd.DataFrame, spans: tuple[Span, Span]) -> pd.DataFrame:
    (left, right), (bottom, top) = spans
    across = points["mean_fatalities"].between(10.0**left, 10.0**right)
    up = points["flood_probability"].between(10.0**bottom, 10.0**top)
    return points[across & up]


def _in_or_next_to_view(lines: pd.DataFrame, spans: tuple[Span, Span]) -> pd.DataFrame:
    """Returns the points of the lines that are inside the chart, and their direct neighbours.

    Lines that run far outside the chart make a PNG slow.
    """
    is_inside = pd.Series(lines.index.isin(_inside(lines, spans).index), lines.index)
    by_line = is_inside.groupby(lines["text"])
    return lines[is_inside | by_line.shift(1, fill_value=False) | by_line.shift(-1, fill_value=False)]


def _name_of_a_line(say: Words, line: Any) -> str:
    if pd.isna(line.beta):
        return f"C = {say.number(line.tangent_c)}"
    return say("chart.norm", beta=say.exact(line.beta))


def drivers(figure: Figure) -> Spec | None:
    """Returns the chart of flood probability against mean toll, with lines of equal C."""
    say, lines = figure.say, figure.found.view("equal_c_lines")
    if lines.empty:
        return None
    rows = judged(figure).query("expected_fatalities > 0")
    spans = decades(rows["mean_fatalities"], 7), decades(rows["flood_probability"], 7)
    x = log_axis(alt.X, "mean_fatalities", say("column.mean_fatalities"), spans[0])
    y = log_axis(alt.Y, "flood_probability", say("axis.probability"), spans[1])

    lines = lines.assign(text=[_name_of_a_line(say, line) for line in lines.itertuples()])
    drawn = figure.layer(_in_or_next_to_view(lines, spans)).encode(x, y, detail=alt.Detail("text:N"))
    # A line is named at its last point in view, unless that is its only one.
    past_the_first = _inside(lines, spans).groupby("text").nth(slice(1, None))
    ends = figure.layer(past_the_first.groupby("text").tail(1)).encode(x, y, text=alt.Text("text:N"))
    columns = ["ring_id", "position", "beta", "mean_fatalities", "flood_probability", "verdict", "tip"]
    rings = figure.layer(_inside(rows, spans)[columns]).transform_filter(AT_BETA).encode(x, y)
    corner: dict[str, Any] = {"fontStyle": "italic", "color": SOFT}
    layers = [
        drawn.transform_filter("datum.beta === null").mark_line(color=GREY, strokeWidth=0.8, clip=True),
        drawn.transform_filter(AT_BETA).mark_line(color=INK, strokeDash=[6, 4], strokeWidth=1.2, clip=True),
        ends.transform_filter("datum.beta === null").mark_text(
            align="right", dx=-4, dy=2, color=SOFT, fontSize=11
        ),
        figure.layer([{}]).mark_text(text=say("chart.by_dikes"), x=6, y=10, align="left", **corner),
        figure.layer([{}]).mark_text(
            text=say("chart.by_consequences"), x="width", y="height", dy=-48, align="right", **corner
        ),
        rings.transform_filter(CHOSEN).mark_circle(size=420, color="#ffd84d", opacity=1),
        rings.mark_point(filled=True, size=60, opacity=0.9, cursor="pointer").encode(
            *symbols("verdict", verdict_styles(figure)), tooltip=alt.Tooltip("tip:N")
        ),
        rings.transform_filter(f"datum.position <= {_NUMBERED} || {CHOSEN}")
        .mark_text(dy=alt.ExprRef("datum.position % 2 ? -10 : 12"), dx=3, fontSize=11, color=INK, limit=70)
        .encode(text=alt.Text("ring_id:N")),
    ]
    return figure.spec(layers, 370)
