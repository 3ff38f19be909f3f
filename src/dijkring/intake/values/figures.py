"""Turns a column's cells into numbers in its unit."""

import re
from functools import cached_property

import numpy as np
import pandas as pd

from dijkring.findings import Choice
from dijkring.intake.cells import numbers
from dijkring.intake.cells.numbers import Mark, Reading
from dijkring.intake.cells.sheet import Cell, Garbled, Shown, Uncalculated, text_of
from dijkring.intake.checker import Checker
from dijkring.intake.columns.choices import euro_choices, unit_choices
from dijkring.intake.findings import has_unit, means
from dijkring.intake.profiles.profile import year_in
from dijkring.intake.values import clock_times
from dijkring.intake.vocabulary import RETURN_PERIODS, pattern
from dijkring.intake.words import units
from dijkring.intake.words.headers import Header
from dijkring.messages import Message, Text

# As in "T=100", and in LIWO's "2000_SVK_OPEN".
_AROUND_A_PERIOD = re.compile(r"^t ?=? ?(?=\d)|(?<=\d)_[a-z][a-z_ ]*$", re.IGNORECASE)
# In M€. More than this without a unit is more likely to be euros.
_MOST_UNSTATED = 20_000
# With a euro sign and no scale, less than this may be meant as millions.
_LEAST_WHOLE_EUROS = 10_000
_MONTHS_IN_A_YEAR = 12


