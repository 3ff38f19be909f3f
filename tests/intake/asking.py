"""Delivers a file on top of the bundled tables, and answers its questions with the options that they show."""

import re
import shlex
from functools import cache
from typing import NamedTuple

import pytest
from driving import read, said

from dijkring.errors import InputError
from dijkring.in_force.replay import InForce
from dijkring.in_force.ring_set import RingSet
from dijkring.in_force.vetting import vet
from dijkring.pipeline.input_files import bundled_files, read_together
from dijkring.settings.answers import Answers
from dijkring.settings.model import Settings

LABELS = (
    "section",
    "ring_id",
    "trajectory_id",
    "scenario",
    "location",
    "work",
    "measure",
    "alternative",
    "evacuation",
)
NOTHING = ""


@cache
def bundled():
    return vet(InForce(), read_together(bundled_files()), 1, Settings())[0]


class Outcome(NamedTuple):
    table: object
    in_force: InForce
    notes: str

    def figure(self, name):
        """Of the delivery's first ring: P, mean, C or upper. Else a column of the table, as a list."""
        if name in self.table:
            return list(self.table[name].fillna(NOTHING) if name in LABELS else self.table[name])
        rings = RingSet(self.in_force, Settings())
        index = rings.ids.index(self.table["ring_id"].iloc[0])
        ring = rings.models[index]
        return {
            "P": ring.probability,
            "mean": ring.mean,
            "C": ring.tangent().c,
            "upper": rings.upper_c[index],
        }[name]


def delivered(content, answers=None):
    delivery = read(content, **(answers or Answers()).given())
    in_force, (vetted,) = vet(bundled(), [delivery], 5, Settings())
    return Outcome(delivery.table, in_force, said(vetted.notes))


def offered(message):
    return re.findall(r"(?m)^      .*?:  (--.*)$", message)


def as_answers(options):
    words, answers = shlex.split(options), Answers()
    for name, value in zip(words[::2], words[1::2], strict=True):
        answers = answers.then(Answers(**{name[2:].replace("-", "_"): value}))
    return answers


def settled(content, *picks):
    """Each pick is part of an option that the next question has to offer."""
    answers = Answers()
    for pick in picks:
        with pytest.raises(InputError) as question:
            delivered(content, answers)
        fitting = [options for options in offered(str(question.value)) if pick in options]
        assert fitting, str(question.value)
        answers = answers.then(as_answers(fitting[0]))
    return delivered(content, answers)


def holds(outcome, expected):
    """`expected` has figures by name, and under "says" a part of the notes."""
    figures = {name: value for name, value in expected.items() if name != "says"}
    assert {name: outcome.figure(name) for name in figures} == {
        name: value if name in LABELS else pytest.approx(value, rel=2e-3) for name, value in figures.items()
    }
    assert expected.get("says", "") in outcome.notes


def picking(monkeypatch, capsys, picks):
    """A person who types only numbers and Enter. Each pick is part of the options that they look for.

    They open the lines of a reading one by one, until a menu has the next pick. Gives the picks not yet made.
    """
    left = list(picks)
    lines_tried = []

    def typed(prompt):
        screen = capsys.readouterr().out
        if "such as" in prompt:
            return prompt.rpartition("such as ")[2].rstrip(": ")
        if not prompt.startswith("Choose"):
            assert len(lines_tried) < 30, f"no line offers {left}"
            lines_tried.append(len(lines_tried) + 1)
            return str(lines_tried[-1]) if left else ""
        menu = screen[screen.rindex("   1. ") :]
        for wanted in (*left[:1], "more choices", "leave it as it is", "show the whole reading"):
            if found := re.search(rf"(?m)^ +(\d+)\. .*{re.escape(wanted)}", menu):
                if wanted in left[:1]:
                    left.pop(0)
                    lines_tried.clear()
                return found[1]
        raise AssertionError(menu)

    monkeypatch.setattr("builtins.input", typed)
    return left
