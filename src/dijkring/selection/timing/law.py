"""The sets of options that bring each trajectory within its legal limit in the last year."""

import itertools
from collections.abc import Callable, Collection, Iterable, Sequence
from typing import NamedTuple

import numpy as np

from dijkring.measures.exclusions import Exclusion
from dijkring.measures.law import Assessed
from dijkring.measures.options import Option
from dijkring.measures.price import building_cost
from dijkring.measures.sections import DikeChange, SectionChange, joint_factor
from dijkring.selection.timing.best_ratio import NEXT_TO_NOTHING_MEUR
from dijkring.selection.timing.model import Model, Terms

# Every set is tried on a trajectory with up to so many options. Each one more doubles the time.
_MOST_OPTIONS_TO_COMBINE = 10


class InTheLastYear(NamedTuple):
    """An assessed trajectory, with what the dated projects and each option do to it."""

    trajectory: Assessed
    elapsed: int
    dated: list[DikeChange]
    by_option: dict[int, list[DikeChange]]

    def changes(self, chosen: Collection[int]) -> list[DikeChange]:
        return [
            *self.dated,
            *(one for option, own in self.by_option.items() if option in chosen for one in own),
        ]

    def is_within(self, chosen: Collection[int]) -> bool:
        return bool(self.trajectory.is_within(self.changes(chosen), np.array([self.elapsed]))[0])

    @property
    def has_too_many_options(self) -> bool:
        return len(self.by_option) > _MOST_OPTIONS_TO_COMBINE


def km_within(trajectories: Iterable[InTheLastYear], chosen: Collection[int]) -> float:
    return float(sum(own.trajectory.length_km for own in trajectories if own.is_within(chosen)))


class Way(NamedTuple):
    """One way for a trajectory to be within its limit: with these options, and without those."""

    trajectory: int
    km: float
    needs: frozenset[int]
    # They would raise its probability.
    forbids: frozenset[int]


def ways_within(trajectories: Sequence[InTheLastYear], options: Sequence[Option]) -> list[Way]:
    """Returns the smallest sets that suffice for each trajectory.

    With too many options to combine, those are each option alone and the first ones by return.
    """
    ways = []
    for number, own in enumerate(trajectories):
        raising = frozenset(option for option, changes in own.by_option.items() if any(map(_raises, changes)))
        sets = _by_return(own, options) if own.has_too_many_options else _by_trying_all(own, options, raising)
        ways += [Way(number, own.trajectory.length_km, needs, raising - needs) for needs in sets]
    return ways


def _raises(change: DikeChange) -> bool:
    return bool((change.row_factors if isinstance(change, SectionChange) else np.array(change)).max() > 1)


def _go_together(chosen: Iterable[int], options: Sequence[Option]) -> bool:
    exclusions = [exclusion for option in chosen for exclusion in options[option].exclusions]
    return len(exclusions) == len(set(exclusions))


def _by_trying_all(
    own: InTheLastYear, options: Sequence[Option], raising: frozenset[int]
) -> list[frozenset[int]]:
    found: list[frozenset[int]] = []
    for size in range(len(own.by_option) + 1):
        for chosen in map(frozenset, itertools.combinations(own.by_option, size)):
            is_covered = any(smaller <= chosen and not raising & (chosen - smaller) for smaller in found)
            if not is_covered and _go_together(chosen, options) and own.is_within(chosen):
                found.append(chosen)
    return found


