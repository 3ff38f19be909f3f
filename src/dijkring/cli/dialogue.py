"""Lets a person answer the questions on a file, and confirm its reading. No lock is held meanwhile."""

import os
from collections.abc import Sequence
from pathlib import Path

from dijkring.cli import shell, showing
from dijkring.cli.prompts import Person, Stopped
from dijkring.errors import DijkringError, InputError
from dijkring.files.workspace import Workspace
from dijkring.findings import Answer, Choice, Finding, Reading
from dijkring.intake.read import name_of
from dijkring.messages import Joined, Message, Text
from dijkring.pipeline import preview
from dijkring.settings.answers import Answers, answers_of

_CHOICES_SHOWN = 9
# Answers that each say what a column is, so that a later one replaces an earlier one.
_ON_ITS_MEANING = ("column", "ignore", "one-minus")
# Answers that take a column in as a projection or a variant, also if it was left out before.
_ON_ITS_PORTION = ("year-of", "variant-of", "variant-by")


def can_settle(error: InputError) -> bool:
    """Returns whether a dialogue can settle the error.

    It can if the error has a question, or a reading that waits or may be the cause.
    """
    doubts = [line for reading in error.readings for line in reading.lines]
    return error.only_waits or any(finding.choices for finding in (*error.problems, *doubts))


