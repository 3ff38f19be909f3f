"""What the product says, as a code with its facts. It is put into words last, in the workspace's language.

The code `rows.no_data` is the key `no_data` in `en/rows.toml` and `nl/rows.toml`. A key with a twin that ends
in `_one` gives way to that twin where the fact `count` is 1.
"""

import numbers
import string
import tomllib
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from functools import cache
from pathlib import Path
from typing import Any

LANGUAGES = ("en", "nl")
_DUTCH_MARKS = str.maketrans(",.", ".,")


@dataclass(init=False)
class Message:
    """Something that the product says, as a code with its facts.

    A fact is a number, a user's own text, another message, or a name for each language.
    """

    code: str
    facts: dict[str, Any]

    def __init__(self, code: str, /, **facts: Any) -> None:
        self.code = code
        self.facts = facts

    def __str__(self) -> str:
        return worded(self, "en")

    def __hash__(self) -> int:
        return hash(self.code)


@dataclass(init=False)
class Joined:
    """Several texts, one after the other."""

    parts: tuple["Text", ...]
    separator: str

    def __init__(self, parts: Iterable["Text"], separator: str = ", ") -> None:
        self.parts = tuple(parts)
        self.separator = separator

    def __str__(self) -> str:
        return worded(self, "en")

    def __hash__(self) -> int:
        return hash(self.parts)


# A plain string is the same in every language: a user's own text, an option, or what the system says.
Text = Message | Joined | str


def worded(text: Text, language: str) -> str:
    """Returns the text put into words in this language."""
    if isinstance(text, Joined):
        return text.separator.join(worded(part, language) for part in text.parts)
    if not isinstance(text, Message):
        return str(text)
    topic, name = text.code.split(".")
    own = templates(topic, language)
    if text.facts.get("count") == 1 and f"{name}_one" in own:
        name = f"{name}_one"
    return _Formatter(language).vformat(own[name], (), text.facts)


@cache
def templates(topic: str, language: str) -> dict[str, str]:
    return tomllib.loads((Path(__file__).parent / language / f"{topic}.toml").read_text(encoding="utf-8"))


class _Formatter(string.Formatter):
    def __init__(self, language: str) -> None:
        self._language = language

    def format_field(self, value: Any, format_spec: str) -> str:
        if isinstance(value, Message | Joined):
            return worded(value, self._language)
        if isinstance(value, Mapping):
            return str(value[self._language])
        text = format(value, format_spec)
        if isinstance(value, numbers.Real) and self._language == "nl":
            return text.translate(_DUTCH_MARKS)
        return text


def excerpt(text: str, most: int = 70) -> str:
    return text if len(text) <= most else f"{text[: most - 1]}…"


def first_few(names: Sequence[Text], most: int) -> Text:
    """Returns the first `most` names with commas between them, and the number of those that do not fit."""
    if len(names) <= most:
        return Joined(names)
    return Message("general.and_more", first=Joined(names[:most]), count=len(names) - most)
