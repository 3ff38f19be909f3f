"""Lagrangian bounds. With a price on money instead of a budget, the best set is a shortest path."""

import numpy as np
from numpy.typing import ArrayLike

from dijkring.risk.rings import Floats
from dijkring.selection.graph import Found, Graph, Sets
from dijkring.selection.problem import Ints

# As a price: none, but what is not allowed stays infinitely dear.
FREE = 1e-300
_PRICES = 48


class Bounds:
    """The least of `weights` · (E(N), σ²(N)) + price · cost, for each price and from each state on."""

    def __init__(self, graph: Graph, weights: tuple[float, float], prices: Floats | None = None) -> None:
        self._graph, self._weights = graph, weights
        self.prices = self._all_prices() if prices is None else prices
        self._to_come = [np.zeros((1, len(self.prices)))]
        for layer in graph.layers[::-1]:
            figure = self._figure(layer.expected, layer.variance)
            here = np.empty((len(figure), len(self.prices)))
            for rows in np.array_split(
                np.arange(len(figure)), 1 + figure.size // 4096
            ):  # To stay in the cache.
                here[rows] = (figure[rows, :, None] + layer.cost[rows, :, None] * self.prices).min(axis=1)
            self._to_come.append((here[layer.row] + self._to_come[-1][layer.to]).min(axis=1))
        self._to_come.reverse()

    def _figure(self, expected: Floats, variance: Floats) -> Floats:
        return self._weights[0] * expected + self._weights[1] * variance

    def _all_prices(self) -> Floats:
        """From one at which all is worth buying, up to one at which nothing is."""
        layers = self._graph.layers
        figures = [self._figure(layer.expected, layer.variance)[np.isfinite(layer.cost)] for layer in layers]
        highest = sum(figure.max() for figure in figures) + 1e-200
        lowest = max(sum(figure.min() for figure in figures), highest * 1e-12)
        dearest = self._graph.most_cost + 1
        cheapest = min([dearest, *(layer.cost[layer.cost > 0].min(initial=np.inf) for layer in layers)])
        return np.append(np.geomspace(highest / cheapest, 1e-3 * lowest / dearest, _PRICES), FREE)

    def refined(self, figures: Floats, count: int) -> "Bounds":
        """With prices at even ratios of the figure, given what that is at the present ones."""
        progress = np.log(figures[0] + 1e-200) - np.log(
            np.minimum.accumulate(figures[:-1]) + figures[0] * 1e-12 + 1e-200
        )
        progress += np.linspace(0, 0.2 * progress[-1] + 1e-9, len(progress))
        prices = np.exp(np.interp(np.linspace(0, progress[-1], count), progress, np.log(self.prices[:-1])))
        return Bounds(self._graph, self._weights, np.append(prices, FREE))

    def least(self, budgets: ArrayLike) -> Floats:
        """No set within a budget has a lower figure."""
        bounds = self._to_come[0] * (1 - 1e-12) - np.multiply.outer(budgets, self.prices)
        return np.maximum(bounds.max(axis=-1), 0)

    def price_at(self, budget: float) -> int:
        """The place of the price that gives that bound."""
        return int((self._to_come[0][0] - budget * self.prices).argmax())

    def completed(self, sets: Sets, depth: int, prices: Ints) -> Floats:
        """The least that each partial set can end at, with a column for each of these prices."""
        so_far = (
            self._figure(sets.expected, sets.variance)[:, None] + sets.cost[:, None] * self.prices[prices]
        )
        return so_far + self._to_come[depth][sets.state[:, None], prices]

    def shortest_paths(self) -> Found:
        """The best set at each price."""
        count = len(self.prices)

        def best_arcs(sets: Sets, depth: int) -> Ints:
            arcs = len(sets.cost) // count
            ends = self.completed(sets, depth, np.repeat(np.arange(count), arcs)[:, None])
            return ends.reshape(count, arcs).argmin(axis=1) + arcs * np.arange(count)

        return self._graph.walk(best_arcs, count)
