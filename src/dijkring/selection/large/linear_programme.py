"""The choice of measures as a linear programme, in which fractions of options can be bought.

No real set does better than its optimum, so that is the bound. Where factors multiply, a place's E(N) and
σ²(N) are each the exponential of a sum that is linear in the choices, and tangents bound that from below.
A place with listed sets has a share for each of those instead.
"""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike
from scipy import optimize, sparse

from dijkring.risk.rings import Floats
from dijkring.selection.large.listed_sets import ListedSets
from dijkring.selection.large.place_factors import PlaceFactors, Weights
from dijkring.selection.problem import TINY, Ints

# Tangents lie this far apart on the logarithm of the score. They lose up to its square over 8.
_TANGENT_SPACING = 0.2
# The lowest tangent is at this score, shared among all places. Less gives a tighter bound and more tangents.
_NEGLIGIBLE_SCORE = 3e-3
# A higher score of one set counts as this, so that HiGHS sees no extreme numbers.
_HIGHEST_SCORE = 1e4
# The bound is lowered by this share, which is well above the tolerances of HiGHS.
_TOLERANCE = 1e-5
# This is the price of the score, in euros, where money is no object.
_PRICELESS = 1e60


class Fractions(NamedTuple):
    """The optimum of the linear programme."""

    of_options: Floats
    euros: float
    score: float
    # What the last bit of score costs. No set has a lower euros + this · score than the optimum has.
    euros_per_score: float

    def least_score(self, budgets: Floats) -> Floats:
        """Returns for each budget a score that no set within it is below."""
        return self.score + (self.euros - budgets) / self.euros_per_score


