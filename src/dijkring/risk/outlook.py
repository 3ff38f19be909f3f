"""A ring in the years ahead: its probability and tolls grow at a steady rate, or along given years.

That is the model of Eijgenraam (2008). The loads of a breach list grow as frequent as its breaches, so
growth leaves their shares as they are. Years count from the base year.
"""

from collections.abc import Mapping
from itertools import pairwise
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from dijkring.risk.breaches import BreachRing, Loads, worst_of_the_year
from dijkring.risk.rings import Floats, Ring, yearly_variance

Years = NDArray[np.int64]

# A steep rate that goes on for centuries would overflow. No probability is so small that this matters.
_LARGEST_FACTOR = 1e100

# A probability is often rounded to a class, such as 1/2000 for 1/2150.
ROUNDED_TO_A_CLASS = 0.1


class Trend(NamedTuple):
    """How a flood probability grows: at one yearly rate, or at one between each two given years."""

    rates: tuple[float, ...]
    # They are in order, and there is one more than there are rates. A steady rate has none.
    given_years: tuple[int, ...] = ()

    @classmethod
    def steady(cls, rate: float) -> "Trend":
        return cls((rate,))

    @classmethod
    def through(cls, by_year: Mapping[int, float]) -> "Trend":
        """Returns the log-linear path through two or more values. Beyond them, the nearest rate goes on."""
        years = sorted(by_year)
        rates = [(by_year[end] / by_year[start]) ** (1 / (end - start)) - 1 for start, end in pairwise(years)]
        return cls(tuple(rates), tuple(years))

    def factors(self, years: Years) -> Floats:
        """Returns the probability in each of these years, as a multiple of that in the base year."""
        if not self.given_years:
            return np.power(1 + self.rates[0], years)
        turns = self.given_years[1:-1]
        starts, ends = [-np.inf, *turns], [*turns, np.inf]
        years_at_each_rate = np.clip(years[:, None], starts, ends) - np.clip(0, starts, ends)
        with np.errstate(over="ignore"):
            factors = ((1 + np.array(self.rates)) ** years_at_each_rate).prod(axis=1)
        return np.clip(factors, 1 / _LARGEST_FACTOR, _LARGEST_FACTOR)

    def factor(self, year: int) -> float:
        return float(self.factors(np.array([year]))[0])

    @property
    def falls(self) -> bool:
        """Whether a given year has a lower probability than the base year, by more than rounding."""
        return any(self.factor(year) < 1 - ROUNDED_TO_A_CLASS for year in self.given_years if year > 0)

    @property
    def mean_rate(self) -> float:
        """The steady rate that leads from the base year to the same probability in the last given year."""
        last = max(self.given_years, default=0)
        return self.factor(last) ** (1 / last) - 1 if last > 0 else self.rates[-1]


NO_TREND = Trend.steady(0.0)


class Growth(NamedTuple):
    """Both have an entry for each trajectory of a ring of breach rows, and otherwise just one."""

    probability: tuple[Trend, ...]
    # These are yearly rates.
    fatalities: Floats


def _factors(ring: Ring, growth: Growth, years: Years) -> tuple[Floats, Floats]:
    """Returns the factors on probabilities and on tolls, with a row for each year. None goes past P = 1."""
    present = ring.trajectory_probabilities if isinstance(ring, BreachRing) else np.array([ring.probability])
    by_trend = np.array([trend.factors(years) for trend in growth.probability]).T
    with np.errstate(divide="ignore"):
        on_probability = np.minimum(by_trend, 1 / present)
    return on_probability, (1 + growth.fatalities) ** years[:, None]


def grown_probability(probability: float, trend: Trend, years: Years) -> Floats:
    """Returns one flood probability after each of these years, up to 1."""
    return np.minimum(probability * trend.factors(years), 1)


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
