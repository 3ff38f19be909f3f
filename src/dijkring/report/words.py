"""The report's language: its sentences, and numbers as its readers write them."""

import math
import tomllib
from decimal import Decimal
from importlib.resources import files
from typing import Any

import pandas as pd

NOTHING = "–"
_SUPERSCRIPT = str.maketrans("-0123456789", "⁻⁰¹²³⁴⁵⁶⁷⁸⁹")


def power_of_ten(exponent: int) -> str:
    return "10" + str(exponent).translate(_SUPERSCRIPT)


class Words:
    def __init__(self, language: str) -> None:
        self.language = language
        self.texts = tomllib.loads(
            files(__package__).joinpath("text", f"{language}.toml").read_text(encoding="utf-8")
        )

    def __call__(self, key: str, **values: Any) -> str:
        """The text under "section.name". With `count=1`, its `_one` form if there is one."""
        section, name = key.split(".")
        texts = self.texts[section]
        return str(texts.get(f"{name}_one", texts[name]) if values.get("count") == 1 else texts[name]).format(
            **values
        )

    def note(self, note: Any) -> str:
        """A note from the warehouse, which is in English, in this language where that is known."""
        known = self.texts.get("notes", {})
        return "" if pd.isna(note) else "; ".join(known.get(part, part) for part in note.split("; "))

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

    def beside(self, value: float, limit: float) -> tuple[str, str]:
        """A figure and its limit, with enough digits that they differ if they do."""
        digits = next((n for n in range(3, 10) if self.number(value, n) != self.number(limit, n)), 3)
        return self.number(value, digits), self.number(limit, digits)

    def money(self, meur: Any) -> str:
        return self.whole(meur) if pd.notna(meur) and meur >= 100 else self.number(meur)

    def at_most_percent(self, share: float) -> str:
        """Rounded up, since it is a bound."""
        step = 10.0 ** (math.floor(math.log10(max(share, 1e-4))) - 1)
        return self.percent(math.ceil(max(share, 1e-4) / step - 1e-9) * step)

    def ring(self, ring_id: str, name: str) -> str:
        return ring_id if name == ring_id else f"{name} ({ring_id})"

    def exact(self, value: Any) -> str:
        """An input or a setting, as it was given."""
        return self.number(value, 10)

    def whole(self, value: Any) -> str:
        return NOTHING if pd.isna(value) else self.exact(round(value))

    def probability(self, value: Any) -> str:
        if pd.isna(value) or not 1e-9 <= value <= 0.5:
            return self.number(value, 2)
        return f"1/{self.number(1 / value, 3 if value < 0.01 else 2)}"

    def percent(self, value: Any, digits: int = 2) -> str:
        if pd.isna(value):
            return NOTHING
        while 0.9 < value < 1 and float(f"{value:.{digits}g}") == 1:
            digits += 1  # A cut of 99.7% is not a cut of 100%.
        return f"{self.number(100 * value, digits)}%"

    def chance(self, value: Any) -> str:
        """A share of a sample, which cannot tell never from hardly ever."""
        if pd.isna(value):
            return NOTHING
        return "<1%" if value < 0.01 else ">99%" if value > 0.99 else f"{math.floor(100 * value + 0.5)}%"

    def verdict(self, exceeds: Any) -> str:
        """Of a flag, or of one of the words exceeds, meets and open."""
        if pd.isna(exceeds):
            return NOTHING
        return self(f"verdict.{exceeds if isinstance(exceeds, str) else 'exceeds' if exceeds else 'meets'}")

    def series(self, items: list[str], most: int = 8) -> str:
        if len(items) > most + 1:
            items = [*items[:most], self("page.more", count=len(items) - most)]
        if len(items) < 2:
            return "".join(items)
        return (
            ", ".join(items[:-1])
            + self.texts["marks"]["last_of_many" if items[2:] else "last_of_two"]
            + items[-1]
        )
