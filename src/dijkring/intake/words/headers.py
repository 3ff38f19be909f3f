"""A header as it has been read: its meaning, its unit, and the words that are not understood."""

import re
from typing import NamedTuple

from dijkring.intake.vocabulary import (
    AFTER_EVACUATION,
    QUANTITY_OF,
    pattern,
    words_in,
)
from dijkring.intake.words import units
from dijkring.intake.words.units import Unit
from dijkring.schemas.kinds import KINDS

# As in "kans*", "kans²" and "kans (1)", but not the power in "10²".
FOOTNOTE_MARK = re.compile(
    r"(?<!10)(?<![⁻x×])\s?(\*+|[†‡¹²³⁴]|\([1-9]\)|\[[1-9]\]|(?<=[a-z] )[1-9]\))(?=$|\s*[(\[])"
)
WORD = re.compile(r"[^\W_]+|[<>≤≥+±~$£%‰^°#]")
_CHARACTERS_READ = 200


def is_a_label(meaning: str | None) -> bool:
    specs = (kind.columns.get(meaning or "") for kind in KINDS.values())
    return meaning in words_in("headers")["labels"] or any(spec and spec.is_text for spec in specs)


class Header(NamedTuple):
    position: int
    text: str
    meaning: str | None = None
    unit: Unit = Unit()
    unknown: tuple[str, ...] = ()
    # How an option names this column: its text, or "#3" where a shell would not pass that on.
    handle: str = ""
    footnote_mark: str = ""
    # What stands over or under it, such as its unit.
    around: str = ""
    # The title of its group of columns, which can only help a guess.
    above: str = ""
    return_period: float = 0.0
    # Which figure it holds at that return period, if that is not the toll.
    figure_at_period: str = ""
    # In a projection with a column for each year: the year of this one.
    year: int = 0
    meaning_answered: bool = False
    unit_answered: bool = False
    # Whether its answers come from an earlier delivery with this layout, or a guess that was accepted there.
    is_remembered: bool = False
    is_accepted: bool = False
    # Whether its meaning comes from a standing answer.
    is_standing: bool = False
    # Whether the figure is 1 minus what its cells hold.
    is_one_minus: bool = False
    # What it would mean with its abbreviations written out, if it is not known as it stands.
    abbreviates: str | None = None
    # For a toll: "before" or "after", if that is said.
    evacuation: str = ""
    # If its words allow several meanings: those, likeliest first.
    open_meanings: tuple[str, ...] = ()
    # Whether it says "1 in ...", so that a plain number under it is a return period.
    is_one_in: bool = False

    @property
    def is_label(self) -> bool:
        return is_a_label(self.meaning)

    @property
    def is_settled(self) -> bool:
        """Whether a person has said or accepted what this column means."""
        return self.meaning_answered or self.is_accepted

    @property
    def name(self) -> str:
        """The name of this column in a message: its text, or else its number, as in "#3"."""
        return self.text or f"#{self.position + 1}"

    @property
    def says_per_year(self) -> bool:
        return self.unit.per_year

    @property
    def states_scale(self) -> bool:
        return self.unit.scales or self.unit_answered or "meur" in self.text.casefold()

    @property
    def quantity(self) -> str | None:
        return QUANTITY_OF.get(self.meaning or "")


def with_meaning(header: Header, meaning: str) -> Header:
    """Returns the header with this meaning.

    Its unknown words are then settled, except for a unit that cannot be applied.
    """
    if meaning == AFTER_EVACUATION:
        meaning = "fatalities"
        header = header._replace(evacuation="after")
    elif meaning == "fatalities_before_evacuation":
        header = header._replace(evacuation="before")
    unit = header.unit._replace(per_year=False) if meaning != header.meaning else header.unit
    strange = units.strange_in(" ".join(header.unknown))
    return header._replace(meaning=meaning, unit=unit, unknown=strange, open_meanings=())


def is_known_harmless(header: Header) -> bool:
    """Returns whether a header names a column that changes no figure, such as an owner or a depth."""
    name = units.lowered(header.text)
    return any(
        pattern(words).search(name) for words in ("about", "descriptive", "norm", "planning", "no_price")
    )


def words_of(text: str) -> list[str]:
    return WORD.findall(text)


def is_past_year(word: str, last_year: int) -> bool:
    """Returns whether a word is a year from 2001 up to and including `last_year`.

    2000 is left out, being a common return period. A year after the last makes a forecast.
    """
    return word.isascii() and word.isdigit() and len(word) == 4 and 2000 < int(word) <= last_year


def plain_text(text: str) -> str:
    """A header in one spelling, without its footnote mark."""
    return units.lowered(FOOTNOTE_MARK.sub("", text[:_CHARACTERS_READ]))


def written_out(text: str) -> str:
    """A header with its abbreviations in full, as "aantal inwoners" for AANT_INW and for AantInw."""
    in_full = words_in("words")["abbreviations"]
    apart = re.sub(r"(?<=[a-z]{2})(?=[A-Z])", " ", text)
    return WORD.sub(lambda word: in_full.get(word[0], word[0]), plain_text(apart))


def spellings_of(meaning: str) -> list[str]:
    """The known headers with this meaning, its own name first."""
    lists = [words_in(file).get("headers", {}).get(meaning, []) for file in ("headers", *KINDS)]
    return [meaning, *(spelling for own in lists for spelling in own)]
