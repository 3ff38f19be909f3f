"""How a kind of table is told from the others, and which columns of a file can fill it."""

import math
import re
from collections.abc import Collection, Iterator, Mapping, Sequence
from functools import cached_property
from typing import NamedTuple

import pandas as pd

from dijkring.findings import Choice
from dijkring.intake.cells.sheet import Cell
from dijkring.intake.locating.table import Table
from dijkring.intake.profiles.profile import Profile
from dijkring.intake.vocabulary import pattern, words_in
from dijkring.intake.words.headers import Header
from dijkring.messages import Text
from dijkring.schemas.kind import Kind, Replaces
from dijkring.schemas.table import Column


class Aid(NamedTuple):
    """A column that a file may have instead of others, which the intake then makes from it."""

    spec: Column
    gives: tuple[str, ...] = ()
    # If any: it is an aid only beside a header with one of these meanings.
    beside: Collection[str] = ()
    # Another column or aid without which it gives nothing.
    needs: str | None = None


def figures_up_to(most: float, unit: str, least: float = 0) -> Column:
    """Returns the description of an aid whose cells are figures in this unit, from `least` to `most`."""
    return Column("", "DOUBLE", "float64", "", unit, True, {"ge": least, "le": most})


TEXT = Column("", "VARCHAR", "str", "", "", True, {})
YEARLY_PROBABILITY = figures_up_to(1, "per year")


class Doubt(NamedTuple):
    """A reason why a column that is not used may matter, with the choices that settle it."""

    cause: Text
    # What it means to leave the column out.
    otherwise: Text | None = None
    choices: Sequence[Choice] = ()
    # Otherwise the reading guesses that it does not matter.
    is_a_question: bool = True


