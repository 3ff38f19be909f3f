"""Holds a table to its kind: ranges, repeated keys and the kind's own checks."""

from dataclasses import replace

import pandas as pd
from pandera.errors import SchemaErrors

from dijkring.errors import MOST_PROBLEMS_SHOWN
from dijkring.findings import Choice, Finding, option
from dijkring.intake.cells.numbers import Mark
from dijkring.intake.cells.sheet import text_of
from dijkring.intake.checker import Checker
from dijkring.intake.findings import Findings, has_unit, means
from dijkring.intake.locating.table import Table
from dijkring.intake.meanings.assignment import Meanings
from dijkring.intake.meanings.choices import only_choices
from dijkring.intake.rows.selection import Data
from dijkring.intake.rules import rules_of
from dijkring.intake.values import parsing, sum_rows, wide
from dijkring.schemas.kind import Replaces
from dijkring.schemas.table import Column, typed, validated

# Products of a few smaller figures would vanish in floating point, and their reciprocals overflow.
_LEAST_PROBABILITY = 1e-100
_LEAST_FIGURE = 1e-30
# A whole number has to fit in 64 bits.
_LARGEST_WHOLE = 1e18
_MOST_CHOICES = 8
_CHOICES_FOR_A_COLUMN = 3


def typed_table(
    table: Table, meanings: Meanings, data: Data, default_mark: Mark | None, hints: list[Finding]
) -> tuple[pd.DataFrame, Findings]:
    """The table in its schema's form, unless there are problems. It stops at those that leave no table."""
    found = table.findings()
    checker = Checker(table, meanings, _with_error_values(table, meanings, data.cells), found)
    kind = checker.kind
    rules = rules_of(checker.kind.name)

    def stop_if_any() -> None:
        replace(found, hints=hints).stop_if_any()

    values, columns = parsing.parse(checker, default_mark)
    checker.missing = parsing.marked_as_missing(columns, values.index)
    sum_rows.check_totals(checker, data.totals, columns)
    del columns  # In a long table their readings take more memory than all that follows.
    values = _within_limits(checker, values)
    is_wide = any("@" in name for name in values)
    if is_wide or set(values) & set(kind.aids):
        stop_if_any()
    if is_wide:
        wide.check(checker, values)
        if not kind.keys_repeat:
            _refuse_repeats(checker, values[["ring_id"]].dropna())
        stop_if_any()
        rows = wide.a_row_for_each_load(checker, values)
    else:
        values = rules.derive(checker, sum_rows.without_sum_rows(checker, values))
        rows = typed(kind.table, values.drop(columns=[name for name in values if name not in kind.columns]))
        if set(checker.columns) & set(kind.aids):
            stop_if_any()
        _missing_marks(checker, rows)
        _ranges(checker, rows)
    if rules.regroup:
        rows = rules.regroup(checker, _without_refused(rows, found))
    if not (kind.keys_repeat or is_wide):
        _repeats(checker, rows)
    rules.check(checker, _without_refused(rows, found))
    return rows, found


def _without_refused(rows: pd.DataFrame, found: Findings) -> pd.DataFrame:
    """A refused cell would only give a second, confusing problem."""
    refused = {row for row, _ in found.problems}
    return rows[~rows.index.isin(refused)]


def _with_error_values(table: Table, meanings: Meanings, cells: pd.DataFrame) -> pd.DataFrame:
    """The reader of a workbook gives those as empty cells."""
    positions = [header.position for header in meanings.used_headers]
    errors = table.sheet.marks.errors
    cells = cells.copy() if errors else cells
    for (row, position), error in errors.items():
        if position in positions and row + 1 in cells.index:
            cells.at[row + 1, position] = error
    return cells


def _within_limits(checker: Checker, values: pd.DataFrame) -> pd.DataFrame:
    """What pandera will not see: aids, the columns of a wide table, and figures that cannot be typed."""
    kind = checker.kind
    for name in values:
        spec = kind.spec_of(name)
        if spec.is_text:
            continue
        least = _LEAST_PROBABILITY if spec.unit == "per year" else _LEAST_FIGURE
        too_small = values[name].abs().between(0, least, "neither")
        checker.refuse_where(too_small, name, f"too small to compute with; write 0, or at least {least:g}")
        if spec.sql_type == "BIGINT":
            is_whole = (values[name] % 1 == 0) & (values[name].abs() < _LARGEST_WHOLE)
            may_be_empty = values[name].isna() & spec.optional
            checker.refuse_where(~is_whole & ~may_be_empty, name, f"expected {spec.expectation}")
            values = values.assign(**{name: values[name].where(is_whole)})
        elif name not in kind.columns:
            beyond = (values[name] < spec.limits["ge"]) | (values[name] > spec.limits["le"])
            for row in values.index[beyond]:
                _refuse_value(checker, row, name, values.at[row, name])
    return values


