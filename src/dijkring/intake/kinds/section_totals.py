"""Finds the rows in a table of sections that are no part of the dike: totals, subtotals and norms."""

import re

import numpy as np
import pandas as pd

from dijkring.findings import Choice, Severity, option
from dijkring.intake.checker import Checker
from dijkring.intake.vocabulary import pattern
from dijkring.messages import Message, Text
from dijkring.schemas.kinds.sections import TOTAL

PLACE = ["ring_id", "trajectory_id"]
_PARTS = ["section", "mechanism"]
# A total is often rounded to a class, such as 1/2000 for 1/2150.
_ROUNDED = 0.1
# A row that is not called a total has to be this close to the sum of the others to be doubted.
_CLOSE = 0.02


def _matching(names: pd.Series, words: re.Pattern[str], in_part: bool = False) -> np.ndarray:
    test = words.search if in_part else words.fullmatch
    return names.isin([name for name in names.dropna().unique() if test(name.casefold())]).to_numpy()


def with_totals_settled(checker: Checker, rows: pd.DataFrame) -> pd.DataFrame:
    """Returns the rows with the total of a place marked as that, and without subtotals and norms."""
    is_a_norm = np.any([_matching(rows[name], pattern("norm"), in_part=True) for name in _PARTS], axis=0)
    is_a_norm &= ~rows.index.isin(checker.kept_rows)
    count_them = Choice(
        Message("rows.they_count"), *(option("keep-row", row) for row in rows.index[is_a_norm].unique())
    )
    checker.warn_where(pd.Series(is_a_norm, rows.index), Message("kinds.norm_among_sections"), count_them)
    rows = rows[~is_a_norm]

    is_subtotal = _are_totals_of_a_named_part(checker, rows)
    all_sections, all_mechanisms = (_matching(rows[name], checker.kind.pattern("whole")) for name in _PARTS)
    is_labelled = all_sections | all_mechanisms
    rows = rows.assign(
        section=rows["section"].mask(all_sections), mechanism=rows["mechanism"].mask(all_mechanisms)
    )
    is_total = is_labelled & ~is_subtotal & rows[_PARTS].isna().all(axis=1).to_numpy()
    for name, is_of_all_others in (("section", all_mechanisms), ("mechanism", all_sections)):
        if is_of_all_others.any():
            keys = pd.MultiIndex.from_frame(rows[[*PLACE, name]].fillna(""))
            is_subtotal |= is_of_all_others & ~is_total & keys.isin(keys[~is_labelled])
    found = checker.found
    found.say_where(pd.Series(is_subtotal, rows.index), Severity.NOTE, Message("kinds.subtotal_of_sections"))
    found.say_where(pd.Series(is_total, rows.index), Severity.NOTE, Message("kinds.total_of_sections"))
    return rows.assign(section=rows["section"].mask(is_total, TOTAL))[~is_subtotal]


def _are_totals_of_a_named_part(checker: Checker, rows: pd.DataFrame) -> np.ndarray:
    """Returns for each row whether it is called the total of another section or mechanism, as "Totaal V1"."""
    names = {name for column in _PARTS for name in rows[column].dropna().unique()}
    parts = {name.casefold() for name in names}
    total_of = checker.kind.pattern("total_of")
    labels = [
        name
        for name in names
        if (start := total_of.match(name.casefold())) and name.casefold()[start.end() :] in parts
    ]
    return rows[_PARTS].isin(labels).any(axis=1).to_numpy(copy=True)


def doubt_the_totals(checker: Checker, table: pd.DataFrame) -> None:
    """Warns of a total under one of its own rows, and of a last row that may be a total by another name."""
    places = table["trajectory_id"].fillna(table["ring_id"]).to_numpy()
    is_total = (table["section"] == TOTAL).to_numpy()
    probabilities = table["failure_probability"]
    worst = probabilities.mask(is_total).groupby(places).transform("max").to_numpy()
    too_low = table.index[is_total & (probabilities.to_numpy() < (1 - _ROUNDED) * worst)]
    _warn_of(checker, too_low, Message("kinds.total_under_a_row"))

    # A row of a wide table has several probabilities.
    by_row = probabilities[~is_total].groupby([places[~is_total], table.index[~is_total]]).sum()
    by_place = by_row.groupby(level=0)
    others = by_place.transform("sum") - by_row
    is_last = by_place.cumcount(ascending=False) == 0
    adds_up = ((by_row - others).abs() < _CLOSE * others) & (by_place.transform("max") == by_row)
    doubted = by_row.index[is_last & adds_up & (by_place.transform("size") > 2)].get_level_values(1)
    _warn_of(checker, doubted.difference(list(checker.kept_rows)), Message("kinds.section_may_be_a_total"))


def _warn_of(checker: Checker, rows: pd.Index, cause: Text) -> None:
    leave_out = Choice(Message("rows.leave_them_out"), *(option("ignore-row", row) for row in rows))
    checker.warn_where(pd.Series(True, rows), cause, leave_out)
