"""Settles which rows of a breach list are one location, and what to do with several rows for one load."""

import re

import numpy as np
import pandas as pd

from dijkring.findings import Choice, option
from dijkring.intake.checker import Checker
from dijkring.intake.findings import keep_or_skip, without_effect
from dijkring.messages import Message
from dijkring.registers.trajectory_register import WITHIN_METRES
from dijkring.schemas.kinds.breaches import COUNTED

_LOCATION = ["ring_id", "trajectory_id", "location"]
_LOAD = [*_LOCATION, "return_period"]
_ADDED_UP = ["fatalities", "damage_meur", "affected"]
_BARRIER_STATE = re.compile(
    r"(?<![a-z])(?:ge)?(open|geopend|opened|dicht|sloten|closed|faalt|falend|fails?|failing|failed|sluit)(?![a-z])",
    re.IGNORECASE,
)
_COLUMNS_OFFERED = 3
_MOST_LISTED = 10
_WAYS = (
    Choice(Message("kinds.keep_last"), option("repeats", "last")),
    Choice(Message("kinds.keep_highest"), option("repeats", "highest")),
    Choice(Message("kinds.parts_add_up"), option("repeats", "sum")),
    Choice(Message("kinds.average"), option("repeats", "mean")),
)


def _groups(rows: pd.DataFrame, columns: list[str]) -> np.ndarray:
    """Returns a number for each row, which is the same for rows that agree in these columns."""
    return rows.groupby(columns, dropna=False, sort=False).ngroup().to_numpy()


def with_locations_settled(checker: Checker, rows: pd.DataFrame) -> pd.DataFrame:
    """Returns the rows with one name for each breach location.

    Case, spacing and a final point do not make another location. Another point on the map does, and gets its
    coordinates added to the name.
    """
    plain = rows["location"].str.casefold().str.replace(r"\s+", "", regex=True).str.rstrip(".")
    same = _groups(rows.assign(location=plain), _LOCATION)
    names = rows["location"].groupby(same).transform("first")
    if respelt := sorted(set(names[names != rows["location"]])):
        checker.note(Message("kinds.spellings", respelt=", ".join(respelt[:_MOST_LISTED])))
    by_name = rows[["x", "y"]].groupby(same)
    extent = by_name.transform("max") - by_name.transform("min")
    is_spread = (np.hypot(extent["x"], extent["y"]) > WITHIN_METRES) & rows["placement"].isin(COUNTED)
    to_split = is_spread & rows["x"].notna() & rows["y"].notna()
    for _, own in rows[to_split].groupby(same[to_split]):
        name = names[own.index[0]]
        points = _points_of(own)
        for row, (x, y) in points.items():
            names[row] = f"{name} ({x:.0f}, {y:.0f})"
        count = len(set(points.values()))
        checker.note(Message("kinds.points_apart", name=name, count=count, within_metres=WITHIN_METRES))
    return rows.assign(location=names)


def _points_of(rows: pd.DataFrame) -> dict[int, tuple[float, float]]:
    """Returns for each row the first earlier point that is near it, or else its own, in RD metres."""
    points: list[tuple[float, float]] = []
    by_row = {}
    for row, x, y in rows[["x", "y"]].itertuples():
        near = [point for point in points if np.hypot(x - point[0], y - point[1]) <= WITHIN_METRES]
        if near:
            by_row[row] = near[0]
        else:
            by_row[row] = (x, y)
            points.append((x, y))
    return by_row


def _has_company(groups: np.ndarray) -> np.ndarray:
    """Returns for each row whether its group has other rows too."""
    return np.bincount(groups)[groups] > 1


