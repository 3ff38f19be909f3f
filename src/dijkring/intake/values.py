"""From cells to values: text, ring ids, and numbers in their column's unit."""

import math
import re
import unicodedata
from functools import cached_property

import numpy as np
import pandas as pd

from dijkring import ring_ids
from dijkring.errors import Choice
from dijkring.intake import decimal_mark, numbers, units
from dijkring.intake.columns import unit_choices
from dijkring.intake.headers import Header
from dijkring.intake.numbers import Mark, Reading
from dijkring.intake.remarks import FileRemarks, has_unit, leave_out, means
from dijkring.intake.sheet import Cell, Garbled, Shown, text_of
from dijkring.schemas.common_headers import RETURN_PERIODS
from dijkring.spreadsheet_text import unguard

# As in "T=100", and in LIWO's "2000_SVK_OPEN".
_AROUND_A_PERIOD = re.compile(r"^t ?=? ?(?=\d)|(?<=\d)_[a-z][a-z_ ]*$", re.IGNORECASE)
# In M€. More than this without a unit is more likely to be euros.
_MOST_UNSTATED = 20_000


class NumberColumn:
    """A column's distinct cells, each read once."""

    def __init__(self, remarks: FileRemarks, name: str, header: Header) -> None:
        self.remarks, self.name, self.spec, self.header = remarks, name, remarks.kind.spec_of(name), header
        self._codes, self._distinct = pd.factorize(remarks.cells[header.position].to_numpy())
        self._is_period = header.meaning in RETURN_PERIODS or self.spec.unit == "years"
        self.readings = [self._read(cell) for cell in self._distinct]
        self.mark: Mark | None = None

    def _read(self, cell: Cell) -> Reading:
        is_worded = self._is_period and type(cell) is str
        return numbers.read(_AROUND_A_PERIOD.sub("", text_of(cell)) if is_worded else cell)

    def rows_where(self, flags: list[bool] | np.ndarray) -> pd.Index:
        return self.remarks.cells.index[np.asarray(flags, dtype=bool)[self._codes]]

    def refuse(self, flags: list[bool] | np.ndarray, cause: str, *choices: Choice) -> None:
        """The choices settle all of these cells, so they are shown once."""
        for index, row in enumerate(self.rows_where(flags)):
            self.remarks.refuse(row, self.name, cause, *choices * (index == 0), header=self.header)

    def hint(self, reading: Reading) -> Mark | None:
        """The mark under which 2.000 is plausible here: as people it is 2000, as a share it is 2."""
        if not reading.ambiguous:
            return reading.hint
        if self._is_period or (self.spec.unit in ("people", "count", "m RD") and not self.header.unit.power):
            return reading.grouping_mark
        return numbers.other(reading.grouping_mark) if self.spec.unit in ("fraction", "per year") else None

    def _power(self, unit: units.Unit) -> int:
        return unit.power - 6 * (self.spec.unit.startswith("M€") and unit.scales)

    def value_of(self, cell: Cell) -> float:
        return self._read(cell).value(self.mark, self._power(self.header.unit)) * self.header.unit.factor

    @cached_property
    def values(self) -> pd.Series:
        forms = np.array([reading.form for reading in self.readings])
        power = self._power(self.header.unit)
        distinct = np.array([reading.value(self.mark, power) for reading in self.readings], dtype=float)
        distinct *= self.header.unit.factor
        self._refuse_other_forms(forms, distinct)
        values = pd.Series(distinct[self._codes], index=self.remarks.cells.index)
        formatted = self._apply_number_formats(values)
        plain = pd.Series((forms == "plain")[self._codes], index=values.index)
        if not self.header.unit_answered:
            self._doubt_the_unit(values, plain & ~values.index.isin(formatted))
        if self.spec.unit == "years":
            return self._as_return_periods(values)
        return self._from_return_periods(values, plain) if self._is_period else values

    def _refuse_other_forms(self, forms: np.ndarray, distinct: np.ndarray) -> None:
        expected = "expected " + ("a return period in years" if self._is_period else self.spec.expectation)
        self.refuse(
            [isinstance(cell, Garbled) for cell in self._distinct], f"a date, time or error value; {expected}"
        )
        self.refuse(forms == "bound", f"a bound is not a value; {expected}")
        self.refuse(forms == "invalid", f"not a number; {expected}")
        self.refuse(np.isinf(distinct), f"too large; {expected}")
        if not self.spec.is_part or self.header.meaning == "return_period":
            self.refuse(
                (forms == "percent") | ((forms == "ratio") & (not self._is_period)),
                f"a percentage or ratio; {expected}",
            )
        if not (self.header.unit_answered or (self.header.unit.euros and not self.header.unit.power)):
            choices = unit_choices(self.header, self.spec)[:2] * self.spec.is_money
            self.refuse(forms == "euros", f"whole euros need a header that says (€); {expected}", *choices)
        if not self.header.meaning_answered and self.spec.limits.get("ge", self.spec.limits.get("gt")) == 0:
            change = f"{self.name}_change"
            self.refuse(
                [isinstance(cell, str) and cell.lstrip(" '").startswith("+") for cell in self._distinct],
                "with a plus sign this is a change, not a level",
                *[Choice("to add it to the present value", means(self.header, change))]
                * (change in self.remarks.kind.columns),
                Choice("if it is the new value", means(self.header, str(self.header.meaning))),
            )

    def _apply_number_formats(self, values: pd.Series) -> list[int]:
        """A header speaks of what the cells show, and a workbook's cell may hold another number."""
        by_format: dict[Shown, list[int]] = {}
        for (row, position), shown in self.remarks.layout.sheet.marks.formats.items():
            if position == self.header.position:
                by_format.setdefault(shown, []).append(row + 1)
        cells, own, handled = self.remarks.cells[self.header.position], self.header.unit, []
        for shown, all_rows in by_format.items():
            held = cells[cells.index.isin(all_rows) & cells.map(lambda cell: isinstance(cell, float))]
            written = units.extract(units.lowered(shown.text))[0]
            unit = own if own.scales or self.header.unit_answered else written._replace(per_year=False)
            clashes = own.power and written.power and own.power != written.power
            if held.empty or not (shown.power or written.scales):
                continue
            if not self.header.unit_answered and (
                clashes
                or not unit.suits(self.spec)
                or (shown.power and unit.power not in (0, shown.power))
                or (self.spec.unit.startswith("M€") and not own.scales and not written.power)
            ):
                cause = (
                    "the cells' number format shows another unit or scale than the header; what do they hold?"
                )
                self.remarks.ask_of_header(self.header, cause, *unit_choices(self.header, self.spec))
            # An answer is about what the cells hold, apart from a percentage, which holds its own scale.
            undone = (
                shown.power
                if unit.power == shown.power and (shown.power < 0 or not self.header.unit_answered)
                else 0
            )
            power = self._power(unit) - undone
            values[held.index] = [numbers.read(cell).value(None, power) * unit.factor for cell in held]
            handled += list(held.index)
        return handled

    def _doubt_the_unit(self, values: pd.Series, bare: pd.Series) -> None:
        header, remarks = self.header, self.remarks
        if not header.unit.power and "percentage" in header.text.casefold() and (bare & (values > 0)).any():
            choices = (
                Choice("if 80 is 80%", has_unit(header, "%")),
                Choice("if 0.8 is", has_unit(header, "1")),
            )
            remarks.ask_of_header(header, "a share or a percentage?", *choices)
        if header.unit.power == -2 and self.name in ("f_e", "f_exp") and 0 < values[bare].max() <= 0.01:
            remarks.warn(f"column '{header.text}' is at most 1%; were shares written under a % sign?")
        if (
            self.spec.unit.startswith("M€")
            and not header.states_scale
            and self.name not in remarks.kind.derived
        ):
            if values[bare].max() > _MOST_UNSTATED:
                cause = f"no unit is stated, and {values[bare].max():,.0f} is a lot for millions of euros"
                remarks.ask_of_header(header, cause, *unit_choices(header, self.spec)[:3])
            elif values[bare].notna().any():
                remarks.warn(f"column '{header.text}' states no unit; read as millions of euros")

    def _as_return_periods(self, values: pd.Series) -> pd.Series:
        """A frequency under 1 is per year, and 0 is how a list says that it has none."""
        values = values.mask(values == 0)
        return (
            values
            if self.header.meaning == "return_period" and values.min() >= 1
            else values.mask(values < 1, 1 / values)
        )

    def _from_return_periods(self, values: pd.Series, plain: pd.Series) -> pd.Series:
        header, above_one = self.header, values.index[plain & (values > 1)]
        if header.meaning == "exceedance_frequency":
            if above_one.empty:
                return values
            if header.unit.per_year:
                cause = (
                    f"the header says per year, and a yearly probability cannot be {values[above_one[0]]:g}"
                )
                choice = Choice("if the column holds return periods", means(header, "return_period"))
                self.remarks.refuse(above_one[0], self.name, cause, choice, header=header)
                return values.clip(upper=1)
            self.remarks.note(f"column '{header.text}' read as a return period in years")
        for row in values.index[plain & (values < 1)]:
            self.remarks.refuse(row, self.name, "expected a return period of 1 year or more", header=header)
        return values.mask(plain, 1 / values.clip(lower=1))


