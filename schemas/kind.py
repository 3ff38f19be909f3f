"""What there is to declare about a kind of input. The declarations are in `kinds/`."""

import math
from collections.abc import Callable, Collection, Mapping, Sequence
from dataclasses import dataclass, field
from enum import Enum, auto
from typing import NamedTuple

from dijkring.schemas.common_headers import QUANTITY_OF
from dijkring.schemas.table import Column, Table, columns_of


class Replaces(Enum):
    """What a delivery replaces of what is in force."""

    # All rows of each subject that it names.
    ROWS = auto()
    # The columns that its file has, in each subject's one row.
    COLUMNS = auto()
    # Only the cells that it fills.
    CELLS = auto()


class Aid(NamedTuple):
    """A column that a file may have in the place of others, which the intake then makes from it."""

    spec: Column
    gives: tuple[str, ...] = ()
    # If any: it is an aid only beside a header with one of these meanings.
    beside: Collection[str] = ()
    # Another aid without which it gives nothing.
    needs: str | None = None


class Wide(NamedTuple):
    """For a table with a column of tolls for each return period: the columns that those fill."""

    toll: str
    load: str
    # The other columns that such a table can have.
    beside: Collection[str]


class SubjectByCells(NamedTuple):
    """For a table that lacks nothing but the names of its measures or locations."""

    # Whether headers with these meanings make such a table.
    lacks_only_names: Callable[[set[str]], bool]
    # A pattern for parts of words that speak of the subject.
    stems: str
    # Whether the only column of text will do without such a word, if it tells every row apart.
    any_header: bool = False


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
    replaces: Replaces = Replaces.ROWS
    # The kind whose rows these are held with, if the two replace each other.
    held_with: str | None = None

    # Spellings of headers, by meaning. Those that many kinds use are in `common_headers.py`.
    headers: Mapping[str, Sequence[str]] = field(default_factory=dict)
    # Other meanings that fill a column, as a return period fills a probability.
    filled_by: Mapping[str, Collection[str]] = field(default_factory=dict)
    # Meanings that fill a column only if no header names it; the first that is present does.
    last_resorts: Mapping[str, Sequence[str]] = field(default_factory=dict)
    # The key where the probabilities come as return periods, if that differs.
    key_with_return_periods: tuple[str, ...] | None = None
    # The column that a totals row adds up, then those that confirm it.
    totalled: Sequence[str] = ()
    wide: Wide | None = None
    # Headers that have a meaning only in this kind: as a symbol, or by the ideas that they speak of.
    # Where a phrase has several meanings, the user is asked.
    symbols: Mapping[str, str] = field(default_factory=dict)
    phrases: Mapping[frozenset[str], tuple[str, ...]] = field(default_factory=dict)
    # By meaning, a pattern for the headers of years and durations. It holds only where the cells agree.
    timing_words: Mapping[str, str] = field(default_factory=dict)
    # Words for what its rows are about, which add nothing to the header of a figure.
    own_words: Collection[str] = ()
    # How a column of text can be the subject without a known header.
    subject_by_cells: SubjectByCells | None = None
    # The quantity of the model that such a meaning bears on.
    quantities: Mapping[str, str] = field(default_factory=dict)
    aids: Mapping[str, Aid] = field(default_factory=dict)
    # Columns that the intake fills in if the file has none, or whose unit it settles.
    derived: Collection[str] = ()
    # Columns that a file must have, although their cells may be empty.
    also_required: Sequence[str] = ()
    # Columns of which it must have at least one.
    needs_one_of: Sequence[str] = ()
    # Whether several rows may have the same key.
    keys_repeat: bool = False
    # Where they do: the columns by which a row is known in the workbook of inputs.
    known_by: tuple[str, ...] = ()
    # A column that stands in for others, so that a change of either overrules the other.
    stands_in_for: Mapping[str, Collection[str]] = field(default_factory=dict)
    # Columns that only the intake can fill.
    never_given: Collection[str] = ()
    # Whether the rows of one subject make one curve, so that alternatives among them would be a misread.
    adds_up_rows: bool = False
    # Whether it describes works to come, so that a future year is no forecast.
    is_about_plans: bool = False
    # Prices that are paid once where a cell is merged, or where a row names several places.
    paid_once: Sequence[str] = ()
    # The options that only this kind has a use for.
    own_answers: Collection[str] = ()
    # A longer table is refused before its cells are read.
    most_rows: float = math.inf
    # A pattern for headers that are known to be harmless here, although they name a quantity.
    passes_over: str | None = None
    # What a question offers as the meaning of a probability.
    probabilities: Sequence[str] = ()

    @property
    def subject(self) -> str:
        return self.key[0]

    @property
    def identifying(self) -> tuple[str, ...]:
        return self.known_by or self.key

    @property
    def columns(self) -> dict[str, Column]:
        return columns_of(self.table)

    @property
    def held_as(self) -> str:
        return self.held_with or self.name

    @property
    def required_headers(self) -> list[str]:
        if self.replaces is Replaces.COLUMNS:
            return [self.subject]
        filled = [
            name for name, spec in self.columns.items() if not spec.optional and name not in self.derived
        ]
        return [*filled, *self.also_required]

    @property
    def place_is_optional(self) -> bool:
        return "ring_id" in self.columns and self.columns["ring_id"].optional

    @property
    def can_be_for_every_ring(self) -> bool:
        """Whether a row without a place applies to all rings, as a measure does."""
        return self.place_is_optional and "ring_id" in self.key

    @property
    def offered_meanings(self) -> list[str]:
        """What a question can offer for a column."""
        own = [name for name in self.columns if name not in ("placement", "evacuation", "trajectory_id")]
        if self.probabilities and "probability" not in self.probabilities:
            own = [name for name in own if name != "probability"]
        if "ring_id" in self.columns:
            own.append("ring_by_name")
        return list(dict.fromkeys([*own, "trajectory", *self.probabilities, *self.aids]))

    def columns_given_by(self, meaning: str | None) -> tuple[str, ...]:
        """Those that a header with this meaning fills, directly or as an aid."""
        if meaning and meaning in self.aids and self.aids[meaning].gives:
            return self.aids[meaning].gives
        column = self.slot_for(meaning, set())
        return (column,) if column else ()

    def slot_for(self, meaning: str | None, beside: set[str]) -> str | None:
        """As `column_for`, but a trajectory fills the ring in a kind that takes it as a last resort."""
        column = self.column_for(meaning, beside)
        if column is None and meaning == "trajectory" and meaning in self.last_resorts.get("ring_id", ()):
            return "ring_id"
        return column

    def word_for(self, subject: str) -> str:
        return f"{self.subject.removesuffix('_id')} {subject}"

    def spec_of(self, name: str) -> Column:
        """Of a column, an aid, or a column of a wide table such as `fatalities@3`."""
        return self.aids[name].spec if name in self.aids else self.columns[name.partition("@")[0]]

    def column_for(self, meaning: str | None, beside: set[str]) -> str | None:
        """The column or aid that a header fills, among headers with the meanings `beside`."""
        if meaning in self.columns:
            return meaning
        aid = self.aids.get(meaning or "")
        if aid and (not aid.beside or beside.intersection(aid.beside)):
            return meaning
        if meaning == "ring_by_name" and "ring_id" in self.columns:
            return "ring_id"
        for column, meanings in self.filled_by.items():
            if meaning in meanings:
                return column
        return None

    def meanings_of(self, quantity: str | None) -> list[str]:
        """What a column about a quantity of the model can mean here."""
        if quantity == "probability":
            return list(self.probabilities)
        first_by_column: dict[str, str] = {}
        for meaning, about in QUANTITY_OF.items():
            column = self.column_for(meaning, set())
            if about == quantity and column:
                first_by_column.setdefault(column, meaning)
        return list(first_by_column.values())
