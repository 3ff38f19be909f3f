"""Finds the unused columns that may matter. All unused columns are quoted, but these also need a person."""

import re

from dijkring.intake.cells import numbers
from dijkring.intake.cells.sheet import Cell, cell_at
from dijkring.intake.columns.choices import only_choices
from dijkring.intake.columns.meanings import Meanings
from dijkring.intake.columns.scoring import Scores
from dijkring.intake.profiles.profile import Profile, Sort
from dijkring.intake.recognition import Doubt
from dijkring.intake.vocabulary import RETURN_PERIODS, pattern, quantities_in
from dijkring.intake.words import units
from dijkring.intake.words.headers import Header, is_known_harmless, is_past_year, plain_text, words_of
from dijkring.messages import Message, Text
from dijkring.settings.answers import pairs

# A part can come out this factor above a whole that was rounded.
_ROUNDED = 1.05
# A figure that is still to get its power of ten is not smaller than this.
_LEAST_MANTISSA = 0.01
# As in "-4", "e-4" and "10^-4".
_EXPONENT = re.compile(r"(?:e|10 ?\^?)?[-−–]\d\d?", re.IGNORECASE)
_IN_YEARS = re.compile(r"[(\[](?:jaar|jaren|jr|years?|yr)[)\]]")


def doubts_in(scores: Scores, meanings: Meanings) -> dict[int, Doubt]:
    """Returns the doubt that each unused column raises, by the column's position.

    A column that an answer has dealt with raises none.
    """
    table = scores.table
    selecting = table.positions_named([name for name, _ in pairs(table.answers.only + table.answers.without)])
    dealt_with = selecting | {header.position for tied in meanings.rivals.values() for header in tied}
    doubts = {}
    for header in meanings.unused_headers:
        profile = scores.profiles[header.position]
        slot = meanings.kind.slot_for(header.meaning, scores.named)
        is_overruled = slot in meanings.columns and meanings.columns[slot].is_settled
        if (
            header.position in dealt_with
            or scores.is_left_out(header)
            or is_overruled
            or not profile.is_filled
        ):
            continue
        doubt = meanings.kind.doubt_about(header, profile, meanings.columns) or _question(
            scores, meanings, header, profile
        )
        if doubt is None and (cause := _why_it_may_matter(scores, meanings, header, profile)):
            doubt = Doubt(cause, is_a_question=_may_be_of_another_year(scores, meanings, header, profile))
        if doubt:
            doubts[header.position] = doubt
    return doubts


def _question(scores: Scores, meanings: Meanings, header: Header, profile: Profile) -> Doubt | None:
    name = units.lowered(header.text)
    probabilities = [own for own in meanings.used_headers if own.quantity == "probability"]
    is_known = bool(header.meaning) or is_known_harmless(header)
    for before in probabilities:
        is_next = before.position == header.position - 1 and not ("(" in name and is_known)
        may_lack_its_power = (
            scores.profiles[before.position].figures
            and scores.profiles[before.position].extremes(0)[0][1] >= _LEAST_MANTISSA
        )
        if (
            is_next
            and may_lack_its_power
            and before.meaning not in RETURN_PERIODS
            and all(map(_EXPONENT.fullmatch, profile.texts))
        ):
            return Doubt(
                Message("columns.exponents", before=before.text),
                Message("columns.probabilities_stand"),
            )
    if meanings.kind.is_about_plans:
        return None
    if (
        Sort.YEARS in profile
        and profile.latest_year > scores.table.last_year
        and not (header.meaning or pattern("planning").search(name))
    ):
        years = sorted(set(profile.texts))
        return Doubt(
            Message("columns.future_years"),
            Message("columns.all_count"),
            only_choices(header, years) if len(years) > 1 else [],
        )
    if (
        probabilities
        and _IN_YEARS.search(name)
        and profile.figures
        and Sort.YEARS not in profile
        and not is_known
    ):
        return Doubt(
            Message("columns.periods"),
            Message("columns.are_per_year"),
        )
    return None


def _may_be_of_another_year(scores: Scores, meanings: Meanings, header: Header, profile: Profile) -> bool:
    """Returns whether an unused column names a past year, and holds a quantity that a used one gives.

    That is a tie between the two.
    """
    quantities = {header.quantity, *quantities_in(units.lowered(header.text))}
    if Sort.PROBABILITIES in profile:
        quantities.add("probability")
    names_a_year = any(
        is_past_year(word, scores.table.last_year) for word in words_of(plain_text(header.text))
    )
    return names_a_year and any(own.quantity in quantities - {None} for own in meanings.used_headers)


def _why_it_may_matter(scores: Scores, meanings: Meanings, header: Header, profile: Profile) -> Text | None:
    kind = meanings.kind
    name = units.lowered(header.text)
    slot = kind.slot_for(header.meaning, scores.named)
    if slot and slot not in meanings.columns:
        return Message("columns.partly_understood")
    has_a_probability = any(own.quantity == "probability" for own in meanings.used_headers)
    if pattern("norm").search(name) and profile.figures and quantities_in(name) <= {"probability"}:
        if has_a_probability or kind.is_about_plans:
            return None
        return Message("columns.a_norm")
    texts = set(profile.texts)
    has_figures = profile.figures or any(numbers.read(text).form == "bound" for text in texts)
    names_a_quantity = header.quantity or (
        quantities_in(name) and (header.unknown or not header.meaning) and not pattern("about").search(name)
    )
    if names_a_quantity and (has_figures or any(map(pattern("yes_or_no").fullmatch, texts))):
        return Message("columns.names_a_quantity")
    if has_figures and pattern("modifier").search(name):
        return Message("columns.modifies")
    if Sort.PROBABILITIES in profile and _may_be_the_probability(scores, meanings, header, profile):
        return Message("columns.may_be_a_probability")
    return None


def _may_be_the_probability(scores: Scores, meanings: Meanings, header: Header, profile: Profile) -> bool:
    """Returns whether an unused column of probabilities may be the one that should be used.

    That is not so for those of failure mechanisms, which in no row exceed the probability that is used.
    """
    kind = meanings.kind
    is_known = bool(header.meaning) or is_known_harmless(header)
    yearly = [
        own
        for name, own in meanings.columns.items()
        if name in kind.columns and kind.columns[name].unit == "per year"
    ]
    if (is_known and not profile.has_ratios) or any(own.is_settled for own in yearly):
        return False
    whole = meanings.columns.get("flood_probability") or meanings.columns.get("probability")
    if whole is None or is_known or kind.is_about_plans:
        return True
    rows = scores.table.rows[scores.table.first_data_row :]
    side_by_side = {(cell_at(row, header.position), cell_at(row, whole.position)) for row in rows}
    return any(_probability(part, header) > _probability(of, whole) * _ROUNDED for part, of in side_by_side)


def _probability(cell: Cell, header: Header) -> float:
    reading = numbers.read(cell)
    if header.meaning in RETURN_PERIODS and reading.value_with_thousands() > 1:
        return 1 / reading.value_with_thousands()
    return reading.value(numbers.other(reading.grouping_mark), header.unit.power)
