"""A ring in the years ahead: its probability and tolls grow at a steady rate.

That is the model of Eijgenraam (2008). The loads of a breach list grow as frequent as its breaches, so
growth leaves their shares as they are. Years count from the base year.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from dijkring.risk.breaches import BreachRing, Loads, worst_of_the_year
from dijkring.risk.rings import Floats, Ring, yearly_variance

Years = NDArray[np.int64]


class Growth(NamedTuple):
    """Yearly rates of growth: one for each trajectory of a ring of breach rows, and otherwise just one."""

    probability: Floats
    fatalities: Floats


def _factors(ring: Ring, growth: Growth, years: Years) -> tuple[Floats, Floats]:
    """Returns the factors on probabilities and on tolls, with a row for each year. None goes past P = 1."""
    present = ring.trajectory_probabilities if isinstance(ring, BreachRing) else np.array([ring.probability])
    with np.errstate(divide="ignore"):
        on_probability = np.minimum((1 + growth.probability) ** years[:, None], 1 / present)
    return on_probability, (1 + growth.fatalities) ** years[:, None]


def grown_probability(probability: float, growth: float, years: Years) -> Floats:
    """Returns one flood probability after each of these years, up to 1."""
    return np.minimum(probability * (1 + growth) ** years, 1)


def grown(ring: Ring, growth: Growth, year: int) -> Ring:
    """The ring so many years after the base year."""
    (on_probability,), (on_toll,) = _factors(ring, growth, np.array([year]))
    if not isinstance(ring, BreachRing):
        return ring.scaled(on_probability[0], on_toll[0])
    trajectory, loads, tolls, _ = ring.breaches
    oftener = on_probability[trajectory]
    breaches = ring.breaches._replace(
        loads=Loads(loads.lower / oftener, loads.upper / oftener, loads.share),
        tolls_before_evacuation=tolls * on_toll[trajectory],
    )
    return BreachRing(breaches, ring.probabilities_times(on_probability))


def grown_scenarios(ring: BreachRing, growth: Growth, years: Years) -> tuple[Floats, Floats]:
    """The probability and the toll of each breach row, for all years at once."""
    on_probability, on_toll = _factors(ring, growth, years)
    trajectory = ring.breaches.trajectory
    own = ring.breaches.loads.probabilities(ring.trajectory_probabilities[trajectory])
    tolls = ring.row_tolls * on_toll[:, trajectory]
    return worst_of_the_year(own * on_probability[:, trajectory], tolls, trajectory), tolls


def grown_moments(ring: Ring, growth: Growth, years: Years) -> Floats:
    """Returns E(N) for each year, and under that σ²(N)."""
    if isinstance(ring, BreachRing):
        masses, tolls = grown_scenarios(ring, growth, years)
        expected = (masses * tolls).sum(axis=1)
        return np.stack([expected, np.maximum((masses * tolls**2).sum(axis=1) - expected**2, 0)])
    on_probability, on_toll = (factors[:, 0] for factors in _factors(ring, growth, years))
    probability, mean = np.minimum(ring.probability * on_probability, 1), ring.mean * on_toll
    return np.stack([probability * mean, yearly_variance(probability, mean, ring.toll_variance * on_toll**2)])
