"""Relaxations: easier problems whose best set is at least as good as the real one's. They prove a gap.

Both are a Lagrangian decomposition (Guignard and Kim 1987). Each ring gets its own copy of a package, and
may buy it for a share of the cost, whatever the other rings do. The shares are the multipliers. Any shares
that add up to no more than the cost give a valid bound; these are set once, in proportion to the gain.
"""

import math
from collections.abc import Hashable
from typing import NamedTuple

import numpy as np

from dijkring.risk.breaches import BreachRing
from dijkring.risk.effects import by_ring
from dijkring.risk.rings import Floats
from dijkring.selection.decisions import enumerate_decisions
from dijkring.selection.elimination import EliminationOrder, ordering_work
from dijkring.selection.graph import Graph, Layer
from dijkring.selection.knapsack import KnapsackFront, knapsack_front
from dijkring.selection.layers import build_graph
from dijkring.selection.moments import Moments, least_contribution, trajectory_alone
from dijkring.selection.place_factors import PlaceFactors
from dijkring.selection.problem import EUROS_PER_MEUR, TINY, Ints, Option, Problem, Target

# Points on each of a place's two fronts. More give a tighter bound; its layer grows as the square.
_FEWEST_POINTS = 3
_MOST_POINTS = 128
# Those layers fill one part in this many of the entries that a graph may have. More is quicker, and looser.
_HEADROOM = 8
# A lower factor counts as this one in sharing out a cost, so that a factor of zero has a logarithm.
_LOWEST_FACTOR = 1e-6


def relaxed_graph(problem: Problem, factors: PlaceFactors, greedy_options: set[int]) -> Graph:
    """The tighter of the two relaxations if it fits the effort, and else the one that always does."""
    if greedy_options:
        graph = _graph_if_it_fits(_with_options_split(problem, factors, greedy_options))
        if graph is not None:
            return graph
    return _fully_decomposed_graph(problem, factors)


def _with_options_split(problem: Problem, factors: PlaceFactors, to_split: set[int]) -> Problem:
    """The problem in which each of these options is replaced by one for each of its rings."""
    shares = _cost_shares_by_option_and_ring(factors)
    options = [option for number, option in enumerate(problem.options) if number not in to_split]
    for number in sorted(to_split):
        whole = problem.options[number]
        for ring, effects in by_ring(whole.effects).items():
            # Rounded down, so that the parts never cost more than the whole.
            euros = math.floor(problem.euros[number] * shares[number, ring])
            alternative = None if whole.alternative is None else (whole.alternative, ring)
            options.append(Option(euros / EUROS_PER_MEUR, effects, alternative))
    return Problem(problem.rings, options, problem.k, problem.effort)


def _cost_shares_by_option_and_ring(factors: PlaceFactors) -> dict[tuple[int, int], float]:
    shares: dict[tuple[int, int], float] = {}
    entries = zip(factors.option.tolist(), factors.place.tolist(), factors.cost_shares(), strict=True)
    for option, place, share in entries:
        ring, _ = factors.places[place]
        shares[option, ring] = shares.get((option, ring), 0.0) + share
    return shares


def _graph_if_it_fits(problem: Problem) -> Graph | None:
    decisions, unlisted = enumerate_decisions(problem, stop_at_too_large=True)
    if unlisted or ordering_work(decisions) > problem.effort.ordering_steps:
        return None
    order = EliminationOrder(problem, decisions)
    return build_graph(order) if order.fits() else None


class _Items(NamedTuple):
    """One of the two factors of each entry of `PlaceFactors`, as knapsack items that are for sale apart."""

    option: Ints
    cost: Floats
    factor: Floats


