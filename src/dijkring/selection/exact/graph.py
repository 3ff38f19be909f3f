"""The layered graph whose paths are the allowed sets, and label-setting dynamic programming on it.

A label is a partial path: the state that it has reached, and its cost, E(N) and σ²(N) so far. Each layer
extends every label by every arc, after which a rule says which labels go on (Irnich and Desaulniers 2005).
The depth of a label is the number of layers that it has passed.
"""

from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np

from dijkring.risk import norms
from dijkring.risk.rings import Floats
from dijkring.selection.exact.decisions import Decision
from dijkring.selection.pareto import by_group, cheapest_first, running_argmin
from dijkring.selection.problem import NO_OPTION, Ints


class Labels(NamedTuple):
    """Partial paths, with an entry for each in every array."""

    state: Ints
    cost: Floats
    expected: Floats
    variance: Floats

    def at(self, indices: Ints) -> "Labels":
        return Labels(self.state[indices], self.cost[indices], self.expected[indices], self.variance[indices])


class Layer(NamedTuple):
    """The arcs of one stage. A state is a combination of choices for the open packages.

    An arc is a combination for the decisions that the stage opens, with one for its local decisions.
    States that differ only in packages elsewhere have the same figures, so they share a row of those.
    """

    # [state, combination of `opened`]: the row of the tables below, and the state that the arc leads to.
    row: Ints
    next_state: Ints
    # [row, column]: what the arc adds. One that is not allowed has an infinite cost.
    cost: Floats
    expected: Floats
    variance: Floats
    opened: Sequence[Decision]
    local: Sequence[Decision]
    # For each column, the combination of `local` that it stands for.
    columns: Ints

    @property
    def arcs_per_state(self) -> int:
        return self.row.shape[1] * len(self.columns)

    @property
    def is_allowed(self) -> np.ndarray:
        """Returns whether each arc is allowed, by [row, column]."""
        return np.isfinite(self.cost)

    def extend(self, labels: Labels) -> Labels:
        """Returns each label extended by each arc: [label, combination of `opened`, column], flattened."""
        rows = self.row[labels.state]
        return Labels(
            state=np.repeat(self.next_state[labels.state].ravel(), len(self.columns)),
            cost=_with_arcs(labels.cost, self.cost, rows),
            expected=_with_arcs(labels.expected, self.expected, rows),
            variance=_with_arcs(labels.variance, self.variance, rows),
        )

    def options(self, arc: int) -> list[int]:
        """Returns the options that an arc takes, with NO_OPTION where a decision takes none."""
        opened_combination, column = divmod(arc, len(self.columns))
        local_combination = int(self.columns[column])
        return _options(self.opened, opened_combination) + _options(self.local, local_combination)


def _with_arcs(by_label: Floats, table: Floats, rows: Ints) -> Floats:
    """Each label's figure plus that of each of its arcs. It adds in place, since the arrays are large."""
    sums = table.take(rows, axis=0)
    sums += by_label[:, None, None]
    return sums.ravel()


def _options(decisions: Sequence[Decision], combination: int) -> list[int]:
    """Returns the options of a combination of choices, numbered with the last decision changing fastest."""
    options = []
    for decision in reversed(decisions):
        combination, choice = divmod(combination, len(decision.choices))
        options += decision.choices[choice].tolist()
    return options


class Paths(NamedTuple):
    """Whole paths through the graph, with an entry for each."""

    cost: Floats
    expected: Floats
    variance: Floats
    total_risk: Floats
    layers: list[Layer]
    # For each layer, and each label kept after it: its parent label · arcs_per_state + its arc.
    back_pointers: list[Ints]

    def options(self, path: int) -> tuple[int, ...]:
        """The set that a path stands for, by backtracking."""
        chosen: set[int] = set()
        label = path
        for layer, pointers in zip(reversed(self.layers), reversed(self.back_pointers), strict=True):
            label, arc = divmod(int(pointers[label]), layer.arcs_per_state)
            chosen.update(layer.options(arc))
        return tuple(sorted(chosen - {NO_OPTION}))


