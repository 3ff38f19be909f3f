"""Settles the questions of `check` and `run` with a person, one at a time. No lock is held meanwhile."""

import os
from dataclasses import dataclass, field
from pathlib import Path

from dijkring.cli import prompts, shell
from dijkring.cli.prompts import Stopped, say
from dijkring.errors import InputError
from dijkring.files.workspace import Workspace
from dijkring.findings import Choice, Finding, option, options_in
from dijkring.intake.reader import name_of
from dijkring.pipeline import preview
from dijkring.settings import keeping
from dijkring.settings.answers import Answers, answers_of, only_for

_STOP = "stop, and mend the file"
_BACK = "go back to the last question"


@dataclass
class Dialogue:
    workspace: Workspace
    files: list[Path]
    given: Answers
    bundled: bool = False
    # One for each question that has been answered.
    chosen: list[Answers] = field(default_factory=list)

    @property
    def answers(self) -> Answers:
        answers = self.given
        for later in self.chosen:
            answers = answers.then(later)
        return answers

    def settle(self, refused: InputError) -> preview.Preview:
        """The files are read again after each answer, since that can raise or spare the next question."""
        errors = [refused]
        try:
            while True:
                if chosen := self._ask(errors[-1]):
                    self.chosen.append(chosen)
                else:
                    self.chosen.pop()
                    errors.pop()
                    continue
                try:
                    return preview.check(self.workspace, self.files, self.answers, self.bundled)
                except InputError as error:
                    errors.append(error)
        except Stopped:
            say()
            raise errors[-1] from None

    def _ask(self, error: InputError) -> Answers | None:
        """None to go back."""
        questions = [question for question in error.questions if self._open_choices(question)]
        say()
        if not questions:
            if not self.chosen:
                raise Stopped
            say(f"With that answer: {error}")
            if prompts.choose([_BACK, _STOP]) == 0:
                return None
            raise Stopped
        question = questions[0]
        choices = self._open_choices(question)
        if question not in error.problems:  # An unknown column, which may be the cause of what is wrong.
            say(str(error.problems[0].statement))
        say(str(question.statement))
        for line in question.cells:
            say(f"    {line}")
        ways_out = [_BACK, _STOP] if self.chosen else [_STOP]
        texts = [f"{choice.meaning}:  {choice.options}" for choice in choices] + ways_out
        number = prompts.choose(texts)
        if number < len(choices):
            return _filled_in(self._for_its_file(question, choices[number]))
        if texts[number] == _BACK:
            return None
        raise Stopped

    def _for_its_file(self, question: Finding, choice: Choice) -> Choice:
        """An option holds for every file of the command, unless it names one."""
        names = [name_of(file) for file in self.files]
        own = [
            name
            for name in names
            if question.file == name or str(question.file).startswith(f"{name}, sheet ")
        ]
        return only_for(own[0], choice) if own and len(names) > 1 else choice

    def _open_choices(self, question: Finding) -> list[Choice]:
        """One that has been given already would bring the same question back."""
        given = set(self.answers.options())
        return [
            choice
            for choice in question.choices
            if not given.issuperset(options_in(self._for_its_file(question, choice).options))
        ]

    def show_command(self, command: str, other_options: list[str]) -> None:
        words = ["dijkring", command, *map(_as_an_argument, self.files), *other_options]
        for name, value in self.answers.options():
            words += [f"--{name}", value]
        say(f"\nNext time, without questions:\n  {shell.command_line(words, shell.users_shell())}")

    def to_keep(self) -> dict[str, Answers]:
        """By pattern, the answers that the person wants in settings.toml."""
        names = [name_of(file) for file in self.files]
        wanted = {}
        for name in names:
            own = self.answers.about(name, names)
            lasting = keeping.lasting(own)
            if not lasting.given():
                continue
            say(f"\nKeep these answers in {self.workspace.settings}? They then hold in the inbox too.")
            say(f"    {_as_options(lasting.options())}")
            if passing := [pair for pair in own.options() if pair not in lasting.options()]:
                say(f"    Not kept, being of this file alone: {_as_options(passing)}")
            patterns = keeping.patterns_for(name)
            number = prompts.choose([*(f"yes, for files called {pattern}" for pattern in patterns), "no"])
            if number < len(patterns):
                wanted[patterns[number]] = lasting
        return wanted

    def keep(self, wanted: dict[str, Answers]) -> None:
        for pattern, answers in wanted.items():
            try:
                keeping.keep_answers(self.workspace.settings, pattern, answers)
                say(f"Kept for {pattern}.")
            except (InputError, OSError) as error:  # The answers still hold for this once.
                say(f"The answers were not kept: {error}")


def _filled_in(choice: Choice) -> Answers:
    """Where a choice has an example, the person gives their own figure or id."""
    options = []
    for name, value in options_in(choice.options):
        if choice.example and choice.example in value:
            start, _, end = value.rpartition(choice.example)
            value = (
                start + prompts.fill_in(f"{option(name, f'{start}…{end}')}, such as {choice.example}") + end
            )
        options.append((name, value))
    return answers_of(options)


def _as_options(options: list[tuple[str, str]]) -> str:
    return " ".join(option(name, value) for name, value in options)


def _as_an_argument(path: Path) -> str:
    """A name that starts with a dash would be taken for an option."""
    return f"./{path}" if str(path).startswith("-") else str(path)


def workspace_option(workspace: Path, default: Path) -> list[str]:
    is_implied = workspace == default and not os.environ.get("DIJKRING_WORKSPACE")
    return [] if is_implied else ["--workspace", str(workspace)]
