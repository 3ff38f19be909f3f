"""What a delivery of projections or design years is told: where they do nothing, or not what was meant."""

import math
from collections.abc import Iterator, Sequence

import pandas as pd

from dijkring.findings import Finding, note, warning
from dijkring.in_force.replay import InForce
from dijkring.in_force.ring_set import RingSet
from dijkring.in_force.rules.sections import places_in
from dijkring.in_force.trends import given_years
from dijkring.measures.measure import Measure, Part
from dijkring.messages import Message, Text, first_few
from dijkring.risk import norms
from dijkring.risk.outlook import ROUNDED_TO_A_CLASS, Trend

_NAMED = 10
# No growth rate may be as high as this.
_STEEP = 0.1
_ONLY_NOTES = ("only_for_the_law", "as_a_ratio")


def about_projections(table: pd.DataFrame, in_force: InForce, rings: RingSet) -> list[Finding]:
    """Returns one finding for each thing that there is to say, which names the places that it holds for."""
    base_year = rings.settings.outlook.base_year
    if base_year is None:
        return [warning(Message("given_years.no_base_year"))]
    given = given_years(in_force, base_year)
    by_code: dict[str, list[str]] = {}
    for place_id in places_in(table).unique():
        for code in _remarks(rings, place_id, given[place_id]):
            by_code.setdefault(code, []).append(place_id)
    findings = []
    for code, ids in by_code.items():
        text = Message(f"given_years.{code}", places=first_few(ids, _NAMED), base_year=base_year)
        findings.append(note(text) if code in _ONLY_NOTES else warning(text))
    return findings


def _remarks(rings: RingSet, place_id: str, given: dict[int, float]) -> Iterator[str]:
    """Yields the code of each thing that there is to say of one place's projection."""
    trajectories = rings.trajectories
    is_within = (trajectories["ring_id"] == place_id) | (trajectories.index == place_id)
    assessed = trajectories.index[is_within & (trajectories["probability_source"] == "delivered")]
    present = rings.probability_of(place_id)
    is_on_a_curve = place_id in rings.places.by_id
    if not is_on_a_curve and assessed.empty:
        yield "no_data"
        return
    if len(given) == 1 and min(given) <= 0:
        yield "no_later_year"
        return
    if min(given) > 0 and not present > 0:
        yield "no_start"
        return
    if not is_on_a_curve:
        yield "only_for_the_law"
    trend = rings.trends[place_id]
    parts = [*assessed, *(rings.places.ids_within(rings.places.by_id[place_id]) if is_on_a_curve else [])]
    if any(rings.trends[key] != trend for key in parts):
        yield "trajectories_go_first"
    if min(given) <= 0 and present > 0:
        first = min(given)
        in_the_base_year = given[first] / Trend.through(given).factor(first)
        if not math.isclose(in_the_base_year, present, rel_tol=ROUNDED_TO_A_CLASS):
            yield "as_a_ratio"
    yield from _about_the_path(trend, given)


def _about_the_path(trend: Trend, given: dict[int, float]) -> Iterator[str]:
    if trend.falls or trend.rates[-1] < 0:
        yield "falls"
    if trend.rates[-1] >= _STEEP:
        yield "steep"
    elif min(given) > 0 and trend.rates[0] >= _STEEP:
        yield "jumps"


def about_design_years(measures: Sequence[Measure], rings: RingSet) -> Iterator[Finding]:
    """Yields what is to be said of design years that do nothing, and of projects that seem to lack one."""
    with_one = [own for own in measures if any(part.design_year for part in own.parts)]
    if rings.settings.outlook.base_year is None:
        if with_one:
            yield warning(Message("given_years.design_year_without_outlook"))
        return
    if idle := [own for own in with_one if all(part.flood_probability is None for part in own.parts)]:
        yield warning(Message("given_years.design_year_idle", measures=_named(idle)))
    if overtaken := [
        own for own in measures if any(_is_overtaken(rings, part) for part in own.parts_to_come)
    ]:
        yield warning(Message("given_years.lacks_design_year", measures=_named(overtaken)))


def _named(measures: Sequence[Measure]) -> Text:
    return first_few([f"'{measure.name}'" for measure in measures], _NAMED)


def _is_overtaken(rings: RingSet, part: Part) -> bool:
    """Returns whether a part takes a trajectory within its limit, but is over it by the day it is ready."""
    if part.flood_probability is None or part.span is None or part.design_year or part.is_on_sections:
        return False
    limit = rings.trajectories["lower_limit"].get(part.place_id, math.nan)
    if math.isnan(limit) or norms.exceeds(part.flood_probability, limit):
        return False
    assert rings.settings.outlook.base_year is not None
    grown_by = rings.trends[str(part.place_id)].factor(part.span.ready - rings.settings.outlook.base_year)
    return bool(norms.exceeds(part.flood_probability * grown_by, limit))
