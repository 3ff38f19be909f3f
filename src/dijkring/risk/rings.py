"""One ring's yearly toll: an exponential model, or scenarios that exclude each other."""

import math
from abc import ABC, abstractmethod
from fractions import Fraction
from typing import Any, NamedTuple, TypeVar

import numpy as np
from numpy.typing import ArrayLike, NDArray

from dijkring.risk.evacuation import share_remaining

Floats = NDArray[np.float64]
Number = TypeVar("Number", float, Floats)

# Inferred: the tolls over which table 3 of Jonkman (2008) takes its maximum.
PAPER_GRID = np.array([1.0, 10, 100, 500, 1000, 5000, 10000])
# Tolls this close, relatively, are one toll: 0.1 + 0.7 has to reach 0.8.
SAME_TOLL = 1e-12
# A common step is given up if the highest toll is more steps than this: any float would then fit.
_MOST_STEPS = 1e9


class Tangent(NamedTuple):
    """The lowest line C/n² that a curve stays under, and where it touches (NaN if C is 0)."""

    c: float
    n: float


def mean_fatalities(inhabitants: Number, f_exp: Number, f_e: Number, f_d: Number) -> Number:
    """Expected deaths in one flood of a ring (Jonkman 2008, section 2).

    `f_exp` is the share of inhabitants in the flooded area, `f_e` the share of
    those who evacuate or shelter, and `f_d` the mortality of those who remain.
    """
    return inhabitants * f_exp * share_remaining(f_e) * f_d


def yearly_variance(probability: Number, mean: Number | float, toll_variance: Number | float) -> Number:
    """Variance of a year's deaths at one place (Vrijling et al. 1998, eq. 9)."""
    return probability * ((1 - probability) * mean**2 + toll_variance)


def tail_sums(masses: Floats) -> Floats:
    """Returns the sum of `masses` from each index on, and a closing zero. Small terms are added first."""
    sums = np.zeros(len(masses) + 1)
    sums[:-1] = masses[::-1].cumsum()[::-1]
    return sums


def step_exceedance(tolls: Floats, tails: Floats, n: ArrayLike) -> Floats:
    """P(N ≥ n) of a step curve with sorted `tolls` and their `tail_sums`."""
    return tails[np.searchsorted(tolls, np.asarray(n, dtype=float) * (1 - SAME_TOLL))]


def any_of(probabilities: Floats) -> Any:
    """1 − Π(1 − P): the probability of at least one of some independent events, along the last axis."""
    with np.errstate(divide="ignore"):
        # Adding zero turns −0.0 into 0.0.
        return -np.expm1(np.log1p(-probabilities).sum(axis=-1)) + 0.0


def common_step(tolls: Floats) -> float | None:
    """The largest step of which every toll is a multiple, such as 50, 0.1 or a third. None if it is tiny."""
    tolls = tolls[tolls > 0]
    if not len(tolls):
        return None
    smallest = float(tolls.min())
    # The step is the smallest toll over this.
    divisor = 1
    while tolls.max() / smallest * divisor <= _MOST_STEPS:
        multiples = tolls / smallest * divisor
        is_between = np.abs(multiples - np.rint(multiples)) > multiples * SAME_TOLL / 10
        if not is_between.any():
            return smallest / divisor
        # Divide further, so that the lowest toll between two multiples becomes one.
        lowest_between = Fraction(multiples[is_between].min()).limit_denominator(10**5)
        divisor *= max(lowest_between.denominator, 2)
    return None


def without_noise(tolls: Floats) -> Floats:
    """Returns tolls rounded to 14 digits, so that three steps of 0.1 give 0.3, as one would write it."""
    return np.array([float(f"{toll:.14g}") for toll in tolls])


class Ring(ABC):
    """A ring that floods with `probability` per year, and whose toll then has `mean` and `toll_variance`."""

    probability: float
    mean: float
    toll_variance: float

    @property
    def expected(self) -> float:
        """E(N), deaths per year."""
        return self.probability * self.mean

    @property
    def sigma(self) -> float:
        """σ(N), deaths per year."""
        return math.sqrt(yearly_variance(self.probability, self.mean, self.toll_variance))

    @property
    @abstractmethod
    def reach(self) -> float:
        """A toll beyond which the curve is zero, or as good as."""

    @abstractmethod
    def exceedance(self, n: ArrayLike) -> Floats:
        """P(N ≥ n) per year, for n > 0."""

    @abstractmethod
    def tangent(self, n_min: float = 10.0) -> Tangent:
        """Returns the tangent: C, the maximum of n² · P(N ≥ n) over n ≥ n_min, and its toll n."""

    @abstractmethod
    def scaled(self, probability_factor: float = 1.0, fatalities_factor: float = 1.0) -> "Ring":
        """Returns a copy of the ring with its probability (at most 1) and every toll multiplied."""

    def moments_at(self, probability_factors: Floats) -> tuple[Floats, Floats]:
        """E(N) and σ²(N) of the ring `scaled` by each of these factors."""
        probability = np.minimum(self.probability * probability_factors, 1)
        return probability * self.mean, yearly_variance(probability, self.mean, self.toll_variance)

    @abstractmethod
    def c_with_tolls_times(self, factors: Floats, n_min: float) -> Floats:
        """Tangent C for each positive factor on the tolls."""

    @abstractmethod
    def toll_factor_for(self, limit_c: float, n_min: float) -> float:
        """The largest factor on the tolls that keeps C within a limit which the ring now exceeds."""

    def grid_c(self) -> float:
        """Tangent C as Jonkman (2008) tabulates it."""
        return float(np.max(PAPER_GRID**2 * self.exceedance(PAPER_GRID)))


