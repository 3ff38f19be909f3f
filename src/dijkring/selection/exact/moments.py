"""A ring's E(N) and σ²(N) under every combination of the decisions that bear on it, by full enumeration.

A combination is a choice for each decision. They are numbered with the last decision changing fastest.
"""

from collections.abc import Callable, Iterable, Sequence
from typing import NamedTuple

import numpy as np

from dijkring.measures.effects import evacuation_after
from dijkring.measures.exclusions import Exclusion
from dijkring.measures.places import Place
from dijkring.risk.breaches import BreachRing
from dijkring.risk.rings import Floats, Ring
from dijkring.selection.exact.decisions import Decision
from dijkring.selection.problem import NO_OPTION, Ints, Problem

# E(N) and σ²(N), each with an entry for each combination.
Moments = tuple[Floats, Floats]

# Breach rows in one batch. More spares calls to NumPy, until they no longer fit the processor's cache.
_ROWS_PER_BATCH = 30_000
# Stands in for a probability of zero in a divisor.
_TINY_PROBABILITY = 1e-100
# The column of `_Changes` for what is done to the ring as a whole.
_WHOLE_RING = -1


class _Changes(NamedTuple):
    """What options do, as [combination, column]: a column for each trajectory, and the last for the ring."""

    probability_factor: Floats
    toll_factor: Floats
    # The option that sets the evacuation, or NO_OPTION.
    evacuation_option: Ints
    # [combination, exclusion]: how many of the options have it. Two are one too many.
    holders: Ints

    @classmethod
    def nothing(cls, combinations: int, trajectories: int, exclusions: int) -> "_Changes":
        shape = combinations, trajectories + 1
        return cls(
            probability_factor=np.ones(shape),
            toll_factor=np.ones(shape),
            evacuation_option=np.full(shape, NO_OPTION),
            holders=np.zeros((combinations, exclusions), np.int64),
        )

    def combined_with(self, other: "_Changes") -> "_Changes":
        """Returns the changes of each combination together with each of the other's."""
        return _Changes(
            _all_pairs(np.multiply, self.probability_factor, other.probability_factor),
            _all_pairs(np.multiply, self.toll_factor, other.toll_factor),
            _all_pairs(np.maximum, self.evacuation_option, other.evacuation_option),
            _all_pairs(np.add, self.holders, other.holders),
        )


def _all_pairs(operation: np.ufunc, first: np.ndarray, second: np.ndarray) -> np.ndarray:
    """Returns the operation on each row of `first` with each row of `second`, which changes fastest."""
    return operation(first[:, None], second).reshape(len(first) * len(second), first.shape[1])


def _changes_by(
    problem: Problem, ring: int, trajectories: list[int], exclusions: list[Exclusion], decision: Decision
) -> _Changes:
    """Returns what each choice of one decision does to a ring and to these of its trajectories."""
    changes = _Changes.nothing(len(decision.choices), len(trajectories), len(exclusions))
    options_on_ring = problem.effects_on[ring].keys() & decision.choices_with.keys()
    for option in sorted(options_on_ring):
        choices = decision.choices_with[option]
        for effect in problem.effects_on[ring][option]:
            # A factor on the ring has its own column, but a value set for the ring is set in every column.
            columns_set: slice | int
            if effect.place.trajectory is None:
                column = _WHOLE_RING
                columns_set = slice(None)
            elif effect.place.trajectory in trajectories:
                column = trajectories.index(effect.place.trajectory)
                columns_set = column
            else:
                continue
            if effect.on_sections is None:
                changes.probability_factor[choices, column] *= effect.probability_factor
            changes.toll_factor[choices, column] *= effect.fatalities_factor
            if effect.exclusions:
                changes.holders[choices] += [exclusion in effect.exclusions for exclusion in exclusions]
            if effect.f_e is not None:
                changes.evacuation_option[choices, columns_set] = option
    return changes


def summed_moments(problem: Problem, places: Iterable[Place], decisions: Sequence[Decision]) -> Moments:
    """Returns the moments of these places together. They are NaN where options exclude each other."""
    total = np.zeros((2, 1))
    with np.errstate(over="ignore", invalid="ignore"):
        for place in places:
            total = total + np.array(_place_moments(problem, place, decisions))
    expected, variance = total
    return expected, variance


def _place_moments(problem: Problem, place: Place, decisions: Sequence[Decision]) -> Moments:
    """Returns a ring's exact moments, or lower bounds for a trajectory, which depends on its neighbours."""
    number, trajectory = place
    ring = problem.rings[number]
    trajectories = list(range(problem.trajectory_counts[number])) if trajectory is None else [trajectory]
    on_the_ring = [effect for effects in problem.effects_on[number].values() for effect in effects]
    exclusions = list({exclusion for effect in on_the_ring for exclusion in effect.exclusions})
    changes = _Changes.nothing(1, len(trajectories), len(exclusions))
    for decision in decisions:
        changes = changes.combined_with(_changes_by(problem, number, trajectories, exclusions, decision))
    for (_, own), on_sections in problem.section_options[number].items():
        if own is None or own in trajectories:
            column = _WHOLE_RING if own is None else trajectories.index(own)
            changes.probability_factor[:, column] *= on_sections.factors(
                _taken(on_sections.options, decisions)
            )

    if not isinstance(ring, BreachRing) or not trajectories:
        expected, variance = _of_evenly_changed_ring(ring, changes)
    elif trajectory is None:
        expected, variance = _of_trajectories_together(problem, number, ring, changes)
    else:
        expected, variance = _lower_bounds_for_trajectory(problem, number, ring, trajectory, changes)

    has_conflict = (changes.holders > 1).any(axis=1)
    toll_factor = np.where(has_conflict, np.nan, changes.toll_factor[:, _WHOLE_RING])
    return expected * toll_factor, variance * toll_factor**2