def _ranges(checker: Checker, table: pd.DataFrame) -> None:
    try:
        validated(checker.kind.table, table, lazy=True)
    except SchemaErrors as errors:
        for name, row in errors.failure_cases[["column", "index"]].itertuples(index=False):
            if name in checker.columns or checker.kind.replaces is not Replaces.COLUMNS:
                _refuse_value(checker, row, name, table.at[row, name])


def _refuse_value(checker: Checker, row: int, name: str, value: float) -> None:
    spec = checker.kind.spec_of(name)
    header = checker.columns.get(name)
    cause = f"expected {spec.expectation}"
    choices = []
    if name == checker.kind.subject:
        cause = f"expected the {name.removesuffix('_id')} on every row"
        if header:
            choices = [Choice("if an empty cell is as the one above", option("fill-down", header.handle))]
    elif header and spec.unit.startswith("fraction") and _may_be_percent(value, spec):
        cause += f"; write {value:g}% if it is a percentage"
        choices = [Choice("if the whole column is in percent", has_unit(header, "%"))]
    elif header and spec.unit == "per year" and value > 1:
        cause += f"; write 1/{value:.10g} if it is a return period"
        choices = [Choice("if the whole column holds return periods", means(header, "return_period"))]
        if value <= 100:
            choices.append(Choice("if it is in percent", has_unit(header, "%")))
    # The choices settle the whole column, so they are shown once. Problems past the last shown need none.
    problems = checker.found.problems
    is_first = len(problems) < MOST_PROBLEMS_SHOWN and all(column != name for _, column in problems)
    shown = choices if is_first else []
    checker.refuse(row, name, cause, *shown)


def _may_be_percent(value: float, spec: Column) -> bool:
    highest = spec.limits.get("le", spec.limits.get("lt", 1))
    return highest <= abs(value) <= 100 * highest


def _missing_marks(checker: Checker, table: pd.DataFrame) -> None:
    for name, marked in checker.missing.loc[table.index].items():
        checker.refuse_missing(name, pd.Series(not checker.kind.spec_of(name).optional, table.index))
        if count := int(marked.sum()):
            checker.note(f"column '{checker.columns[name].text}': {count} marked as missing")


def _repeats(checker: Checker, table: pd.DataFrame) -> None:
    kind = checker.kind
    key = kind.key
    if kind.key_with_return_periods and any(map(checker.has_return_periods, kind.columns)):
        key = kind.key_with_return_periods
    # An empty cell that may be empty is a value like any other.
    empty_as_text = {name: "" for name in key if kind.columns[name].optional}
    _refuse_repeats(checker, table[list(key)].fillna(empty_as_text).dropna())


def _refuse_repeats(checker: Checker, keys: pd.DataFrame) -> None:
    key = list(keys)
    repeated = keys[keys.duplicated(keep=False)]
    if repeated.empty:
        return
    rows = repeated.index.to_numpy()
    by_key = pd.Series(rows).groupby([repeated[name].to_numpy() for name in key])
    first_with_key = by_key.transform("min").to_numpy()
    is_later = rows != first_with_key
    what = " and ".join(name.removesuffix("_id") for name in key)
    choices = _ways_to_tell_apart(checker, repeated)
    for row, earlier in zip(rows[is_later], first_with_key[is_later], strict=True):
        cause = (
            f"repeats row {earlier}; expected each {what} once, since this was read as {checker.kind.name}"
        )
        checker.refuse(row, key[-1], cause, *choices)
        choices = []  # They settle all of these rows, so they are shown once.


def _ways_to_tell_apart(checker: Checker, repeated: pd.DataFrame) -> list[Choice]:
    quantities = {header.quantity for header in checker.columns.values()}
    may_be_scenarios = checker.kind.wide is None and {"probability", "toll"} <= quantities
    choices = []
    for header in checker.meanings.unused_headers:
        texts = checker.cells.loc[repeated.index, header.position].map(text_of)
        still_repeats = repeated.assign(other=texts.to_numpy()).duplicated().any()
        if still_repeats or header.quantity:
            continue
        if may_be_scenarios and checker.kind.name == "inventory":
            choices.append(Choice(f"if '{header.text}' names the scenarios", means(header, "scenario")))
        choices += only_choices(header, list(texts.unique()))[:_CHOICES_FOR_A_COLUMN]
        if may_be_scenarios and checker.kind.name == "scenarios":
            options = f"{checker.ignoring('scenario')} --kind scenarios"
            choices.append(Choice("if all rows are scenarios that add up", options))
    return list(dict.fromkeys(choices))[:_MOST_CHOICES]
