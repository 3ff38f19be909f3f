"""Holds a table to its kind: ranges, repeated keys and the kind's own checks."""

import pandas as pd
from pandera.errors import SchemaErrors

from dijkring.errors import Choice, option
from dijkring.intake import sum_rows
from dijkring.intake.other_columns import only_choices
from dijkring.intake.remarks import FileRemarks, has_unit, means
from dijkring.intake.sheet import text_of
from dijkring.schemas.kind import GivenColumns
from dijkring.schemas.table import typed

# Products of a few smaller figures would vanish in floating point, and their reciprocals overflow.
_LEAST_PROBABILITY, _LEAST_FIGURE = 1e-100, 1e-30


def validate(remarks: FileRemarks, values: pd.DataFrame) -> pd.DataFrame:
    """The table in its schema's form. Its problems go to `remarks`."""
    kind = remarks.kind
    for name in values:
        spec = kind.spec_of(name)
        if not spec.is_text:
            least = _LEAST_PROBABILITY if spec.unit == "per year" else _LEAST_FIGURE
            too_small = values[name].abs().between(0, least, "neither")
            remarks.refuse_where(
                too_small, name, f"too small to compute with; write 0, or at least {least:g}"
            )
        if spec.sql_type == "BIGINT":
            fit = (values[name] % 1 == 0) & (values[name].abs() < 1e18)
            remarks.refuse_where(~fit, name, f"expected {spec.expectation}")
            values[name] = values[name].where(fit)
        elif (
            name not in kind.columns and not spec.is_text
        ):  # An aid, or a column of a wide table: pandera will not see these.
            beyond = (values[name] < spec.limits["ge"]) | (values[name] > spec.limits["le"])
            for row in values.index[beyond]:
                _refuse_value(remarks, row, name, values.at[row, name])
    if any("@" in name for name in values):
        return _from_wide(remarks, values)
    if set(values) & set(kind.aids):
        remarks.stop_if_any()
    values = kind.derive(remarks, sum_rows.without_sum_rows(remarks, values))
    table = typed(kind.table, values.drop(columns=[name for name in values if name not in kind.columns]))
    if set(remarks.columns) & set(kind.aids):
        remarks.stop_if_any()
    _missing_marks(remarks, table)
    _ranges(remarks, table)
    if not kind.keys_repeat:
        _repeats(remarks, table)
    # A refused cell would only give a second, confusing problem.
    kind.check(remarks, table.drop(index=[row for row, _ in remarks.problems if row in table.index]))
    return table


def _from_wide(remarks: FileRemarks, values: pd.DataFrame) -> pd.DataFrame:
    """A row for each ring and return period that has a toll."""
    kind, rings = remarks.kind, values["ring_id"]
    tolls = {name: header for name, header in remarks.columns.items() if "@" in name}
    remarks.refuse_where(rings.isna(), "ring_id", "expected the ring on every row")
    remarks.refuse_where(
        values[list(tolls)].isna().all(axis=1), "ring_id", "has no toll at any return period"
    )
    _refuse_repeats(remarks, values[["ring_id"]].dropna())
    for name in set(remarks.columns) - {"ring_id", *tolls}:
        remarks.ask(
            name,
            "this has no place in a table of tolls by return period",
            Choice("to leave it out", remarks.ignoring(name)),
        )
    periods = [header.return_period for header in tolls.values()]
    for name, header in tolls.items():
        if periods.count(header.return_period) > 1:
            remarks.ask(
                name,
                "another column has this return period too",
                Choice("to leave this one out", remarks.ignoring(name)),
            )
        remarks.warn_where(
            values[name].isna(), f"no toll in column '{header.text}', so that return period is left out"
        )
    remarks.stop_if_any()
    parts = [
        pd.DataFrame(
            {"ring_id": rings, kind.wide_column: values[name], "exceedance_probability": 1 / h.return_period}
        )
        for name, h in tolls.items()
    ]
    table = typed(kind.table, pd.concat(parts).dropna().sort_index(kind="stable"))
    kind.check(remarks, table)
    return table


