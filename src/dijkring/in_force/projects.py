"""The projects in force, which are the measures with years, and what keeps them from making an outlook."""

from collections.abc import Iterator, Sequence

from dijkring.errors import refusal
from dijkring.findings import Finding, note, warning
from dijkring.in_force.held import Gap
from dijkring.in_force.replay import InForce
from dijkring.in_force.ring_set import RingSet
from dijkring.measures.exclusions import ALTERNATIVE, Exclusion, Taken
from dijkring.measures.measure import Measure
from dijkring.messages import Message, Text


def projects_in_force(in_force: InForce, rings: RingSet) -> list[Measure]:
    """Returns the projects sorted by name. Raises an InputError if they contradict each other."""
    refuse_gaps(list(gaps_in_projects(in_force, rings)))
    return sorted(_projects(in_force, rings), key=lambda project: project.name)


def _projects(in_force: InForce, rings: RingSet) -> list[Measure]:
    return [measure for measure in rings.measures_in(in_force.table("measures")) if measure.is_project]


def gaps_in_projects(in_force: InForce, rings: RingSet) -> Iterator[Gap]:
    """Yields what keeps the projects from making one outlook. Of two rivals, the later delivery is named."""
    cause: Text
    taken = Taken()
    held = in_force.rows["measures"]
    for project in sorted(_projects(in_force, rings), key=lambda project: held[project.name].delivery_id):
        for position, part in enumerate(project.parts):
            if part.span is None:
                cause = Message("in_force.needs_own_years", measure=project.name)
                yield gap_in(in_force, project, position, "ready_year", cause)
            elif part.span.ready < part.span.start:
                cause = Message("in_force.ready_before_start")
                yield gap_in(in_force, project, position, "ready_year", cause)
        option = rings.option_of(project)
        if option.raises_a_toll_from_zero:
            cause = Message("in_force.toll_from_zero", measure=project.name)
            yield gap_in(in_force, project, 0, "ready_year", cause)
        if rivals := taken.rivals_of(option.exclusions):
            exclusion, rival = next(iter(rivals.items()))
            yield gap_in(in_force, project, 0, "ready_year", _clash(exclusion, rival, project.name))
        taken.take(project.name, option.exclusions)


def _clash(exclusion: Exclusion, first: str, second: str) -> Text:
    if exclusion.reason == ALTERNATIVE:
        return Message(
            "in_force.dated_alternatives", first=first, second=second, alternative=exclusion.subject
        )
    return Message(
        "in_force.dated_rivals", first=first, second=second, column=exclusion.reason, place=exclusion.subject
    )


def gap_in(in_force: InForce, measure: Measure, position: int, column: str, cause: Text) -> Gap:
    """Returns a gap that points to the delivered row of the part at this position in the measure."""
    held = in_force.rows["measures"][measure.name]
    return Gap(held.row_deliveries[position], held.rows.index[position], column, cause)


def refuse_gaps(gaps: Sequence[Gap]) -> None:
    if gaps:
        raise refusal(
            Finding(Message("subject.delivery", delivery=gap.delivery_id), gap.cause, gap.row, gap.column)
            for gap in gaps
        )


def notes_on_years(measures: Sequence[Measure], base_year: int | None) -> Iterator[Finding]:
    """Yields what a delivery of these measures is told about years that do nothing."""
    projects = [measure for measure in measures if measure.is_project]
    if projects and base_year is None:
        yield note(Message("in_force.years_without_outlook"))
    for project in projects:
        if any(part.is_built for part in project.parts):
            what: Text = f"'{project.name}'"
            if project.parts_to_come:
                what = Message("in_force.part_of_measure", measure=project.name)
            year = min(project.ready_years)
            yield warning(Message("in_force.ready_already", what=what, year=year, base_year=base_year))
