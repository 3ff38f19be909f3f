"""What is asked and said when sections meet whole probabilities, or the measures that name them."""

from collections.abc import Container, Iterator, Sequence

import pandas as pd
from rapidfuzz import fuzz, process

from dijkring.findings import Choice, Finding, note, option, warning
from dijkring.in_force.held import Gap
from dijkring.in_force.naming import about, place_in_words
from dijkring.in_force.projects import gap_in
from dijkring.in_force.replay import InForce
from dijkring.in_force.ring_set import RingSet
from dijkring.in_force.rules.sections import places_in
from dijkring.in_force.sections import sections_of
from dijkring.intake.delivery import Delivery
from dijkring.measures.exclusions import alternative_exclusion
from dijkring.measures.measure import Measure, Part, measures_of
from dijkring.measures.sections import NotInForce, Sections, plain_name
from dijkring.messages import Message, Text, first_few
from dijkring.registers.trajectory_register import trajectory_ids
from dijkring.schemas.table import filled_rows
from dijkring.settings.model import SectionSettings

_NAMED = 5
_NEAREST = 3
# A probability is often rounded to a class, such as 1/2000 for 1/2150.
_ROUNDING = 0.1


def _sections(in_force: InForce, place_id: str, settings: SectionSettings) -> Sections | None:
    held = in_force.rows["sections"].get(place_id)
    return sections_of(place_id, held.rows, settings) if held else None


def about_new_sections(
    delivery: Delivery, before: InForce, after: InForce, settings: SectionSettings
) -> tuple[list[Finding], list[Finding]]:
    """Returns the questions and the notes for a delivery of sections, given what it replaces."""
    questions = []
    incomplete: dict[str, list[str]] = {}
    moved: list[Text] = []
    dropped: list[Text] = []
    places = places_in(delivery.table)
    for place_id in places.unique():
        if (new := _sections(after, place_id, settings)) is None:
            continue
        was = before.whole_probability(place_id)
        if was is not None and abs(new.probability - was) > _ROUNDING * was:
            moved.append(
                Message("in_force.probability_from_to", place_id=place_id, was=was, now=new.probability)
            )
        old = _sections(before, place_id, settings) if was is None else None
        if old and (gone := _names_gone(old, new)):
            dropped.append(
                Message(
                    "in_force.parts_gone",
                    place_id=place_id,
                    names=first_few(gone, _NAMED),
                    was=old.probability,
                    now=new.probability,
                )
            )
        if not new.incomplete:
            continue
        incomplete.setdefault(new.incomplete, []).append(place_id)
        if old and not old.incomplete:
            was = old.probability
        is_allowed = delivery.edits is not None or not {place_id, "*"}.isdisjoint(delivery.answers.overwrite)
        if was is not None and new.probability < was and not is_allowed:
            questions.append(_may_it_lower(delivery, places, place_id, was, new))
    notes = [
        warning(Message("in_force.lower_bound", places=first_few(ids, _NAMED), why=_why(code)))
        for code, ids in incomplete.items()
    ]
    if moved:
        notes.append(warning(Message("in_force.sections_replace_whole", changes=first_few(moved, _NAMED))))
    if dropped:
        notes.append(warning(Message("in_force.sections_replaced", changes=first_few(dropped, _NAMED))))
    return questions, notes


def _names_gone(old: Sections, new: Sections) -> list[str]:
    """Returns the sections that the new assessment lacks, and the mechanisms too if it has any."""
    was = [*old.names, *old.mechanisms] if any(new.mechanisms) else old.names
    staying = set(map(plain_name, {*new.names, *new.mechanisms}))
    return [name for name in dict.fromkeys(was) if name and plain_name(name) not in staying]


def _why(code: str) -> Text:
    return Message(f"incomplete.{code}")


def _may_it_lower(delivery: Delivery, places: pd.Series, place_id: str, was: float, new: Sections) -> Finding:
    rows = places.index[places == place_id].unique().tolist()
    cause = Message("in_force.incomplete_lowers", was=was, now=new.probability, why=_why(str(new.incomplete)))
    choices = [Choice(Message("in_force.take_the_lower_bound"), option("overwrite", place_id))]
    if places.nunique() > 1:
        keep = Message("in_force.keep_the_probability")
        choices.append(Choice(keep, *(option("ignore-row", row) for row in rows)))
    return Finding(delivery.label, about(place_in_words(place_id), cause), rows[0], choices=tuple(choices))


def about_outranked_sections(before: InForce, after: InForce) -> list[Finding]:
    """Returns a warning if a delivery gives a whole probability to places whose sections counted."""
    outranked = [
        place_id
        for place_id in before.rows["sections"]
        if before.whole_probability(place_id) is None and after.whole_probability(place_id) is not None
    ]
    if not outranked:
        return []
    return [warning(Message("in_force.whole_replaces_sections", places=first_few(outranked, _NAMED)))]


