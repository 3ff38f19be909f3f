"""From cells to values: text, ring ids, and numbers under the file's decimal mark."""

import math
import unicodedata

import numpy as np
import pandas as pd

from dijkring.errors import Problem
from dijkring.intake import numbers, rows
from dijkring.intake.headers import Header
from dijkring.intake.numbers import Mark, Reading
from dijkring.intake.remarks import FileRemarks
from dijkring.intake.sheet import Garbled, text_of
from dijkring.schemas.common_headers import RETURN_PERIODS
from dijkring.schemas.table import Column
from dijkring.spreadsheet_text import unguard

_PARTS = ("fraction", "per year", "factor")
_COUNTS = ("people", "count")


class NumberColumn:
    """A column's distinct cells, each read once."""

    def __init__(self, remarks: FileRemarks, spec: Column, header: Header) -> None:
        self.remarks, self.spec, self.header = remarks, spec, header
        self._codes, distinct = pd.factorize(remarks.cells[header.position].to_numpy())
        self.readings = [numbers.read(cell) for cell in distinct]
        self._typed = np.array([isinstance(cell, float) for cell in distinct], dtype=bool)
        self._garbled = np.array([isinstance(cell, Garbled) for cell in distinct], dtype=bool)

    def rows_where(self, flags: list[bool] | np.ndarray) -> pd.Index:
        return self.remarks.cells.index[np.asarray(flags, dtype=bool)[self._codes]]

    def refuse(self, flags: list[bool] | np.ndarray, cause: str) -> None:
        for row in self.rows_where(flags):
            self.remarks.refuse(row, self.spec.name, cause, self.header)

    def hint(self, reading: Reading) -> Mark | None:
        """The mark under which 2.000 is plausible here: as people it is 2000, as a share it is 2."""
        if not reading.ambiguous:
            return reading.hint
        if self.header.meaning in RETURN_PERIODS or (
            self.spec.unit in _COUNTS and not self.header.unit.power
        ):
            return reading.grouping_mark
        return numbers.other(reading.grouping_mark) if self.spec.unit in _PARTS[:2] else None

    def values(self, mark: Mark | None) -> pd.Series:
        forms = np.array([reading.form for reading in self.readings])
        expected = f"expected {self.spec.expectation}"
        self.refuse(self._garbled, f"a date, time or error value; {expected}")
        self.refuse(forms == "bound", f"a bound is not a value; {expected}")
        self.refuse(forms == "invalid", f"not a number; {expected}")
        if self.spec.unit not in _PARTS:
            self.refuse((forms == "percent") | (forms == "ratio"), f"a percentage or ratio; {expected}")
        if not self.header.unit.euros or self.header.unit.power:
            self.refuse(forms == "euros", f"whole euros need a header that says (€); {expected}")
        power = self._power()
        distinct = np.array([reading.value(mark, power) for reading in self.readings], dtype=float)
        self.refuse(np.isinf(distinct), f"too large; {expected}")
        if self.header.meaning in RETURN_PERIODS:
            distinct = self._from_return_periods(distinct, forms)
        values = pd.Series(distinct[self._codes], index=self.remarks.cells.index)
        if power == -2:
            for row in self._rows_shown_as_percent():
                values[row] = self.remarks.cells.at[row, self.header.position]
        elif power == 0 and "percentage" in self.header.text.casefold():
            cause = "a share or a percentage? Head the column (%), or write 80%"
            for row in self.rows_where((forms == "plain") & (distinct > 0)).difference(
                self._rows_shown_as_percent()
            ):
                self.remarks.refuse(row, self.spec.name, cause, self.header)
        return values

    def _rows_shown_as_percent(self) -> list[int]:
        """Workbook cells that hold a share and show it with a percent sign."""
        marks = self.remarks.layout.sheet.marks
        return [
            row for row in self.rows_where(self._typed) if (row - 1, self.header.position) in marks().percent
        ]

    def _power(self) -> int:
        unit, in_meur = self.header.unit, self.spec.unit.startswith("M€")
        misplaced = unit.power < 0 and not (self.spec.unit in _PARTS or self.spec.unit.startswith("per "))
        contradicts_name = (
            "meur" in self.header.text
            and self.header.meaning == self.spec.name
            and unit.euros
            and unit.power != 6
        )
        other_length = unit.length and unit.length not in self.spec.unit.split()
        if not unit.understood or misplaced or contradicts_name or other_length:
            cause = f"the unit in this header is not understood; give the column in {self.spec.unit}"
            problem = Problem(self.remarks.file, cause, self.remarks.layout.header_row + 1, self.header.text)
            self.remarks.problems[None, self.spec.name] = problem
        if in_meur and (unit.euros or unit.power):
            return unit.power - 6
        if in_meur and self.header.meaning != self.spec.name:
            self.remarks.layout.notes.append(
                f"column '{self.header.text}' states no unit; read as millions of euros"
            )
        return unit.power

    def _from_return_periods(self, values: np.ndarray, forms: np.ndarray) -> np.ndarray:
        plain = forms == "plain"
        if self.header.meaning == "exceedance_frequency":
            if not (values[plain] > 1).any():
                return values
            self.remarks.layout.notes.append(f"column '{self.header.text}' read as a return period in years")
        self.refuse(
            (plain & (values < 1)) | (forms == "percent"), "expected a return period of 1 year or more"
        )
        return np.where(plain, 1 / np.maximum(values, 1), values)


