"""Makes the workbook of inputs, edits it with openpyxl as a user would, and delivers it without a run."""

import io
from functools import cache

import openpyxl
import pytest
from driving import answers_in, said

from dijkring.data import Source
from dijkring.errors import InputError
from dijkring.in_force.editing import rows_in_force
from dijkring.in_force.replay import InForce
from dijkring.in_force.vetting import vet
from dijkring.intake.delivery import Options
from dijkring.pipeline.input_files import parts_of
from dijkring.schemas import edits
from dijkring.schemas.kinds import KINDS
from dijkring.settings.answers import Answers
from dijkring.settings.model import Settings
from dijkring.warehouse.store import Stored
from dijkring.workbook.wording import Wording
from dijkring.workbook.writing import workbook_of

TABLES = {
    "inventory": "ring_id,name,inhabitants,f_exp,f_e,f_d,flood_probability,hazard_group\n"
    "17,IJsselmonde,420000,0.6,0.1,0.007,0.00025,kust\n14,Zuid-Holland,3200000,0.3,0.2,0.005,1e-5,kust\n"
    "45,=1+1,250000,0.5,0.5,0.01,0.0012345678901234567,\n",
    "scenarios": "ring_id,scenario,probability,fatalities\n16,west,1e-4,300\n16,oost,2e-4,50\n43,a,1e-3,20\n",
    "fn_points": "ring_id,fatalities,exceedance_probability\n36,10,1e-3\n36,100,1e-4\n36,1000,1e-6\n",
    "breaches": "traject,locatie,terugkeertijd,slachtoffers\n"
    "48-1,Spijk,1000,40\n48-1,Spijk,10000,90\n48-2,Giesbeek,1000,10\n",
    "trajectories": "trajectory_id,flood_probability,f_e\n48-1,0.001,0.5\n48-2,0.002,\n",
    "sections": "trajectory_id,section,mechanism,failure_probability,length_km\n"
    "20-1,A,STPH,0.004,9\n20-1,A,STBI,2e-4,9\n20-1,B,STPH,3e-4,12\n",
    "projections": "trajectory_id,year,flood_probability\n48-1,2050,0.002\n48-1,2100,0.005\n",
    "measures": "measure,ring_id,probability_factor,cost_meur\n"
    "Berm,17,0.1,200\nKering,17,0.5,300\nKering,14,0.5,0\n",
    "costs": "ring_id,damage_meur,base_probability\n17,18000,0.00025\n14,90000,1e-4\n",
    "works": "ring_id,work,cost_meur,probability_reduction\n17,vak 1,12,1e-4\n17,vak 2,30,5e-5\n",
    "activities": "activity,places,probability,deaths,beta\nLPG,700,1e-6,10,0.1\nSchiphol,1,0.01,50,0.1\n",
}


class Inputs:
    """A list of deliveries, stored and replayed as the warehouse does it."""

    def __init__(self, stored=(), in_force=None):
        self.stored = list(stored)
        self.in_force = in_force or InForce.of(self.stored)
        self.vetted = []

    def deliver(self, content, answers=None, **given):
        content = content.encode() if isinstance(content, str) else content
        parts = parts_of("invoer.xlsx", content, Options(answers or Answers(**given)))
        after, self.vetted = vet(
            self.in_force, parts, self.stored[-1][0] + 1 if self.stored else 1, Settings()
        )
        for number, delivery, *_ in self.vetted:
            stored_edits = edits.from_json(edits.as_json(delivery.edits))
            self.stored.append(
                Stored(number, delivery.kind, delivery.table, list(delivery.headers), stored_edits)
            )
        if self.stored[-1].edits:
            self.in_force = InForce.of(self.stored)
            assert _everything(after) == self.everything()
        self.in_force = after
        return self

    def question(self, content, **given):
        with pytest.raises(InputError) as refused:
            self.deliver(content, **given)
        (question,) = refused.value.problems
        return question

    def answer(self, content, option):
        """With the choice that the only question prints for this option."""
        (choice,) = [own for own in self.question(content).choices if own.options.startswith(option)][:1]
        return self.deliver(content, answers_in(choice))

    def without(self, *numbers):
        return Inputs(entry for entry in self.stored if entry.delivery_id not in numbers)

    @property
    def notes(self):
        return said(note for entry in self.vetted for note in entry.notes)

    def rows(self, kind):
        return rows_in_force(self.in_force, KINDS[kind])

    def cells(self, kind):
        return [row.cells for row in self.rows(kind)]

    def everything(self):
        return _everything(self.in_force)

    def workbook(self, language="en"):
        return Book(self.written(language).content, language)

    def written(self, language="en"):
        return workbook_of(self.in_force, {entry[0]: Source("file") for entry in self.stored}, language)


def _everything(in_force):
    return {name: rows_in_force(in_force, kind) for name, kind in KINDS.items()}


@cache
def _filled():
    inputs = Inputs()
    for kind, text in TABLES.items():
        inputs.deliver(text, kind=kind)
    return inputs.stored, inputs.in_force


def filled():
    return Inputs(*_filled())


@cache
def _workbook(language):
    return filled().written(language).content


def workbook(language="en"):
    return Book(_workbook(language), language)


class Book:
    """Rows count from 0, the first under the headers."""

    def __init__(self, content, language="en"):
        self.book = openpyxl.load_workbook(io.BytesIO(content))
        self.say = Wording(language)

    def sheet(self, kind):
        return self.book[self.say.title(KINDS[kind])]

    def cell(self, kind, row, name):
        headers = [" ".join(str(cell.value).split()) for cell in self.sheet(kind)[2]]
        return self.sheet(kind).cell(row + 3, headers.index(self.say.header(KINDS[kind].columns[name])) + 1)

    def set(self, kind, row, **cells):
        for name, value in cells.items():
            self.cell(kind, row, name).value = value
        return self

    def add(self, kind, **cells):
        return self.set(kind, self.sheet(kind).max_row - 2, **cells)

    def delete(self, kind, row, count=1):
        self.sheet(kind).delete_rows(row + 3, count)
        return self

    @property
    def saved(self):
        content = io.BytesIO()
        self.book.save(content)
        return content.getvalue()
