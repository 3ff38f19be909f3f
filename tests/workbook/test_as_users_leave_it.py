"""What happens to a workbook of inputs in a spreadsheet program, and what must not come of it."""

import random
import tomllib

import pytest
from openpyxl.styles import Font
from references import ROOT
from workbook.editing import TABLES, Book, Inputs, filled, workbook

from dijkring.errors import InputError
from dijkring.schemas.kinds import KINDS
from dijkring.workbook import writing
from dijkring.workbook.wording import Wording

FIRST_BREACHES = b"".join(
    (ROOT / "data" / "example-breaches-invented.csv").read_bytes().splitlines(True)[:150]
)


def changed(inputs):
    return [(edit.action, edit.label, edit.cells) for entry in inputs.vetted for edit in entry.delivery.edits]


def test_sorted_filtered_and_rounded_to_fifteen_digits():
    inputs = filled().deliver(FIRST_BREACHES)
    book = inputs.workbook("nl").set("breaches", 70, fatalities=123)
    target = inputs.cells("breaches")[70]
    for kind in KINDS:
        sheet = book.sheet(kind)
        rows = [[cell.value for cell in row] for row in sheet.iter_rows()]
        random.Random(1).shuffle(rows)  # With the headers and their explanations.
        for number, row in enumerate(rows, 1):
            sheet.row_dimensions[number].hidden = number % 2 == 0
            for position, value in enumerate(row, 1):
                sheet.cell(number, position).value = (
                    float(f"{value:.15g}") if isinstance(value, float) else value
                )
                if value == "=1+1":
                    sheet.cell(number, position).data_type = "s"
    (edit,) = inputs.deliver(book.saved).vetted[0].delivery.edits
    assert (edit.before, edit.cells, len(inputs.vetted)) == (target, {"fatalities": 123}, 1)


def test_the_sheets_help_and_text_stays_text():
    book = workbook("nl")
    assert (book.cell("inventory", 2, "name").value, book.cell("inventory", 2, "name").data_type) == (
        "=1+1",
        "s",
    )
    sheet = book.book["inventaris"]
    assert (sheet.freeze_panes, sheet["H2"].value) == ("C3", "overstromingskans\n[per jaar]")
    rules = {str(rule.sqref).split(":")[0]: rule for rule in sheet.data_validations.dataValidation}
    assert (rules["H3"].formula1, rules["H3"].formula2) == ("0", "1")
    for title, id_there in (("inventaris", "13a"), ("trajecten", "16-1")):
        listed = book.book[title].data_validations.dataValidation[0].formula1
        hidden, cells = listed.split("!")
        assert id_there in [cell.value for (cell,) in book.book[hidden][cells]]
    assert book.sheet("trajectories").column_dimensions["A"].number_format == "@"


@pytest.mark.parametrize("kind", KINDS.values(), ids=list(KINDS))
def test_every_column_has_its_dutch_words(kind):
    say = Wording("nl")
    assert say.texts[kind.name].keys() == kind.columns.keys() - set(kind.passed_on)
    assert kind.columns.keys() <= say.words._headers["columns"].keys()
    assert len({say.header(column) for column in kind.columns.values()}) == len(kind.columns)
    english = tomllib.loads((ROOT / "src" / "dijkring" / "workbook" / "en.toml").read_text(encoding="utf-8"))
    assert say.texts["sheet"].keys() == english["sheet"].keys()


def test_the_template_takes_a_whole_workspace():
    book = Inputs().workbook("nl")
    for kind in TABLES:
        for cells in filled().cells(kind):
            book.add(kind, **{name: value for name, value in cells.items() if name != "placement"})
    book.cell("inventory", 2, "name").data_type = "s"
    inputs = Inputs().deliver(book.set("inventory", 2, flood_probability="0.0012345678901234567").saved)
    assert [inputs.cells(kind) for kind in TABLES] == [filled().cells(kind) for kind in TABLES]


def test_typed_texts_are_read_as_in_any_file():
    book = workbook().set("inventory", 0, ring_id=17, flood_probability="1/4000", f_e="25%", f_d="0,005")
    assert changed(filled().deliver(book.saved)) == [("edited", "17", {"f_e": 0.25, "f_d": 0.005})]


def test_an_emptied_cell_clears_its_figure():
    book = workbook().set("inventory", 0, hazard_group=None).set("trajectories", 0, flood_probability=None)
    inputs = filled().deliver(book.set("measures", 0, cost_meur=None).saved)
    assert "hazard_group" not in inputs.cells("inventory")[0]
    assert inputs.cells("trajectories")[0] == {"trajectory_id": "48-1", "f_e": 0.5}
    assert "cost_meur" not in inputs.cells("measures")[0]


