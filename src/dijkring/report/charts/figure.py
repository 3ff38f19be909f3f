"""What all charts share: colours, axes, and the signals that the page sets."""

import json
import math
from collections.abc import Iterable
from typing import Any

import altair as alt
import numpy as np
import pandas as pd
from numpy.typing import ArrayLike
from scipy.optimize import linear_sum_assignment

from dijkring.report.latest_run import LatestRun
from dijkring.report.words import Words, power_of_ten

# From the palette of Okabe and Ito, which colour-blind readers can tell apart.
BLUE, VERMILION, GREEN, PINK, ORANGE = "#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00"
SERIES = [BLUE, VERMILION, GREEN, PINK, ORANGE, "#56B4E9"]
DASHES = [[1, 0], [7, 2], [2, 2], [8, 2, 2, 2], [12, 4], [4, 4]]
INK, SOFT, GREY, PALE = "#1b2733", "#55626f", "#9aa5b1", "#dce9f2"
_OWN_LINE = "#6A3D9A"

# The page sets the signal `room` to the width that a chart has there.
EXPORT_WIDTH = 760
CHOSEN = "datum.ring_id === ring"
AT_BETA = "datum.beta === beta"
_WHERE_IT_ENTERS = "datum.end === 'enters'"

_CONFIG = {
    "font": "Arial, Liberation Sans, sans-serif",
    "background": "white",
    "padding": 6,
    "view": {"stroke": None},
    "axis": {
        "labelFontSize": 12,
        "titleFontSize": 12,
        "titleFontWeight": "normal",
        "gridColor": "#e8ecf0",
        "labelColor": INK,
        "titleColor": INK,
        "domainColor": GREY,
        "tickColor": GREY,
    },
    "legend": {"labelFontSize": 12, "labelColor": INK},
    "text": {"fontSize": 12},
}

# The powers of ten at which a logarithmic axis begins and ends.
Span = tuple[int, int]
# The same for both axes of an FN chart. In a chart that follows the chosen ring, they are names of signals.
Frame = tuple[tuple[int | str, int | str], tuple[int | str, int | str]]
# A chart in Vega-Lite.
Spec = dict[str, Any]


def decades(values: Iterable[float], most: int = 12) -> Span:
    """Returns the exponents of ten that enclose the positive values, keeping the highest `most` decades."""
    logs = [math.log10(value) for value in values if 0 < value < math.inf] or [0.0]
    high = math.floor(max(logs) + 0.05) + 1
    return max(math.floor(min(logs) - 0.05), high - most), high


def log_axis(channel: Any, field: str, title: str | None, span: Span, clamp: bool = False) -> Any:
    powers = range(span[0], span[1] + 1)
    labels = json.dumps([power_of_ten(power) for power in powers], ensure_ascii=False)
    return channel(
        f"{field}:Q",
        title=title,
        scale=alt.Scale(type="log", domain=[10.0 ** span[0], 10.0 ** span[1]], nice=False, clamp=clamp),
        axis=alt.Axis(
            values=[10.0**power for power in powers],
            labelFont="DejaVu Sans, Segoe UI, sans-serif",  # Arial lacks most superscripts.
            labelSeparation=3,
            labelFlush=False,
            labelExpr=f"{labels}[round(log(datum.value) / LN10) - ({span[0]})]",
        ),
    )


def legend(most_columns: int = 4, **more: Any) -> alt.Legend:
    columns = alt.ExprRef(f"room < 480 ? 2 : {most_columns}")
    return alt.Legend(
        title=None, orient="top", columns=columns, labelLimit=alt.ExprRef("room < 480 ? 140 : 170"), **more
    )


def line_styles(styles: dict[str, tuple[str, list[int]]]) -> list[Any]:
    """Returns encodings that give each value of the field `series` a colour and a dash.

    The values must be the report's own words, not users' text.
    """
    names = list(styles)
    colours = [colour for colour, _ in styles.values()]
    dashes = [dash for _, dash in styles.values()]
    return [
        alt.Color("series:N", scale=alt.Scale(domain=names, range=colours), legend=legend()),
        alt.StrokeDash("series:N", scale=alt.Scale(domain=names, range=dashes), legend=legend()),
    ]


def without_crossings(points: ArrayLike, positions: ArrayLike) -> np.ndarray:
    """Returns for each point one of the `positions` for its label, such that the lines to them never cross.

    It picks the lines of the least total length, which cannot cross.
    """
    offsets = np.reshape(points, (-1, 1, 2)) - np.reshape(positions, (1, -1, 2))
    return np.reshape(positions, (-1, 2))[linear_sum_assignment(np.linalg.norm(offsets, axis=2))[1]]


