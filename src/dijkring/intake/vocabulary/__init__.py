"""The Dutch and English words that the intake knows. They are data, in the TOML files beside this one."""

import re
import tomllib
from functools import cache
from pathlib import Path
from typing import Any


@cache
def words_in(file: str) -> dict[str, Any]:
    """Returns the content of one vocabulary file. A kind of table without a file of its own has no words."""
    path = Path(__file__).with_name(f"{file}.toml")
    return tomllib.loads(path.read_text(encoding="utf-8")) if path.exists() else {}


def any_of(alternatives: list[str]) -> re.Pattern[str]:
    """Returns a pattern that finds any of these alternatives, and nothing if there are none."""
    return re.compile("|".join(alternatives) or "(?!)", re.IGNORECASE)


@cache
def patterns(table: str, file: str = "words") -> dict[str, re.Pattern[str]]:
    return {name: any_of(alternatives) for name, alternatives in words_in(file).get(table, {}).items()}


def pattern(name: str, file: str = "words") -> re.Pattern[str]:
    return patterns("patterns", file).get(name) or any_of([])


@cache
def word_list(name: str) -> frozenset[str]:
    return frozenset(words_in("words")["lists"][name])


# By meaning: the quantity of the model that it is about.
QUANTITY_OF: dict[str, str] = {
    meaning: quantity for quantity, own in words_in("headers")["quantities"].items() for meaning in own
}
# A column of a wide table: the toll at the return period in its header.
AT_RETURN_PERIOD = "at_return_period"
# A toll with the evacuation in it. Only an answer gives this meaning; a header says so in its words.
AFTER_EVACUATION = "fatalities_after_evacuation"
TOLLS = {"fatalities", "fatalities_before_evacuation"}
RETURN_PERIODS = {"return_period", "exceedance_frequency"}
ANY_PROBABILITY = {
    "probability",
    "flood_probability",
    "scenario_probability",
    "exceedance_probability",
    *RETURN_PERIODS,
}
PLACES = {"ring_id", "ring_by_name", "trajectory"}


def quantities_in(text: str) -> set[str]:
    return {quantity for quantity, words in patterns("quantities").items() if words.search(text)}