class Dialogue:
    def __init__(
        self, workspace: Workspace, files: list[Path], given: Answers, bundled: bool = False
    ) -> None:
        self._workspace = workspace
        self._files = files
        self._given = given
        self._bundled = bundled
        self._person = Person(workspace.language)
        # The answers of each choice that has been made.
        self._chosen: list[Sequence[Answer]] = []

    @property
    def answers(self) -> Answers:
        """Returns the answers so far: those that were given, and then the person's choices.

        They accept the reading, since it is shown before anything is done with it.
        """
        standing: list[Answer] = []
        for answers in self._chosen:
            restated = {
                (own.header, own.scope) for own in answers if own.option in _ON_ITS_MEANING and own.header
            }
            standing = [
                own
                for own in standing
                if own.option not in _ON_ITS_MEANING or (own.header, own.scope) not in restated
            ]
            taken_in = {(own.header, own.scope) for own in answers if own.option in _ON_ITS_PORTION}
            standing = [
                own for own in standing if own.option != "ignore" or (own.header, own.scope) not in taken_in
            ]
            standing += answers
        return self._given.then(answers_of(own.as_typed for own in standing)).then(Answers(accept=True))

    def settle(self) -> preview.Preview:
        """Returns what the files would do, once the person has confirmed it, or raises if they decline.

        The files are read again after each choice, since that can change the rest of the reading.
        """
        while True:
            as_read = self._times_saved()
            try:
                found = preview.check(self._workspace, self._files, self.answers, self._bundled)
            except InputError as error:
                try:
                    self._mend(error)
                except Stopped:
                    raise error from None
            else:
                try:
                    # A file that was saved again meanwhile is shown anew.
                    if self._is_confirmed(found) and as_read == self._times_saved():
                        return found
                except Stopped:
                    raise DijkringError(Message("dialogue.not_confirmed")) from None

    def _times_saved(self) -> list[int]:
        return [file.stat().st_mtime_ns for file in self._files if file.exists()]

    def _mend(self, error: InputError) -> None:
        """Asks the person the error's first open question.

        Without one it shows the reading to be changed, since that may be what is wrong.
        """
        person = self._person
        person.say()
        for question in error.problems:
            if choices := self._open(question):
                person.say(question.statement)
                for line in question.cells:
                    person.say(Joined(["    ", line], ""))
                if self._choose(choices, len(question.choices), _file_of(question), error):
                    return
                break
        else:
            person.say(
                error.message
                if not error.problems
                else Joined([own.statement for own in error.problems[:_CHOICES_SHOWN]], "\n")
            )
        lines = self._show_readings(error.readings)
        self._change(lines, Message("dialogue.or_stop"), may_accept=False)

    def _is_confirmed(self, found: preview.Preview) -> bool:
        lines = self._show_readings(
            [own.delivery.reading for own in found.all_deliveries if own.delivery.reading]
        )
        showing.show_notes_and_effects(found, self._person.language)
        prompt = Message("dialogue.confirm")
        return not self._change(lines, prompt, may_accept=True)

    def _show_readings(self, readings: Sequence[Reading]) -> list[tuple[Finding, str]]:
        """Prints the readings as numbered lines, and returns each line with the name of its file."""
        lines: list[tuple[Finding, str]] = []
        for reading in readings:
            self._person.say(Message("dialogue.is_read_so", file=reading.label))
            self._person.list_from(len(lines) + 1, [line.statement for line in reading.lines])
            lines += [(line, reading.file_name) for line in reading.lines]
        if self._chosen:
            self._person.list_from(len(lines) + 1, [Message("dialogue.undo")])
        return lines

    def _change(self, lines: list[tuple[Finding, str]], prompt: Text, may_accept: bool) -> bool:
        """Lets the person change a line of the reading, and returns whether to read the files again.

        It returns False if the person accepts.
        """
        numbers = [str(number) for number in range(len(lines) + bool(self._chosen) + 1)]
        if len(numbers) == 1 and not may_accept:
            raise Stopped
        self._person.say()
        answer = self._person.ask(prompt, ["", *numbers] if may_accept else numbers)
        if answer == "0":
            raise Stopped
        if not answer:
            return False
        if int(answer) > len(lines):
            self._chosen.pop()
            return True
        line, file_name = lines[int(answer) - 1]
        self._person.say(line.statement)
        self._choose(_choices_of(line), _CHOICES_SHOWN, file_name, None)
        return True

    def _choose(self, choices: list[Choice], shown: int, file_name: str, error: InputError | None) -> bool:
        """Lets the person pick a choice, and returns False only if they want to see the whole reading.

        `error` is the one that raised the question, if there is a question.
        """
        more = Message("dialogue.more")
        undo = Message("dialogue.undo")
        see = Message("dialogue.see")
        leave = Message("dialogue.leave")
        stop = Message("dialogue.stop")
        ways_out = [more] if len(choices) > shown else []
        if error is None:
            ways_out.append(leave)
        if error and error.readings:
            ways_out.append(see)
        if error and self._chosen:
            ways_out.append(undo)
        ways_out.append(stop)
        offered = choices[:shown]
        number = self._person.choose(
            [*(Joined([own.meaning, own.options], ":  ") for own in offered), *ways_out]
        )
        if number < len(offered):
            self._chosen.append(self._filled_in(self._for_its_file(offered[number], file_name)))
            return True
        way_out = ways_out[number - len(offered)]
        if way_out is more:
            return self._choose(choices, len(choices), file_name, error)
        if way_out is stop:
            raise Stopped
        if way_out is undo:
            self._chosen.pop()
        return way_out is not see

    def _open(self, question: Finding) -> list[Choice]:
        """Returns a question's choices, without those that were given already and would bring it back."""
        given = set(self.answers.options())
        return [
            choice
            for choice in _choices_of(question)
            if not given.issuperset(
                own.as_typed for own in self._for_its_file(choice, _file_of(question)).answers
            )
        ]

    def _for_its_file(self, choice: Choice, file_name: str) -> Choice:
        """Returns the choice limited to this file, if the command has several.

        An option holds for every file of the command, unless it names one.
        """
        is_one_of_several = len(self._files) > 1 and file_name in map(name_of, self._files)
        return choice.only_for(file_name) if is_one_of_several else choice

    def _filled_in(self, choice: Choice) -> list[Answer]:
        """Returns a choice's answers, after asking the person for their own figure or id for any example."""
        answers = []
        for answer in choice.answers:
            if choice.example and choice.example in answer.value:
                start, _, end = answer.value.rpartition(choice.example)
                question = Message(
                    "dialogue.such_as",
                    option=str(answer._replace(value=f"{start}…{end}")),
                    example=choice.example,
                )
                answer = answer._replace(value=start + self._person.ask(question) + end)
            answers.append(answer)
        return answers

    def show_command(self, other_options: list[str]) -> None:
        words = ["dijkring", "run", *map(_as_an_argument, self._files), *other_options, "--accept"]
        for name, value in self.answers.options():
            words += [f"--{name}", value]
        command = shell.command_line(words, shell.users_shell())
        self._person.say(Message("dialogue.command", command=command))


def _choices_of(finding: Finding) -> list[Choice]:
    return list(dict.fromkeys((*finding.choices, *finding.other_choices)))


def _file_of(question: Finding) -> str:
    """Returns the name of the file that a question is about, without the sheet that it may name too."""
    return str(question.file.facts.get("file", "") if isinstance(question.file, Message) else question.file)


def _as_an_argument(path: Path) -> str:
    """Returns a path as an argument, with ./ before a leading dash so that it is not taken for an option."""
    return f"./{path}" if str(path).startswith("-") else str(path)


def workspace_option(workspace: Path, default: Path) -> list[str]:
    is_implied = workspace == default and not os.environ.get("DIJKRING_WORKSPACE")
    return [] if is_implied else ["--workspace", str(workspace)]