def parse(remarks: FileRemarks, default_mark: Mark | None) -> tuple[pd.DataFrame, list[NumberColumn]]:
    """The values by row number, and the columns that the figures came from."""
    _restore_error_values(remarks)
    texts = {name: _text(remarks, name) for name in remarks.columns if remarks.kind.spec_of(name).is_text}
    numeric = {
        name: NumberColumn(remarks, name, h) for name, h in remarks.columns.items() if name not in texts
    }
    twins = {name: NumberColumn(remarks, name, header) for name, header in remarks.twins.items()}
    columns = [*numeric.values(), *twins.values()]
    mark = decimal_mark.decide(columns, remarks.answers.decimal, default_mark)
    for column in columns:
        column.mark = column.mark or mark
    frame = pd.DataFrame(texts | {name: column.values for name, column in numeric.items()})
    for name, twin in twins.items():
        for row in frame.index[(frame[name] - twin.values).abs() > 0.05 * twin.values][:1]:
            choices = [
                Choice(f"to use '{a.text}'", leave_out(b).options)
                for a, b in ((numeric[name].header, twin.header), (twin.header, numeric[name].header))
            ]
            remarks.refuse(row, name, f"disagrees with column '{twin.header.text}'", *choices)
        frame[name] = frame[name].fillna(twin.values)
    missing = {
        name: frame.index.isin(column.rows_where([reading.form == "missing" for reading in column.readings]))
        for name, column in numeric.items()
    }
    remarks.missing = pd.DataFrame(missing, index=frame.index)
    return frame, list(numeric.values())


