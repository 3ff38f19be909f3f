"""What a kind of table can add to the way in which a delivery takes effect."""

from collections.abc import Callable, Container, Iterable, Mapping
from dataclasses import dataclass
from typing import Any

import pandas as pd

from dijkring.in_force.held import Fields, Gap, Held, HeldRows
from dijkring.intake.kinds.checks import Refusals
from dijkring.messages import Text


def _nothing(*_: object) -> list[Any]:
    return []


def _given_over_old(old: Fields, given: Fields) -> Fields:
    return old | given


def _the_new_ones(_: HeldRows, new: HeldRows) -> HeldRows:
    return new


def _displaces_nothing(*_: object) -> bool:
    return False


def _always(_: set[str]) -> bool:
    return True


def never(_: set[str]) -> bool:
    return False


@dataclass(frozen=True)
class Rules:
    # For a kind that replaces rows or columns.

    # Each row's subject, where that is not simply the first column of the key.
    subjects: Callable[[pd.DataFrame], pd.Series] | None = None
    # Other subjects that a table makes outdated, each with a flag for every row that stays.
    outdated: Callable[[Mapping[str, HeldRows], pd.DataFrame], Iterable[tuple[str, list[bool]]]] = _nothing
    # The rows that a subject has after a delivery, from those in force and the delivered ones.
    merge_rows: Callable[[HeldRows, HeldRows], HeldRows] = _the_new_ones
    # Takes away the cells of other kinds that a table replaces, and tells whether there were any.
    displace: Callable[[Held, pd.DataFrame], bool] = _displaces_nothing
    # Warnings for a subject's new rows, given what is in force before them.
    row_warnings: Callable[[Held, str, pd.DataFrame], list[Text]] = _nothing
    # What makes a row wrong, with the columns that it keeps from earlier deliveries.
    check_whole_rows: Callable[[Refusals, pd.DataFrame], object] = _nothing

    # For a kind that replaces cells.

    # The cells in force, from the old and the given ones.
    merge: Callable[[Fields, Fields], Fields] = _given_over_old
    # The same for a delivery of format 1, which keeps the effect that it had.
    merge_in_format_1: Callable[[Fields, Fields], Fields] | None = None
    # Warnings for a subject's given cells, given what is in force before them.
    cell_warnings: Callable[[Held, str, Fields], list[Text]] = _nothing
    # What a table delivers to other kinds too: a table for each, by its name.
    passes_on: Callable[[Held, pd.DataFrame], Iterable[tuple[str, pd.DataFrame]]] = _nothing

    # For any kind.

    # Warnings on what is in force once a table has been applied.
    doubts: Callable[[Held, pd.DataFrame], list[Text]] = _nothing
    # What the rows in force need from other deliveries. It gets the numbers of the new ones.
    gaps: Callable[[Held, Container[int]], Iterable[Gap]] = _nothing
    # Whether a file with these columns makes sense in an empty workspace.
    stands_alone: Callable[[set[str]], bool] = _always
