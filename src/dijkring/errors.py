"""The failures that a user can act on. Their text is the whole message."""

import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import NamedTuple, Self

__all__ = ["DijkringError", "InputError"]

MOST_PROBLEMS_SHOWN = 200


class DijkringError(Exception):
    """The work could not be done; nothing was lost."""


class BusyError(DijkringError):
    """Something else is in the way for now, so it is worth trying again."""


class InputError(DijkringError):
    """A file, setting or argument is wrong, so trying again will not help."""

    # For files: what is wrong with them, and their unknown columns that may be the cause.
    problems: Sequence["Problem"] = ()
    hints: Sequence["Problem"] = ()

    @property
    def questions(self) -> list["Problem"]:
        return [problem for problem in self.problems if problem.choices] or list(self.hints)

    @classmethod
    def of_all(cls, errors: Sequence["InputError"]) -> Self:
        joined = cls("\n".join(map(str, errors)))
        joined.problems = [problem for error in errors for problem in error.problems]
        joined.hints = [hint for error in errors for hint in error.hints]
        return joined


class StageError(DijkringError):
    """A stage of a run broke on something unforeseen, which is this error's cause."""

    def __init__(self, stage: str, cause: object) -> None:
        super().__init__(stage, cause if isinstance(cause, str) else f"{type(cause).__name__}: {cause}")

    def __str__(self) -> str:
        stage, cause = self.args
        return f"The stage '{stage}' failed ({cause}). The warehouse and the report are whole."


class ProcessDiedError(RuntimeError):
    """Another process that did part of the work is gone, perhaps killed for lack of memory."""


class Choice(NamedTuple):
    """One way to read a file, and the options that say so."""

    meaning: str
    options: str
    # A part of the options that is only an example, for which the user has a figure or an id of their own.
    example: str = ""


def option(name: str, value: str) -> str:
    """In double quotes, which cmd, PowerShell and sh all take."""
    return f'--{name} "' + re.sub(r'(["$`\\])', r"\\\1", value) + '"'


def options_in(text: str) -> list[tuple[str, str]]:
    """The name and value of each option in a choice."""
    found = re.findall(r'--([a-z-]+) (?:"((?:[^"\\]|\\.)*)"|(\S+))', text)
    return [(name, bare or re.sub(r"\\(.)", r"\1", quoted)) for name, quoted, bare in found]


@dataclass(frozen=True)
class Problem:
    """With choices, it is a question."""

    file: str
    cause: str
    row: int | None = None
    column: str | None = None
    value: str | None = None
    choices: tuple[Choice, ...] = ()
    # A few cells of its column or row, for a person who is asked.
    cells: tuple[str, ...] = ()

    def __str__(self) -> str:
        choices = [f"{choice.meaning}:  {choice.options}" for choice in self.choices]
        return "\n      ".join([self.statement, *choices])

    @property
    def statement(self) -> str:
        parts = [self.file]
        if self.row is not None:
            parts.append(f"row {self.row}")
        if self.column is not None:
            parts.append(f"column {self.column}")
        if self.value is not None:
            parts.append(f"value '{excerpt(self.value, 80)}'" if self.value else "empty")
        return f"{', '.join(parts)}: {self.cause}"


def excerpt(text: str, most: int = 70) -> str:
    return text if len(text) <= most else f"{text[: most - 1]}…"


def first_few(names: Sequence[str], most: int) -> str:
    listed = ", ".join(names[:most])
    return f"{listed} and {len(names) - most} more" if len(names) > most else listed


def refusal(problems: Iterable[Problem], hints: Iterable[Problem] = ()) -> InputError:
    """One error that lists every problem, by file and row. `hints` may be their cause."""
    ordered = sorted(problems, key=lambda problem: (problem.file, problem.row or 0))
    lines = [f"  {problem}" for problem in ordered[:MOST_PROBLEMS_SHOWN]]
    if len(ordered) > len(lines):
        lines.append(f"  … and {len(ordered) - len(lines)} more")
    count = "1 problem" if len(ordered) == 1 else f"{len(ordered)} problems"
    hints = list(hints)
    if hinted := [f"  {hint}" for hint in hints]:
        lines += ["Also:", *hinted]
    if hinted or any(problem.choices for problem in ordered):
        lines.append(
            "Add the options that hold. For the inbox, they go under [[intake.files]] in settings.toml."
        )
    error = InputError("\n".join([f"Refused, {count}:", *lines]))
    error.problems = ordered
    error.hints = hints
    return error