def about_idle_sections(table: pd.DataFrame, rings: RingSet) -> Iterator[Finding]:
    """Yields a note on delivered sections that no FN curve depends on."""
    places = list(places_in(table).unique())
    on_no_curve = [key for key in places if key in rings.sections and key not in rings.places.by_id]
    if on_no_curve:
        yield note(Message("in_force.sections_on_no_curve", places=first_few(on_no_curve, _NAMED)))
    if idle := [key for key in places if key not in rings.sections]:
        yield warning(Message("in_force.sections_idle", places=first_few(idle, _NAMED)))


def gaps_in_measures(
    in_force: InForce, settings: SectionSettings, new_ids: Container[int] = ()
) -> Iterator[Gap]:
    """Yields a gap for each part that names sections which are not in force, or that does more than they can.

    A measure that is not of `new_ids` may stay when a later whole probability outranks its sections.
    """
    table = in_force.table("measures")
    on_sections = table["measure"][table["section"].notna() | table["mechanism"].notna()]
    known: dict[str | None, Sections | None] = {}
    for measure in measures_of(filled_rows(table[table["measure"].isin(on_sections)])):
        is_new = in_force.rows["measures"][measure.name].delivery_id in new_ids
        already_set: set[str] = set()
        for position, part in enumerate(measure.parts):
            if not part.is_on_sections:
                continue
            if part.place_id not in known:
                known[part.place_id] = _sections(in_force, part.place_id or "", settings)
            sections = known[part.place_id]
            if is_new and in_force.whole_probability(part.place_id or "") is not None:
                sections = None
            if fault := _fault_in(in_force, measure, part, sections, already_set):
                yield gap_in(in_force, measure, position, *fault)


def _fault_in(
    in_force: InForce, measure: Measure, part: Part, sections: Sections | None, already_set: set[str]
) -> tuple[str, Text] | None:
    """Returns the column and the cause of what is wrong with a part on sections. It adds to `already_set`."""
    column = "mechanism" if part.section is None else "section"
    if sections is None:
        return column, no_sections_at(
            part.place_id,
            [key for key in in_force.rows["sections"] if in_force.whole_probability(key) is None],
        )
    if part.changes_tolls:
        return column, Message("in_force.tolls_have_no_sections")
    try:
        ids = sections.ids_set_by(part, str(part.place_id))
    except NotInForce as error:
        return error.column, about(f"'{measure.name}'", not_in_force(error, str(part.place_id)))
    if part.flood_probability is not None:
        if twice := already_set.intersection(ids):
            return column, Message("in_force.section_set_twice", name=min(twice))
        already_set.update(ids)
    return None


def no_sections_at(place_id: str | None, with_sections: Sequence[str]) -> Text:
    if place_id is None:
        return Message("in_force.section_needs_a_place")
    if not with_sections:
        return Message("in_force.no_sections_at_all", place_id=place_id)
    return Message("in_force.no_sections_here", place_id=place_id, nearest=_nearest(place_id, with_sections))


def not_in_force(error: NotInForce, place_id: str) -> Text:
    what = Message("word.section") if error.column == "section" else Message("word.mechanism")
    if not error.known:
        return Message("in_force.not_told_apart", what=what, name=error.name, place_id=place_id)
    return Message(
        "in_force.section_not_in_force",
        what=what,
        name=error.name,
        place_id=place_id,
        nearest=_nearest(error.name, error.known),
    )


def _nearest(name: str, known: Sequence[str]) -> str:
    found = process.extract(name, known, scorer=fuzz.ratio, processor=str.casefold, limit=_NEAREST)
    return ", ".join(f"'{own}'" for own, *_ in found)


def about_multiplying(measures: Sequence[Measure], delivered: Sequence[Measure]) -> list[Finding]:
    """Returns a warning if a delivered project has a factor on a whole trajectory, and so has another."""
    new_names = {measure.name for measure in delivered}
    timed = [measure for measure in measures if measure.is_project or measure.duration_years]
    pairs = [
        Message("in_force.projects_on", names=first_few(names, _NAMED), trajectory_id=trajectory_id)
        for trajectory_id, names in multiplying(timed).items()
        if new_names.intersection(names)
    ]
    if not pairs:
        return []
    return [warning(Message("in_force.factors_multiply", pairs=first_few(pairs, _NEAREST)))]


def multiplying(measures: Sequence[Measure]) -> dict[str, list[str]]:
    """Returns each trajectory on the whole of which several measures have a factor, with their names.

    Alternatives count as one, since only one of them is built.
    """
    found: dict[str, dict[object, str]] = {}
    for measure in measures:
        for part in measure.parts_to_come:
            lowers_it = part.probability_factor is not None and part.probability_factor < 1
            if lowers_it and not part.is_on_sections and part.place_id in trajectory_ids():
                group = alternative_exclusion(measure) or measure.name
                found.setdefault(str(part.place_id), {})[group] = measure.name
    return {key: list(names.values()) for key, names in found.items() if len(names) > 1}
