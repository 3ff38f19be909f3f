"""Finds the year and the label in a header such as "Kans 2050 hoog", and what a label stands for."""

import re
from collections.abc import Iterable, Mapping, Sequence

from dijkring.intake.locating.table import Table
from dijkring.intake.profiles.profile import Profile, Sort
from dijkring.intake.vocabulary import RETURN_PERIODS, pattern
from dijkring.intake.words import units
from dijkring.intake.words.headers import Header, is_known_harmless, plain_text, words_of
from dijkring.intake.words.known_headers import Vocabulary

# Not the return periods in "T=2050" and "1/2050", nor the years of a date or a span.
_YEAR = re.compile(r"(?<![\d/:=.,])(?<!\d-)(?<!\bT)(?<!\bT )(?!2000)(2[01]\d\d|2200)(?![\d/]|-\d)", re.I)
_BETWEEN_WORDS = re.compile(r"[\s_()\[\],;:]+")
_OF_A_FLOOD = {"probability", "flood_probability", "failure_probability", *RETURN_PERIODS}
_THE_BASE = ("", "base", "basis")
# In years. A whole number under this is more likely a percentage than a return period.
_SHORTEST_PERIOD = 10


def year_of(header: Header) -> int | None:
    """Returns the year that a header names, or None unless it names exactly one."""
    years = set(_YEAR.findall(pattern("plain_phrases").sub(" ", f"{header.text} {header.around}")))
    return int(years.pop()) if len(years) == 1 else None


def as_a_probability(header: Header, profile: Profile, vocabulary: Vocabulary) -> Header:
    """Returns the header of a flood probability or a return period as it reads without its year.

    Its label is left as its unknown words. A meaning and a unit that were answered stay.
    """
    read = _without_its_year(header, vocabulary)
    meaning = header.meaning if header.is_settled else read.meaning
    unit = header.unit if header.unit_answered else read.unit
    is_bare = not (header.is_settled or header.unit_answered or unit.scales)
    if is_bare and meaning not in RETURN_PERIODS and _holds_periods(profile):
        meaning = "return_period"
    label = read.unknown if read.meaning else words_of(units.without_unit(_undated(plain_text(header.text))))
    return header._replace(
        meaning=meaning if meaning in RETURN_PERIODS else "flood_probability",
        unit=unit,
        unknown=tuple(label),
        return_period=0.0,
    )


def _undated(text: str) -> str:
    return _YEAR.sub(" ", text).strip(" _-")


def _without_its_year(header: Header, vocabulary: Vocabulary) -> Header:
    read = vocabulary.header(header.position, _undated(header.text), _undated(header.around))
    return read._replace(meaning=read.meaning or read.abbreviates)


def _holds_periods(profile: Profile) -> bool:
    return Sort.FIGURES in profile and all(
        reading.form == "plain" and reading.value_with_thousands() >= _SHORTEST_PERIOD
        for reading in profile.figures
    )


def names_a_probability(header: Header, vocabulary: Vocabulary) -> bool:
    return _without_its_year(header, vocabulary).meaning in _OF_A_FLOOD


def dated_probabilities(table: Table, profiles: list[Profile], vocabulary: Vocabulary) -> dict[int, int]:
    """Returns by its position the year of each column that may hold flood probabilities for one year.

    A header that names no quantity, such as "2050", counts if such columns hold probabilities. A norm, a
    change and a failure mechanism never count.
    """
    named, bare = {}, {}
    for header in table.headers:
        text = units.lowered(header.text)
        is_another_figure = any(
            words.search(text)
            for words in (pattern("norm"), pattern("change"), pattern("mechanism", "sections"))
        )
        year = year_of(header)
        if not year or is_another_figure or header.position in table.ignored:
            continue
        if header.meaning in _OF_A_FLOOD or names_a_probability(header, vocabulary):
            named[header.position] = year
        elif not _without_its_year(header, vocabulary).meaning:
            bare[header.position] = year
    named = {position: year for position, year in named.items() if profiles[position].figures}
    bare = {
        position: year
        for position, year in bare.items()
        if profiles[position].figures and not _describes(table.headers[position])
    }
    if any(Sort.PROBABILITIES in profiles[position] for position in bare):
        parts = {Sort.PROBABILITIES, Sort.SHARES}
        return named | {position: year for position, year in bare.items() if profiles[position].sorts & parts}
    # Nobody lists tolls at return periods of just 2050 and 2100 years.
    has_other_periods = any(own.return_period and own.position not in bare for own in table.headers)
    are_periods = len(bare) > 1 and all(_holds_periods(profiles[position]) for position in bare)
    are_only_years = not any(_undated(table.headers[position].text) for position in bare)
    if are_periods and are_only_years and not has_other_periods:
        return named | bare
    return named or (bare if table.answers.kind == "projections" else {})


def _describes(header: Header) -> bool:
    """Returns whether a header is known to change no figure. "Laag" is a layer, but here it means low."""
    return is_known_harmless(header._replace(text=re.sub(r"(?i)laag", "", header.text)))


def labels_of(headers: Sequence[Header], besides: Sequence[Header] = ()) -> dict[int, str]:
    """Returns by its position the label of each header: the words, as written, in which it differs.

    `besides` are headers of the same figure without a label. A year is no part of a label, and where the
    headers differ in nothing else, the label is the words that are not understood.
    """
    words = {
        own.position: [word for word in _BETWEEN_WORDS.split(_undated(_in_full(own))) if word.strip("-–")]
        for own in (*headers, *besides)
    }
    shared = set.intersection(*({word.casefold() for word in own} for own in words.values()))
    labels = {}
    for header in headers:
        own = words[header.position]
        differing = [word for word in own if word.casefold() not in shared and not _is_no_label(word)]
        unknown = [word for word in own if set(words_of(units.lowered(word))) & set(header.unknown)]
        labels[header.position] = " ".join(differing or unknown)
    return labels


def _in_full(header: Header) -> str:
    return f"{header.text} {header.around}"


def _is_no_label(word: str) -> bool:
    """Returns whether a word only says what the figure is, or what it is in."""
    text = units.lowered(word)
    return bool(pattern("figure", "projections").search(text))


def variants_called(labels: Mapping[int, str], base: str | None) -> dict[int, str | None]:
    """Returns for each label the name of its variant, which is None for the base.

    Labels that differ only in case are one variant, spelled as it comes first.
    """
    names: dict[str, str | None] = dict.fromkeys((*_THE_BASE, (base or "").strip().casefold()))
    return {key: names.setdefault(label.casefold(), label) for key, label in labels.items()}


def is_a_climate(texts: Iterable[str]) -> bool:
    """Returns whether any of these headers and labels speaks of a climate."""
    return any(pattern("climate", "projections").search(units.lowered(text)) for text in texts)
