"""The steps that a kind of table can add to the intake, in the order in which they run."""

from collections.abc import Callable
from dataclasses import dataclass

import pandas as pd

from dijkring.findings import Choice
from dijkring.intake.checker import Checker
from dijkring.intake.recognition import Recognition
from dijkring.intake.words.headers import Header

Step = Callable[[Checker, pd.DataFrame], pd.DataFrame]


def _as_it_is(_: Checker, values: pd.DataFrame) -> pd.DataFrame:
    return values


def _none_of_them(rows: pd.DataFrame) -> pd.Series:
    return pd.Series(False, rows.index)


def _no_choices(_: Checker, __: Header) -> list[Choice]:
    return []


@dataclass(frozen=True)
class Rules:
    """The way in which one kind of table is recognised, and the steps that it adds to the intake.

    Each step gets the rows by their number in the file, and reports to the checker.
    """

    recognition: type[Recognition] = Recognition
    # Brings the figures to the units of their columns, where other cells say what they are in.
    convert: Step = _as_it_is
    # Makes the table's columns from those of the file, and asks where their meaning is open.
    derive: Step = _as_it_is
    # Splits or joins the typed rows.
    regroup: Step | None = None
    # What makes a file wrong, or doubtful, although each of its cells is a value.
    check: Callable[[Checker, pd.DataFrame], object] = _as_it_is
    # Further choices for rows with the same key, given an unused column that tells them apart.
    if_keys_repeat: Callable[[Checker, Header], list[Choice]] = _no_choices
    # Among the rows in force: those that have to be read apart, since no file could have them with the rest.
    read_apart: Callable[[pd.DataFrame], pd.Series] = _none_of_them
    # Fills in what a row that was typed into the workbook may lack of its key, so that it is known again.
    complete_keys: Step = _as_it_is
