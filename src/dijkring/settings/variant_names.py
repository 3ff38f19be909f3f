"""The names of variants and of their axes, which are users' text."""

import re

from dijkring.messages import Message

BASE, POLICY, CLIMATE = "base", "policy", "climate"
# It joins the names in a combination.
PLUS = " + "

_LONGEST = 60
_IN_ENGLISH = {"basis": BASE, "beleid": POLICY, "klimaat": CLIMATE}


def key_of(name: str) -> str:
    """Returns the one spelling by which a name is recognised. Case and spacing do not count."""
    return " ".join(name.split()).casefold()


def is_the_base(name: str | None) -> bool:
    return name is None or _IN_ENGLISH.get(key_of(name), key_of(name)) == BASE


def is_same(name: str | None, other: str) -> bool:
    return is_the_base(other) if is_the_base(name) else key_of(str(name)) == key_of(other)


def axis_called(name: str) -> str:
    return _IN_ENGLISH.get(key_of(name), key_of(name))


def checked_name(text: str) -> str:
    """Returns a name with single spaces, or raises a ValueError whose argument says what is wrong with it."""
    name = " ".join(text.split())
    if not name or len(name) > _LONGEST or not name.isprintable():
        raise ValueError(Message("variants.wrong_name", most=_LONGEST))
    if re.search(r"(^| )\+( |$)", name):
        raise ValueError(Message("variants.name_with_plus"))
    return name
