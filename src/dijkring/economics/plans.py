"""The cheapest heightening plan over a finite horizon.

For a step between two given heights the best year has a closed form: the year in which
the damage saved equals the interest on its cost. The plan is then a shortest path through
heights, by dynamic programming. A coarse grid finds the number of steps, and ever finer grids
settle their sizes.
"""

import math
from dataclasses import dataclass
from itertools import pairwise

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import exprel

from dijkring.economics.dike import Dike, NoOptimum
from dijkring.risk.rings import Floats

# Heights in the first grid. More tell smaller steps apart, and take time by their square.
_COARSE_HEIGHTS = 400
# The heights tried round each one of a plan, in half-widths of the window.
# More do needless work, and fewer make more NumPy calls. The plan is the same.
_ROWS_AT_ONCE = 64
_WINDOW = np.linspace(-1, 1, 13)
# Each pass narrows the window by this. A higher factor takes fewer passes, but can lose the optimum.
_NARROWING = 2.5
# The passes end at a window this narrow.
_HEIGHT_TOLERANCE_CM = 1e-3
# Growth by more than e to this power has no meaning, and products of it would overflow.
_LARGEST_EXPONENT = 200


@dataclass(frozen=True)
class Plan:
    """A heightening plan, with its steps in order of time. The totals are discounted to the base year."""

    years: Floats
    steps_cm: Floats
    costs_meur: Floats
    investment_meur: float
    damage_meur: float

    @property
    def total_cost_meur(self) -> float:
        return self.investment_meur + self.damage_meur

    @property
    def heights_cm(self) -> Floats:
        """Returns the total heightening in cm: before the first step, and after each."""
        return np.append(0.0, np.cumsum(self.steps_cm))


@dataclass(frozen=True)
class _Problem:
    dike: Dike
    rate: float
    horizon: float
    ceiling: float | None

    def risk(self, height: ArrayLike) -> Floats:
        """Returns the expected damage in the base year at this height, in M€ per year."""
        return self.dike.base_risk * np.exp(-self.dike.theta * np.asarray(height))

    def exposure(self, year: ArrayLike) -> Floats:
        """Returns the discounted damage from the base year to `year`, per unit of base-year risk."""
        return year * exprel((self.dike.risk_growth - self.rate) * np.asarray(year))

    @property
    def whole_exposure(self) -> float:
        """Returns the discounted damage for all time, per unit of base-year risk.

        After the horizon, the last year's expected damage goes on for ever.
        """
        for_ever = math.exp((self.dike.risk_growth - self.rate) * self.horizon) / self.rate
        return float(self.exposure(self.horizon)) + for_ever

    def height_needed(self) -> float:
        """Returns the heightening in cm that keeps the ring under the ceiling until the horizon."""
        if self.ceiling is None:
            return 0.0
        worst = float(self.dike.probability([0, self.horizon], 0).max())
        return math.log(max(worst / self.ceiling, 1)) / self.dike.alpha_per_cm

    def latest_year(self, height: Floats) -> Floats:
        """Returns the year in which a dike of this height reaches the ceiling, or else the horizon."""
        if self.ceiling is None or self.dike.base_probability == 0:
            return np.full_like(height, self.horizon)
        room = math.log(self.ceiling / self.dike.base_probability) + self.dike.alpha_per_cm * height
        return np.clip(room / max(self.dike.probability_growth, 1e-200), 0, self.horizon)

    def step(self, low: Floats, high: Floats) -> tuple[Floats, Floats]:
        """Returns the best year to go from `low` to `high` cm, and the discounted M€ of doing so then.

        That sum is the step's cost plus the damage borne by waiting.
        """
        cost = self.dike.step_cost(low, np.maximum(high - low, 1e-12))
        saved = self.risk(low) - self.risk(high)
        latest = self.latest_year(low)

        def total(year: Floats) -> Floats:
            return cost * np.exp(-self.rate * year) + saved * self.exposure(year)

        if self.dike.risk_growth > 0:
            due = np.log(self.rate * cost) - np.log(np.maximum(saved, 1e-300))
            year = np.clip(due / self.dike.risk_growth, 0, latest)
        else:
            year = np.where(cost <= total(latest), 0.0, latest)
        return year, np.where(high > low, total(year), np.inf)

    def cost_of_stopping(self, height: Floats) -> Floats:
        """Returns the discounted damage in M€ that is left if this is the last height.

        It is infinite if the height is too low for the ceiling.
        """
        return np.where(height >= self.height_needed(), self.risk(height) * self.whole_exposure, np.inf)

    def highest_useful_height(self) -> float:
        """Returns a height in cm beyond which no cm can repay its cost, even in the last year."""
        dike = self.dike
        if dike.theta <= 0 or dike.base_risk == 0:
            return self.height_needed()
        cheapest_cm = dike.cost_per_cm_meur + dike.cost_growth_per_cm * dike.fixed_cost_meur
        gain = dike.theta * dike.base_risk * self.whole_exposure / cheapest_cm
        # The logarithm of a cm's benefit over its cost falls by this with each cm.
        decline_per_cm = dike.theta + dike.cost_growth_per_cm
        upper_bound = (math.log(gain) + self.rate * self.horizon) / decline_per_cm
        log_gain_in_last_year = (
            math.log(gain / (self.whole_exposure * self.rate)) + max(dike.risk_growth, 0) * self.horizon
        )
        # The last step can overshoot the height at which a further cm stops paying, but not by a factor e¹².
        with_overshoot = (log_gain_in_last_year + 12) / decline_per_cm
        return max(min(upper_bound, with_overshoot), self.height_needed())