def _by_return(own: InTheLastYear, options: Sequence[Option]) -> list[frozenset[int]]:
    if own.is_within(()):
        return [frozenset()]
    found = [frozenset([option]) for option in own.by_option if own.is_within([option])]
    cost = {option: building_cost(options[option].measure) + NEXT_TO_NOTHING_MEUR for option in own.by_option}
    # Those that suffice alone are ways already, and would cut this one short.
    waiting = [option for option in own.by_option if frozenset([option]) not in found]
    chosen: set[int] = set()
    while waiting and not own.is_within(chosen):
        present = joint_factor(own.changes(chosen))
        returns = [
            (present - joint_factor(own.changes(chosen | {option}))) / cost[option] for option in waiting
        ]
        best = waiting.pop(int(np.argmax(returns)))
        chosen.add(best)
        waiting = [option for option in waiting if _go_together([option, best], options)]
    if not own.is_within(chosen):
        return found
    for option in sorted(chosen, key=lambda option: -cost[option]):
        if own.is_within(chosen - {option}):
            chosen.remove(option)
    return [*found, frozenset(chosen)]


def add_ways(model: Model, ways: Sequence[Way], is_built: Callable[[int, float], Terms]) -> Terms:
    """Adds a variable for each way, and returns the terms of the km within the limit.

    `is_built` gives the term for an option with a coefficient, or none if it is never built.
    """
    km: Terms = []
    by_trajectory: dict[int, Terms] = {}
    needing: dict[tuple[int, int], Terms] = {}
    for way in ways:
        variable = model.variable(is_binary=True)
        km.append((variable, way.km))
        by_trajectory.setdefault(way.trajectory, []).append((variable, 1.0))
        for option in sorted(way.needs):
            needing.setdefault((way.trajectory, option), []).append((variable, 1.0))
        for option in sorted(way.forbids):
            model.at_most([(variable, 1.0), *is_built(option, 1)], 1)
    for (_, option), terms in needing.items():
        model.at_most([*terms, *is_built(option, -1)], 0)
    for terms in by_trajectory.values():
        model.at_most(terms, 1)
    return km


def add_exclusions(model: Model, options: Sequence[Option], is_built: Callable[[int, float], Terms]) -> None:
    members: dict[Exclusion, list[int]] = {}
    for number, option in enumerate(options):
        for exclusion in option.exclusions:
            members.setdefault(exclusion, []).append(number)
    for rivals in sorted({tuple(rivals) for rivals in members.values() if len(rivals) > 1}):
        model.at_most([term for option in rivals for term in is_built(option, 1)], 1)


def cheapest_ways(ways: Sequence[Way], options: Sequence[Option]) -> list[Way]:
    """Returns the ways without those for which a cheaper one does the same for all other trajectories."""

    def ties_of(option: int) -> list[int | Exclusion]:
        return [option, *options[option].exclusions]

    touched: dict[int | Exclusion, set[int]] = {}
    for way in ways:
        for option in way.needs | way.forbids:
            for tie in ties_of(option):
                touched.setdefault(tie, set()).add(way.trajectory)
    shared = {
        option
        for option in range(len(options))
        if any(len(touched.get(tie, ())) > 1 for tie in ties_of(option))
    }
    cheapest: dict[tuple, Way] = {}
    for way in sorted(ways, key=lambda way: sum(building_cost(options[own].measure) for own in way.needs)):
        cheapest.setdefault((way.trajectory, way.needs & shared, way.forbids & shared), way)
    return list(cheapest.values())


def most_km(ways: Sequence[Way], options: Sequence[Option], money_meur: float) -> tuple[list[Way], float]:
    """Returns the ways to the most km for a sum of money whenever it is spent, and a bound on those km."""
    model = Model()
    variables = [model.variable(is_binary=True) for _ in options]

    def is_built(option: int, coefficient: float) -> Terms:
        return [(variables[option], coefficient)]

    km = add_ways(model, ways, is_built)
    add_exclusions(model, options, is_built)
    model.at_most(
        [(own, building_cost(option.measure)) for own, option in zip(variables, options, strict=True)],
        money_meur,
    )
    values, bound = model.minimise([(variable, -length) for variable, length in km], 0, close_enough=0)
    chosen = [
        way
        for way, (variable, _) in zip(ways, km, strict=True)
        if values is not None and values[variable] > 0.5
    ]
    return chosen, -bound