def test_a_toll_or_a_name_that_is_part_of_the_key_can_be_edited():
    book = workbook().set("fn_points", 1, fatalities=150).set("scenarios", 0, scenario="zuidwest")
    inputs = filled().deliver(book.saved)
    assert [row["fatalities"] for row in inputs.cells("fn_points")] == [10, 150, 1000]
    assert [row["scenario"] for row in inputs.cells("scenarios")] == ["zuidwest", "oost", "a"]
    assert changed(inputs.deliver(book.saved)) == []


def test_a_breach_moves_with_its_trajectory():
    inputs = filled().deliver(workbook().set("breaches", 2, trajectory_id="49-1").saved)
    assert {ring: list(rows) for ring, rows in inputs.in_force.breaches_by_ring().items()} == {
        "48": ["48-1"],
        "49": ["49-1"],
    }
    assert "has no effect" in filled().deliver(workbook().set("breaches", 2, ring_id="49").saved).notes


def strike(book, *cells):
    for cell in cells:
        cell.font = Font(strike=True)
    return book


def with_header(book, kind, position, text, value=None):
    book.sheet(kind).cell(2, position).value = text
    if value:
        book.sheet(kind).cell(3, position).value = value
    return book


def retitled(book, old, new):
    book.book[old].title = new


REFUSED = {
    "range": (
        lambda book: book.set("inventory", 1, f_e=80),
        "row 4, column f_e .*value '80': expected a number",
    ),
    "incomplete": (lambda book: book.set("inventory", 0, f_d=None), "row 3, column f_d .*has no f_d"),
    "required": (lambda book: book.set("scenarios", 0, fatalities=None), "row 3, column fatalities"),
    "whole": (lambda book: book.set("activities", 0, places=1.5), "row 3, column places"),
    "sum": (lambda book: book.set("scenarios", 0, probability=1), "add up to 1.0002"),
    "rising": (lambda book: book.set("fn_points", 2, exceedance_probability=0.01), "curve rises"),
    "twice": (
        lambda book: book.add("costs", ring_id="17", damage_meur=1, base_probability=0.1),
        "repeats row 3",
    ),
    "error": (lambda book: book.set("inventory", 0, hazard_group="#REF!"), "error value"),
    "formula": (lambda book: book.set("measures", 0, cost_meur="=2*90"), "never calculated"),
    "no value": (lambda book: book.set("measures", 0, cost_meur="p.m."), "value 'p.m.': this is no value"),
    "no place": (lambda book: book.set("measures", 0, ring_id="n.v.t."), "this is no value"),
    "moved": (lambda book: book.set("scenarios", 2, ring_id="36"), "ring 36 has FN points"),
    "no ring": (lambda book: book.set("measures", 0, ring_id="99"), "there is no ring 99"),
    "two rings": (lambda book: book.set("measures", 0, ring_id="17, 14"), "expected one place"),
    "by name": (lambda book: book.add("scenarios", ring_id="IJsselmonde", **ONE_FLOOD), "looks like ring 17"),
    "two curves": (lambda book: book.add("scenarios", ring_id="36", **ONE_FLOOD), "ring 36 has FN points"),
    "two forms": (
        lambda book: book.add("breaches", ring_id="48", location="x", return_period=100, fatalities=1),
        "with a trajectory and without",
    ),
    "same load": (
        lambda book: book.add(
            "breaches", trajectory_id="48-1", location="Spijk", return_period=1000, fatalities=9
        ),
        "give different tolls",
    ),
    "placement": (lambda book: book.set("breaches", 0, placement="too far"), "cannot be edited"),
    "struck cell": (lambda book: strike(book, book.cell("costs", 0, "damage_meur")), "struck through"),
    "struck row": (lambda book: strike(book, *book.sheet("works")[3]), "17 / vak 1 is deleted"),
    "merged": (lambda book: book.sheet("measures").merge_cells("H3:H4"), "merged"),
    "new unit": (lambda book: with_header(book, "inventory", 3, "inhabitants x 1000"), "put that back"),
    "no key": (lambda book: book.sheet("works").delete_cols(1), "'ring_id' is gone"),
    "new column": (lambda book: with_header(book, "costs", 12, "schade", 5), "an added column is not read"),
    "new title": (lambda book: retitled(book, "costs", "kosten 2030"), "its name back"),
    "origin": (lambda book: book.book["dijkring"].cell(2, 1, "ABC"), "has been changed"),
}
ONE_FLOOD = {"scenario": "a", "probability": 1e-4, "fatalities": 10}


@pytest.mark.parametrize("case", REFUSED)
def test_refused_with_every_other_sheet(case):
    spoil, message = REFUSED[case]
    book = workbook().set("trajectories", 0, f_e=0.6)
    spoil(book)
    with pytest.raises(InputError, match=message):
        filled().deliver(book.saved)


def test_what_is_taken_away_whole_is_no_deletion_and_remarks_do_no_harm():
    book = with_header(workbook().set("costs", 0, damage_meur=20000), "costs", 12, "Opmerking", "nagekeken")
    del book.book["works"]
    book.sheet("inventory").delete_cols(9)
    book.book.create_sheet("klad").append(["som", 12])
    inputs = filled().deliver(book.saved)
    assert changed(inputs) == [("edited", "17", {"damage_meur": 20000})]
    for said in (
        "sheet 'works' is gone",
        "'hazard_group' is gone",
        "'Opmerking' was added",
        "'klad' was added",
    ):
        assert said in inputs.notes


