"""Measures how much a header that is not understood resembles the known words for a meaning."""

from functools import cache

from rapidfuzz import fuzz, process

from dijkring.intake.vocabulary import (
    QUANTITY_OF,
    patterns,
    quantities_in,
)
from dijkring.intake.words import units
from dijkring.intake.words.headers import (
    Header,
    spellings_of,
    written_out,
)
from dijkring.registers.spelling import bare

# How much a header resembles a meaning, from 0 to 1, if it has a stem of that meaning or of its quantity.
BY_A_STEM, BY_THE_QUANTITY, BY_SPELLING = 0.7, 0.5, 0.25
# In letters, for a header such as GETROFF.
_SHORTEST_CUT_SHORT = 4


def resemblance(header: Header, meaning: str) -> float:
    """Returns how much a header resembles a meaning, from 0 to 1.

    It is 1 for a header that names this meaning, among words that are not understood.
    """
    if meaning in (header.meaning, header.abbreviates):
        return 1
    text = units.without_unit(written_out(header.text))
    spellings = _bare_spellings(meaning)
    spelling = process.extractOne(bare(text), spellings, scorer=fuzz.ratio)[1] / 100
    is_cut_short = len(bare(text)) >= _SHORTEST_CUT_SHORT and any(
        own.startswith(bare(text)) for own in spellings
    )
    text += f" {units.lowered(header.above)}"
    stems = patterns("stems").get(meaning)
    by_words = 0.0
    if is_cut_short or (stems and stems.search(text)):
        by_words = BY_A_STEM
    elif QUANTITY_OF.get(meaning) in {header.quantity, *quantities_in(text)} - {None}:
        by_words = BY_THE_QUANTITY
    return max(by_words + BY_SPELLING * spelling, 0.9 * spelling**3)


@cache
def _bare_spellings(meaning: str) -> list[str]:
    return [bare(spelling) for spelling in spellings_of(meaning)]
