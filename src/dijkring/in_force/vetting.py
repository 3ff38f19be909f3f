"""Weighs new deliveries against what is in force. Writes nothing."""

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from functools import cache, partial
from typing import NamedTuple, Protocol

from dijkring.errors import refusal
from dijkring.findings import Answer, Choice, Finding, Reading, warning
from dijkring.in_force import (
    contradictions,
    given_years,
    projects,
    ring_identities,
    section_vetting,
    without_effect,
)
from dijkring.in_force.capacity import overload, overpopulation, too_many_measures
from dijkring.in_force.held import Gap
from dijkring.in_force.measure_warnings import doubts_about
from dijkring.in_force.replay import InForce
from dijkring.in_force.ring_set import RingSet, read_register
from dijkring.in_force.rules import rules_of
from dijkring.in_force.twofold import as_meant
from dijkring.intake.delivery import Delivery
from dijkring.messages import Message, Text
from dijkring.schemas.kinds import KINDS
from dijkring.settings.model import Settings
from dijkring.settings.variant_names import BASE, is_same, is_the_base


class Edited(Protocol):
    """The workbook of inputs. What it delivers depends on what is in force when its turn comes."""

    @property
    def file_name(self) -> str: ...

    @property
    def variant(self) -> str | None: ...

    def deliveries(self, in_force: InForce) -> list[Delivery]: ...


# What one file brings: its table, or one for each sheet, or edits.
Incoming = Delivery | Edited


class Vetted(NamedTuple):
    delivery_id: int
    delivery: Delivery
    status: str
    notes: list[Finding]


def vet(
    in_force: InForce, parts: Sequence[Incoming], first_id: int, settings: Settings, variant: str = BASE
) -> tuple[InForce, list[Vetted]]:
    """Returns what is in force with all of the deliveries applied, and the outcome for each.

    One problem refuses them all: a limit, a mistaken id, clashing projects, or a gap, which is a row that
    needs what no delivery gives. Only those for this `variant` are looked at.
    """
    after = in_force.copy()
    register = read_register()
    vetted: dict[int, Vetted] = {}
    problems: list[Finding] = []
    for delivery_id, delivery in enumerate(_in_turn(parts, after, variant), first_id):
        _refuse_too_many_rings(after, delivery, settings)
        before = after.copy()
        known_names = before.names(register)
        kind = KINDS[delivery.kind]
        if delivery.edits is None:
            changed, warnings = after.apply(delivery_id, kind, delivery.table, delivery.headers)
        else:
            changed, warnings = after.edit(delivery_id, kind, delivery.table, delivery.edits)
        if cause := too_many_measures(before, after):
            raise refusal([Finding(delivery.label, cause)])
        warnings += rules_of(delivery.kind).doubts(after, delivery.table)
        if "ring_id" in delivery.headers:
            problems += _mistaken_ids(delivery, known_names)
            warnings += ring_identities.doubts(delivery.table, known_names, after.ring_ids())
        warnings += _scenarios_replaced(before, after, vetted)
        notes = delivery.notes + [warning(text) for text in warnings]
        notes += section_vetting.about_outranked_sections(before, after)
        if delivery.kind == "sections":
            questions, on_sections = section_vetting.about_new_sections(
                delivery, before, after, settings.sections
            )
            problems += questions
            notes += on_sections
        vetted[delivery_id] = Vetted(delivery_id, delivery, "accepted" if changed else "unchanged", notes)

    deliveries = [entry.delivery for entry in vetted.values()]
    problems += _as_problems(after.gaps(vetted), vetted)
    problems += _as_problems(section_vetting.gaps_in_measures(after, settings.sections, vetted), vetted)
    if cause := overpopulation(after, settings):
        with_inhabitants = [delivery for delivery in deliveries if "inhabitants" in delivery.headers]
        problems += [Finding(delivery.label, cause) for delivery in with_inhabitants]
    if problems:
        raise refusal(problems, _readings(deliveries, problems))
    rings = cache(partial(RingSet, after, settings))
    _say_what_has_no_effect(vetted, after, rings, settings)
    _weigh_the_measures(vetted, after, rings)
    return after, list(vetted.values())


def _in_turn(parts: Sequence[Incoming], in_force: InForce, variant: str) -> Iterator[Delivery]:
    """Yields a variant's deliveries. The caller applies each to `in_force` before it asks for the next."""
    with_it = [part for part in parts if is_the_base(part.variant) or is_same(part.variant, variant)]
    kinds = {part.kind for part in with_it if isinstance(part, Delivery)}
    for part in parts:
        if isinstance(part, Delivery):
            # A table for a variant can have a part for the base, such as today's probabilities.
            yield from (own for own in as_meant(part, in_force, kinds) if is_same(own.variant, variant))
        elif is_same(part.variant, variant):
            yield from part.deliveries(in_force)