def _restore_error_values(remarks: FileRemarks) -> None:
    positions = [header.position for header in remarks.columns.values()]
    for (row, position), error in remarks.layout.sheet.marks.errors.items():
        if position in positions and row + 1 in remarks.cells.index:
            remarks.cells.at[row + 1, position] = Garbled(error)


def _text(remarks: FileRemarks, name: str) -> pd.Series:
    header, index = remarks.columns[name], remarks.cells.index
    codes, distinct = pd.factorize(remarks.cells[header.position].to_numpy())
    texts = [unicodedata.normalize("NFC", unguard(text_of(cell))) for cell in distinct]
    if name in ("ring_id", "trajectory_id", "trajectory"):
        for code, (cell, text) in enumerate(zip(distinct, texts, strict=True)):
            cause = ring_ids.made_a_date(text) or ("an error value" if isinstance(cell, Garbled) else None)
            if cause:
                cause += "; expected a ring id (format the column as text, so that 16-1 stays 16-1)"
            elif header.meaning == "ring_by_name" and text and not ring_ids.is_numbered(text):
                texts[code] = ring_ids.by_name(text) or text
                cause = (
                    None
                    if ring_ids.by_name(text)
                    else "no ring in the register has this name; give its number"
                )
            if cause:
                remarks.refuse_where(pd.Series(codes == code, index), name, cause)
        texts = [ring_ids.ring_id(text) for text in texts]
    elif name in ("toll", "hazard_group"):
        texts = [text.casefold() for text in texts]
    values = np.array(
        [math.nan if text in ("", "-", "-999", "-9999") else text for text in texts], dtype=object
    )
    return pd.Series(values[codes], index=index, dtype="str")
