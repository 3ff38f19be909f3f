"""Beam search: one pass of label setting for the sets within a budget and a limit on total risk.

After each layer a label is dropped for one of three reasons:

1. Bound: a Lagrangian bound shows that no completion keeps to both the budget and the limit.
2. Dominance: another label does at least as well, whatever comes.
3. Beam width: too many labels remain, and others promise more.

Only the third can lose the optimum. So the best that those labels could have reached is recorded, which
proves the gap.

The bound needs an objective that adds up along a path, and E + k·σ does not. But for σ between a and b,
the square root lies above its chord: σ ≥ (σ² + a·b) / (a + b). That is linear in σ².
"""

import math
from typing import Literal, NamedTuple

import numpy as np

from dijkring.risk import norms
from dijkring.risk.rings import Floats
from dijkring.selection.effort import Effort
from dijkring.selection.exact.graph import Graph, Labels, Paths, undominated
from dijkring.selection.exact.lagrangian import (
    ROWS_PER_BATCH,
    ZERO_MULTIPLIER,
    CostToGo,
    DualFunction,
    Objective,
)
from dijkring.selection.pareto import cheapest_first
from dijkring.selection.problem import TINY_RISK, Ints

# The safest set, the cheapest set, or all sets with the dominated ones too.
Goal = Literal["risk", "cost", "all"]

# Factors on the multiplier that suits the budget: from 1/150 to 150, and closest together around 1.
# More of them drop more labels, and take longer for each.
_MULTIPLIER_FACTORS = np.exp(np.sinh(np.linspace(-3, 3, 31)) * 0.5)
# These keep a product with a multiplier, and a quotient by one, finite.
_HIGHEST_MULTIPLIER = 1e200
_LOWEST_DIVISOR = 1e-200
# The limit is widened by this share, so that rounding never drops a set that is just on it.
_ROUNDING_MARGIN = 1e-11
# One layer gets at most one part in this many of the search's labels. More saves memory, and narrows beams.
_FEWEST_LAYER_SHARES = 16


class MomentBounds(NamedTuple):
    """Lagrangian bounds on E(N) and on σ²(N), each by itself, for any budget."""

    expected: DualFunction
    variance: DualFunction


class BeamResult(NamedTuple):
    paths: Paths
    # The indices of those within the budget and the limit, cheapest first and then by risk.
    feasible: Ints
    # No feasible set that fell outside the beam is cheaper, or safer. Infinite if none fell outside.
    cost_bound: float
    risk_bound: float
    # The labels made, and the entries of the graph for the bounds.
    work: int


class _Gains(NamedTuple):
    """The most by which each label can end below the budget, and below the limit on total risk."""

    cost: Floats
    risk: Floats

    def at(self, indices: np.ndarray) -> "_Gains":
        return _Gains(self.cost[indices], self.risk[indices])


