"""Reads the headers of a table of sections: its lengths and chainages, and a column for each mechanism."""

import re

from dijkring.intake.locating.table import Table
from dijkring.intake.profiles.profile import Profile, Sort
from dijkring.intake.vocabulary import ANY_PROBABILITY, pattern
from dijkring.intake.words import units
from dijkring.intake.words.headers import Header, plain_text

OF_MECHANISM, INDEX_OF_MECHANISM = "of_mechanism", "index_of_mechanism"
_WORDS = "sections"
# No section is longer than this in km, so a higher figure without a unit is in metres.
_LONGEST_KM = 60
# A reliability index is below this.
_HIGHEST_INDEX = 50
_HIGHEST_LENGTH_EFFECT = 100


def as_sections(table: Table, headers: list[Header], profiles: list[Profile]) -> list[Header]:
    """Returns the headers with the meanings that they have in a table of sections."""
    own = [_by_itself(table, header, profiles[header.position]) for header in headers]
    if any(_is_a_plain_probability(header) for header in own):
        # The probability counts, also where it is the total of mechanisms beside it.
        forms = (OF_MECHANISM, INDEX_OF_MECHANISM, "reliability_index")
        return [
            old if new.meaning in forms and table.is_open(old) else new
            for old, new in zip(headers, own, strict=True)
        ]
    if not any(header.meaning in (OF_MECHANISM, INDEX_OF_MECHANISM) for header in own):
        return own
    # Leaving out a mechanism with an unknown name would lower the probability.
    return [_as_a_further_mechanism(table, header, profiles[header.position]) for header in own]


def _is_a_plain_probability(header: Header) -> bool:
    return header.meaning in ANY_PROBABILITY and set(header.unknown) <= {"vak", "dijkvak", "section"}


def _by_itself(table: Table, header: Header, profile: Profile) -> Header:
    if header.position in table.ignored and not header.meaning_answered:
        return header._replace(meaning=None)
    if not table.is_open(header) or header.meaning == "length_effect":
        return header
    meaning = _meaning_of(header, profile)
    if meaning is None:
        # A column such as "Maatgevend mechanisme" only describes its row.
        only_describes = header.meaning in ("section", "mechanism") and header.unknown
        return header._replace(meaning=None) if only_describes else header
    return header._replace(meaning=meaning, unknown=())


def _meaning_of(header: Header, profile: Profile) -> str | None:
    text = plain_text(header.text)
    for meaning in ("section", "chainage_from", "chainage_to"):
        if pattern(meaning, _WORDS).fullmatch(text):
            return meaning
    if not profile.figures:
        return "structure" if pattern("structure", _WORDS).fullmatch(text) else None
    highest = max(most for _, most in profile.extremes(header.unit.power))
    if header.text == "N" and 1 <= highest < _HIGHEST_LENGTH_EFFECT:
        return "length_effect"
    if pattern("length", _WORDS).fullmatch(text):
        is_in_metres = pattern("in_metres", _WORDS).search(text) or (
            "km" not in text and highest > _LONGEST_KM
        )
        return "length_m" if is_in_metres else "length_km"
    return _figure_meant(header, profile, text, highest)


def _figure_meant(header: Header, profile: Profile, text: str, highest: float) -> str | None:
    """Returns the meaning of a column of probabilities or reliability indices, or None for any other."""
    says_index = pattern("index", _WORDS).search(f"{text} {units.lowered(header.around)} {header.above}")
    if pattern("norm").search(text):
        return None
    if pattern("whole", _WORDS).fullmatch(text) and Sort.PROBABILITIES in profile:
        return "flood_probability"
    if pattern("mechanism", _WORDS).search(text):
        if says_index and highest < _HIGHEST_INDEX:
            return INDEX_OF_MECHANISM
        is_a_probability = header.quantity == "probability" or profile.has_ratios or highest <= 1
        if is_a_probability:
            return OF_MECHANISM
        # A code such as STPH heads nothing else, but "Hoogte" and "Kunstwerken" can.
        is_a_code = header.text.isupper() and len(text) <= 5
        return INDEX_OF_MECHANISM if is_a_code and highest < _HIGHEST_INDEX else None
    return "reliability_index" if says_index and highest < _HIGHEST_INDEX else None


def _as_a_further_mechanism(table: Table, header: Header, profile: Profile) -> Header:
    is_unknown = header.meaning is None or (header.quantity == "probability" and header.unknown)
    is_free = table.is_open(header) and header.position not in table.ignored and header.text
    if (
        is_free
        and is_unknown
        and Sort.PROBABILITIES in profile
        and not pattern("norm").search(plain_text(header.text))
    ):
        return header._replace(meaning=OF_MECHANISM, unknown=())
    if is_free and header.meaning == "reliability_index" and mechanism_in(header) != header.text:
        is_a_total = pattern("whole", _WORDS).fullmatch(mechanism_in(header))
        return header._replace(meaning=None if is_a_total else INDEX_OF_MECHANISM)
    return header


def mechanism_in(header: Header) -> str:
    """Returns the name of the mechanism in a header, such as STPH for "Faalkans STPH (1/jaar)"."""
    rest = pattern("figure", _WORDS).sub(" ", header.text.replace("_", " "))
    return re.sub(r"\s+", " ", rest).strip(" :-,") or header.text