class Figure:
    """One chart in the making.

    Users' text is only ever data that is shown or compared. Scales, groups and expressions get a number for
    it, since Vega takes a word such as `constructor` for one of its own.

    Channels are written as `alt.Text("name:N")`: for a bare string Altair searches all of its classes.
    """

    def __init__(self, found: LatestRun, say: Words) -> None:
        self.found, self.say = found, say
        self._datasets: dict[str, Any] = {}
        self._names: dict[str, list[str]] = {}

    def label_from(self, names: Iterable[str]) -> str:
        """Returns an expression for an axis or a legend that gives the name for each number from 0."""
        signal = f"names{len(self._names)}"
        self._names[signal] = list(names)
        return f"{signal}[datum.value]"

    def series(self, names: list[str], colours: list[str] = SERIES, columns: int = 4) -> tuple[Any, Any]:
        """Returns encodings that give each name a colour and a dash, by its index in `series_number`."""
        numbers = list(range(len(names)))
        named = legend(columns, labelExpr=self.label_from(names))
        cycles = len(names) // len(colours) + 1
        return (
            alt.Color(
                "series_number:N", scale=alt.Scale(domain=numbers, range=colours * cycles), legend=named
            ),
            alt.StrokeDash(
                "series_number:N", scale=alt.Scale(domain=numbers, range=DASHES * cycles), legend=named
            ),
        )

    def layer(self, rows: pd.DataFrame | list[dict[str, Any]]) -> alt.Chart:
        """Returns a chart layer with these rows as its data.

        Figures are rounded to five digits, to keep the page small. β is not rounded, since it is compared.
        """
        frame = pd.DataFrame(rows)
        short = {
            name: [float(f"{value:.5g}") if math.isfinite(value) else None for value in frame[name]]
            for name in frame.select_dtypes("float").columns.drop("beta", errors="ignore")
        }
        records = frame.assign(**short).astype(object)
        name = f"data{len(self._datasets)}"
        self._datasets[name] = records.where(records.notna(), None).to_dict("records")
        return alt.Chart(alt.NamedData(name=name))

    def _stretches(self, lines: pd.DataFrame | list[dict[str, Any]], spans: Frame) -> alt.Chart:
        """Returns a layer with the points where each line C/n^α enters and leaves the chart.

        A line runs only between its `n_from` and `n_to`.
        """
        (_, right), (bottom, top) = spans

        def toll_at(edge: int | str) -> str:
            return f"min(pow(datum.c / pow(10, {edge}), 1 / datum.alpha), pow(10, {right}))"

        return (
            self.layer(lines)
            .transform_calculate(
                enters=f"max(datum.n_from, {toll_at(top)})",
                leaves=f"min(datum.n_to || MAX_VALUE, {toll_at(bottom)})",
            )
            .transform_filter("datum.enters < datum.leaves")
            .transform_fold(["enters", "leaves"], as_=["end", "n"])
            .transform_calculate(exceedance="datum.c / pow(datum.n, datum.alpha)")
        )

    def norm_line(
        self, x: alt.X, y: alt.Y, spans: Frame, lines: list[dict[str, Any]], chosen: bool = True
    ) -> list[alt.Chart]:
        """Returns layers with the lines C/n² from n_min on, each labelled where it enters the chart."""
        start = {"alpha": 2, "n_from": self.found.settings["n_min"]}
        base = self._stretches([start | line for line in lines], spans).encode(x, y)
        base = base.transform_filter(AT_BETA) if chosen else base
        return [
            base.mark_line(color=INK, strokeDash=[6, 4], strokeWidth=1.2).encode(detail=alt.Detail("text:N")),
            base.transform_filter(_WHERE_IT_ENTERS)
            .mark_text(align="left", baseline="bottom", dy=-1, color=INK)
            .encode(text=alt.Text("text:N")),
        ]

    def own_lines(self, x: alt.X, y: alt.Y, spans: Frame, of: str) -> list[alt.Chart]:
        """Returns layers with the user's own norm lines from the settings, for the `nation` or `rings`.

        A line is thick where the curve of the nation, or of the chosen ring, is above it.
        """
        settings = self.found.settings
        ranges = self.found.view("norm_line_ranges").dropna(subset="n_from")
        lines = [
            {
                "text": line["name"],
                "c": line["c"],
                "alpha": line["alpha"],
                "n_from": line["n_min"] or settings["n_min"],
            }
            for line in settings.get("norm_lines", [])
            if line["applies_to"] in ("both", of)
        ]
        if not lines:
            return []
        ranges = ranges[ranges["ring_id"].isna() == (of == "nation")].reset_index(names="stretch")
        over = self._stretches(ranges, spans).encode(x, y)
        if of == "rings":
            over = over.transform_filter(CHOSEN)
        numbered = [line | {"line": number} for number, line in enumerate(lines)]
        base = self._stretches(numbered, spans).encode(x, y)
        return [
            over.mark_line(color=_OWN_LINE, strokeWidth=5, strokeOpacity=0.45).encode(
                detail=alt.Detail("stretch:N")
            ),
            base.mark_line(color=_OWN_LINE, strokeDash=[2, 2], strokeWidth=1.5).encode(
                detail=alt.Detail("line:N")
            ),
            base.transform_filter(_WHERE_IT_ENTERS)
            .mark_text(
                align="left", baseline="bottom", dx=3, dy=-1, color=_OWN_LINE, fontWeight="bold", limit=110
            )
            .encode(text=alt.Text("text:N")),
        ]

    def spec(self, layers: list[Any], height: Any, **signals: Any) -> Spec:
        signals = {"ring": "", "beta": self.found.betas[0], "room": EXPORT_WIDTH} | self._names | signals
        chart = alt.LayerChart(layer=layers, width=EXPORT_WIDTH, height=height)
        marks = {
            "decimal": self.say.number(0.5)[1],
            "thousands": self.say.number(1000)[1],
            "grouping": [3],
            "currency": ["", ""],
        }
        config = _CONFIG | {"locale": {"number": marks}}
        parameters = [{"name": name, "value": value} for name, value in signals.items()]
        fit = {"type": "fit-x", "contains": "padding"}
        added = {"datasets": self._datasets, "params": parameters, "autosize": fit, "config": config}
        return chart.to_dict(validate=False) | added
