"""Options on the same rings and trajectories, taken together as one decision with a list of choices.

A decision is a class of the multiple-choice knapsack: exactly one of its choices is made. The choices are
enumerated group by group, and dominated ones are dropped on the way (Nemhauser and Ullmann 1969).
"""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from dijkring.measures.exclusions import Exclusion
from dijkring.measures.places import Place
from dijkring.risk.rings import Floats
from dijkring.selection.pareto import pareto_front_3d
from dijkring.selection.problem import NO_OPTION, Ints, Problem

# Up to this many choices, dropping the dominated ones takes longer than it saves.
_TOO_FEW_TO_PRUNE = 16


@dataclass(frozen=True, eq=False)
class Decision:
    # [choice, slot]: the options that each choice takes, padded with NO_OPTION. Choice 0 takes none.
    choices: Ints
    places: frozenset[Place]

    @property
    def is_package(self) -> bool:
        """Whether it ties several rings or trajectories together."""
        return len(self.places) > 1

    def costs(self, problem: Problem) -> Floats:
        """Returns the cost of each choice."""
        return problem.euros[self.choices].sum(axis=1)

    @cached_property
    def choices_with(self) -> dict[int, Ints]:
        """The choices that take each option, with the options in rising order."""
        choice, slot = np.nonzero(self.choices != NO_OPTION)
        option = self.choices[choice, slot]
        by_option = np.argsort(option, kind="stable")
        options, starts = np.unique(option[by_option], return_index=True)
        choices_of_each = np.split(choice[by_option], starts[1:])
        return dict(zip(options.tolist(), choices_of_each, strict=False))


class _OptionPool(NamedTuple):
    """The options of one decision, before its choices are listed."""

    # Groups of alternatives, the smallest first. At most one option of each is taken.
    groups: list[list[int]]
    places: frozenset[Place]

    @property
    def size(self) -> int:
        return sum(len(group) for group in self.groups)


def enumerate_decisions(problem: Problem) -> list[Decision] | None:
    """Returns the decisions with all of their choices, or None if listing those takes too much work."""
    pools = _pools(problem)
    listed: dict[frozenset[Place], Decision] = {}
    work_left = problem.effort.enumeration
    # The smallest first, so that what they leave of their share goes to the larger ones.
    for pools_done, pool in enumerate(sorted(pools, key=lambda pool: pool.size)):
        choices, work = _enumerate_choices(problem, pool, work_left // (len(pools) - pools_done))
        if choices is None:
            return None
        work_left -= work
        listed[pool.places] = Decision(choices, pool.places)
    return [listed[pool.places] for pool in pools]


def _pools(problem: Problem) -> list[_OptionPool]:
    alternatives: dict[Exclusion | int, list[int]] = {}
    for number, option in enumerate(problem.options):
        alternatives.setdefault(option.alternative or number, []).append(number)
    groups_on: dict[frozenset[Place], list[list[int]]] = {}
    for group in alternatives.values():
        groups_on.setdefault(problem.places_of(group), []).append(group)
    return [_OptionPool(sorted(groups, key=len), places) for places, groups in groups_on.items()]


def _enumerate_choices(problem: Problem, pool: _OptionPool, work_allowed: int) -> tuple[Ints | None, int]:
    """Returns the choices of a pool, or None if that takes too much work; and the combinations tried."""
    first_options = np.array([NO_OPTION, *pool.groups[0]])
    choices = first_options[:, None]
    work = 0
    if len(pool.groups) == 1:
        return choices, work
    rings = {ring for ring, _ in pool.places}
    dominance_holds = all(problem.lower_is_safer(ring) for ring in rings)
    criteria = _Criteria.of_options(problem, first_options, pool.places)
    for groups_done, group in enumerate(pool.groups[1:], 1):
        options = np.array([NO_OPTION, *group])
        combinations = len(choices) * len(options)
        # The choices hardly ever get fewer, and each later group tries them with an option and without.
        later_groups = len(pool.groups) - groups_done - 1
        least_work_to_come = 2 * len(choices) * later_groups
        work_needed = work + combinations + least_work_to_come
        if combinations > problem.effort.layer_entries or work_needed > work_allowed:
            return None, work
        work += combinations

        criteria = _Criteria.of_options(problem, options, pool.places).combined_with(criteria)
        if dominance_holds and combinations > _TOO_FEW_TO_PRUNE:
            kept = criteria.undominated()
        else:
            kept = np.arange(combinations)
        option, earlier_choice = np.divmod(kept, len(choices))
        choices = np.column_stack([options[option], choices[earlier_choice]])
        criteria = criteria.at(kept)
    return choices, work


class _Criteria(NamedTuple):
    """What dominance is judged on, with an entry for each choice. Lower is better."""

    cost: Floats
    probability_factor: Floats
    toll_factor: Floats
    # Two factors do not describe every option. Choices are compared only if they take the same such
    # options, and then they have the same number here.
    comparison_group: Ints

    @classmethod
    def of_options(cls, problem: Problem, options: Ints, places: frozenset[Place]) -> "_Criteria":
        """Returns the criteria of choices that each take one of these options. The first is NO_OPTION."""
        factors = np.array([_uniform_factors(problem, option, places) for option in options.tolist()])
        is_irregular = np.isnan(factors[:, 0])
        comparison_group = np.where(is_irregular, np.arange(len(options)), 0)
        probability_factor, toll_factor = np.nan_to_num(factors, nan=1.0).T
        return cls(problem.euros[options], probability_factor, toll_factor, comparison_group)

    def at(self, indices: Ints) -> "_Criteria":
        return _Criteria(
            self.cost[indices],
            self.probability_factor[indices],
            self.toll_factor[indices],
            self.comparison_group[indices],
        )

    def combined_with(self, other: "_Criteria") -> "_Criteria":
        """Returns the criteria of each choice with each of the other's: [own, other], flattened."""
        other_groups = other.comparison_group.max() + 1
        group_pairs = np.add.outer(self.comparison_group * other_groups, other.comparison_group).ravel()
        renumbered_groups = group_pairs
        if group_pairs.any():
            _, renumbered_groups = np.unique(group_pairs, return_inverse=True)
        return _Criteria(
            np.add.outer(self.cost, other.cost).ravel(),
            np.multiply.outer(self.probability_factor, other.probability_factor).ravel(),
            np.multiply.outer(self.toll_factor, other.toll_factor).ravel(),
            renumbered_groups,
        )

    def undominated(self) -> Ints:
        """Returns the choices on the Pareto front, in rising order. Choice 0, to do nothing, stays."""
        front = pareto_front_3d(self.comparison_group, self.cost, self.probability_factor, self.toll_factor)
        is_kept = np.zeros(len(self.cost), bool)
        is_kept[front] = True
        is_kept[0] = True
        return np.flatnonzero(is_kept)


def _uniform_factors(problem: Problem, option: int, places: frozenset[Place]) -> tuple[float, float]:
    """Returns an option's factors on probability and toll if it has just those two everywhere, else NaN."""
    if option == NO_OPTION:
        return 1.0, 1.0
    effects = problem.options[option].effects
    factors = {(effect.probability_factor, effect.fatalities_factor) for effect in effects}
    if (
        len(factors) == 1
        and len(effects) == len(places)
        and not any(effect.exclusions or effect.on_sections for effect in effects)
    ):
        return factors.pop()
    return np.nan, np.nan
