"""The measures that an order of work can date, and why each of the others is left out."""

from typing import Any

from dijkring.in_force.areas import BEYOND_THE_AREA, Area
from dijkring.in_force.measure_notes import why_left_out
from dijkring.in_force.projects import gap_in, refuse_gaps
from dijkring.in_force.replay import InForce
from dijkring.in_force.ring_set import RingSet
from dijkring.measures.effects import by_ring
from dijkring.measures.exclusions import Taken
from dijkring.measures.law import Assessed, changes_by
from dijkring.measures.measure import Measure
from dijkring.measures.options import Option
from dijkring.measures.sections import lowers
from dijkring.messages import Message
from dijkring.risk.rings import Floats
from dijkring.schemas.notes import Note, note_columns
from dijkring.selection.timing.calendar import years_to_be_ready
from dijkring.selection.timing.planner import Goal, OrderProblem, Ready

LeftOut = dict[str, Any]

_NO_DURATION = Note("no_duration", "no duration")
_TOO_SLOW = Note("too_slow", "it takes too long to be ready by the last year")
_TOO_DEAR = Note("too_dear_a_year", "it needs more in a year than the budget leaves")
_NO_TOLLS = Note(
    "saves_no_known_lives", "its trajectory has no breach rows, so it saves no lives that are known"
)
_ADDS_NOTHING = Note("adds_nothing", "it saves no more lives once the chosen measures are built")
_STAYS_OVER = Note(
    "stays_over", "its trajectory cannot be brought within its limit with the money that is left"
)
_NO_MONEY = {
    "lives": Note("outdone_in_lives", "the money saves more lives elsewhere"),
    "law": Note("outdone_in_km", "the money brings more km within the limit, or saves more lives, elsewhere"),
}
# A smaller relative difference in deaths is rounding.
_ROUNDING = 1e-12


def _left_out(name: str, reasons: list[Note]) -> LeftOut:
    return {"measure": name, **note_columns(reasons, "left_out")}


def to_be_dated(
    rings: RingSet,
    in_force: InForce,
    projects: list[Measure],
    assessed: list[Assessed],
    budgets: Floats,
    area: Area | None,
) -> tuple[list[Option], list[LeftOut]]:
    """Returns the measures without years that can be dated, and why each of the others cannot."""
    taken = Taken()
    for project in projects:
        taken.take(project.name, rings.option_of(project).exclusions)
    options, left_out, gaps = [], [], []
    for measure in sorted(rings.measures_in(in_force.table("measures")), key=lambda measure: measure.name):
        if measure.is_project:
            continue
        if area and not area.can_choose(measure):
            if area.shares_in(measure):
                left_out.append(_left_out(measure.name, [BEYOND_THE_AREA]))
            continue
        option = rings.option_of(measure)
        reasons = _why_not_to_be_dated(rings, assessed, taken, option)
        if reasons:
            left_out.append(_left_out(measure.name, reasons))
        elif measure.duration_years is None:
            cause = Message("advice.needs_duration", measure=measure.name)
            gaps.append(gap_in(in_force, measure, 0, "duration_years", cause))
        elif not years_to_be_ready(option, budgets):
            left_out.append(
                _left_out(measure.name, [_TOO_SLOW if measure.duration_years >= len(budgets) else _TOO_DEAR])
            )
        else:
            options.append(option)
    refuse_gaps(gaps)
    return options, left_out


def _why_not_to_be_dated(
    rings: RingSet, assessed: list[Assessed], taken: Taken, option: Option
) -> list[Note]:
    if rivals := taken.rivals_of(option.exclusions).values():
        name = min(rivals)
        return [Note("excluded_by_project", f"the dated project '{name}' excludes it", {"project": name})]
    if option.left_out == "lowers_nothing" and _counts_for_the_law(rings, assessed, option.measure):
        return [] if option.measure.duration_years else [_NO_DURATION]
    return why_left_out(option)


def _counts_for_the_law(rings: RingSet, assessed: list[Assessed], measure: Measure) -> bool:
    changes = changes_by(rings.places, assessed, measure).values()
    return any(lowers(own.change) for of_a_trajectory in changes for own in of_a_trajectory)


def why_not_chosen(problem: OrderProblem, ready: Ready, goal: Goal) -> list[LeftOut]:
    """Returns a row with its reason for each option that an order does not build."""
    taken = Taken()
    last_year = problem.years[-1:]
    paths = list(problem.paths)
    for number in ready:
        option = problem.options[number]
        taken.take(option.name, option.exclusions)
        for ring, effects in by_ring(option.effects).items():
            paths[ring] = paths[ring].with_effects(effects)

    def saves_more(option: Option) -> bool:
        own = by_ring(option.effects)
        without = sum(paths[ring].moments(last_year)[0, 0] for ring in own)
        with_it = sum(
            paths[ring].with_effects(effects).moments(last_year)[0, 0] for ring, effects in own.items()
        )
        return bool(with_it < without * (1 - _ROUNDING))

    def is_for_a_failing_trajectory(number: int) -> bool:
        return any(number in own.by_option and not own.is_within(ready) for own in problem.trajectories)

    rows = []
    for number, option in enumerate(problem.options):
        if number in ready:
            continue
        if rivals := taken.rivals_of(option.exclusions).values():
            name = min(rivals)
            reason = Note("excluded_by_choice", f"the chosen measure '{name}' excludes it", {"measure": name})
        elif saves_more(option):
            reason = _NO_MONEY[goal]
        elif goal == "law" and is_for_a_failing_trajectory(number):
            reason = _STAYS_OVER
        else:
            reason = _ADDS_NOTHING if option.effects else _NO_TOLLS
        rows.append(_left_out(option.name, [reason]))
    return rows
