"""The measures that have years: when each of their rows is paid, and from when it counts."""

import math
from collections.abc import Hashable, Iterator, Sequence
from typing import NamedTuple

import pandas as pd

from dijkring.errors import refusal
from dijkring.findings import Finding, note, warning
from dijkring.in_force.held import Gap
from dijkring.in_force.measure_rows import Measure, Row, delivered_measures, effects_of
from dijkring.in_force.replay import InForce
from dijkring.in_force.ring_set import RingSet
from dijkring.messages import Message, Text
from dijkring.risk.effects import Effect
from dijkring.schemas.kinds.measures import factors_set_by

_TIMING = ("start_year", "ready_year", "duration_years")


class Span(NamedTuple):
    start: int
    ready: int

    @property
    def years_of_spending(self) -> range:
        """Up to the year before it is ready, and at least the year of its start."""
        return range(self.start, max(self.ready, self.start + 1))


class Project(NamedTuple):
    measure: Measure
    # One for each of its rows.
    spans: list[Span]

    def dated_effects(self, rings: RingSet) -> list[tuple[int, Effect]]:
        """Each with the year from which it counts."""
        ready_of = {row.get("ring_id"): span.ready for row, span in self.dated_rows()}
        found = []
        for ring, rows in self.measure.by_ring(rings).items():
            for effect in effects_of(rings, ring, rows).effects:
                found.append((ready_of[rows[effect.trajectory].get("ring_id")], effect))
        return found

    def dated_rows(self) -> list[tuple[Row, Span]]:
        return list(zip(self.measure.rows, self.spans, strict=True))


def stated_for_all(measure: Measure, name: str) -> int | None:
    """A year or a duration that one row can give for its package. None if its rows give none, or several."""
    stated = {row[name] for row in measure.rows if name in row}
    return stated.pop() if len(stated) == 1 else None


def spans_of(measure: Measure) -> list[Span | None]:
    """One for each row that has a ready year, or a start and a duration."""
    for_all = {name: stated_for_all(measure, name) for name in _TIMING}
    spans: list[Span | None] = []
    for row in measure.rows:
        start, ready, duration = (row.get(name, for_all[name]) for name in _TIMING)
        if ready is not None:
            spans.append(Span(ready - (duration or 1) if start is None else start, ready))
        else:
            spans.append(Span(start, start + duration) if start and duration else None)
    return spans


def is_dated(measure: Measure) -> bool:
    return any(spans_of(measure))


def still_to_come(rings: RingSet, measure: Measure) -> Measure:
    """The measure with its rows set aside that were ready by the base year, as the inputs may have those."""
    base_year = rings.settings.outlook.base_year
    if base_year is None:
        return measure
    rows, built = [], []
    for row, span in zip(measure.rows, spans_of(measure), strict=True):
        if span and span.ready <= base_year:
            built.append(row)
        else:
            rows.append(row)
    return Measure(measure.name, rows, built)


def measures_to_come(rings: RingSet, table: pd.DataFrame) -> list[Measure]:
    """The measures of a table. One that was wholly ready by the base year has no rows."""
    return [still_to_come(rings, measure) for measure in delivered_measures(table)]


def exclusive_groups(rings: RingSet, measure: Measure) -> set[Hashable]:
    """Two measures exclude each other if they have one of these in common."""
    groups: set[Hashable] = set()
    if alternative := measure.alternative:
        groups.add(("alternative", alternative))
    for ring, rows in measure.by_ring(rings).items():
        for trajectory, row in rows.items():
            reached = [rings.subject(ring, trajectory)]
            if trajectory is None:
                reached += rings.trajectory_ids(ring)
            groups.update((name, place) for name in factors_set_by(row) for place in reached)
    return groups


def _clash(group: Hashable, first: str, second: str) -> Text:
    assert isinstance(group, tuple)
    what, where = group
    if what == "alternative":
        return Message("in_force.dated_alternatives", first=first, second=second, alternative=where)
    return Message("in_force.dated_rivals", first=first, second=second, column=what, place=where)


def gap_in(in_force: InForce, measure: Measure, position: int, column: str, cause: Text) -> Gap:
    """In the row at this position of the measure."""
    held = in_force.rows["measures"][measure.name]
    return Gap(held.row_deliveries[position], held.rows.index[position], column, cause)


def gaps_in_projects(in_force: InForce, rings: RingSet) -> Iterator[Gap]:
    """What keeps the dated measures from making one outlook."""
    cause: Text
    taken_by: dict[Hashable, Measure] = {}
    held = in_force.rows["measures"]
    dated = filter(is_dated, delivered_measures(in_force.table("measures")))
    for measure in sorted(dated, key=lambda measure: held[measure.name].delivery_id):
        for position, span in enumerate(spans_of(measure)):
            if span is None:
                cause = Message("in_force.needs_own_years", measure=measure.name)
                yield gap_in(in_force, measure, position, "ready_year", cause)
            elif span.ready < span.start:
                yield gap_in(
                    in_force, measure, position, "ready_year", Message("in_force.ready_before_start")
                )
        to_come = still_to_come(rings, measure)
        if any(math.isnan(effect.fatalities_factor) for effect in to_come.applied(rings).effects):
            cause = Message("in_force.toll_from_zero", measure=measure.name)
            yield gap_in(in_force, measure, 0, "ready_year", cause)
        groups = exclusive_groups(rings, to_come)
        if shared := sorted(groups & taken_by.keys(), key=str):
            cause = _clash(shared[0], taken_by[shared[0]].name, measure.name)
            yield gap_in(in_force, measure, 0, "ready_year", cause)
        taken_by |= dict.fromkeys(groups, measure)


def refuse_gaps(gaps: Sequence[Gap]) -> None:
    if gaps:
        raise refusal(
            Finding(Message("subject.delivery", delivery=gap.delivery_id), gap.cause, gap.row, gap.column)
            for gap in gaps
        )


def projects_in_force(in_force: InForce, rings: RingSet) -> list[Project]:
    """By name. Raises an InputError if they contradict each other."""
    refuse_gaps(list(gaps_in_projects(in_force, rings)))
    projects = []
    for measure in filter(is_dated, delivered_measures(in_force.table("measures"))):
        projects.append(Project(measure, [span for span in spans_of(measure) if span]))
    return sorted(projects, key=lambda project: project.measure.name)


def notes_on_years(measures: Sequence[Measure], base_year: int | None) -> Iterator[Finding]:
    """For a delivery of these measures."""
    dated = [measure for measure in measures if is_dated(measure)]
    if dated and base_year is None:
        yield (note(Message("in_force.years_without_outlook")))
    for measure in dated:
        years = [span.ready for span in spans_of(measure) if span]
        if base_year is not None and min(years) <= base_year:
            what: Text = (
                f"'{measure.name}'"
                if max(years) <= base_year
                else Message("in_force.part_of_measure", measure=measure.name)
            )
            yield (
                warning(Message("in_force.ready_already", what=what, year=min(years), base_year=base_year))
            )