def heightening_plan(
    dike: Dike, discount_rate: float, horizon_years: float = 300, max_probability: float | None = None
) -> Plan:
    """Returns the plan with the lowest discounted cost plus expected damage (Eijgenraam 2008).

    The last year's expected damage counts for ever. With `max_probability`, the ring
    stays under it until the horizon. Raises `NoOptimum` where there is no finite optimum.
    """
    dike.check_bounded(discount_rate)
    if max(dike.risk_growth, discount_rate) * horizon_years > _LARGEST_EXPONENT:
        raise NoOptimum(
            "growth or discounting over this horizon is beyond any meaningful figure", code="extreme_growth"
        )
    problem = _Problem(dike, discount_rate, horizon_years, max_probability)
    top = problem.highest_useful_height()
    if top * dike.cost_growth_per_cm > _LARGEST_EXPONENT:
        raise NoOptimum("the cost of the height needed is beyond any meaningful figure", code="extreme_cost")
    heights = np.zeros(1)
    if top > 0:
        grid = np.union1d(np.linspace(0, top, _COARSE_HEIGHTS), [problem.height_needed()])
        heights = _refine(problem, _shortest_path(problem, grid), 2 * top / _COARSE_HEIGHTS)
    best_years, _ = problem.step(heights[:-1], heights[1:])
    years = np.maximum.accumulate(best_years)
    costs = dike.step_cost(heights[:-1], np.diff(heights))
    exposures = np.diff(problem.exposure(years), prepend=0.0, append=problem.whole_exposure)
    investment = costs @ np.exp(-discount_rate * years)
    damage = problem.risk(heights) @ exposures
    return Plan(years, np.diff(heights), costs, float(investment), float(damage))


def _shortest_path(problem: _Problem, grid: Floats) -> Floats:
    """Returns the heights in cm of the cheapest plan on this grid, from 0 on."""
    # By the height before and the height after. A step only goes up, so a block of rows skips what is lower.
    costs = np.full((len(grid), len(grid)), np.inf)
    for first in range(0, len(grid), _ROWS_AT_ONCE):
        rows = slice(first, first + _ROWS_AT_ONCE)
        _, costs[rows, first:] = problem.step(grid[rows, None], grid[first:])
    # Backwards, so that late steps are chosen on their own small cost and not lost in the total.
    cost_to_go = problem.cost_of_stopping(grid)
    # The next height from each, or 0 to stop there.
    following = np.zeros(len(grid), dtype=int)
    for node in range(len(grid) - 2, -1, -1):
        options = costs[node] + cost_to_go
        best = options.argmin()
        if options[best] < cost_to_go[node]:
            cost_to_go[node] = options[best]
            following[node] = best
    path = [0]
    while following[path[-1]]:
        path.append(following[path[-1]])
    return grid[path]


def _refine(problem: _Problem, heights: Floats, width: float) -> Floats:
    """Returns a plan's heights refined, each sought in an ever narrower window round the last best.

    The number of steps stays the same.
    """
    while width > _HEIGHT_TOLERANCE_CM and len(heights) > 1:
        # By step and position in the window. The dike starts at 0.
        layers = heights[:, None] + width * _WINDOW
        layers[0] = 0.0
        # By step, position before and position after.
        _, costs = problem.step(layers[:-1, :, None], layers[1:, None, :])
        cost_to_go = problem.cost_of_stopping(layers[-1])
        choices = []
        for cost in costs[::-1]:
            options = cost + cost_to_go
            choices.append(options.argmin(axis=1))
            cost_to_go = options.min(axis=1)
        picks = [0]
        for choice in choices[::-1]:
            picks.append(choice[picks[-1]])
        heights = layers[np.arange(len(layers)), picks]
        width /= _NARROWING
    return heights


def trajectory(plan: Plan, horizon_years: float, every: float) -> tuple[Floats, Floats]:
    """Returns the years and heights in cm that trace the plan: regular years, and both sides of each step."""
    regular = np.arange(0, horizon_years, every)
    spans = []
    for start, end in pairwise([0.0, *plan.years, horizon_years]):
        years = [start, *regular[(regular > start) & (regular < end)]]
        if end > start:
            years.append(end)
        spans.append(np.array(years, dtype=float))
    return np.concatenate(spans), np.repeat(plan.heights_cm, [len(span) for span in spans])
