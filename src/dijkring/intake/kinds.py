"""Which kind of table the headers make, and which column each header fills."""

from collections.abc import Collection

from dijkring.intake.sheet import Unreadable
from dijkring.schemas import INPUTS
from dijkring.schemas.inputs import FACTORS
from dijkring.schemas.table import columns_of

RETURN_PERIODS = {"return_period", "exceedance_frequency"}
_ANY_PROBABILITY = {
    "probability",
    "flood_probability",
    "scenario_probability",
    "exceedance_probability",
    *RETURN_PERIODS,
}
_FACTORS = set(FACTORS)

# The column that tells a row of data from a heading or a footnote.
KEY = dict.fromkeys(INPUTS, "ring_id") | {"measures": "measure", "activities": "activity"}

_FILLS: dict[str, dict[str, Collection[str]]] = {
    "inventory": {
        "flood_probability": {"probability", *RETURN_PERIODS},
        "mean_fatalities": {"fatalities"},
        "inhabitants": {"population"},
    },
    "scenarios": {"probability": _ANY_PROBABILITY, "damage_meur": {"damage"}},
    "fn_points": {"exceedance_probability": _ANY_PROBABILITY},
    "measures": {"cost_meur": {"cost"}},
    "costs": {
        "base_probability": {"probability", "flood_probability", *RETURN_PERIODS},
        "damage_meur": {"damage"},
        "fixed_cost_meur": {"fixed_cost"},
    },
    "works": {"cost_meur": {"cost"}},
    "activities": {"probability": {"flood_probability", *RETURN_PERIODS}, "deaths": {"fatalities"}},
}


def column_for(kind: str, meaning: str | None) -> str | None:
    if meaning in columns_of(INPUTS[kind]):
        return meaning
    return next((column for column, meanings in _FILLS[kind].items() if meaning in meanings), None)


def kind_of(meanings: set[str]) -> str:
    if "activity" in meanings:
        return "activities"
    if meanings & {"work", "probability_reduction", "probability_before", "probability_after"}:
        return "works"
    if "measure" in meanings:
        return "measures"
    if meanings & {"base_probability", "cost_per_cm_meur", "alpha_per_cm"}:
        return "costs"
    if "scenario_probability" in meanings:
        return "scenarios"
    if "fatalities" in meanings and meanings & {"exceedance_probability", "exceedance_frequency"}:
        return "inventory" if meanings >= _FACTORS else "fn_points"
    if "scenario" in meanings:
        return "scenarios"
    if "fatalities" in meanings and not meanings & (_FACTORS - {"inhabitants"} | {"flood_probability"}):
        if "return_period" in meanings:
            return "fn_points"
        if "probability" in meanings:
            raise Unreadable(
                "a probability with fatalities can be an inventory, scenarios or FN points; "
                "say which with --kind, or head the column "
                "flood_probability, scenariokans or exceedance_probability"
            )
    return "inventory"
