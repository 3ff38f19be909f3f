"""Gives the checks on a table's values its cells and columns, and collects what they report."""

from collections.abc import Iterator
from typing import NamedTuple

import pandas as pd

from dijkring.findings import Answer, Choice, Finding
from dijkring.intake.cells.sheet import text_of
from dijkring.intake.columns.choices import only_choices
from dijkring.intake.columns.meanings import Meanings
from dijkring.intake.findings import Findings, about, keep_row, means, skip_row
from dijkring.intake.locating.table import Table
from dijkring.intake.vocabulary import AT_RETURN_PERIOD, RETURN_PERIODS
from dijkring.intake.words.headers import Header
from dijkring.messages import Message, Text


class OtherColumn(NamedTuple):
    """A column of the file that is not used."""

    header: Header
    # By row.
    texts: pd.Series

    @property
    def only(self) -> list[Choice]:
        """The choices to read only the rows with one value, for each of this column's first values."""
        return only_choices(self.header, list(self.texts.unique()))


class Checker:
    def __init__(self, table: Table, meanings: Meanings, cells: pd.DataFrame, found: Findings) -> None:
        self.table = table
        self.meanings = meanings
        self.cells = cells
        self.found = found
        self.kind = meanings.kind
        self.columns = meanings.columns
        self.answers = table.answers
        self.kept_rows = table.kept_rows
        self.missing = pd.DataFrame()

    def refuse(
        self, row: int, column: str, cause: Text, *choices: Choice, header: Header | None = None
    ) -> None:
        header = header or self.columns.get(column)
        name = column
        value = None
        if header:
            name = header.text
            value = text_of(self.cells.at[row, header.position])
        self.found.problems.setdefault(
            (row, column), Finding(self.table.file, cause, int(row), name, value, choices)
        )

    def refuse_where(self, wrong: pd.Series, column: str, cause: Text) -> None:
        for row in wrong.index[wrong.to_numpy(dtype=bool, na_value=False)]:
            self.refuse(row, column, cause)

    def refuse_missing(self, column: str, needed: pd.Series) -> None:
        spec = self.kind.spec_of(column)
        is_missing = self.missing[column][needed.index].to_numpy()
        for row in needed.index[is_missing & needed.to_numpy()]:
            choices = [skip_row(row, Message("values.leave_the_row_out"))]
            if spec.optional:
                if row in self.kept_rows:
                    continue
                choices.append(keep_row(row, Message("values.keep_the_value")))
            self.refuse(row, column, Message("values.missing", expectation=spec.expectation), *choices)

    def ask(self, column: str, cause: Text, *choices: Choice) -> None:
        self.found.ask_of_header(self.columns[column], cause, *choices)

    def ask_of_row(self, row: int, cause: Text, *choices: Choice) -> None:
        self.found.ask_of_row(row, cause, *choices)

    def means(self, column: str, meaning: str) -> Answer:
        return means(self.columns[column], meaning)

    def ignoring(self, column: str) -> Answer:
        return about("ignore", self.columns[column])

    def note(self, text: Text) -> None:
        self.found.note(text)

    def warn(self, text: Text, *choices: Choice) -> None:
        self.found.warn(text, *choices)

    def warn_where(self, doubtful: pd.Series, text: Text, *choices: Choice) -> None:
        self.found.warn_where(doubtful, text, *choices)

    def texts_of(self, column: str) -> pd.Series:
        """A used column's cells as they are written, by row."""
        return self.cells[self.columns[column].position].map(text_of)

    def other_columns(self, rows: pd.Index) -> Iterator[OtherColumn]:
        """Yields each column that is neither used nor ignored, with its texts in these rows."""
        for header in self.meanings.unused_headers:
            if header.position in self.table.ignored:
                continue
            texts = self.cells.loc[rows, header.position].map(text_of)
            yield OtherColumn(header, texts)

    @property
    def is_in_own_names(self) -> bool:
        """Whether each header is the name of its column in the data dictionary."""
        return all(header.text == header.meaning for header in self.columns.values())

    def header_of(self, column: str) -> Header | None:
        return self.columns.get(column)

    def has_return_periods(self, column: str) -> bool:
        is_wide = any(header.meaning == AT_RETURN_PERIOD for header in self.columns.values())
        return is_wide or (column in self.columns and self.columns[column].meaning in RETURN_PERIODS)
