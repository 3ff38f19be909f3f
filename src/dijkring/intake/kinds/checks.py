"""Checks that several kinds use."""

from collections.abc import Sequence
from typing import Protocol

import pandas as pd

from dijkring.intake.checker import Checker
from dijkring.messages import Message, Text

# Beyond these, a figure for a whole ring gives a warning.
_HIGHEST_PROBABILITY = 0.1
_LOWEST_PROBABILITY = 1e-9
_HIGHEST_GROWTH = 0.05
_HIGHEST_DAMAGE_MEUR = 1e6
_LOWEST_DAMAGE_MEUR = 0.1


class Refusals(Protocol):
    """What a check reports to: the file that is being read, or the rows in force."""

    def refuse_where(self, wrong: pd.Series, column: str, cause: Text) -> None: ...


def all_or_none(refusals: Refusals, table: pd.DataFrame, names: Sequence[str]) -> None:
    started = table[list(names)].notna().any(axis=1)
    for name in names:
        refusals.refuse_where(
            started & table[name].isna(), name, Message("kinds.all_or_none", names=", ".join(names))
        )


def warn_of_odd_probabilities(checker: Checker, probability: pd.Series) -> None:
    """Warns of each row that gives a whole ring an implausibly high or low flood probability per year."""
    checker.warn_where(
        probability > _HIGHEST_PROBABILITY,
        Message("kinds.high_probability"),
    )
    checker.warn_where(
        probability.between(0, _LOWEST_PROBABILITY, "neither"),
        Message("kinds.low_probability"),
    )


def warn_of_odd_growth(checker: Checker, table: pd.DataFrame) -> None:
    checker.warn_where(
        table[["probability_growth", "fatalities_growth"]].max(axis="columns") > _HIGHEST_GROWTH,
        Message("kinds.high_growth"),
    )


def warn_of_odd_damage(checker: Checker, damage_meur: pd.Series) -> None:
    checker.warn_where(
        damage_meur > _HIGHEST_DAMAGE_MEUR,
        Message("kinds.high_damage"),
    )
    if 0 < damage_meur.max() < _LOWEST_DAMAGE_MEUR:
        checker.warn(Message("kinds.low_damage"))
