"""The rows and columns of a table that make one delivery."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass, replace

from dijkring.findings import Answer, Finding
from dijkring.intake.cells.sheet import cell_at, text_of
from dijkring.intake.columns.proposal import Proposal
from dijkring.intake.locating.table import Table
from dijkring.intake.words.headers import Header
from dijkring.settings.answers import Answers, answers_of

Propose = Callable[[Table], Proposal]


@dataclass(frozen=True)
class Portion:
    """A table without the rows and columns that go in with another delivery, and where it counts."""

    table: Table
    # None for the base, unless the whole file is given a variant.
    variant: str | None = None
    is_climate: bool = False
    # The guesses, notes and warnings on why it was set apart.
    notes: tuple[Finding, ...] = ()
    # The rows that are the same for all variants, and so need no label.
    shared_rows: frozenset[int] = frozenset()
    # Whether its table holds a projection, whose variants are climates unless their labels say otherwise.
    is_with_a_projection: bool = False


def without_columns(table: Table, positions: Iterable[int]) -> Table:
    """Returns the table with these columns left to another portion, so that they are not even quoted."""
    gone = frozenset(positions)
    blanks = [
        Header(own.position, own.text, handle=own.handle) for own in table.headers if own.position in gone
    ]
    return replace(with_headers(table, blanks), elsewhere=table.elsewhere | gone)


def with_headers(table: Table, headers: Iterable[Header]) -> Table:
    changed = {header.position: header for header in headers}
    return replace(table, headers=tuple(changed.get(own.position, own) for own in table.headers))


def with_rows(table: Table, numbers: Iterable[int]) -> Table:
    return replace(table, own_rows=frozenset(numbers))


def with_answers(table: Table, answers: Answers) -> Table:
    return replace(table, answers=table.answers.then(answers))


def with_answered(table: Table, answers: Iterable[Answer]) -> Table:
    return with_answers(table, answers_of(answer.as_typed for answer in answers))


def texts_by_row(table: Table, position: int) -> dict[int, str]:
    """Returns a column's texts by the number of their row, with merged and filled-down cells filled in."""
    first = table.first_data_row
    texts = {
        number: text_of(cell_at(row, position)) for number, row in enumerate(table.rows[first:], first + 1)
    }
    for (top, left), (bottom, right) in table.sheet.merged:
        if left == right == position and top + 1 in texts:
            texts |= {number: texts[top + 1] for number in range(top + 2, bottom + 2) if number in texts}
    if position in table.positions_named(table.answers.fill_down):
        for number, text in texts.items():
            texts[number] = text or texts.get(number - 1, "")
    return texts
