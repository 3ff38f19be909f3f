"""Recognises ring ids as people write them, and rings by their name in the register."""

import csv
import re
from functools import cache

from dijkring import data
from dijkring.messages import Message, Text
from dijkring.registers.spelling import bare

_RING_WORD = r"(?:(?:dijk|dike |dyke )?ring(?:gebied)?|(?:dijk|norm)?traject|dr)\.? ?(?:nr\.? ?)?"
# As "17", "017", "17.0", "Dijkring 13a", "traject 16-1" and "16_1", or "42_1_nl" where a ring crosses the
# border. The groups are the number, letter and part.
_NUMBERED = re.compile(
    rf"(?:{_RING_WORD}|nr\.? ?)?0*(\d+)(?:[.,]0{{1,2}})?(?:[ -]?([a-z]))?(?: ?[-–_] ?0*(\d+)(?:_nl)?)?",
    re.IGNORECASE,
)
# As "dijkring 16" in a title. The second group is a further ring, as in "dijkring 16 en 17".
_MENTION = re.compile(
    rf"\b{_RING_WORD}:? ?(\d{{1,3}}[a-z]?(?:-\d{{1,2}})?)\b(?![.,]\d)"
    r"(?! ?(?:/|:|op|in) ?\d[\d.]{2})"  # That is a probability, as in "ring: 1/2.500".
    r"( ?(?:,|en|and|&|\+|t/m|/) ?\d{1,2}\b)?",
    re.IGNORECASE,
)
# The name does not begin with a figure, as in "1 op 900", or with a unit.
_NAME = r"(?!(?:op|in|per|en|and|tot|keer|x) ?\d|mln|mld|jaar)(?P<name>[^\W\d].*[^\W\d]{2}.*?)"
# As "17 IJsselmonde", and next as "IJsselmonde (17)".
_NUMBER_THEN_NAME = re.compile(rf"(?P<number>(?:{_RING_WORD})?\d+[a-z]?)\b\W+{_NAME}", re.IGNORECASE)
_NAME_THEN_NUMBER = re.compile(rf"{_NAME} \((?P<number>(?:{_RING_WORD})?\d{{1,2}}[a-z]?)\)", re.IGNORECASE)
_BETWEEN_PLACES = re.compile(r" ?[,;+&|/] ?| (?:en|and) |(?<=\d) (?=\d)", re.IGNORECASE)
# As "16-1 t/m 16-4".
_STRETCH = re.compile(r"(\d+[a-z]?)-(\d\d?) (?:t/m|tot en met|to) \1-(\d\d?)")
_SHORTEST_TELLING_WORD = 6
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
    """Returns an id in its standard form: 17, 17.0, 017 and "Dijkring 17" give 17, and 13A gives 13a.

    Any other id stays as it is.
    """
    if numbered := _NUMBERED.fullmatch(text):
        number, letter, part = numbered.groups()
        return number + (letter or "").lower() + (f"-{part}" if part else "")
    return text


def mentioned(text: str) -> set[str]:
    """Returns the ids of the rings that a title names, as in "Scenario's dijkring 16"."""
    found = _MENTION.findall(text)
    firsts = {ring_id(first) for first, _ in found}
    further = {re.sub(r"\D", "", more) for _, more in found if more}
    return firsts | further


def without_its_words(text: str, key: str) -> str:
    """Returns a header such as "Kans (dijkring 35 Donge)" without the words for this ring or trajectory."""
    own = {bare(key)}.union(*(words for other, words in _words_of_names() if other == key))

    def names_it(word: str) -> bool:
        return _plain(word) in own or (_words(word) <= own and not re.search("[<>≤≥=]", word))

    return " ".join(word for word in _MENTION.sub(" ", text).split() if not names_it(word))


def made_a_date(text: str) -> Text | None:
    """Returns a message if the text is a date that Excel made of an id such as 34-1, and else None."""
    for number, month in enumerate(_MONTHS, 1):
        # As "16-jan" and "jan-34".
        parts = re.fullmatch(rf"(?:(\d\d?)[-/ ])?(?:{month})\.?(?:[-/ ](\d\d|\d{{4}}))?", text, re.IGNORECASE)
        if parts and (parts[1] or parts[2]):
            day, year = parts.groups()
            ring = int(day or year[-2:])
            return Message("values.date_of_id", ring=ring, number=number)
    if re.fullmatch(r"(?:\d\d?[-/]\d\d?[-/]\d{2,4}|\d{4}-\d\d-\d\d)(?: [\d:]+)?", text):
        return Message("values.date_of_an_id")
    return None


