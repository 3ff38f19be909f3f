"""Reads the headers with which analysts state a measure: by the ideas that they speak of, or as years."""

import re
from collections.abc import Collection
from functools import cache

from dijkring.intake.locating.table import Table
from dijkring.intake.profiles.fit import fit
from dijkring.intake.profiles.profile import Profile, Sort
from dijkring.intake.recognition import Recognition
from dijkring.intake.vocabulary import PLACES, pattern, patterns, word_list, words_in
from dijkring.intake.words import units
from dijkring.intake.words.headers import Header, is_past_year, plain_text, words_of

_WORDS = "measures"
# A table of works has no use for these.
BEYOND_WORKS = {"mechanism", "start_year", "ready_year", "duration_years", "start_to_ready"}
# Per year. A probability above this is more likely a share of the present one.
_HIGHEST_OF_A_DIKE = 0.05
_IN_YEARS = re.compile(r"\((?:in )?(?:jaar(?:tal)?|jaren|jr|years?|yr)\)| in (?:jaren|years)$")
_NAMES_A_YEAR = re.compile(r"jaar|year", re.IGNORECASE)


def as_measures(
    kind: Recognition, table: Table, headers: list[Header], profiles: list[Profile]
) -> list[Header]:
    own = [_as_a_measure(kind, table, header, profiles[header.position]) for header in headers]
    return [_with_the_meaning_left(kind, header, own) for header in own]


def _as_a_measure(kind: Recognition, table: Table, header: Header, profile: Profile) -> Header:
    before_unit = header.text.partition("(")[0].strip()
    if table.is_open(header) and before_unit == "design_year":
        return header._replace(meaning=before_unit, unknown=())
    if not table.is_open(header) or before_unit in kind.columns or before_unit in kind.aids:
        return header
    if timing := _as_timing(kind, header, profile):
        return timing
    if Sort.UNITS in profile and header.meaning not in PLACES:
        return header._replace(meaning="cost_unit", unknown=())
    holds_only_words = profile.is_filled and not profile.figures
    if header.is_label or (holds_only_words and not header.meaning):
        return header
    meanings = _meanings_of_phrase(header, profile, table.last_year)
    if not meanings:
        return header
    if meanings == ("flood_probability",) and _are_too_large_for_a_dike(profile, header):
        meanings = ("probability_factor", "flood_probability")
    is_open = len(meanings) > 1
    if meanings == ("times_safer",):
        # Twice as safe is no factor of 0.5, so cells under 1 leave the words in doubt.
        is_open = not fit(profile, header.unit, "times_safer", kind.spec_of("times_safer"))
    return header._replace(meaning=meanings[0], unknown=(), open_meanings=meanings if is_open else ())


def _as_timing(kind: Recognition, header: Header, profile: Profile) -> Header | None:
    """Returns the header read as when a work starts, when it is ready or how long it takes, or None.

    The cells have to agree with the words.
    """
    text = units.lowered(f"{header.text} {header.around}")
    unit = units.Unit(in_months=units.is_in_months(text))
    words = _IN_YEARS.sub("", units.without_months(units.lowered(header.text))).strip()
    for meaning, whole in _timings().items():
        if not whole.fullmatch(words):
            continue
        spec = kind.spec_of(meaning)
        # A slip among years is refused in its own cell, and does not hide the whole column.
        has_a_slip = profile.may_hold_a_year and _NAMES_A_YEAR.search(header.text)
        holds_years = has_a_slip or (Sort.YEARS in profile and Sort.SPANS_OF_YEARS not in profile)
        if (spec.unit == "year" and holds_years) or fit(profile, unit, meaning, spec):
            return header._replace(meaning=meaning, unit=unit, unknown=())
    return None


@cache
def _timings() -> dict[str, re.Pattern[str]]:
    before, after = (pattern(name, _WORDS).pattern for name in ("before_timing", "after_timing"))
    return {
        meaning: re.compile(f"{before}(?:{own.pattern}){after}")
        for meaning, own in patterns("timing", _WORDS).items()
    }


@cache
def _phrases() -> dict[frozenset[str], tuple[str, ...]]:
    return {
        frozenset(ideas.split()): tuple(meanings) for ideas, meanings in words_in(_WORDS)["phrases"].items()
    }


def ideas_in(header: Header, last_year: int) -> frozenset[str]:
    """Returns the ideas that a header speaks of, such as "probability" and "after".

    There are none if it has other words too.
    """
    plain = pattern("rounding").sub(" ", plain_text(f"{header.text} {header.around}"))
    rest = units.without_unit(pattern("plain_phrases").sub(" ", plain))
    found = set()
    for idea, words in patterns("ideas", _WORDS).items():
        rest, count = words.subn(" ", rest)
        if count:
            found.add(idea)
    known = word_list("fillers").union(words_in(_WORDS)["around_ideas"])
    are_all_known = all(word in known or is_past_year(word, last_year) for word in words_of(rest))
    return frozenset(found if are_all_known else ())


def _meanings_of_phrase(header: Header, profile: Profile, last_year: int) -> tuple[str, ...]:
    ideas = ideas_in(header, last_year)
    is_percent = header.unit.power == units.PERCENT or profile.is_percent
    is_a_fall_per_year = (
        header.meaning == "probability_reduction" and Sort.PROBABILITIES in profile and not is_percent
    )
    if not ideas or is_a_fall_per_year:
        return ()
    if header.unit.per_km:
        ideas |= {"per_km"}
    # The scale can settle what the words leave open, and is otherwise just a scale.
    scale = set()
    if is_percent:
        scale.add("percent")
    if header.unit.per_year:
        scale.add("yearly")
    return _phrases().get(ideas | scale) or _phrases().get(ideas, ())


def _are_too_large_for_a_dike(profile: Profile, header: Header) -> bool:
    """Returns whether all the figures are too high for a dike's probability per year, yet at most 1.

    That is so in "remaining probability: 20%", which is a share of the present one.
    """
    values = [reading.value(None, header.unit.power) for reading in profile.figures]
    return bool(values) and all(_HIGHEST_OF_A_DIKE <= value <= 1 for value in values)


def _with_the_meaning_left(kind: Recognition, header: Header, headers: list[Header]) -> Header:
    """Returns the header, with a bare probability settled if the other headers leave it one meaning.

    Beside a factor, or beside the probability afterwards, it is the probability before.
    """
    if "probability_before" not in header.open_meanings:
        return header
    others = [other for other in headers if other is not header and not other.open_meanings]
    given = kind.given_by([slot for other in others if (slot := kind.slot_for(other.meaning, ()))])
    if given & {"probability_factor", "flood_probability"}:
        return header._replace(meaning="probability_before", open_meanings=())
    if "probability_before" in given:
        return header._replace(open_meanings=())
    return header


def with_sections(table: Table, headers: list[Header], other_names: Collection[str]) -> list[Header]:
    """Returns the headers with a column of sections known as that.

    A table of trajectories' sections can do without names for its measures. The sections then give those.
    """
    own = []
    for header in headers:
        if table.is_open(header) and pattern("section", "sections").fullmatch(plain_text(header.text)):
            header = header._replace(meaning="section", unknown=())
        own.append(header)
    meanings = {header.meaning for header in own}
    is_more_than_works = meanings & BEYOND_WORKS or "probability_before" not in meanings
    is_priced = {"trajectory", "section"} <= meanings and meanings & {"cost", "cost_meur"}
    if not (is_priced and is_more_than_works) or meanings & {"measure", "work", *other_names}:
        return own
    return [header._replace(meaning="measure") if header.meaning == "section" else header for header in own]
