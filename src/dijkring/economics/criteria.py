"""Three tests of an acceptable failure probability (TAW 1985; Vrijling et al. 1998)."""

import math
from collections.abc import Iterable
from typing import NamedTuple

from dijkring.risk import norms
from dijkring.risk.rings import yearly_variance

INDIVIDUAL_RISK_PER_BETA = 1e-4


def individual_probability(beta: float, death_probability: float) -> float:
    """Returns the yearly failure probability that keeps one person's risk at β·10⁻⁴."""
    allowed = beta * INDIVIDUAL_RISK_PER_BETA
    return allowed / max(death_probability, allowed)


def national_moments(places: float, probability: float, mean: float, deviation: float) -> tuple[float, float]:
    """Returns E(N) and σ(N), in deaths per year, of independent places together.

    The toll of one failure has this `mean` and `deviation`.
    """
    return places * probability * mean, math.sqrt(places * yearly_variance(probability, mean, deviation**2))


def combined_moments(parts: Iterable[tuple[float, float]]) -> tuple[float, float]:
    """Returns E(N) and σ(N), in deaths per year, of independent activities together."""
    expected, sigma = zip(*parts, strict=True)
    return math.fsum(expected), math.hypot(*sigma)


def societal_probability(
    beta: float,
    places: float,
    mean: float,
    deviation: float,
    *,
    k: float = 3.0,
    population: float | None = None,
) -> float:
    """Returns the lowest yearly failure probability per place at which E + kσ reaches 100β, or else 1."""
    if mean == 0:
        return 1.0
    # (limit − E)² = k²σ² is a quadratic in P. Its smaller root, in the form that does not cancel:
    limit = beta * norms.deaths_per_beta(population)
    linear = places * (2 * limit * mean + k**2 * (mean**2 + deviation**2))
    discriminant = linear**2 - 4 * places * mean**2 * (places + k**2) * limit**2
    if discriminant < 0:
        return 1.0
    return min(2 * limit**2 / (linear + math.sqrt(discriminant)), 1.0)


def local_c(
    beta: float, places: float, deaths: float, k: float = 3.0, population: float | None = None
) -> float:
    """C of one place with a fixed toll, without neglecting E(N) (Vrijling et al. 1998, eq. 6)."""
    limit = beta * norms.deaths_per_beta(population)
    spread = k * math.sqrt(places)
    return (2 * limit / (spread + math.sqrt(spread**2 + 4 * places * limit / deaths))) ** 2


def taw_probability(
    beta: float, places: float, deaths: float, k: float = 3.0, population: float | None = None
) -> float:
    """Returns the yearly failure probability per place by the closed form of TAW (1985).

    That assumes a fixed toll, and takes 1 − P as 1.
    """
    return min(local_c(beta, places, deaths, k, population) / deaths**2, 1.0)


class Optimum(NamedTuple):
    """Van Dantzig's optimum. A field is NaN, or None, where the figures for it are not given."""

    probability: float
    height_m: float
    total_cost: float
    cost_of_nothing: float
    worthwhile: bool | None


def van_dantzig(
    *,
    damage: float,
    cost_per_m: float,
    level_scale_m: float,
    net_discount_rate: float,
    level_location_m: float = math.nan,
    height_m: float = math.nan,
    fixed_cost: float = math.nan,
) -> Optimum:
    """Returns the dike with the lowest investment plus discounted expected damage.

    Levels over h have probability exp(−(h − level_location_m) / level_scale_m) per year.
    Money is in any one unit; add the value of the lives lost to `damage`.
    """
    if min(cost_per_m, level_scale_m, net_discount_rate) <= 0:
        raise ValueError(
            "no finite optimum: cost per metre, level scale and net discount rate must be above 0"
        )
    yearly_cost = cost_per_m * level_scale_m * net_discount_rate
    probability = yearly_cost / max(damage, yearly_cost)
    best_height = level_location_m - level_scale_m * math.log(probability)
    if math.isnan(best_height + height_m + fixed_cost):
        return Optimum(probability, best_height, math.nan, math.nan, None)

    def discounted_damage(height: float) -> float:
        return damage * math.exp(min((level_location_m - height) / level_scale_m, 0)) / net_discount_rate

    built = max(best_height, height_m)
    total = fixed_cost + cost_per_m * (built - height_m) + discounted_damage(built)
    cost_of_nothing = discounted_damage(height_m)
    return Optimum(probability, best_height, total, cost_of_nothing, bool(total < cost_of_nothing))


def strictest(**criteria: float) -> tuple[float, str | None]:
    """Returns the lowest of the probabilities that are known, and the name of its criterion."""
    known = [(probability, name) for name, probability in criteria.items() if not math.isnan(probability)]
    return min(known) if known else (math.nan, None)
