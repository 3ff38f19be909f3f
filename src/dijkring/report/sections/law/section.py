"""Declares the section on the law, which is shown if there are breach rows or assessed probabilities."""

import pandas as pd

from dijkring.report.latest_run import LatestRun
from dijkring.report.page_table import (
    Field,
    PageTable,
    as_text,
    loss_fields,
    page_table,
    probability_field,
    with_loss_texts,
    with_probability_text,
)
from dijkring.report.section import Section
from dijkring.report.sections.law.sentences import local_risk, status_of
from dijkring.report.words import Words

# The workbook has them all.
_LOCATIONS_SHOWN = 100


def _with_data(found: LatestRun) -> pd.DataFrame:
    listed = found.view("trajectories")
    is_assessed = listed["probability_source"] == "delivered"
    return listed[(listed["breach_count"] > 0) | is_assessed | listed["local_individual_risk"].notna()]


def _has_content(found: LatestRun) -> bool:
    return any(map(len, [_with_data(found), found.view("location_risk"), found.view("uncounted_breaches")]))


def _trajectories(found: LatestRun, say: Words) -> PageTable | None:
    rows = _with_data(found).sort_values(
        ["rank", "expected_fatalities"], ascending=[True, False], kind="stable"
    )
    return page_table(
        say,
        with_loss_texts(
            say, with_probability_text(say, rows), rows["probability_is_lower_bound"].fillna(False)
        ).assign(status=[say(f"trajectory.{status}") for status in status_of(rows)]),
        Field("rank", say.whole),
        Field("trajectory_id", str, "text"),
        probability_field(),
        Field("lower_limit", say.probability, "minor"),
        Field("signal_value", say.probability, "minor"),
        Field("status", str, "text", "against_the_law"),
        Field("ring_share", say.percent, "minor"),
        Field("national_share", lambda share: say.percent(round(share, 3)), "minor"),
        Field("total_risk_gain", say.two_digits),
        *loss_fields(rows),
    )


def _locations(found: LatestRun, say: Words) -> PageTable | None:
    rows = found.view("location_risk").sort_values("rank", kind="stable")
    return page_table(
        say,
        with_loss_texts(say, rows.head(_LOCATIONS_SHOWN)),
        Field("rank", say.whole),
        Field("location", str, "text", "breach_location"),
        Field("trajectory_id", as_text, "text"),
        Field("total_risk_share", say.percent),
        Field("expected_fatalities", say.two_digits, "minor", "yearly_deaths"),
        Field("highest_toll", say.whole, "minor", "deaths_in_its_worst_flood"),
        *loss_fields(rows),
    )


def _local_risks(found: LatestRun, say: Words) -> PageTable | None:
    rows = found.view("trajectories").dropna(subset="local_individual_risk")
    rows = rows.sort_values("local_individual_risk", ascending=False, kind="stable")
    texts = map(say.probability_at_least, rows["local_individual_risk"], rows["probability_is_lower_bound"])
    verdicts = rows["exceeds_local_risk"].astype(object).fillna("open")
    return page_table(
        say,
        with_probability_text(say, rows).assign(text=list(texts), exceeds_local_risk=verdicts),
        Field("trajectory_id", str, "text"),
        probability_field("minor"),
        Field("local_mortality", lambda share: say.percent(share, 3), heading="f_d"),
        Field("local_individual_risk", str, text="text"),
        Field("exceeds_local_risk", say.verdict, "verdict"),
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
    tables={
        "trajectories": _trajectories,
        "situations": _situations,
        "locations": _locations,
        "local_risks": _local_risks,
        "uncounted": _uncounted,
    },
    sentences=[local_risk],
)
