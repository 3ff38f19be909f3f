"""FN curves, by their corners."""

import pandas as pd

from dijkring.risk import ScenarioRing
from dijkring.schemas.common_headers import ANY_PROBABILITY
from dijkring.schemas.keys import OfRing, deaths
from dijkring.schemas.kind import AllRows, Kind, Remarks
from dijkring.schemas.kinds.inventory import FACTORS
from dijkring.schemas.kinds.scenarios import curve_jumps
from dijkring.schemas.table import yearly_probability


class FnPoints(OfRing):
    """Points of a ring's FN curve."""

    fatalities: float = deaths("Toll n")
    exceedance_probability: float = yearly_probability("P(N ≥ n)")


def _marked_by(meanings: set[str]) -> bool:
    if "fatalities" not in meanings:
        return False
    if meanings & {"exceedance_probability", "exceedance_frequency"}:
        return not meanings >= set(FACTORS)
    return "return_period" in meanings and not meanings & {*FACTORS[1:], "flood_probability"}


def _check(remarks: Remarks, table: pd.DataFrame) -> None:
    ordered = table.sort_values(["fatalities", "exceedance_probability"], ascending=[True, False])
    rises = ordered.groupby("ring_id")["exceedance_probability"].diff() > 0
    remarks.refuse_where(
        rises, "exceedance_probability", "the FN curve rises: more fatalities cannot be more likely"
    )


def _curve(rows: pd.DataFrame) -> ScenarioRing:
    return ScenarioRing.from_fn_points(rows["fatalities"], rows["exceedance_probability"])


KIND = Kind(
    name="fn_points",
    titles={"en": "FN points", "nl": "FN-punten"},
    table=FnPoints,
    marked_by=_marked_by,
    precedence=60,
    key=("ring_id", "fatalities"),
    key_with_return_periods=("ring_id", "exceedance_probability"),  # Two may well have one toll.
    replaces=AllRows("scenarios", lambda held, ring_id, rows: curve_jumps(held, ring_id, _curve(rows))),
    headers={
        "exceedance_probability": [
            "f",
            "overschrijdingskans",
            "cumulatieve kans",
            "exceedance",
            "probability of exceedance",
            "P(N>=n)",
        ],
    },
    filled_by={"exceedance_probability": ANY_PROBABILITY},
    check=_check,
    curve=_curve,
)
