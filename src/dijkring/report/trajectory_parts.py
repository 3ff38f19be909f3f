"""The report's map and tables of trajectories."""

import json
from typing import Any

import altair as alt
import pandas as pd

from dijkring import data, trajectory_register
from dijkring.report.figure import BLUE, CHOSEN, GREY, INK, ORANGE, VERMILION, Figure, legend
from dijkring.report.latest_run import LatestRun
from dijkring.report.page_tables import Field, PageTable, as_text, page_table
from dijkring.report.words import NOTHING, Words

# Colour and width, so that colour never speaks alone.
_STATUS = {
    "over_limit": (VERMILION, 3.2),
    "over_signal": (ORANGE, 2.2),
    "within": (BLUE, 1.5),
    "norm_only": (GREY, 1.0),
}


def status_of(trajectories: pd.DataFrame) -> pd.Series:
    status = pd.Series("within", trajectories.index)
    status[trajectories["exceeds_signal_value"].eq(True).fillna(False)] = "over_signal"
    status[trajectories["exceeds_lower_limit"].eq(True).fillna(False)] = "over_limit"
    return status.mask(trajectories["exceeds_lower_limit"].isna(), "norm_only")


def trajectory_map(figure: Figure) -> dict[str, Any]:
    found, say = figure.found, figure.say
    rows = found.view("trajectories").dropna(subset=["ring_id", "flood_probability"])
    shapes = {f["properties"]["trajectory_id"]: f["geometry"] for f in trajectory_register.features()}
    lines = [
        {
            "type": "Feature",
            "geometry": shapes[row.trajectory_id],
            "ring_id": row.ring_id,
            "status": say(f"trajectory.{status}"),
            "tip": f"{row.trajectory_id}, {found.label(row.ring_id)}: {_probability(say, row)}; "
            + say("trajectory.limit", limit=say.probability(row.lower_limit)),
        }
        for row, status in zip(rows.itertuples(), status_of(rows), strict=True)
    ]
    names, (colours, widths) = (
        [say(f"trajectory.{name}") for name in _STATUS],
        zip(*_STATUS.values(), strict=True),
    )
    drawn, key = figure.layer(lines), legend().copy()
    key.symbolType = "stroke"
    outline = figure.layer([json.loads(data.OUTLINE.read_text(encoding="utf-8"))])
    layers = [
        outline.mark_geoshape(fill="#f1f4f6", stroke=None),
        drawn.transform_filter(CHOSEN).mark_geoshape(filled=False, stroke=INK, strokeWidth=6),
        drawn.mark_geoshape(filled=False, cursor="pointer", strokeCap="round").encode(
            alt.Stroke("status:O", scale=alt.Scale(domain=names, range=list(colours)), legend=key),
            alt.StrokeWidth("status:O", scale=alt.Scale(domain=names, range=list(widths)), legend=key),
            tooltip="tip:N",
        ),
    ]
    return figure.spec(layers, 640) | {"projection": {"type": "mercator"}}


def _probability(say: Words, row: Any) -> str:
    """Marked if it is only a norm."""
    text = say.probability(row.flood_probability)
    return say("trajectory.norm", probability=text) if row.probability_source == "norm" else text


def of_ring(found: LatestRun, say: Words) -> dict[str, list[tuple[str, ...]]]:
    """For the cards: each trajectory with its lower limit, signal value, probability and breach rows."""
    rings: dict[str, list[tuple[str, ...]]] = {}
    listed = found.view("trajectories").set_index("trajectory_id").loc[trajectory_register.register().index]
    for row in listed.dropna(subset="ring_id").itertuples():
        assessed = (
            say.probability(row.flood_probability) if row.probability_source == "delivered" else NOTHING
        )
        norms = say.probability(row.lower_limit), say.probability(row.signal_value)
        rings.setdefault(row.ring_id, []).append((row.Index, *norms, assessed, say.whole(row.breach_count)))
    return rings


def law_answer(found: LatestRun, say: Words, beta: float) -> str:
    """Whether the law, once met, also meets the β-norm."""
    rows = (
        found.view("national_situations")
        .merge(found.view("situation_norms", beta=beta))
        .set_index("situation")
    )
    parts = []
    for situation in ("lower_limit", "signal_value"):
        row = rows.loc[situation]
        outcome = (
            "fails"
            if row.exceeds_fn or row.exceeds_total_risk
            else "meets"
            if found.is_whole_country
            else "open"
        )
        parts.append(
            say(
                f"law.{situation}",
                c=say.number(row.tangent_c),
                total=say.number(row.total_risk),
                outcome=say(f"law.{outcome}"),
            )
        )
    first = found.view("trajectories").dropna(subset="rank").nsmallest(3, "rank")
    if len(first):
        parts.append(say("law.first", names=say.series(list(first["trajectory_id"]))))
    return " ".join(parts)


def trajectory_tables(found: LatestRun, say: Words) -> dict[str, PageTable | None]:
    listed = found.view("trajectories")
    listed = listed[(listed["breach_count"] > 0) | (listed["probability_source"] == "delivered")]
    listed = listed.sort_values(["rank", "expected_fatalities"], ascending=[True, False], kind="stable")
    listed = listed.assign(status=status_of(listed).map(lambda status: say(f"trajectory.{status}")))
    situations = found.view("national_situations").merge(found.view("situation_norms"))
    for test in ("exceeds_fn", "exceeds_total_risk") if not found.is_whole_country else ():
        situations[test] = situations[test].astype(object).where(situations[test], "open")
    uncounted = found.view("uncounted_breaches")
    uncounted = uncounted.groupby(["reason", "location", "delivery_id"], as_index=False).agg(
        row_count=("file_row", "size"), highest_toll=("fatalities", "max")
    )

    def two_digits(value: float) -> str:
        return say.number(value, 2)

    return {
        "trajectories": page_table(
            say,
            listed,
            Field("rank", say.whole),
            Field("trajectory_id", str, "text"),
            Field("flood_probability", say.probability),
            Field("lower_limit", say.probability, "minor"),
            Field("signal_value", say.probability, "minor"),
            Field("status", str, "text", "against_the_law"),
            Field("ring_share", say.percent, "minor"),
            Field("national_share", lambda share: say.percent(round(share, 3)), "minor"),
            Field("total_risk_gain", two_digits),
        ),
        "situations": page_table(
            say,
            situations if found.has_breach_trajectories else situations[:0],
            Field("situation", lambda name: say(f"situation.{name}"), "text"),
            Field("expected_fatalities", say.number, "minor", "yearly_deaths"),
            Field("tangent_c", say.number),
            Field("exceeds_fn", say.verdict, "verdict"),
            Field("total_risk", say.number),
            Field("exceeds_total_risk", say.verdict, "verdict"),
            Field("rings_exceeding", say.whole, "minor"),
        ),
        "uncounted": page_table(
            say,
            uncounted.sort_values("highest_toll", ascending=False, kind="stable"),
            Field("location", as_text, "text"),
            Field("reason", lambda reason: say(f"uncounted.{reason.replace(' ', '_')}"), "text"),
            Field("row_count", say.whole),
            Field("highest_toll", say.whole),
            Field("delivery_id", str, "minor"),
        ),
    }
