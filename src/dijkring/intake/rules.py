"""What makes a table wrong although each of its cells is a value."""

from collections.abc import Callable

import pandas as pd
from pandera.errors import SchemaErrors

from dijkring.intake import kinds, rows
from dijkring.intake.values import Findings
from dijkring.schemas import INPUTS
from dijkring.schemas.inputs import BUILT_IN_MEASURES, FACTORS, HEIGHTENING_FIGURES, VAN_DANTZIG_FIGURES
from dijkring.schemas.table import columns_of, typed

_UNIQUE = {
    "inventory": ["ring_id"],
    "scenarios": ["ring_id", "scenario"],
    "fn_points": ["ring_id", "fatalities"],
    "measures": ["measure", "ring_id"],
    "costs": ["ring_id"],
    "works": ["ring_id", "work"],
    "activities": ["activity"],
}
# The column with a row's label, and the one that a ring's totals row would add up.
_TOTALLED = {"scenarios": ("scenario", "probability"), "works": ("work", "cost_meur")}
_MAY_BE_TOTAL = r"totaa?l\b|^alle? |^som\b|^samen$"


def validate(findings: Findings, values: pd.DataFrame, missing: pd.DataFrame) -> pd.DataFrame:
    """The table in its schema's form. Its problems go to `findings`."""
    kind = findings.layout.kind
    specs = columns_of(INPUTS[kind])
    for name in values:
        if specs[name].sql_type == "BIGINT":
            fit = (values[name] % 1 == 0) & (values[name].abs() < 1e18)
            findings.add_where(~fit, name, f"expected {specs[name].expectation}")
            values[name] = values[name].where(fit)
    table = typed(INPUTS[kind], values)
    if kind in _TOTALLED:
        table = _without_ring_totals(findings, table, *_TOTALLED[kind])
    _missing_marks(findings, table, missing.loc[table.index])
    _ranges(findings, table)
    _repeats(findings, table)
    if kind in _RULES:
        # A refused cell would only give a second, confusing problem.
        sound = table.drop(index=[row for row, _ in findings.problems if row in table.index])
        _RULES[kind](findings, sound)
    return table


def _ranges(findings: Findings, table: pd.DataFrame) -> None:
    model = INPUTS[findings.layout.kind]
    try:
        model.validate(table, lazy=True)
    except SchemaErrors as errors:
        for name, row in errors.failure_cases[["column", "index"]].itertuples(index=False):
            spec, value = columns_of(model)[name], table.at[row, name]
            cause = f"expected {spec.expectation}"
            if name == kinds.KEY[findings.layout.kind]:
                cause = f"expected the {name.removesuffix('_id')} on every row; fill it down"
            if spec.unit == "fraction" and 1 < value <= 100:
                cause += f"; write {value:g}% if it is a percentage"
            elif spec.unit == "per year" and value > 1:
                cause += f"; write 1/{value:.10g} if it is a return period"
            findings.add(row, name, cause)


def _missing_marks(findings: Findings, table: pd.DataFrame, missing: pd.DataFrame) -> None:
    """-999 is an empty cell, except in a full inventory, where it would quietly keep an old value."""
    specs = columns_of(INPUTS[findings.layout.kind])
    full = findings.layout.kind == "inventory" and {*FACTORS, "flood_probability"} <= set(missing)
    for name in missing:
        needed = pd.Series(not specs[name].optional, index=table.index)
        if full and name in (*FACTORS, "flood_probability"):
            needed = table["mean_fatalities"].isna() | (name == "flood_probability")
        findings.add_where(
            missing[name] & needed, name, f"marks a missing value; expected {specs[name].expectation}"
        )
        if count := int(missing[name].sum()):
            findings.layout.notes.append(
                f"column '{findings.layout.columns[name].text}': {count} marked as missing"
            )


def _repeats(findings: Findings, table: pd.DataFrame) -> None:
    kind = findings.layout.kind
    key = _UNIQUE[kind]
    if (
        kind == "fn_points"
        and findings.layout.columns["exceedance_probability"].meaning in kinds.RETURN_PERIODS
    ):
        key = ["ring_id", "exceedance_probability"]  # Two return periods may well have one toll.
    keys = table[key].fillna("") if kind == "measures" else table[key].dropna()
    repeated = keys[keys.duplicated(keep=False)]
    first = repeated.index.to_series().groupby([repeated[name] for name in key]).transform("min")
    what = " and ".join(name.removesuffix("_id") for name in key)
    for row, earlier in first[first != first.index].items():
        findings.add(row, key[-1], f"repeats row {earlier}; expected each {what} once")


