"""What the charts with a row or a mark for each ring share."""

from collections.abc import Iterable
from typing import Any

import altair as alt
import pandas as pd

from dijkring.report.charts.figure import (
    AT_BETA,
    BLUE,
    CHOSEN,
    INK,
    VERMILION,
    Figure,
    decades,
    legend,
    log_axis,
)

ROWS_SHOWN = 20
LEADING_OR_CHOSEN = f"datum.position <= {ROWS_SHOWN} || {CHOSEN}"


def height_of_rows(figure: Figure) -> int:
    return 19 * (min(len(figure.found.ranked()), ROWS_SHOWN) + 1)


def row_axis(figure: Figure, labels: Iterable[str]) -> alt.Y:
    """Returns a y axis with a labelled row for each value of the field `position`, which counts from 1."""
    axis = alt.Axis(
        labelExpr=figure.label_from(["", *labels]),
        labelLimit=alt.ExprRef("room < 500 ? 115 : 260"),
        ticks=False,
        domain=False,
        grid=True,
        labelPadding=8,
    )
    return alt.Y("position:O", title=None, axis=axis)


def symbols(field: str, styles: dict[str, tuple[str, str]]) -> list[Any]:
    """Returns encodings that give each value of `field` a colour and a shape.

    The shape is there so that a reader never has to go by colour alone.
    """
    colours, shapes = zip(*styles.values(), strict=True)
    return [
        alt.Color(f"{field}:N", scale=alt.Scale(domain=list(styles), range=list(colours)), legend=legend()),
        alt.Shape(f"{field}:N", scale=alt.Scale(domain=list(styles), range=list(shapes)), legend=legend()),
    ]


def verdict_styles(figure: Figure) -> dict[str, tuple[str, str]]:
    say = figure.say
    styles = {say("chart.exceeds"): (VERMILION, "triangle-up"), say("chart.meets"): (BLUE, "circle")}
    if (figure.found.ranking["verdict"] == "open").any():
        styles[say("chart.open")] = (INK, "diamond")
    return styles


def judged(figure: Figure) -> pd.DataFrame:
    ranking, say = figure.found.ranking, figure.say
    return ranking.assign(
        verdict=[say(f"chart.{verdict}") for verdict in ranking["verdict"]],
        tip=[
            say("chart.ring_tip", ring=row.label, c=say.number(row.tangent_c)) for row in ranking.itertuples()
        ],
    )


def dots(
    figure: Figure, base: alt.Chart, x: alt.X, field: str, styles: dict[str, tuple[str, str]]
) -> list[alt.Chart]:
    rings = row_axis(figure, figure.found.ranked()["label"])
    return [
        base.transform_filter(CHOSEN).mark_rule(color="#ffe9a8", strokeWidth=17).encode(rings),
        base.mark_point(filled=True, size=75, opacity=1, cursor="pointer").encode(
            x, rings, *symbols(field, styles), tooltip=alt.Tooltip("tip:N")
        ),
    ]


def norm_rule(figure: Figure, x: alt.X) -> alt.Chart:
    limits = figure.found.ranking.drop_duplicates("beta")[["beta", "limit_c"]].rename(
        columns={"limit_c": "tangent_c"}
    )
    return figure.layer(limits).transform_filter(AT_BETA).mark_rule(color=INK, strokeDash=[6, 4]).encode(x)


def compared(
    figure: Figure,
    rows: pd.DataFrame,
    field: str,
    styles: dict[str, tuple[str, str]],
    title: str,
    also: list[float],
) -> tuple[alt.Chart, alt.X]:
    """Returns a layer with a mark for each series of each ring, and an axis that spans those and `also`."""
    span = decades([*rows[field][rows["position"] <= ROWS_SHOWN].dropna(), *also])
    rows = rows[rows["series"].isin(styles)].dropna(subset=field)
    rows = rows.assign(**{field: rows[field].clip(lower=10.0 ** span[0])})
    marks = figure.layer(rows).transform_filter(LEADING_OR_CHOSEN)
    return marks, log_axis(alt.X, field, title, span, clamp=True)
