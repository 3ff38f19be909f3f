"""Weighs new deliveries, each against the base or against its own variant. Writes nothing."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

from dijkring.errors import refusal
from dijkring.findings import Finding, note, warning
from dijkring.in_force.variants import (
    AllInForce,
    Combination,
    Variant,
    axis_in_words,
    refuse_too_many,
    variants_of,
)
from dijkring.in_force.vetting import Incoming, Vetted, vet
from dijkring.intake.delivery import Delivery
from dijkring.messages import Joined, Message
from dijkring.settings.model import Settings
from dijkring.settings.variant_names import POLICY, axis_called, checked_name, is_same, is_the_base, key_of
from dijkring.warehouse.store import Stored


def vet_all(
    held: AllInForce, parts: Sequence[Incoming], first_id: int, settings: Settings
) -> tuple[AllInForce, list[Vetted]]:
    """Returns what is in force with all of the deliveries applied, and the outcome for each.

    Those for the base go first, since a variant's come on top of them. One problem refuses them all.
    """
    names = _variants_named(parts, held.variants(settings))
    base, of_the_base = vet(held.base, parts, first_id, settings)
    vetted = [
        entry._replace(delivery=replace(entry.delivery, variant=None, axis=None)) for entry in of_the_base
    ]
    in_variants = list(held.in_variants)
    for name in names:
        earlier = [own for own in variants_of(in_variants, settings) if own.name == name]
        own = Combination(tuple(earlier))
        in_force = base.with_deliveries(own.deliveries)
        _, entries = vet(in_force, parts, first_id + len(vetted), own.settings_on(settings), name)
        entries = [entry._replace(delivery=replace(entry.delivery, variant=name)) for entry in entries]
        in_variants += map(_as_stored, entries)
        for variant in variants_of(in_variants, settings):
            if variant.name == name and entries:
                entries[0].notes.extend(_about(variant, earlier, entries[0].delivery, settings))
        vetted += entries
    after = AllInForce(base, in_variants)
    refuse_too_many(after.variants(settings))
    return after, vetted


def _variants_named(parts: Sequence[Incoming], known: Sequence[Variant]) -> list[str]:
    """Returns the variants that these files are for. One that is known keeps its spelling."""
    spellings = {key_of(variant.name): variant.name for variant in known}
    names, problems = [], []
    for part in parts:
        axis = part.axis if isinstance(part, Delivery) else None
        if is_the_base(part.variant):
            if axis and all(is_the_base(other.variant) for other in parts):
                problems.append(Finding(part.file_name, Message("variants.axis_needs_variant")))
            continue
        try:
            name = checked_name(str(part.variant))
            checked_name(POLICY if axis is None else axis)
        except ValueError as error:
            problems.append(Finding(part.file_name, Joined([f"'{part.variant}'", error.args[0]], ": ")))
        else:
            names.append(spellings.setdefault(key_of(name), name))
    if problems:
        raise refusal(problems)
    return list(dict.fromkeys(names))


def _as_stored(entry: Vetted) -> Stored:
    own = entry.delivery
    return Stored(entry.delivery_id, own.kind, own.table, list(own.headers), own.edits, own.variant, own.axis)


def _about(
    variant: Variant, earlier: Sequence[Variant], delivery: Delivery, settings: Settings
) -> Iterator[Finding]:
    """Yields where a delivery counts, and any doubt about the axis of its variant."""
    facts = {"name": variant.name, "axis": axis_in_words(variant.axis)}
    yield note(Message("variants.counts_in" if earlier else "variants.is_new", **facts))
    if delivery.axis and axis_called(delivery.axis) != variant.axis:
        yield warning(Message("variants.axis_is_set", **facts))
    elif earlier and earlier[0].axis != variant.axis:
        yield warning(Message("variants.axis_moves", **facts))
    axes = [own.axis for own in variant.deliveries]
    axes += [entry.axis for entry in settings.variants if is_same(entry.name, variant.name)]
    if not any(axes) and all(own.kind == "projections" for own in variant.deliveries):
        yield warning(Message("variants.may_be_a_climate", name=variant.name))
