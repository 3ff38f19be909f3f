"""Headers whose meaning depends on the kind of table."""

import re

from dijkring.intake.locating.table import Table
from dijkring.intake.meanings.settling import PLACE_MEANINGS, with_place_by_cells
from dijkring.intake.meanings.subject_names import with_subject_by_cells
from dijkring.intake.profiles.fit import fit
from dijkring.intake.profiles.profile import Profile, Sort
from dijkring.intake.words import units
from dijkring.intake.words.headers import Header, ideas_in, words_of
from dijkring.registers.spelling import bare
from dijkring.schemas.kind import Kind

# Per year. A probability above this is more likely a share of the present one.
_HIGHEST_OF_A_DIKE = 0.05
_IN_YEARS = re.compile(r"\((?:in )?(?:jaar(?:tal)?|jaren|jr|years?|yr)\)| in (?:jaren|years)$")
_NAMES_A_YEAR = re.compile(r"jaar|year", re.IGNORECASE)


def as_read_by(kind: Kind, table: Table, headers: list[Header], profiles: list[Profile]) -> list[Header]:
    """With the symbols and phrases that have a meaning only in this kind of table."""
    own = []
    for header in headers:
        is_answered = header.meaning_answered or header.position in table.ignored
        own.append(header if is_answered else _in_own_words(kind, header, profiles[header.position]))
    own = [_with_the_meaning_left(kind, header, own) for header in own]
    if kind.place_is_optional:  # Nothing else would notice that the place is lacking.
        if not any(header.meaning == "trajectory" for header in own):
            own = with_place_by_cells(table, own, profiles, Sort.TRAJECTORY_IDS)
        if kind.subject != "location" and not any(header.meaning in PLACE_MEANINGS for header in own):
            own = with_place_by_cells(table, own, profiles, Sort.RING_NAMES)
    return with_subject_by_cells(kind, table, own, profiles)


def _in_own_words(kind: Kind, header: Header, profile: Profile) -> Header:
    before_unit = header.text.partition("(")[0].strip()
    if before_unit in kind.columns or before_unit in kind.aids:
        return header
    if symbol := kind.symbols.get(bare(before_unit)):
        return header._replace(meaning=symbol, unknown=())
    if meaning := _named_without_own_words(kind, header):
        return header._replace(meaning=meaning, unknown=())
    if meaning := _as_timing(kind, header, profile):
        return header._replace(meaning=meaning, unit=units.Unit(), unknown=())
    if "cost_unit" in kind.aids and Sort.UNITS in profile and header.meaning not in PLACE_MEANINGS:
        return header._replace(meaning="cost_unit", unknown=())
    holds_only_words = profile.is_filled and not profile.figures
    is_text = header.is_label or (holds_only_words and not header.meaning)
    if kind.phrases and not is_text:
        return _as_a_phrase(kind, header, profile)
    return header


def timing_named_by(kind: Kind, header: Header) -> str | None:
    """When a work starts, is ready, or how long it takes."""
    words = _IN_YEARS.sub("", units.lowered(header.text)).strip()
    for meaning, pattern in kind.timing_words.items():
        if re.fullmatch(pattern, words):
            return meaning
    return None


def _as_timing(kind: Kind, header: Header, profile: Profile) -> str | None:
    """Words such as "start" can head other things, so the cells have to agree."""
    meaning = timing_named_by(kind, header)
    if meaning is None:
        return None
    spec = kind.spec_of(meaning)
    # A slip among years is refused in its own cell, and does not hide the whole column.
    if spec.unit == "year" and _holds_years(header, profile):
        return meaning
    return meaning if fit(profile, units.Unit(), meaning, spec) else None


def _holds_years(header: Header, profile: Profile) -> bool:
    if profile.may_hold_a_year and _NAMES_A_YEAR.search(header.text):
        return True
    return Sort.YEARS in profile and Sort.SPANS_OF_YEARS not in profile


def _as_a_phrase(kind: Kind, header: Header, profile: Profile) -> Header:
    """By the ideas that the header speaks of, as "kans na maatregel" does of a probability and of after."""
    meanings = _meanings_of_phrase(kind, header, profile)
    if not meanings:
        return header
    if meanings == ("flood_probability",) and _are_too_large_for_a_dike(profile, header):
        meanings = ("probability_factor", "flood_probability")
    is_open = len(meanings) > 1
    if meanings == ("times_safer",):
        # Twice as safe is no factor of 0.5, so cells under 1 leave the words in doubt.
        is_open = not fit(profile, header.unit, "times_safer", kind.spec_of("times_safer"))
    return header._replace(meaning=meanings[0], unknown=(), open_meanings=meanings if is_open else ())


def _meanings_of_phrase(kind: Kind, header: Header, profile: Profile) -> tuple[str, ...]:
    ideas = ideas_in(f"{header.text} {header.around}")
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
    return kind.phrases.get(ideas | scale) or kind.phrases.get(ideas, ())


def _are_too_large_for_a_dike(profile: Profile, header: Header) -> bool:
    """As in "remaining probability: 20%", which is a share of the present one."""
    values = [reading.value(None, header.unit.power) for reading in profile.figures]
    return bool(values) and all(_HIGHEST_OF_A_DIKE <= value <= 1 for value in values)


def _named_without_own_words(kind: Kind, header: Header) -> str | None:
    """Among works, "faalkans vak na" is "faalkans na"."""
    if not set(header.unknown) & set(kind.own_words):
        return None
    words = words_of(units.without_unit(units.lowered(header.text)))
    rest = "".join(word for word in words if word not in kind.own_words)
    for meaning, spellings in kind.headers.items():
        if rest in map(bare, spellings):
            return meaning
    return None


def _with_the_meaning_left(kind: Kind, header: Header, headers: list[Header]) -> Header:
    """A bare probability beside a factor, or beside the probability afterwards, is the one before."""
    if "probability_before" not in header.open_meanings:
        return header
    others = [other for other in headers if other is not header and not other.open_meanings]
    given = {column for other in others for column in kind.columns_given_by(other.meaning)}
    if given & {"probability_factor", "flood_probability"}:
        return header._replace(meaning="probability_before", open_meanings=())
    if "probability_before" in given:
        return header._replace(open_meanings=())
    return header