def parse(remarks: FileRemarks, decimal: Mark | None) -> pd.DataFrame:
    """The values by row number."""
    layout = remarks.layout
    specs = layout.kind.columns
    _restore_error_values(remarks)
    texts = {name: _text(remarks, name) for name in layout.columns if specs[name].is_text}
    numeric = {
        name: NumberColumn(remarks, specs[name], h) for name, h in layout.columns.items() if name not in texts
    }
    twins = {name: NumberColumn(remarks, specs[name], header) for name, header in layout.twins.items()}
    mark = _decimal_mark([*numeric.values(), *twins.values()], decimal)
    frame = pd.DataFrame(texts | {name: column.values(mark) for name, column in numeric.items()})
    for name, twin in twins.items():
        implied = twin.values(mark)
        remarks.refuse_where(
            (frame[name] - implied).abs() > 0.05 * implied,
            name,
            f"disagrees with column '{twin.header.text}'",
        )
        frame[name] = frame[name].fillna(implied)
    missing = {
        name: frame.index.isin(column.rows_where([reading.form == "missing" for reading in column.readings]))
        for name, column in numeric.items()
    }
    remarks.missing = pd.DataFrame(missing, index=frame.index)
    return frame


def _restore_error_values(remarks: FileRemarks) -> None:
    positions = [header.position for header in remarks.layout.columns.values()]
    if (remarks.cells[positions] == "").any(axis=None):
        for (row, position), error in remarks.layout.sheet.marks().errors.items():
            if position in positions and row + 1 in remarks.cells.index:
                remarks.cells.at[row + 1, position] = Garbled(error)


def _text(remarks: FileRemarks, name: str) -> pd.Series:
    codes, distinct = pd.factorize(remarks.cells[remarks.layout.columns[name].position].to_numpy())
    texts = [unicodedata.normalize("NFC", unguard(text_of(cell))) for cell in distinct]
    if name == "ring_id":
        garbled = np.array([isinstance(cell, Garbled) for cell in distinct])[codes]
        cause = (
            "a date or error value; expected a ring id (format the column as text, so that 16-1 stays 16-1)"
        )
        remarks.refuse_where(pd.Series(garbled, index=remarks.cells.index), name, cause)
        texts = [rows.ring_id(text) for text in texts]
    elif name in ("toll", "hazard_group"):
        texts = [text.casefold() for text in texts]
    values = np.array(
        [math.nan if text in ("", "-", "-999", "-9999") else text for text in texts], dtype=object
    )
    return pd.Series(values[codes], index=remarks.cells.index, dtype="str")


def _decimal_mark(columns: list[NumberColumn], chosen: Mark | None) -> Mark | None:
    """Decide the mark from the cells that only one mark can read, and refuse what stays in doubt."""
    proofs = [np.array([reading.proof for reading in column.readings]) for column in columns]
    marks: tuple[Mark, Mark] = ("point", "comma")
    support = {
        mark: sum(len(c.rows_where(p == mark)) for c, p in zip(columns, proofs, strict=True))
        for mark in marks
    }
    proven = max(marks, key=support.__getitem__) if any(support.values()) else None
    if proven:
        for column, proof in zip(columns, proofs, strict=True):
            cause = f"other numbers in this file have a decimal {proven}; write all numbers in one way"
            column.refuse(proof == numbers.other(proven), cause)
    hints = [column.hint(reading) for column in columns for reading in column.readings]
    mark = numbers.sole([proven, chosen] if chosen else [proven, *hints])
    if mark is None:
        conflict = f"this file has a decimal {proven}, not a decimal {chosen}" if chosen else numbers.SETTLE
        for column in columns:
            column.refuse(
                [r.ambiguous for r in column.readings], f"ambiguous: decimals or thousands; {conflict}"
            )
    return mark or proven
