"""The doubts that several kinds of table have about an unused column."""

from collections.abc import Mapping

from dijkring.findings import Choice
from dijkring.intake.findings import means
from dijkring.intake.profiles.fit import holds_ring_numbers
from dijkring.intake.profiles.profile import Profile, Sort
from dijkring.intake.recognition import Doubt
from dijkring.intake.vocabulary import pattern
from dijkring.intake.words import units
from dijkring.intake.words.headers import Header, is_known_harmless
from dijkring.messages import Message
from dijkring.registers import ring_ids


def may_be_a_price(header: Header, profile: Profile) -> Doubt | None:
    is_money = Sort.MONEY in profile or (header.unit.euros and Sort.FIGURES in profile)
    if (is_money or header.meaning == "cost") and not pattern("no_price").search(units.lowered(header.text)):
        return Doubt(Message("kinds.holds_money"), is_a_question=False)
    return None


def may_be_the_place(header: Header, profile: Profile, columns: Mapping[str, Header]) -> Doubt | None:
    """Returns a doubt if no column gives the place and this unused one may, and else None.

    It is for a kind whose rows can do without a place, so that nothing else would notice the lack of one.
    """
    if columns.keys() & {"ring_id", "trajectory_id", "trajectory", "x"}:
        return None
    may_be_ids = (Sort.RING_IDS in profile and Sort.ROW_NUMBERS not in profile) or Sort.LABELS in profile
    names_something = header.meaning in ("location", "name", "section", "number")
    header_allows_it = names_something or not (header.meaning or is_known_harmless(header) or not header.text)
    if profile.sorts & {Sort.RING_NAMES, Sort.TRAJECTORY_IDS} or (may_be_ids and header_allows_it):
        cause = Message("kinds.may_be_the_place")
        return Doubt(cause, is_a_question=False)
    return None


def may_be_of_a_trajectory(header: Header, profile: Profile, columns: Mapping[str, Header]) -> Doubt | None:
    """Returns a doubt if a table with a row for each ring has this unused column of trajectories.

    The figures may then be those of the trajectories.
    """
    is_open = "ring_id" in columns and not columns["ring_id"].is_settled
    if not (is_open and Sort.TRAJECTORY_IDS in profile and all(map(ring_ids.is_numbered, profile.texts))):
        return None
    return Doubt(
        Message("kinds.trajectory_or_ring"),
        Message("kinds.of_the_ring"),
        [Choice(Message("kinds.of_the_trajectory"), means(header, "ring_id"))],
    )


def may_reduce_the_tolls(header: Header, profile: Profile, columns: Mapping[str, Header]) -> Doubt | None:
    """Returns a doubt if this unused column has the share who evacuate, and the table has tolls.

    The tolls do not say whether that share is in them.
    """
    if header.quantity != "f_e" or not profile.figures or "fatalities" not in columns:
        return None
    meaning = Message("kinds.still_to_reduce")
    choice = Choice(
        meaning, means(columns["fatalities"], "fatalities_before_evacuation"), means(header, "f_e")
    )
    cause = Message("kinds.evacuation_is_in")
    return Doubt(cause, choices=[choice], is_a_question=False)


def with_numbers_as_the_rings(headers: list[Header], profiles: list[Profile]) -> list[Header]:
    """Returns the headers, with a column "dijkring" read as names if it has no numbers and "nr" is there."""
    rings = [header for header in headers if header.meaning == "ring_id"]
    hold_names = not any(own.is_settled or holds_ring_numbers(profiles[own.position]) for own in rings)
    if hold_names and any(header.meaning == "number" for header in headers):
        return [header._replace(meaning="name") if header in rings else header for header in headers]
    return headers
