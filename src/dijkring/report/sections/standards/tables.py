"""Tables of the advice under the three criteria, the heightening plans and the works."""

import pandas as pd

from dijkring.report.latest_run import LatestRun
from dijkring.report.page_table import Field, PageTable, as_text, page_table, ring_field
from dijkring.report.sections.law.advice import limits_in_words, offers, trajectories_by_ring
from dijkring.report.words import NOTHING, Words

# Past the last work that pays, so that the reader sees where that stops.
_UNPROFITABLE_SHOWN = 3


def advised_rings(found: LatestRun, say: Words) -> pd.DataFrame:
    """Returns the rows of `ring_advice` in order of rank, each with the `offer` that the law leaves of it."""
    rows = found.with_rank(found.view("ring_advice")).merge(found.view("ring_risk")[["ring_id", "model"]])
    own = offers(found, say, rows, "advised_probability", "advised_factor")
    return rows.assign(offer=pd.Series(list(own), rows.index, dtype=object))


def advice(found: LatestRun, say: Words) -> PageTable | None:
    def times(ratio: float) -> str:
        return NOTHING if pd.isna(ratio) else f"{say.two_digits(ratio)}×"

    rows = advised_rings(found, say)
    law_governs = rows["offer"].map(lambda offer: offer.law_governs).astype(bool)
    is_contradicted = rows["ring_id"].isin(list(found.likelier_trajectories))
    limits = {ring_id: limits_in_words(say, own) for ring_id, own in trajectories_by_ring(found).items()}
    rows = rows.assign(
        advised=[offer.text for offer in rows["offer"]],
        governing=rows["governing"].mask(law_governs, "law"),
        present_to_advised=rows["present_to_advised"].mask(law_governs | is_contradicted),
        lower_limits=rows["ring_id"].map(limits),
    )
    return page_table(
        say,
        rows,
        ring_field(found),
        Field("individual_probability", say.probability, "minor"),
        Field("societal_probability", say.probability, "minor"),
        Field("economic_probability", say.probability, "minor"),
        Field("advised_probability", str, "offer", text="advised"),
        Field("governing", lambda name: say(f"criterion.{name}"), "text minor"),
        Field("criteria_count", say.whole, "minor"),
        Field("present_to_advised", times),
        Field("lower_limits", as_text, "minor"),
    )


def economics(found: LatestRun, say: Words) -> PageTable | None:
    def year(from_now: float) -> str:
        return say("page.now") if from_now <= 0 else say.whole(from_now)

    first_steps = found.view("investment_plans", plan="optimal", step=1, discount_rate=found.discount_rate)
    rings = found.view("ring_economics", discount_rate=found.discount_rate).drop(columns="step_cm")
    return page_table(
        say,
        rings.merge(first_steps[["ring_id", "year", "step_cm"]], on="ring_id", how="left"),
        ring_field(found),
        Field("middle_probability", say.probability),
        Field("standard_return_period_years", lambda years: say.probability(1 / years), "minor"),
        Field("crossing_year", year, "minor"),
        Field("year", year),
        Field("step_cm", say.whole),
        Field("period_years", say.whole, "minor"),
        Field("total_cost_meur", say.number, "minor"),
        Field("legal_plan_extra_cost_meur", say.two_digits, "minor"),
    )


def economic_notes(found: LatestRun, say: Words) -> PageTable | None:
    rows = found.view("ring_economics", discount_rate=found.discount_rate).dropna(subset="note")
    worded = [say.notes(row.note, row.note_codes) for row in rows.itertuples()]
    return page_table(
        say, rows.assign(worded=worded), ring_field(found), Field("note", str, "text", text="worded")
    )


def works(found: LatestRun, say: Words) -> PageTable | None:
    counts = found.view("work_summary", discount_rate=found.discount_rate)[["ring_id", "profitable_count"]]
    rows = found.view("work_ranking", discount_rate=found.discount_rate).merge(counts, on="ring_id")
    return page_table(
        say,
        rows[rows["rank"] <= rows["profitable_count"] + _UNPROFITABLE_SHOWN],
        ring_field(found),
        Field("work", as_text, "text"),
        Field("description", as_text, "text minor"),
        Field("cost_meur", say.number, "minor"),
        Field("first_year_return", say.percent),
        Field("profitable", lambda yes: say("page.yes" if yes else "page.no")),
        Field("probability_after", say.probability),
    )


def middle_probabilities(found: LatestRun, say: Words) -> PageTable | None:
    rows = found.view("work_middle_probabilities", discount_rate=found.discount_rate)
    return page_table(
        say,
        rows.dropna(subset="middle_probability"),
        ring_field(found),
        Field("method", lambda name: say(f"method.{name}"), "text"),
        Field("middle_probability", say.probability),
    )
