"""Divides a table that has a column for each variant, such as "Slachtoffers laag" and "Slachtoffers hoog"."""

from collections.abc import Collection, Mapping
from dataclasses import replace

from dijkring.findings import Answer
from dijkring.intake.cells.sheet import Unreadable
from dijkring.intake.columns.meanings import Meanings
from dijkring.intake.locating.table import Table
from dijkring.intake.portions.labels import variants_called, without_label
from dijkring.intake.portions.portion import Portion, Propose, with_headers, without_columns
from dijkring.intake.words.cases import is_a_climate
from dijkring.intake.words.headers import with_meaning
from dijkring.messages import Message
from dijkring.schemas.kind import Replaces


def answered_variants(table: Table) -> dict[int, str | None]:
    """Returns by its position the variant of each column that an answer gives one. None is the base."""
    labels = {
        header.position: label
        for header, label in table.answered("variant_of")
        if header.position not in table.ignored
    }
    if labels and table.answers.variant:
        given = Answer("variant", table.answers.variant)
        raise Unreadable(Message("portions.not_both", first="--variant-of", second=given))
    return variants_called(labels, table.answers.base)


def by_columns(portion: Portion, propose: Propose) -> list[Portion]:
    """Returns a portion for each variant that has columns, after one for the base if that has figures too.

    Where a delivery replaces only what it gives, a variant gets just its own figures, so that later
    deliveries to the base still reach it. Otherwise it gets whole rows.
    """
    table = portion.table
    variants = answered_variants(table)
    if not variants:
        return [portion]
    labelled = [table.headers[position] for position in variants]
    table = with_headers(
        table,
        (
            without_label(with_meaning(own, own.meaning))._replace(is_accepted=True)
            for own in labelled
            if own.meaning
        ),
    )
    names = list(dict.fromkeys(filter(None, variants.values())))
    base = _for_one(table, variants, None)
    of_the_base = propose(base).meanings
    tables = {name: _for_one(table, variants, name) for name in names}
    meanings = {name: propose(own).meanings for name, own in tables.items()}
    has_a_base = _stands_alone(of_the_base, meanings.values())
    are_climates = is_a_climate([*names, *(own.text for own in labelled)], portion.is_with_a_projection)
    portions = [replace(portion, table=base)] if has_a_base else []
    for name, own in tables.items():
        left = _left_to_the_base(of_the_base, meanings[name]) if has_a_base else ()
        portions.append(
            replace(portion, table=without_columns(own, left), variant=name, is_climate=are_climates)
        )
    return portions


def _for_one(table: Table, variants: Mapping[int, str | None], name: str | None) -> Table:
    return without_columns(table, (position for position, own in variants.items() if own != name))


def _stands_alone(base: Meanings, variants: Collection[Meanings]) -> bool:
    """Returns whether the columns without a variant make a delivery of the same kind."""
    if not variants:
        return True
    if base.blindly & {own.position for own in base.figure_columns.values()} or not base.figure_columns:
        return False
    if base.kind.schema.replaces is not Replaces.ROWS:
        return all(own.kind.schema.replaces is not Replaces.ROWS for own in variants)
    return all(own.kind is base.kind for own in variants) and not set(base.lacking) - {("ring_id",)}


def _left_to_the_base(base: Meanings, variant: Meanings) -> set[int]:
    """Returns the positions of the base's figures that a variant has no use for."""
    figures = {header.position for header in (*base.figure_columns.values(), *base.twins.values())}
    if (
        variant.kind.schema.replaces is not Replaces.ROWS
        and not variant.figure_columns.keys() & variant.kind.aids
    ):
        return figures
    return figures - {header.position for header in variant.columns.values()}
