"""What the FN charts share: their axes, their norm lines, and curves cut to fit."""

from typing import Any

import altair as alt
import numpy as np
import pandas as pd

from dijkring.report.charts.figure import SERIES, Figure, Frame, Span, decades, log_axis
from dijkring.report.latest_run import LatestRun

# Of a level stretch only the ends are drawn. A ring with very many scenarios is drawn from the corner that
# decides its C, and the last corner in each sliver of the axis.
_RING_CURVES = """
    WITH corners AS (
        SELECT ring_id, n, exceedance, tangent_n FROM ring_fn JOIN ring_risk USING (ring_id) WHERE n >= 1
        WINDOW along AS (PARTITION BY ring_id ORDER BY n)
        QUALIFY exceedance IS DISTINCT FROM lead(exceedance) OVER along OR row_number() OVER along = 1)
    SELECT ring_id, n, exceedance FROM corners
    QUALIFY count(*) OVER (PARTITION BY ring_id) < 120 + 40000 / (SELECT count(*) FROM rings)
         OR n = tangent_n
         OR n = min(n) OVER (PARTITION BY ring_id)
         OR n = max(n) OVER (PARTITION BY ring_id, floor(log10(n) * 15))
    ORDER BY ring_id, n"""


def deciding_points(figure: Figure, curves: pd.DataFrame, by: str) -> pd.DataFrame:
    """Returns the point of each curve, from n_min on, that lies highest against the lines C/n²."""
    judged = curves[(curves["n"] >= figure.found.settings["n_min"]) & (curves["exceedance"] > 0)]
    against_the_lines = judged["exceedance"] * judged["n"] ** 2
    return judged.iloc[against_the_lines.to_numpy().argsort()].drop_duplicates(by, keep="last")


def bottom_under(points: pd.DataFrame, at_most: int) -> int:
    """Returns the exponent of ten for the bottom of a chart, with room under the lowest of these points."""
    return min(at_most, decades([points["exceedance"].min()])[0] - 1)


def until_it_leaves(curves: pd.DataFrame, by: str, bottom: int) -> pd.DataFrame:
    """Returns each curve up to where it leaves the bottom of the chart.

    Letting the chart clip so many lines instead makes a PNG take seconds.
    """
    floor = 10.0**bottom
    curves = curves.reset_index(drop=True)
    before = curves.groupby(by)[["n", "exceedance"]].shift()
    inside = curves["exceedance"] >= floor
    leaving = ~inside & (before["exceedance"] > floor)
    last_inside, first_outside = before[leaving], curves[leaving]
    # Along the straight line between those two points, on logarithmic axes.
    whole_fall = np.log(last_inside["exceedance"] / first_outside["exceedance"].clip(lower=1e-30))
    part = np.log(last_inside["exceedance"] / floor) / whole_fall
    exit_tolls = last_inside["n"] * (first_outside["n"] / last_inside["n"]) ** part
    return pd.concat([curves[inside], first_outside.assign(n=exit_tolls, exceedance=floor)]).sort_index()


def with_drops(curves: pd.DataFrame, steps: pd.DataFrame, by: str) -> pd.DataFrame:
    """Returns the curves with a point added under each corner, so that a step drops straight down.

    `steps` are those of the curves that have steps.
    """
    drops = steps.assign(exceedance=steps.groupby(by)["exceedance"].shift(-1)).dropna(subset="exceedance")
    return pd.concat([curves, drops]).sort_values([by, "n", "exceedance"], ascending=[True, True, False])


def fn_axes(
    figure: Figure, spans: tuple[Span, Span], x: str = "n", y: str = "exceedance"
) -> tuple[alt.X, alt.Y]:
    say = figure.say
    return log_axis(alt.X, x, say("axis.n"), spans[0]), log_axis(alt.Y, y, say("axis.exceedance"), spans[1])


def whole_ring_curves(found: LatestRun) -> pd.DataFrame:
    curves = found.query(_RING_CURVES).merge(found.ranked()[["ring_id", "position", "model"]], on="ring_id")
    curves = with_drops(curves, curves[curves["model"] != "exponential"], "ring_id")
    return curves[["ring_id", "position", "n", "exceedance"]].assign(order=range(len(curves)))


def _norm_lines(figure: Figure, limits: pd.DataFrame) -> list[dict[str, Any]]:
    say = figure.say
    return [
        {"beta": row.beta, "c": row.limit_c, "text": say("chart.norm", beta=say.exact(row.beta))}
        for row in limits.itertuples()
    ]


def ring_norm(figure: Figure, x: alt.X, y: alt.Y, spans: Frame) -> list[alt.Chart]:
    lines = _norm_lines(figure, figure.found.ranking.drop_duplicates("beta"))
    return [*figure.norm_line(x, y, spans, lines), *figure.own_lines(x, y, spans, "rings")]


def national_norm_lines(figure: Figure) -> list[dict[str, Any]]:
    return _norm_lines(figure, figure.found.view("national_norms", correlation=0))


def named_curves(
    figure: Figure, curves: pd.DataFrame, names: list[str], x: alt.X, y: alt.Y, colours: list[str] = SERIES
) -> alt.Chart:
    numbered = curves[["n", "exceedance"]].assign(series_number=curves["series"].map(names.index))
    return (
        figure.layer(numbered)
        .mark_line(strokeWidth=2, clip=True)
        .encode(x, y, *figure.series(names, colours))
    )
