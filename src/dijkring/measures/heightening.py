"""The measures that follow from a ring's cost data: heightening its dike by each whole centimetre."""

import math

import numpy as np

from dijkring.economics import Dike
from dijkring.measures.measure import Measure, Part
from dijkring.risk.rings import Ring

# Heightenings beyond either are not offered. Higher limits give more options, and a slower choice.
_HIGHEST_CM = 1000
_DEAREST_MEUR = 1e7


def heightenings(ring_id: str, ring: Ring, dike: Dike, lowest_probability: float) -> list[Measure]:
    """Returns a measure for each centimetre from 1 on, until the ring is at the lowest probability."""
    if ring.expected == 0:
        return []
    needed_cm = math.log(ring.probability / lowest_probability) / dike.alpha_per_cm
    heights = np.arange(1, math.ceil(min(max(needed_cm, 0), _HIGHEST_CM)) + 1)
    costs = dike.step_cost(0, heights)
    probability_factors, damage_factors = dike.factors(heights)
    steps = zip(
        heights.tolist(), costs.tolist(), probability_factors.tolist(), damage_factors.tolist(), strict=True
    )
    return [
        Measure(
            f"Heighten ring {ring_id} by {height} cm",
            [Part(ring_id, probability_factor=on_probability, cost_meur=cost)],
            heightening_cm=height,
            damage_factor=on_damage,
        )
        for height, cost, on_probability, on_damage in steps
        if cost <= _DEAREST_MEUR
    ]
