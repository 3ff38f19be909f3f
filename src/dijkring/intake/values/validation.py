"""Checks a table against its kind: ranges, repeated keys and the kind's own checks."""

from typing import Any

import pandas as pd
from pandera.errors import SchemaErrors

from dijkring.errors import MOST_PROBLEMS_SHOWN
from dijkring.findings import Choice
from dijkring.intake.cells.numbers import Mark
from dijkring.intake.checker import Checker
from dijkring.intake.columns.meanings import Meanings
from dijkring.intake.findings import Findings, about, has_unit, means
from dijkring.intake.kinds import rules_of
from dijkring.intake.locating.table import Table
from dijkring.intake.rows.selection import Data
from dijkring.intake.values import parsing, sum_rows, wide
from dijkring.messages import Message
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
    table: Table, meanings: Meanings, data: Data, default_mark: Mark | None, found: Findings
) -> tuple[pd.DataFrame, dict[str, tuple[int, Any]]]:
    """The table in its schema's form, and for each used column the row and the value of its first cell.

    It stops at the problems that leave no table. The others are left in `found`.
    """
    checker = Checker(table, meanings, _with_error_values(table, meanings, data.cells), found)
    kind = checker.kind
    rules = rules_of(kind.name)
    values, columns = parsing.parse(checker, default_mark)
    checker.missing = parsing.marked_as_missing(columns, values.index)
    sum_rows.check_totals(checker, data.totals, columns)
    del columns  # In a long table their readings take more memory than all that follows.
    first_cells = {
        name: (row, values.at[row, name]) for name in values if (row := values[name].first_valid_index())
    }
    values = _within_limits(checker, rules.convert(checker, values))
    is_wide = bool(kind.load) and any("@" in name for name in values)
    if is_wide or kind.given_by(values) & set(kind.aids):
        found.stop_if_any()
    if is_wide:
        wide.check(checker, values)
        if not kind.schema.keys_repeat:
            _refuse_repeats(checker, values[["ring_id"]].dropna())
        found.stop_if_any()
        rows = wide.a_row_for_each_load(checker, values)
    else:
        values = rules.derive(checker, sum_rows.without_sum_rows(checker, values))
        rows = typed(
            kind.schema.table, values.drop(columns=[name for name in values if name not in kind.columns])
        )
        if set(checker.columns) & set(kind.aids):
            found.stop_if_any()
        _missing_marks(checker, rows)
        _ranges(checker, rows)
    if rules.regroup:
        rows = rules.regroup(checker, _without_refused(rows, found))
    if not (kind.schema.keys_repeat or is_wide):
        _repeats(checker, rows)
    rules.check(checker, _without_refused(rows, found))
    return rows, first_cells


def _without_refused(rows: pd.DataFrame, found: Findings) -> pd.DataFrame:
    """Returns the rows that have no problem yet, as a refused cell would only give a confusing second one."""
    refused = {row for row, _ in found.problems}
    return rows[~rows.index.isin(refused)]


def _with_error_values(table: Table, meanings: Meanings, cells: pd.DataFrame) -> pd.DataFrame:
    """Returns the cells with the error values, such as #N/A, put back in the columns that are used.

    The reader of a workbook gives those as empty cells.
    """
    positions = [header.position for header in meanings.used_headers]
    errors = table.sheet.marks.errors
    cells = cells.copy() if errors else cells
    for (row, position), error in errors.items():
        if position in positions and row + 1 in cells.index:
            cells.at[row + 1, position] = error
    return cells


def _within_limits(checker: Checker, values: pd.DataFrame) -> pd.DataFrame:
    """Refuses the values beyond limits that pandera will not check, and returns values that can be typed.

    Those are the limits of aids, of the columns of a wide table, and of figures that cannot be typed.
    """
    kind = checker.kind
    for name in values:
        spec = kind.spec_of(name)
        if spec.is_text:
            continue
        least = _LEAST_PROBABILITY if spec.unit == "per year" else _LEAST_FIGURE
        too_small = values[name].abs().between(0, least, "neither")
        checker.refuse_where(too_small, name, Message("values.too_small", least=least))
        if spec.sql_type == "BIGINT":
            is_whole = (values[name] % 1 == 0) & (values[name].abs() < _LARGEST_WHOLE)
            may_be_empty = values[name].isna() & spec.optional
            checker.refuse_where(
                ~is_whole & ~may_be_empty, name, Message("values.expected", expectation=spec.expectation)
            )
            values = values.assign(**{name: values[name].where(is_whole)})
        elif name not in kind.columns:
            beyond = (values[name] < spec.limits["ge"]) | (values[name] > spec.limits["le"])
            for row in values.index[beyond]:
                _refuse_value(checker, row, name, values.at[row, name])
    return values


