"""How safe a ring's dikes must be: the largest factor on its flood probability at which it passes a test.

For a ring of breach rows that factor is on each of its trajectories, and the curve changes shape with it.
The factor is then sought on the changed ring itself. Other curves keep their shape, and have a closed form.
"""

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from scipy.optimize import brentq

from dijkring.risk import norms
from dijkring.risk.breaches import BreachRing
from dijkring.risk.rings import Ring, any_of

# Far below any probability that the intake accepts.
_SMALLEST_FACTOR = 1e-200


class Requirement(NamedTuple):
    """A factor on a ring's flood probability, and the probability per year that results.

    Above 1, the factor is room to spare. It is NaN for a ring that never floods.
    """

    factor: float
    probability: float


def for_probability(ring: Ring, probability: float) -> Requirement:
    """Returns the factor that takes the ring to this flood probability per year, with that probability."""
    if ring.probability == 0 or math.isnan(probability):
        return Requirement(math.nan, probability)
    if not isinstance(ring, BreachRing):
        return Requirement(probability / ring.probability, probability)

    def probability_at(factor: float) -> float:
        return float(any_of(ring.probabilities_times(np.array(factor))))

    return Requirement(_largest_factor(ring, probability_at, probability), probability)


def for_tangent_c(ring: Ring, limit_c: float, n_min: float) -> Requirement:
    """Returns the largest factor and flood probability that keep the ring's C within a limit."""
    if ring.probability == 0:
        return Requirement(math.nan, math.nan)
    if isinstance(ring, BreachRing):
        return for_figure(ring, lambda changed: changed.tangent(n_min).c, limit_c)
    c = ring.tangent(n_min).c
    return for_probability(ring, min(ring.probability * limit_c / c, 1.0) if c > 0 else 1.0)


def for_figure(ring: BreachRing, figure: Callable[[Ring], float], limit: float) -> Requirement:
    """Returns the largest factor and flood probability that keep a figure of the ring within a limit.

    The ring must be able to flood, and the figure must rise with the factor.
    """
    factor = _largest_factor(ring, lambda factor: figure(ring.scaled(factor)), limit)
    return Requirement(factor, ring.scaled(factor).probability)


def _largest_factor(ring: BreachRing, figure_at: Callable[[float], float], limit: float) -> float:
    certain_flood = 1 / float(ring.trajectory_probabilities.max())
    if not norms.exceeds(figure_at(certain_flood), limit):
        return certain_flood
    if limit == 0:
        return 0.0

    def margin(log_factor: float) -> float:
        # A hair above the limit, so that a stretch that is level at the limit is followed to its end.
        return math.log(max(figure_at(math.exp(log_factor)) / limit, 1e-300)) - 1e-13

    # Bracket the root: down from a certain flood, by a factor of 1000 at a time.
    failing = math.log(certain_flood)
    step = math.log(1000)
    while margin(failing - step) > 0:
        failing -= step
        if failing < math.log(_SMALLEST_FACTOR):
            return 0.0
    factor = math.exp(brentq(margin, failing - step, failing, xtol=1e-13))
    # The root can lie just past the limit, and the advice has to pass.
    shortfall = 1e-13
    while norms.exceeds(figure_at(factor), limit):
        factor *= 1 - shortfall
        shortfall = min(10 * shortfall, 0.5)
    return factor
