"""Warnings for a figure that a delivery moves more than tenfold."""

from collections.abc import Callable

import pandas as pd

from dijkring.in_force import ring_figures
from dijkring.in_force.held import Held
from dijkring.in_force.step_curves import curve_of
from dijkring.messages import Message, Text
from dijkring.schemas.kinds.inventory import GROWTHS

# So that exactly tenfold is not more than that.
_ROUNDING = 1e-9


def tenfold(name: str, before: object, after: object) -> list[Text]:
    """Returns a warning if a figure moves more than tenfold.

    Such a jump is more often a slip of unit or decimal mark than news.
    """
    if isinstance(before, float) and isinstance(after, float) and name not in GROWTHS:
        low, high = sorted((before, after))
        if high > 10 * low * (1 + _ROUNDING):
            return [Message("in_force.tenfold", name=name, before=before, after=after)]
    return []


def tenfold_in_any_column(kind: str) -> Callable[[Held, str, pd.DataFrame], list[Text]]:
    """Returns a rule that warns of a tenfold jump in any column, for a kind with one row to a subject."""

    def warnings(held: Held, subject: str, new: pd.DataFrame) -> list[Text]:
        if (old := held.rows[kind].get(subject)) is None:
            return []
        found = []
        for name in new:
            found += tenfold(name, old.rows[name].iloc[0], new[name].iloc[0])
        return found

    return warnings


def curve_jumps(held: Held, ring_id: str, rows: pd.DataFrame) -> list[Text]:
    """Returns warnings if new scenarios or FN points move a ring's probability or mean toll over tenfold.

    They are compared with the ring's old ones, or else with its inventory row.
    """
    if old := held.rows["scenarios"].get(ring_id):
        earlier = curve_of(old.rows)
        probability, mean = earlier.probability, earlier.mean
    else:
        fields = held.inventory_of(ring_id)
        probability = fields.get("flood_probability", float("nan"))
        mean = ring_figures.mean_of(fields)
    new = curve_of(rows)
    warnings = tenfold("flood_probability", probability, new.probability)
    return warnings + tenfold("mean_fatalities", mean, new.mean)
