"""A table with a column of tolls for each return period."""

import pandas as pd

from dijkring.findings import Choice
from dijkring.intake.checker import Checker
from dijkring.intake.rules import rules_of
from dijkring.intake.words.headers import Header
from dijkring.schemas.table import typed


def _tolls(checker: Checker) -> dict[str, Header]:
    return {name: header for name, header in checker.columns.items() if "@" in name}


def check(checker: Checker, values: pd.DataFrame) -> None:
    kind = checker.kind
    tolls = _tolls(checker)
    assert kind.wide
    if not kind.columns[kind.subject].optional and not kind.keys_repeat:
        checker.refuse_where(values[kind.subject].isna(), kind.subject, "expected the ring on every row")
    checker.refuse_where(
        values[list(tolls)].isna().all(axis=1), kind.subject, "has no toll at any return period"
    )
    for name in sorted(set(checker.columns) - {*kind.wide.beside, *tolls}):
        choice = Choice("to leave it out", checker.ignoring(name))
        checker.ask(name, "this has no place in a table of tolls by return period", choice)
    periods = [header.return_period for header in tolls.values()]
    for name, header in tolls.items():
        if periods.count(header.return_period) > 1:
            choice = Choice("to leave this one out", checker.ignoring(name))
            checker.ask(name, "another column has this return period too", choice)
        checker.warn_where(
            values[name].isna(), f"no toll in column '{header.text}', so that return period is left out"
        )


def a_row_for_each_load(checker: Checker, values: pd.DataFrame) -> pd.DataFrame:
    """Rows keep their number in the file, so several share one."""
    kind = checker.kind
    tolls = _tolls(checker)
    assert kind.wide
    toll, load = kind.wide.toll, kind.wide.load
    # Whatever is derived holds for the whole row, so any toll and load can stand in for its own.
    stand_ins = {toll: values[list(tolls)].max(axis=1), load: 1.0}
    rows = rules_of(kind.name).derive(checker, values.drop(columns=list(tolls)).assign(**stand_ins))
    parts = []
    for name, header in tolls.items():
        period = header.return_period
        its_load = period if load == "return_period" else 1 / period
        own = rows.assign(**{toll: values[name], load: its_load})
        parts.append(own.dropna(subset=toll))
    joined = pd.concat(parts).sort_index(kind="stable")
    return typed(kind.table, joined[[name for name in joined if name in kind.columns]])
