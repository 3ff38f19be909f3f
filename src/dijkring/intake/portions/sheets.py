"""Takes sheets that give the same thing in as years of one projection, or as variants."""

from collections.abc import Sequence
from dataclasses import replace

import pandas as pd

from dijkring.findings import Answer, Choice
from dijkring.intake.delivery import Delivery
from dijkring.intake.portions.labels import differing, is_for_the_base, quoted
from dijkring.intake.words import cases
from dijkring.messages import Message, Text
from dijkring.settings.variant_names import BASE, CLIMATE, is_same


def choices_for_sheets(
    deliveries: Sequence[Delivery], in_variants: Sequence[str], last_year: int
) -> list[Choice]:
    """Returns the choices that give each of these sheets the later year and the variant that its name has.

    One of them keeps a sheet as the base: that with a name such as "referentie", or else the first.
    `in_variants` are the names of the sheets that have their variant already.
    """
    names = list(dict.fromkeys(str(delivery.sheet) for delivery in deliveries))
    years = {}
    if all(map(_gives_only_probabilities, deliveries)):
        years = {name: year for name in names if (year := cases.year_named(name) or 0) > last_year}
    labels = {name: name for name in names}
    if years:
        words = {position: cases.label_words(name) for position, name in enumerate([*names, *in_variants])}
        labels = dict(zip(names, differing(words).values(), strict=False))
    elif all((cases.year_named(name) or last_year + 1) <= last_year for name in names):
        return []  # These are versions, of which one is meant.
    labels = {name: label for name, label in labels.items() if not is_for_the_base(label, None)}
    if len({(years.get(name), labels.get(name)) for name in names}) < len(names):
        return []
    is_projection = bool(years) or any(own.kind == cases.PROJECTIONS for own in deliveries)
    are_climates = cases.is_a_climate(labels.values(), is_projection)
    likely = [label for label in labels.values() if cases.may_be_the_base(label)]
    bases: list[str | None] = [None]
    if len(labels) == len(names):
        bases = [likely[0], None] if likely else [None, labels[names[0]]]
    return [
        _choice(years, {name: own for name, own in labels.items() if own != base}, are_climates)
        for base in bases
    ]


def _gives_only_probabilities(delivery: Delivery) -> bool:
    """Returns whether a delivery has just a flood probability for each place, for one year at most."""
    if delivery.kind == cases.PROJECTIONS:
        return bool(delivery.layout and delivery.layout.case.year)
    figures = delivery.headers.keys() - {"ring_id", "trajectory_id", "name"}
    return delivery.kind in cases.KINDS_OF_TODAY and figures == {"flood_probability"}


def _choice(years: dict[str, int], variants: dict[str, str], are_climates: bool) -> Choice:
    answers = [Answer("year", str(year), scope=(name,)) for name, year in years.items()]
    answers += [Answer("variant", variant, scope=(name,)) for name, variant in variants.items()]
    if are_climates:
        answers += [Answer("axis", CLIMATE, scope=(name,)) for name in variants]
    meaning: Text = Message("portions.sheets", names=quoted(variants), count=len(variants))
    if years:
        meaning = Message("portions.as_a_projection", years=", ".join(map(str, sorted(set(years.values())))))
        if variants:
            meaning = Message("portions.for_variants", meaning=meaning, names=quoted(variants.values()))
    return Choice(meaning, *answers)


def with_years_joined(deliveries: Sequence[Delivery]) -> list[Delivery]:
    """Returns the deliveries, with the projections of each variant joined into one.

    Apart, each would replace the other's years for a place that they share.
    """
    found: list[Delivery] = []
    for delivery in deliveries:
        index = next((at for at, own in enumerate(found) if _are_one_projection(own, delivery)), None)
        if index is None:
            found.append(delivery)
        else:
            found[index] = _joined(found[index], delivery)
    return found


def _are_one_projection(first: Delivery, second: Delivery) -> bool:
    return first.kind == second.kind == cases.PROJECTIONS and is_same(first.variant, second.variant or BASE)


def _joined(first: Delivery, second: Delivery) -> Delivery:
    assert first.reading and second.reading
    sheets = f"{first.sheet}, {second.sheet}"
    joined = replace(
        first,
        table=pd.concat([first.table, second.table]),
        notes=list(dict.fromkeys([*first.notes, *second.notes])),
        sheet=sheets,
        confirmed=first.confirmed and second.confirmed,
    )
    used, unused = first.reading.used + second.reading.used, first.reading.unused + second.reading.unused
    joined.reading = first.reading._replace(label=joined.label, used=used, unused=unused)
    return joined
