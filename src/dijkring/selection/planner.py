"""The answers: a set of options, with its optimality gap.

The set comes from the problem itself, or from a restriction if that is too large. It is worked out on the
rings themselves, and checked against the FN line, which the graph knows nothing of. The gap is its
distance to a lower bound: that of the same search, or that of a relaxation if the problem was restricted.
"""

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from dijkring.risk import national_curve, norms
from dijkring.risk.rings import Floats, Ring, ScenarioRing
from dijkring.selection.graph import Paths
from dijkring.selection.layers import build_graph
from dijkring.selection.pareto import pareto_front, representatives
from dijkring.selection.problem import EUROS_PER_MEUR, TINY, Ints, Problem
from dijkring.selection.relaxation import relaxed_graph
from dijkring.selection.restriction import Restriction
from dijkring.selection.search import Search

# Searches with a tightened limit. They share one search's work: more come closer, each in a narrower beam.
_RETRIES = 10
# Those stop within this share of the limit on total risk. Less can save a little money, in more searches.
_CLOSE_ENOUGH = 3e-4
# Sets checked against the FN line, however long each takes. More prove more answers, and take longer.
_FEWEST_FN_CHECKS = 20
# The work of one such check, against 1 for a ring with no scenarios: for each scenario, and at least.
_CHECK_WORK_PER_SCENARIO = 10
_LEAST_CHECK_WORK = 10
# A frontier whose points must each be worked out on the rings keeps one in this many. More is quicker.
_INEXACT_FRONTIER_THINNING = 5
# The work of one ring in working out such a point, against 1 for each option on it.
_WORK_PER_RING = 50
# Thinning a front can keep this many points more than it is asked to.
_THINNING_EXCESS = 2
# Differences below these shares are rounding: between a value and its bound, and between two points' risks.
_GAP_TOLERANCE = 1e-9
_FRONT_TOLERANCE = 1e-12
# In euros. It is finite, because a bound multiplies it.
_UNLIMITED_BUDGET = 1e30


class Norm(NamedTuple):
    """The limit on total risk, and the FN line C/n² that holds from `n_min` deaths on."""

    total_risk: float
    c: float
    n_min: float


@dataclass(frozen=True)
class Outcome:
    """A set of options, worked out on the rings themselves."""

    options: tuple[int, ...]
    euros: float
    rings: Sequence[Ring]
    expected: float
    variance: float
    total_risk: float

    def meets(self, norm: Norm) -> bool:
        """Both national tests, with independent rings."""
        if norms.exceeds(self.total_risk, norm.total_risk):
            return False
        if norms.is_surely_under(self.expected, self.variance, norm.c):
            return True
        tangent = national_curve(self.rings).tangent(norm.n_min)
        return not norms.exceeds(tangent.c, norm.c)


class Answer(NamedTuple):
    """`gap` is the share by which the best set could be lower: in cost if a norm is met, else in risk."""

    outcome: Outcome
    gap: float
    # If no set was found that meets the norm: whether it is proven that there is none.
    is_certain: bool = True


class Point(NamedTuple):
    """`gap` is the share by which risk could be lower, at any budget short of the next point."""

    cost_meur: float
    total_risk: float
    expected_fatalities: float
    gap: float


class _Candidates(NamedTuple):
    """Sets that may be points of a frontier, with an entry for each."""

    cost: Floats
    total_risk: Floats
    expected: Floats

    @classmethod
    def of_outcomes(cls, outcomes: Sequence[Outcome]) -> "_Candidates":
        return cls(
            np.array([outcome.euros for outcome in outcomes]),
            np.array([outcome.total_risk for outcome in outcomes]),
            np.array([outcome.expected for outcome in outcomes]),
        )

    @classmethod
    def joined(cls, first: "_Candidates | Paths", second: "_Candidates | Paths") -> "_Candidates":
        return cls(
            np.concatenate([first.cost, second.cost]),
            np.concatenate([first.total_risk, second.total_risk]),
            np.concatenate([first.expected, second.expected]),
        )

    def at(self, indices: Ints) -> "_Candidates":
        return _Candidates(self.cost[indices], self.total_risk[indices], self.expected[indices])

    def front(self) -> Ints:
        """The indices of the Pareto front, cheapest first."""
        return pareto_front(self.cost, self.total_risk, _FRONT_TOLERANCE)


