"""The Pareto front of total risk against cost, by label setting with dominance alone.

With no budget there is no bound to drop labels by. Where too many remain they are thinned by ε-dominance:
a cheaper label with nearly the same risk represents the others. The errors ε are recorded, and together
they prove how far below the front the true one can lie.
"""

import math
from typing import NamedTuple

import numpy as np

from dijkring.risk.rings import Floats
from dijkring.selection.effort import Effort
from dijkring.selection.exact.graph import Graph, Labels, undominated
from dijkring.selection.pareto import representatives
from dijkring.selection.problem import TINY_RISK, Ints

# One label for the cheap half of the beam, and one for the thinned half.
_NARROWEST_BEAM = 2


class _ThinningError(NamedTuple):
    """The error of one thinning, which from this cost on can have multiplied risk by exp(`log_factor`)."""

    from_cost: float
    log_factor: float


class Frontier:
    """The Pareto front of risk against cost. `paths` has the best sets for every budget, cheapest first."""

    def __init__(self, graph: Graph, effort: Effort) -> None:
        self._graph = graph
        arcs = sum(layer.arcs_per_state for layer in graph.layers)
        self._beam_width = max(effort.frontier_labels // max(arcs, 1), _NARROWEST_BEAM)
        self._errors: list[_ThinningError] = []
        self.paths = graph.label_setting(self._select)

    def lower_bound(self, budgets: Floats) -> Floats:
        """Returns for each budget a total risk that no set within it can beat."""
        log_error = np.zeros(len(budgets))
        for error in self._errors:
            applies = budgets >= error.from_cost
            log_error += applies * error.log_factor
        dearest_affordable = np.searchsorted(self.paths.cost, budgets, "right") - 1
        return self.paths.total_risk[dearest_affordable] * np.exp(-log_error)

    def _select(self, labels: Labels, depth: int) -> Ints:
        low_risk, high_risk = self._graph.risk_range(labels, depth)
        kept = undominated(labels, low_risk, high_risk)
        if len(kept) <= self._beam_width or depth == len(self._graph.layers):
            return kept
        low_risk = low_risk[kept]
        high_risk = high_risk[kept]
        return kept[self._thin(labels.state[kept], labels.cost[kept], low_risk, high_risk)]

    def _thin(self, state: Ints, cost: Floats, low_risk: Floats, high_risk: Floats) -> Ints:
        """Returns the indices of the labels that stay after thinning, and records the error.

        The labels must be in order of state and cost.
        """
        half = self._beam_width // 2
        # The cheapest all stay, since the steps are largest there and the Lagrangian bound is weakest.
        thinned_from = np.partition(cost, half)[half]
        itself = np.arange(len(cost))
        representative = np.where(cost < thinned_from, itself, representatives(state, low_risk, half))

        added_risk = np.maximum(low_risk[representative] - low_risk, high_risk[representative] - high_risk)
        epsilon = max((added_risk / np.maximum(low_risk, TINY_RISK)).max(), 0)
        self._errors.append(_ThinningError(thinned_from, math.log1p(epsilon)))
        return np.unique(representative)
