"""Asks a person at the terminal. Every choice is made by its number."""

import sys
from collections.abc import Sequence

from dijkring.cli import terminal
from dijkring.messages import Joined, Message, Text, worded


class Stopped(Exception):
    """The signal that the person has chosen to stop, or that their input has ended."""


def has_a_person() -> bool:
    return all(stream is not None and stream.isatty() for stream in (sys.stdin, sys.stdout))


class Person:
    def __init__(self, language: str) -> None:
        self.language = language

    def say(self, text: Text = "") -> None:
        print(terminal.plain(worded(text, self.language)), flush=True)

    def ask(self, question: Text, allowed: Sequence[str] | None = None) -> str:
        """Returns the person's answer, and asks again until it is one of `allowed`.

        Without that list, any answer but an empty one will do.
        """
        while True:
            try:
                answer = input(f"{terminal.plain(worded(question, self.language))}: ").strip()
            except EOFError:
                raise Stopped from None
            if answer in allowed if allowed is not None else answer:
                return answer

    def list_from(self, first: int, texts: Sequence[Text]) -> None:
        for number, text in enumerate(texts, first):
            self.say(Joined([f"  {number:>2}.", text], " "))

    def choose(self, choices: Sequence[Text]) -> int:
        """Lists the choices, and returns the index of the one that is chosen.

        A stray Enter settles nothing.
        """
        self.list_from(1, choices)
        numbers = [str(number) for number in range(1, len(choices) + 1)]
        return int(self.ask(Message("dialogue.choose", count=len(choices)), numbers)) - 1
