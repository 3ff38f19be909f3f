"""The answers for a large problem: a set from the rounded linear programme, and the gap to its bound."""

import math
from collections.abc import Iterable
from functools import cached_property
from typing import NamedTuple

import numpy as np

from dijkring.risk import norms
from dijkring.selection.large.linear_programme import Fractions, LinearProgramme
from dijkring.selection.large.listed_sets import listed_sets
from dijkring.selection.large.place_factors import PlaceFactors, Weights
from dijkring.selection.large.rounding import LocalSearch
from dijkring.selection.outcome import (
    FRONT_TOLERANCE,
    UNLIMITED_BUDGET,
    Norm,
    Outcome,
    Point,
    Selection,
    gap_between,
    outcome_of,
)
from dijkring.selection.pareto import pareto_front
from dijkring.selection.problem import EUROS_PER_MEUR, TINY_RISK, Problem

# The fractions are rounded at each of these times the price of risk. More can give a slightly cheaper set.
_PRICE_FACTORS = (0.85, 1.0, 1.2)
# A set is corrected up to so many times for the difference between its score and its real risk.
_CORRECTIONS = 8
# The risk that is aimed at is cut by this share each time that a set crosses only the FN line.
_STEP_FOR_THE_FN_LINE = 0.05
# The programme for a budget is solved anew, up to so many times, while the risk falls below this share.
_RESCALINGS = 4
_FAR_BELOW = 0.7
# A frontier goes down to this share of the present risk, in stretches that each start from a programme.
_FRONTIER_DEPTH = 0.01
_STRETCHES = 6
_SETS_PER_STRETCH = 6
# Each round of moves goes halfway to the next risk of a stretch, which need not be hit exactly.
_ROUNDS_PER_SET = 3


class _Chord(NamedTuple):
    """A line under the total risk: E + kσ is at least `intercept` + `scale` · the score."""

    weights: Weights
    intercept: float
    scale: float


