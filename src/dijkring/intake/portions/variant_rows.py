"""Divides the rows of a table among the variants that one of its columns names."""

from collections.abc import Iterable, Sequence
from dataclasses import replace
from typing import NamedTuple

from dijkring.findings import Choice, Finding, guess, option
from dijkring.intake.cells.sheet import Unreadable
from dijkring.intake.columns.choices import only_choices
from dijkring.intake.findings import about, leave_out
from dijkring.intake.layouts import Recalled
from dijkring.intake.locating.table import Table
from dijkring.intake.portions.labels import is_for_the_base, variants_called
from dijkring.intake.portions.portion import Portion, texts_by_row, with_rows, without_columns
from dijkring.intake.words.cases import is_a_climate, may_be_the_base
from dijkring.intake.words.headers import Header
from dijkring.messages import Message
from dijkring.settings.answers import pairs

# A run works out no more combinations than this.
_MOST_VARIANTS = 60


class RowLabels(NamedTuple):
    """The column that names the variant of each row."""

    header: Header
    # By the number of the row. None is the base.
    variants: dict[int, str | None]
    unlabelled: frozenset[int]


def row_labels(table: Table, recalled: Recalled) -> tuple[Table, RowLabels | None]:
    """Returns the table without the column that names its variants, and what that column says.

    Without such a column the table stays as it is, and the labels are None.
    """
    name = table.answers.variant_by
    if name is None:
        _ask_of_an_earlier_one(table, recalled)
        return table, None
    header = table.headers_answered("variant-by", name)[0]
    if table.answers.variant or table.answers.variant_of:
        other = "--variant" if table.answers.variant else "--variant-of"
        raise Unreadable(Message("portions.not_both", first=about("variant-by", header), second=other))
    texts = texts_by_row(table, header.position)
    variants = variants_called(texts, table.answers.base)
    if (count := len(set(variants.values()) - {None})) > _MOST_VARIANTS:
        raise Unreadable(Message("portions.too_many", header=header.name, count=count, most=_MOST_VARIANTS))
    unlabelled = frozenset(number for number, text in texts.items() if not text)
    return without_columns(table, [header.position]), RowLabels(header, variants, unlabelled)


def _ask_of_an_earlier_one(table: Table, recalled: Recalled) -> None:
    """Asks about a column that named the variants of an earlier file, and of which nothing is said now."""
    answers = table.answers
    named = [name for name, _ in pairs(answers.only + answers.column)]
    for header in table.headers_named(recalled.variant_by) if recalled.variant_by else ():
        if header.position not in table.ignored | table.positions_named(named):
            labels = list(dict.fromkeys(texts_by_row(table, header.position).values()))
            again = [] if answers.variant else as_variants(header, labels)
            together = leave_out(header, Message("portions.all_count"))
            cause = Message("portions.named_variants_before", header=header.name)
            raise Unreadable(cause, *again, *only_choices(header, labels), together)


def as_variants(header: Header, labels: Sequence[str]) -> list[Choice]:
    """Returns the choices to make variants of a column's labels, first with any "referentie" as the base."""
    each = Choice(Message("portions.by_rows", header=header.name), about("variant-by", header))
    bases = [label for label in labels if may_be_the_base(label) and not is_for_the_base(label, None)]
    if len(bases) != 1 or len(labels) == 1:
        return [each]
    meaning = Message("portions.but_the_base", meaning=each.meaning, label=bases[0])
    return [Choice(meaning, *each.answers, option("base", bases[0])), each]


def by_rows(portion: Portion, labels: RowLabels | None) -> list[Portion]:
    """Returns a portion for each variant that the rows name, with that of the base first."""
    if labels is None:
        return [portion]
    own = portion.table.own_rows
    rows: dict[str | None, list[int]] = {None: []}
    for number, variant in labels.variants.items():
        if own is None or number in own:
            rows.setdefault(variant, []).append(number)
    are_climates = is_a_climate([labels.header.text, *filter(None, rows)], portion.is_with_a_projection)
    return [
        replace(portion, table=with_rows(portion.table, numbers), variant=variant, is_climate=are_climates)
        for variant, numbers in rows.items()
    ]


def about_unlabelled(labels: RowLabels, rows: Iterable[int]) -> list[Finding]:
    """Returns the guess that those of these rows that have no label are the base's, if there are any.

    They may as well have the label of the row above.
    """
    numbers = [number for number in rows if number in labels.unlabelled]
    fill_down = Choice(Message("values.fill_down"), about("fill-down", labels.header))
    cause = Message("portions.unlabelled", header=labels.header.name)
    return [replace(guess(cause, fill_down), rows=tuple(numbers))] if numbers else []
