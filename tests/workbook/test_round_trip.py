"""Every kind, in both languages: untouched, a cell edited, a row added, a row deleted, and stale."""

import pytest
from workbook.editing import TABLES, Book, filled, workbook

from dijkring.data import Source
from dijkring.errors import InputError
from dijkring.schemas.kinds import KINDS
from dijkring.settings.answers import answers_of
from dijkring.workbook.writing import workbook_of

pytestmark = pytest.mark.parametrize("language", ["en", "nl"])

# For the first row: a column, its text in the table, its value in the workbook, and in a later delivery.
EDITS = {
    "inventory": ("f_d", "0.007", 0.004, 0.009),
    "scenarios": ("fatalities", "300", 250, 400),
    "fn_points": ("exceedance_probability", "1e-3", 5e-4, 2e-3),
    "breaches": ("fatalities", "40", 30, 45),
    "trajectories": ("flood_probability", "0.001", 5e-4, 0.003),
    "sections": ("failure_probability", "0.004", 5e-4, 0.007),
    "projections": ("flood_probability", "0.002", 0.0015, 0.003),
    "measures": ("cost_meur", "200", 180, 260),
    "costs": ("damage_meur", "18000", 21000, 19000),
    "works": ("cost_meur", "12", 14.5, 11),
    "activities": ("places", "700", 650, 720),
}
ADDED = {
    "inventory": {"ring_id": "13a", "mean_fatalities": 40, "flood_probability": 1e-4},
    "scenarios": {"ring_id": "16", "scenario": "noord", "probability": 1e-5, "fatalities": 900},
    "fn_points": {"ring_id": "36", "fatalities": 500, "exceedance_probability": 1e-5},
    "breaches": {"trajectory_id": "48-2", "location": "Lathum", "return_period": 1000, "fatalities": 25},
    "trajectories": {"trajectory_id": "48-3", "flood_probability": 4e-4},
    "sections": {"trajectory_id": "20-1", "section": "C", "mechanism": "STPH", "failure_probability": 1e-5},
    "projections": {"trajectory_id": "48-1", "year": 2075, "flood_probability": 0.004},
    "measures": {"measure": "Terp", "ring_id": "14", "fatalities_factor": 0.8, "cost_meur": 15},
    "costs": {"ring_id": "45", "damage_meur": 9000, "base_probability": 1e-3},
    "works": {"ring_id": "17", "work": "vak 3", "cost_meur": 7, "probability_reduction": 1e-5},
    "activities": {"activity": "Tunnel", "places": 20, "deaths": 30, "beta": 1},
}


def on_every_sheet(language, change):
    assert EDITS.keys() == ADDED.keys() == KINDS.keys() - {"areas"}
    book = workbook(language)
    for kind in EDITS:
        change(book, kind)
    return book.saved


def edited(language):
    return on_every_sheet(language, lambda book, kind: book.set(kind, 0, **{EDITS[kind][0]: EDITS[kind][2]}))


def questions(inputs, content, **given):
    with pytest.raises(InputError) as refused:
        inputs.deliver(content, **given)
    assert len({question.file for question in refused.value.questions}) == len(EDITS)
    return refused.value.questions


def choosing(asked, number):
    return answers_of(answer.as_typed for question in asked for answer in question.choices[number].answers)


def statuses(inputs):
    return [entry.status for entry in inputs.vetted]


def test_untouched(language):
    book = workbook(language)
    assert [book.sheet(kind).max_row - 2 for kind in TABLES] == [
        text.count("\n") - 1 for text in TABLES.values()
    ]
    inputs = filled().deliver(book.saved)
    assert (inputs.everything(), statuses(inputs), inputs.notes) == (filled().everything(), ["unchanged"], "")


def test_a_cell_edited(language):
    content = edited(language)
    inputs = filled().deliver(content)
    delivery_of = {entry.delivery.kind: entry.delivery_id for entry in inputs.vetted}
    for kind, (name, _, value, _) in EDITS.items():
        before, after = filled().rows(kind), inputs.rows(kind)
        assert after[0].cells == before[0].cells | {name: value}
        assert after[0].sources == (*before[0].sources, delivery_of[kind])
        assert after[1:] == before[1:]
    assert statuses(inputs.deliver(content)) == ["unchanged"]


def test_a_row_added(language):
    content = on_every_sheet(language, lambda book, kind: book.add(kind, **ADDED[kind]))
    inputs = filled().deliver(content)
    delivery_of = {entry.delivery.kind: entry.delivery_id for entry in inputs.vetted}
    for kind in EDITS:
        before, after = filled().rows(kind), inputs.rows(kind)
        (new,) = [row for row in after if row not in before]
        assert (len(after), new.sources) == (len(before) + 1, (delivery_of[kind],))
        assert new.cells.items() >= ADDED[kind].items()
    assert statuses(inputs.deliver(content)) == ["unchanged"]


def test_a_row_deleted(language):
    before = filled().everything()
    content = on_every_sheet(language, lambda book, kind: book.delete(kind, len(before[kind]) - 1))
    asked = questions(filled(), content)
    assert filled().deliver(content, choosing(asked, 1)).everything() == before
    removed = filled().deliver(content, choosing(asked, 0))
    assert removed.everything() == {kind: rows[:-1] for kind, rows in before.items()}


def test_a_stale_workbook(language):
    revised = filled()
    for kind, (name, text, _, later) in EDITS.items():
        header, first, *rest = TABLES[kind].splitlines()
        revised.deliver("\n".join([header, first.replace(f",{text}", f",{later}"), *rest]), kind=kind)
        assert revised.cells(kind)[0][name] == later
    untouched = revised.without().deliver(workbook(language).saved)
    assert untouched.everything() == revised.everything()
    assert untouched.notes.count("have changed since") == len(EDITS)

    content = edited(language)
    asked = questions(revised, content, remove="*", overwrite="*")
    assert {question.row for question in asked} == {3}
    assert revised.without().deliver(content, choosing(asked, 0)).everything() == revised.everything()
    overwritten = revised.without().deliver(content, choosing(asked, 1))
    for kind, (name, _, value, _) in EDITS.items():
        assert overwritten.cells(kind)[0][name] == value

    deleted = on_every_sheet(language, lambda book, kind: book.delete(kind, 0))
    assert all(
        "has changed that since" in str(question.cause)
        for question in questions(revised, deleted, remove="*")
    )


def test_a_row_of_an_area_added_and_deleted(language):
    """An area has no figure to edit, so it is not among the kinds above."""
    inputs = filled().without().deliver("area,trajectory_id\nNoord,48-1\nNoord,48-2")
    sources = {entry.delivery_id: Source("table") for entry in inputs.stored}
    book = Book(workbook_of(inputs.in_force, sources, language).content, language)
    assert statuses(inputs.without().deliver(book.saved)) == ["unchanged"]
    book.delete("areas", 0)
    book.add("areas", area="Noord", ring_id="17")
    assert inputs.deliver(book.saved, remove=["*"]).cells("areas") == [
        {"area": "Noord", "trajectory_id": "48-2"},
        {"area": "Noord", "ring_id": "17"},
    ]
