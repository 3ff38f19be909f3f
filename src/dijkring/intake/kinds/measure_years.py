"""Reads when a measure is carried out, as in a planning of 2027-2031, and refuses years that cannot be."""

import re

import pandas as pd

from dijkring.findings import Choice
from dijkring.intake.cells import numbers
from dijkring.intake.checker import Checker
from dijkring.intake.findings import skip_row
from dijkring.intake.profiles.profile import SPAN_OF_YEARS
from dijkring.intake.vocabulary import patterns
from dijkring.intake.words.headers import plain_text
from dijkring.messages import Message


def with_planning_split(checker: Checker, values: pd.DataFrame) -> pd.DataFrame:
    """Returns the values with a planning such as 2027-2031 split into a start year and a ready year.

    A column of its own for either year goes before the planning.
    """
    if "start_to_ready" not in values:
        return values
    years = pd.DataFrame(float("nan"), values.index, ["start_year", "ready_year"])
    for row, text in values["start_to_ready"].dropna().items():
        if span := SPAN_OF_YEARS.fullmatch(text):
            years.loc[row] = float(span[1]), float(span[2])
        elif re.fullmatch(r"2[01]\d\d", text):
            years.loc[row] = float(text), float(text)
        elif numbers.read(text).form != "missing":
            choices = (
                Choice(Message("kinds.without_years"), checker.ignoring("start_to_ready")),
                skip_row(row),
            )
            checker.refuse(row, "start_to_ready", Message("kinds.expected_years"), *choices)
    checker.note(Message("kinds.planning"))
    for name in years:
        values = values.assign(**{name: values.get(name, years[name]).fillna(years[name])})
    return values


def with_spending_added_up(checker: Checker, values: pd.DataFrame) -> pd.DataFrame:
    """Returns the values with what is spent in each year of the work added up to a price, in M€.

    A cost per year is upkeep for ever, or what a project spends while it is built. If that is open, it asks.
    """
    spending = "cost_per_year_of_work_meur"
    if spending not in values and "yearly_cost_meur" not in checker.columns:
        return values
    years = values.reindex(columns=["start_year", "ready_year", "duration_years", "cost_meur"])
    duration = (years["ready_year"] - years["start_year"]).clip(lower=1).fillna(years["duration_years"])
    if spending in values:
        checker.refuse_where(
            values[spending].notna() & duration.isna(), spending, Message("kinds.needs_years")
        )
        checker.note(Message("kinds.spending_added"))
        return values.assign(cost_meur=years["cost_meur"].fillna(values[spending] * duration))
    header = checker.columns["yearly_cost_meur"]
    is_said = (
        header.is_settled
        or header.text == header.meaning
        or patterns("ideas", "measures")["upkeep"].search(plain_text(header.text))
    )
    if (
        not is_said
        and (values["yearly_cost_meur"].notna() & duration.notna() & years["cost_meur"].isna()).any()
    ):
        checker.ask(
            "yearly_cost_meur",
            Message("kinds.while_built"),
            Choice(Message("kinds.each_year_of_work"), checker.means("yearly_cost_meur", spending)),
            Choice(Message("kinds.for_ever"), checker.means("yearly_cost_meur", "yearly_cost_meur")),
        )
    return values


def check(checker: Checker, table: pd.DataFrame) -> None:
    start, ready, duration = table["start_year"], table["ready_year"], table["duration_years"]
    column = "ready_year" if checker.header_of("ready_year") else "start_to_ready"
    checker.refuse_where(ready < start, column, Message("kinds.ready_before_start"))
    # A planning often counts both its first and its last year.
    is_off = ~(duration - (ready - start)).isin([0, 1]) & (duration - (ready - start)).notna()
    checker.warn_where(is_off, Message("kinds.other_duration"))
    is_past = table["design_year"] < ready.fillna(start)
    checker.warn_where(is_past, Message("projections.design_year_is_past"))
    by_measure = table[["ready_year", "duration_years"]].groupby(table["measure"].to_numpy())
    has_no_end = (by_measure.transform("count") == 0).all(axis="columns")
    checker.warn_where(start.notna() & has_no_end, Message("kinds.no_project"))
