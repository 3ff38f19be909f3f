"""The failures that a user can act on. Their text is the whole message."""

from collections.abc import Iterable, Sequence
from typing import Self

from dijkring.findings import Finding
from dijkring.messages import Joined, Message, Text

__all__ = ["DijkringError", "InputError"]

MOST_PROBLEMS_SHOWN = 200


class DijkringError(Exception):
    """The work could not be done; nothing was lost."""

    @property
    def message(self) -> Text:
        """To be worded in the workspace's language. `str(error)` is the same in English."""
        return self.args[0] if self.args else ""

    def __str__(self) -> str:
        return str(self.message)


class BusyError(DijkringError):
    """Something else is in the way for now, so it is worth trying again."""


class InputError(DijkringError):
    """A file, setting or argument is wrong, so trying again will not help."""

    # For files: what is wrong with them, and their unknown columns that may be the cause.
    problems: Sequence[Finding] = ()
    hints: Sequence[Finding] = ()

    @property
    def questions(self) -> list[Finding]:
        return [problem for problem in self.problems if problem.choices] or list(self.hints)

    @classmethod
    def of_all(cls, errors: Sequence["InputError"]) -> Self:
        joined = cls(Joined([error.message for error in errors], "\n"))
        joined.problems = [problem for error in errors for problem in error.problems]
        joined.hints = [hint for error in errors for hint in error.hints]
        return joined


class StageError(DijkringError):
    """A stage of a run broke on something unforeseen, which is this error's cause."""

    def __init__(self, stage: str, cause: object) -> None:
        super().__init__(stage, cause if isinstance(cause, str) else f"{type(cause).__name__}: {cause}")

    @property
    def message(self) -> Text:
        stage, cause = self.args
        return Message("general.stage_failed", stage=stage, cause=cause)


class ProcessDiedError(RuntimeError):
    """Another process that did part of the work is gone, perhaps killed for lack of memory."""


def refusal(problems: Iterable[Finding], hints: Iterable[Finding] = ()) -> InputError:
    """One error that lists every problem, by file and row. `hints` may be their cause."""
    ordered = sorted(problems, key=lambda problem: (str(problem.file), problem.row or 0))
    listed = [problem.in_full for problem in ordered[:MOST_PROBLEMS_SHOWN]]
    if count := len(ordered) - len(listed):
        listed.append(Message("general.more_problems", count=count))
    lines: list[Text] = [Joined([Message("general.refused", count=len(ordered)), *listed], "\n  ")]
    if hints := list(hints):
        lines.append(Joined(["Also:", *(hint.in_full for hint in hints)], "\n  "))
    if hints or any(problem.choices for problem in ordered):
        lines.append(Message("general.add_options"))
    error = InputError(Joined(lines, "\n"))
    error.problems = ordered
    error.hints = list(hints)
    return error
