"""When a measure is carried out: a planning such as 2027-2031, and years that cannot be."""

import re

import pandas as pd

from dijkring.findings import Choice
from dijkring.intake.cells import numbers
from dijkring.intake.checker import Checker
from dijkring.intake.findings import skip_row
from dijkring.intake.profiles.profile import SPAN_OF_YEARS


def with_planning_split(checker: Checker, values: pd.DataFrame) -> pd.DataFrame:
    """A column of its own for the start or the ready year goes before the planning."""
    if "start_to_ready" not in values:
        return values
    years = pd.DataFrame(float("nan"), values.index, ["start_year", "ready_year"])
    for row, text in values["start_to_ready"].dropna().items():
        if span := SPAN_OF_YEARS.fullmatch(text):
            years.loc[row] = float(span[1]), float(span[2])
        elif re.fullmatch(r"2[01]\d\d", text):
            years.loc[row] = float(text), float(text)
        elif numbers.read(text).form != "missing":
            choices = Choice("to leave the years out", checker.ignoring("start_to_ready")), skip_row(row)
            checker.refuse(row, "start_to_ready", "expected years such as 2027-2031", *choices)
    checker.note("a planning of 2027-2031 starts in 2027, and counts from 2031")
    for name in years:
        values = values.assign(**{name: values.get(name, years[name]).fillna(years[name])})
    return values


def check(checker: Checker, table: pd.DataFrame) -> None:
    start, ready, duration = table["start_year"], table["ready_year"], table["duration_years"]
    column = "ready_year" if checker.header_of("ready_year") else "start_to_ready"
    checker.refuse_where(ready < start, column, "it would be ready before it starts")
    # A planning often counts both its first and its last year.
    is_off = ~(duration - (ready - start)).isin([0, 1]) & (duration - (ready - start)).notna()
    checker.warn_where(is_off, "the duration is not that from its start to its ready year; the years count")
    by_measure = table[["ready_year", "duration_years"]].groupby(table["measure"].to_numpy())
    has_no_end = (by_measure.transform("count") == 0).all(axis="columns")
    checker.warn_where(
        start.notna() & has_no_end, "a start without a ready year or a duration makes no project"
    )
