"""The report's language: its sentences, and numbers as its readers write them."""

import math
from collections.abc import Callable
from decimal import Decimal
from functools import cached_property
from typing import Any

import pandas as pd

from dijkring.messages import worded
from dijkring.report.texts import load_texts
from dijkring.schemas.notes import Phrase, stored_notes

NOTHING = "–"
_SUPERSCRIPT = str.maketrans("-0123456789", "⁻⁰¹²³⁴⁵⁶⁷⁸⁹")


def power_of_ten(exponent: int) -> str:
    return "10" + str(exponent).translate(_SUPERSCRIPT)


def _rounded_towards(direction: Callable[[float], int], value: float, digits: int) -> float:
    step = 10.0 ** (math.floor(math.log10(value)) + 1 - digits)
    return direction(round(value / step, 9)) * step


class Words:
    def __init__(self, language: str, is_whole_country: bool = False) -> None:
        self.language = language
        # Part of the country can fail the national norm, but never pass it. So it is told in other words.
        self.is_whole_country = is_whole_country
        self.texts = load_texts(language)

    def __call__(self, key: str, **values: Any) -> str:
        """Returns the text under the key "group.name", with the values filled in.

        Part of the country gets its `_part` form, and `count=1` its `_one` form, where it has those.
        """
        group, name = key.split(".")
        texts = self.texts[group]
        if not self.is_whole_country and f"{name}_part" in texts:
            name = f"{name}_part"
        if values.get("count") == 1 and f"{name}_one" in texts:
            name = f"{name}_one"
        return str(texts[name]).format(**values)

    def notes(self, english: Any, codes: Any) -> str:
        """Returns a stored cell of notes in this language, from its English text and its codes."""
        if self.language == "en":
            return "" if pd.isna(english) else str(english)
        return "; ".join(map(self._note, stored_notes(codes)))

    def _note(self, note: dict[str, Any]) -> str:
        text = self(f"note.{note['code']}", **note)
        return f"{text}: {self._note(note['because'])}" if "because" in note else text

    def number(self, value: Any, digits: int = 3) -> str:
        if pd.isna(value):
            return NOTHING
        rounded = Decimal(f"{value:.{digits - 1}e}")
        if value and not -4 <= rounded.adjusted() < 10:
            mantissa, exponent = f"{value:.1e}".split("e")
            return f"{self.number(float(mantissa))} × {power_of_ten(int(exponent))}"
        marks = self.texts["marks"]
        local = str.maketrans({",": marks["thousands"], ".": marks["decimal"], "-": "−"})
        return f"{rounded.normalize():,f}".translate(local)

    def two_digits(self, value: Any) -> str:
        return self.number(value, 2)

    def signed(self, change: float) -> str:
        return f"+{self.number(change)}" if change > 0 else self.number(change)

    def beside(self, value: float, limit: float) -> tuple[str, str]:
        """Returns a figure and its limit as text, with enough digits that they differ if they do."""
        digits = next((n for n in range(3, 10) if self.number(value, n) != self.number(limit, n)), 3)
        return self.number(value, digits), self.number(limit, digits)

    def rounded(self, value: Any) -> str:
        """Returns a figure in two digits, with a closing zero kept, since 2 would read as a count."""
        text = self.number(value, 2)
        return text + self.texts["marks"]["decimal"] + "0" if len(text) == 1 and text in "123456789" else text

    def header(self, name: str, group: str = "columns") -> str:
        """Returns the workbook's heading for a column of the warehouse, or for its unit.

        In English that is the name itself.
        """
        return str(self._headers[group].get(name, name)) if self.language != "en" else name

    @cached_property
    def _headers(self) -> dict[str, Any]:
        return load_texts(f"{self.language}-headers")

    def whatif(self, cell: Any) -> Any:
        """Returns a cell of the table of `dijkring whatif`, in this language."""
        if isinstance(cell, str):
            terms = cell.terms if isinstance(cell, Phrase) else [cell]
            own = self.texts["whatif"]
            return ", ".join(own.get(str(term), worded(term, self.language)) for term in terms)
        return self.number(cell, 6) if isinstance(cell, float) else cell

    def amount(self, value: Any) -> str:
        """Returns a figure in three significant digits, or as a whole number from 100 on."""
        return self.whole(value) if pd.notna(value) and value >= 100 else self.number(value)

    money = amount

    def at_most_percent(self, share: float) -> str:
        """Returns a share as a percentage that is rounded up, for a bound or a cut that has to be enough."""
        for digits in range(2, 10):
            rounded = _rounded_towards(math.ceil, max(share, 1e-4), digits)
            if rounded < 1:
                break
        return self.percent(rounded, digits)

    def safe_factor(self, factor: float) -> str:
        """Returns a factor rounded down to three digits, since it has to be low enough."""
        return self.number(_rounded_towards(math.floor, factor, 3) if factor else 0)

    def ring(self, ring_id: str, name: str) -> str:
        return ring_id if name == ring_id else f"{name} ({ring_id})"

    def exact(self, value: Any) -> str:
        """Returns an input or a setting as it was given, in up to ten digits."""
        return self.number(value, 10)

    def whole(self, value: Any) -> str:
        return NOTHING if pd.isna(value) else self.exact(round(value))

    def probability(self, value: Any) -> str:
        if pd.isna(value) or not 1e-9 <= value <= 0.5:
            return self.number(value, 2)
        return f"1/{self.number(1 / value, 3 if value < 0.01 else 2)}"

    def probability_beside(self, value: Any, limit: Any) -> str:
        """Returns a probability with enough digits that it differs from its limit if it is over that."""
        if value > limit and self.probability(value) == self.probability(limit):
            return f"1/{self.beside(1 / value, 1 / limit)[0]}"
        return self.probability(value)

    def at_least(self, figure: str, is_lower_bound: Any) -> str:
        """Returns the text of a figure, after the sign ≥ if it is a lower bound."""
        has_a_sign = pd.notna(is_lower_bound) and is_lower_bound and figure != NOTHING
        return f"≥\u00a0{figure}" if has_a_sign else figure

    def probability_at_least(self, value: Any, is_lower_bound: Any) -> str:
        return self.at_least(self.probability(value), is_lower_bound)

    def source(self, label: Any) -> str:
        """Returns the label of a delivery's source. Those of the bundled tables are translated."""
        return NOTHING if pd.isna(label) else str(self.texts["source_label"].get(label, label))

    def percent(self, value: Any, digits: int = 2) -> str:
        if pd.isna(value):
            return NOTHING
        while 0.9 < value < 1 - 1e-12 and float(f"{value:.{digits}g}") == 1:
            digits += 1  # A cut of 99.7% is not a cut of 100%.
        return f"{self.number(100 * value, digits)}%"

    def chance(self, value: Any) -> str:
        """Returns a share of a sample as a whole percentage.

        The ends are "<1%" and ">99%", since a sample cannot tell never from hardly ever.
        """
        if pd.isna(value):
            return NOTHING
        if value < 0.01:
            return "<1%"
        if value > 0.99:
            return ">99%"
        return f"{math.floor(100 * value + 0.5)}%"

    def verdict(self, exceeds: Any) -> str:
        """Returns the verdict as it is shown, from a flag or one of the words exceeds, meets and open."""
        if pd.isna(exceeds):
            return NOTHING
        if isinstance(exceeds, str):
            return self(f"verdict.{exceeds}")
        return self("verdict.exceeds" if exceeds else "verdict.meets")

    def national_outcome(self, exceeds: bool) -> str:
        """Returns "exceeds", "meets" or "open" for a national test. Only the whole country can meet it."""
        if exceeds:
            return "exceeds"
        return "meets" if self.is_whole_country else "open"

    def national_verdict(self, exceeds: Any) -> str:
        """Returns the verdict of a national test as it is shown. Only the whole country can meet it."""
        return self.verdict(exceeds if isinstance(exceeds, str) else self.national_outcome(exceeds))

    def facts(self, values: dict[str, str]) -> list[tuple[str, str, str]]:
        """Returns the column's name, its heading and the value, for each value that is known."""
        return [(name, self(f"column.{name}"), value) for name, value in values.items() if value != NOTHING]

    def series(self, items: list[str], most: int = 8) -> str:
        if len(items) > most + 1:
            items = [*items[:most], self("page.more", count=len(items) - most)]
        if len(items) < 2:
            return "".join(items)
        before_the_last = self("marks.last_of_two" if len(items) == 2 else "marks.last_of_many")
        return ", ".join(items[:-1]) + before_the_last + items[-1]
