"""Warnings on measures that only the rings in force can give."""

import math
from collections.abc import Iterator

import numpy as np

from dijkring.in_force.evacuation_limits import cut_evacuations, warning_about
from dijkring.in_force.measure_notes import no_effect_warnings
from dijkring.in_force.naming import about
from dijkring.in_force.ring_set import RingSet
from dijkring.measures.effects import Effect
from dijkring.measures.measure import Measure, Part
from dijkring.measures.places import Place, Places
from dijkring.messages import Message, Text
from dijkring.risk.breaches import BreachRing

# A probability is often rounded to a class, such as 1/2000 for 1/2150.
_ROUNDING = 0.1
_WARNINGS_SHOWN = 20


def doubts_about(rings: RingSet, measures: list[Measure]) -> list[Text]:
    doubts = []
    for measure in measures:
        doubts += [about(f"'{measure.name}'", text) for text in _doubts(rings, measure)]
    if len(doubts) <= _WARNINGS_SHOWN:
        return doubts
    return [*doubts[:_WARNINGS_SHOWN], Message("in_force.more_doubts", count=len(doubts) - _WARNINGS_SHOWN)]


def _doubts(rings: RingSet, measure: Measure) -> Iterator[Text]:
    for place, part in rings.places.reached_by(measure):
        present = present_probability(rings.places, place, part)
        stated = part.probability_before
        if stated is not None and not math.isclose(stated, present, rel_tol=_ROUNDING):
            place_id = part.where or rings.places.id_of(place)
            yield Message("in_force.other_probability_before", place=place_id, stated=stated, present=present)
    option = rings.option_of(measure)
    yield from no_effect_warnings(rings, option.skipped)
    if option.effects and not any(_changes_something(rings, effect) for effect in option.effects):
        yield Message("in_force.measure_changes_nothing")
    if warning := warning_about(cut_evacuations(rings, measure)):
        yield warning


def present_probability(places: Places, place: Place, part: Part) -> float:
    """Returns the probability in force of what a part names: its sections together, or else its place."""
    sections = places.sections.get(places.id_of(place))
    if sections is None or not part.is_on_sections:
        return places.probability_of(place)
    return sections.probability_of(np.concatenate(sections.rows_reached_by(part)), part)


def _changes_something(rings: RingSet, effect: Effect) -> bool:
    ring = rings.models[effect.place.ring]
    if effect.f_e is not None and isinstance(ring, BreachRing):
        reached = ~np.isnan(effect.f_e)
        if not np.allclose(effect.f_e[reached], ring.breaches.f_e[reached]):
            return True
    return effect.factor_range != (1, 1) or not math.isclose(effect.fatalities_factor, 1)
