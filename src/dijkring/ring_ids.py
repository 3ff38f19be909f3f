"""Ring ids as people write them, and rings by their name in the register."""

import csv
import re
from functools import cache

from dijkring import data
from dijkring.spelling import bare

_RING_WORD = r"(?:(?:dijk|dike |dyke )?ring(?:gebied)?|(?:dijk|norm)?traject|dr)\.? ?(?:nr\.? ?)?"
_NUMBERED = re.compile(
    rf"(?:{_RING_WORD}|nr\.? ?)?0*(\d+)(?:[.,]0{{1,2}})?(?:[ -]?([a-z]))?(?: ?[-–] ?0*(\d+))?", re.IGNORECASE
)
_MENTION = re.compile(
    rf"\b{_RING_WORD}:? ?(\d{{1,3}}[a-z]?(?:-\d{{1,2}})?)\b(?![.,]\d)( ?(?:,|en|and|&|\+|t/m"
    rf"|/) ?\d{{1,2}}\b)?",
    re.IGNORECASE,
)
_MONTHS = [
    "jan",
    "feb",
    "m(?:aa?)?rt?|march",
    "apr",
    "mei|may",
    "jun",
    "jul",
    "aug",
    "sep",
    "o[ck]t",
    "nov",
    "dec",
]


def is_numbered(text: str) -> bool:
    return bool(_NUMBERED.fullmatch(text))


def ring_id(text: str) -> str:
    """17, 17.0, 017 and "Dijkring 17" are ring 17, and 13A is 13a. Any other id stays as it is."""
    if numbered := _NUMBERED.fullmatch(text):
        number, letter, part = numbered.groups()
        return number + (letter or "").lower() + (f"-{part}" if part else "")
    return text


def mentioned(text: str) -> set[str]:
    """The rings that a title names, as in "Scenario's dijkring 16"."""
    found = _MENTION.findall(text)
    return {ring_id(first) for first, _ in found} | {re.sub(r"\D", "", more) for _, more in found if more}


def made_a_date(text: str) -> str | None:
    """What Excel did, if this is what it makes of a trajectory such as 34-1."""
    for number, month in enumerate(_MONTHS, 1):
        parts = re.fullmatch(rf"(?:(\d\d?)[-/ ])?(?:{month})\.?(?:[-/ ](\d\d|\d{{4}}))?", text, re.IGNORECASE)
        if parts and (parts[1] or parts[2]):
            return f"Excel made a date of {int(parts[1] or parts[2][-2:])}-{number}"
    if re.fullmatch(r"(?:\d\d?[-/]\d\d?[-/]\d{2,4}|\d{4}-\d\d-\d\d)(?: [\d:]+)?", text):
        return "Excel made a date of an id such as 34-1"
    return None


def _plain(name: str) -> str:
    return bare(re.sub(r"\b(?:en|de|het|and)\b", "", name.casefold()))


@cache
def _register() -> dict[str, str]:
    """With the names of the bundled inventory, which reports have copied."""
    ids: dict[str, str] = {}
    for path in (data.STARTING_TABLES[0], data.REGISTER):
        with path.open(encoding="utf-8", newline="") as file:
            ids |= {_plain(row["name"]): row["ring_id"] for row in csv.DictReader(file)}
    return ids


def by_name(text: str) -> str | None:
    """The ring for "IJsselmonde", or for "17 IJsselmonde" unless that name is another ring's."""
    if numbered := re.fullmatch(rf"((?:{_RING_WORD})?\d+[a-z]?)\b\W+(\D.*)", text, re.IGNORECASE):
        number = ring_id(numbered[1])
        return number if _register().get(_plain(numbered[2]), number) == number else None
    return _register().get(_plain(text))
