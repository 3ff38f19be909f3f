"""The periodic optimum, the middle probability and the lead time (Eijgenraam 2008, appendices A, D, F)."""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike
from scipy.optimize import brentq
from scipy.special import exprel

from dijkring.economics.dike import Dike, NoOptimum
from dijkring.risk.rings import Floats

# Stands for continuous heightening, which is optimal without a fixed cost.
_NO_STEP = 1e-9


@dataclass(frozen=True)
class Periodic:
    """A plan that heightens by `step_cm` every `period_years`. A negative `first_year` is a backlog."""

    dike: Dike
    discount_rate: float
    step_cm: float

    @property
    def _step(self) -> float:
        return max(self.step_cm, _NO_STEP)

    @property
    def _period_per_cm(self) -> float:
        return (self.dike.theta + self.dike.cost_growth_per_cm) / self.dike.risk_growth

    @property
    def period_years(self) -> float:
        return self._period_per_cm * self.step_cm

    @property
    def first_year(self) -> float:
        cost = float(self.dike.step_cost(0, self._step))
        trigger = self.discount_rate * cost / -math.expm1(-self.dike.theta * self._step)
        return math.log(trigger / self.dike.base_risk) / self.dike.risk_growth

    @property
    def middle_probability(self) -> float:
        """Returns the test standard in the base year, as a flood probability per year (D.1, D.3)."""
        return float(self.middle_at(0, 0))

    @property
    def crossing_year(self) -> float:
        """Returns the years until the unheightened ring's probability passes the middle probability."""
        return math.log(self.middle_probability / self.dike.base_probability) / self.dike.risk_growth

    @property
    def lead_time_years(self) -> float:
        return lead_time(self.dike.risk_growth, self.period_years)

    def middle_at(self, year: ArrayLike, height: ArrayLike) -> Floats:
        cost_of_factor_e = self.dike.step_cost(height, self._step) / (self.dike.theta * self._step)
        return middle_probability(self.discount_rate, cost_of_factor_e, self.dike.damage(year, height))

    def band_at(self, year: Floats) -> tuple[Floats, Floats]:
        """Returns the yearly probability just after and just before a step that would fall in `year`."""
        height = (year - self.first_year) / self._period_per_cm
        return self.dike.probability(year, height + self.step_cm), self.dike.probability(year, height)


def middle_probability(discount_rate: float, cost_of_factor_e: ArrayLike, damage: ArrayLike) -> Floats:
    """Returns the middle probability per year (D.3, D.5).

    That is the interest on the cost of cutting the probability by a factor e, divided by the damage.
    """
    return discount_rate * np.asarray(cost_of_factor_e) / np.asarray(damage)


def periodic_solution(dike: Dike, discount_rate: float) -> Periodic:
    """Returns the optimal periodic heightening over an endless horizon, or raises `NoOptimum`."""
    dike.check_bounded(discount_rate)
    theta = dike.theta
    cost_growth = dike.cost_growth_per_cm
    risk_growth = dike.risk_growth
    if theta <= 0 or dike.base_risk == 0:
        raise NoOptimum("heightening does not lower the expected damage", code="no_gain")
    if risk_growth <= 0:
        raise NoOptimum("expected damage does not grow, so no step is ever repeated", code="no_growth")
    period_per_cm = (theta + cost_growth) / risk_growth
    if cost_growth >= discount_rate * period_per_cm:
        raise NoOptimum(
            "each step's cost grows faster than it is discounted, so an endless plan has no finite cost",
            code="costs_outgrow_discount",
        )
    if dike.fixed_cost_meur == 0:
        return Periodic(dike, discount_rate, 0.0)

    def slope(step: float) -> float:
        """The derivative of the total discounted cost by the step, up to a positive factor."""
        cost = dike.fixed_cost_meur + dike.cost_per_cm_meur * step
        period = period_per_cm * step
        damage_after = discount_rate * cost / math.expm1(theta * step)
        damage_in_period = damage_after * period * exprel((risk_growth - discount_rate) * period)
        # The steps form a geometric series, and this is 1 less its ratio.
        one_minus_ratio = -math.expm1(cost_growth * step - discount_rate * period)
        return dike.cost_per_cm_meur + (cost_growth * cost - theta * damage_in_period) / one_minus_ratio

    # From a step that does next to nothing, to one that changes damage over cost by a factor e¹⁰⁰.
    low = 1e-7 / theta
    high = 100 / (theta + cost_growth)
    if slope(low) >= 0 or slope(high) <= 0:
        raise NoOptimum("the optimal step is too small or too large to have a meaning", code="extreme_step")
    return Periodic(dike, discount_rate, brentq(slope, low, high, xtol=1e-10))


def lead_time(risk_growth: float, period_years: float) -> float:
    """Years between crossing the middle probability and the next step (F.6)."""
    return period_years - math.log(exprel(risk_growth * period_years)) / risk_growth


def net_benefit_ratio(risk_growth: float, discount_rate: float) -> float:
    """Net present value of an optimal step over its cost; unbounded when g ≥ δ (A.3)."""
    return risk_growth / (discount_rate - risk_growth) if risk_growth < discount_rate else math.inf


def standard_class(probability: float) -> float:
    """Returns the return period in years, of 1000, 2000, 4000, 10,000, …, nearest to 1/P by ratio."""
    decade = 10.0 ** max(math.floor(-math.log10(probability)), 0)
    return_periods = [decade * digit for digit in (1, 2, 4, 10)]
    return min(return_periods, key=lambda years: abs(math.log(years * probability)))