def _ranges(checker: Checker, table: pd.DataFrame) -> None:
    try:
        validated(checker.kind.schema.table, table, lazy=True)
    except SchemaErrors as errors:
        for name, row in errors.failure_cases[["column", "index"]].itertuples(index=False):
            if name in checker.columns or checker.kind.schema.replaces is not Replaces.COLUMNS:
                _refuse_value(checker, row, name, table.loc[[row], name].iloc[0])


def _refuse_value(checker: Checker, row: int, name: str, value: float) -> None:
    spec = checker.kind.spec_of(name)
    header = checker.columns.get(name)
    cause = Message("values.expected", expectation=spec.expectation)
    choices = []
    if name == checker.kind.subject:
        cause = Message("values.on_every_row", column=name.removesuffix("_id"))
        if header:
            choices = [Choice(Message("values.fill_down"), about("fill-down", header))]
    elif header and spec.unit.startswith("fraction") and _may_be_percent(value, spec):
        cause = Message("values.write_percent", cause=cause, value=value)
        choices = [Choice(Message("values.all_percent"), has_unit(header, "%"))]
    elif header and spec.unit == "per year" and value > 1:
        cause = Message("values.write_ratio", cause=cause, value=value)
        choices = [Choice(Message("values.all_periods"), means(header, "return_period"))]
        if value <= 100:
            choices.append(Choice(Message("values.in_percent"), has_unit(header, "%")))
    # The choices settle the whole column, so they are shown once. Problems past the last shown need none.
    problems = checker.found.problems
    is_first = len(problems) < MOST_PROBLEMS_SHOWN and all(column != name for _, column in problems)
    shown = choices if is_first else []
    checker.refuse(row, name, cause, *shown)


def _may_be_percent(value: float, spec: Column) -> bool:
    highest = spec.limits.get("le", spec.limits.get("lt", 1))
    return highest <= abs(value) <= 100 * highest


def _missing_marks(checker: Checker, table: pd.DataFrame) -> None:
    rows = table.index.unique()
    for name, marked in checker.missing.loc[rows].items():
        checker.refuse_missing(name, pd.Series(not checker.kind.spec_of(name).optional, rows))
        if count := int(marked.sum()):
            checker.note(Message("values.marked_missing", header=checker.columns[name].text, count=count))


def _repeats(checker: Checker, table: pd.DataFrame) -> None:
    kind = checker.kind
    key = kind.key_of(checker.columns)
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
    names = [name.removesuffix("_id") for name in key]
    what = (
        names[0] if len(names) == 1 else Message("general.and", first=", ".join(names[:-1]), second=names[-1])
    )
    choices = _ways_to_tell_apart(checker, repeated)
    for row, earlier in zip(rows[is_later], first_with_key[is_later], strict=True):
        cause = Message("values.repeats", earlier=earlier, what=what, kind=checker.kind.schema.called)
        checker.refuse(row, key[-1], cause, *choices)
        choices = []  # They settle all of these rows, so they are shown once.


def _ways_to_tell_apart(checker: Checker, repeated: pd.DataFrame) -> list[Choice]:
    choices = []
    for other in checker.other_columns(repeated.index.unique()):
        still_repeats = repeated.assign(other=other.texts[repeated.index].to_numpy()).duplicated().any()
        if not (still_repeats or other.header.quantity):
            choices += other.only[:_CHOICES_FOR_A_COLUMN]
            choices += rules_of(checker.kind.name).if_keys_repeat(checker, other.header)
    return list(dict.fromkeys(choices))[:_MOST_CHOICES]