class _ChordBound:
    """A bound that tells which labels can still end within both the budget and the limit."""

    def __init__(self, graph: Graph, moment_bounds: MomentBounds, budget: float, limit: float) -> None:
        expected, variance = moment_bounds
        # Any set within both has its σ in this range.
        low_sigma = math.sqrt(variance.lower_bound([budget])[0])
        left_for_sigma = limit * (1 + _ROUNDING_MARGIN) - expected.lower_bound([budget])[0]
        high_sigma = max(left_for_sigma / graph.k, low_sigma, TINY_RISK)
        # There, E + k·σ ≥ E + slope · σ² + intercept.
        slope = graph.k / (low_sigma + high_sigma)
        intercept = slope * low_sigma * high_sigma

        central = slope * variance.multipliers[variance.tightest(budget)]
        multipliers = np.clip(central * _MULTIPLIER_FACTORS, ZERO_MULTIPLIER, _HIGHEST_MULTIPLIER)
        multipliers = np.append(multipliers, ZERO_MULTIPLIER)
        self._to_go = CostToGo(graph, Objective(expected_weight=1, variance_weight=slope), multipliers)

        # By multiplier: no set within both has a higher E + slope · σ² + λ · cost.
        self._thresholds = limit - intercept + multipliers * budget
        self._thresholds += _ROUNDING_MARGIN * (limit + multipliers * budget)
        tightest = self._to_go.dual.tightest(budget)
        self._tightest = slice(tightest, tightest + 1)

    def passes_quick_test(self, labels: Labels, depth: int) -> np.ndarray:
        """Returns for each label whether it passes the bound at one multiplier.

        That is the multiplier which is tightest for the whole problem.
        """
        completions = self._to_go.best_completion(labels, depth, self._tightest)[:, 0]
        return completions <= self._thresholds[self._tightest]

    def gains(self, labels: Labels, indices: Ints, depth: int) -> _Gains:
        """Returns the most that the labels at these indices can gain, judged by all multipliers.

        A negative gain in risk rules a label out.
        """
        multipliers = self._to_go.multipliers
        every_multiplier = slice(None)
        divisors = np.maximum(multipliers[:-1], _LOWEST_DIVISOR)
        in_cost = []
        in_risk = []
        for batch in np.array_split(indices, 1 + len(indices) // ROWS_PER_BATCH):
            # [label, multiplier], in units of risk. Divided by λ it is in euros, but the last λ is zero.
            slack = self._thresholds - self._to_go.best_completion(labels.at(batch), depth, every_multiplier)
            in_cost.append((slack[:, :-1] / divisors).min(axis=1))
            in_risk.append(slack.min(axis=1))
        return _Gains(np.concatenate(in_cost), np.concatenate(in_risk))


class BeamSearch:
    """One pass of the beam search, to be run once.

    At most `width` labels go on from a layer, and fewer if the work runs out.
    """

    def __init__(
        self,
        graph: Graph,
        moment_bounds: MomentBounds,
        effort: Effort,
        *,
        budget: float,
        limit: float,
        goal: Goal,
        width: int,
        work_allowed: int,
    ) -> None:
        self._graph = graph
        self._budget = budget
        self._limit = limit
        self._goal = goal
        self._width = width
        self._work_allowed = work_allowed
        self._labels_in_memory = effort.search_labels // max(len(graph.layers), _FEWEST_LAYER_SHARES)
        self._bound = _ChordBound(graph, moment_bounds, budget, limit)
        self._work = graph.entries
        # For each cut of the beam: the least that a label outside it could have ended at.
        self._cost_bounds = [math.inf]
        self._risk_bounds = [math.inf]

    def run(self) -> BeamResult:
        paths = self._graph.label_setting(self._select)
        order = cheapest_first(paths.cost, paths.total_risk)
        feasible = order[~norms.exceeds(paths.total_risk[order], self._limit)]
        return BeamResult(paths, feasible, np.min(self._cost_bounds), np.min(self._risk_bounds), self._work)

    def _select(self, labels: Labels, depth: int) -> Ints:
        """Returns the indices of the labels that go on. The quickest tests come first."""
        self._work += len(labels.cost)
        kept = np.flatnonzero(self._bound.passes_quick_test(labels, depth) & (labels.cost <= self._budget))
        if self._goal != "all":
            kept = kept[self._undominated(labels.at(kept), depth)]
        gains = self._bound.gains(labels, kept, depth)
        is_within_bound = gains.risk >= 0
        kept = kept[is_within_bound]
        if depth == len(self._graph.layers):
            return kept
        width = self._width_at(depth)
        if len(kept) <= width:
            return kept
        return kept[self._cut_beam(gains.at(is_within_bound), width)]

    def _undominated(self, labels: Labels, depth: int) -> Ints:
        low_risk, high_risk = self._graph.risk_range(labels, depth)
        return undominated(labels, low_risk, high_risk)

    def _width_at(self, depth: int) -> int:
        """The beam width, if the work that is left is shared evenly by the layers that are left."""
        layers_left = len(self._graph.layers) - depth
        work_per_layer = (self._work_allowed - self._work) // layers_left
        extensions = min(work_per_layer, self._labels_in_memory)
        affordable = extensions // self._graph.layers[depth].arcs_per_state
        return max(min(self._width, affordable), 1)

    def _cut_beam(self, gains: _Gains, width: int) -> Ints:
        """The indices of the labels that promise most, in rising order. Records a bound for the others."""
        promise = gains.risk if self._goal == "risk" else gains.cost
        best_first = np.argsort(-promise, kind="stable")
        dropped = gains.at(best_first[width:])
        self._cost_bounds.append(max(self._budget - dropped.cost.max(), 0))
        self._risk_bounds.append(max(self._limit - dropped.risk.max(), 0))
        return np.sort(best_first[:width])
