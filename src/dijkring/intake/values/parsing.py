"""Turns the cells of the data rows into text, ring ids and numbers."""

import math
import unicodedata

import numpy as np
import pandas as pd

from dijkring.files.spreadsheet_text import unguard
from dijkring.intake.cells.numbers import Mark
from dijkring.intake.cells.sheet import Cell, Garbled, Uncalculated, text_of
from dijkring.intake.checker import Checker
from dijkring.intake.findings import leave_out
from dijkring.intake.values import decimal_mark
from dijkring.intake.values.figures import NumberColumn
from dijkring.messages import Message, Text
from dijkring.registers import ring_ids

_NO_TEXT = ("", "-", "-999", "-9999")
# These can be a name too, so they count as empty only where a cell may be.
_NO_OPTIONAL_TEXT = ("NA", "NaN", "n/a", "N/A", "n.v.t.", "nvt")
# How far a return period may be from the probability beside it, for its rounding.
_ROUNDING = 0.05


def parse(checker: Checker, default_mark: Mark | None) -> tuple[pd.DataFrame, list[NumberColumn]]:
    """The values by row number, and the columns that the figures came from."""
    meanings = checker.meanings
    numeric = {name: NumberColumn(checker, name, header) for name, header in meanings.figure_columns.items()}
    texts = {name: _text(checker, name) for name in checker.columns if name not in numeric}
    twins = {name: NumberColumn(checker, name, header) for name, header in meanings.twins.items()}
    columns = [*numeric.values(), *twins.values()]
    mark = decimal_mark.decide(columns, checker.answers.decimal, default_mark)
    for column in columns:
        column.mark = column.mark or mark
    frame = pd.DataFrame(texts | {name: column.values for name, column in numeric.items()})
    for name, twin in twins.items():
        own, other = numeric[name].header, twin.header
        disagreeing = frame.index[(frame[name] - twin.values).abs() > _ROUNDING * twin.values]
        if not disagreeing.empty:
            choices = (
                leave_out(other, Message("columns.use", header=own.text)),
                leave_out(own, Message("columns.use", header=other.text)),
            )
            checker.refuse(disagreeing[0], name, Message("values.disagrees", other=other.text), *choices)
        frame[name] = frame[name].fillna(twin.values)
    return frame, list(numeric.values())


def marked_as_missing(columns: list[NumberColumn], rows: pd.Index) -> pd.DataFrame:
    marked = {}
    for column in columns:
        is_missing = [reading.form == "missing" for reading in column.readings]
        marked[column.name] = rows.isin(column.rows_where(is_missing))
    return pd.DataFrame(marked, index=rows)


def _text(checker: Checker, name: str) -> pd.Series:
    header = checker.columns[name]
    index = checker.cells.index
    codes, distinct = pd.factorize(checker.cells[header.position].to_numpy())
    texts = [unicodedata.normalize("NFC", unguard(text_of(cell))) for cell in distinct]
    empty = _NO_TEXT + _NO_OPTIONAL_TEXT if checker.kind.spec_of(name).optional else _NO_TEXT
    texts = ["" if text in empty else text for text in texts]
    is_uncalculated = np.array([isinstance(cell, Uncalculated) for cell in distinct], dtype=bool)
    checker.refuse_where(pd.Series(is_uncalculated[codes], index), name, Uncalculated.CAUSE)
    if name in ("ring_id", "trajectory_id", "trajectory"):
        for code, cell in enumerate(distinct):
            texts[code], cause = _place(checker, header.meaning, cell, texts[code])
            if cause:
                checker.refuse_where(pd.Series(codes == code, index), name, cause)
    elif name in ("toll", "hazard_group"):
        texts = [text.casefold() for text in texts]
    values = np.array([text or math.nan for text in texts], dtype=object)
    return pd.Series(values[codes], index=index, dtype="str")


def _place(checker: Checker, meaning: str | None, cell: Cell, text: str) -> tuple[str, Text | None]:
    """Returns the id of the place in a cell, and what is wrong with the cell if anything is.

    Several ids are set apart by a tab.
    """
    cause = ring_ids.made_a_date(text)
    if not cause and isinstance(cell, Garbled):
        cause = Message("values.error_value")
    if cause:
        return text, Message("values.no_ring_id", cause=cause)
    if not text or ring_ids.is_numbered(text):
        return ring_ids.ring_id(text), None
    if (places := checker.kind.places_in(text, meaning)) is not None:
        return "\t".join(places), None
    if meaning != "ring_by_name":
        return text, None
    if ring := ring_ids.by_part_of_name(text):
        return ring, None
    return text, Message("values.no_such_name")
