"""FN curves, by their corners."""

import pandas as pd

from dijkring.schemas.keys import OfRing, deaths
from dijkring.schemas.kind import Kind
from dijkring.schemas.table import yearly_probability


class FnPoints(OfRing):
    """Points of a ring's FN curve."""

    fatalities: float = deaths("Toll n")
    exceedance_probability: float = yearly_probability("P(N ≥ n)")


def from_likely_to_rare(rows: pd.DataFrame) -> pd.DataFrame:
    return rows.sort_values(["exceedance_probability", "fatalities"], ascending=[False, True])


KIND = Kind(
    name="fn_points",
    titles={"en": "FN points", "nl": "FN-punten"},
    table=FnPoints,
    key=("ring_id", "fatalities"),
    held_with="scenarios",
)
