"""Builds the state graph of the dynamic programme: a layer of arcs for each stage of an elimination order.

States and arcs are combinations of choices. They are numbered in mixed radix: like the digits of a number,
with the last decision changing fastest.
"""

import numpy as np

from dijkring.risk.rings import Floats
from dijkring.selection.exact.decisions import Decision
from dijkring.selection.exact.elimination import EliminationOrder, Stage
from dijkring.selection.exact.graph import Graph, Layer
from dijkring.selection.exact.moments import summed_moments
from dijkring.selection.problem import Ints, Problem

# An arc with a higher E(N) or σ²(N) is not allowed, so that no sum along a path overflows.
_HIGHEST_MOMENT = 1e250


def build_graph(order: EliminationOrder, *, prune_arcs: bool = True) -> Graph:
    layers = [_layer(order, stage) for stage in order.stages]
    return Graph(layers, order.problem.k, prune_arcs=prune_arcs)


def _layer(order: EliminationOrder, stage: Stage) -> Layer:
    problem = order.problem
    opened = [order.decisions[number] for number in stage.opened]
    shared = [order.decisions[number] for number in stage.shared]
    local = [order.decisions[number] for number in stage.local]

    # The tables are [combination of the shared decisions, combination of the local ones].
    row_count = order.combinations(stage.shared)
    column_count = order.combinations(stage.local)
    expected, variance = summed_moments(problem, stage.places, shared + local)
    expected = expected.reshape(row_count, column_count)
    variance = variance.reshape(row_count, column_count)
    # This is false for NaN too, which marks options that exclude each other.
    is_allowed = (expected < _HIGHEST_MOMENT) & (variance < _HIGHEST_MOMENT)

    # A package is paid where it is opened. Those come last in `shared`, so their costs repeat down the rows.
    row_cost = np.resize(_combination_costs(problem, opened), row_count)
    cost = row_cost[:, None] + _combination_costs(problem, local)
    return Layer(
        row=_combination_numbers(order, stage, stage.shared),
        next_state=_combination_numbers(order, stage, stage.open_after),
        cost=np.where(is_allowed, cost, np.inf),
        expected=np.where(is_allowed, expected, 0),
        variance=np.where(is_allowed, variance, 0),
        opened=opened,
        local=local,
        columns=np.arange(column_count),
    )


def _combination_costs(problem: Problem, decisions: list[Decision]) -> Floats:
    costs = np.zeros(1)
    for decision in decisions:
        costs = np.add.outer(costs, decision.costs(problem))
    return costs.ravel()


def _combination_numbers(order: EliminationOrder, stage: Stage, subset: list[int]) -> Ints:
    """Returns the number of the combination that the decisions in `subset` have.

    The result is by [state, combination of the opened decisions].
    """
    known = stage.open_before + stage.opened
    # A grid with an axis for each known decision, and for each decision its choice at every point.
    shape = [len(order.decisions[decision].choices) for decision in known]
    choice_of = dict(zip(known, np.indices(shape, sparse=True), strict=True))
    numbers = np.zeros(shape, np.int64)
    for decision in subset:
        numbers = numbers * len(order.decisions[decision].choices) + choice_of[decision]
    return numbers.reshape(order.combinations(stage.open_before), -1)
