"""The β-norms of TAW (1985) and Vrijling et al. (1998)."""

import math
from typing import Any

from dijkring.risk.evacuation import share_remaining
from dijkring.risk.rings import Number, Ring

DUTCH_DEATHS_PER_BETA = 100.0
DEATHS_PER_BETA_PER_INHABITANT = 7e-6
# The highest local individual risk per year that the legal norms were set to allow.
BASIC_PROTECTION_LEVEL = 1e-5


def deaths_per_beta(population: float | None = None) -> float:
    """The yearly total risk allowed at β = 1: 100 in the Netherlands, else by population."""
    return DUTCH_DEATHS_PER_BETA if population is None else DEATHS_PER_BETA_PER_INHABITANT * population


def norm_c(beta: float, places: float = 1, *, k: float = 3.0, population: float | None = None) -> float:
    """C of the line C/n² for one of `places` equal places (Vrijling et al. 1998, eq. 7)."""
    return (beta * deaths_per_beta(population) / k) ** 2 / places


def total_risk(expected: Number, variance: Number, k: float) -> Number:
    """E(N) + k·σ(N), deaths per year."""
    return expected + k * variance**0.5


def part_of_total_risk(
    expected: Number, expected_square: Number, of_its_ring: float, national_sigma: float, k: float
) -> Number:
    """Returns the part of the national total risk that some floods of one ring carry. The parts add up.

    `expected` is Σ p·n over those floods and `expected_square` Σ p·n². `of_its_ring` is the ring's E(N).
    """
    return expected + k * (expected_square - expected * of_its_ring) / (national_sigma or 1.0)


def local_individual_risk(probability: Number, mortality: Number, f_e: Number) -> Number:
    """Returns the yearly probability that a flood kills someone at one spot: P · F_D · (1 − F_E)."""
    return probability * mortality * share_remaining(f_e)


def exceeds(value: Number, limit: float) -> Any:
    """Whether a figure is over its limit by more than rounding, so that a required value passes."""
    return value > limit * (1 + 1e-12)


def is_surely_under(expected: float, variance: float, limit_c: float) -> bool:
    """Returns whether C is surely within its limit, which can settle the test without a curve.

    By Markov's inequality, C is at most E(N²).
    """
    return variance + expected**2 <= limit_c


def is_within_error(value: float, limit: float, relative_error: float) -> bool:
    """Whether the error in computing a figure could put it on either side of its limit."""
    return abs(value - limit) <= relative_error * limit


def verdict(lower: float, upper: float, limit: float) -> str:
    """Returns "exceeds", "meets" or "open" for a figure that is known to lie between two bounds.

    An `upper` of NaN means that there is no upper bound.
    """
    if exceeds(lower, limit):
        return "exceeds"
    return "open" if math.isnan(upper) or exceeds(upper, limit) else "meets"


def required_fatality_reduction(ring: Ring, limit_c: float, n_min: float) -> float:
    """The share by which every toll has to fall for the ring to keep to the limit."""
    if not exceeds(ring.tangent(n_min).c, limit_c):
        return 0.0
    return 1 - ring.toll_factor_for(limit_c, n_min)
