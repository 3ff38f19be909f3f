"""Works on dike sections, ranked by first-year return (Eijgenraam 2008, appendices C to E)."""

import math
from collections.abc import Hashable, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from dijkring.economics.periodic import middle_probability
from dijkring.risk.assembly import assemble_sections
from dijkring.risk.rings import Floats

# D.4 takes the cost of a factor e as this share of the cost of a factor 10.
DECIMATION_SHARE = 0.1 * math.e
# Keeps sections that are sure to fail from dividing by zero.
_NEXT_TO_NOTHING = 1e-300


class CostCurve(NamedTuple):
    """A fitted curve of the cost per unit of probability removed: coefficient · P^−exponent, in M€ (E.2)."""

    coefficient: float
    exponent: float

    def optimal_risk_coefficients(self, discount_rate: float) -> dict[str, float]:
        """Returns the optimal expected damage S* over P^(1 − exponent), by each of E.3, E.5 and E.6."""
        power = self.exponent - 1

        def cost_of(factor: float) -> float:
            return self.coefficient * (factor**power - 1) / power

        return {
            "fitted_marginal": discount_rate * (1 - 1 / math.e) * self.coefficient,
            "fitted_factor_e": discount_rate * cost_of(math.e),
            "fitted_factor_10": discount_rate * DECIMATION_SHARE * cost_of(10),
        }

    def fixed_point(self, risk_coefficient: float, damage_meur: float) -> float:
        """The probability that equals its own middle probability (E.4)."""
        return min(risk_coefficient / damage_meur, 1.0) ** (1 / self.exponent)


@dataclass(frozen=True)
class Ranking:
    """Works in the order in which to do them. `probabilities` starts before the first."""

    order: list[int]
    costs_meur: Floats
    reductions: Floats
    probabilities: Floats
    damage_meur: float

    @property
    def returns(self) -> Floats:
        """Returns for each work the expected damage that it saves in the first year, over its cost."""
        return self.damage_meur * self.reductions / self.costs_meur

    def profitable(self, discount_rate: float) -> int:
        """Returns how many works, from the top, repay the discount rate each on its own."""
        repays = self.returns >= discount_rate * (1 - 1e-12)
        return int(np.logical_and.accumulate(repays).sum())

    def bundle(self, done: int, factor: float) -> tuple[float, float]:
        """Returns the cost in M€ and the joint factor of the next works that come nearest to `factor`.

        Both are NaN if none come near.
        """
        left = self.probabilities[done + 1 :]
        left = left[left > 0]
        if len(left) == 0 or self.probabilities[done] / left[-1] < math.sqrt(factor):
            return math.nan, math.nan
        factors = self.probabilities[done] / left
        count = int(np.abs(np.log(factors / factor)).argmin()) + 1
        return float(self.costs_meur[done : done + count].sum()), float(factors[count - 1])

    def middle_probability(self, discount_rate: float, done: int) -> float:
        """Returns the middle probability by the cost of a factor e, after `done` works (D.5)."""
        cost, _ = self.bundle(done, math.e)
        return float(middle_probability(discount_rate, cost, self.damage_meur))

    def middle_probability_by_decimation(self, discount_rate: float, done: int) -> float:
        """Returns the middle probability by the cost of a factor 10, after `done` works (D.4)."""
        cost, _ = self.bundle(done, 10)
        return float(middle_probability(discount_rate, DECIMATION_SHARE * cost, self.damage_meur))

    def cost_curve(self) -> CostCurve | None:
        """Returns the cost curve from a regression of ln(cost/ΔP) on ln P (E.1).

        It is None with too few works, or if the cost does not rise.
        """
        useful = self.reductions > 0
        if useful.sum() < 3:
            return None
        midway = (self.probabilities[:-1] + self.probabilities[1:])[useful] / 2
        unit_costs = self.costs_meur[useful] / self.reductions[useful]
        slope, intercept = np.polyfit(np.log(midway), np.log(unit_costs), 1)
        # Outside these bounds the curve's powers overflow. An exponent of 1 would divide by zero.
        usable = 0.01 < -slope < 50 and slope != -1 and abs(intercept) < 500
        return CostCurve(math.exp(intercept), float(-slope)) if usable else None


def rank_works(
    costs_meur: ArrayLike, reductions: ArrayLike, probability: float, damage_meur: float
) -> Ranking:
    """Returns works ranked by first-year return, where each takes a given amount off `probability`.

    That is the ring's flood probability per year.
    """
    costs = np.asarray(costs_meur, dtype=float)
    gains = np.asarray(reductions, dtype=float)
    if (
        costs.shape != gains.shape
        or np.any(costs <= 0)
        or np.any(gains < 0)
        or gains.sum() > probability * (1 + 1e-9)
    ):
        raise ValueError(
            "need a positive cost for each work, and reductions that add up to at most the probability"
        )
    order = np.argsort(-gains / costs, kind="stable")
    left = np.maximum(probability - np.append(0.0, np.cumsum(gains[order])), 0)
    return Ranking(order.tolist(), costs[order], gains[order], left, damage_meur)


def rank_section_works(
    sections: Sequence[Hashable],
    costs_meur: Floats,
    before: Floats,
    after: Floats,
    probability: float,
    damage_meur: float,
) -> Ranking:
    """Returns works ranked by first-year return, where each takes a section from `before` to `after`.

    The sections are recombined after every work (C.1).
    What the sections leave unexplained of the ring's `probability` is put in sections without works.
    If they give more than that probability, the ranking starts from theirs.
    A work that starts from a lower probability than its section has waits for the one before it.
    """
    _, section = np.unique(np.array([str(name) for name in sections]), return_inverse=True)
    # By section: its probability after the works so far.
    current = np.zeros(section.max() + 1)
    np.maximum.at(current, section, before)
    of_the_sections = assemble_sections(current)
    unexplained = max(probability - of_the_sections, 0) / max(1 - of_the_sections, _NEXT_TO_NOTHING)
    waiting = np.ones(len(section), dtype=bool)
    order: list[int] = []
    reductions: list[float] = []
    probabilities: list[float] = []
    while True:
        probabilities.append(assemble_sections(np.append(current, min(unexplained, 1))))
        if not waiting.any():
            return Ranking(
                order, costs_meur[order], np.array(reductions), np.array(probabilities), damage_meur
            )
        # A safer section only counts in the years in which all others hold.
        gains = np.maximum(current[section] - after, 0) * (1 - probabilities[-1]) / (1 - current[section])
        # By section: the highest probability from which a useful work still starts.
        next_start = np.zeros_like(current)
        np.maximum.at(next_start, section, np.where(waiting & (gains > 0), before, 0))
        ready = waiting & (before >= np.minimum(current, next_start)[section] * (1 - 1e-9))
        best = int(np.where(ready, gains / costs_meur, -1).argmax())
        waiting[best] = False
        current[section[best]] = min(current[section[best]], after[best])
        order.append(best)
        reductions.append(gains[best])
