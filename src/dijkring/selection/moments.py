"""A ring's E(N) and σ²(N) under every combination of the decisions that bear on it."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from dijkring.risk.breaches import BreachRing, part_of_ring
from dijkring.risk.effects import with_rows_changed
from dijkring.risk.rings import Floats, yearly_variance
from dijkring.selection.decisions import Decision, Target
from dijkring.selection.problem import NONE, Ints, Problem

_SETTABLE = ("f_exp", "f_e", "f_d")


class _Changes(NamedTuple):
    """A row for each combination, and a column for each trajectory that is asked for; the ring comes last."""

    on_probability: Floats
    on_toll: Floats
    # The option that sets the evacuation.
    evacuation: Ints
    # How many options set each of `_SETTABLE`, along a third axis.
    setters: Ints

    @classmethod
    def nothing(cls, rows: int, columns: int) -> "_Changes":
        shape = rows, columns
        return cls(np.ones(shape), np.ones(shape), np.full(shape, NONE), np.zeros((*shape, 3), np.int64))

    def then(self, other: "_Changes") -> "_Changes":
        """Each combination with each of the other's."""
        joins = (np.multiply, np.multiply, np.maximum, np.add)
        return _Changes(
            *(
                join(a[:, None], b).reshape(-1, *a.shape[1:])
                for join, a, b in zip(joins, self, other, strict=True)
            )
        )


def _changes(problem: Problem, ring: int, trajectories: list[int], ways: Ints) -> _Changes:
    numbers, place = np.unique(ways, return_inverse=True)
    each = _Changes.nothing(len(numbers), len(trajectories) + 1)
    for row, number in enumerate(numbers.tolist()):
        for effect in problem.effects_on[ring].get(number, ()):
            if effect.trajectory is None or effect.trajectory in trajectories:
                column = -1 if effect.trajectory is None else trajectories.index(effect.trajectory)
                reach = slice(None) if effect.trajectory is None else column
                each.on_probability[row, column] *= effect.probability_factor
                each.on_toll[row, column] *= effect.fatalities_factor
                if effect.sets:
                    each.setters[row, reach] += [name in effect.sets for name in _SETTABLE]
                if effect.f_e is not None:
                    each.evacuation[row, reach] = number
    joins = (np.prod, np.prod, np.max, np.sum)
    return _Changes(*(join(values[place], axis=1) for join, values in zip(joins, each, strict=True)))  # type: ignore[operator]


def moments(problem: Problem, target: Target, bearing: Sequence[Decision]) -> tuple[Floats, Floats]:
    """With the last decision changing fastest, and NaN where options exclude each other.

    A trajectory's part depends a little on the others of its ring, so for one alone these are lower bounds.
    """
    number, only = target
    ring = problem.rings[number]
    trajectories = list(range(problem.trajectory_count(number))) if only is None else [only]
    changes = _Changes.nothing(1, len(trajectories) + 1)
    for decision in bearing:
        changes = changes.then(_changes(problem, number, trajectories, decision.ways))
    on_probability = changes.on_probability[:, -1]
    on_toll = np.where((changes.setters > 1).any(axis=(1, 2)), np.nan, changes.on_toll[:, -1])
    probability, mean, square = np.array(
        [[ring.probability], [ring.mean], [ring.toll_variance + ring.mean**2]]
    )
    if isinstance(ring, BreachRing) and trajectories:
        own, means, squares = np.stack(
            [_given_a_breach(problem, number, t, column, changes) for column, t in enumerate(trajectories)],
            -1,
        )
        if only is not None:
            most = max(problem.ceilings[number][0], 1e-100)
            # 1 − Π(1 − P) is at least 1 − exp(−ΣP), and E(N)² at most P · E(N²).
            least = own[:, 0] * -math.expm1(-most) / most * np.minimum(on_probability, max(1 / most, 1))
            spare = np.maximum(1 - most * on_probability, 0)
            return least * means[:, 0] * on_toll, least * squares[:, 0] * on_toll**2 * spare
        parts = part_of_ring(own)
        probability = parts.sum(axis=1)
        mean, square = (
            (parts * x).sum(axis=1) / np.where(probability, probability, 1) for x in (means, squares)
        )
    probability = np.minimum(probability * on_probability, 1)
    spread = np.maximum(square - mean**2, 0) if trajectories else ring.toll_variance
    return probability * mean * on_toll, yearly_variance(probability, mean * on_toll, spread * on_toll**2)


def _given_a_breach(problem: Problem, number: int, trajectory: int, column: int, changes: _Changes) -> Floats:
    """A trajectory's probability, and the mean toll and mean squared toll of its breach."""
    ring = problem.rings[number]
    assert isinstance(ring, BreachRing)
    rows = ring.breaches.trajectory == trajectory
    own = np.minimum(ring.trajectory_probabilities[trajectory] * changes.on_probability[:, column], 1)
    probabilities, by_probability = np.unique(own, return_inverse=True)
    setters, by_setter = np.unique(changes.evacuation[:, column], return_inverse=True)
    tolls = []
    for option in setters.tolist():
        evacuations = [
            effect._replace(trajectory=None) for effect in problem.effects_on[number].get(option, ())
        ]
        tolls.append(with_rows_changed(ring, evacuations).row_tolls[rows])  # type: ignore[attr-defined]
    shares, on_toll = (
        ring.breaches.loads.given_a_breach(probabilities[:, None], rows),
        changes.on_toll[:, column],
    )
    mean, square = ((shares @ np.transpose(tolls) ** power)[by_probability, by_setter] for power in (1, 2))
    return np.array([own, mean * on_toll, square * on_toll**2])
