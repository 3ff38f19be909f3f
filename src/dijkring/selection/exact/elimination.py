"""The elimination order: in which order the rings are taken, and which decisions are made at each.

This is nonserial dynamic programming (Bertelè and Brioschi 1972). A package is a decision on several rings
or trajectories. It is open from its first ring to its last, and meanwhile its choice is part of the state.
The states multiply with each open package, so a greedy rule takes next the ring that makes their number
grow least.
"""

import math
from collections.abc import Iterable
from typing import NamedTuple

from dijkring.measures.places import Place
from dijkring.risk.breaches import BreachRing
from dijkring.risk.rings import Ring
from dijkring.selection.effort import Effort
from dijkring.selection.exact.decisions import Decision, enumerate_decisions
from dijkring.selection.problem import Problem

# A state holds a bound for each Lagrange multiplier. Counting it heavier saves memory, but fits less often.
_ENTRIES_PER_STATE = 16
# The moments of this many places take about as long as all that is done with one entry.
_PLACES_PER_ENTRY = 16
# What a decision takes in steps of ordering, even if it overlaps with none.
_STEPS_PER_DECISION = 50
# A package on more stages than this, and on over half of all, is nationwide: it stays open in any order.
# A higher number lets more packages steer the order, which takes longer.
_NATIONWIDE_STAGES = 20

# For one ring, by decision: the trajectories on which it bears, with None for the whole ring.
_Reach = dict[int, set[int | None]]
# The places of each stage, by the decisions that bear on them.
_StagePlaces = dict[tuple[int, ...], list[Place]]


class Stage(NamedTuple):
    """Rings or trajectories on which the same decisions bear. The other lists hold decision numbers."""

    places: list[Place]
    # Made earlier, and still needed here or later: the state in which the stage is entered.
    open_before: list[int]
    # Made here, and needed later too.
    opened: list[int]
    # Made here, and needed only here.
    local: list[int]
    # Those of `open_before` and then `opened` that bear on this stage.
    shared: list[int]
    # Those of `open_before` and then `opened` that are needed later: the state in which it is left.
    open_after: list[int]


def order_if_it_fits(problem: Problem) -> "EliminationOrder | None":
    """Returns the stages of the exact search, or None if that would take more than the effort allows."""
    decisions = enumerate_decisions(problem)
    if decisions is None or _takes_too_long_to_order(decisions, problem.effort):
        return None
    order = EliminationOrder(problem, decisions)
    return order if order.fits() else None


def _takes_too_long_to_order(decisions: list[Decision], effort: Effort) -> bool:
    packages = [decision.places for decision in decisions if decision.is_package]
    distinct_places = len(frozenset().union(*packages))
    summed_places = sum(len(places) for places in packages)
    most_steps = distinct_places * summed_places + _STEPS_PER_DECISION * len(decisions)
    return len(packages) > 1 and most_steps > effort.ordering_steps