class ExponentialRing(Ring):
    """A ring with an exponential toll: P(N ≥ n) = probability · exp(−n / mean) (Jonkman 2008)."""

    def __init__(self, probability: float, mean: float) -> None:
        if not (0 <= probability <= 1 and 0 <= mean < math.inf):
            raise ValueError(f"need a probability in [0, 1] and a mean ≥ 0, got {probability} and {mean}")
        self.probability = float(probability)
        self.mean = float(mean)
        self.toll_variance = self.mean**2

    @property
    def reach(self) -> float:
        # Here the curve has fallen by a factor e²⁰⁰.
        return 200 * self.mean

    def exceedance(self, n: ArrayLike) -> Floats:
        tolls = np.asarray(n, dtype=float)
        if self.mean == 0:
            return np.zeros_like(tolls)
        return self.probability * np.exp(-tolls / self.mean)

    def tangent(self, n_min: float = 10.0) -> Tangent:
        c = float(self.c_with_tolls_times(np.ones(1), n_min)[0])
        return Tangent(c, max(2 * self.mean, n_min) if c > 0 else math.nan)

    def scaled(self, probability_factor: float = 1.0, fatalities_factor: float = 1.0) -> "ExponentialRing":
        return ExponentialRing(min(self.probability * probability_factor, 1), self.mean * fatalities_factor)

    def c_with_tolls_times(self, factors: Floats, n_min: float) -> Floats:
        n = np.maximum(2 * self.mean * factors, n_min)
        return n**2 * self.exceedance(n / factors)

    def toll_factor_for(self, limit_c: float, n_min: float) -> float:
        if limit_c == 0:
            return 0.0
        # The curve touches at n = 2·mean, where C = 4·P·mean²/e², unless that lies below n_min.
        mean = math.e * math.sqrt(limit_c / (4 * self.probability))
        if 2 * mean < n_min:
            mean = n_min / math.log(n_min**2 * self.probability / limit_c)
        return mean / self.mean


def _merged_by_toll(tolls: Floats, masses: Floats) -> tuple[Floats, Floats]:
    """The distinct tolls from low to high, and the probability of each. `np.unique` is far slower."""
    in_order = np.sort(tolls)
    is_first = np.ones(len(tolls), bool)
    is_first[1:] = in_order[1:] != in_order[:-1]
    distinct = in_order[is_first]
    return distinct, np.bincount(distinct.searchsorted(tolls), masses).astype(float)


class ScenarioRing(Ring):
    """A ring with scenarios that exclude each other, which give a step curve with a corner at each toll."""

    def __init__(self, probabilities: ArrayLike, fatalities: ArrayLike) -> None:
        masses = np.asarray(probabilities, dtype=float)
        tolls = np.asarray(fatalities, dtype=float)
        if masses.ndim != 1 or masses.shape != tolls.shape:
            raise ValueError("need one probability for each toll")
        are_probabilities = (masses >= 0).all() and masses.sum() <= 1 + 1e-9
        are_tolls = (np.isfinite(tolls) & (tolls >= 0)).all()
        if not (are_probabilities and are_tolls):
            raise ValueError("need probabilities ≥ 0 that add up to at most 1, and tolls ≥ 0")
        can_occur = masses > 0
        self.tolls, self.masses = _merged_by_toll(tolls[can_occur], masses[can_occur])
        self._tails = np.minimum(tail_sums(self.masses), 1.0)
        self.probability = float(self._tails[0])
        # The probability of each toll, given a flood.
        self.shares = self.masses / (self.probability or 1.0)
        self.mean = float((self.shares * self.tolls).sum())
        self.toll_variance = float((self.shares * (self.tolls - self.mean) ** 2).sum())
        self._corner_c = self.tolls**2 * self._tails[:-1]

    @property
    def reach(self) -> float:
        return float(self.tolls.max(initial=0))

    @classmethod
    def from_fn_points(cls, fatalities: ArrayLike, exceedance: ArrayLike) -> "ScenarioRing":
        """Returns the ring whose scenarios cumulate to the given points of an FN curve."""
        tolls = np.asarray(fatalities, dtype=float)
        tails = np.asarray(exceedance, dtype=float)
        order = np.lexsort((-tails, tolls))
        return cls(-np.diff(tails[order], append=0.0), tolls[order])

    def exceedance(self, n: ArrayLike) -> Floats:
        return step_exceedance(self.tolls, self._tails, n)

    def tangent(self, n_min: float = 10.0) -> Tangent:
        counted = np.where(self.tolls >= n_min * (1 - SAME_TOLL), self._corner_c, 0.0)
        if not counted.any():
            return Tangent(0.0, math.nan)
        return Tangent(float(counted.max()), float(self.tolls[counted.argmax()]))

    def scaled(self, probability_factor: float = 1.0, fatalities_factor: float = 1.0) -> "ScenarioRing":
        factor = min(probability_factor, 1 / (self.probability or 1.0))
        return ScenarioRing(self.masses * factor, self.tolls * fatalities_factor)

    def c_with_tolls_times(self, factors: Floats, n_min: float) -> Floats:
        highest_from = np.append(np.maximum.accumulate(self._corner_c[::-1])[::-1], 0.0)
        return factors**2 * step_exceedance(self.tolls, highest_from, n_min / factors)

    def toll_factor_for(self, limit_c: float, n_min: float) -> float:
        # A corner passes by dropping under the line, or by moving just left of n_min.
        deadly = self._corner_c > 0
        under_line = np.sqrt(limit_c / self._corner_c[deadly])
        left_of_n_min = n_min / self.tolls[deadly] * (1 - 1e-9)
        return float(np.maximum(under_line, left_of_n_min).min())
