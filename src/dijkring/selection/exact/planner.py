"""The answers of the exact search: a set of options, with its optimality gap.

A set from the graph is worked out on the rings themselves, and checked against the FN line, which the graph
knows nothing of. The gap is its distance to the search's own lower bound.
"""

import math
from collections.abc import Iterable, Sequence
from functools import cached_property
from typing import NamedTuple

import numpy as np

from dijkring.risk import norms
from dijkring.risk.rings import Floats, ScenarioRing
from dijkring.selection.exact.elimination import EliminationOrder
from dijkring.selection.exact.graph import Paths
from dijkring.selection.exact.layers import build_graph
from dijkring.selection.exact.search import Search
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
from dijkring.selection.pareto import pareto_front, representatives
from dijkring.selection.problem import EUROS_PER_MEUR, TINY, Ints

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
        """Returns the indices of the Pareto front, cheapest first."""
        return pareto_front(self.cost, self.total_risk, FRONT_TOLERANCE)


class ExactPlanner:
    def __init__(self, order: EliminationOrder) -> None:
        self._order = order
        self._problem = order.problem
        self._search = Search(build_graph(order), order.problem.effort)

    def _outcome(self, options: tuple[int, ...]) -> Outcome:
        return outcome_of(self._problem, options)

    def safest(self, budget_meur: float) -> Selection:
        """Returns the set with the lowest total risk within a budget."""
        options, risk_bound = self._search.safest(float(np.rint(budget_meur * EUROS_PER_MEUR)))
        outcome = self._outcome(options or ())
        return Selection(outcome, gap_between(outcome.total_risk, risk_bound))

    @cached_property
    def _safest_of_all(self) -> Selection:
        return self.safest(math.inf)

    def cheapest(self, norm: Norm) -> Selection:
        """Returns the cheapest set that meets the norm, or else the one with the lowest total risk."""
        work = self._problem.effort.search_labels
        options, cost_bound = self._search.cheapest(norm.total_risk, work)
        best = None if options is None else self._outcome(options)
        if best is not None and not best.meets(norm):
            # It crosses the FN line, or the graph counted its risk too low.
            best = self._cheapest_under_tighter_limit(norm, best)
            if self._order.is_exact:
                best, enumeration_bound = self._cheapest_by_enumeration(norm, best)
                cost_bound = max(cost_bound, enumeration_bound)

        if best is None:
            if not self._safest_of_all.outcome.meets(norm):
                return self._safest_of_all._replace(is_certain=cost_bound == math.inf)
            best = self._safest_of_all.outcome
        return Selection(best, gap_between(best.euros, cost_bound))

    def _cheapest_under_tighter_limit(self, norm: Norm, failing: Outcome) -> Outcome | None:
        """Returns a set that passes both tests, by bisection on the limit that the search is given."""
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
            latest = self._outcome(options)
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

        Returns the first that passes, or else the incumbent; and a lower bound on the cost of passing.
        """
        # A set that is dominated on total risk can still be the one that keeps under the FN line.
        graph = build_graph(self._order, prune_arcs=False)
        budget = graph.highest_cost if incumbent is None else incumbent.euros
        result = Search(graph, self._problem.effort).all_within(budget, norm.total_risk)
        most_checks = self._most_fn_checks()
        for checks_done, path in enumerate(result.feasible):
            if checks_done == most_checks:
                return incumbent, min(result.cost_bound, float(result.paths.cost[path]))
            outcome = self._outcome(result.paths.options(path))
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
        """Returns the lowest total risk for each budget, with the given sets that are not dominated."""
        given = [*through, self._safest_of_all.outcome]
        candidates = _Candidates.joined(_Candidates.of_outcomes(given), self._searched_points(len(given)))
        front = candidates.at(candidates.front())
        # A point is the answer for every budget up to a euro short of the next point.
        highest_budgets = np.append(front.cost[1:] - 1, UNLIMITED_BUDGET)
        risk_bounds = self._search.risk_bounds(highest_budgets)

        points = []
        for cost, risk, expected, bound in zip(
            front.cost, front.total_risk, front.expected, risk_bounds, strict=True
        ):
            gap = gap_between(float(risk), float(bound))
            points.append(Point(float(cost / EUROS_PER_MEUR), float(risk), float(expected), gap))
        return points

    def _searched_points(self, given_count: int) -> _Candidates:
        """Returns the front of the search's own sets, thinned to leave room for so many given ones."""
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
                    outcome = self._outcome(frontier_paths.options(index))
                else:
                    outcome = self._outcome(lagrangian_paths.options(index - first_lagrangian))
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
