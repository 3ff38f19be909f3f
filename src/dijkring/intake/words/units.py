"""Units and scales, as they are written in headers, titles and number formats."""

import math
import re
import unicodedata
from typing import NamedTuple

from dijkring.intake.vocabulary import pattern
from dijkring.schemas.table import Column

# Scales, as powers of ten.
PROMILLE = -3
PERCENT = -2
THOUSANDS = 3
MILLIONS = 6
BILLIONS = 9

_NO_LETTER_BEFORE = r"(?<![^\W\d_])"
_TIMES = r"(?:(?<![a-z])x|[×*]|\b(?:maal|keer|times)\b) ?"
_EURO = r"(?:€|euro(?:'?s)?\b|eur\b)"
_SEP = r"[., ]?"
# Longer spellings first. A bare "milj." is none of these: it can be a million or a thousand million.
_SCALES = [
    # As in "x 1.000.000", and next "x 1000" and "('000 euro)".
    (rf"(?:{_TIMES}|\bin |^|(?<=\())1{_SEP}000{_SEP}000(?:'?s)?(?![\d.,]\d|\d)", MILLIONS),
    (
        rf"(?:{_TIMES}|\bin )1{_SEP}000(?:'?s|-?tallen)?(?![\d.,]\d|\d)|(?<=\()(?:1{_SEP}"
        rf"|')000(?:'?s)?(?=\)| ?{_EURO})",
        THOUSANDS,
    ),
    (rf"(?:{_TIMES}(?:1 )?)?\b(?:mld|mrd|miljard(?:en)?|billions?|bn)\b", BILLIONS),
    (
        rf"(?:{_TIMES}(?:1 )?)?\b(?:mln|mio|miljoen(?:en)?|millions?)\b|\bm ?(?={_EURO})"
        r"|(?<=€) ?m\b|(?<=eur) m\b",
        MILLIONS,
    ),
    (
        rf"(?:{_TIMES})?\b(?:duizend(?:en|tallen)?|thousands?|dzd)\b|\bk ?(?={_EURO})|(?<=€) ?k\b"
        rf"|(?<=\()k(?=\))",
        THOUSANDS,
    ),
    (r"%|\b(?:pct|procent(?:en)?|per ?cent)\b|\bin percentages?\b", PERCENT),
    (r"‰|\b(?:promille|per mille)\b", PROMILLE),
]
# The start of "10-4", but not of "traject 10-1" or of the date 10-1-2024.
_BARE_TEN = r"(?<!traject )(?<!trajectory )(?<!trajecten )(?<!ring )10(?=-\d\b(?!-\d))"
# As in "x 10^-4", "10-4" and "1e6".
_POWER = re.compile(rf"(?:{_TIMES})?(?<![\d.,/])(?:10 ?(?:\^|\*\*) ?|{_BARE_TEN}|1e)([+-]?\d{{1,2}})\b")
_YEAR = r"(?:jaar|year|jr|yr|annum)"
# As in "per jaar", "1/jr", "jaar-1" and "p.a.".
_PER_YEAR = re.compile(
    rf"\bper {_YEAR}\b|(?:\b1 ?|-)?/ ?(?:{_YEAR}|[jya])\b|\b{_YEAR} ?\^?-1\b|\bp\.?[ja]\b\.?"
    r"|\b(?:jaarlijkse?|annual(?:ly)?|yearly|op jaarbasis)\b"
)
_PER_KM = re.compile(r"(?:\bper |/ ?)(?:strekkende )?(?:km|kilometer|kilometre)\b(?![2^])")
# Percentage points, as in "procentpunt" and "%-pt".
_POINTS = re.compile(r"(?:procent|percentage|%)[ -]?p(?:unt(?:en)?|oints?|t)\b|\bpp\b")
_RAISED = str.maketrans("⁻⁰¹²³⁴⁵⁶⁷⁸⁹−–_[]", "-0123456789-- ()")
PER_METRE = re.compile(r"(?:(?<![a-z\d])/ ?|\bper (?:strekkende )?)(?:m1?|meter|metre)\b")
# In a header of durations.
_MONTHS = re.compile(r"\b(?:in )?(?:maanden|mnd|months)\b")


