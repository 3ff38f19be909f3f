"""Charts of the built-in measures on the leading ring and on each ring, and of the frontier."""

import altair as alt
import numpy as np
import pandas as pd

from dijkring.report.charts.figure import AT_BETA, BLUE, INK, VERMILION, Figure, Spec, decades, line_styles
from dijkring.report.charts.fn_curves import (
    bottom_under,
    deciding_points,
    fn_axes,
    named_curves,
    ring_norm,
    until_it_leaves,
    with_drops,
)
from dijkring.report.charts.ring_rows import compared, dots, height_of_rows, norm_rule
from dijkring.report.sections.programme.comparison import BUILT_IN
from dijkring.report.sections.programme.frontiers import at_budget, frontiers_of, has_options, reaching
from dijkring.schemas.kinds.measures import FATALITIES_CUT, PROBABILITY_CUT

# The last of the fall in risk costs most of the money, and would squeeze the rest of the chart.
_FALL_SHOWN = 0.97
_STEPS_DRAWN = 150
_STYLES = {"all": (INK, [1, 0]), "probability": (BLUE, [7, 3]), "consequences": (VERMILION, [2, 2])}


def measure_curves(figure: Figure) -> Spec | None:
    """Returns the leading ring's FN chart: now, with a tenth of its probability, and with half its toll."""
    found, say = figure.found, figure.say
    if not found.ranking["tangent_c"].any():
        return None
    ring = found.ranked().iloc[0]
    effects = found.view("measure_effects", ring_id=ring.ring_id).set_index("measure")["tangent_c"]
    versions = [(say("chart.now"), ring.tangent_c, found.view("ring_fn", ring_id=ring.ring_id))]
    for name, kind in BUILT_IN.items():
        versions.append((say(f"chart.{kind}_cut"), effects[name], found.view("measure_fn", measure=name)))
    names, curves = [], []
    for title, c, points in versions:
        names.append(say("chart.ring_tip", ring=title, c=say.number(c)))
        points = points[points["n"] >= 1].sort_values("n").assign(series=names[-1])
        decides = points["n"].isin(deciding_points(figure, points, "series")["n"])
        is_last_of_its_sliver = ~(np.log10(points["n"]) * 200).round().duplicated(keep="last")
        curves.append(points[is_last_of_its_sliver | decides])
    top = min(decades([ring.flood_probability])[1] + 1, 0)
    drawn = pd.concat(curves)
    bottom = bottom_under(deciding_points(figure, drawn, "series"), top - 6)
    if ring.model != "exponential":
        drawn = with_drops(drawn, drawn, "series")
    drawn = until_it_leaves(drawn, "series", bottom)
    spans = (0, max(decades(drawn["n"])[1], 3)), (bottom, top)
    x, y = fn_axes(figure, spans)
    lines = named_curves(figure, drawn, names, x, y, [INK, BLUE, VERMILION])
    return figure.spec([lines, *ring_norm(figure, x, y, spans)], 250)


def measures(figure: Figure) -> Spec:
    found, say = figure.found, figure.say
    names = {PROBABILITY_CUT: say("chart.probability_cut"), FATALITIES_CUT: say("chart.fatalities_cut")}
    effects = found.with_rank(found.view("measure_effects"))
    rows = pd.concat(
        [found.ranked().assign(series=say("chart.now")), effects.assign(series=effects["measure"].map(names))]
    )
    rows = rows[["ring_id", "position", "series", "tangent_c"]].dropna()
    rows["tip"] = [f"{row.series}: C = {say.number(row.tangent_c)}" for row in rows.itertuples()]
    styles = {
        say("chart.now"): (INK, "circle"),
        names[PROBABILITY_CUT]: (BLUE, "square"),
        names[FATALITIES_CUT]: (VERMILION, "diamond"),
    }
    base, x = compared(figure, rows, "tangent_c", styles, say("axis.c"), list(found.ranking["limit_c"]))
    return figure.spec(
        [*dots(figure, base, x, "series", styles), norm_rule(figure, x)], height_of_rows(figure)
    )