class LargePlanner:
    def __init__(self, problem: Problem) -> None:
        self._problem = problem
        self._factors = PlaceFactors(problem)
        self._listed = listed_sets(self._factors)
        self._search = LocalSearch(self._factors)
        self._nothing = outcome_of(problem, ())

    def _programme(self, weights: Weights) -> LinearProgramme:
        return LinearProgramme(self._factors, self._listed, weights)

    def _outcome(self) -> Outcome:
        return outcome_of(self._problem, self._search.chosen)

    def _round(self, weights: Weights, fractions: Fractions, price_factor: float = 1.0) -> None:
        self._search.start_from(fractions.of_options)
        self._search.settle(weights, fractions.euros_per_score * price_factor)

    def _tangent(self, like: Outcome, total_risk: float) -> Weights:
        """Returns weights that follow E + kσ around a set like this one, if it had this total risk."""
        k = self._problem.k
        total_risk = max(total_risk, TINY_RISK)
        expected = total_risk * min(like.expected / max(like.total_risk, TINY_RISK), 0.9)
        sigma = (total_risk - expected) / k
        at_that_set = expected + k * sigma / 2
        return Weights(1 / at_that_set, k / (2 * sigma) / at_that_set)

    def _least_moments(self, like: Outcome, budget: float) -> tuple[Fractions, Fractions]:
        """Returns the fractions with the least E(N), and with the least σ²(N), as shares of this set's."""
        on_expected = Weights(1 / max(like.expected, TINY_RISK), 0)
        on_variance = Weights(0, 1 / max(like.variance, TINY_RISK**2))
        return self._programme(on_expected).safest(budget), self._programme(on_variance).safest(budget)

    def _chord(self, like: Outcome, budget: float, total_risk: float) -> _Chord:
        """Returns a line that holds for every set within both the budget and the total risk.

        Such a set has its σ between some a and b. There the root lies above its chord: σ ≥ (σ² + ab)/(a + b).
        """
        k = self._problem.k
        least_expected, least_variance = self._least_moments(like, budget)
        low = math.sqrt(max(least_variance.score, 0) * like.variance)
        high = max((total_risk - max(least_expected.score, 0) * like.expected) / k, low, TINY_RISK)
        slope = k / (low + high)
        intercept = slope * low * high
        scale = max(total_risk - intercept, TINY_RISK)
        return _Chord(Weights(1 / scale, slope / scale), intercept, scale)

    def cheapest(self, norm: Norm) -> Selection:
        """Returns the cheapest set found that meets the norm, or else the one with the lowest total risk."""
        if self._nothing.meets(norm):
            return Selection(self._nothing, 0.0)
        passing = self._sets_that_meet(norm, self._tangent(self._nothing, norm.total_risk))
        if not passing:
            safest, gap, _ = self._safest_of_all
            if not safest.meets(norm):
                return Selection(safest, gap, norms.exceeds(safest.total_risk * (1 - gap), norm.total_risk))
            passing = [safest]
        chord = self._chord(passing[-1], passing[-1].euros, norm.total_risk)
        fractions = self._programme(chord.weights).cheapest()
        if fractions is None:
            return Selection(passing[-1], 1.0)
        for factor in _PRICE_FACTORS:
            self._round(chord.weights, fractions, factor)
            passing += self._corrected(norm, chord.weights)
        best = min(passing, key=lambda outcome: (outcome.euros, outcome.total_risk))
        return Selection(best, gap_between(best.euros, fractions.euros))

    def _sets_that_meet(self, norm: Norm, weights: Weights) -> list[Outcome]:
        fractions = self._programme(weights).cheapest()
        if fractions is None:
            return []
        self._round(weights, fractions)
        return self._corrected(norm, weights)

    def _corrected(self, norm: Norm, weights: Weights) -> list[Outcome]:
        """Returns the sets that meet the norm, of those found by aiming ever closer at it from this one."""
        passing: dict[tuple[int, ...], Outcome] = {}
        aim = norm.total_risk
        for _ in range(_CORRECTIONS):
            outcome = self._outcome()
            if outcome.options in passing:
                break
            if outcome.meets(norm):
                passing[outcome.options] = outcome
            elif outcome.total_risk <= norm.total_risk:
                aim = outcome.total_risk * (1 - _STEP_FOR_THE_FN_LINE)
            most = self._score_at(aim, outcome, weights)
            self._search.lower_score(weights, most)
            self._search.use_up_score(weights, most)
        return list(passing.values())

    def _score_at(self, total_risk: float, present: Outcome, weights: Weights) -> float:
        """Returns the score at which the search's set, which is `present`, should have this total risk."""
        ratio = total_risk / max(present.total_risk, TINY_RISK)
        expected, variance = weights.expected * present.expected, weights.variance * present.variance
        factor = (expected * ratio + variance * ratio**2) / max(expected + variance, TINY_RISK)
        return self._search.score(weights) * factor

    def safest(self, budget_meur: float) -> Selection:
        """Returns the set with the lowest total risk that was found within a budget."""
        budget = min(float(np.rint(budget_meur * EUROS_PER_MEUR)), UNLIMITED_BUDGET)
        # No weights are known yet that suit the answer, so everything is a first guess for a large budget.
        self._search.start_from(np.ones(len(self._problem.options)))
        guesses = [guess for guess in (self._nothing, self._outcome()) if guess.euros <= budget]
        best = min(guesses, key=_safest_first)
        for _ in range(_RESCALINGS):
            before = best
            if best.total_risk == 0:
                return Selection(best, 0.0)
            weights = self._tangent(best, best.total_risk)
            self._round(weights, self._programme(weights).safest(budget))
            self._search.lower_cost(weights, budget)
            self._search.use_up_budget(weights, budget)
            best = min(best, self._outcome(), key=_safest_first)
            if best.total_risk >= _FAR_BELOW * before.total_risk:
                break
        chord = self._chord(best, budget, best.total_risk)
        least_score = max(self._programme(chord.weights).safest(budget).score, 0)
        return Selection(best, gap_between(best.total_risk, chord.intercept + chord.scale * least_score))

    @cached_property
    def _safest_of_all(self) -> Selection:
        return self.safest(math.inf)

    def frontier(self, through: Iterable[Outcome] = ()) -> list[Point]:
        """Returns the lowest total risk found for each budget, with the given sets that are not dominated."""
        safest, safest_gap, _ = self._safest_of_all
        stretches = self._stretches(max(safest.total_risk, _FRONTIER_DEPTH * self._nothing.total_risk))
        outcomes = [self._nothing, *through, safest, *(outcome for own in stretches for outcome in own)]
        costs = np.array([outcome.euros for outcome in outcomes])
        front = pareto_front(costs, np.array([outcome.total_risk for outcome in outcomes]), FRONT_TOLERANCE)

        # A point is the answer for every budget up to a euro short of the next point.
        budgets = np.append(costs[front[1:]] - 1, UNLIMITED_BUDGET)
        expected, variance = np.zeros((2, len(budgets)))
        for stretch in stretches[::2]:
            around = stretch[-1]
            least_expected, least_variance = self._least_moments(around, around.euros)
            expected = np.maximum(expected, around.expected * least_expected.least_score(budgets))
            variance = np.maximum(variance, around.variance * least_variance.least_score(budgets))
        bounds = norms.total_risk(expected, variance, self._problem.k)

        points = []
        for index, bound in zip(front, bounds.tolist(), strict=True):
            outcome = outcomes[index]
            gap = gap_between(outcome.total_risk, max(bound, safest.total_risk * (1 - safest_gap)))
            points.append(Point(outcome.euros / EUROS_PER_MEUR, outcome.total_risk, outcome.expected, gap))
        return points

    def _stretches(self, lowest_risk: float) -> list[list[Outcome]]:
        """Returns sets at even ratios of risk. Each stretch adds the best ratios to a programme's set."""
        outcome = self._nothing
        highest_risk = max(outcome.total_risk, TINY_RISK)
        risks = np.geomspace(highest_risk, max(lowest_risk, TINY_RISK), _STRETCHES * _SETS_PER_STRETCH + 1)
        stretches = []
        for own_risks in np.split(risks[1:], _STRETCHES):
            weights = self._tangent(outcome, own_risks[0])
            fractions = self._programme(weights).cheapest()
            if fractions is None:
                break
            self._round(weights, fractions)
            stretch = [self._outcome()]
            for risk in own_risks[1:]:
                most = self._score_at(risk, stretch[-1], weights)
                self._search.lower_score(weights, most, _ROUNDS_PER_SET)
                stretch.append(self._outcome())
            stretches.append(stretch)
            outcome = stretch[-1]
        return stretches


def _safest_first(outcome: Outcome) -> tuple[float, float]:
    return outcome.total_risk, outcome.euros