def with_repeats_settled(checker: Checker, table: pd.DataFrame) -> pd.DataFrame:
    """Returns the table with the rows that repeat a location and load dealt with as the user answered.

    Without an answer it asks. Such rows are averaged only as states of a barrier, or if the user says so.
    """
    counts = (table["placement"].isin(COUNTED) & table["conditional_probability"].isna()).to_numpy()
    _ask_of_copied_scenarios(checker, table[counts])
    load = _groups(table, _LOAD)
    distinct = table[["fatalities", "damage_meur"]].groupby(load).transform("nunique")
    differs = counts & (distinct > 1).any(axis="columns").to_numpy()
    answer = checker.answers.repeats
    if answer == "sum":  # Parts with equal tolls add up too.
        differs = counts & _has_company(load)
    # Within one load, the rows of each state of a barrier.
    state = np.zeros(len(table), np.int64)
    if differs.any():
        state[differs] = pd.factorize(_barrier_states(checker, table[differs]))[0]
    alike = _groups(table.assign(load=load, state=state), ["load", "state"])
    is_repeated = differs & _has_company(alike)
    if not is_repeated.any():
        if answer:
            checker.warn(without_effect(option("repeats", answer)))
        return table
    if answer is None:
        _ask(checker, table[is_repeated], alike[is_repeated])
        return table
    checker.note(Message("kinds.repeats_settled", count=is_repeated.sum(), answer=answer))
    if answer == "mean":  # Rows of one load are averaged as they stand.
        return table
    # A row that repeats nothing gets a group to itself, with a number below zero.
    alone = -1 - np.arange(len(table))
    return _one_for_each(table, np.where(is_repeated, alike, alone), answer)


def _barrier_states(checker: Checker, rows: pd.DataFrame) -> np.ndarray:
    """Returns for each row the words in its cells that give a barrier's state, such as "open"."""
    columns = [other.texts for other in checker.other_columns(rows.index)]
    for name in ("return_period", "scenario"):
        if checker.header_of(name):
            columns.append(checker.texts_of(name).loc[rows.index])
    if not columns:
        return np.full(len(rows), "", dtype=object)
    texts = [" | ".join(cells) for cells in zip(*columns, strict=True)]
    return np.array([" ".join(_BARRIER_STATE.findall(text)).casefold() for text in texts], dtype=object)


def _ask(checker: Checker, rows: pd.DataFrame, alike: np.ndarray) -> None:
    first = rows[alike == alike[0]]
    # Columns that tell those rows apart. One with few values is likelier to be the cause.
    telling = []
    for other in checker.other_columns(rows.index):
        with_its_texts = pd.DataFrame({"load": alike, "text": other.texts.to_numpy()})
        if not with_its_texts.duplicated().any():
            telling.append(other)
    telling.sort(key=lambda other: other.texts.nunique())
    choices = [choice for other in telling[:_COLUMNS_OFFERED] for choice in other.only]
    others = len(set(alike)) - 1
    cause = Message(
        "kinds.different_tolls",
        rows=", ".join(map(str, first.index[:_MOST_LISTED])),
        location=first["location"].iloc[0],
        years=first["return_period"].iloc[0],
    )
    if others:
        cause = Message("kinds.more_loads", cause=cause, others=others)
    checker.ask_of_row(first.index[0], cause, *choices, *_WAYS)


def _one_for_each(table: pd.DataFrame, alike: np.ndarray, answer: str) -> pd.DataFrame:
    """Returns one row for each group of `alike`, in the table's order.

    As `answer` says, that is the row with the highest toll, the last row, or the sum of the rows.
    """
    positions = pd.Series(np.arange(len(table))).groupby(alike)
    if answer == "highest":
        tolls = pd.Series(table["fatalities"].fillna(0).to_numpy())
        kept = tolls.groupby(alike).idxmax()
    elif answer == "last":
        kept = positions.max()
    else:
        sums = {name: table[name].groupby(alike).transform("sum", min_count=1) for name in _ADDED_UP}
        table = table.assign(**sums)
        kept = positions.min()
    return table.iloc[np.sort(kept)]


def _ask_of_copied_scenarios(checker: Checker, rows: pd.DataFrame) -> None:
    """Asks about each scenario that stands at a second location, where it would count twice.

    Names such as "TP" recur too, but with other tolls.
    """
    named = rows.dropna(subset="scenario")
    named = named[named["fatalities"] > 0].drop_duplicates([*_LOAD, "scenario", "fatalities"])
    names_recur = named["scenario"].nunique() <= len(named) / 2
    if names_recur and not named["scenario"].str.isdecimal().all():
        return
    copies = named[named.duplicated(["trajectory_id", "scenario", "return_period", "fatalities"])]
    for row, scenario in copies["scenario"].items():
        if row not in checker.kept_rows:
            cause = Message("kinds.copied", scenario=scenario)
            checker.ask_of_row(row, cause, *keep_or_skip(row))
