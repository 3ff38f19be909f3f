"""What there is to say about the file that is being read: problems, questions, warnings and notes."""

from dataclasses import dataclass, field

import pandas as pd

from dijkring import ring_ids
from dijkring.answers import Answers
from dijkring.errors import Choice, Problem, option, refusal
from dijkring.intake import numbers
from dijkring.intake.headers import Header
from dijkring.intake.layout import Layout
from dijkring.intake.sheet import Unreadable, text_of
from dijkring.schemas.common_headers import AT_RETURN_PERIOD, RETURN_PERIODS
from dijkring.schemas.kind import Kind

_ROWS_NAMED = 10


def means(header: Header, meaning: str) -> str:
    return option("column", f"{header.handle}={meaning}")


def has_unit(header: Header, unit: str) -> str:
    return option("unit", f"{header.handle}={unit}")


def leave_out(header: Header) -> Choice:
    return Choice("to leave it out", option("ignore", header.handle))


def keep_or_skip(row: int) -> tuple[Choice, Choice]:
    return Choice("to leave it out", f"--ignore-row {row}"), Choice("if it counts", f"--keep-row {row}")


def rows_in_words(rows: list[int]) -> str:
    more = f" and {len(rows) - _ROWS_NAMED} more" * (len(rows) > _ROWS_NAMED)
    return f"row{'s' * (len(rows) > 1)} {', '.join(map(str, rows[:_ROWS_NAMED]))}{more}"


@dataclass
class FileRemarks:
    """A cell, a row or a header gets at most one problem."""

    file: str
    layout: Layout
    kind: Kind
    # The header that fills each column of the kind, or each of its aids.
    columns: dict[str, Header] = field(default_factory=dict)
    # A return period beside a probability, to be checked against it.
    twins: dict[str, Header] = field(default_factory=dict)
    # The cells of the data rows, by row number and position.
    cells: pd.DataFrame = field(default_factory=pd.DataFrame)
    missing: pd.DataFrame = field(default_factory=pd.DataFrame)
    # Rows that the user has vouched for.
    kept_rows: set[int] = field(default_factory=set)
    problems: dict[tuple[int | None, object], Problem] = field(default_factory=dict)

    @property
    def answers(self) -> Answers:
        return self.layout.answers

    @property
    def figure_headers(self) -> list[Header]:
        return [h for name, h in self.columns.items() if not self.kind.spec_of(name).is_text]

    @property
    def unused_headers(self) -> list[Header]:
        """Those that fill nothing, and that no answer has dealt with."""
        taken = {header.position for header in (*self.columns.values(), *self.twins.values())}
        taken |= self.layout.ignored | {header.position for header, _ in self.layout.answered("only")}
        return [header for header in self.layout.headers if header.position not in taken]

    def stop_if_any(self) -> None:
        if self.problems:
            raise refusal(self.problems.values())

    def refuse(
        self, row: int, column: str, cause: str, *choices: Choice, header: Header | None = None
    ) -> None:
        header = header or self.columns.get(column)
        name, value = (
            (header.text, text_of(self.cells.at[row, header.position])) if header else (column, None)
        )
        self.problems.setdefault((row, column), Problem(self.file, cause, int(row), name, value, choices))

    def refuse_where(self, wrong: pd.Series, column: str, cause: str) -> None:
        for row in wrong.index[wrong.to_numpy(dtype=bool, na_value=False)]:
            self.refuse(row, column, cause)

    def refuse_missing(self, column: str, needed: pd.Series) -> None:
        cause = f"marks a missing value; expected {self.kind.spec_of(column).expectation}"
        self.refuse_where(self.missing[column][needed.index] & needed, column, cause)

    def ask_of_header(self, header: Header, cause: str, *choices: Choice) -> None:
        name = header.text or str(header.position + 1)
        problem = Problem(self.file, cause, self.layout.header_row + 1, name, None, choices)
        self.problems.setdefault((None, header.position), problem)

    def ask_of_row(self, row: int | None, cause: str, *choices: Choice) -> None:
        problem = Problem(self.file, cause, row and int(row), None, None, choices)
        self.problems.setdefault((row, None if row else cause), problem)

    def ask(self, column: str, cause: str, *choices: Choice) -> None:
        self.ask_of_header(self.columns[column], cause, *choices)

    def means(self, column: str, meaning: str) -> str:
        return means(self.columns[column], meaning)

    def ignoring(self, column: str) -> str:
        return leave_out(self.columns[column]).options

    def note(self, text: str) -> None:
        self.layout.notes.append(text)

    def warn(self, text: str) -> None:
        self.note(f"warning: {text}")

    def warn_where(self, doubtful: pd.Series, text: str) -> None:
        if rows := list(doubtful.index[doubtful.to_numpy(dtype=bool, na_value=False)].unique()):
            self.warn(f"{rows_in_words(rows)}: {text}")

    def answered_probabilities(self, rings: pd.Series) -> pd.Series:
        """Each row's ring probability from --flood-probability, which is "P" or "RING=P". Else NaN."""
        given = {}
        for ring, _, text in (answer.rpartition("=") for answer in self.answers.flood_probability):
            reading = numbers.read(text)
            value = given[ring_ids.ring_id(ring.strip())] = reading.value(
                numbers.other(reading.grouping_mark), 0
            )
            if not 0 <= value <= 1:
                raise Unreadable(f"--flood-probability: '{text}' is no yearly probability such as 1/2000")
        return rings.map(given).astype(float).fillna(given.get("", float("nan")))

    def header_of(self, column: str) -> Header | None:
        return self.columns.get(column)

    def has_return_periods(self, column: str) -> bool:
        is_wide = any(header.meaning == AT_RETURN_PERIOD for header in self.columns.values())
        return is_wide or (column in self.columns and self.columns[column].meaning in RETURN_PERIODS)
