"""Decides which portions a table has. Nearly every table has one, which is all of it."""

from dijkring.intake.portions.portion import Portion
from dijkring.intake.portions.projecting import Years, projected
from dijkring.intake.portions.variant_columns import answered_variants, by_columns
from dijkring.intake.portions.variant_rows import RowLabels, by_rows


def portions_of(years: Years, labels: RowLabels | None) -> list[Portion]:
    """Returns the portions of a table, in the order in which they go in: the base before its variants."""
    answered_variants(years.table)
    whole = Portion(years.table)
    portions = projected(years, labels) or (
        by_rows(whole, labels) if labels else by_columns(whole, years.propose)
    )
    return sorted(portions, key=lambda portion: portion.variant is not None)