def _refuse_too_many_rings(in_force: InForce, delivery: Delivery, settings: Settings) -> None:
    ring_ids = in_force.ring_ids()
    if "ring_id" in delivery.table:
        ring_ids = ring_ids | set(delivery.table["ring_id"].dropna())
    if cause := overload(len(ring_ids), settings):
        raise refusal([Finding(delivery.label, cause)])


def _mistaken_ids(delivery: Delivery, known_names: Mapping[str, str]) -> list[Finding]:
    """Returns a problem for each new id that seems to mean a known ring. The first offers the way out."""
    if delivery.kind in ("breaches", "sections", "areas"):  # Those are held against the register.
        return []
    column = delivery.headers["ring_id"]
    by_name = Choice(Message("in_force.if_rings_by_name"), Answer("column", "ring_by_name", column))
    problems: list[Finding] = []
    for row, cause in ring_identities.lookalikes(delivery.table, known_names):
        choices = () if problems or delivery.edits else (by_name,)
        problems.append(Finding(delivery.label, cause, row, column, None, choices))
    return problems


def _scenarios_replaced(before: InForce, after: InForce, vetted: Mapping[int, Vetted]) -> Iterator[Text]:
    """Warns where a file replaces the scenarios of one that came in with it."""
    for ring_id, held in before.rows["scenarios"].items():
        new = after.rows["scenarios"].get(ring_id)
        if held.delivery_id in vetted and new and held.delivery_id not in new.deliveries:
            other_file = vetted[held.delivery_id].delivery.label
            yield (Message("in_force.scenarios_in_two_files", ring_id=ring_id, other_file=other_file))


def _as_problems(gaps: Iterable[Gap], vetted: Mapping[int, Vetted]) -> Iterator[Finding]:
    """Yields a problem for each gap. A new delivery is named by its file, and an older one by its number."""
    for gap in gaps:
        if entry := vetted.get(gap.delivery_id):
            column = entry.delivery.headers.get(gap.column, gap.column)
            yield Finding(entry.delivery.label, gap.cause, gap.row, column)
        else:
            yield Finding(
                Message("subject.delivery", delivery=gap.delivery_id), gap.cause, gap.row, gap.column
            )


def _readings(deliveries: Sequence[Delivery], problems: list[Finding]) -> list[Reading]:
    """Returns the readings of the files that have problems."""
    refused = {problem.file for problem in problems}
    return [delivery.reading for delivery in deliveries if delivery.reading and delivery.label in refused]


def _say_what_has_no_effect(
    vetted: Mapping[int, Vetted], in_force: InForce, rings: Callable[[], RingSet], settings: Settings
) -> None:
    for _, delivery, _, notes in vetted.values():
        notes += without_effect.growth_without_an_outlook(delivery.table, settings)
        if delivery.kind == "projections":
            notes += given_years.about_projections(delivery.table, in_force, rings())
        if delivery.kind == "sections":
            notes += section_vetting.about_idle_sections(delivery.table, rings())
            notes += contradictions.warnings_on(delivery.table, rings())
        if without_effect.can_have_notes(delivery.kind, in_force):
            notes += without_effect.notes_on(delivery.kind, delivery.table, in_force, rings())
            notes += contradictions.warnings_on(delivery.table, rings())


def _weigh_the_measures(
    vetted: Mapping[int, Vetted], in_force: InForce, rings_in_force: Callable[[], RingSet]
) -> None:
    """Adds the notes that only the rings in force can give. Projects that clash are refused."""
    of_measures = [entry for entry in vetted.values() if entry.delivery.kind == "measures"]
    if not of_measures:
        return
    rings = rings_in_force()
    base_year = rings.settings.outlook.base_year
    # Without an outlook the years do nothing, so they stop nothing.
    if base_year is not None and (gaps := list(projects.gaps_in_projects(in_force, rings))):
        raise refusal(_as_problems(gaps, vetted))
    in_all = rings.measures_in(in_force.table("measures"))
    for entry in of_measures:
        measures = rings.measures_in(entry.delivery.table)
        entry.notes.extend(warning(doubt) for doubt in doubts_about(rings, measures))
        entry.notes.extend(section_vetting.about_multiplying(in_all, measures))
        entry.notes.extend(projects.notes_on_years(measures, base_year))
        entry.notes.extend(given_years.about_design_years(measures, rings))
