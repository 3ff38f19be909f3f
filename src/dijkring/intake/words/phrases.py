"""Phrases that change what a header means. Each function returns the header, and the text that is left."""

import re

from dijkring.intake.vocabulary import (
    RETURN_PERIODS,
    pattern,
)
from dijkring.intake.words.headers import Header


def given_a_flood(header: Header, rest: str) -> tuple[Header, str]:
    """Returns the header and the rest of its text, with a phrase for "given a flood" applied.

    That makes a probability conditional. A toll, mortality or damage is given a flood anyway.
    """
    if header.meaning in ("probability", "scenario_probability"):
        rest, is_given = pattern("given_a_flood").subn(" ", rest)
        if is_given:
            header = header._replace(meaning="conditional_probability")
        elif header.meaning == "probability" and re.search(r"ring\b", rest):
            header = header._replace(meaning="flood_probability")
    elif header.quantity in ("toll", "f_d", "damage") or header.meaning == "conditional_probability":
        rest = pattern("given_a_flood").sub(" ", rest)
    return header, rest


def as_one_in(header: Header, rest: str) -> tuple[Header, str]:
    if header.meaning not in ("probability", "flood_probability", *RETURN_PERIODS):
        return header, rest
    rest, is_one_in = pattern("one_in").subn(" ", rest)
    return header._replace(is_one_in=bool(is_one_in)), rest


def qualified_toll(header: Header, rest: str) -> tuple[Header, str]:
    """Returns the header of a toll and the rest of its text, with the toll's phrases applied.

    Those say whether it is before or after evacuation, and for one flood or per year.
    """
    rest, is_after = pattern("after_evacuation").subn(" ", rest)
    rest, is_before = pattern("before_evacuation").subn(" ", rest)
    if is_before:
        header = header._replace(meaning="fatalities_before_evacuation", evacuation="before")
    elif is_after:
        header = header._replace(evacuation="after")
    if header.unit.per_year:
        header = header._replace(meaning="expected_fatalities")
        rest = re.sub(r"verwacht\w*|expected", "", rest)
        if is_before:
            rest += " evacuatie"  # No meaning covers both, so this stays as a word to ask about.
    return header, rest
