"""Declares the section on the law, which is shown if there are breach rows or assessed probabilities."""

import pandas as pd

from dijkring.report.latest_run import LatestRun
from dijkring.report.page_table import (
    Field,
    PageTable,
    as_text,
    page_table,
    probability_field,
    with_probability_text,
)
from dijkring.report.section import Section
from dijkring.report.sections.law.sentences import status_of
from dijkring.report.words import Words


def _with_data(found: LatestRun) -> pd.DataFrame:
    listed = found.view("trajectories")
    return listed[(listed["breach_count"] > 0) | (listed["probability_source"] == "delivered")]


def _has_content(found: LatestRun) -> bool:
    return len(_with_data(found)) > 0 or len(found.view("uncounted_breaches")) > 0


def _trajectories(found: LatestRun, say: Words) -> PageTable | None:
    rows = _with_data(found).sort_values(
        ["rank", "expected_fatalities"], ascending=[True, False], kind="stable"
    )
    return page_table(
        say,
        with_probability_text(say, rows).assign(
            status=[say(f"trajectory.{status}") for status in status_of(rows)]
        ),
        Field("rank", say.whole),
        Field("trajectory_id", str, "text"),
        probability_field(),
        Field("lower_limit", say.probability, "minor"),
        Field("signal_value", say.probability, "minor"),
        Field("status", str, "text", "against_the_law"),
        Field("ring_share", say.percent, "minor"),
        Field("national_share", lambda share: say.percent(round(share, 3)), "minor"),
        Field("total_risk_gain", say.two_digits),
    )


def _situations(found: LatestRun, say: Words) -> PageTable | None:
    if not found.has_breach_trajectories:
        return None
    rows = found.view("national_situations").merge(found.view("situation_norms"))
    at_least = "≥ " if (~found.view("ring_risk")["complete"].astype(bool)).any() else ""
    return page_table(
        say,
        rows,
        Field("situation", lambda name: say(f"situation.{name}"), "text"),
        Field("expected_fatalities", say.number, "minor", "yearly_deaths"),
        Field("tangent_c", say.number),
        Field("exceeds_fn", say.national_verdict, "verdict"),
        Field("total_risk", say.number),
        Field("exceeds_total_risk", say.national_verdict, "verdict"),
        Field("rings_exceeding", lambda count: at_least + say.whole(count), "minor"),
    )


def _uncounted(found: LatestRun, say: Words) -> PageTable | None:
    by_location = found.view("uncounted_breaches").groupby(
        ["reason", "location", "delivery_id"], as_index=False
    )
    rows = by_location.agg(row_count=("file_row", "size"), highest_toll=("fatalities", "max"))
    return page_table(
        say,
        rows.sort_values("highest_toll", ascending=False, kind="stable"),
        Field("location", as_text, "text"),
        Field("reason", lambda reason: say(f"uncounted.{reason}"), "text"),
        Field("row_count", say.whole),
        Field("highest_toll", say.whole),
        Field("delivery_id", str, "minor"),
    )


LAW = Section(
    "law",
    has_content=_has_content,
    tables={"trajectories": _trajectories, "situations": _situations, "uncounted": _uncounted},
)
