"""Reads a table with a column of tolls for each return period, and perhaps one of damage too."""

import pandas as pd

from dijkring.intake.checker import Checker
from dijkring.intake.findings import leave_out
from dijkring.intake.kinds import rules_of
from dijkring.messages import Message
from dijkring.schemas.table import typed

_TOLL = "fatalities"


def _by_period(checker: Checker) -> dict[float, dict[str, str]]:
    """Returns for each return period, in years, the column of the file that gives each figure."""
    found: dict[float, dict[str, str]] = {}
    for name, header in checker.columns.items():
        if "@" in name:
            figure = name.partition("@")[0]
            if found.setdefault(header.return_period, {}).setdefault(figure, name) != name:
                cause = Message("values.period_twice")
                checker.ask(name, cause, leave_out(header))
    return found


def check(checker: Checker, values: pd.DataFrame) -> None:
    kind = checker.kind
    tolls = [own[_TOLL] for own in _by_period(checker).values() if _TOLL in own]
    if not kind.schema.keys_repeat:
        checker.refuse_where(values[kind.subject].isna(), kind.subject, Message("values.ring_on_every_row"))
    checker.refuse_where(values[tolls].isna().all(axis=1), kind.subject, Message("values.no_toll_at_all"))
    for name, header in checker.columns.items():
        is_of_one_load = (
            name == kind.load
            or name not in kind.columns
            or kind.spec_of(name).unit in ("deaths", "M€", "people")
        )
        if (
            "@" not in name
            and not kind.spec_of(name).is_text
            and (is_of_one_load or name.endswith("probability"))
        ):
            checker.ask(name, Message("values.no_place_in_wide"), leave_out(header))
    for name in tolls:
        checker.warn_where(values[name].isna(), Message("values.no_toll", header=checker.columns[name].text))


def a_row_for_each_load(checker: Checker, values: pd.DataFrame) -> pd.DataFrame:
    """Returns a wide table with a row for each return period that has a toll.

    Rows keep their number in the file, so several share one.
    """
    kind = checker.kind
    assert kind.load
    wide = [name for name in values if "@" in name]
    # Whatever is derived holds for the whole row, so any toll and load can stand in for its own.
    stand_ins = {_TOLL: values[[name for name in wide if name.startswith(_TOLL)]].max(axis=1), kind.load: 1.0}
    rows = rules_of(kind.name).derive(checker, values.drop(columns=wide).assign(**stand_ins))
    parts = []
    for period, own in _by_period(checker).items():
        if _TOLL in own:
            figures = {figure: values[name] for figure, name in own.items()}
            its_load = period if kind.load == "return_period" else 1 / period
            parts.append(rows.assign(**figures, **{kind.load: its_load}).dropna(subset=_TOLL))
    joined = pd.concat(parts).sort_index(kind="stable")
    return typed(kind.schema.table, joined[[name for name in joined if name in kind.columns]])