def _fully_decomposed_graph(problem: Problem, factors: PlaceFactors) -> Graph:
    """Each place buys its part of any option, and the two factors of an option are for sale apart.

    That leaves two multiple-choice knapsacks for each place: one for its dikes and one for its tolls.
    """
    dike_items, toll_items = _dike_and_toll_items(problem, factors)
    entries_per_layer = problem.effort.graph_entries // (_HEADROOM * len(factors.places))
    points = min(max(math.isqrt(entries_per_layer), _FEWEST_POINTS), _MOST_POINTS)
    entries_by_place = factors.entries_by_place()
    layers = []
    for place in np.argsort(-factors.mean_squares, kind="stable"):
        dikes = _lower_bound_front(problem, dike_items, entries_by_place[place], points)
        tolls = _lower_bound_front(problem, toll_items, entries_by_place[place], points)
        layers.append(_place_layer(problem, factors.places[place], dikes, tolls))
    return Graph(layers, problem.k)


def _dike_and_toll_items(problem: Problem, factors: PlaceFactors) -> tuple[_Items, _Items]:
    """The cost of each entry goes to its two factors by what each does to the logarithm of the variance."""
    cost = problem.euros[factors.option] * factors.cost_shares()
    probability_factor = np.minimum(factors.probability_factor, 1)
    toll_factor = np.minimum(factors.toll_factor, 1)
    dike_gain = -np.log(np.maximum(probability_factor, _LOWEST_FACTOR))
    toll_gain = -np.log(np.maximum(toll_factor**2, _LOWEST_FACTOR))
    dike_cost = np.floor(cost * dike_gain / np.maximum(dike_gain + toll_gain, TINY))
    toll_cost = np.maximum(np.floor(cost - dike_cost), 0)
    dike_items = _Items(factors.option, dike_cost, probability_factor)
    toll_items = _Items(factors.option, toll_cost, toll_factor)
    return dike_items, toll_items


def _lower_bound_front(problem: Problem, items: _Items, entries: Ints, points: int) -> KnapsackFront:
    """For the items of one place: a front of factor against cost that no real set of them is below."""
    useful = entries[items.factor[entries] < 1]
    groups: dict[Hashable, list[int]] = {}
    for index, option in enumerate(items.option[useful].tolist()):
        groups.setdefault(problem.alternative_key(option), []).append(index)
    return knapsack_front(
        list(groups.values()),
        np.append(items.cost[useful], 0.0),
        np.append(items.factor[useful], 1.0),
        final_points=points,
        beam_width=problem.effort.graph_entries // (len(items.cost) + 1),
        as_lower_bound=True,
    )


def _place_layer(problem: Problem, place: Target, dikes: KnapsackFront, tolls: KnapsackFront) -> Layer:
    """A layer with one state, and an arc for each point of the one front with each of the other."""
    expected, variance = _least_moments(problem, place, dikes.factor)
    only_state = np.zeros((1, 1), np.int64)
    return Layer(
        row=only_state,
        next_state=only_state,
        cost=np.add.outer(dikes.cost, tolls.cost).reshape(1, -1),
        expected=np.outer(expected, tolls.factor).reshape(1, -1),
        variance=np.outer(variance, tolls.factor**2).reshape(1, -1),
        # Only its bound is used, so the arcs stand for no options.
        opened=(),
        local=(),
        columns=np.arange(len(dikes.cost) * len(tolls.cost)),
    )


def _least_moments(problem: Problem, place: Target, probability_factors: Floats) -> Moments:
    """What a place adds to E(N) and σ²(N) at least, at each probability factor or at any higher one."""
    number, trajectory = place
    ring = problem.rings[number]
    highest_probability = problem.ceilings[number].probability
    if trajectory is not None and isinstance(ring, BreachRing):
        one_version = ring.row_tolls[None, :]
        expected, mean_square = trajectory_alone(ring, trajectory, probability_factors, one_version)
        return least_contribution(expected[:, 0], mean_square[:, 0], highest_probability)
    expected, variance = ring.moments_at(probability_factors)
    if problem.lower_is_safer(number):
        return expected, variance
    # Here σ² can fall as P rises. But E(N²) cannot, and σ² is at least (1 − P) · E(N²).
    mean_square = variance + expected**2
    return expected, mean_square * max(1 - highest_probability, 0)
