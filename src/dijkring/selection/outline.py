"""The order in which the rings are taken, and the decisions that are made at each."""

import math
from collections.abc import Iterable
from typing import NamedTuple

from dijkring.selection.decisions import Decision, Target
from dijkring.selection.problem import Problem

# A state takes a bound for each price of money, so it weighs this many entries.
_STATE_WEIGHT = 16


class Stage(NamedTuple):
    """Rings or trajectories on which the same decisions bear. Decisions go by their number."""

    targets: list[Target]
    # Those made earlier that still matter, those made here that matter later, and those for here alone.
    before: list[int]
    opened: list[int]
    own: list[int]
    # Of `before` and `opened`: those that bear on this stage, and those that matter later.
    shared: list[int]
    after: list[int]


class Outline:
    def __init__(self, problem: Problem, made: list[Decision], without: Iterable[int] = ()) -> None:
        self.problem, self.decisions = problem, made
        self.stages = self._in_order(self._groups(set(without)))
        self.is_exact = all(part is None for stage in self.stages for _, part in stage.targets)

    def ways(self, numbers: Iterable[int]) -> int:
        return math.prod(len(self.decisions[number].ways) for number in numbers)

    def entries(self, stage: Stage) -> int:
        states = self.ways(stage.before + stage.opened) * _STATE_WEIGHT
        return states + self.ways(stage.shared + stage.own) + self.ways(stage.opened + stage.own)

    def too_large(self) -> Stage | None:
        """The largest stage, if the graph is beyond the effort allowed."""
        sizes, effort = list(map(self.entries, self.stages)), self.problem.effort
        fits = max(sizes, default=0) <= effort.layer and sum(sizes) <= effort.graph
        return None if fits else max(self.stages, key=self.entries)

    def _groups(self, without: set[int]) -> dict[tuple[int, ...], list[Target]]:
        problem, groups = self.problem, dict[tuple[int, ...], list[Target]]()
        bearing: list[dict[int, set[int | None]]] = [{} for _ in problem.rings]
        for number, decision in enumerate(self.decisions):
            for ring, trajectory in decision.targets:
                bearing[ring].setdefault(number, set()).add(trajectory)
        for ring, reach in enumerate(bearing):
            if ring in without:
                continue
            by_trajectory = [number for number, parts in reach.items() if parts != {None}]
            if len(by_trajectory) > 1 and self.ways(reach) > problem.effort.combinations * 4:
                for part in range(problem.trajectory_count(ring)):
                    own = tuple(number for number, parts in reach.items() if parts & {None, part})
                    groups.setdefault(own, []).append((ring, part))
            else:
                groups.setdefault(tuple(reach), []).append((ring, None))
        return groups

    def _in_order(self, groups: dict[tuple[int, ...], list[Target]]) -> list[Stage]:
        """The largest risks first, since they decide most; but a package that is begun is finished."""
        rings = self.problem.rings
        order = sorted(groups, key=lambda key: -sum(rings[ring].sigma ** 2 for ring, _ in groups[key]))
        left = dict(enumerate(order))
        waiting: dict[int, set[int]] = {}
        for place, key in left.items():
            for number in key:
                waiting.setdefault(number, set()).add(place)
        nationwide = {number for number, places in waiting.items() if len(places) > max(len(left) / 2, 20)}
        stages, before = [], list[int]()

        def widening(place: int) -> tuple[float, int]:
            opens = [n for n in left[place] if n not in before and len(waiting[n]) > 1]
            closes = [n for n in left[place] if n in before and len(waiting[n]) == 1]
            return math.log(self.ways(opens)) - math.log(self.ways(closes)), place

        while left:
            begun = {place for number in before if number not in nationwide for place in waiting[number]}
            place = min(begun, key=widening) if begun else next(iter(left))
            key = left.pop(place)
            for number in key:
                waiting[number].remove(place)
            opened = [number for number in key if number not in before and waiting[number]]
            shared = [number for number in before + opened if number in key]
            after = [number for number in before + opened if waiting[number]]
            own = [number for number in key if number not in shared]
            stages.append(Stage(groups[key], before, opened, own, shared, after))
            before = after
        return stages