class EliminationOrder:
    """The stages in order. It tells how large the graph will be, before that is built."""

    def __init__(self, problem: Problem, decisions: list[Decision]) -> None:
        self.problem = problem
        self.decisions = decisions
        self._choice_counts = [len(decision.choices) for decision in decisions]
        self.stages = self._ordered_stages(self._stage_places())
        # A ring that is split by trajectory has only lower bounds for its moments.
        self.is_exact = all(trajectory is None for stage in self.stages for _, trajectory in stage.places)

    def combinations(self, decisions: Iterable[int]) -> int:
        """Returns in how many ways these decisions can be made together."""
        return math.prod(self._choice_counts[decision] for decision in decisions)

    def entries(self, stage: Stage) -> int:
        """The size of a stage's layer, as `Effort` counts it."""
        for_states = self.combinations(stage.open_before + stage.opened) * _ENTRIES_PER_STATE
        weight_of_places = 1 + len(stage.places) // _PLACES_PER_ENTRY
        for_moments = self.combinations(stage.shared + stage.local) * weight_of_places
        for_arcs = self.combinations(stage.opened + stage.local)
        return for_states + for_moments + for_arcs

    def fits(self) -> bool:
        """Whether the graph is within the effort allowed."""
        effort = self.problem.effort
        sizes = [self.entries(stage) for stage in self.stages]
        return max(sizes, default=0) <= effort.layer_entries and sum(sizes) <= effort.graph_entries

    def _stage_places(self) -> _StagePlaces:
        """Returns the places of each stage: whole rings, or trajectories if a ring has to be split."""
        reaches: list[_Reach] = [{} for _ in self.problem.rings]
        for number, decision in enumerate(self.decisions):
            for ring, trajectory in decision.places:
                reaches[ring].setdefault(number, set()).add(trajectory)
        to_split = self._rings_to_split(reaches)
        places: _StagePlaces = {}
        for ring, reach in enumerate(reaches):
            if ring in to_split:
                for trajectory in range(_trajectory_count(self.problem.rings[ring])):
                    needed = [number for number, reached in reach.items() if reached & {None, trajectory}]
                    places.setdefault(tuple(needed), []).append(Place(ring, trajectory))
            else:
                places.setdefault(tuple(reach), []).append(Place(ring))
        return places

    def _rings_to_split(self, reaches: list[_Reach]) -> set[int]:
        """The rings of breach rows that would overfill a layer, or take too long to work out whole."""
        effort = self.problem.effort
        # Half of the layer is left for its states and arcs.
        most_combinations = effort.layer_entries // 2
        to_split = set()
        rows_needed = {}
        for number, (ring, reach) in enumerate(zip(self.problem.rings, reaches, strict=True)):
            if not isinstance(ring, BreachRing):
                continue
            decisions_on_trajectories = sum(reached != {None} for reached in reach.values())
            combinations = self.combinations(reach)
            if decisions_on_trajectories > 1 and combinations > most_combinations:
                to_split.add(number)
            else:
                rows_needed[number] = combinations * len(ring.row_tolls) * _trajectory_count(ring)
        rows_left = effort.breach_rows
        for number in sorted(rows_needed, key=lambda number: rows_needed[number]):
            rows_left -= rows_needed[number]
            if rows_left < 0:
                to_split.add(number)
        return to_split

    def _ordered_stages(self, places: _StagePlaces) -> list[Stage]:
        """Returns the stages with the largest variances first, though an open package is finished first."""

        def variance(needed: tuple[int, ...]) -> float:
            return sum(self.problem.rings[ring].sigma ** 2 for ring, _ in places[needed])

        # The decisions of each stage that has no turn yet, by the stage's rank in variance.
        waiting = dict(enumerate(sorted(places, key=variance, reverse=True)))
        # By decision: the ranks of the waiting stages that need it.
        needed_by: dict[int, set[int]] = {}
        for rank, needed in waiting.items():
            for decision in needed:
                needed_by.setdefault(decision, set()).add(rank)
        many = max(len(waiting) / 2, _NATIONWIDE_STAGES)
        nationwide = {decision for decision, ranks in needed_by.items() if len(ranks) > many}

        stages = []
        open_now: list[int] = []
        while waiting:
            is_open = set(open_now)
            candidates = {rank for decision in is_open - nationwide for rank in needed_by[decision]}
            if candidates:
                _, rank = min((self._growth(waiting[rank], is_open, needed_by), rank) for rank in candidates)
            else:
                rank = next(iter(waiting))
            needed = waiting.pop(rank)
            for decision in needed:
                needed_by[decision].remove(rank)
            stages.append(_stage(places[needed], needed, open_now, needed_by))
            open_now = stages[-1].open_after
        return stages

    def _growth(self, needed: tuple[int, ...], is_open: set[int], needed_by: dict[int, set[int]]) -> float:
        """The logarithm of the factor by which the states grow, if the stage of these decisions is next."""
        opens = [decision for decision in needed if decision not in is_open and len(needed_by[decision]) > 1]
        closes = [decision for decision in needed if decision in is_open and len(needed_by[decision]) == 1]
        return math.log(self.combinations(opens)) - math.log(self.combinations(closes))


def _stage(
    places: list[Place], needed: tuple[int, ...], open_before: list[int], needed_later: dict[int, set[int]]
) -> Stage:
    """Returns a stage with each decision in its role. `needed_later` has the later stages that need it."""
    was_open = set(open_before)
    opened = [decision for decision in needed if decision not in was_open and needed_later[decision]]
    shared = [decision for decision in open_before + opened if decision in needed]
    open_after = [decision for decision in open_before + opened if needed_later[decision]]
    local = [decision for decision in needed if decision not in shared]
    return Stage(places, open_before, opened, local, shared, open_after)


def _trajectory_count(ring: Ring) -> int:
    return len(ring.trajectory_probabilities) if isinstance(ring, BreachRing) else 0
