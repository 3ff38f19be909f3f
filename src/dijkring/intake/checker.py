"""Where the checks on a table's values report."""

from collections.abc import Iterator
from typing import NamedTuple

import pandas as pd

from dijkring.findings import Choice, Finding
from dijkring.intake.cells import numbers
from dijkring.intake.cells.sheet import Unreadable, text_of
from dijkring.intake.findings import Findings, keep_row, leave_out, means, skip_row
from dijkring.intake.locating.table import Table
from dijkring.intake.meanings.assignment import Meanings
from dijkring.intake.meanings.choices import only_choices
from dijkring.intake.words.headers import Header
from dijkring.registers import ring_ids
from dijkring.schemas.common_headers import AT_RETURN_PERIOD, RETURN_PERIODS


class OtherColumn(NamedTuple):
    """A column of the file that is not used."""

    header: str
    # By row.
    texts: pd.Series
    # For each of its first values, the option that reads only the rows which have it.
    only: list[Choice]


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
        self, row: int, column: str, cause: str, *choices: Choice, header: Header | None = None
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

    def refuse_where(self, wrong: pd.Series, column: str, cause: str) -> None:
        for row in wrong.index[wrong.to_numpy(dtype=bool, na_value=False)]:
            self.refuse(row, column, cause)

    def refuse_missing(self, column: str, needed: pd.Series) -> None:
        spec = self.kind.spec_of(column)
        is_missing = self.missing[column][needed.index].to_numpy()
        for row in needed.index[is_missing & needed.to_numpy()]:
            choices = [skip_row(row, "to leave the row out")]
            if spec.optional:
                if row in self.kept_rows:
                    continue
                choices.append(keep_row(row, "to keep the value in force"))
            self.refuse(row, column, f"marks a missing value; expected {spec.expectation}", *choices)

    def ask(self, column: str, cause: str, *choices: Choice) -> None:
        self.found.ask_of_header(self.columns[column], cause, *choices)

    def ask_of_row(self, row: int, cause: str, *choices: Choice) -> None:
        self.found.ask_of_row(row, cause, *choices)

    def means(self, column: str, meaning: str) -> str:
        return means(self.columns[column], meaning)

    def ignoring(self, column: str) -> str:
        return leave_out(self.columns[column]).options

    def note(self, text: str) -> None:
        self.found.note(text)

    def warn(self, text: str) -> None:
        self.found.warn(text)

    def warn_where(self, doubtful: pd.Series, text: str) -> None:
        self.found.warn_where(doubtful, text)

    def texts_of(self, column: str) -> pd.Series:
        """A used column's cells as they are written, by row."""
        return self.cells[self.columns[column].position].map(text_of)

    def other_columns(self, rows: pd.Index) -> Iterator[OtherColumn]:
        """Those that are not used, for these rows."""
        for header in self.meanings.unused_headers:
            texts = self.cells.loc[rows, header.position].map(text_of)
            yield OtherColumn(header.text, texts, only_choices(header, list(texts.unique())))

    def answered_probabilities(self, rings: pd.Series) -> pd.Series:
        """Each row's ring probability from --flood-probability, which is "P" or "RING=P". Else NaN."""
        given = {}
        for answer in self.answers.flood_probability:
            ring, _, text = answer.rpartition("=")
            reading = numbers.read(text)
            # In a probability, the mark in 1.200 sets off decimals.
            value = reading.value(numbers.other(reading.grouping_mark), 0)
            if not 0 <= value <= 1:
                raise Unreadable(f"--flood-probability: '{text}' is no yearly probability such as 1/2000")
            given[ring_ids.ring_id(ring.strip())] = value
        for_any_ring = given.get("", float("nan"))
        return rings.map(given).astype(float).fillna(for_any_ring)

    def header_of(self, column: str) -> Header | None:
        return self.columns.get(column)

    def has_return_periods(self, column: str) -> bool:
        is_wide = any(header.meaning == AT_RETURN_PERIOD for header in self.columns.values())
        return is_wide or (column in self.columns and self.columns[column].meaning in RETURN_PERIODS)

    def toll_headers(self) -> list[Header]:
        return [header for name, header in self.columns.items() if name.partition("@")[0] == "fatalities"]
