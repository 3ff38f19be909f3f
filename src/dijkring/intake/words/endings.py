"""Finds the endings by which alone names differ: "Wantij (referentie)" and "Wantij (na versterking)"."""

import re
import statistics
from collections import Counter
from collections.abc import Sequence

_MOST_WORDS = 4
_WORDS_MORE = 3
_BETWEEN_WORDS = re.compile(r"[\s_]+")
_IN_BRACKETS = re.compile(r"(.+?) ?([(\[].*[)\]])")
# As "2", "B", "III", "T1000" and "km 12,5", but not a year.
_NUMBERING = re.compile(
    r"\W*(?!20\d\d|2100)(?:[a-z]{0,3}[ .=]*\d[\d.,/:+ -]*|[a-z]|[ivx]+)\W*", re.IGNORECASE
)


def stems_and_endings(names: Sequence[tuple[str, str]]) -> dict[tuple[str, str], tuple[str, str]]:
    """Returns the stem and the ending of each name that shares its stem with another on the same place.

    `names` are pairs of a place and a name, and so are the keys.
    """
    splits = {(place, name): _splits(name) for place, name in names}
    counts = Counter((place, stem) for (place, _), own in splits.items() for stem, _ in own)
    found = {}
    for (place, name), own in splits.items():
        if shared := [(stem, ending) for stem, ending in own if counts[place, stem] > 1]:
            found[place, name] = shared[0]
    return found


def _splits(name: str) -> list[tuple[str, str]]:
    """Returns the ways to cut a name into a stem and an ending, with the longest stem first."""
    if bracketed := _IN_BRACKETS.fullmatch(name):
        return [(name, ""), (bracketed[1], bracketed[2])]
    gaps = list(_BETWEEN_WORDS.finditer(name))[-_MOST_WORDS:]
    return [(name, ""), *((name[: gap.start()], name[gap.end() :]) for gap in reversed(gaps))]


def telling_endings(names: Sequence[tuple[str, str]]) -> dict[str, str]:
    """Returns the endings that do more than number the names, each with the first name that has it.

    An ending in brackets counts without a namesake too.
    """
    endings = [(ending, name) for (_, name), (_, ending) in stems_and_endings(names).items()]
    endings += [(own[2], name) for _, name in names if (own := _IN_BRACKETS.fullmatch(name))]
    first_names: dict[str, str] = {}
    for ending, name in endings:
        if ending and not _NUMBERING.fullmatch(ending):
            first_names.setdefault(ending, name)
    return first_names


def with_words_before(names: Sequence[tuple[str, str]]) -> list[str]:
    """The names that end in another, as "Oud Wantij" does beside "Wantij"."""
    known = set(names)
    return [
        name
        for place, name in names
        if any((place, name[gap.end() :]) in known for gap in _BETWEEN_WORDS.finditer(name))
    ]


def sentences_among(names: Sequence[str]) -> list[str]:
    """The names that are much longer than is usual in their column, and so may say something more."""
    lengths = [len(name.split()) for name in names]
    usual = statistics.median_low(lengths or [0])
    return [name for name, length in zip(names, lengths, strict=True) if length >= usual + _WORDS_MORE]
