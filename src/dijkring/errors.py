"""The failures that a user can act on. Their text is the whole message."""

from collections.abc import Iterable, Sequence
from typing import Self

from dijkring.findings import Finding, Reading
from dijkring.messages import Joined, Message, Text

__all__ = ["DijkringError", "InputError"]

MOST_PROBLEMS_SHOWN = 200


class DijkringError(Exception):
    """The error for work that could not be done. Nothing was lost."""

    @property
    def message(self) -> Text:
        """The error's message, to be worded in the workspace's language. `str(error)` gives it in English."""
        return self.args[0] if self.args else ""

    def __str__(self) -> str:
        return str(self.message)


class BusyError(DijkringError):
    """The error for work that something else is in the way of for now, so that it is worth trying again."""


class InputError(DijkringError):
    """The error for a file, setting or argument that is wrong, so that trying again will not help."""

    # For files: what is wrong with them, and how they were read, which may be the cause.
    problems: Sequence[Finding] = ()
    readings: Sequence[Reading] = ()

    @property
    def questions(self) -> list[Finding]:
        """The problems that an option can settle."""
        return [problem for problem in self.problems if problem.choices]

    @property
    def only_waits(self) -> bool:
        """Whether nothing is wrong, except that nobody has accepted the reading."""
        return bool(self.readings) and not self.problems

    @classmethod
    def of_all(cls, errors: Sequence["InputError"]) -> Self:
        joined = cls(Joined([error.message for error in errors], "\n"))
        for error in errors:
            # An error that names no file is a problem too.
            own = error.problems if error.problems or error.readings else [Finding("", error.message)]
            joined.problems = [*joined.problems, *own]
            joined.readings = [*joined.readings, *error.readings]
        return joined


class StageError(DijkringError):
    """The error for a stage of a run that broke on something unforeseen, which is this error's cause."""

    def __init__(self, stage: Text, cause: object) -> None:
        super().__init__(stage, cause if isinstance(cause, str) else f"{type(cause).__name__}: {cause}")

    @property
    def message(self) -> Text:
        stage, cause = self.args
        return Message("general.stage_failed", stage=stage, cause=cause)


class ProcessDiedError(RuntimeError):
    """The error for a process that did part of the work and is gone, perhaps killed for lack of memory."""


def refusal(problems: Iterable[Finding], readings: Iterable[Reading] = ()) -> InputError:
    """One error that lists every problem, by file and row, and what is doubtful in the files' readings."""
    ordered = sorted(problems, key=lambda problem: (str(problem.file), problem.row or 0))
    listed = [problem.in_full for problem in ordered[:MOST_PROBLEMS_SHOWN]]
    if count := len(ordered) - len(listed):
        listed.append(Message("general.more_problems", count=count))
    parts: list[Text] = [Joined([Message("general.refused", count=len(ordered)), *listed], "\n  ")]
    readings = list(readings)
    doubts = [line for reading in readings for line in reading.lines if line.choices]
    if doubts:
        also = Message("general.also")
        parts.append(Joined([also, *(line.in_full for line in doubts)], "\n  "))
    if doubts or any(problem.choices for problem in ordered):
        parts.append(Message("general.add_options"))
    error = InputError(Joined(parts, "\n"))
    error.problems = ordered
    error.readings = readings
    return error


def waiting_for_a_person(reading: Reading) -> InputError:
    """The error for a file that goes in once its reading is accepted."""
    if reading.guesses:
        why = Message("general.needs_a_guess", label=reading.label)
    else:
        why = Message("general.new_layout", label=reading.label)
    how = Message("general.accept")
    error = InputError(Joined([Joined([why, *(line.in_full for line in reading.lines)], "\n  "), how], "\n"))
    error.readings = [reading]
    return error
