"""What is found in a file or a setting: a message with a severity, a place and the answers that settle it."""

import re
from dataclasses import dataclass
from enum import StrEnum
from typing import NamedTuple

from dijkring.messages import Joined, Message, Text, excerpt, first_few

_ROWS_NAMED = 10


class Severity(StrEnum):
    NOTE = "note"
    WARNING = "warning"
    # The file goes in once a person has accepted it.
    GUESS = "guess"
    # The file is refused. With choices, this is a question.
    PROBLEM = "problem"


class Choice(NamedTuple):
    """One way to read a file, and the options that say so."""

    meaning: Text
    options: str
    # A part of the options that is only an example, for which the user has a figure or an id of their own.
    example: str = ""


@dataclass(frozen=True)
class Finding:
    file: Text
    cause: Text
    row: int | None = None
    column: str | None = None
    value: str | None = None
    choices: tuple[Choice, ...] = ()
    # A few cells of its column or row, for a person who is asked.
    cells: tuple[Text, ...] = ()
    severity: Severity = Severity.PROBLEM
    # In the place of `row`, where it holds for several.
    rows: tuple[int, ...] = ()

    @property
    def statement(self) -> Text:
        """The place and the cause."""
        place: list[Text] = [self.file] if self.file else []
        if self.rows:
            place.append(rows_in_words(self.rows))
        elif self.row is not None:
            place.append(rows_in_words((self.row,)))
        if self.column is not None:
            place.append(Message("general.column", column=self.column))
        if self.value:
            place.append(Message("general.value", value=excerpt(self.value, 80)))
        elif self.value is not None:
            place.append(Message("general.empty"))
        return Joined([Joined(place), self.cause], ": ") if place else self.cause

    @property
    def in_full(self) -> Text:
        """With each choice on a line of its own."""
        choices = [Joined([choice.meaning, choice.options], ":  ") for choice in self.choices]
        return Joined([self.statement, *choices], "\n      ")

    @property
    def on_one_line(self) -> Text:
        choices = [Joined([choice.meaning, choice.options], ": ") for choice in self.choices]
        return Joined([self.statement, *choices], "; ")

    @property
    def as_a_note(self) -> Text:
        """On one line, and marked if it is a warning."""
        if self.severity is Severity.WARNING:
            return Message("general.warning", text=self.on_one_line)
        return self.on_one_line


def note(cause: Text, *choices: Choice, row: int | None = None) -> Finding:
    return Finding("", cause, row, choices=choices, severity=Severity.NOTE)


def warning(cause: Text, *choices: Choice, row: int | None = None) -> Finding:
    return Finding("", cause, row, choices=choices, severity=Severity.WARNING)


def rows_in_words(rows: tuple[int, ...]) -> Text:
    numbers = first_few([str(row) for row in rows], _ROWS_NAMED)
    return Message("general.rows", rows=numbers, count=len(rows))


def option(name: str, value: str) -> str:
    """In double quotes, which cmd, PowerShell and sh all take."""
    return f'--{name} "' + re.sub(r'(["$`\\])', r"\\\1", value) + '"'


def options_in(text: str) -> list[tuple[str, str]]:
    """The name and value of each option in a choice."""
    found = re.findall(r'--([a-z-]+) (?:"((?:[^"\\]|\\.)*)"|(\S+))', text)
    return [(name, bare or re.sub(r"\\(.)", r"\1", quoted)) for name, quoted, bare in found]
