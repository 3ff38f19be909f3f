"""The FN chart on a card: the chosen ring as it is, and as the sliders leave it."""

from typing import Any

import altair as alt
import pandas as pd

from dijkring.report.charts.figure import BLUE, CHOSEN, GREY, Figure, Frame, Spec, decades
from dijkring.report.charts.fn_curves import bottom_under, fn_axes, ring_norm, whole_ring_curves
from dijkring.report.latest_run import LatestRun

# The page sets these signals to the frame of the chosen ring.
_FRAME: Frame = (0, "rightmost"), ("lowest", "highest")
_AT_FIRST = {"rightmost": 3, "lowest": -6, "highest": 0, "deciding_n": 0, "deciding_c": 0}
_WIDEST = (0, 9), (-30, 0)
# A ring with a tiny toll is decided far out in its tail. Under this, and under the line, that is only marked.
_FAINT = 1e-12
# Far under any frame. A logarithmic axis cannot show 0.
_NEVER = 1e-40


def frames(found: LatestRun) -> list[tuple[str, dict[str, float]]]:
    """Returns for each ring the signals that set its chart's axes and mark its deciding point.

    The axes hold the norm line and the deciding point, wherever the sliders stand.
    """
    columns = ["ring_id", "flood_probability", "tangent_n", "tangent_c"]
    now = found.ranked().fillna({"tangent_n": 0}).set_index("ring_id", drop=False)
    points = pd.concat([now[columns], found.view("whatif_grid")[columns]], ignore_index=True)
    points["exceedance"] = points["tangent_c"] / points["tangent_n"] ** 2
    lowest_limit, highest_limit = found.ranking["limit_c"].min(), found.ranking["limit_c"].max()
    is_drawn = (points["exceedance"] >= _FAINT) | (points["tangent_c"] > lowest_limit)
    points["exceedance"] = points["exceedance"].where(is_drawn)
    signals = []
    for ring_id, own in points.groupby("ring_id"):
        rightmost = max(decades([3 * own["tangent_n"].max()])[1], 3)
        line_at_the_right = highest_limit / 100.0**rightmost
        highest = min(decades([own["flood_probability"].max(), 10 * line_at_the_right])[1], 0)
        frame = {
            "rightmost": rightmost,
            "highest": highest,
            "lowest": max(bottom_under(own, highest - 4), _WIDEST[1][0]),
            "deciding_n": now["tangent_n"][ring_id],
            "deciding_c": now["tangent_c"][ring_id],
        }
        signals.append((str(ring_id), frame))
    return signals


def _axes(figure: Figure, x: str = "n", y: str = "exceedance") -> tuple[alt.X, alt.Y]:
    across, up = fn_axes(figure, _WIDEST, x, y)
    across["scale"].domain = alt.ExprRef("[1, pow(10, rightmost)]")
    up["scale"].domain = alt.ExprRef("[pow(10, lowest), pow(10, highest)]")
    return across, up


def _reshaped_curves(found: LatestRun) -> list[dict[str, Any]]:
    """Returns a row for each corner of a ring of breach rows, with its height at each slider step."""
    heights = found.view("whatif_fn").pivot(
        index=["ring_id", "n"], columns="probability_factor", values="exceedance"
    )
    return [
        {"ring_id": ring_id, "n": n, "heights": [float(f"{height:.3g}") for height in own]}
        for (ring_id, n), own in zip(heights.index, heights.to_numpy(), strict=True)
    ]


def moved_curve(figure: Figure) -> Spec | None:
    if not figure.found.has_rings:
        return None
    curves = whole_ring_curves(figure.found).drop(columns="position")
    curves["exceedance"] = curves["exceedance"].clip(lower=_NEVER)
    own = figure.layer(curves).transform_filter(CHOSEN).encode(*_axes(figure), order=alt.Order("order:Q"))
    # Under new names, since Vega would apply each move on top of the last.
    axes = _axes(figure, "moved_n", "moved_up")
    moved = own.transform_filter("version < 0").transform_calculate(
        moved_n="datum.n * on_toll", moved_up="datum.exceedance * on_probability"
    )
    layers = [
        own.mark_line(color=GREY, strokeWidth=1, clip=True),
        moved.encode(*axes).mark_line(color=BLUE, clip=True),
    ]
    if corners := _reshaped_curves(figure.found):
        # Each curve begins left of the chart and ends below it.
        first = {corner["ring_id"]: corner | {"n": 1e-3} for corner in reversed(corners)}
        last: dict[str, Any] = {
            corner["ring_id"]: dict(corner, n=corner["n"] * 1.001, heights=[]) for corner in corners
        }
        reshaped = (
            figure.layer([*first.values(), *corners, *last.values()])
            .transform_filter(f"{CHOSEN} && version >= 0")
            .transform_calculate(moved_n="datum.n * on_toll", moved_up=f"datum.heights[version] || {_NEVER}")
        )
        layers.append(reshaped.encode(*axes).mark_line(color=BLUE, clip=True, interpolate="step-before"))
    deciding = (
        figure.layer([{}])
        .transform_filter("deciding_c > 0")
        .transform_calculate(n="deciding_n", height="deciding_c / pow(deciding_n, 2)")
        .transform_calculate(
            exceedance="max(datum.height, pow(10, lowest))",
            shape="datum.height < pow(10, lowest) ? 'triangle-down' : 'circle'",
        )
        .mark_point(filled=True, size=45, color=BLUE, opacity=1)
        .encode(*_axes(figure), alt.Shape("shape:N", scale=None))
    )
    layers += [*ring_norm(figure, *_axes(figure), _FRAME), deciding]
    return figure.spec(layers, 180, on_probability=1, on_toll=1, version=-1, **_AT_FIRST)
