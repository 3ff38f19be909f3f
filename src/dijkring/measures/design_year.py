"""A new probability that holds in a later year, brought back to the climate of the base year."""

import numpy as np

from dijkring.measures.measure import Part
from dijkring.measures.places import Places
from dijkring.risk import requirements
from dijkring.risk.breaches import BreachRing


def in_the_base_year(places: Places, place_id: str, part: Part) -> Part:
    """Returns the part with the new probability that grows to the stated one by its design year.

    Without a base year nothing grows, so the part stays as it is.
    """
    if part.design_year is None or part.flood_probability is None or places.base_year is None:
        return part
    elapsed = part.design_year - places.base_year
    ids = places.ids_within(places.by_id[place_id]) if place_id in places.by_id else [place_id]
    trajectory_ids = ids[1:]
    if trajectory_ids:
        ring = places.rings[places.by_id[place_id].ring]
        assert isinstance(ring, BreachRing)
        grown_by = np.array([places.trends[key].factor(elapsed) for key in trajectory_ids])
        probability = _of_a_ring(ring, grown_by, part.flood_probability)
    else:
        probability = part.flood_probability / places.trends[place_id].factor(elapsed)
    return part._replace(flood_probability=min(probability, 1.0), design_year=None)


def _of_a_ring(ring: BreachRing, grown_by: np.ndarray, probability_then: float) -> float:
    """Returns the probability in the base year of a ring whose trajectories each grow in their own way."""
    if ring.probability == 0:
        return probability_then
    # Divided by the largest growth, no trajectory is cut off at a probability of 1.
    in_proportion = BreachRing(ring.breaches, ring.probabilities_times(grown_by / grown_by.max()))
    factor = requirements.for_probability(in_proportion, probability_then).factor / grown_by.max()
    return ring.scaled(factor).probability