def _steps(frontier: pd.DataFrame, end: float, prices_of_programmes: pd.Series) -> pd.DataFrame:
    """Returns the frontier's points up to the `end` of the axis, in M€.

    Of very many it keeps a selection, which is densest at the cheap budgets and includes the programmes.
    """
    shown = frontier[frontier["cost_meur"] <= end]
    if len(shown) > _STEPS_DRAWN:
        budgets = np.append(end * np.linspace(0, 1, _STEPS_DRAWN) ** 2, prices_of_programmes * (1 + 1e-9))
        shown = at_budget(frontier, np.sort(budgets)).drop_duplicates()
    return pd.concat([shown, shown[-1:].assign(cost_meur=end)])


def _limit_marks(figure: Figure, programmes: pd.DataFrame, y: alt.Y) -> list[alt.Chart]:
    say = figure.say
    rows = [
        {
            "beta": row.beta,
            "total_risk": row.limit_total_risk,
            "text": say("frontier.limit", beta=say.exact(row.beta)),
        }
        for row in programmes.itertuples()
    ]
    limit = figure.layer(rows).transform_filter(AT_BETA).encode(y)
    return [
        limit.mark_rule(color=INK, strokeWidth=0.8),
        limit.mark_text(align="right", x="width", dy=-7, color=INK).encode(text=alt.Text("text:N")),
    ]


def _programme_marks(figure: Figure, met: pd.DataFrame, x: alt.X, y: alt.Y) -> list[alt.Chart]:
    texts = [figure.say("frontier.cheapest", cost=figure.say.money(cost)) for cost in met["cost_meur"]]
    rows = met[["beta", "cost_meur", "total_risk"]].assign(text=texts)
    cheapest = figure.layer(rows).transform_filter(AT_BETA).encode(x, y)
    price = cheapest.mark_text(align="left", dx=5, dy=-9, fontWeight="bold", color=INK)
    return [
        cheapest.mark_point(filled=True, size=110, color=INK, opacity=1),
        cheapest.mark_rule(color=INK, strokeWidth=0.8, y2="height"),
        price.encode(y=alt.value("height"), text=alt.Text("text:N")),
    ]


def frontier(figure: Figure) -> Spec | None:
    found, say = figure.found, figure.say
    if not has_options(found):
        return None
    frontiers, programmes = frontiers_of(found), found.view("programmes")
    met = programmes[programmes["meets"]]
    end = 1.15 * max(reaching(frontiers["all"], _FALL_SHOWN).cost_meur, *met["cost_meur"], 1e-6)
    top = 1.1 * frontiers["all"]["total_risk"].max()
    x = alt.X(
        "cost_meur:Q",
        title=say("axis.budget"),
        scale=alt.Scale(domain=[0, end], nice=False),
        axis=alt.Axis(tickCount=5),
    )
    y = alt.Y("total_risk:Q", title=say("axis.total_risk"), scale=alt.Scale(domain=[0, top], nice=False))
    limit_marks = _limit_marks(figure, programmes[programmes["limit_total_risk"] < top], y)
    programme_marks = _programme_marks(figure, met, x, y)

    lines, styles = [], {}
    for kind, points in frontiers.items():
        if len(points) > 1:
            name = say(f"frontier.{kind}")
            lines.append(_steps(points, end, met["cost_meur"]).assign(series=name))
            styles[name] = _STYLES[kind]
    steps = figure.layer(pd.concat(lines)[["series", "cost_meur", "total_risk"]]).encode(x, y)
    tooltip = [
        alt.Tooltip("series:N", title=say("column.measure")),
        alt.Tooltip("cost_meur:Q", title=say("column.cost_meur"), format=",.0f"),
        alt.Tooltip("total_risk:Q", title=say("column.total_risk"), format=",.4r"),
    ]
    drawn = steps.mark_line(interpolate="step-after", strokeWidth=2).encode(*line_styles(styles))
    to_point_at = steps.mark_circle(size=90, opacity=0).encode(tooltip=tooltip)
    return figure.spec([*limit_marks, drawn, to_point_at, *programme_marks], 320)