def _ranges(remarks: FileRemarks, table: pd.DataFrame) -> None:
    try:
        remarks.kind.table.validate(table, lazy=True)
    except SchemaErrors as errors:
        for name, row in errors.failure_cases[["column", "index"]].itertuples(index=False):
            if name in remarks.columns or not isinstance(remarks.kind.replaces, GivenColumns):
                _refuse_value(remarks, row, name, table.at[row, name])


def _refuse_value(remarks: FileRemarks, row: int, name: str, value: float) -> None:
    spec, header = remarks.kind.spec_of(name), remarks.columns.get(name)
    cause, choices = f"expected {spec.expectation}", []
    if name == remarks.kind.subject:
        cause = f"expected the {name.removesuffix('_id')} on every row"
        choices = (
            [Choice("if an empty cell is as the one above", option("fill-down", header.handle))]
            if header
            else []
        )
    elif header and spec.unit == "fraction" and 1 < value <= 100:
        cause += f"; write {value:g}% if it is a percentage"
        choices = [Choice("if the whole column is in percent", has_unit(header, "%"))]
    elif header and spec.unit == "per year" and value > 1:
        cause += f"; write 1/{value:.10g} if it is a return period"
        choices = [Choice("if the whole column holds return periods", means(header, "return_period"))]
        choices += [Choice("if it is in percent", has_unit(header, "%"))] * int(value <= 100)
    is_first = all(column != name for _, column in remarks.problems) if len(remarks.problems) < 200 else False
    remarks.refuse(row, name, cause, *choices * is_first)


def _missing_marks(remarks: FileRemarks, table: pd.DataFrame) -> None:
    for name, marked in remarks.missing.loc[table.index].items():
        remarks.refuse_missing(name, pd.Series(not remarks.kind.spec_of(name).optional, table.index))
        if count := int(marked.sum()):
            remarks.note(f"column '{remarks.columns[name].text}': {count} marked as missing")


def _repeats(remarks: FileRemarks, table: pd.DataFrame) -> None:
    kind = remarks.kind
    by_period = any(map(remarks.has_return_periods, kind.columns))
    key = list((by_period and kind.key_with_return_periods) or kind.key)
    _refuse_repeats(
        remarks, table[key].fillna({name: "" for name in key if kind.columns[name].optional}).dropna()
    )


def _refuse_repeats(remarks: FileRemarks, keys: pd.DataFrame) -> None:
    key, repeated = list(keys), keys[keys.duplicated(keep=False)]
    if repeated.empty:
        return
    first = repeated.index.to_series().groupby([repeated[name] for name in key]).transform("min")
    what = " and ".join(name.removesuffix("_id") for name in key)
    choices = _ways_to_tell_apart(remarks, repeated)
    for index, (row, earlier) in enumerate(first[first != first.index].items()):
        cause = (
            f"repeats row {earlier}; expected each {what} once, since this was read as {remarks.kind.name}"
        )
        remarks.refuse(row, key[-1], cause, *choices * (index == 0))


def _ways_to_tell_apart(remarks: FileRemarks, repeated: pd.DataFrame) -> list[Choice]:
    quantities = {header.quantity for header in remarks.columns.values()}
    may_be_scenarios = remarks.kind.wide_column is None and {"probability", "toll"} <= quantities
    choices = []
    for header in remarks.unused_headers:
        texts = remarks.cells.loc[repeated.index, header.position].map(text_of)
        if not repeated.assign(other=texts).duplicated().any() and not header.quantity:
            if may_be_scenarios and remarks.kind.name == "inventory":
                choices.append(Choice(f"if '{header.text}' names the scenarios", means(header, "scenario")))
            choices += only_choices(header, [text for text in texts.unique() if text])[:3]
            if may_be_scenarios and remarks.kind.name == "scenarios":
                choices.append(
                    Choice(
                        "if all rows are scenarios that add up",
                        f"{remarks.ignoring('scenario')} --kind scenarios",
                    )
                )
    return list(dict.fromkeys(choices))[:8]
