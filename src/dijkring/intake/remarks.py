"""What there is to say about the file that is being read: problems, warnings and notes."""

from dataclasses import dataclass, field

import pandas as pd

from dijkring.errors import Problem
from dijkring.intake.headers import Header
from dijkring.intake.layout import Layout
from dijkring.intake.sheet import text_of
from dijkring.schemas.common_headers import RETURN_PERIODS


@dataclass
class FileRemarks:
    """A cell gets at most one problem."""

    file: str
    layout: Layout
    cells: pd.DataFrame
    missing: pd.DataFrame = field(default_factory=pd.DataFrame)
    problems: dict[tuple[int | None, str | None], Problem] = field(default_factory=dict)

    def refuse(self, row: int, column: str, cause: str, header: Header | None = None) -> None:
        header = header or self.layout.columns.get(column)
        if header is None:
            problem = Problem(self.file, cause, int(row), column)
        else:
            problem = Problem(
                self.file, cause, int(row), header.text, text_of(self.cells.at[row, header.position])
            )
        self.problems.setdefault((row, column), problem)

    def refuse_where(self, wrong: pd.Series, column: str, cause: str) -> None:
        for row in wrong.index[wrong.to_numpy(dtype=bool, na_value=False)]:
            self.refuse(row, column, cause)

    def refuse_missing(self, column: str, needed: pd.Series) -> None:
        cause = f"marks a missing value; expected {self.layout.kind.columns[column].expectation}"
        self.refuse_where(self.missing[column][needed.index] & needed, column, cause)

    def note(self, text: str) -> None:
        self.layout.notes.append(text)

    def warn(self, text: str) -> None:
        self.note(f"warning: {text}")

    def has_return_periods(self, column: str) -> bool:
        return column in self.layout.columns and self.layout.columns[column].meaning in RETURN_PERIODS
