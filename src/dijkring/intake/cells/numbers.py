"""Reads numbers as people write them, under either decimal mark."""

import re
from collections.abc import Iterable
from decimal import Decimal
from typing import Literal, NamedTuple

from dijkring.intake.cells.sheet import Cell, Garbled, text_of

Mark = Literal["point", "comma"]
MARKS: tuple[Mark, Mark] = ("point", "comma")
FIGURES = ("plain", "percent", "ratio", "euros")

# As "-", "-999", "n.v.t." and "onbekend".
_MISSING = re.compile(
    r"[-–—]|-9999?([.,]0+)?|na|nan|null|n/a|n\.?v\.?t\.?|n\.[ab]\.?|onbekend|unknown|n\.?t\.?b\.?|tbd|p\.?m\.?"
)
# As programs write numbers: 12, 2.5e-04 and 0.25.
_PLAIN = re.compile(r"\d+|\d+\.\d+e[+-]\d\d|0\.\d+")
# As Dutch Excel does, where the comma cannot stand between thousands: 12,5 and 2,5e-04 and 0,125.
_PLAIN_WITH_A_COMMA = re.compile(r"[0-9]+,[0-9]{1,2}|[0-9]+,[0-9]+e[+-][0-9]{2}|0,[0-9]+")
_ONLY_DIGITS_AND_MARKS = re.compile(r"[0-9][0-9.,]*(?:[eE][+-]?[0-9]+)?")
_EXPONENT = r"(?:e[+-]?\d{1,3})"
# Beyond this, a float goes by its text, which shows whether it is a number at all.
_LARGEST_FLOAT = 1e300


def _grammar(decimal: str, group: str) -> re.Pattern[str]:
    """Returns the pattern of a number with this decimal mark, and this mark between thousands."""
    ungrouped = rf"(?:\d+(?:[{decimal}]\d*)?|[{decimal}]\d+){_EXPONENT}?"
    grouped = rf"[1-9]\d{{0,2}}(?:[{group}]\d{{3}})+(?:[{decimal}]\d*)?"
    return re.compile(rf"[+-]?(?:{ungrouped}|{grouped})")


_GRAMMAR = {"point": _grammar(".", ","), "comma": _grammar(",", ".")}
# As in 1 200 000, 1'200 and 0,000 25.
_SPACED_THOUSANDS = re.compile(
    r"(?<![\d.,])[1-9]\d{0,2}(?:[ '’]\d{3})+(?!\d)|(?<=[.,])(?:\d{3} )+\d{1,3}(?!\d)"
)
# The middle of "2,5 x 10^-4".
_TIMES_TEN = re.compile(r" ?[x×·*] ?10 ?(?:\^ ?|(?=-))")
# As "1/4.000", "1:300" and "1 op 1250".
_RATIO = re.compile(r"(\d+) ?(?:/|:|op|in|per) ?(\d.*?)(?:e|ste|de|th)?")
# The start of "eens per 100 jaar".
_ONCE_IN = re.compile(r"^(?:eens|eenmaal|once|1 ?(?:x|keer|maal)) (?:per|in|op|every)(?: de)? (?=\d)")
_YEARS = re.compile(r" ?(?:(?:per|/) ?)?(?:jaar|jr|years?|yr)$")
_MINUS = str.maketrans("−–", "--")
# Raised digits are an exponent only after "× 10"; anywhere else they are a footnote mark.
_RAISED_POWER = re.compile(r"(?<=[x×·*]) ?10([⁻⁰¹²³⁴-⁹]+)$")
_LOWERED = str.maketrans("⁻⁰¹²³⁴⁵⁶⁷⁸⁹", "-0123456789")
_SCALES = {
    "k": 3,
    "m": 6,
    "mln": 6,
    "mio": 6,
    "miljoen": 6,
    "million": 6,
    "mld": 9,
    "miljard": 9,
    "billion": 9,
}
_SCALE = "|".join(_SCALES)
_EURO = r"€|euro?s?"
# As "€ 12 mln", "M€ 3,5", "€ 1.200,-" and "12 miljoen euro".
_MONEY = re.compile(
    rf"(?:(?P<before>[km])?(?P<sign>{_EURO}))? ?(?P<amount>[\d.,' ]*\d)(?:,-+)? ?"
    rf"(?:(?P<after>{_SCALE})\.?)? ?(?P<word>{_EURO})?"
)