class NumberColumn:
    """A column of figures, of which each distinct cell is read once."""

    def __init__(self, checker: Checker, name: str, header: Header) -> None:
        self.checker = checker
        self.name = name
        self.spec = checker.kind.spec_of(name)
        self.header = header
        self._codes, self._distinct = pd.factorize(checker.cells[header.position].to_numpy())
        self._is_period = header.meaning in RETURN_PERIODS or name == "return_period"
        self._is_in_millions = self.spec.unit.startswith("M€")
        self.readings = [self._read(cell) for cell in self._distinct]
        self.mark: Mark | None = None

    def _read(self, cell: Cell) -> Reading:
        if self.spec.unit == "year" and isinstance(cell, str) and (year := year_in(text_of(cell))):
            return numbers.read(str(year))
        if not self._is_period:
            cell = self.checker.kind.cell_meant(self.name, cell)
        is_worded = self._is_period and type(cell) is str
        return numbers.read(_AROUND_A_PERIOD.sub("", text_of(cell)) if is_worded else cell)

    def rows_where(self, flags: list[bool] | np.ndarray) -> pd.Index:
        """Returns the numbers of the rows whose cell is flagged. `flags` has one for each distinct cell."""
        return self.checker.cells.index[np.asarray(flags, dtype=bool)[self._codes]]

    def refuse(self, flags: list[bool] | np.ndarray, cause: Text, *choices: Choice) -> None:
        """Refuses each flagged cell. The choices settle all of them, so they are shown once."""
        for index, row in enumerate(self.rows_where(flags)):
            shown = choices if index == 0 else ()
            self.checker.refuse(row, self.name, cause, *shown, header=self.header)

    def hint(self, reading: Reading) -> Mark | None:
        """Returns the decimal mark under which an ambiguous cell is plausible in this column, or None.

        As people 2.000 is 2000, and as a share it is 2.
        """
        if not reading.ambiguous:
            return reading.hint
        if reading.form == "euros" and not (reading.power or self.header.unit.power):
            return reading.grouping_mark
        if self._is_period or (self.spec.unit in ("people", "count", "m RD") and not self.header.unit.power):
            return reading.grouping_mark
        return numbers.other(reading.grouping_mark) if self.spec.unit in ("fraction", "per year") else None

    def _power(self, unit: units.Unit) -> int:
        """Returns the power of ten that takes a figure in `unit` to the unit of this column."""
        is_converted = self._is_in_millions and unit.scales
        return unit.power - units.MILLIONS if is_converted else unit.power

    def _value(self, reading: Reading) -> float:
        """Returns a cell's number in the column's unit.

        An amount's own scale goes before the header's. With a euro sign and neither, it is whole euros.
        """
        unit = self.header.unit
        if reading.form == "euros" and (reading.power or not self.header.states_scale):
            unit = units.Unit(reading.power, euros=True)
        return reading.value(self.mark, self._power(unit)) * unit.factor

    def value_of(self, cell: Cell) -> float:
        return self._value(self._read(cell))

    @cached_property
    def values(self) -> pd.Series:
        forms = np.array([reading.form for reading in self.readings])
        distinct = np.array([self._value(reading) for reading in self.readings], dtype=float)
        self._refuse_other_forms(forms, distinct)
        self._refuse_plus_signs()
        values = pd.Series(distinct[self._codes], index=self.checker.cells.index)
        formatted = self._apply_number_formats(values)
        plain = pd.Series((forms == "plain")[self._codes], index=values.index)
        if not self.header.unit_answered:
            self._doubt_the_unit(values, plain & ~values.index.isin(formatted))
        if not (self.header.unit_answered or self.header.unit.scales):
            years = clock_times.ratios_among(self.checker, self.name, self.header, values[plain])
            values[years.index] = 1 / years
            plain[years.index] = False
        if self.header.unit.in_months:  # A work of 18 months takes up two years.
            values = np.ceil(values / _MONTHS_IN_A_YEAR)
        if self.header.is_one_minus:
            values = (1 - values).round(12)  # Else 1 − 0.9 would be 0.09999999999999998.
        if self.name == "return_period":
            return self._as_return_periods(values)
        return self._from_return_periods(values, plain) if self._is_period else values

    def _refuse_other_forms(self, forms: np.ndarray, distinct: np.ndarray) -> None:
        expected = Message("meaning.return_period") if self._is_period else self.spec.expectation
        self.refuse([isinstance(cell, Uncalculated) for cell in self._distinct], Uncalculated.CAUSE)
        is_garbled = np.array([isinstance(cell, Garbled) for cell in self._distinct], dtype=bool)
        self.refuse(is_garbled & (forms == "invalid"), Message("values.garbled", expected=expected))
        self.refuse(forms == "bound", Message("values.bound", expected=expected))
        self.refuse(forms == "invalid", Message("values.not_a_number", expected=expected))
        self.refuse(np.isinf(distinct), Message("values.too_large", expected=expected))
        if not self.spec.is_part or self.header.meaning == "return_period":
            is_a_part = forms == "percent"
            if not self._is_period:  # 1/100 is a way to write a period of 100 years.
                is_a_part |= forms == "ratio"
            self.refuse(is_a_part, Message("values.a_part", expected=expected))
        if not self.spec.is_money:
            self.refuse(forms == "euros", Message("values.money", expected=expected))
        elif not self.header.states_scale and self._is_in_millions:
            is_bare = np.array([reading.form == "euros" and not reading.power for reading in self.readings])
            is_small = (distinct > 0) & (distinct < _LEAST_WHOLE_EUROS / 1e6)
            cause = Message("values.few_euros")
            self.refuse(is_bare & is_small, cause, *euro_choices(self.header, self.spec))

    def _refuse_plus_signs(self) -> None:
        is_a_level = self.spec.limits.get("ge", self.spec.limits.get("gt")) == 0
        if not self.header.meaning_answered and (is_a_level or self.name.endswith("_cut")):
            choices = [Choice(Message("values.new_value"), means(self.header, str(self.header.meaning)))]
            if (change := f"{self.name}_change") in self.checker.kind.columns:
                choices.insert(0, Choice(Message("values.add_it"), means(self.header, change)))
            has_a_plus = [
                isinstance(cell, str) and cell.lstrip(" '").startswith("+") for cell in self._distinct
            ]
            self.refuse(has_a_plus, Message("values.plus"), *choices)

    def _apply_number_formats(self, values: pd.Series) -> list[int]:
        """Rescales in `values` the cells whose number format has a scale, and returns their row numbers.

        A header speaks of what the cells show, and a workbook's cell may hold another number.
        """
        by_format: dict[Shown, list[int]] = {}
        for (row, position), shown in self.checker.table.sheet.marks.formats.items():
            if position == self.header.position:
                by_format.setdefault(shown, []).append(row + 1)
        cells = self.checker.cells[self.header.position]
        handled = []
        for shown, rows in by_format.items():
            is_a_number = cells.map(lambda cell: isinstance(cell, float))
            held = cells[cells.index.isin(rows) & is_a_number]
            in_format, rest = units.extract(units.lowered(shown.text))
            is_strange = pattern("strange_unit").search(rest)
            if held.empty or not (shown.power or in_format.scales or is_strange):
                continue
            unit = self._unit_beside(in_format)
            if not self.header.unit_answered and (is_strange or self._is_at_odds(shown, in_format, held)):
                cause = Message("values.number_format")
                self.checker.found.ask_of_header(self.header, cause, *unit_choices(self.header, self.spec))
            power = self._power(unit) - self._power_in_the_cells(shown, unit)
            values[held.index] = [numbers.read(cell).value(None, power) * unit.factor for cell in held]
            handled += list(held.index)
        return handled

    def _unit_beside(self, in_format: units.Unit) -> units.Unit:
        """Returns the unit of a formatted cell: the header's, or else the one in its number format's text."""
        if self.header.unit.scales or self.header.unit_answered:
            return self.header.unit
        return in_format._replace(per_year=False)

    def _is_at_odds(self, shown: Shown, in_format: units.Unit, held: pd.Series) -> bool:
        """Whether the number format, the header and the column's own unit cannot all be right."""
        in_header = self.header.unit
        unit = self._unit_beside(in_format)
        if in_header.power and in_format.power and in_header.power != in_format.power:
            return True
        if not unit.suits(self.spec):
            return True
        if shown.power and unit.power not in (0, shown.power):
            return True
        would_be_whole_euros = self._is_in_millions and not in_header.scales and not in_format.power
        return would_be_whole_euros and held[held > 0].min() < _LEAST_WHOLE_EUROS

    def _power_in_the_cells(self, shown: Shown, unit: units.Unit) -> int:
        """Returns the part of the unit's scale that the cells hold already, as a power of ten.

        A cell that shows 80% holds 0.8.
        """
        if unit.power != shown.power:
            return 0
        # An answer is about what the cells hold, apart from a percentage, which holds its own scale.
        if self.header.unit_answered and shown.power > 0:
            return 0
        return shown.power

    def _doubt_the_unit(self, values: pd.Series, bare: pd.Series) -> None:
        header = self.header
        checker = self.checker
        if not header.unit.power and "percentage" in header.text.casefold() and (bare & (values > 0)).any():
            choices = (
                Choice(Message("values.eighty"), has_unit(header, "%")),
                Choice(Message("values.point_eight"), has_unit(header, "1")),
            )
            checker.found.ask_of_header(header, Message("values.share_or_percentage"), *choices)
        is_a_large_share = self.name in ("f_e", "f_exp")
        if header.unit.power == units.PERCENT and is_a_large_share and 0 < values[bare].max() <= 0.01:
            checker.warn(Message("values.at_most_one_percent", header=header.text))
        is_settled_later = self.name in checker.kind.derived or checker.kind.has_its_unit_in_each_row(
            checker.columns
        )
        if self._is_in_millions and not header.states_scale and not is_settled_later:
            self._doubt_the_millions(values[bare])

    def _doubt_the_millions(self, amounts: pd.Series) -> None:
        if amounts.max() > _MOST_UNSTATED:
            cause = Message("values.many_millions", amounts=amounts.max())
            self.checker.found.ask_of_header(self.header, cause, *euro_choices(self.header, self.spec))
        elif amounts.notna().any():
            self.checker.warn(Message("values.read_as_millions", header=self.header.text))

    def _as_return_periods(self, values: pd.Series) -> pd.Series:
        """Returns the values as return periods in years.

        A figure under 1 is a frequency per year. A 0 is how a list says that it has none, and becomes empty.
        """
        values = values.mask(values == 0)
        if self.header.meaning == "return_period" and values.min() >= 1:
            return values
        return values.mask(values < 1, 1 / values)

    def _from_return_periods(self, values: pd.Series, plain: pd.Series) -> pd.Series:
        header = self.header
        above_one = values.index[plain & (values > 1)]
        if header.meaning == "exceedance_frequency":
            if above_one.empty:
                return values
            if header.unit.per_year:
                cause = Message("values.above_one", figure=values[above_one[0]])
                choice = Choice(Message("values.holds_periods"), means(header, "return_period"))
                self.checker.refuse(above_one[0], self.name, cause, choice, header=header)
                return values.clip(upper=1)
            self.checker.note(Message("values.read_as_period", header=header.text))
        for row in values.index[plain & (values < 1)]:
            self.checker.refuse(row, self.name, Message("values.one_year_or_more"), header=header)
        return values.mask(plain, 1 / values.clip(lower=1))
