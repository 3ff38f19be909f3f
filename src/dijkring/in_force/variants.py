"""The variants in force, and their combinations. A variant is deliveries and settings on top of the base."""

import itertools
import math
from collections.abc import Sequence
from typing import Any, NamedTuple

from dijkring.errors import InputError
from dijkring.in_force.capacity import too_many_measures
from dijkring.in_force.projects import projects_in_force, refuse_gaps
from dijkring.in_force.replay import InForce
from dijkring.in_force.ring_set import RingSet
from dijkring.in_force.section_vetting import gaps_in_measures
from dijkring.measures.measure import Measure
from dijkring.messages import Joined, Message, Text, first_few
from dijkring.settings.model import Settings, with_own
from dijkring.settings.variant_names import BASE, CLIMATE, PLUS, POLICY, axis_called, is_the_base, key_of
from dijkring.warehouse.store import Store, Stored

# The base counts as one.
MOST_COMBINATIONS = 60
_REASONS_NAMED = 3


class Variant(NamedTuple):
    name: str
    axis: str
    # By keys such as "outlook.probability_growth".
    settings: dict[str, Any]
    deliveries: list[Stored]


def variants_of(deliveries: Sequence[Stored], settings: Settings) -> list[Variant]:
    """Returns the variants of the settings, and then the others in the order of their first delivery.

    The axis is that of the settings, else the last that a delivery gave, else policy.
    """
    stated = {key_of(entry.name): entry for entry in settings.variants}
    delivered: dict[str, list[Stored]] = {key: [] for key in stated}
    for delivery in deliveries:
        delivered.setdefault(key_of(str(delivery.variant)), []).append(delivery)
    variants = []
    for key, own in delivered.items():
        entry = stated.get(key)
        axes = [POLICY, *(delivery.axis for delivery in own), entry.axis if entry else None]
        axis = axis_called([axis for axis in axes if axis][-1])
        name = entry.name if entry else str(own[0].variant)
        variants.append(Variant(name, axis, entry.own if entry else {}, own))
    return variants


def axis_in_words(axis: str) -> Text:
    return Message(f"variants.axis_{axis}") if axis in (POLICY, CLIMATE) else f"'{axis}'"


class AllInForce(NamedTuple):
    """What is in force in the base, and the deliveries that count in one variant only."""

    base: InForce
    in_variants: Sequence[Stored] = ()

    @classmethod
    def of(cls, store: Store) -> "AllInForce":
        return cls(InForce.of(store.in_force()), store.in_variants())

    def variants(self, settings: Settings) -> list[Variant]:
        return variants_of(self.in_variants, settings)


class Combination(NamedTuple):
    """At most one variant from each axis, policy first. The base has none."""

    variants: tuple[Variant, ...] = ()

    @property
    def name(self) -> str:
        return PLUS.join(variant.name for variant in self.variants) or BASE

    @property
    def policy(self) -> str:
        return Combination(tuple(own for own in self.variants if own.axis == POLICY)).name

    @property
    def climate(self) -> str:
        """The name of its variants on all other axes, which are the circumstances that a policy meets."""
        return Combination(tuple(own for own in self.variants if own.axis != POLICY)).name

    @property
    def deliveries(self) -> list[Stored]:
        own = [delivery for variant in self.variants for delivery in variant.deliveries]
        return sorted(own, key=lambda delivery: delivery.delivery_id)

    @property
    def own_settings(self) -> dict[str, Any]:
        return {key: value for variant in self.variants for key, value in variant.settings.items()}

    def settings_on(self, base: Settings) -> Settings:
        """Returns its settings. Raises an InputError if two of its variants disagree on one."""
        for first, second in itertools.combinations(self.variants, 2):
            for key, value in first.settings.items():
                if second.settings.get(key, value) != value:
                    raise InputError(Message("variants.clash", first=first.name, second=second.name, key=key))
        return with_own(base, self.own_settings, self.name) if self.own_settings else base

    def worked_out(self, base: InForce, base_rings: RingSet) -> "WorkedOut":
        """Returns it on top of the base. Raises an InputError if it is impossible."""
        settings = self.settings_on(base_rings.settings)
        in_force = base
        if self.deliveries:
            in_force = base.with_deliveries(self.deliveries)
            # They come last, so they are held to all that new deliveries are.
            own_ids = {delivery.delivery_id for delivery in self.deliveries}
            refuse_gaps([*in_force.gaps(own_ids), *gaps_in_measures(in_force, settings.sections, own_ids)])
            if cause := too_many_measures(base, in_force):
                raise InputError(cause)
        rings = RingSet(in_force, settings, base_rings) if self.variants else base_rings
        has_an_outlook = settings.outlook.base_year is not None
        return WorkedOut(in_force, rings, projects_in_force(in_force, rings) if has_an_outlook else [])

    def obstacle(self, base: InForce, base_rings: RingSet) -> Text | None:
        """Returns why it is impossible on top of this base, or None."""
        try:
            self.worked_out(base, base_rings)
        except InputError as error:
            return reason_of(error)
        return None


class WorkedOut(NamedTuple):
    in_force: InForce
    rings: RingSet
    projects: list[Measure]


def reason_of(error: InputError) -> Text:
    """Returns on one line why a combination is impossible."""
    problems = [own.on_one_line for own in error.problems]
    return first_few(problems, _REASONS_NAMED) if problems else error.message


def _by_axis(variants: Sequence[Variant]) -> dict[str, list[Variant]]:
    by_axis: dict[str, list[Variant]] = {POLICY: []}
    for variant in variants:
        by_axis.setdefault(variant.axis, []).append(variant)
    return by_axis


def refuse_too_many(variants: Sequence[Variant]) -> None:
    by_axis = {axis: own for axis, own in _by_axis(variants).items() if own}
    count = math.prod(len(own) + 1 for own in by_axis.values())
    if count > MOST_COMBINATIONS:
        axes = [
            Message("variants.on_axis", count=len(own), axis=axis_in_words(axis))
            for axis, own in by_axis.items()
        ]
        raise InputError(Message("variants.too_many", axes=Joined(axes), total=count, most=MOST_COMBINATIONS))


def combinations_of(variants: Sequence[Variant]) -> list[Combination]:
    """Returns the base and every combination: all policies in the base's climate, then in the next one."""
    refuse_too_many(variants)
    choices = [[None, *own] for own in _by_axis(variants).values()]
    return [
        Combination(tuple(variant for variant in reversed(chosen) if variant))
        for chosen in itertools.product(*reversed(choices))
    ]


def combination_called(name: str | None, variants: Sequence[Variant]) -> Combination:
    """Returns the variant or combination of this name, or raises an InputError that lists the variants."""
    known = {key_of(variant.name): variant for variant in variants}
    keys = [key for key in key_of(name or BASE).split(PLUS) if not is_the_base(key)]
    if not known.keys() >= set(keys):
        listed = Joined([f"'{variant.name}'" for variant in variants])
        raise InputError(Message("variants.unknown" if known else "variants.none", name=name, known=listed))
    chosen = [[own for own in on_axis if key_of(own.name) in keys] for on_axis in _by_axis(variants).values()]
    for first, second, *_ in (own for own in chosen if len(own) > 1):
        raise InputError(
            Message(
                "variants.same_axis", first=first.name, second=second.name, axis=axis_in_words(first.axis)
            )
        )
    return Combination(tuple(variant for own in chosen for variant in own))
