"""The heightening model of Eijgenraam (2008). Heights are in cm, time in years from the base year."""

from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import ArrayLike

from dijkring.risk.rings import Floats


class NoOptimum(ValueError):
    """The error for parameters that have no finite optimum. Its message says why."""

    def __init__(self, *message: object, code: str = "") -> None:
        super().__init__(*message)
        self.code = code


@dataclass(frozen=True, kw_only=True)
class Dike:
    """A ring's cost figures, named as the columns of a costs table, and the economy's yearly growth."""

    fixed_cost_meur: float
    cost_per_cm_meur: float
    cost_growth_per_cm: float
    alpha_per_cm: float
    water_rise_cm_per_year: float
    damage_growth_per_cm: float
    damage_meur: float
    base_probability: float
    growth: float = 0.02

    @property
    def theta(self) -> float:
        """Returns θ, the rate per cm of heightening at which the expected damage falls."""
        return self.alpha_per_cm - self.damage_growth_per_cm

    @property
    def probability_growth(self) -> float:
        return self.alpha_per_cm * self.water_rise_cm_per_year

    @property
    def risk_growth(self) -> float:
        """Returns g, the yearly growth rate of the expected damage (the paper's β)."""
        return self.probability_growth + self.growth

    @property
    def base_risk(self) -> float:
        """Expected damage in the base year, M€ per year."""
        return self.base_probability * self.damage_meur

    def probability(self, year: ArrayLike, height: ArrayLike) -> Floats:
        exponent = self.probability_growth * np.asarray(year) - self.alpha_per_cm * np.asarray(height)
        return self.base_probability * np.exp(exponent)

    def factors(self, height: ArrayLike) -> tuple[Floats, Floats]:
        """Returns the factors by which `height` cm multiplies the flood probability and the damage."""
        unit = replace(self, base_probability=1.0, damage_meur=1.0)
        return unit.probability(0, height), unit.damage(0, height)

    def damage(self, year: ArrayLike, height: ArrayLike) -> Floats:
        exponent = self.growth * np.asarray(year) + self.damage_growth_per_cm * np.asarray(height)
        return self.damage_meur * np.exp(exponent)

    def step_cost(self, height: ArrayLike, step: ArrayLike) -> Floats:
        """Returns the cost in M€ of adding `step` cm to a dike that has had `height` cm added so far."""
        size = np.asarray(step)
        linear_cost = self.fixed_cost_meur + self.cost_per_cm_meur * size
        return linear_cost * np.exp(self.cost_growth_per_cm * (height + size))

    def check_bounded(self, discount_rate: float) -> None:
        if discount_rate <= 0:
            raise NoOptimum(
                "without a positive discount rate, damage for ever has no finite value",
                code="no_discount_rate",
            )
        free = self.cost_per_cm_meur == 0 and (self.cost_growth_per_cm == 0 or self.fixed_cost_meur == 0)
        if free and self.theta > 0:
            raise NoOptimum(
                "extra height costs nothing, so a higher dike is always better", code="free_height"
            )
