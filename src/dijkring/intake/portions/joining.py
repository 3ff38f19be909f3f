"""Joins what came of a table's portions into one answer, in which nothing is said twice."""

from collections.abc import Sequence
from typing import NamedTuple

from dijkring.errors import refusal, waiting_for_a_person
from dijkring.findings import Finding, Reading, warning
from dijkring.intake.cells.sheet import Unreadable
from dijkring.intake.delivery import Delivery
from dijkring.intake.layouts import Layout
from dijkring.intake.locating.table import Table
from dijkring.messages import Message, first_few
from dijkring.schemas.kind import Replaces
from dijkring.schemas.kinds import KINDS

_NAMED = 5


class Outcome(NamedTuple):
    """What came of one portion. With neither problems nor a delivery, it waits for a person."""

    reading: Reading | None
    problems: Sequence[Finding] = ()
    delivery: Delivery | None = None


def joined(outcomes: Sequence[Outcome], table: Table) -> list[Delivery]:
    """Returns the deliveries of all portions, or raises an InputError if any cannot go in yet."""
    if not outcomes:
        raise Unreadable(Message("rows.no_data", row=table.header_row + 1))
    readings = _without_repeats([own.reading for own in outcomes if own.reading])
    if problems := _distinct([problem for own in outcomes for problem in own.problems]):
        raise refusal(problems, [_as_one(readings)] if readings else [])
    deliveries = [own.delivery for own in outcomes if own.delivery]
    if len(deliveries) < len(outcomes):
        raise waiting_for_a_person(_as_one(readings))
    layout = _layout_of(deliveries, table)
    said: set[Finding] = set()
    for delivery, reading in zip(deliveries, readings, strict=True):
        delivery.reading = reading
        delivery.layout = layout
        delivery.notes = [note for note in delivery.notes if note not in said]
        said.update(delivery.notes)
        delivery.notes += _about_fewer_rows(delivery, deliveries[0])
    return deliveries


def _distinct(problems: list[Finding]) -> list[Finding]:
    """Returns the problems without repeats, which come of the columns that portions share."""
    first: dict[object, Finding] = {}
    for own in problems:
        first.setdefault((own.row, own.column, own.cause), own)
    return list(first.values())


def _without_repeats(readings: list[Reading]) -> list[Reading]:
    """Returns the readings without the lines that an earlier one has. Each keeps the line on its kind."""
    shown: set[object] = set()
    found = []
    for reading in readings:
        kind, *columns = reading.used
        used = (kind, *(line for line in columns if line.statement not in shown))
        unused = tuple(line for line in reading.unused if line.statement not in shown)
        found.append(reading._replace(used=used, unused=unused))
        shown.update(line.statement for line in reading.lines)
    return found


def _as_one(readings: list[Reading]) -> Reading:
    return readings[0]._replace(
        used=tuple(line for own in readings for line in own.used),
        unused=tuple(line for own in readings for line in own.unused),
    )


def _layout_of(deliveries: list[Delivery], table: Table) -> Layout:
    """Returns the one layout of the whole table.

    It has no kind for a projection unless one was given, since that would keep today's figures out.
    """
    layouts = [delivery.layout for delivery in deliveries if delivery.layout]
    layout = layouts[0]
    for other in layouts[1:]:
        layout.answers = other.answers.then(layout.answers)
        layout.guesses = other.guesses.then(layout.guesses)
        layout.seen = list(dict.fromkeys([*layout.seen, *other.seen]))
    if layout.answers.kind == "projections":
        layout.answers = layout.answers.model_copy(update={"kind": table.answers.kind})
    return layout


def _about_fewer_rows(delivery: Delivery, base: Delivery) -> list[Finding]:
    """Returns a warning if a variant has fewer rows for a subject than the base, whose rows it replaces."""
    kind = KINDS[delivery.kind]
    if base.variant or delivery is base or delivery.kind != base.kind or kind.replaces is not Replaces.ROWS:
        return []
    own, others = (one.table[kind.subject].value_counts() for one in (delivery, base))
    fewer = own.index[own < others.reindex(own.index, fill_value=0)]
    if fewer.empty or delivery.kind == "projections" or not delivery.variant:
        return []
    names = first_few(list(fewer), _NAMED)
    return [warning(Message("portions.fewer_rows", variant=delivery.variant, names=names))]
