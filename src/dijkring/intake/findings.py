"""What a stage has to say about a file, and the answers that it can offer."""

from dataclasses import dataclass, field, replace

import pandas as pd

from dijkring.errors import refusal
from dijkring.findings import Answer, Choice, Finding, Severity, guess, note, option, warning
from dijkring.intake.words.headers import Header
from dijkring.messages import Message, Text

# The rest of a question's choices are for a person at the terminal.
_CHOICES_PRINTED = 8


def means(header: Header, meaning: str) -> Answer:
    return Answer("column", meaning, header.handle)


def has_unit(header: Header, unit: str) -> Answer:
    return Answer("unit", unit, header.handle)


def about(name: str, header: Header) -> Answer:
    """Returns the answer for an option that takes just a header, such as `ignore`."""
    return Answer(name, header=header.handle)


def leave_out(header: Header, meaning: Text | None = None) -> Choice:
    return Choice(meaning or Message("columns.leave_out"), about("ignore", header))


def skip_row(row: int, meaning: Text | None = None) -> Choice:
    return Choice(meaning or Message("columns.leave_out"), option("ignore-row", row))


def keep_row(row: int, meaning: Text | None = None) -> Choice:
    return Choice(meaning or Message("rows.it_counts"), option("keep-row", row))


def keep_or_skip(row: int) -> tuple[Choice, Choice]:
    return skip_row(row), keep_row(row)


def without_effect(*answers: Answer) -> Message:
    return Message("columns.idle", answers=", ".join(map(str, answers)))


def is_without_effect(finding: Finding) -> bool:
    return isinstance(finding.cause, Message) and finding.cause.code == without_effect().code


@dataclass
class Findings:
    """The problems and notes about one table, to which the stages add in turn.

    A cell, a row or a header gets at most one problem.
    """

    file: Text
    # The header's row in the file, counted from 1.
    header_row: int
    problems: dict[tuple[int | None, object], Finding] = field(default_factory=dict)
    # Also warnings, and guesses about rows.
    notes: list[Finding] = field(default_factory=list)

    def stop_if_any(self) -> None:
        if self.problems:
            raise refusal(self.problems.values())

    def ask_of_header(self, header: Header, cause: Text, *choices: Choice) -> None:
        question = self._question(cause, self.header_row, choices)
        column = header.text or str(header.position + 1)
        self.problems.setdefault((None, header.position), replace(question, column=column))

    def ask_of_row(self, row: int | None, cause: Text, *choices: Choice) -> None:
        """Records a question about a row, or about the whole file if `row` is None.

        The whole file can have one question for each cause.
        """
        key = (row, None) if row else (None, cause)
        self.problems.setdefault(key, self._question(cause, int(row) if row else None, choices))

    def _question(self, cause: Text, row: int | None, choices: tuple[Choice, ...]) -> Finding:
        """Returns a question, with its choices split into those that are printed and the rest.

        The last choice is the way out, so it is always printed.
        """
        distinct = tuple(dict.fromkeys(choices))
        rest = distinct[_CHOICES_PRINTED - 1 : -1]
        printed = tuple(choice for choice in distinct if choice not in rest)
        return Finding(self.file, cause, row, choices=printed, other_choices=rest)

    def note(self, text: Text, *choices: Choice) -> None:
        self.notes.append(note(text, *choices))

    def warn(self, text: Text, *choices: Choice) -> None:
        self.notes.append(warning(text, *choices))

    def guess(self, text: Text, *choices: Choice) -> None:
        self.notes.append(guess(text, *choices))

    def warn_where(self, doubtful: pd.Series, text: Text, *choices: Choice) -> None:
        self.say_where(doubtful, Severity.WARNING, text, *choices)

    def say_where(self, where: pd.Series, severity: Severity, text: Text, *choices: Choice) -> None:
        if rows := where.index[where.to_numpy(dtype=bool, na_value=False)].unique().tolist():
            self.notes.append(Finding("", text, choices=choices, severity=severity, rows=tuple(rows)))