def _taken(options: list[int], decisions: Sequence[Decision]) -> np.ndarray:
    """Returns which of these options each combination takes, as [combination, option]."""
    is_taken = np.zeros((1, len(options)), bool)
    for decision in decisions:
        by_choice = np.zeros((len(decision.choices), len(options)), bool)
        for column, option in enumerate(options):
            by_choice[decision.choices_with.get(option, []), column] = True
        is_taken = _all_pairs(np.logical_or, is_taken, by_choice)
    return is_taken


def _in_batches(ring: Ring, moments_of: Callable[[slice], Moments], count: int) -> Moments:
    """Returns the moments of `count` versions of the ring, worked out a slice at a time."""
    size = max(_ROWS_PER_BATCH // len(ring.row_tolls), 1) if isinstance(ring, BreachRing) else count
    batches = [moments_of(slice(start, start + size)) for start in range(0, count, size)]
    expected, variance = np.hstack(batches)
    return expected, variance


def _of_evenly_changed_ring(ring: Ring, changes: _Changes) -> Moments:
    """Returns the moments before the ring's toll factor. Each probability factor is worked out once."""
    factors, factor_index = np.unique(changes.probability_factor[:, _WHOLE_RING], return_inverse=True)
    expected, variance = _in_batches(ring, lambda batch: ring.moments_at(factors[batch]), len(factors))
    return expected[factor_index], variance[factor_index]


def _evacuated_tolls(problem: Problem, number: int, ring: BreachRing, options: Ints) -> tuple[Floats, Ints]:
    """The tolls [version, breach row] under each distinct evacuation option, and each option's version."""
    distinct, version = np.unique(options, return_inverse=True)
    effects_of = problem.effects_on[number]
    f_e = [evacuation_after(ring, effects_of.get(option, ())) for option in distinct.tolist()]
    tolls = ring.breaches._replace(f_e=np.array(f_e)).tolls
    return tolls, version.reshape(options.shape)


def _of_trajectories_together(problem: Problem, number: int, ring: BreachRing, changes: _Changes) -> Moments:
    """Returns the moments of a ring whose trajectories are changed unevenly, before its own toll factor."""
    trajectory_of_row = ring.breaches.trajectory
    rows = np.arange(len(trajectory_of_row))
    on_ring = changes.probability_factor[:, _WHOLE_RING, None]
    probability_factor = changes.probability_factor[:, :_WHOLE_RING] * on_ring
    evacuated_tolls, version = _evacuated_tolls(problem, number, ring, changes.evacuation_option)

    def moments_of(batch: slice) -> Moments:
        # Both are [combination, breach row]. One version of the tolls serves every combination.
        tolls = evacuated_tolls
        if len(evacuated_tolls) > 1:
            tolls = evacuated_tolls[version[batch, trajectory_of_row], rows]
        toll_factor = changes.toll_factor[batch, trajectory_of_row]
        return ring.moments_with(probability_factor[batch], tolls * toll_factor)

    return _in_batches(ring, moments_of, len(probability_factor))


def _lower_bounds_for_trajectory(
    problem: Problem, number: int, ring: BreachRing, trajectory: int, changes: _Changes
) -> Moments:
    """Returns the least that a trajectory adds whatever the others get, before the ring's toll factor."""
    own_column = 0
    tolls, version = _evacuated_tolls(problem, number, ring, changes.evacuation_option[:, own_column])
    factors, factor_index = np.unique(changes.probability_factor.prod(axis=1), return_inverse=True)
    expected, mean_square = ring.moments_of_trajectory(trajectory, factors, tolls)
    toll_factor = changes.toll_factor[:, own_column]
    highest_sum = problem.ceilings[number].trajectory_sum * changes.probability_factor[:, _WHOLE_RING]
    return _least_contribution(
        expected[factor_index, version] * toll_factor,
        mean_square[factor_index, version] * toll_factor**2,
        highest_sum,
    )


def _least_contribution(
    expected: Floats, mean_square: Floats, highest_sum: Floats | float
) -> tuple[Floats, Floats]:
    """Returns the least that a trajectory adds to its ring's E(N) and σ²(N), from its own E(N) and E(N²).

    With S the highest ΣP of the ring, 1 − Π(1 − F) is at least ΣF · (1 − exp(−S))/S, and E(N)² is at
    most S · E(N²).
    """
    s = np.maximum(highest_sum, _TINY_PROBABILITY)
    share_counted = -np.expm1(-s) / s
    return share_counted * expected, share_counted * mean_square * np.maximum(1 - s, 0)
