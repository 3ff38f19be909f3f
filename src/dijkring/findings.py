"""What is found in a file or a setting: a message with a severity, a position and answers that settle it."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, replace
from enum import StrEnum
from typing import NamedTuple

from dijkring.messages import Joined, Message, Text, excerpt, first_few

_ROWS_NAMED = 10
_TAKES_ONE_WORD = (
    "accept",
    "decimal",
    "hidden-rows",
    "ignore-row",
    "keep-row",
    "kind",
    "repeats",
    "ring",
    "variants",
    "workbook",
    "year",
)


class Severity(StrEnum):
    NOTE = "note"
    WARNING = "warning"
    # The file goes in once a person has accepted it.
    GUESS = "guess"
    # The file is refused. With choices, this is a question.
    PROBLEM = "problem"


class Answer(NamedTuple):
    """One option of `check` and `run`."""

    option: str
    value: str = ""
    # The header that it is about, if any.
    header: str = ""
    # The one file or sheet for which it holds, if any.
    scope: tuple[str, ...] = ()

    @property
    def as_typed(self) -> tuple[str, str]:
        """The name of the option and its argument, as on the command line."""
        name = self.option
        argument = "=".join(filter(None, (self.header, self.value)))
        for own in self.scope:
            name, argument = "on", f"{own}:{name}={argument}"
        return name, argument

    def __str__(self) -> str:
        """Returns the option as it is typed on the command line.

        An argument that may need quotes is in double ones, which cmd, PowerShell and sh all take.
        """
        name, argument = self.as_typed
        if name in _TAKES_ONE_WORD and re.fullmatch(r"[\w-]*", argument):
            return f"--{name} {argument}".strip()
        return f'--{name} "' + re.sub(r'(["$`\\])', r"\\\1", argument) + '"'


@dataclass(init=False, unsafe_hash=True)
class Choice:
    """One way to read a file, and the answers that say so."""

    meaning: Text
    answers: tuple[Answer, ...]
    # A part of their values that is only an example, for which the user has a figure or an id of their own.
    example: str

    def __init__(self, meaning: Text, *answers: Answer, example: str = "") -> None:
        self.meaning = meaning
        self.answers = answers
        self.example = example

    @property
    def options(self) -> str:
        return " ".join(map(str, self.answers))

    def only_for(self, name: str) -> "Choice":
        """Returns a copy of this choice that holds for just the file or sheet with this name."""
        scoped = [answer._replace(scope=(*answer.scope, name)) for answer in self.answers]
        return Choice(self.meaning, *scoped, example=self.example)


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
    # Instead of `row`, where it holds for several.
    rows: tuple[int, ...] = ()
    # The less likely choices, which only a person at the terminal is shown.
    other_choices: tuple[Choice, ...] = ()

    def only_for(self, name: str) -> "Finding":
        """Returns a copy of this finding whose choices hold for just the file or sheet with this name."""
        return replace(
            self,
            choices=tuple(choice.only_for(name) for choice in self.choices),
            other_choices=tuple(choice.only_for(name) for choice in self.other_choices),
        )

    @property
    def statement(self) -> Text:
        """The finding without its choices: its file, row, column and value, and then its cause."""
        where: list[Text] = [self.file] if self.file else []
        if self.rows:
            where.append(rows_in_words(self.rows))
        elif self.row is not None:
            where.append(rows_in_words((self.row,)))
        if self.column is not None:
            where.append(Message("general.column", column=self.column))
        if self.value:
            where.append(Message("general.value", value=excerpt(self.value, 80)))
        elif self.value is not None:
            where.append(Message("general.empty"))
        return Joined([Joined(where), self.cause], ": ") if where else self.cause

    @property
    def in_full(self) -> Text:
        """The finding's statement, with each choice on a line of its own."""
        choices = [Joined([choice.meaning, choice.options], ":  ") for choice in self.choices]
        return Joined([self.statement, *choices], "\n      ")

    @property
    def on_one_line(self) -> Text:
        choices = [Joined([choice.meaning, choice.options], ": ") for choice in self.choices]
        return Joined([self.statement, *choices], "; ")

    @property
    def as_a_note(self) -> Text:
        """The finding and its choices on one line, marked if it is a warning."""
        if self.severity is Severity.WARNING:
            return Message("general.warning", text=self.on_one_line)
        return self.on_one_line


def note(cause: Text, *choices: Choice, row: int | None = None) -> Finding:
    return Finding("", cause, row, choices=choices, severity=Severity.NOTE)


def warning(cause: Text, *choices: Choice, row: int | None = None) -> Finding:
    return Finding("", cause, row, choices=choices, severity=Severity.WARNING)


def guess(cause: Text, *choices: Choice) -> Finding:
    return Finding("", cause, choices=choices, severity=Severity.GUESS)


def rows_in_words(rows: Sequence[int]) -> Text:
    numbers = first_few([str(row) for row in rows], _ROWS_NAMED)
    return Message("general.rows", rows=numbers, count=len(rows))


def option(name: str, value: object = "") -> Answer:
    return Answer(name, str(value))


class Reading(NamedTuple):
    """How a table is read, a line for each thing: its kind, its columns, and all that is not used."""

    label: Text
    used: tuple[Finding, ...]
    unused: tuple[Finding, ...]
    file_name: str

    def only_for(self, name: str) -> "Reading":
        """Returns a copy of this reading whose choices hold for just the file or sheet with this name."""
        used, unused = (tuple(line.only_for(name) for line in own) for own in (self.used, self.unused))
        return self._replace(used=used, unused=unused)

    @property
    def lines(self) -> tuple[Finding, ...]:
        return self.used + self.unused

    @property
    def guesses(self) -> list[Finding]:
        return [line for line in self.lines if line.severity is Severity.GUESS]
