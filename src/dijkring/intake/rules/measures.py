"""Measures: packages that contradict themselves, and effects that are doubtful."""

from typing import Any

import pandas as pd

from dijkring.intake.checker import Checker
from dijkring.intake.rules import measure_forms, measure_years
from dijkring.intake.rules.steps import Rules
from dijkring.registers.trajectory_register import register
from dijkring.schemas.kinds.measures import (
    BUILT_IN_MEASURES,
    EFFECTS,
    alternative_of,
    factors_set_by,
    has_a_price,
)
from dijkring.schemas.table import filled_rows

_GROUPS_NOTED = 5

# The rows of one measure, each with its number in the file and without its empty cells.
Package = list[tuple[int, dict[str, Any]]]


def _check_packages(checker: Checker, table: pd.DataFrame) -> None:
    packages: dict[str, Package] = {}
    for number, row in zip(table.index, filled_rows(table), strict=True):
        packages.setdefault(row["measure"], []).append((number, row))
    by_alternative: dict[str, list[str]] = {}
    for name, package in packages.items():
        rows = [row for _, row in package]
        if alternative := alternative_of(rows):
            by_alternative.setdefault(alternative, []).append(name)
        if len(rows) > 1:
            _refuse_contradictions(checker, package, alternative)
            _warn_of_prices(checker, name, rows)
    rivals = [names for names in by_alternative.values() if len(names) > 1]
    for names in rivals[:_GROUPS_NOTED]:
        checker.note(f"these exclude each other: {', '.join(names)}")


def _refuse_contradictions(checker: Checker, package: Package, alternative: str | None) -> None:
    """Two alternatives, or one figure that is set both for a trajectory and for its ring."""
    set_by_place = {row.get("ring_id"): factors_set_by(row) for _, row in package}
    ring_of_trajectory = register()["ring_id"]
    for number, row in package:
        if alternative_of([row]) not in (None, alternative):
            checker.refuse(
                number, "alternative", "an earlier row of this measure has another; a measure has one"
            )
        ring = ring_of_trajectory.get(row.get("ring_id", ""))
        if not isinstance(ring, str):
            continue
        if set_twice := factors_set_by(row) & set_by_place.get(ring, frozenset()):
            checker.refuse(
                number, "ring_id", f"this measure also sets {min(set_twice)} for all of ring {ring}"
            )


def _warn_of_prices(checker: Checker, name: str, rows: list[dict[str, Any]]) -> None:
    is_priced = [has_a_price(row) for row in rows]
    price = rows[0].get("cost_meur")
    if any(is_priced) and not all(is_priced):
        checker.warn(
            f"'{name}' has rows without a price, so no programme takes it; write 0 where another row pays"
        )
    elif price and all(row.get("cost_meur") == price for row in rows):
        checker.warn(
            f"'{name}' has {price:g} M€ on each of its {len(rows)} rows, and those are added up; "
            "if that is its whole price, write 0 on the others"
        )


def _warn_of_versions(checker: Checker, table: pd.DataFrame) -> None:
    """As "Berm" and "Berm (revised)" on one place."""
    free = table[table["alternative"].isna()].fillna({"ring_id": ""})
    known = set(zip(free["ring_id"], free["measure"], strict=True))
    first_names = free["measure"].str.replace(r" *\([^()]*\)$", "", regex=True)
    is_there = pd.Series(
        [pair in known for pair in zip(free["ring_id"], first_names, strict=True)], free.index
    )
    checker.warn_where(
        is_there & (first_names != free["measure"]),
        "this may be another version of a measure on the same place, but a programme could take both",
    )


def _check(checker: Checker, table: pd.DataFrame) -> None:
    for row in table.index[table["ring_id"].isna()]:
        checker.note(f"row {row} names no ring, and applies to every ring")
    raising = "a factor above 1 raises the risk; ten times safer is 0.1"
    if checker.header_of("probability_factor") and table["probability_factor"].min() >= 1:
        raising += f"; if it is so many times safer: {checker.means('probability_factor', 'times_safer')}"
    checker.warn_where(table[["probability_factor", "fatalities_factor"]].max(axis=1) > 1, raising)
    checker.refuse_where(table["f_e"].notna() & table["f_e_change"].notna(), "f_e_change", "give this or f_e")
    checker.refuse_where(
        table[EFFECTS].isna().all(axis=1), "measure", f"has no effect; give one of {', '.join(EFFECTS)}"
    )
    checker.refuse_where(
        table["measure"].isin(BUILT_IN_MEASURES), "measure", "is the name of a built-in measure"
    )
    _check_packages(checker, table)
    measure_years.check(checker, table)
    _warn_of_versions(checker, table)


RULES = Rules(derive=measure_forms.derive, regroup=measure_forms.regroup, check=_check)