def _without_ring_totals(findings: Findings, table: pd.DataFrame, label: str, amount: str) -> pd.DataFrame:
    """A row called "Totaal" beside others of its ring is their sum, and must not count twice."""
    hinted = table[label].str.contains(_MAY_BE_TOTAL, case=False, na=False)
    named = table[label].str.fullmatch(rows.TOTAL_LABEL.pattern, case=False, na=False)
    if not (hinted | named).any():
        return table
    by_ring = table[amount].mask(hinted | named).groupby(table["ring_id"])
    sums, others = by_ring.transform("sum"), by_ring.transform("count")
    adds_up = (table[amount] - sums).abs() <= 0.05 * sums
    cause = "is called a total, but is not the sum of the ring's other rows; rename or remove it"
    findings.add_where(named & (others > 0) & ~adds_up & table[amount].notna(), label, cause)
    totals = table.index[(named & (others > 0)) | (hinted & (others > 1) & adds_up)]
    rows.note_skipped(findings.layout, [(row, "totals", list(findings.cells.loc[row])) for row in totals])
    return table.drop(index=totals)


def _scenarios(findings: Findings, table: pd.DataFrame) -> None:
    running = table.groupby("ring_id")["probability"].cumsum()
    totals = table.groupby("ring_id")["probability"].sum()
    if findings.layout.columns["probability"].meaning in kinds.RETURN_PERIODS:
        findings.layout.notes.append(
            "each return period is read as that scenario's own, and they are added up; "
            "if they are exceedance frequencies, use --kind fn_points"
        )
    findings.layout.notes += [
        f"warning: the probabilities of ring {ring} add up to {total:.3g}; "
        "they are read as per year, not given a flood"
        for ring, total in totals[totals > 0.9].items()
    ]
    for row, ring in table["ring_id"][running > 1 + 1e-10].drop_duplicates().items():
        cause = (
            f"the scenario probabilities of ring {ring} add up to {totals[ring]:.10g}, which is more than 1"
        )
        findings.add(row, "probability", cause)


def _fn_points(findings: Findings, table: pd.DataFrame) -> None:
    ordered = table.sort_values(["fatalities", "exceedance_probability"], ascending=[True, False])
    rises = ordered.groupby("ring_id")["exceedance_probability"].diff() > 0
    findings.add_where(
        rises, "exceedance_probability", "the FN curve rises: more fatalities cannot be more likely"
    )


def _measures(findings: Findings, table: pd.DataFrame) -> None:
    findings.layout.notes += [
        f"row {row} names no ring, and applies to every ring" for row in table.index[table["ring_id"].isna()]
    ]
    effects = ["probability_factor", "fatalities_factor", "f_exp", "f_e", "f_d"]
    findings.add_where(
        table[effects].isna().all(axis=1), "measure", f"has no effect; give one of {', '.join(effects)}"
    )
    findings.add_where(
        table["measure"].isin(BUILT_IN_MEASURES), "measure", "is the name of a built-in measure"
    )


def _together(findings: Findings, table: pd.DataFrame, names: tuple[str, ...]) -> None:
    started = table[list(names)].notna().any(axis=1)
    for name in names:
        findings.add_where(started & table[name].isna(), name, f"give all of {', '.join(names)}, or none")


def _costs(findings: Findings, table: pd.DataFrame) -> None:
    _together(findings, table, HEIGHTENING_FIGURES)


def _works(findings: Findings, table: pd.DataFrame) -> None:
    _together(findings, table, ("probability_before", "probability_after"))
    by_section = table["probability_before"].notna()
    cause = "give either probability_reduction, or probability_before and probability_after"
    findings.add_where(by_section == table["probability_reduction"].notna(), "probability_reduction", cause)
    mixed = by_section != by_section.groupby(table["ring_id"]).transform("first")
    findings.add_where(mixed, "probability_reduction", f"{cause}, in one way for all works of a ring")
    findings.add_where(
        by_section & table["section"].isna(), "section", "needed with a probability before and after"
    )
    findings.add_where(
        table["probability_after"] > table["probability_before"], "probability_after", "is higher than before"
    )


def _activities(findings: Findings, table: pd.DataFrame) -> None:
    _together(findings, table, VAN_DANTZIG_FIGURES)
    toll, deviation = table["toll"], table["deaths_sd"]
    findings.add_where(
        toll.isin(["lognormal", "moments"]) & deviation.isna(), "deaths_sd", "needed for this toll"
    )
    findings.add_where(
        toll.isin(["fixed", "exponential", "pareto"]) & deviation.notna(),
        "deaths_sd",
        "follows from this toll; leave it empty",
    )
    pareto = toll == "pareto"
    findings.add_where(
        pareto & ~(table["deaths_max"] > table["deaths"]),
        "deaths_max",
        "a pareto toll needs a maximum above its mean",
    )
    findings.add_where(
        ~pareto & table["deaths_max"].notna(), "deaths_max", "only a pareto toll has a maximum"
    )


_RULES: dict[str, Callable[[Findings, pd.DataFrame], None]] = {
    "scenarios": _scenarios,
    "fn_points": _fn_points,
    "measures": _measures,
    "costs": _costs,
    "works": _works,
    "activities": _activities,
}