class Recognition:
    """The way in which a kind of table is recognised, with the defaults that hold for any kind.

    A module in `kinds/` overrides what is different for its own kind.
    """

    # Where the headers mark several kinds, the lowest goes first.
    precedence = 1
    # Comes off its score where the headers do not mark it. A column that is understood counts 10.
    rarity = 0
    # Other meanings that fill a column, as a return period fills a probability.
    filled_by: Mapping[str, Collection[str]] = {}
    # Meanings that fill a column if no header names it, likeliest first.
    stand_ins: Mapping[str, Sequence[str]] = {}
    aids: Mapping[str, Aid] = {}
    # The aids that any number of columns can fill, each in a slot of its own such as `of_mechanism@3`.
    in_several_columns: Collection[str] = ()
    # What a probability can mean here, likeliest first.
    probabilities: Sequence[str] = ()
    # Columns that the intake fills in if the file has none, or whose unit it settles.
    derived: Collection[str] = ()
    # What a file must have besides the columns that cannot be empty. One column of each entry will do.
    needs: Sequence[tuple[str, ...]] = ()
    # The column that takes the return periods in the headers of a wide table, if it can be one.
    load: str | None = None
    # The column that a totals row adds up, then those that confirm it.
    totalled: Sequence[str] = ()
    # Prices that are paid once where a cell is merged.
    paid_once: Sequence[str] = ()
    # Whether the rows of one subject make one curve, so that alternatives among them would be a misread.
    adds_up_rows = False
    # Whether it describes works to come, so that a future year is no forecast.
    is_about_plans = False
    # The options that only this kind has a use for.
    own_answers: Collection[str] = ()
    # A longer table is refused before its cells are read.
    most_rows = math.inf

    def __init__(self, schema: Kind) -> None:
        self.schema = schema
        self.name = schema.name
        self.subject = schema.subject
        self.columns = schema.columns
        self.own_words: Collection[str] = words_in(self.name).get("own_words", ())

    def is_marked_by(self, meanings: set[str]) -> bool:
        """Whether headers with these meanings make this kind of table."""
        return self.schema.key[-1] in meanings

    def read_headers(self, table: Table, headers: list[Header], profiles: list[Profile]) -> list[Header]:
        """The headers, with the meanings that they have only in this kind of table."""
        return headers

    def likelihood(self, table: Table, columns: Mapping[str, Header], profiles: list[Profile]) -> float:
        """Returns what the table's rows add to this kind's score. A negative number counts against it."""
        return 0

    def usual_columns(self, profiles: list[Profile]) -> Collection[str]:
        """Returns the columns that a table with these cells is likely to have, although it can do without."""
        return ()

    def doubt_about(self, header: Header, profile: Profile, columns: Mapping[str, Header]) -> Doubt | None:
        """Returns the doubt that this unused column raises for a reason of this kind's own, or None."""
        return None

    def advice_on(self, header: Header, columns: Mapping[str, Header]) -> Text | None:
        """Returns advice on how to write an unused column whose header names what its cells do not hold."""
        return None

    def alarms_in_a_row(self, text: str, columns: Mapping[str, Header]) -> bool:
        """Whether this text in an unused column puts its row in doubt."""
        return bool(pattern("void").search(text))

    def strays(self, cells: pd.DataFrame, columns: Mapping[str, Header]) -> Iterator[tuple[pd.Series, Text]]:
        """Yields each reason why a row is of no use in this kind, after a mask of the rows that have it."""
        return iter(())

    def has_its_unit_in_each_row(self, columns: Mapping[str, Header]) -> bool:
        """Whether an amount of money gets its unit from the cell beside it."""
        return False

    def key_of(self, columns: Mapping[str, Header]) -> tuple[str, ...]:
        """The columns that tell the rows of this file apart."""
        return self.schema.key

    def places_in(self, text: str, meaning: str | None) -> list[str] | None:
        """Returns the ids of the places in a cell that is no single id.

        It is None if this kind takes no such cell.
        """
        return None

    def pattern(self, name: str) -> re.Pattern[str]:
        """Returns the pattern with this name from this kind's own file in the vocabulary."""
        return pattern(name, self.name)

    @cached_property
    def meanings(self) -> list[str]:
        """All the meanings that a column can be guessed or said to have, each in its usual form."""
        own = [
            name
            for name in self.columns
            if name not in ("evacuation", "trajectory_id", *self.schema.never_given)
        ]
        if self.probabilities:
            own = [name for name in own if name != "probability"]
        if "ring_id" in self.columns:
            own.append("ring_by_name")
        return list(dict.fromkeys([*self.probabilities, *own, "trajectory", *self.aids]))

    def spec_of(self, name: str) -> Column:
        """Returns the description of a column, an aid, or a column of a wide table such as `fatalities@3`."""
        name = name.partition("@")[0]
        return self.aids[name].spec if name in self.aids else self.columns[name]

    def cell_meant(self, name: str, cell: Cell) -> Cell:
        """Returns the figure that a cell of this column stands for, where the kind has words for figures."""
        return cell

    def slot_for(self, meaning: str | None, beside: Collection[str]) -> str | None:
        """The column or aid that a header fills, among headers with the meanings `beside`."""
        if meaning in self.columns:
            return meaning
        aid = self.aids.get(meaning or "")
        if aid and (not aid.beside or any(other in beside for other in aid.beside)):
            return meaning
        if meaning == "ring_by_name" and "ring_id" in self.columns:
            return "ring_id"
        for column, meanings in self.filled_by.items():
            if meaning in meanings:
                return column
        return None

    def given_by(self, slots: Collection[str]) -> set[str]:
        """The columns and aids that these slots fill, directly or by way of an aid."""
        given = {name.partition("@")[0] for name in slots}
        for aid in given.intersection(self.aids):
            given.update(self.aids[aid].gives)
        if self.load and any("@" in name for name in slots):
            given.add(self.load)
        return given

    def lacking(self, slots: Collection[str]) -> list[tuple[str, ...]]:
        """Returns each thing that a file with these slots lacks, as the columns of which one would do."""
        required = [
            name for name, spec in self.columns.items() if not spec.optional and name not in self.derived
        ]
        if self.schema.replaces is Replaces.COLUMNS:
            required = [self.subject]
        needs = [*((name,) for name in required), *self.needs]
        for name, aid in self.aids.items():
            if aid.needs and name in slots and not any(column in slots for column in aid.gives):
                needs.append((aid.needs,))
        given = self.given_by(slots)
        lacking = [names for names in needs if not given.intersection(names)]
        if not given - {self.subject} and not all(spec.is_text for spec in self.columns.values()):
            figures = tuple(name for name, spec in self.columns.items() if not spec.is_text)
            if not any(set(names) & set(figures) for names in lacking):
                lacking.append(figures)
        return lacking
