"""The inventory, updated field by field."""

import math
from collections.abc import Iterator, Mapping
from typing import Any

import pandas as pd

from dijkring.risk import mean_fatalities
from dijkring.schemas.inputs import FACTORS

Fields = dict[str, Any]


def from_factors(fields: Fields) -> float:
    return mean_fatalities(*(fields.get(name, math.nan) for name in FACTORS))


def mean_of(fields: Fields) -> float:
    """The mean toll, or NaN. A ring holds a mean of its own only where that stands in for the factors."""
    return fields.get("mean_fatalities", from_factors(fields))


def lacking(fields: Fields) -> list[str]:
    """The fields without which the exponential model cannot be computed."""
    needed = ["flood_probability", *(() if "mean_fatalities" in fields else FACTORS)]
    return [name for name in needed if name not in fields]


def filled(record: Mapping[str, Any]) -> Fields:
    """A row without its empty cells."""
    return {name: value for name, value in record.items() if not pd.isna(value)}


def given_fields(table: pd.DataFrame) -> Iterator[tuple[int, str, Fields]]:
    for row, record in zip(table.index, table.to_dict("records"), strict=True):
        ring_id = record.pop("ring_id")
        yield row, ring_id, filled(record)


def updated(old: Fields, given: Fields) -> tuple[Fields, list[str]]:
    """A ring after a row of a delivery, and the warnings that the row deserves."""
    new, warnings = old | given, []
    computed = from_factors(new)
    gives_a_share = any(name in given for name in FACTORS[1:])
    if "mean_fatalities" in new and not math.isnan(computed):
        stated = new.pop("mean_fatalities") if gives_a_share else new["mean_fatalities"]
        if not _agree(stated, computed) and (gives_a_share or "mean_fatalities" in given):
            outcome = "the factors win" if gives_a_share else "it now stands in for the earlier factors"
            warnings.append(
                f"the given mean of {stated:.10g} fatalities disagrees with the four factors, "
                f"which give {computed:.6g}; {outcome}"
            )
    if "mean_fatalities" in new and "mean_fatalities" not in given and given.keys() & set(FACTORS):
        warnings.append("its toll stays the given mean, which stands in for the factors")
    for name in given:
        before = mean_of(old) if name == "mean_fatalities" else old.get(name)
        warnings += tenfold(name, before, given[name])
    return new, warnings


def tenfold(name: str, before: object, after: object) -> list[str]:
    """A warning for a jump that is more often a slip of unit or decimal mark than news."""
    if isinstance(before, float) and isinstance(after, float):
        low, high = sorted((before, after))
        if high > 10 * low * (1 + 1e-9):
            return [f"{name} moves more than tenfold, from {before:.6g} to {after:.6g}"]
    return []


def _agree(stated: float, computed: float) -> bool:
    """Equal but for rounding: to the digits stated, or to three significant ones."""
    decimals = next((digits for digits in range(6) if round(stated, digits) == stated), 6)
    return abs(stated - computed) <= max(0.5 * 10.0**-decimals, 0.005 * computed) * (1 + 1e-9)
