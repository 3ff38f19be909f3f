"""What a stage has to say about a file: problems, questions, warnings and notes."""

from dataclasses import dataclass, field

import pandas as pd

from dijkring.errors import refusal
from dijkring.findings import Choice, Finding, note, option, warning
from dijkring.intake.words.headers import Header
from dijkring.messages import Text, first_few

_ROWS_NAMED = 10


def means(header: Header, meaning: str) -> str:
    return option("column", f"{header.handle}={meaning}")


def has_unit(header: Header, unit: str) -> str:
    return option("unit", f"{header.handle}={unit}")


def leave_out(header: Header, meaning: str = "to leave it out") -> Choice:
    return Choice(meaning, option("ignore", header.handle))


def skip_row(row: int, meaning: str = "to leave it out") -> Choice:
    return Choice(meaning, f"--ignore-row {row}")


def keep_row(row: int, meaning: str = "if it counts") -> Choice:
    return Choice(meaning, f"--keep-row {row}")


def keep_or_skip(row: int) -> tuple[Choice, Choice]:
    return skip_row(row), keep_row(row)


def rows_in_words(rows: list[int]) -> str:
    if len(rows) == 1:
        return f"row {rows[0]}"
    return f"rows {first_few([str(row) for row in rows], _ROWS_NAMED)}"


@dataclass
class Findings:
    """Each step makes its own and returns them. A cell, a row or a header gets at most one problem."""

    file: str
    # The header's row in the file, counted from 1.
    header_row: int
    problems: dict[tuple[int | None, object], Finding] = field(default_factory=dict)
    notes: list[Finding] = field(default_factory=list)
    # Unknown columns that could be used. They stop nothing, but are shown with whatever does.
    hints: list[Finding] = field(default_factory=list)

    def __add__(self, later: "Findings") -> "Findings":
        problems = dict(self.problems)
        for key, problem in later.problems.items():
            problems.setdefault(key, problem)
        notes = self.notes + later.notes
        hints = self.hints + later.hints
        return Findings(self.file, self.header_row, problems, notes, hints)

    def stop_if_any(self) -> None:
        if self.problems:
            raise refusal(self.problems.values(), self.hints)

    def _about(self, header: Header, cause: str, choices: tuple[Choice, ...]) -> Finding:
        name = header.text or str(header.position + 1)
        return Finding(self.file, cause, self.header_row, name, None, tuple(dict.fromkeys(choices)))

    def ask_of_header(self, header: Header, cause: str, *choices: Choice) -> None:
        self.problems.setdefault((None, header.position), self._about(header, cause, choices))

    def ask_of_row(self, row: int | None, cause: str, *choices: Choice) -> None:
        """Without a row, the question is about the whole file, which can have one for each cause."""
        distinct = tuple(dict.fromkeys(choices))
        if row:
            self.problems.setdefault((row, None), Finding(self.file, cause, int(row), choices=distinct))
        else:
            self.problems.setdefault((row, cause), Finding(self.file, cause, row, choices=distinct))

    def hint(self, header: Header, *choices: Choice) -> None:
        self.hints.append(self._about(header, "this column is not known, and is not used", choices))
        ways = "; ".join(f"{choice.meaning}: {choice.options}" for choice in choices)
        self.warn(f"column '{header.text or header.position + 1}' is not known, and is not used; {ways}")

    def note(self, text: Text) -> None:
        self.notes.append(note(text))

    def warn(self, text: Text) -> None:
        self.notes.append(warning(text))

    def warn_where(self, doubtful: pd.Series, text: Text) -> None:
        is_doubtful = doubtful.to_numpy(dtype=bool, na_value=False)
        if rows := list(doubtful.index[is_doubtful].unique()):
            self.warn(f"{rows_in_words(rows)}: {text}")