def _gap(value: float, lower_bound: float) -> float:
    if value > lower_bound * (1 + _GAP_TOLERANCE):
        return min(1 - lower_bound / value, 1.0)
    return 0.0


class Planner:
    def __init__(self, problem: Problem) -> None:
        self._problem = problem
        restriction = Restriction(problem)
        self._order = restriction.order
        self._search = Search(build_graph(self._order), problem.effort)
        # The bounds of a restricted search do not hold for the sets that were left out.
        self._relaxed_search: Search | None = None
        if restriction.leaves_sets_out:
            graph = relaxed_graph(problem, restriction.factors, set(restriction.greedy_options))
            self._relaxed_search = Search(graph, problem.effort)

    def outcome(self, options: tuple[int, ...]) -> Outcome:
        rings = self._problem.rings_after(options)
        euros = float(self._problem.euros[list(options)].sum())
        expected = math.fsum(ring.expected for ring in rings)
        variance = math.fsum(ring.sigma**2 for ring in rings)
        total_risk = norms.total_risk(expected, variance, self._problem.k)
        return Outcome(options, euros, rings, expected, variance, total_risk)

    def safest(self, budget_meur: float) -> Answer:
        """The set with the lowest total risk within a budget."""
        budget = float(np.rint(budget_meur * EUROS_PER_MEUR))
        options, risk_bound = self._search.safest(budget)
        outcome = self.outcome(options or ())
        if self._relaxed_search is not None:
            risk_bound = self._relaxed_search.safest(budget).lower_bound
        return Answer(outcome, _gap(outcome.total_risk, risk_bound))

    @cached_property
    def _safest_of_all(self) -> Answer:
        return self.safest(math.inf)

    def cheapest(self, norm: Norm) -> Answer:
        """The cheapest set that meets the norm, or else the one with the lowest total risk."""
        work = self._problem.effort.search_labels
        options, cost_bound = self._search.cheapest(norm.total_risk, work)
        if self._relaxed_search is not None:
            cost_bound = self._relaxed_search.cheapest(norm.total_risk, work).lower_bound

        best = None if options is None else self.outcome(options)
        if best is not None and not best.meets(norm):
            # It crosses the FN line, or the graph counted its risk too low.
            best = self._cheapest_under_tighter_limit(norm, best)
            if self._relaxed_search is None and self._order.is_exact:
                best, enumeration_bound = self._cheapest_by_enumeration(norm, best)
                cost_bound = max(cost_bound, enumeration_bound)

        if best is None:
            if not self._safest_of_all.outcome.meets(norm):
                return self._safest_of_all._replace(is_certain=cost_bound == math.inf)
            best = self._safest_of_all.outcome
        return Answer(best, _gap(best.euros, cost_bound))

    def _cheapest_under_tighter_limit(self, norm: Norm, failing: Outcome) -> Outcome | None:
        """A set that passes both tests, by bisection on the limit that the search is given."""
        safest = self._safest_of_all.outcome
        passing = [safest] if safest.meets(norm) else []
        work = self._problem.effort.search_labels // _RETRIES
        # The bracket: `low` gives a passing set or none at all, and `high` a failing one.
        low = min(safest.total_risk, norm.total_risk) / 2
        high = norm.total_risk
        limit = norm.total_risk
        latest = failing
        for _ in range(_RETRIES):
            # Trajectories that are taken one by one count a little too low. That is corrected in proportion,
            # aiming a third of the way into the range that is close enough.
            limit *= norm.total_risk / max(latest.total_risk, TINY) * (1 - _CLOSE_ENOUGH / 3)
            fails_on_total_risk = norms.exceeds(failing.total_risk, norm.total_risk)
            if not (fails_on_total_risk and low < limit < high):
                limit = (low + high) / 2

            options = self._search.cheapest(limit, work).options
            if options is None:
                low = limit
                continue
            latest = self.outcome(options)
            if latest.meets(norm):
                low = limit
                passing.append(latest)
                if latest.total_risk > norm.total_risk * (1 - _CLOSE_ENOUGH):
                    break
            else:
                high = limit
                failing = latest
        return min(passing, key=lambda outcome: (outcome.euros, outcome.total_risk), default=None)

    def _cheapest_by_enumeration(self, norm: Norm, incumbent: Outcome | None) -> tuple[Outcome | None, float]:
        """Checks the sets within the limit on total risk against the FN line, cheapest first.

        Gives the first that passes, or else the incumbent; and a lower bound on the cost of any that passes.
        """
        # A set that is dominated on total risk can still be the one that keeps under the FN line.
        graph = build_graph(self._order, prune_arcs=False)
        budget = graph.highest_cost if incumbent is None else incumbent.euros
        result = Search(graph, self._problem.effort).all_within(budget, norm.total_risk)
        most_checks = self._most_fn_checks()
        for checks_done, path in enumerate(result.feasible):
            if checks_done == most_checks:
                return incumbent, min(result.cost_bound, float(result.paths.cost[path]))
            outcome = self.outcome(result.paths.options(path))
            if outcome.meets(norm):
                return outcome, min(result.cost_bound, outcome.euros)
        if incumbent is None:
            return None, result.cost_bound
        return incumbent, min(result.cost_bound, incumbent.euros)

    def _most_fn_checks(self) -> int:
        work_per_check = sum(
            _CHECK_WORK_PER_SCENARIO * len(ring.tolls) if isinstance(ring, ScenarioRing) else 1
            for ring in self._problem.rings
        )
        affordable = self._problem.effort.fn_checks // max(work_per_check, _LEAST_CHECK_WORK)
        return max(affordable, _FEWEST_FN_CHECKS)

    def frontier(self, through: Iterable[Outcome] = ()) -> list[Point]:
        """The lowest total risk for each budget. It keeps those of the given sets that are not dominated."""
        given = [*through, self._safest_of_all.outcome]
        candidates = _Candidates.joined(_Candidates.of_outcomes(given), self._searched_points(len(given)))
        front = candidates.at(candidates.front())
        # A point is the answer for every budget up to a euro short of the next point.
        highest_budgets = np.append(front.cost[1:] - 1, _UNLIMITED_BUDGET)
        bounding_search = self._relaxed_search or self._search
        risk_bounds = bounding_search.risk_bounds(highest_budgets)

        points = []
        for cost, risk, expected, bound in zip(
            front.cost, front.total_risk, front.expected, risk_bounds, strict=True
        ):
            gap = _gap(float(risk), float(bound))
            points.append(Point(float(cost / EUROS_PER_MEUR), float(risk), float(expected), gap))
        return points

    def _searched_points(self, given_count: int) -> _Candidates:
        """The front of the search's own sets, thinned to leave room for so many given ones."""
        frontier_paths = self._search.frontier.paths
        lagrangian_paths = self._search.lagrangian_paths
        candidates = _Candidates.joined(frontier_paths, lagrangian_paths)
        kept = candidates.front()
        most = self._most_frontier_points(given_count)
        if len(kept) > most:
            room = max(most - given_count - _THINNING_EXCESS, 1)
            one_group = np.zeros(len(kept), np.int64)
            kept = kept[np.unique(representatives(one_group, candidates.total_risk[kept], room))]

        if not self._order.is_exact:
            # The graph has only lower bounds, so each point is worked out on the rings themselves.
            first_lagrangian = len(frontier_paths.cost)
            for index in kept.tolist():
                if index < first_lagrangian:
                    outcome = self.outcome(frontier_paths.options(index))
                else:
                    outcome = self.outcome(lagrangian_paths.options(index - first_lagrangian))
                candidates.total_risk[index] = outcome.total_risk
                candidates.expected[index] = outcome.expected
        return candidates.at(kept)

    def _most_frontier_points(self, given_count: int) -> int:
        effort = self._problem.effort
        if self._order.is_exact:
            return effort.frontier_points
        work_per_point = sum(_WORK_PER_RING + len(options) for options in self._problem.effects_on)
        affordable = min(effort.frontier_points // _INEXACT_FRONTIER_THINNING, effort.work // work_per_point)
        # However little the effort, the search's own sets get as much room as is set aside.
        return max(affordable, 2 * (given_count + _THINNING_EXCESS))


def frontiers_of(problems: dict[str, Problem]) -> dict[str, list[Point]]:
    """One after the other, so that only one graph is in memory."""
    return {name: Planner(problem).frontier() for name, problem in problems.items()}