def undominated(labels: Labels, low_risk: Floats, high_risk: Floats) -> Ints:
    """Returns the labels' indices in order of state and cost, without forbidden and most dominated ones.

    A label is dominated by one in the same state that is no dearer, and no higher on either risk of
    `Graph.risk_range`. For speed, each is compared only with the best so far on one risk, and then with
    the best so far on the other. A dominated label that slips through costs only time.
    """
    kept = by_group(labels.state, cheapest_first(labels.cost, low_risk))
    kept = kept[np.isfinite(labels.cost[kept])]
    if len(kept) == 0:
        return kept
    for risk, other_risk in ((low_risk, high_risk), (high_risk, low_risk)):
        best_so_far = running_argmin(labels.state[kept], risk[kept])
        is_best = best_so_far == np.arange(len(kept))
        wins_on_other = other_risk[kept] < other_risk[kept[best_so_far]]
        kept = kept[is_best | wins_on_other]
    return kept


class Graph:
    def __init__(self, layers: list[Layer], k: float, *, prune_arcs: bool = True) -> None:
        """Sets up the graph from its layers.

        With `prune_arcs`, it drops arcs that can be in no set with the lowest total risk for its cost.
        """
        self.k = k
        self.layers = layers
        # By depth: the variance that the remaining layers can add.
        self._least_variance_to_go = _sums_to_go([layer.variance[layer.is_allowed].min() for layer in layers])
        self._most_variance_to_go = _sums_to_go([layer.variance[layer.is_allowed].max() for layer in layers])
        if prune_arcs:
            for depth, layer in enumerate(layers):  # In place, so that the graph is never held twice.
                layers[depth] = self._without_dominated_columns(layer)
        # No path is dearer.
        self.highest_cost = float(sum(layer.cost[layer.is_allowed].max() for layer in layers))
        self.entries = sum(layer.cost.size + layer.row.size for layer in layers)

    def _without_dominated_columns(self, layer: Layer) -> Layer:
        """Returns the layer without the columns that are dominated in every row.

        A column must be so whatever variance the other layers add.
        """
        column_count = len(layer.columns)
        # As labels whose state is their row, so that they are compared only within it.
        rows = np.repeat(np.arange(len(layer.cost)), column_count)
        arcs = Labels(rows, layer.cost.ravel(), layer.expected.ravel(), layer.variance.ravel())
        kept_arcs = undominated(arcs, self._risk(arcs, 0.0), self._risk(arcs, self._most_variance_to_go[0]))
        kept = np.unique(kept_arcs % column_count)
        # `take` keeps each row together in memory, which `[:, kept]` does not. That is quicker to read.
        return layer._replace(
            cost=layer.cost.take(kept, axis=1),
            expected=layer.expected.take(kept, axis=1),
            variance=layer.variance.take(kept, axis=1),
            columns=layer.columns[kept],
        )

    def _risk(self, labels: Labels, added_variance: float) -> Floats:
        return norms.total_risk(labels.expected, labels.variance + added_variance, self.k)

    def risk_range(self, labels: Labels, depth: int) -> tuple[Floats, Floats]:
        """The total risk of each label with the least variance still to come, and with the most.

        The difference between two labels is monotonic in that variance. So a label that is lower on both
        is lower whatever comes.
        """
        low_risk = self._risk(labels, self._least_variance_to_go[depth])
        high_risk = self._risk(labels, self._most_variance_to_go[depth])
        return low_risk, high_risk

    def label_setting(self, select: Callable[[Labels, int], Ints], starts: int = 1) -> Paths:
        """Extends `starts` empty labels through all layers, and returns the paths that remain.

        After each layer, `select(labels, depth)` gives the indices of the labels that go on.
        """
        labels = Labels(np.zeros(starts, np.int64), np.zeros(starts), np.zeros(starts), np.zeros(starts))
        back_pointers = []
        for depth, layer in enumerate(self.layers, 1):
            labels = layer.extend(labels)
            kept = select(labels, depth)
            back_pointers.append(kept)
            labels = labels.at(kept)
        total_risk = self._risk(labels, 0.0)
        return Paths(labels.cost, labels.expected, labels.variance, total_risk, self.layers, back_pointers)


def _sums_to_go(by_layer: list[float]) -> Floats:
    """Returns for each depth the sum over the layers that remain. At the last depth that is zero."""
    return np.cumsum([0.0, *reversed(by_layer)])[::-1]