def _plain(name: str) -> str:
    return bare(re.sub(r"\b(?:en|de|het|and)\b", "", name.casefold()))


def _words(name: str) -> frozenset[str]:
    return frozenset(filter(None, map(_plain, re.findall(r"\w+", name))))


@cache
def _names() -> list[tuple[str, str]]:
    """Returns each ring's id with its name in the register.

    The names in the bundled inventory are there too, since reports have copied them.
    """
    found = []
    for path in (data.STARTING_TABLES[0], data.REGISTER):
        with path.open(encoding="utf-8", newline="") as file:
            found += [(row["ring_id"], row["name"]) for row in csv.DictReader(file)]
    return found


@cache
def _words_of_names() -> list[tuple[str, frozenset[str]]]:
    return [(key, _words(name)) for key, name in _names()]


@cache
def _register() -> dict[str, str]:
    return {_plain(name): key for key, name in _names()}


@cache
def registered() -> frozenset[str]:
    return frozenset(key for key, _ in _names())


def name_of(key: str) -> str | None:
    """The name of a ring in the register."""
    return dict(_names()).get(key)


def by_name(text: str) -> str | None:
    """Returns the id of the ring that a name such as "IJsselmonde" or "17 IJsselmonde" stands for.

    It is None if no ring has the name, or if the number is one ring's and the name another's.
    """
    numbered = _NUMBER_THEN_NAME.fullmatch(text) or _NAME_THEN_NUMBER.fullmatch(text)
    if numbered:
        number = ring_id(numbered["number"])
        of_that_name = _register().get(_plain(numbered["name"]))
        return number if of_that_name in (None, number) else None
    return None if is_numbered(text) else _register().get(_plain(text))


@cache
def by_part_of_name(text: str) -> str | None:
    """Returns the id of the ring with this name, or of the only ring whose name holds these words.

    So "Dordrecht" is enough. It is None if there is no such ring.
    """
    if exact := by_name(text):
        return exact
    words = _words(re.sub(rf"^{_RING_WORD}\b", "", text, flags=re.IGNORECASE))
    if is_numbered(text) or max(map(len, words), default=0) < _SHORTEST_TELLING_WORD:
        return None
    found = {key for key, of_name in _words_of_names() if words <= of_name}
    return found.pop() if len(found) == 1 else None


@cache
def _any_name() -> re.Pattern[str]:
    words = {word for _, name in _names() for word in re.findall(r"[\w-]+", name)}
    telling = [re.escape(word) for word in sorted(words) if by_part_of_name(word)]
    return re.compile(rf"\b(?:{'|'.join(telling)})\b", re.IGNORECASE)


def named_within(text: str) -> str | None:
    """Returns the id of a ring that a text mentions anywhere, by its name or as "dijkring 17", or None."""
    name = _any_name().search(text)
    return by_part_of_name(name[0]) if name else min(mentioned(text), default=None)


def trajectory_within(text: str) -> str | None:
    found = re.search(r"(?<![\w-])(\d\d?[ab]?)-\d\d?(?![\w-])", text)
    return found[0] if found and found[1] in registered() else None


def places_in(text: str) -> list[str] | None:
    """Returns the ids of the rings and trajectories in a cell such as "22-1, 22-2".

    None unless each part is one.
    """
    if is_numbered(text):
        return [ring_id(text)]
    if stretch := _STRETCH.fullmatch(text):
        ring, first, last = stretch.groups()
        return [f"{ring}-{number}" for number in range(int(first), int(last) + 1)] or None
    parts = [part for part in _BETWEEN_PLACES.split(text) if part]
    found = [ring_id(part) if is_numbered(part) else by_part_of_name(part) for part in parts]
    if len(parts) > 1 and all(found):
        return list(dict.fromkeys(filter(None, found)))
    whole = by_part_of_name(text)
    return [whole] if whole else None
