"""Holds a table to its kind: ranges, repeated keys, totals rows and the kind's own checks."""

import pandas as pd
from pandera.errors import SchemaErrors

from dijkring.intake import rows
from dijkring.intake.remarks import FileRemarks
from dijkring.schemas.table import columns_of, typed

_MAY_BE_TOTAL = r"totaa?l\b|^alle? |^som\b|^samen$"


def validate(remarks: FileRemarks, values: pd.DataFrame) -> pd.DataFrame:
    """The table in its schema's form. Its problems go to `remarks`."""
    kind = remarks.layout.kind
    specs = kind.columns
    for name in values:
        if specs[name].sql_type == "BIGINT":
            fit = (values[name] % 1 == 0) & (values[name].abs() < 1e18)
            remarks.refuse_where(~fit, name, f"expected {specs[name].expectation}")
            values[name] = values[name].where(fit)
    table = typed(kind.table, values)
    if kind.totalled:
        table = _without_ring_totals(remarks, table, kind.key[-1], kind.totalled)
    _missing_marks(remarks, table)
    _ranges(remarks, table)
    _repeats(remarks, table)
    # A refused cell would only give a second, confusing problem.
    kind.check(remarks, table.drop(index=[row for row, _ in remarks.problems if row in table.index]))
    return table


def _ranges(remarks: FileRemarks, table: pd.DataFrame) -> None:
    model = remarks.layout.kind.table
    try:
        model.validate(table, lazy=True)
    except SchemaErrors as errors:
        for name, row in errors.failure_cases[["column", "index"]].itertuples(index=False):
            spec, value = columns_of(model)[name], table.at[row, name]
            cause = f"expected {spec.expectation}"
            if name == remarks.layout.kind.subject:
                cause = f"expected the {name.removesuffix('_id')} on every row; fill it down"
            if spec.unit == "fraction" and 1 < value <= 100:
                cause += f"; write {value:g}% if it is a percentage"
            elif spec.unit == "per year" and value > 1:
                cause += f"; write 1/{value:.10g} if it is a return period"
            remarks.refuse(row, name, cause)


def _missing_marks(remarks: FileRemarks, table: pd.DataFrame) -> None:
    for name, marked in remarks.missing.loc[table.index].items():
        remarks.refuse_missing(name, pd.Series(not remarks.layout.kind.columns[name].optional, table.index))
        if count := int(marked.sum()):
            remarks.note(f"column '{remarks.layout.columns[name].text}': {count} marked as missing")


def _repeats(remarks: FileRemarks, table: pd.DataFrame) -> None:
    kind = remarks.layout.kind
    by_period = any(map(remarks.has_return_periods, kind.columns))
    key = list((by_period and kind.key_with_return_periods) or kind.key)
    keys = table[key].fillna({name: "" for name in key if kind.columns[name].optional}).dropna()
    repeated = keys[keys.duplicated(keep=False)]
    first = repeated.index.to_series().groupby([repeated[name] for name in key]).transform("min")
    what = " and ".join(name.removesuffix("_id") for name in key)
    for row, earlier in first[first != first.index].items():
        remarks.refuse(row, key[-1], f"repeats row {earlier}; expected each {what} once")


def _without_ring_totals(remarks: FileRemarks, table: pd.DataFrame, label: str, amount: str) -> pd.DataFrame:
    """A row called "Totaal" beside others of its ring is their sum, and must not count twice."""
    hinted = table[label].str.contains(_MAY_BE_TOTAL, case=False, na=False)
    named = table[label].str.fullmatch(rows.TOTAL_LABEL.pattern, case=False, na=False)
    if not (hinted | named).any():
        return table
    by_ring = table[amount].mask(hinted | named).groupby(table["ring_id"])
    sums, others = by_ring.transform("sum"), by_ring.transform("count")
    adds_up = (table[amount] - sums).abs() <= 0.05 * sums
    cause = "is called a total, but is not the sum of the ring's other rows; rename or remove it"
    remarks.refuse_where(named & (others > 0) & ~adds_up & table[amount].notna(), label, cause)
    totals = table.index[(named & (others > 0)) | (hinted & (others > 1) & adds_up)]
    rows.note_skipped(remarks.layout, [(row, "totals", list(remarks.cells.loc[row])) for row in totals])
    return table.drop(index=totals)
