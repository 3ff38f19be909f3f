"""Checks that several kinds use."""

from collections.abc import Callable, Sequence

import pandas as pd

from dijkring.schemas.kind import Held, Refusals, Remarks


def all_or_none(remarks: Refusals, table: pd.DataFrame, names: Sequence[str]) -> None:
    started = table[list(names)].notna().any(axis=1)
    for name in names:
        remarks.refuse_where(started & table[name].isna(), name, f"give all of {', '.join(names)}, or none")


def warn_of_odd_probabilities(remarks: Remarks, probability: pd.Series) -> None:
    """Of whole rings, by row."""
    remarks.warn_where(
        probability > 0.1, "a flood probability above 1/10 a year is implausible for a Dutch ring"
    )
    remarks.warn_where(
        probability.between(0, 1e-9, "neither"), "a flood probability under 1e-9 a year is implausible"
    )


def warn_of_odd_damage(remarks: Remarks, damage_meur: pd.Series) -> None:
    remarks.warn_where(
        damage_meur > 1e6, "a damage of over 1,000 billion euros is implausible; is the unit right?"
    )
    if 0 < damage_meur.max() < 0.1:
        remarks.warn("every damage is under 100,000 euros; is the unit right?")


def tenfold(name: str, before: object, after: object) -> list[str]:
    """A warning for a jump that is more often a slip of unit or decimal mark than news."""
    if isinstance(before, float) and isinstance(after, float):
        low, high = sorted((before, after))
        if high > 10 * low * (1 + 1e-9):
            return [f"{name} moves more than tenfold, from {before:.6g} to {after:.6g}"]
    return []


def tenfold_in_any_column(kind: str) -> Callable[[Held, str, pd.DataFrame], list[str]]:
    """For a kind with one row to a subject."""

    def warnings(held: Held, subject: str, new: pd.DataFrame) -> list[str]:
        if (old := held.rows[kind].get(subject)) is None:
            return []
        return [text for name in new for text in tenfold(name, old.rows[name].iloc[0], new[name].iloc[0])]

    return warnings
