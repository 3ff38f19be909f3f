"""What to do with a problem whose graph is too large."""

import heapq
import math
from collections import Counter
from collections.abc import Sequence

import numpy as np

from dijkring.risk.effects import by_ring, with_effects
from dijkring.selection.decisions import Decision, decisions, targets_of
from dijkring.selection.outline import Outline
from dijkring.selection.problem import NONE, Option, Problem

_STEPS_OF_A_CHAIN = 64


def outlines(problem: Problem) -> tuple[Outline, Outline]:
    """One to find sets in, and one to prove bounds with. They are the same unless that is too large."""
    free = decisions(problem, range(len(problem.options)))
    outline, chained, turns = Outline(problem, free), list[int](), dict[int, int]()
    while free and (stage := outline.too_large()):
        turns = turns or _best_ratio_first(problem)
        stages_of = Counter(number for s in outline.stages for number in s.before + s.opened + s.own)
        here = {*stage.before, *stage.opened, *stage.own} - {len(free)} or set(range(len(free)))
        widest = sorted(here, key=lambda number: (-stages_of[number], -len(free[number].ways), number))
        moved = widest[: 1 + len(chained) // 4]
        chained += [option for number in moved for option in np.unique(free[number].ways)[1:].tolist()]
        free = [decision for number, decision in enumerate(free) if number not in moved]
        outline = Outline(problem, [*free, _chain(problem, chained, turns)])
    return outline, _relaxed(problem, set(chained)) if chained else outline


def _best_ratio_first(problem: Problem) -> dict[int, int]:
    """The turn at which each option is taken. A ratio is worked out anew only when it leads."""
    rings, turns = list(problem.rings), dict[int, int]()
    taken: list[list[int]] = [[] for _ in rings]
    queue = [(-math.inf, number) for number in range(len(problem.options))]
    while queue:
        option = problem.options[number := heapq.heappop(queue)[1]]
        effects = by_ring(option.effects)
        if any(
            option.excludes(problem.options[other]) for other in {n for ring in effects for n in taken[ring]}
        ):
            continue
        after = {
            ring: with_effects(
                problem.rings[ring], own + [e for n in taken[ring] for e in problem.effects_on[ring][n]]
            )
            for ring, own in effects.items()
        }
        change = sum(new.sigma**2 - rings[ring].sigma ** 2 for ring, new in after.items())
        if queue and (entry := (change / (problem.euros[number] + 1), number)) > queue[0]:
            heapq.heappush(queue, entry)
            continue
        turns[number] = len(turns)
        for ring, new in after.items():
            rings[ring] = new
            taken[ring].append(number)
    return turns


def _chain(problem: Problem, numbers: Sequence[int], turns: dict[int, int]) -> Decision:
    """One decision for options that are too many to combine: how far to go down them, best ratio first."""
    options, now = problem.options, problem.nation.total_risk()
    gains = {number: now - problem.total_risk(problem.changed([number])) for number in numbers}
    sets = [list[int]()]
    for number in sorted(numbers, key=lambda number: (turns.get(number, math.inf), gains[number], number)):
        rivals = [other for other in sets[-1] if options[number].excludes(options[other])]
        if gains[number] > sum(gains[other] for other in rivals):
            sets.append([other for other in sets[-1] if other not in rivals] + [number])
    steps = np.unique(np.linspace(0, len(sets) - 1, _STEPS_OF_A_CHAIN).round().astype(int))
    slots = max(map(len, sets)) or 1
    ways = np.array([sets[step] + [NONE] * (slots - len(sets[step])) for step in steps])
    return Decision(ways, targets_of(problem, numbers))


def _relaxed(problem: Problem, chained: set[int]) -> Outline:
    """An easier problem: each ring may buy its share of a chained option, and one too large has no risk."""
    options = [option for number, option in enumerate(problem.options) if number not in chained]
    for cost, effects, alternative in (problem.options[number] for number in sorted(chained)):
        parts = by_ring(effects)
        whole = sum(problem.rings[ring].sigma ** 2 for ring in parts) or 1.0
        for ring, own in parts.items():
            share = math.floor(1e6 * cost * problem.rings[ring].sigma ** 2 / whole) / 1e6
            options.append(Option(share, own, None if alternative is None else (alternative, ring)))
    # Those shares make many more decisions, and a bound is not worth as much work as an answer.
    effort = problem.effort._replace(combinations=max(problem.effort.combinations // 16, 2))
    easier = Problem(problem.rings, options, problem.k, effort)
    made, without = decisions(easier, range(len(options))), set[int]()
    while (outline := Outline(easier, made, without)).too_large():
        largest = sorted(outline.stages, key=outline.entries)[-1 - len(without) // 4 :]
        without |= {ring for stage in largest for ring, _ in stage.targets}
    return outline
