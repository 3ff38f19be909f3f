"""The step curve that a ring's scenarios, or its FN points, describe."""

import numpy as np
import pandas as pd

from dijkring.risk import ScenarioRing
from dijkring.schemas.kinds.fn_points import from_likely_to_rare


def _are_fn_points(rows: pd.DataFrame) -> bool:
    return "exceedance_probability" in rows


def _drops(ordered_points: pd.DataFrame) -> np.ndarray:
    """The probability between each point and the next."""
    return -np.diff(ordered_points["exceedance_probability"], append=0.0)


def as_scenarios(rows: pd.DataFrame) -> pd.DataFrame:
    """Returns scenarios or FN points as rows that each have a `probability` per year.

    An FN point keeps its drop, also where the tolls dip.
    """
    if not _are_fn_points(rows):
        return rows
    ordered = from_likely_to_rare(rows)
    return ordered.assign(probability=_drops(ordered) + 0.0)  # Adding 0 makes −0 plain 0.


def curve_of(rows: pd.DataFrame) -> ScenarioRing:
    scenarios = as_scenarios(rows)
    return ScenarioRing(scenarios["probability"], scenarios["fatalities"])


def upper_curve_of(rows: pd.DataFrame) -> ScenarioRing | None:
    """Returns the highest curve through FN points, which has each drop at the next point's toll.

    It is None for scenarios, which leave no room for a higher curve.
    """
    if not _are_fn_points(rows):
        return None
    ordered = from_likely_to_rare(rows)
    own_tolls = ordered["fatalities"].to_numpy()
    next_tolls = np.append(own_tolls[1:], 0.0)
    return ScenarioRing(_drops(ordered), np.maximum(own_tolls, next_tolls))
