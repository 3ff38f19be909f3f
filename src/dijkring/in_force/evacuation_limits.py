"""Measures that would take an evacuation past everyone, or below no one. It is cut there, with a warning."""

from collections.abc import Iterator, Sequence
from typing import Any

from dijkring.in_force.ring_set import RingSet
from dijkring.measures.measure import Measure
from dijkring.measures.places import Place
from dijkring.messages import Joined, Message, Text
from dijkring.risk.breaches import BreachRing

# So that 0.7 + 0.3 is everyone, and not more.
_ROUNDING = 1e-9
_PLACES_NAMED = 5


def cut_evacuations(rings: RingSet, measure: Measure) -> list[dict[str, Any]]:
    """Returns the measure's rows of the table `cut_evacuations`."""
    if all(part.f_e_change is None for part in measure.parts):
        return []
    found = []
    for place, part in rings.places.reached_by(measure):
        if part.f_e_change is None:
            continue
        for trajectory_id, fractions in _present_evacuations(rings, place):
            present = max(fractions) if part.f_e_change > 0 else min(fractions)
            asked = present + part.f_e_change
            if not -_ROUNDING <= asked <= 1 + _ROUNDING:
                ids = {"ring_id": rings.ids[place.ring], "trajectory_id": trajectory_id}
                found.append({"measure": measure.name, **ids, "f_e": present, "f_e_asked": asked})
    return found


def _present_evacuations(rings: RingSet, place: Place) -> Iterator[tuple[str | None, list[float]]]:
    """Yields the id of each trajectory within a place, or None for a ring, with the fractions in use."""
    ring, trajectory = place
    model = rings.models[ring]
    if isinstance(model, BreachRing):
        # Breach rows for the ring as a whole make one trajectory, without an id.
        trajectory_ids: Sequence[str | None] = rings.trajectory_ids(ring) or [None]
        for number, trajectory_id in enumerate(trajectory_ids):
            if trajectory in (None, number):
                yield trajectory_id, model.breaches.f_e[model.breaches.trajectory == number].tolist()
    elif "f_e" in rings.fields[ring]:
        yield None, [rings.fields[ring]["f_e"]]


def warning_about(cuts: Sequence[dict[str, Any]]) -> Text | None:
    if not cuts:
        return None
    places = [
        Message(
            "in_force.evacuation_from_to",
            place=cut["trajectory_id"] or cut["ring_id"],
            present=100 * cut["f_e"],
            asked=100 * cut["f_e_asked"],
        )
        for cut in cuts[:_PLACES_NAMED]
    ]
    if len(cuts) > _PLACES_NAMED:
        places.append(Message("in_force.more_places", count=len(cuts) - _PLACES_NAMED))
    limit: Text = "0%"
    if any(cut["f_e_asked"] > 1 for cut in cuts):
        limit = Message("in_force.everyone")
        if any(cut["f_e_asked"] < 0 for cut in cuts):
            limit = Message("in_force.everyone_or_no_one")
    return Message("in_force.evacuation_cut", places=Joined(places), limit=limit)


def warning_cell(cuts: Sequence[dict[str, Any]]) -> str | None:
    """Returns the cell for the column `warning` beside a measure, which is stored in English."""
    return str(warning_about(cuts)) if cuts else None


def evacuation_warnings(rings: RingSet, measures: Sequence[Measure]) -> dict[str, Text]:
    """Returns the warning of each measure that has one, by its name."""
    warnings = {measure.name: warning_about(cut_evacuations(rings, measure)) for measure in measures}
    return {name: warning for name, warning in warnings.items() if warning}
