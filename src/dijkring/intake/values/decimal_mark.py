"""Decides for a whole file whether 1.200 is twelve hundred or 1.2."""

import numpy as np

from dijkring.findings import Choice, option
from dijkring.intake.cells import numbers
from dijkring.intake.cells.numbers import Mark
from dijkring.intake.values.figures import NumberColumn
from dijkring.messages import Message, Text

_CHOICES = (
    Choice(Message("values.decimal_comma"), option("decimal", "comma")),
    Choice(Message("values.decimal_point"), option("decimal", "point")),
)
_IN_WORDS = {"comma": Message("values.comma"), "point": Message("values.point")}
_AMBIGUOUS = Message("values.ambiguous")


def decide(columns: list[NumberColumn], answered: Mark | None, default: Mark | None) -> Mark | None:
    """Returns the file's decimal mark, or None if nothing shows it.

    It goes by the cells that only one mark can read, and by the answer or the default. What stays in doubt is
    a question.
    """
    proven = _proven_mark(columns)
    doubted = _doubted_columns(columns, proven) if proven else []
    if doubted and answered:
        # An exponent is often pasted from a program, and thousands typed by hand.
        for column in doubted:
            column.mark = answered
        return proven
    chosen = answered or default
    hints = [column.hint(reading) for column in columns for reading in column.readings]
    mark = numbers.sole([proven, chosen] if chosen else [proven, *hints])
    if mark is None and chosen and not doubted:
        cause = Message(
            "values.other_mark",
            ambiguous=_AMBIGUOUS,
            mark=_IN_WORDS[proven or chosen],
            other=_IN_WORDS[chosen],
        )
        _refuse_ambiguous_cells(columns, cause)
    elif mark is None:
        _refuse_ambiguous_cells(columns, _AMBIGUOUS, *_CHOICES)
    elif not chosen:
        _refuse_ambiguous_cells(doubted, _AMBIGUOUS, *_CHOICES)
    return mark or proven


def _proven_mark(columns: list[NumberColumn]) -> Mark | None:
    """Returns the decimal mark that most cells need, or None. Cells that need the other are refused."""
    proofs = [np.array([reading.proof for reading in column.readings]) for column in columns]
    support = dict.fromkeys(numbers.MARKS, 0)
    for column, proof in zip(columns, proofs, strict=True):
        for mark in numbers.MARKS:
            support[mark] += len(column.rows_where(proof == mark))
    if not any(support.values()):
        return None
    proven: Mark = "comma" if support["comma"] > support["point"] else "point"
    cause = Message("values.mixed_marks", mark=_IN_WORDS[proven])
    for column, proof in zip(columns, proofs, strict=True):
        column.refuse(proof == numbers.other(proven), cause)
    return proven


def _doubted_columns(columns: list[NumberColumn], proven: Mark) -> list[NumberColumn]:
    """Returns the columns that may have the other decimal mark, although the file has proven this one."""
    proving = (reading for column in columns for reading in column.readings if reading.proof)
    by_exponents = all("e" in (reading.point or reading.comma or "") for reading in proving)
    return [column for column in columns if _may_be_thousands(column, proven, by_exponents)]


def _refuse_ambiguous_cells(columns: list[NumberColumn], cause: Text, *choices: Choice) -> None:
    for column in columns:
        column.refuse([reading.ambiguous for reading in column.readings], cause, *choices)


def _may_be_thousands(column: NumberColumn, proven: Mark, by_exponents: bool) -> bool:
    """Whether the file's mark would make 1.500 a small amount, with nothing in its own column to say so."""
    readings = [reading for reading in column.readings if reading.form == "plain"]
    is_an_amount = column.spec.unit in ("deaths", "people", "M€")
    if not is_an_amount or any(reading.proof for reading in readings):
        return False
    shrunk = any(reading.ambiguous and reading.grouping_mark != proven for reading in readings)
    return shrunk and (by_exponents or not all(reading.ambiguous for reading in readings))
