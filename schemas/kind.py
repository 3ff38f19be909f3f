"""What there is to declare about a kind of input. The declarations are in `kinds/`."""

from collections.abc import Callable, Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple, Protocol

import pandas as pd

from dijkring.risk import ScenarioRing
from dijkring.schemas.table import Column, Table, columns_of

Fields = dict[str, Any]


class HeldRows(NamedTuple):
    """The rows in force for one ring, measure or activity. Their index is the row in the file."""

    rows: pd.DataFrame
    kind: "Kind"
    delivery_id: int

    def curve(self) -> ScenarioRing:
        assert self.kind.curve
        return self.kind.curve(self.rows)


class HeldCells(NamedTuple):
    """The cells in force for one ring, with the delivery and row that last changed any."""

    fields: Fields
    delivery_id: int
    row: int
    given_by: Mapping[str, int]


class Gap(NamedTuple):
    """Something that a row needs and that no delivery in force gives."""

    delivery_id: int
    row: int
    column: str
    cause: str


class Held(Protocol):
    """What is in force, by kind and subject."""

    rows: dict[str, dict[str, HeldRows]]
    cells: dict[str, dict[str, HeldCells]]

    def ring_ids(self) -> set[str]: ...


class Remarks(Protocol):
    """Where a check reports on the file that is being read."""

    # Per number column of the file: whether the cell marks a missing value, as -999 does.
    missing: pd.DataFrame

    def refuse(self, row: int, column: str, cause: str) -> None: ...
    def refuse_where(self, wrong: pd.Series, column: str, cause: str) -> None: ...
    def refuse_missing(self, column: str, needed: pd.Series) -> None: ...
    def note(self, text: str) -> None: ...
    def warn(self, text: str) -> None: ...
    def has_return_periods(self, column: str) -> bool: ...


def _nothing(*_: object) -> list[Any]:
    return []


@dataclass(frozen=True)
class AllRows:
    """A delivery replaces all rows of each subject that it names."""

    # The kind whose rows these are held with, if the two replace each other.
    held_with: str | None = None
    # Warnings for a subject's new rows, given what is in force before them.
    warnings: Callable[[Held, str, pd.DataFrame], list[str]] = _nothing


@dataclass(frozen=True)
class FilledCells:
    """A delivery replaces only the cells that it fills."""

    # The cells in force, from the old and the given ones.
    merge: Callable[[Fields, Fields], Fields] = lambda old, given: old | given
    # Warnings for a subject's given cells, given what is in force before them.
    warnings: Callable[[Held, str, Fields], list[str]] = _nothing


@dataclass(frozen=True)
class Kind:
    name: str
    titles: Mapping[str, str]  # By language, for the report.
    table: type[Table]

    # Whether headers with these meanings make this kind. The lowest precedence is asked first.
    marked_by: Callable[[set[str]], bool]
    precedence: int

    # The columns that tell rows apart. The first is the subject: a ring, a measure, an activity.
    key: tuple[str, ...]
    replaces: AllRows | FilledCells

    # Spellings of headers, by meaning. Those that many kinds use are in `common_headers.py`.
    headers: Mapping[str, Sequence[str]] = field(default_factory=dict)
    # Other meanings that fill a column, as a return period fills a probability.
    filled_by: Mapping[str, Collection[str]] = field(default_factory=dict)
    # Meanings that fill a column only if no header names it; the first that is present does.
    last_resorts: Mapping[str, Sequence[str]] = field(default_factory=dict)
    # The key where the probabilities come as return periods, if that differs.
    key_with_return_periods: tuple[str, ...] | None = None
    # The column that a subject's totals row adds up.
    totalled: str | None = None

    # What makes a file wrong although each of its cells is a value.
    check: Callable[[Remarks, pd.DataFrame], object] = _nothing
    # What the rows in force need from other deliveries. Those from the given number on are new.
    gaps: Callable[[Held, float], Iterable[Gap]] = _nothing
    # Whether a file with these columns makes sense in an empty workspace.
    stands_alone: Callable[[set[str]], bool] = lambda _: True
    # The step curve that a ring's rows describe, for kinds that give one.
    curve: Callable[[pd.DataFrame], ScenarioRing] | None = None

    @property
    def subject(self) -> str:
        return self.key[0]

    @property
    def columns(self) -> dict[str, Column]:
        return columns_of(self.table)

    @property
    def held_as(self) -> str:
        return (self.replaces.held_with if isinstance(self.replaces, AllRows) else None) or self.name

    def column_for(self, meaning: str | None) -> str | None:
        if meaning in self.columns:
            return meaning
        return next((column for column, meanings in self.filled_by.items() if meaning in meanings), None)