class LinearProgramme:
    """The variables and constraints for one score. Each variable has a cost and a score."""

    def __init__(self, factors: PlaceFactors, listed: dict[int, ListedSets], weights: Weights) -> None:
        self._factors = factors
        self._weights = weights
        self._costs: list[Floats] = []
        self._scores: list[Floats] = []
        self._highest: list[Floats] = []
        self._count = 0
        # Each is the variables, their coefficients, and the most that their sum may be.
        self._constraints: list[tuple[Ints, Floats, float]] = []
        # Each is the entries of a listed place, its variables, and [variable, entry] what those take.
        self._sets: list[tuple[Ints, Ints, Floats]] = []

        # The first variables are the options. Each pays only for its entries that are not listed.
        unlisted = ~np.isin(factors.place, list(listed))
        self._variables(self._by_option(factors.euros * unlisted), 0, highest=self._by_option(unlisted) > 0)
        for rivals in factors.exclusions.T.tolil().rows:
            self._at_most(np.array(rivals), 1, 1)
        for place, entries in enumerate(factors.entries_by_place):
            if place in listed:
                self._add_listed_place(entries, listed[place])
            else:
                self._add_multiplying_place(place, entries)

    def _by_option(self, by_entry: ArrayLike) -> Floats:
        return np.bincount(self._factors.option, by_entry, len(self._factors.problem.options)).astype(float)

    def _variables(self, cost: ArrayLike, score: ArrayLike, highest: ArrayLike = 1) -> Ints:
        """Adds variables from 0 to `highest`, and returns their numbers."""
        costs, scores, highests = np.array(np.broadcast_arrays(cost, score, highest), float)
        self._costs.append(costs)
        self._scores.append(scores)
        self._highest.append(highests)
        self._count += len(costs)
        return np.arange(self._count - len(costs), self._count)

    def _at_most(self, variables: Ints, coefficients: ArrayLike, most: float) -> None:
        self._constraints.append((variables, np.broadcast_to(coefficients, len(variables)), most))

    def _add_listed_place(self, entries: Ints, sets: ListedSets) -> None:
        """Adds a share for each set that has a lower score than all cheaper ones."""
        score = self._weights.score(sets.expected, sets.variance)
        front = np.flatnonzero(np.append(True, score[1:] < np.minimum.accumulate(score)[:-1]))
        shares = self._variables(sets.cost[front], np.minimum(score[front], _HIGHEST_SCORE))
        self._at_most(shares, -1, -1)  # The shares add up to at least 1.
        self._sets.append((entries, shares, sets.taken(front)))

    def _add_multiplying_place(self, place: int, entries: Ints) -> None:
        (expected,), (variance,) = self._factors.least_moments(place, np.ones(1))
        # A raised probability stops at 1, so it counts as not raised.
        on_probability = _log(np.minimum(self._factors.probability_factor[entries], 1))
        on_toll = _log(self._factors.toll_factor[entries])
        options = self._factors.option[entries]
        self._add_exponential(self._weights.expected * expected, options, on_probability + on_toll)
        self._add_exponential(self._weights.variance * variance, options, on_probability + 2 * on_toll)

    def _add_exponential(self, score: float, variables: Ints, log_factors: Floats) -> None:
        """Adds at most `score` · exp(Σ log factor · variable) to the score.

        The tangents make a broken line that rises from 0. Each of its pieces is a variable: how much of the
        logarithm is left in that piece. The flattest are cheapest, so HiGHS fills them in the right order.
        """
        lowest_tangent = math.log(_NEGLIGIBLE_SCORE / len(self._factors.places))
        zero_at = lowest_tangent - 1
        log_score = float(_log(score))
        highest = log_score + np.maximum(log_factors, 0).sum()
        if highest <= zero_at:
            return
        touching_at = np.arange(
            lowest_tangent, max(min(highest, 0), lowest_tangent) + _TANGENT_SPACING, _TANGENT_SPACING
        )
        lengths = np.full(len(touching_at), _TANGENT_SPACING)
        lengths[0] /= -math.expm1(-_TANGENT_SPACING)
        lengths[-1] = np.inf
        pieces = self._variables(0, np.exp(touching_at), highest=lengths)
        # No option gets credit for going further down than 0.
        coefficients = np.append(np.maximum(log_factors, zero_at - highest), -np.ones(len(pieces)))
        self._at_most(np.append(variables, pieces), coefficients, zero_at - log_score)

    def cheapest(self) -> Fractions | None:
        """Returns the cheapest fractions with a score of at most 1, or None if HiGHS finds none."""
        cost, score = np.concatenate(self._costs), np.concatenate(self._scores)
        scale = cost.max() + 1
        result = self._solve(cost / scale, score, 1 + _TOLERANCE)
        if not result.success:
            return None
        return self._fractions(result.x, result.fun * scale, 1.0, -result.ineqlin.marginals[-1] * scale)

    def safest(self, budget: float) -> Fractions:
        """Returns the fractions with the least score within a budget in euros.

        Should HiGHS fail on extreme figures, they buy nothing and prove nothing.
        """
        cost, score = np.concatenate(self._costs), np.concatenate(self._scores)
        scale = cost.max() + 1
        budget = min(budget, cost.sum())
        result = self._solve(score, cost / scale, budget / scale)
        if not result.success:
            return self._fractions(np.zeros(self._count), 0.0, 0.0, _PRICELESS)
        score_per_euro = max(-result.ineqlin.marginals[-1] / scale, 1 / _PRICELESS)
        return self._fractions(result.x, budget, result.fun, 1 / score_per_euro)

    def _solve(self, objective: Floats, limited: Floats, most: float) -> optimize.OptimizeResult:
        constraints = [*self._constraints, (np.arange(self._count), limited, most)]
        variables, coefficients, mosts = zip(*constraints, strict=True)
        starts = np.cumsum([0, *map(len, variables)])
        matrix = sparse.csr_array(
            (np.concatenate(coefficients), np.concatenate(variables), starts), (len(mosts), self._count)
        )
        bounds = np.column_stack([np.zeros(self._count), np.concatenate(self._highest)])
        return optimize.linprog(
            objective, matrix, mosts, bounds=bounds, method="highs-ds", options={"presolve": False}
        )

    def _fractions(self, values: Floats, euros: float, score: float, euros_per_score: float) -> Fractions:
        factors = self._factors
        of_entries = values[factors.option]
        for entries, shares, taken in self._sets:
            of_entries[entries] = values[shares] @ taken
        # An option is bought as far as its entries are, by their price. A euro more lets free ones count.
        of_options = self._by_option(of_entries * (factors.euros + 1)) / self._by_option(factors.euros + 1)
        return Fractions(of_options, euros * (1 - _TOLERANCE), score - _TOLERANCE, euros_per_score)


def _log(value: ArrayLike) -> Floats:
    return np.log(np.maximum(value, TINY))
