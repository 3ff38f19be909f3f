"""Reads a file as it is brought, follows the offers that it gets, and says where its figures went."""

import io

import openpyxl
import pytest
from driving import answers_in

from dijkring.errors import InputError
from dijkring.intake.delivery import Options
from dijkring.intake.layouts import Layout, Memory
from dijkring.pipeline.input_files import parts_of
from dijkring.settings.answers import Answers

BASE_YEAR = 2025


def book(sheets):
    """Returns an xlsx file with these sheets, each given as lines with semicolons."""
    workbook = openpyxl.Workbook()
    workbook.remove(workbook.active)
    for name, text in sheets.items():
        sheet = workbook.create_sheet(name)
        for line in text.splitlines():
            sheet.append([int(cell) if cell.isdecimal() else cell or None for cell in line.split(";")])
    content = io.BytesIO()
    workbook.save(content)
    return content.getvalue()


def brought(content, answers=None, after=(), **given):
    """Returns the deliveries of a file, in a workspace that remembers the deliveries in `after`."""
    layouts = [Layout.model_validate_json(own.layout.as_json()) for own in after]
    options = Options(
        answers or Answers(**given), memory=Memory(list(enumerate(layouts, 1))), base_year=BASE_YEAR
    )
    return parts_of("file", content.encode() if isinstance(content, str) else content, options)


def printed_choices(content, answers):
    """Returns the choices that are printed without a person: with a question, a guess or a warning."""
    try:
        findings = [note for delivery in brought(content, answers) for note in delivery.notes]
    except InputError as error:
        findings = error.problems or [line for reading in error.readings for line in reading.guesses]
    return [choice for finding in findings for choice in finding.choices]


def following(content, *picks):
    """Returns the accepted deliveries after these offers. Each pick is part of an offer as printed."""
    answers = Answers()
    for pick in picks:
        offers = {f"{own.meaning} {own.options}": own for own in printed_choices(content, answers)}
        fitting = [choice for text, choice in offers.items() if pick in text]
        assert fitting, list(offers)
        answers = answers.then(answers_in(fitting[0]))
    return brought(content, answers.then(Answers(accept=True)))


def periods(deliveries):
    """Returns the flood probabilities as return periods, by variant, place and year. Today's year is 0."""
    found = {}
    for delivery in deliveries:
        for row in delivery.table.to_dict("records"):
            place = next(row[name] for name in ("trajectory_id", "ring_id") if isinstance(row.get(name), str))
            key = delivery.variant or "base", place, row.get("year", 0)
            assert key not in found
            found[key] = pytest.approx(1 / row["flood_probability"])
    return found


def refusal_of(content, **options):
    with pytest.raises(InputError) as refused:
        brought(content, **options)
    return str(refused.value)
