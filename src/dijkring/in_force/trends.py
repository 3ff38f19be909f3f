"""How the flood probability of each ring and trajectory grows: along its projection, or else at a rate."""

import math
from collections.abc import Mapping

import pandas as pd

from dijkring.in_force.held import Fields, Held
from dijkring.risk import requirements
from dijkring.risk.breaches import BreachRing
from dijkring.risk.outlook import Trend
from dijkring.risk.rings import Ring
from dijkring.settings.model import Outlook


def given_years(held: Held, base_year: int) -> dict[str, dict[int, float]]:
    """Returns each place's projected probabilities, by the years that have elapsed since the base year."""
    return {
        place_id: {
            int(year) - base_year: float(probability)
            for year, probability in zip(own.rows["year"], own.rows["flood_probability"], strict=True)
        }
        for place_id, own in held.rows["projections"].items()
    }


def trends_in_force(
    held: Held,
    models: Mapping[str, Ring],
    inventory: Mapping[str, Fields],
    trajectories: pd.DataFrame,
    outlook: Outlook,
) -> dict[str, Trend]:
    """Returns the trend of each ring with a model, and of each trajectory, by its id.

    The first of these counts: a trajectory's projection, its rate, its ring's projection, its ring's rate,
    and the setting.
    """
    given = {} if outlook.base_year is None else given_years(held, outlook.base_year)

    def of_ring(ring_id: str) -> Trend:
        rate = inventory.get(ring_id, {}).get("probability_growth", outlook.probability_growth)
        return _ring_projection(given.get(ring_id, {}), models.get(ring_id)) or Trend.steady(rate)

    of_rings = {ring_id: of_ring(ring_id) for ring_id in {*models, *trajectories["ring_id"].fillna("")}}
    trends = dict(of_rings)
    for row in trajectories.fillna({"ring_id": ""}).itertuples():
        # A trajectory with a toll of its own was delivered as a ring.
        is_a_ring = row.Index in models
        present = models[row.Index].probability if is_a_ring else row.flood_probability
        own_rate = None if math.isnan(row.probability_growth) else Trend.steady(row.probability_growth)
        trends[row.Index] = (
            _projection(given.get(row.Index, {}), present)
            or own_rate
            or of_rings[row.Index if is_a_ring else row.ring_id]
        )
    return trends


def _projection(given: Mapping[int, float], present: float) -> Trend | None:
    """Returns the path through the given years, or None if they make none.

    It starts from the probability in force, unless the years reach back to the base year by themselves.
    """
    if given and min(given) > 0 and present > 0:
        given = {0: present, **given}
    return Trend.through(given) if len(given) > 1 and min(given) <= 0 else None


def _ring_projection(given: Mapping[int, float], ring: Ring | None) -> Trend | None:
    """Returns a ring's path. With breach rows it is the one factor on its trajectories that gives that."""
    trend = _projection(given, ring.probability if ring else math.nan)
    if trend is None or not isinstance(ring, BreachRing) or ring.probability == 0:
        return trend
    factors = {
        year: requirements.for_probability(ring, ring.probability * trend.factor(year)).factor
        for year in trend.given_years
    }
    return Trend.through(factors | {0: 1.0})
