"""Reads the place of a row in a kind that has a column for its ring and one for its trajectory."""

from collections.abc import Collection

import pandas as pd

from dijkring.intake.checker import Checker
from dijkring.intake.vocabulary import PLACES
from dijkring.messages import Message
from dijkring.registers.trajectory_register import register


def place_slot(beside: Collection[str]) -> str:
    """Returns the column that trajectories fill: that of the rings, unless another header gives those."""
    return "trajectory_id" if (PLACES - {"trajectory"}).intersection(beside) else "ring_id"


def with_places_split(values: pd.DataFrame) -> pd.DataFrame:
    """Returns the rows with a trajectory in its own column, wherever it was given, and its ring beside it."""
    place = (
        values["trajectory_id"].fillna(values["ring_id"]) if "trajectory_id" in values else values["ring_id"]
    )
    is_a_trajectory = place.isin(register().index)
    rings = place.map(register()["ring_id"]).fillna(place)
    return values.assign(ring_id=rings, trajectory_id=place.where(is_a_trajectory))


def with_places_checked(checker: Checker, values: pd.DataFrame) -> pd.DataFrame:
    """Returns the rows with their places split, and refuses a trajectory beside another ring than its own."""
    rows = with_places_split(values)
    if "trajectory_id" in values:
        agrees = (
            values["ring_id"].isna()
            | (values["ring_id"] == rows["ring_id"])
            | (values["ring_id"] == rows["trajectory_id"])
        )
        checker.refuse_where(
            rows["trajectory_id"].notna() & ~agrees, "trajectory_id", Message("kinds.another_ring")
        )
    return rows


def with_both_ids(_: Checker, values: pd.DataFrame) -> pd.DataFrame:
    """Returns the rows with the ring or the trajectory filled in, where only one of the two was typed."""
    has_both = values[["ring_id", "trajectory_id"]].notna().all(axis=1)
    return pd.concat([values[has_both], with_places_split(values[~has_both])]).loc[values.index]