class Unit(NamedTuple):
    power: int = 0
    euros: bool = False
    per_year: bool = False
    factor: float = 1.0
    per_km: bool = False
    in_months: bool = False

    @property
    def scales(self) -> bool:
        return bool(self.power or self.euros)

    def suits(self, spec: Column) -> bool:
        """Returns whether a column with this description can be in this unit.

        A probability "x 1000" cannot: that may mean multiplied already, or still to be.
        """
        if self.euros and not spec.is_money:
            return False
        if self.per_year and "per year" not in spec.unit and spec.name != "net_discount_rate":
            return False
        if self.in_months:
            return spec.unit == "years" and spec.sql_type == "BIGINT"
        if self.per_km and "per km" not in spec.unit:
            return False
        if spec.is_part or spec.unit.startswith("per "):
            return self.power <= 0
        return self.power >= 0


def lowered(text: str) -> str:
    """Returns the text in one spelling: plain small letters, round brackets, spaces for _, ^ for powers."""
    text = re.sub(r"(?<=10)(?=[⁻⁰¹²³⁴-⁹])", "^", text).translate(_RAISED)
    return re.sub("[\u0300-\u036f]", "", unicodedata.normalize("NFKD", text)).casefold()


def extract(text: str) -> tuple[Unit, str]:
    """The unit that a `lowered` text states, and the rest of the text. A second scale stays in the rest."""
    rest, per_year = _PER_YEAR.subn(" ", _POINTS.sub("% punten", text))
    rest, per_km = _PER_KM.subn(" ", rest)
    # "x € 1000" becomes "€ x 1000".
    rest = re.sub(rf"([x×*]) ?{_EURO} ?(?=\d)", r"€ \1 ", rest)
    # "Per duizend" is no factor. Joined to its "per", the word is hidden from the scales until the end.
    rest = re.sub(r"\bper (?=duizend|miljoen|thousand|million)", "per1 per", rest)
    power = 0
    for spelling, scale in _SCALES:
        rest, found = re.subn(spelling, " ", rest)
        if found:
            power = scale
            break
    if not power and (stated := _POWER.search(rest)):
        power = int(stated[1])
        rest = _POWER.sub(" ", rest, count=1)
    rest, euros = re.subn(rf"€|{_NO_LETTER_BEFORE}{_EURO}", " ", rest)
    return Unit(power, bool(euros), bool(per_year), per_km=bool(per_km)), rest.replace("per1 per", "per ")


def unit_in(text: str) -> Unit:
    return extract(text)[0]


def without_unit(text: str) -> str:
    return extract(text)[1]


def is_in_months(text: str) -> bool:
    return bool(_MONTHS.search(text))


def without_months(text: str) -> str:
    return _MONTHS.sub("", text).replace("()", "").strip()


def strange_in(text: str) -> tuple[str, ...]:
    return tuple(pattern("strange_unit").findall(PER_METRE.sub(" /m", text)))


def answered(text: str) -> Unit | None:
    """Returns the unit in an answer, or None if it is not understood.

    It may start with any factor: "1", "%", "x 0.4538 mln euro".
    """
    if is_in_months(lowered(text)):
        return Unit(in_months=True)
    unit, rest = extract(lowered(text))
    number = re.fullmatch(r"[x×*]? ?(\d+(?:[.,]\d+)?)?", rest.strip())
    if not number:
        return None
    digits = number[1] or "1"
    factor = float(digits.replace(",", "."))
    may_be_thousands = re.fullmatch(r"[1-9]\d{0,2}[.,]\d{3}", digits)
    if may_be_thousands or not 0 < factor < math.inf:
        return None
    if (decades := math.log10(factor)).is_integer():
        return unit._replace(power=unit.power + int(decades))
    return unit._replace(factor=factor)


def spelled(unit: Unit) -> str:
    """Returns the unit as it is written in an answer, such as "mln euro" or "%"."""
    named = {0: "", PERCENT: "%", PROMILLE: "promille", THOUSANDS: "x 1000", MILLIONS: "mln", BILLIONS: "mld"}
    scale = named.get(unit.power, f"1e{unit.power}")
    if unit.euros:
        return f"{scale} euro".strip()
    return scale or "1"
