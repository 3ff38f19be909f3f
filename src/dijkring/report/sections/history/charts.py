"""Charts of the national figures and the leading rings, from run to run."""

from typing import Any

import altair as alt
import pandas as pd

from dijkring.report.charts.figure import BLUE, INK, Figure, Spec
from dijkring.report.sections.history.sentences import causes

_LEADERS, _NUMBERED = 5, 6


def _over_the_runs(figure: Figure, rows: pd.DataFrame, title: str) -> alt.Chart:
    """Returns a layer that plots values against the run number.

    Each row has a `run_id`, a `value` and the name of its `series`.
    """
    found, say, runs = figure.found, figure.say, figure.found.changed_runs
    told = {
        run.run_id: f"{run.finished_at:%Y-%m-%d}. {cause}"
        for run, cause in zip(runs.itertuples(), causes(found, say), strict=True)
    }
    tips = [f"{row.series}: {say.number(row.value)}. {told[row.run_id]}" for row in rows.itertuples()]
    first, last = int(runs["run_id"].min()), int(runs["run_id"].max())
    scale = alt.Scale(domain=[first, last], nice=False, padding=20)
    axis = alt.Axis(format="d", tickCount=min(last - first, 5))
    return figure.layer(rows.assign(tip=tips)).encode(
        alt.X("run_id:Q", title=say("column.run_id"), scale=scale, axis=axis),
        alt.Y("value:Q", title=title, scale=alt.Scale(domain=[0, 1.15 * float(rows["value"].max()) or 1])),
    )


def _steps(base: alt.Chart, *more: Any) -> list[alt.Chart]:
    return [
        base.mark_line(interpolate="step-after", strokeWidth=2, color=BLUE).encode(*more),
        base.mark_circle(size=45, opacity=1, color=BLUE).encode(tooltip=alt.Tooltip("tip:N")),
    ]


def national_history(figure: Figure, column: str, heading: str) -> Spec | None:
    if not figure.found.has_rings:
        return None
    title = figure.say(f"column.{heading}")
    runs = figure.found.changed_runs.dropna(subset=column)
    rows = runs[["run_id", "delivery_numbers"]].assign(value=runs[column], series=title)
    # Only the largest moves are numbered, for room.
    moves = rows["value"].diff().abs()
    rows["delivery_numbers"] = rows["delivery_numbers"][moves[moves != 0].nlargest(_NUMBERED).index]
    base = _over_the_runs(figure, rows, title)
    numbers = base.transform_filter("datum.delivery_numbers").mark_text(
        dx=9, dy=-9, color=INK, fontSize=11, limit=60
    )
    return figure.spec([*_steps(base), numbers.encode(text=alt.Text("delivery_numbers:N"))], 220)


def ring_history(figure: Figure) -> Spec | None:
    found = figure.found
    if not found.has_rings:
        return None
    rows = found.query(
        f"SELECT run_id, ring_id, tangent_c AS value FROM ring_risk_history WHERE run_id IN "
        f"({', '.join(map(str, found.changed_runs['run_id']))}) ORDER BY run_id"
    )
    rows = found.ranked().head(_LEADERS)[["ring_id", "label"]].rename(columns={"label": "series"}).merge(rows)
    names = list(rows["series"].unique())
    rows["series_number"] = rows["series"].map(names.index)
    colours, dashes = figure.series(names, columns=3)
    base = _over_the_runs(figure, rows, figure.say("axis.c")).encode(colours)
    return figure.spec(_steps(base, dashes), 165)
