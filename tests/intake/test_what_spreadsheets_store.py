"""A cell can hold something else than what was typed in it: a formula's placeholder, or a time."""

import io
import zipfile

import pytest
import xlsxwriter
from driving import answers_in, read, said
from odf import opendocument, table, text
from workbook.editing import filled, workbook

from dijkring.errors import InputError


def as_a_time(once_in):
    """What Excel stores for 1:N: an hour and N minutes, in days."""
    return (1 + once_in / 60) / 24


def xlsx(rows, result=0, mode="auto"):
    content = io.BytesIO()
    with xlsxwriter.Workbook(content) as book:
        book.set_calc_mode(mode)
        sheet = book.add_worksheet()
        for number, row in enumerate(rows):
            for position, cell in enumerate(row):
                if str(cell).startswith("="):
                    sheet.write_formula(number, position, cell, None, result)
                else:
                    sheet.write(number, position, cell)
    return content.getvalue()


HEADER = ["measure", "ring_id", "probability_factor", "cost_meur"]


@pytest.mark.parametrize("mode", ["auto", "manual"])
@pytest.mark.parametrize("result", [0, ""])
@pytest.mark.parametrize("position", range(4))
def test_a_formula_without_a_result_is_refused_in_any_column(position, result, mode):
    row = ["Dijk", "17", 0.1, 300]
    row[position] = "=A9"
    with pytest.raises(InputError, match=rf"row 3, column {HEADER[position]}.*never calculated; open"):
        read(xlsx([HEADER, ["Kade", "14", 0.5, 10], row], result, mode))


def test_a_formula_whose_writer_gave_its_result_goes_in():
    assert list(read(xlsx([HEADER, ["Dijk", "17", 0.1, "=12*40"]], 480)).table["cost_meur"]) == [480]


def saved_by_libreoffice(content):
    """It keeps each stored result, and drops the mark that they are still to be calculated."""
    saved = io.BytesIO()
    with zipfile.ZipFile(io.BytesIO(content)) as old, zipfile.ZipFile(saved, "w") as new:
        for name in old.namelist():
            part = old.read(name).replace(b'fullCalcOnLoad="1"', b"")
            new.writestr(name, part.replace(b'appName="xl"', b'appName="Calc"'))
    return saved.getvalue()


def test_placeholders_that_libreoffice_kept_are_refused_and_a_calculated_zero_is_not():
    rows = [HEADER, ["Dijk", "17", "=1/10", 300], ["Kade", "14", 0.5, "=D2-300"]]
    with pytest.raises(InputError, match=r"(?s)row 2, .*never calculated.*row 3, .*never calculated"):
        read(saved_by_libreoffice(xlsx(rows)))
    with xlsxwriter.Workbook(content := io.BytesIO()) as book:
        sheet = book.add_worksheet()
        for number, row in enumerate(rows):
            sheet.write_row(number, 0, row)
        sheet.write_formula("C2", "=1/10", None, 0.1)
    assert list(read(saved_by_libreoffice(content.getvalue())).table["cost_meur"]) == [300, 0]


@pytest.mark.parametrize("stored", [{}, {"valuetype": "float", "value": 0}])
def test_a_formula_without_a_result_in_an_ods_file(stored):
    document, sheet = opendocument.OpenDocumentSpreadsheet(), table.Table(name="Blad")
    for texts in (HEADER, ["Dijk", "17", "0.1"]):
        sheet.addElement(row := table.TableRow())
        for own in texts:
            row.addElement(cell := table.TableCell(valuetype="string"))
            cell.addElement(text.P(text=own))
    row.addElement(table.TableCell(formula="of:=12*40", **stored))
    document.spreadsheet.addElement(sheet)
    document.write(content := io.BytesIO())
    with pytest.raises(InputError, match="never calculated"):
        read(content.getvalue())


@pytest.mark.parametrize("language", ["en", "nl"])
@pytest.mark.parametrize("once_in", [30, 100, 300, 1000, 1250, 3000])
def test_a_ratio_typed_in_the_workbook_is_a_question(once_in, language):
    saved = workbook(language).set("trajectories", 0, flood_probability=as_a_time(once_in)).saved
    question = filled().question(saved)
    assert (question.row, f"1/{once_in:,}" in str(question.in_full)) == (3, True)
    assert filled().answer(saved, "--ratios").cells("trajectories")[0]["flood_probability"] == 1 / once_in


def test_a_figure_that_was_meant_is_asked_about_once():
    saved = workbook().set("trajectories", 0, flood_probability=0.25).saved
    inputs = filled().answer(saved, "--keep-row")
    inputs.deliver(inputs.workbook().set("trajectories", 0, f_e=0.25).saved)
    assert inputs.cells("trajectories")[0] == {
        "trajectory_id": "48-1",
        "flood_probability": 0.25,
        "f_e": 0.25,
    }


def test_ordinary_figures_in_the_workbook_are_no_question():
    book = (
        workbook().set("trajectories", 0, flood_probability=0.1).set("measures", 0, probability_factor=0.25)
    )
    inputs = filled().deliver(book.set("measures", 1, probability_factor=1 / 3).saved)
    assert [row["probability_factor"] for row in inputs.cells("measures")] == [0.25, 1 / 3, 0.5]


@pytest.mark.parametrize(
    ("content", "column", "right"),
    [
        (xlsx([["traject", "faalkans"], ["16-1", as_a_time(1000)]]), "flood_probability", 1e-3),
        (xlsx([["traject", "terugkeertijd"], ["16-1", as_a_time(3000)]]), "flood_probability", 1 / 3000),
        ("traject;overstromingskans\n16-1;0,111111111", "flood_probability", 1e-2),
        (xlsx([HEADER, ["Dijk", "17", as_a_time(100), 300]]), "probability_factor", 1e-2),
    ],
    ids=["probability", "return period", "saved as CSV", "factor"],
)
def test_a_ratio_typed_in_a_table_of_ones_own(content, column, right):
    with pytest.raises(InputError, match="taking it for a time") as refused:
        read(content)
    answers = answers_in(refused.value.problems[0].choices[0])
    assert list(read(content, **answers.given()).table[column]) == [pytest.approx(right)]


def test_a_quarter_in_a_table_of_ones_own_goes_in_with_a_warning():
    delivery = read(xlsx([["traject", "faalkans"], ["16-1", 0.25], ["16-2", 1 / 3]]))
    assert list(delivery.table["flood_probability"]) == [0.25, 1 / 3]
    assert [note for note in said(delivery.notes).split("\n") if "time" in note] == [
        "warning: row 2, 0.25: a spreadsheet stores 1:300 as this figure, taking it for a time; "
        'if it is 1/300: --ratios "faalkans"'
    ]
