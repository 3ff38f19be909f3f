"""Settles what a header means in the light of its cells and its neighbours, whatever the kind of table."""

from dijkring.intake.locating.table import Table
from dijkring.intake.profiles.fit import holds_ring_numbers
from dijkring.intake.profiles.profile import SORTS_OF_PLACES, Profile, Sort
from dijkring.intake.vocabulary import AT_RETURN_PERIOD, PLACES, pattern
from dijkring.intake.words import units
from dijkring.intake.words.headers import Header


def headers_in_context(table: Table, profiles: list[Profile]) -> list[Header]:
    headers = [_in_context(header, profiles[header.position], table) for header in table.headers]
    for header, profile in zip(headers, profiles, strict=True):
        if header.meaning in PLACES or (header.meaning == "number" and Sort.RING_IDS in profile):
            return headers
    return with_place_by_cells(table, headers, profiles, Sort.TRAJECTORY_IDS)


def _in_context(header: Header, profile: Profile, table: Table) -> Header:
    if not table.is_open(header):
        return header
    if header.meaning is None:
        has_a_probability = any(other.quantity == "probability" for other in table.headers)
        is_a_period = Sort.RETURN_PERIODS in profile and not has_a_probability
        return header._replace(meaning="return_period", unknown=()) if is_a_period else header
    if header.meaning == AT_RETURN_PERIOD:
        return _at_a_return_period(header, profile, table)
    if header.is_one_in and Sort.COUNTS in profile:
        return header._replace(meaning="return_period")
    if header.unknown and not header.is_label:
        # A header such as "bron kans" names a figure, but its column is only about that figure.
        about = pattern("about")
        is_about = about.search(" ".join(header.unknown)) and about.match(units.lowered(header.text))
        return header._replace(meaning=None) if is_about or not profile.figures else header
    if header.meaning == "f":
        return _letter_f(header, table)
    return _place(header, profile)


def _at_a_return_period(header: Header, profile: Profile, table: Table) -> Header:
    """Returns a header such as "T=100" with the meaning that its cells and its neighbours allow.

    It heads tolls only beside others like it, and not over probabilities.
    """
    says_what = "toll" not in header.unknown
    if not says_what and Sort.PROBABILITIES in profile:
        return header._replace(meaning=None, unknown=())
    if sum(other.meaning == AT_RETURN_PERIOD and not other.figure_at_period for other in table.headers) < 2:
        meaning = (header.figure_at_period or "fatalities") if says_what else None
        return header._replace(meaning=meaning, unknown=(f"{header.return_period:g}",))
    return header


def _letter_f(header: Header, table: Table) -> Header:
    """Returns a header "F" or "f" with the sort of probability that it stands for.

    By custom F is the cumulated frequency, and f that of one scenario, which has a name.
    """
    rows_have_names = any(other.meaning in ("scenario", "location") for other in table.headers)
    if not header.text.startswith("F"):
        return header._replace(
            meaning="scenario_probability" if rows_have_names else "probability", unknown=()
        )
    if rows_have_names:
        return header._replace(meaning="probability", unknown=("F",))
    return header._replace(meaning="exceedance_probability", unknown=())


def _place(header: Header, profile: Profile) -> Header:
    """Returns the header of a ring or trajectory as its cells bear it out. Any other stays as it is.

    Where such a header has unknown words, the cells decide whether it is one.
    """
    if header.meaning == "ring_id" and header.unknown:
        holds_rings = holds_ring_numbers(profile) or Sort.RING_IDS in profile
        return header if holds_rings else header._replace(meaning=None)
    has_a_number = any(word.isdecimal() for word in header.unknown)
    if header.meaning == "trajectory" and Sort.TRAJECTORY_IDS in profile and not has_a_number:
        return header._replace(unknown=())
    return header


def with_place_by_cells(
    table: Table, headers: list[Header], profiles: list[Profile], sort: Sort
) -> list[Header]:
    """Returns the headers, with the one column of trajectory ids or ring names read as the place.

    `sort` says which of the two. The words of its header need not be known, but a column that is settled or
    known as something else stays as it is.
    """
    meaning = "trajectory" if sort is Sort.TRAJECTORY_IDS else "ring_by_name"
    holding = [own for own in headers if sort in profiles[own.position] and own.position not in table.ignored]
    if len(holding) != 1 or holding[0].is_settled or holding[0].meaning not in (None, "name", "ring_id"):
        return headers
    return (
        headers if any(own.meaning == meaning for own in headers) else replaced(headers, holding[0], meaning)
    )


def column_of_names(
    table: Table, headers: list[Header], profiles: list[Profile], kind: str, any_header: bool
) -> Header | None:
    """Returns the one unknown column of text that can name the rows of this kind, or None.

    Its header has to speak of the subject, unless `any_header` will do.
    """
    of_the_subject = []
    unknown = []
    for header in headers:
        sorts = profiles[header.position].sorts
        is_text = sorts & {Sort.LABELS, Sort.PROSE} and not sorts & SORTS_OF_PLACES
        name = units.lowered(header.text)
        other_words = pattern("subject", kind).sub(" ", name)
        if (
            header.meaning
            or header.position in table.ignored
            or not is_text
            or pattern("descriptive").search(other_words)
        ):
            continue
        if other_words != name:
            of_the_subject.append(header)
        elif not (pattern("about").search(name) or pattern("planning").search(name)):
            unknown.append(header)
    # Into packages or alternatives.
    may_group_rows = not all(profiles[header.position].tells_rows_apart for header in unknown)
    places_differ = any(profiles[own.position].tells_rows_apart for own in headers if own.meaning in PLACES)
    if len(of_the_subject) == 1 and (not may_group_rows or places_differ):
        return of_the_subject[0]
    if any_header and not may_group_rows and not of_the_subject and len(unknown) == 1:
        return unknown[0]
    return None


def replaced(headers: list[Header], chosen: Header, meaning: str) -> list[Header]:
    """Returns the headers, with the chosen one understood as this meaning."""
    return [
        chosen._replace(meaning=meaning, unknown=()) if header is chosen else header for header in headers
    ]