class Reading(NamedTuple):
    """A cell's digits under either decimal mark; None where that mark cannot read it."""

    point: str | None = None
    comma: str | None = None
    form: Literal["plain", "percent", "ratio", "euros", "empty", "missing", "bound", "invalid"] = "plain"
    numerator: int = 1
    # A ratio such as 1/4.000 has one sensible reading, which hints at the file's mark.
    hint: Mark | None = None
    # The scale that an amount of money states itself, as "€ 12 mln" does.
    power: int = 0

    @property
    def proof(self) -> Mark | None:
        """The decimal mark that this cell proves: the only one that can read it. Otherwise None."""
        if (self.point is None) == (self.comma is None):
            return None
        return "point" if self.comma is None else "comma"

    @property
    def ambiguous(self) -> bool:
        return self.point != self.comma and self.proof is None

    @property
    def grouping_mark(self) -> Mark:
        """The decimal mark under which an ambiguous cell has a thousands separator."""
        return "comma" if "." in (self.point or "") else "point"

    def value(self, mark: Mark | None, power: int) -> float:
        """Returns the number times 10^power, read with this decimal mark if that can read it.

        A percentage or a ratio carries its own scale, so `power` does not apply to it.
        """
        preferred = self.comma if mark == "comma" else self.point
        digits = preferred or self.point or self.comma or "nan"
        if self.form == "ratio":
            return self.numerator / float(digits)
        if self.form == "percent":
            power = -2
        # Shifting the decimal point gives 0.7% the very same float as 0.007.
        shifted = Decimal(digits).scaleb(power) if power else digits
        return float(shifted) + 0.0  # Makes 0 of -0.

    def value_with_thousands(self) -> float:
        """Returns the number, read with the mark that makes 1.200 a thousand and two hundred."""
        return self.value(self.grouping_mark if self.ambiguous else None, 0)


def read(cell: Cell | None) -> Reading:
    if isinstance(cell, Garbled):
        return Reading(form="invalid")
    if isinstance(cell, float) and abs(cell) < _LARGEST_FLOAT and cell not in (-999, -9999):
        return Reading(repr(cell), repr(cell))
    if isinstance(cell, str) and cell.isascii() and _PLAIN.fullmatch(cell):
        return Reading(cell, None if "." in cell else cell)
    if isinstance(cell, str) and _PLAIN_WITH_A_COMMA.fullmatch(cell):
        return Reading(None, cell.replace(",", "."))
    if isinstance(cell, str) and _ONLY_DIGITS_AND_MARKS.fullmatch(cell):  # Spares the slow steps below.
        return _digits(cell.lower())
    return _read_text(text_of(cell).casefold().translate(_MINUS).lstrip("'"))


def _read_text(text: str) -> Reading:
    if not text:
        return Reading(form="empty")
    if _MISSING.fullmatch(text):
        return Reading(form="missing")
    if text.startswith(("<", ">", "≤", "≥")):
        return Reading(form="bound")
    if money := _as_money(text):
        return money
    text = _in_one_notation(text)
    if ratio := _RATIO.fullmatch(text):
        return _as_ratio(ratio[1], ratio[2])
    if text.endswith("%"):
        number = _digits(text[:-1].strip())
        return number if number.form == "invalid" else number._replace(form="percent")
    return _digits(text)


def _as_money(text: str) -> Reading | None:
    money = _MONEY.fullmatch(text)
    if not money:
        return None
    has_a_scale_word = len(money["after"] or "") > 1  # A bare "12 m" is a length.
    if not (money["sign"] or money["word"] or has_a_scale_word):
        return None
    amount = read(money["amount"])
    if amount.form != "plain":
        return Reading(form="invalid")
    return amount._replace(form="euros", power=_SCALES.get(money["before"] or money["after"], 0))


def _in_one_notation(text: str) -> str:
    """Returns the text with "eens per 100 jaar" as 1/100, "2 × 10⁻⁴" as 2e-4, and "1 200" as 1200."""
    text = _ONCE_IN.sub("1/", text)
    text = _RAISED_POWER.sub(lambda power: "10^" + power[1].translate(_LOWERED), text)
    text = _TIMES_TEN.sub("e", _YEARS.sub("", text))
    return _SPACED_THOUSANDS.sub(lambda match: re.sub(r"\D", "", match[0]), text)


def _as_ratio(numerator: str, denominator: str) -> Reading:
    below = _digits(denominator)
    if below.form == "invalid" or below.value(None, 0) == 0:
        return Reading(form="invalid")
    if below.ambiguous:
        whole = re.sub(r"\D", "", denominator)
        return Reading(whole, whole, "ratio", int(numerator), hint=below.grouping_mark)
    return below._replace(form="ratio", numerator=int(numerator))


def is_figure(cell: Cell) -> bool:
    return read(cell).form in FIGURES


def _digits(text: str) -> Reading:
    point = text.replace(",", "") if _GRAMMAR["point"].fullmatch(text) else None
    comma = text.replace(".", "").replace(",", ".") if _GRAMMAR["comma"].fullmatch(text) else None
    return Reading(point, comma) if point or comma else Reading(form="invalid")


def other(mark: Mark) -> Mark:
    return "comma" if mark == "point" else "point"


def sole(marks: Iterable[Mark | None]) -> Mark | None:
    """Returns the one decimal mark that all the evidence points to, or None if there is not just one."""
    found = {mark for mark in marks if mark}
    return found.pop() if len(found) == 1 else None
