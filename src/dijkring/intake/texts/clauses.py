"""Reads the clauses of a title, footnote or remark: what each states, and which columns it speaks of."""

import re
from typing import NamedTuple

from dijkring.intake.recognition import Recognition
from dijkring.intake.vocabulary import pattern, patterns, quantities_in, word_list
from dijkring.intake.words import units
from dijkring.intake.words.headers import Header, is_past_year, words_of
from dijkring.intake.words.units import Unit

_BETWEEN_CLAUSES = re.compile(r"[,;|]\s|;|(?<=\w{5})\.\s| - |\s(?:en|and)\s")
# As in "Tabel 3.1: " and "1) ".
_CAPTION = re.compile(r"^\W*(?:tabel|table|bijlage|appendix) [\w.-]+\W*|^\W*\d\)? ")
# "17 miljoen inwoners" and "30%" are amounts; "x 1 miljoen" and "in 1000 euro" are scales.
_AMOUNT = re.compile(
    r"\b(?:eens|once|keer|maal|kans \S+) (?:per|in) \d[\d.,]* (?:jaar|years?)|"
    r"(?<![\w.,])(?<![x×*] )(?<![x×*])(?!(?<=in )1[.,]?000)(?!10 ?\^)(?:€ ?\d[\d.,]*(?: ?(?:mln|mld|milj\w*"
    r"|[mb]illion|k|m)\b)?"
    r"|\d[\d.,]* ?(?:%|‰|procent\b|percent\b|(?:mln|mld|milj\w*|[mb]illion|duizend|thousand|[mk]?€"
    r"|m?euro?)(?:\.? euro)?))"
)


_FILLERS = word_list("fillers") | word_list("sentence_fillers") | word_list("inhabitants_fillers")
# With more unknown words than this, a clause speaks of more than a unit or a column's name.
FEW_WORDS = 2


class Clause(NamedTuple):
    text: str
    # The unit that it states, and its text without that unit and without any amounts.
    unit: Unit
    rest: str
    # The columns that it speaks of.
    named: list[str]
    # Also if the table has no column for that quantity.
    names_a_quantity: bool


def clauses_of(text: str) -> list[str]:
    return _BETWEEN_CLAUSES.split(_CAPTION.sub("", text))


def read_clause(text: str, kind: Recognition, figures: dict[str, Header]) -> Clause:
    """Returns the clause with the unit that it states and the columns that it speaks of.

    `figures` are the table's columns of figures, by name.
    """
    unit, rest = units.extract(_AMOUNT.sub(" ", text))
    # "Zonder evacuatie" says what a toll is, and does not speak of the share who evacuate.
    plain = pattern("after_evacuation").sub(" ", pattern("before_evacuation").sub(" ", text))
    quantities = quantities_in(plain)
    names_money = bool(pattern("money").search(plain))
    named = []
    for name, header in figures.items():
        by_money = names_money and kind.spec_of(name).is_money
        if by_money or _is_named(header, plain, quantities):
            named.append(name)
    return Clause(text, unit, rest, named, bool(quantities) or names_money)


def _is_named(header: Header, text: str, quantities: set[str]) -> bool:
    """Returns whether a text names this column, by its quantity or by the very words of its header."""
    own_words = units.lowered(header.text)
    if header.quantity in quantities:
        return True
    if any(patterns("quantities")[quantity].search(own_words) for quantity in quantities):
        return True
    return bool(re.search(rf"\b{re.escape(own_words)}\b", text))


def unknown_words(text: str, last_year: int) -> list[str]:
    return [
        word for word in words_of(pattern("plain_phrases").sub(" ", text)) if not _is_known(word, last_year)
    ]


def _is_known(word: str, last_year: int) -> bool:
    if word in _FILLERS or is_past_year(word, last_year) or pattern("money").search(word):
        return True
    return bool(quantities_in(word))
