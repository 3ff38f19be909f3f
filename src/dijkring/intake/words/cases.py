"""Reads which case a text names: a year, a climate or a plan, as in "Kans 2050 hoog"."""

import re
from collections.abc import Iterable

from dijkring.intake.vocabulary import pattern
from dijkring.intake.words import units

PROJECTIONS = "projections"
# The kinds that give today's flood probability of whole places.
KINDS_OF_TODAY = ("trajectories", "inventory")

# Not the return periods in "T=2050" and "1/2050", nor the years of a date or a span.
_YEAR = re.compile(r"(?<![\d/:=.,])(?<!\d-)(?<!\bT)(?<!\bT )(?!2000)(2[01]\d\d|2200)(?![\d/]|-\d)", re.I)
_WORD = re.compile(r"\d+|[^\W\d_]+\+?")
_LOW_AND_WET = re.compile(r"\bLn\b(?!\()")
_BETWEEN_WORDS = re.compile(r"[\s_()\[\],;:]+")


def year_named(text: str) -> int | None:
    """Returns the year that a text names, or None unless it names exactly one."""
    years = set(_YEAR.findall(pattern("plain_phrases").sub(" ", text)))
    return int(years.pop()) if len(years) == 1 else None


def undated(text: str) -> str:
    return _YEAR.sub(" ", text).strip(" _-")


def label_words(text: str) -> list[str]:
    """Returns the words of a text as written, without its year and those that only name the figure."""
    words = [word for word in _BETWEEN_WORDS.split(undated(text)) if word.strip("-–")]
    return [word for word in words if not _says("figure", [word])]


def is_spelled_out_by(name: str, text: str) -> bool:
    """Returns whether a name has words, and all of them stand in this text."""
    words, others = (set(_WORD.findall(own.casefold())) for own in (name, text))
    return bool(words) and words <= others


def is_a_climate(texts: Iterable[str], of_a_projection: bool = False) -> bool:
    """Returns whether these headers and labels are those of climates.

    The variants of a projection are climates, unless the texts speak only of plans.
    """
    texts = list(texts)
    return _says("climate", texts) or (of_a_projection and not _says("policy", texts))


def without_ln(text: str) -> str:
    """Returns a text without "Ln", if a year or a climate shows that this is no logarithm."""
    rest = _LOW_AND_WET.sub(" ", text)
    return rest if rest != text and (year_named(rest) or _says("climate", [rest])) else text


def may_be_the_base(label: str) -> bool:
    """Returns whether a label, such as "referentie", says that nothing is changed."""
    return bool(pattern("base", PROJECTIONS).fullmatch(units.lowered(label)))


def _says(name: str, texts: list[str]) -> bool:
    return any(pattern(name, PROJECTIONS).search(units.lowered(text).replace("_", " ")) for text in texts)
