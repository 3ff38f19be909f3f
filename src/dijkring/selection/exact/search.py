"""The best set in a graph, by beam search with iterative widening.

The first incumbent, the best set so far, is a shortest path of the Lagrangian relaxation. Each pass looks
for a better one with a wider beam. A better incumbent lets the bound drop more labels, so a quick narrow
pass makes the next one cheaper. A pass in which no label falls outside the beam proves the optimum.
"""

import math
from functools import cached_property
from typing import NamedTuple

import numpy as np

from dijkring.risk import norms
from dijkring.risk.rings import Floats
from dijkring.selection.effort import Effort
from dijkring.selection.exact.beam import BeamResult, BeamSearch, Goal, MomentBounds
from dijkring.selection.exact.frontier import Frontier
from dijkring.selection.exact.graph import Graph
from dijkring.selection.exact.lagrangian import (
    EXPECTED,
    VARIANCE,
    coarse_multipliers,
    refined_multipliers,
    solve_relaxation,
)

# The beam width of each pass. A wider beam proves more answers optimal, and takes time in proportion.
_BEAM_WIDTHS = (16, 128, 1024, 16_384)
# More give better first incumbents and tighter bounds, and take time in proportion.
_REFINED_MULTIPLIERS = 200


class Solution(NamedTuple):
    # None if no set was found.
    options: tuple[int, ...] | None
    # What no set can beat: a total risk for a budget, or a cost for a limit.
    lower_bound: float


class Search:
    def __init__(self, graph: Graph, effort: Effort) -> None:
        self._graph = graph
        self._effort = effort
        expected_dual, _ = solve_relaxation(graph, EXPECTED, coarse_multipliers(graph, EXPECTED))
        coarse = coarse_multipliers(graph, VARIANCE)
        _, coarse_paths = solve_relaxation(graph, VARIANCE, coarse)
        refined = refined_multipliers(coarse, coarse_paths.variance, _REFINED_MULTIPLIERS)
        # These paths have the least variance for their cost, over a wide range of budgets.
        variance_dual, self.lagrangian_paths = solve_relaxation(graph, VARIANCE, refined)
        self._moment_bounds = MomentBounds(expected_dual, variance_dual)

    def _beam_search(self, budget: float, limit: float, goal: Goal, width: int, work: int) -> BeamResult:
        return BeamSearch(
            self._graph,
            self._moment_bounds,
            self._effort,
            budget=budget,
            limit=limit,
            goal=goal,
            width=width,
            work_allowed=work,
        ).run()

    def safest(self, budget: float) -> Solution:
        """Returns the safest set found within a budget, and of equally safe ones the cheapest."""
        budget = min(budget, self._graph.highest_cost)
        starts = self.lagrangian_paths
        start = int(np.where(starts.cost <= budget, starts.total_risk, np.inf).argmin())
        options = starts.options(start)
        risk = float(starts.total_risk[start])

        bound = 0.0
        work_left = self._effort.search_labels
        for width in _BEAM_WIDTHS:
            result = self._beam_search(budget, risk, "risk", width, work_left)
            if len(result.feasible):
                risks = result.paths.total_risk[result.feasible]
                risk = float(risks.min())
                as_safe = result.feasible[~norms.exceeds(risks, risk)]
                options = result.paths.options(as_safe[0])
            bound = max(bound, result.risk_bound)
            work_left -= result.work
            is_proven = result.risk_bound == math.inf
            if is_proven or work_left < result.work:
                break
        return Solution(options, min(bound, risk))

    def cheapest(self, limit: float, work_allowed: int) -> Solution:
        """Returns the cheapest set found within a limit on total risk, and of equal ones the safest."""
        options = None
        cost = self._graph.highest_cost
        starts = self.lagrangian_paths
        meets_limit = ~norms.exceeds(starts.total_risk, limit)
        if meets_limit.any():
            start = int(np.where(meets_limit, starts.cost, np.inf).argmin())
            options = starts.options(start)
            cost = float(starts.cost[start])

        bound = 0.0
        work_left = work_allowed
        for width in _BEAM_WIDTHS:
            result = self._beam_search(cost, limit, "cost", width, work_left)
            if len(result.feasible):
                options = result.paths.options(result.feasible[0])
                cost = float(result.paths.cost[result.feasible[0]])
            bound = max(bound, result.cost_bound)
            work_left -= result.work
            is_proven = result.cost_bound == math.inf
            if is_proven or work_left < result.work:
                break
        if options is None:
            return Solution(None, bound)
        return Solution(options, min(bound, cost))

    def all_within(self, budget: float, limit: float) -> BeamResult:
        """The sets within a budget and a limit, dominated or not, as far as the widest beam holds them."""
        return self._beam_search(budget, limit, "all", _BEAM_WIDTHS[-1], self._effort.search_labels)

    @cached_property
    def frontier(self) -> Frontier:
        return Frontier(self._graph, self._effort)

    def risk_bounds(self, budgets: Floats) -> Floats:
        """Returns for each budget a total risk that no set within it can beat.

        That is the higher of the frontier's bound and the Lagrangian one.
        """
        from_frontier = self.frontier.lower_bound(budgets)
        least_expected = self._moment_bounds.expected.lower_bound(budgets)
        least_variance = self._moment_bounds.variance.lower_bound(budgets)
        return np.maximum(from_frontier, norms.total_risk(least_expected, least_variance, self._graph.k))
