"""The trajectories against their legal limit, year by year. Only a delivered probability is judged."""

import numpy as np
import pandas as pd

from dijkring.in_force.ring_set import RingSet
from dijkring.measures.effects import factor_on_a_known_probability, probability_factor
from dijkring.measures.measure import Part
from dijkring.results.outlook.years_ahead import Outlook, growth_of


def assessed_trajectories(rings: RingSet) -> pd.DataFrame:
    """Returns the trajectories with a delivered probability and a limit, and their ring and growth."""
    listed = rings.trajectories.copy()
    listed["flood_probability"] = listed["flood_probability"].where(
        listed["probability_source"] == "delivered"
    )
    for ring_id, model in zip(rings.ids, rings.models, strict=True):
        if ring_id in listed.index:  # It was delivered as a ring, with a toll of its own.
            listed.loc[ring_id, ["flood_probability", "ring_id"]] = model.probability, ring_id
    listed = listed.dropna(subset=["flood_probability", "lower_limit"])
    rates = [
        growth_of(rings, "probability_growth", ring_id, key) for key, ring_id in listed["ring_id"].items()
    ]
    return listed[["ring_id", "lower_limit", "flood_probability"]].assign(probability_growth=rates)


def probabilities_by_year(outlook: Outlook, assessed: pd.DataFrame) -> pd.DataFrame:
    """Returns the probability of each trajectory (columns) in each year. It needs no breach rows."""
    factors = np.ones((len(outlook.years), len(assessed)))
    keys = assessed.index.to_numpy(dtype=object)
    ring_ids = assessed["ring_id"].to_numpy(dtype=object)
    present = assessed["flood_probability"].to_numpy()
    for project in outlook.projects:
        named = [part.place_id for part in project.parts if part.place_id]
        for part in project.parts_to_come:
            assert part.span is not None
            if part.place_id:
                is_reached = (keys == part.place_id) | (ring_ids == part.place_id)
            else:
                is_reached = ~(assessed.index.isin(named) | assessed["ring_id"].isin(named).to_numpy())
            for column in np.flatnonzero(is_reached):
                factor = _factor(outlook.rings, part, keys[column], ring_ids[column], present[column])
                factors[outlook.years >= part.span.ready, column] *= factor
    elapsed = outlook.years[:, None] - outlook.base_year
    grown = np.minimum(present * factors, 1) * (1 + assessed["probability_growth"].to_numpy(float)) ** elapsed
    return pd.DataFrame(np.minimum(grown, 1), outlook.years, assessed.index)


def _factor(rings: RingSet, part: Part, trajectory_id: str, ring_id: str, present: float) -> float:
    if part.place_id != trajectory_id and ring_id in rings.places.by_id:
        return probability_factor(rings.places, rings.places.by_id[ring_id], part)
    return factor_on_a_known_probability(present, part)