def test_only_new_doubts_are_told_and_old_answers_stand():
    inputs = Inputs().deliver("ring_id,mean_fatalities,flood_probability\n1,5,0.5\n2,5,0.001")
    inputs.deliver(TABLES["breaches"] + "48-2,Giesbeek,1000,30\n", repeats="mean")
    book = inputs.workbook().set("breaches", 2, fatalities=12).set("inventory", 1, mean_fatalities=500)
    assert inputs.deliver(book.saved).notes == (
        "warning: row 4, ring 2: mean_fatalities moves more than tenfold, from 5 to 500"
    )


def test_all_rows_of_a_ring_are_one_question_and_one_answer_settles_many():
    book = workbook().delete("scenarios", 0, 2)
    assert str(filled().question(book.saved).cause) == "all 2 rows of 16 are deleted"
    book.delete("fn_points", 0, 3).add("scenarios", ring_id="36", **ONE_FLOOD).delete("measures", 0)
    inputs = filled().deliver(book.saved, remove=["*", "works 17"], keep="measures Berm / 17")
    assert [row["ring_id"] for row in inputs.cells("scenarios")] == ["43", "36"]
    assert (inputs.cells("fn_points"), len(inputs.cells("measures"))) == ([], 3)
    assert 'without effect on this file: --remove "works 17"' in inputs.notes


def test_a_ring_that_a_measure_needs_is_not_removed():
    with pytest.raises(InputError, match="there is no ring 14"):
        filled().deliver(workbook().delete("inventory", 1).saved, remove="*")


def test_rows_that_have_come_or_gone_since():
    edited = workbook().set("scenarios", 0, fatalities=1).saved
    replaced = "ring_id,scenario,probability,fatalities\n16,noord,1e-4,70"
    assert "no longer in force" in str(filled().deliver(replaced).question(edited).cause)
    assert len(filled().deliver(replaced).answer(edited, "--overwrite").cells("scenarios")) == 3
    added = workbook().add("scenarios", ring_id="16", scenario="noord", probability=1e-4, fatalities=60).saved
    assert "fatalities 70 and not 60" in str(filled().deliver(replaced).question(added).cause)
    assert filled().deliver(replaced).answer(added, "--overwrite").cells("scenarios")[0]["fatalities"] == 60


@pytest.mark.parametrize(
    "edit",
    [
        lambda book: book.set("scenarios", 0, fatalities=1),
        lambda book: book.add("scenarios", ring_id="16", **ONE_FLOOD),
    ],
)
def test_an_edit_rests_on_the_delivery_that_it_changes(edit):
    inputs = filled().deliver(edit(workbook()).saved)
    assert [gap.delivery_id for gap in inputs.without(2).in_force.gaps()] == [len(TABLES) + 1]
    assert list(inputs.deliver(TABLES["scenarios"]).without(2).in_force.gaps()) == []


def test_a_kind_with_too_many_rows_is_left_out(monkeypatch):
    monkeypatch.setattr(writing, "MOST_ROWS", 2)
    content, lines = filled().written("nl")
    book = Book(content, "nl")
    (line,) = [line for line in lines if line.startswith("maatregelen: weggelaten, want 3 rijen")]
    assert "maatregelen" not in book.book
    assert line in [cell.value for cell in book.book["lees mij"]["A"]]
    inputs = filled().deliver(book.set("costs", 0, damage_meur=1e4).saved)
    assert (len(changed(inputs)), len(inputs.cells("measures"))) == (1, 3)


def test_a_later_mean_toll_is_not_undone_by_way_of_a_factor():
    later = filled().deliver("ring_id,mean_fatalities\n17,900")
    assert "mean_fatalities has become 900" in str(
        later.question(workbook().set("inventory", 0, f_d=0.02).saved).cause
    )


def test_a_renamed_measure_keeps_its_later_price():
    later = filled().deliver("measure,ring_id,probability_factor,cost_meur\nKering,17,0.5,999")
    assert "no longer has a row for 14" in later.notes
    inputs = later.deliver(workbook().set("measures", 1, measure="Deltakering").saved)
    assert [(row["measure"], row["cost_meur"]) for row in inputs.cells("measures")] == [
        ("Berm", 200),
        ("Deltakering", 999),
    ]


def test_small_edits_with_a_wide_reach_are_warned_of():
    book = workbook().set("measures", 0, ring_id=None).add("scenarios", ring_id="17", **ONE_FLOOD)
    notes = filled().deliver(book.saved).notes
    assert "warning: row 3: without its ring, this now applies to every ring" in notes
    assert "warning: ring 17: these rows now are its whole curve" in notes
