"""Charts of the national FN curve, and of the inputs that make it uncertain."""

import altair as alt

from dijkring.report.charts.figure import BLUE, CHOSEN, INK, PALE, Figure, Spec, decades
from dijkring.report.charts.fn_curves import (
    bottom_under,
    deciding_points,
    fn_axes,
    named_curves,
    national_norm_lines,
    until_it_leaves,
)
from dijkring.report.charts.ring_rows import row_axis


def national_curve(figure: Figure, headline: bool = False) -> Spec:
    """Returns the chart of the national FN curve at each correlation.

    As the `headline`, it has only the curve for independent rings.
    """
    found, say = figure.found, figure.say
    curves = found.view("national_fn").sort_values(["correlation", "n"])
    if headline:
        curves = curves[curves["correlation"] == 0]
    band = found.view("national_fn_band")
    top = min(decades([*curves["exceedance"], *band["exceedance_p95"]])[1] + 1, 0)
    bottom = bottom_under(deciding_points(figure, curves, "correlation"), top - (7 if headline else 8))
    curves = until_it_leaves(curves, "correlation", bottom)
    spans = (0, max(decades(curves["n"])[1], 3)), (bottom, top)
    x, y = fn_axes(figure, spans)

    floor = 10.0 ** (bottom - 6)  # A logarithmic axis cannot show 0.
    band = band.assign(
        exceedance=band["exceedance_p05"].clip(lower=floor), upper=band["exceedance_p95"].clip(lower=floor)
    )
    spread = figure.layer(band[["n", "exceedance", "upper"]]).mark_area(color=PALE, opacity=0.8, clip=True)
    if headline:
        lines = figure.layer(curves[["n", "exceedance"]]).mark_line(color=BLUE, strokeWidth=2.5).encode(x, y)
    else:
        names = {
            rho: say("chart.correlated" if rho else "chart.independent", rho=say.exact(rho))
            for rho in curves["correlation"].unique()
        }
        curves = curves.assign(series=curves["correlation"].map(names))
        lines = named_curves(figure, curves, list(names.values()), x, y)
    layers = [
        spread.encode(x, y, y2=alt.Y2("upper:Q")),
        lines,
        *figure.norm_line(x, y, spans, national_norm_lines(figure)),
        *figure.own_lines(x, y, spans, "nation"),
    ]
    return figure.spec(layers, 275 if headline else 330)


def sensitivity(figure: Figure) -> Spec | None:
    found, say = figure.found, figure.say
    rows = found.view("sobol_indices").nlargest(8, "total_order")
    if not rows["total_order"].any():
        return None
    names = [say(f"chart.of_{row.input}", ring=found.label(row.ring_id)) for row in rows.itertuples()]
    rows = rows.assign(position=range(1, len(rows) + 1), share=rows["total_order"].map(say.chance))
    x = alt.X(
        "total_order:Q",
        title=say("axis.sobol"),
        scale=alt.Scale(domain=[0, 1.2 * float(rows["total_order"].max())]),
        axis=alt.Axis(format="%", tickCount=4),
    )
    base = figure.layer(rows).encode(x, row_axis(figure, names))
    bars = base.mark_bar(cursor="pointer").encode(
        color=alt.condition(CHOSEN, alt.value(INK), alt.value(BLUE))
    )
    shares = base.mark_text(align="left", dx=4).encode(text=alt.Text("share:N"))
    return figure.spec([bars, shares], 22 * len(rows))
