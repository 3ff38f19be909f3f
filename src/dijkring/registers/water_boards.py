"""The water boards with the trajectories that lie in them, and when two names mean one area."""

import csv
import re
import unicodedata
from collections.abc import Collection
from functools import cache

from dijkring import data
from dijkring.errors import InputError
from dijkring.messages import Message

_TITLE = re.compile(r"^(?:waterschap|hoogheemraadschap(?: van)?|water board) ")


@cache
def water_boards() -> dict[str, list[str]]:
    """Returns the ids of each board's trajectories, by its name. All callers share it."""
    boards: dict[str, list[str]] = {}
    with data.WATER_BOARDS.open(encoding="utf-8", newline="") as file:
        for row in csv.DictReader(file):
            boards.setdefault(row["area"], []).append(row["trajectory_id"])
    return boards


def spelling_of(area: str) -> str:
    """Returns an area's name without case, accents or a title such as "Waterschap", to compare it by."""
    letters = unicodedata.normalize("NFKD", area.casefold().replace("’", "'").replace("&", " en "))
    plain = "".join(letter for letter in letters if not unicodedata.combining(letter))
    return _TITLE.sub("", " ".join(plain.split())).rstrip(".")


def name_among(known: Collection[str], area: str) -> str:
    """Returns the known name that this one means, or raises an InputError that lists the known ones."""
    for name in known:
        if spelling_of(name) == spelling_of(area):
            return name
    raise InputError(Message("areas.unknown", area=area, known="; ".join(sorted(known, key=spelling_of))))


def board_called(area: str) -> str | None:
    """Returns the name of the water board that this name means, or None."""
    return _by_spelling().get(spelling_of(area))


@cache
def _by_spelling() -> dict[str, str]:
    return {spelling_of(name): name for name in water_boards()}
