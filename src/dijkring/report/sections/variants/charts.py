"""The paths of the plans through the years, with a panel for each climate."""

from typing import Any, NamedTuple

import altair as alt

from dijkring.report.charts.figure import AT_BETA, DASHES, GREY, INK, SERIES, SOFT, Figure, Spec, legend
from dijkring.report.sections.outlook.charts import year_axis
from dijkring.report.sections.variants.comparison import Comparison, shown_name
from dijkring.report.words import Words

PANEL_WIDTH = 290
_PANEL_HEIGHT = 220
_PANELS_IN_A_ROW = 3
# A limit that is further above the highest path than this would flatten the paths, so it is not drawn.
_ROOM_FOR_A_LIMIT = 2


class Line(NamedTuple):
    name: str
    colour: str
    dash: list[int]


def lines_of(comparison: Comparison, say: Words) -> list[Line]:
    """Returns the look of each plan. The base is a solid dark line, and no two of the first 36 are alike."""
    lines = [Line(shown_name(say, comparison.plans[0]), INK, DASHES[0])]
    for number, plan in enumerate(comparison.plans[1:]):
        dash = DASHES[(number + 1 + number // len(SERIES)) % len(DASHES)]
        lines.append(Line(plan, SERIES[number % len(SERIES)], dash))
    return lines


def drawn_climates(comparison: Comparison) -> list[str]:
    return list(comparison.paths["climate"].unique())


def panel_title(comparison: Comparison, say: Words, climate: str) -> str:
    return say("variant.panel", name=shown_name(say, climate)) if len(comparison.climates) > 1 else ""


def panel(comparison: Comparison, say: Words, climate: str, width: int = PANEL_WIDTH) -> Spec:
    """Returns one climate's panel, without a legend. All panels have the same scales."""
    figure = Figure(comparison.found, say)
    return figure.spec(_layers(figure, comparison, climate, None), _PANEL_HEIGHT, room=width) | {
        "width": width
    }


def all_panels(comparison: Comparison, say: Words) -> Spec:
    """Returns the panels as one chart with a legend, for a file."""
    figure = Figure(comparison.found, say)
    named = legend(
        labelExpr=figure.label_from(line.name for line in lines_of(comparison, say)), symbolType="stroke"
    )
    panels = []
    for climate in drawn_climates(comparison):
        layers = alt.LayerChart(
            layer=_layers(figure, comparison, climate, named), width=PANEL_WIDTH, height=_PANEL_HEIGHT
        )
        panels.append(layers.to_dict(validate=False) | {"title": panel_title(comparison, say, climate)})
    for own in panels:
        del own["$schema"], own["config"]
    shared = figure.spec([], 0)
    of_the_whole = {name: shared[name] for name in ("$schema", "datasets", "params", "config")}
    return of_the_whole | {"concat": panels, "columns": _PANELS_IN_A_ROW}


def _layers(figure: Figure, comparison: Comparison, climate: str, named: alt.Legend | None) -> list[Any]:
    say, paths = figure.say, comparison.paths
    name, title = (
        ("total_risk", "total_risk") if comparison.area is None else ("expected_fatalities", "yearly_deaths")
    )
    first, last = int(paths["year"].min()), int(paths["year"].max())
    x = year_axis("year", first, last)
    y = alt.Y(f"{name}:Q", title=say(f"column.{title}").replace("\u00ad", ""))
    lines = lines_of(comparison, say)
    numbers = list(range(len(lines)))
    colours, dashes = [line.colour for line in lines], [line.dash for line in lines]
    own = paths[paths["climate"] == climate].sort_values(["position", "year"])
    rows = own[["year", name]].assign(series_number=own["policy"].map(comparison.plans.index))
    layers = [
        # It is not seen, and gives each panel the same height of axis.
        figure.layer([{name: paths[name].max()}]).mark_rule(opacity=0).encode(y),
        figure.layer([{"year": comparison.law_year}]).mark_rule(color=GREY).encode(x),
        figure.layer([{"year": comparison.law_year}])
        .mark_text(align="right", baseline="top", dx=-3, y=2, color=SOFT)
        .encode(x, text=alt.Text("year:N")),
        figure.layer(rows)
        .mark_line(strokeWidth=2)
        .encode(
            x,
            y,
            alt.Color("series_number:N", scale=alt.Scale(domain=numbers, range=colours), legend=named),
            alt.StrokeDash("series_number:N", scale=alt.Scale(domain=numbers, range=dashes), legend=named),
        ),
    ]
    limits = [
        {
            "beta": row.beta,
            "year": last,
            name: row.limit_total_risk,
            "text": say("outlook.limit", beta=say.exact(row.beta)),
        }
        for row in figure.found.view("national_norms", correlation=0).itertuples()
        if comparison.area is None and row.limit_total_risk <= _ROOM_FOR_A_LIMIT * paths[name].max()
    ]
    if limits:
        limit = figure.layer(limits).transform_filter(AT_BETA)
        layers += [
            limit.mark_rule(color=GREY, strokeDash=[6, 4], strokeWidth=1.2).encode(y),
            limit.mark_text(align="right", baseline="top", dy=4, color=INK).encode(
                x, y, text=alt.Text("text:N")
            ),
        ]
    return layers
