"""What there is to say about a measure on the rings in force: as a message, and as a note in a table."""

from collections.abc import Iterator, Mapping
from datetime import date

from dijkring.in_force.naming import with_and
from dijkring.in_force.ring_set import RingSet
from dijkring.measures.effects import Inapplicable
from dijkring.measures.measure import Measure
from dijkring.measures.options import Option
from dijkring.measures.places import Place
from dijkring.messages import Message, Text
from dijkring.schemas.notes import Note

_LEFT_OUT = {
    "built": "ready by the base year, so it may be in the figures already",
    "partly_priced": "some of its rows have no price",
    "no_price": "no price",
    "toll_from_zero": "it raises a toll from zero",
    "lowers_nothing": "it lowers no probability or toll",
}

Skipped = Mapping[Place, Inapplicable]


def why_left_out(option: Option) -> list[Note]:
    """Returns the reason why an option cannot be bought, or no note if it can."""
    code = option.left_out
    return [Note(code, _LEFT_OUT[code])] if code else []


def reason_in_words(reason: Inapplicable) -> Text:
    if reason.lacks_sections:
        return Message("in_force.sections_do_not_count")
    if reason.unknown_shares:
        return Message("in_force.share_unknown", shares=with_and(list(reason.unknown_shares)))
    return Message("in_force.no_toll_to_scale")


def _reason_as_note(reason: Inapplicable) -> Note:
    english = str(reason_in_words(reason))
    if reason.unknown_shares:
        return Note("share_unknown", english, {"shares": ", ".join(reason.unknown_shares)})
    if reason.lacks_sections:
        return Note("sections_do_not_count", english)
    return Note("no_toll_to_scale", english)


def _by_reason(rings: RingSet, skipped: Skipped) -> Iterator[tuple[Inapplicable, str]]:
    """Yields each reason once, with the ids of the places that it holds for."""
    place_ids: dict[tuple, list[str]] = {}
    for place, reason in skipped.items():
        place_ids.setdefault(reason.args, []).append(rings.places.id_of(place))
    for arguments, ids in place_ids.items():
        yield Inapplicable(*arguments), ", ".join(ids)


def reasons(rings: RingSet, skipped: Skipped) -> list[Note]:
    """Returns each reason why a measure could not be applied, once and without its places."""
    return [_reason_as_note(reason) for reason, _ in _by_reason(rings, skipped)]


def no_effect_notes(rings: RingSet, skipped: Skipped) -> list[Note]:
    return [
        Note("no_effect", f"no effect on ring {ids}", {"rings": ids}, _reason_as_note(reason))
        for reason, ids in _by_reason(rings, skipped)
    ]


def no_effect_warnings(rings: RingSet, skipped: Skipped) -> list[Text]:
    return [
        Message("in_force.no_effect_on_rings", rings=ids, reason=reason_in_words(reason))
        for reason, ids in _by_reason(rings, skipped)
    ]


def where_it_does_nothing(rings: RingSet, option: Option) -> list[Note]:
    """Returns a note for each trajectory without breach rows, and for places that lack what it changes."""
    idle = [
        Note("idle_trajectory", f"trajectory {missed} has no breach rows that count", {"trajectory": missed})
        for missed in rings.places.missed_by(option.measure)
    ]
    return idle + no_effect_notes(rings, option.skipped)


def about_its_years(rings: RingSet, measure: Measure) -> Iterator[Note]:
    built = [part.where or "*" for part in measure.parts if part.is_built]
    if built and measure.parts_to_come:
        places = ", ".join(built)
        text = f"its part for {places} was ready by the base year, and is left out"
        yield Note("partly_built", text, {"places": places})
    if rings.settings.outlook.base_year is None and measure.is_project:
        ready = min(measure.ready_years)
        if ready < date.today().year:
            text = f"it was ready in {ready}, but counts as still to be built; a base_year would leave it out"
            yield Note("year_has_passed", text, {"year": str(ready)})
