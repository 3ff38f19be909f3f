"""A ring's cells in the inventory: its mean toll, and whether they are enough for a curve."""

import math
from collections.abc import Collection, Mapping
from typing import Any

from dijkring.risk import mean_fatalities
from dijkring.schemas.kinds.inventory import FACTORS


def from_factors(fields: Mapping[str, Any]) -> float:
    return mean_fatalities(*(fields.get(name, math.nan) for name in FACTORS))


def mean_of(fields: Mapping[str, Any]) -> float:
    """Returns the mean toll, or NaN. A ring has a mean of its own only where that replaces the factors."""
    return fields.get("mean_fatalities", from_factors(fields))


def needed(given: Collection[str]) -> list[str]:
    """The fields that the exponential model is computed from."""
    if "mean_fatalities" in given:
        return ["flood_probability", "mean_fatalities"]
    return ["flood_probability", *FACTORS]


def lacking(given: Collection[str]) -> list[str]:
    return [name for name in needed(given) if name not in given]
