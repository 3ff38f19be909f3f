"""Lower bounds by Lagrangian relaxation of the budget (Fisher 1981).

The objective here is a weighted sum of E(N) and σ²(N), so it adds up along a path. The budget is dropped,
and each euro is charged to the objective at a multiplier λ. The best set is then a plain shortest path:

    L(λ) = the least of objective + λ · cost, over all paths.

For any λ, no set within a budget has an objective below L(λ) − λ · budget. A grid of multipliers is worked
out at once, and the best of their bounds is taken. The shortest paths are good first solutions too.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from dijkring.risk.rings import Floats
from dijkring.selection.exact.graph import Graph, Labels, Paths
from dijkring.selection.problem import Ints

# Money is free at this multiplier. It is not quite 0, so that an infinite cost still gives infinity.
ZERO_MULTIPLIER = 1e-300
# Rows of a [row, multiplier] table made at once. More spares calls to NumPy, until the cache overflows.
ROWS_PER_BATCH = 4096

# Multipliers in the coarse grid. More give tighter bounds, and take time in proportion.
_COARSE_MULTIPLIERS = 48
# Each takes a number for every state of the graph: more at once is quicker, and takes more memory.
_MULTIPLIERS_PER_BATCH = 25
# How far the coarse grid reaches below objective / cost. Lower covers larger budgets, in wider steps.
_LOWEST_MULTIPLIER_SHARE = 1e-3
# More of this spreads the refined grid over ranges where the objective is flat, and less where it falls.
_EVEN_SPREAD = 0.2
# Keeps the refined grid's scale rising if the objective never falls.
_LEAST_SPREAD = 1e-9
# An objective below this share of the highest counts as zero, so that it does not stretch a grid.
_NEGLIGIBLE_SHARE = 1e-12
# Stands in for an objective of zero in a logarithm.
_TINY_OBJECTIVE = 1e-200
# Bounds are lowered by this share, so that rounding cannot lift one over the optimum.
_ROUNDING_MARGIN = 1e-12


class Objective(NamedTuple):
    """A weighted sum of E(N) and σ²(N)."""

    expected_weight: float
    variance_weight: float

    def of(self, expected: Floats, variance: Floats) -> Floats:
        if self == VARIANCE:  # The usual one, which needs no arithmetic.
            return variance
        return self.expected_weight * expected + self.variance_weight * variance


EXPECTED = Objective(expected_weight=1, variance_weight=0)
VARIANCE = Objective(expected_weight=0, variance_weight=1)


class DualFunction(NamedTuple):
    """The Lagrangian dual function L(λ), at each multiplier of a grid."""

    multipliers: Floats
    values: Floats

    def lower_bound(self, budgets: ArrayLike) -> Floats:
        """Returns for each budget an objective that no set within that budget can get below."""
        # [budget, multiplier].
        bounds = self.values * (1 - _ROUNDING_MARGIN) - np.multiply.outer(budgets, self.multipliers)
        return np.maximum(bounds.max(axis=-1), 0)

    def tightest(self, budget: float) -> int:
        """The index of the multiplier that gives the highest bound for this budget."""
        return int((self.values - budget * self.multipliers).argmax())


class CostToGo:
    """The least objective + λ · cost from each state to the end of the graph, by backward recursion."""

    def __init__(self, graph: Graph, objective: Objective, multipliers: Floats) -> None:
        self._graph = graph
        self._objective = objective
        self.multipliers = multipliers
        # By depth: [state, multiplier]. The first and the last depth have one state.
        self._to_go = [np.zeros((1, len(multipliers)))]
        for layer in reversed(graph.layers):
            best_of_row = self._best_of_each_row(objective.of(layer.expected, layer.variance), layer.cost)
            from_next_state = self._to_go[-1]
            # The sum is [state, combination of the opened decisions, multiplier].
            self._to_go.append((best_of_row[layer.row] + from_next_state[layer.next_state]).min(axis=1))
        self._to_go.reverse()
        self.dual = DualFunction(multipliers, self._to_go[0][0])

    def _best_of_each_row(self, objective: Floats, cost: Floats) -> Floats:
        """Returns the least objective + λ · cost over the columns of a layer, by [row, multiplier]."""
        best = np.empty((len(objective), len(self.multipliers)))
        batch_size = max(ROWS_PER_BATCH // objective.shape[1], 1)
        for first in range(0, len(objective), batch_size):
            rows = slice(first, first + batch_size)
            # [multiplier, row, column], since NumPy is quickest along a long last axis.
            totals = np.multiply.outer(self.multipliers, cost[rows])
            totals += objective[rows]
            best[rows] = totals.min(axis=2).T
        return best

    def best_completion(self, labels: Labels, depth: int, which: slice) -> Floats:
        """Returns the least objective + λ · cost of any whole path that begins as the label.

        The result is by [label, multiplier].
        """
        total = labels.cost[:, None] * self.multipliers[which]
        total += self._objective.of(labels.expected, labels.variance)[:, None]
        total += self._to_go[depth][:, which].take(labels.state, axis=0)
        return total

    def shortest_paths(self) -> Paths:
        """The best path at each multiplier. Each has one label, which takes its best arc in every layer."""
        count = len(self.multipliers)
        own_multiplier = np.arange(count)

        def best_extensions(labels: Labels, depth: int) -> Ints:
            # [multiplier, combination of the opened decisions, column]. Columns lead to the same state.
            shape = count, -1, len(self._graph.layers[depth - 1].columns)
            states = labels.state.reshape(shape)[:, :, :1]
            totals = labels.cost.reshape(shape) * self.multipliers[:, None, None]
            totals += self._objective.of(labels.expected, labels.variance).reshape(shape)
            totals += self._to_go[depth][states, own_multiplier[:, None, None]]
            arcs = len(labels.cost) // count
            return totals.reshape(count, arcs).argmin(axis=1) + arcs * own_multiplier

        return self._graph.label_setting(best_extensions, starts=count)


def coarse_multipliers(graph: Graph, objective: Objective) -> Floats:
    """Returns a geometric grid from a λ at which nothing is worth buying down to one at which all is.

    The multiplier that stands for zero comes last.
    """
    by_layer = [objective.of(layer.expected, layer.variance)[layer.is_allowed] for layer in graph.layers]
    highest_objective = sum(values.max() for values in by_layer) + _TINY_OBJECTIVE
    lowest_objective = sum(values.min() for values in by_layer)
    lowest_objective = max(lowest_objective, highest_objective * _NEGLIGIBLE_SHARE)

    highest_cost = graph.highest_cost + 1  # A euro more, in case everything is free.
    cheapest_arcs = [layer.cost[layer.cost > 0].min(initial=np.inf) for layer in graph.layers]
    lowest_cost = min([highest_cost, *cheapest_arcs])

    first = highest_objective / lowest_cost
    last = _LOWEST_MULTIPLIER_SHARE * lowest_objective / highest_cost
    return np.append(np.geomspace(first, last, _COARSE_MULTIPLIERS), ZERO_MULTIPLIER)


def refined_multipliers(coarse: Floats, objectives: Floats, count: int) -> Floats:
    """Returns a grid of multipliers along which the objective falls by about even ratios, and then zero.

    `objectives` are those of the shortest paths at the `coarse` multipliers, the last of which is zero.
    """
    highest = objectives[0]
    falling = np.minimum.accumulate(objectives[:-1]) + highest * _NEGLIGIBLE_SHARE + _TINY_OBJECTIVE
    log_fall = np.log(highest + _TINY_OBJECTIVE) - np.log(falling)
    # Interpolation needs a scale that rises at every step.
    scale = log_fall + np.linspace(0, _EVEN_SPREAD * log_fall[-1] + _LEAST_SPREAD, len(log_fall))
    even_steps = np.linspace(0, scale[-1], count)
    log_multipliers = np.interp(even_steps, scale, np.log(coarse[:-1]))
    return np.append(np.exp(log_multipliers), ZERO_MULTIPLIER)


def solve_relaxation(graph: Graph, objective: Objective, multipliers: Floats) -> tuple[DualFunction, Paths]:
    """L(λ) at each multiplier, and the shortest path that has it."""
    values = []
    batches = []
    for first in range(0, len(multipliers), _MULTIPLIERS_PER_BATCH):
        to_go = CostToGo(graph, objective, multipliers[first : first + _MULTIPLIERS_PER_BATCH])
        values.append(to_go.dual.values)
        batches.append(to_go.shortest_paths())
    return DualFunction(multipliers, np.concatenate(values)), _joined(graph, batches)


def _joined(graph: Graph, batches: list[Paths]) -> Paths:
    """The shortest paths of all batches of multipliers, in one list."""
    back_pointers = []
    for depth, layer in enumerate(graph.layers):
        # A pointer counts from its parent label, which now comes after those of the earlier batches.
        shift = _MULTIPLIERS_PER_BATCH * layer.arcs_per_state
        shifted = [batch.back_pointers[depth] + number * shift for number, batch in enumerate(batches)]
        back_pointers.append(np.concatenate(shifted))
    return Paths(
        cost=np.concatenate([batch.cost for batch in batches]),
        expected=np.concatenate([batch.expected for batch in batches]),
        variance=np.concatenate([batch.variance for batch in batches]),
        total_risk=np.concatenate([batch.total_risk for batch in batches]),
        layers=graph.layers,
        back_pointers=back_pointers,
    )
