"""Finds the columns that hold flood probabilities for one year, such as "Faalkans 2050" or just "2050"."""

import re

from dijkring.intake.locating.table import Table
from dijkring.intake.profiles.profile import Profile, Sort
from dijkring.intake.vocabulary import RETURN_PERIODS, pattern
from dijkring.intake.words import units
from dijkring.intake.words.cases import PROJECTIONS, undated, year_named
from dijkring.intake.words.headers import Header, is_known_harmless, plain_text, words_of
from dijkring.intake.words.known_headers import Vocabulary

_OF_A_FLOOD = {"probability", "flood_probability", "failure_probability", *RETURN_PERIODS}
# In years. A whole number under this is more likely a percentage than a return period.
_SHORTEST_PERIOD = 10


def year_of(header: Header) -> int | None:
    """Returns the one year that a header names, also over or under it, or None."""
    return year_named(f"{header.text} {header.around}")


def without_its_year(header: Header, vocabulary: Vocabulary) -> Header:
    """Returns the header as it would be read if it named no year."""
    read = vocabulary.header(header.position, undated(header.text), undated(header.around))
    return read._replace(meaning=read.meaning or read.abbreviates)


def names_a_probability(header: Header, vocabulary: Vocabulary) -> bool:
    return without_its_year(header, vocabulary).meaning in _OF_A_FLOOD


def as_a_probability(header: Header, profile: Profile, vocabulary: Vocabulary) -> Header:
    """Returns the header as that of a flood probability or a return period, without its year.

    Its label is left as its unknown words. A meaning and a unit that were answered stay.
    """
    read = without_its_year(header, vocabulary)
    meaning = header.meaning if header.is_settled else read.meaning
    unit = header.unit if header.unit_answered else read.unit
    is_bare = not (header.is_settled or header.unit_answered or unit.scales)
    if meaning not in RETURN_PERIODS:
        meaning = "return_period" if is_bare and _holds_periods(profile) else "flood_probability"
    label = read.unknown if read.meaning else words_of(units.without_unit(undated(plain_text(header.text))))
    return header._replace(meaning=meaning, unit=unit, unknown=tuple(label), return_period=0.0)


def dated_probabilities(table: Table, profiles: list[Profile], vocabulary: Vocabulary) -> dict[int, int]:
    """Returns by its position the year of each column that may hold flood probabilities for one year."""
    named, bare = {}, {}
    for header, profile in zip(table.headers, profiles, strict=True):
        year = year_of(header)
        if not year or not profile.figures or header.position in table.ignored or _is_another_figure(header):
            continue
        if header.meaning in _OF_A_FLOOD or names_a_probability(header, vocabulary):
            named[header.position] = year
        elif not without_its_year(header, vocabulary).meaning and not _describes(header):
            bare[header.position] = year
    if likely := _likely_probabilities(table, profiles, bare):
        return named | likely
    return named or (bare if table.answers.kind == PROJECTIONS else {})


def _likely_probabilities(table: Table, profiles: list[Profile], bare: dict[int, int]) -> dict[int, int]:
    """Returns those of the columns under a bare year that hold probabilities, to judge by their cells."""
    fractions = {
        at: year for at, year in bare.items() if profiles[at].sorts & {Sort.PROBABILITIES, Sort.SHARES}
    }
    if any(Sort.PROBABILITIES in profiles[position] for position in bare):
        return fractions
    # Nobody lists tolls at return periods of just 2050 and 2100 years.
    has_other_periods = any(own.return_period and own.position not in bare for own in table.headers)
    are_only_years = len(bare) > 1 and not any(undated(table.headers[position].text) for position in bare)
    are_alike = fractions == bare or all(_holds_periods(profiles[position]) for position in bare)
    return bare if are_only_years and are_alike and not has_other_periods else {}


def _holds_periods(profile: Profile) -> bool:
    return Sort.FIGURES in profile and all(
        reading.form == "plain" and reading.value_with_thousands() >= _SHORTEST_PERIOD
        for reading in profile.figures
    )


def _is_another_figure(header: Header) -> bool:
    """Returns whether a header speaks of a norm, a change or a mechanism, or was given another meaning."""
    if header.is_settled and header.meaning not in _OF_A_FLOOD:
        return True
    others = (pattern("norm"), pattern("change"), pattern("mechanism", "sections"))
    return any(words.search(units.lowered(header.text)) for words in others)


def _describes(header: Header) -> bool:
    """Returns whether a header is known to change no figure. "Laag" is a layer, but here it means low."""
    return is_known_harmless(header._replace(text=re.sub(r"(?i)laag", "", header.text)))
