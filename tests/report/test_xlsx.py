import io

import openpyxl

from dijkring.report.xlsx import BY_SIZE, SCIENTIFIC, SheetColumn, TableSheet, TextSheet, xlsx_of


def test_cells_keep_their_types_and_text_is_never_a_formula():
    cells = ["{=1+1}", 1e-300, 7, True, None, "Ĳssel β"]
    table = TableSheet("rings", [SheetColumn("any", 12, "General", cells)])
    text = TextSheet("sources", ["=A1"], [("file", ["a.csv"])])
    book = openpyxl.load_workbook(io.BytesIO(xlsx_of([table, text])))
    assert [cell.value for cell in book["rings"]["A"]] == ["any", *cells]
    assert [cell.data_type for cell in book["rings"]["A"]] == list("ssnnbns")
    assert [cell.value for cell in book["sources"]["A"]] == ["=A1", None, "file", "a.csv"]
    assert book["sources"]["A1"].data_type == "s"


def test_zero_is_plain_and_a_negative_number_is_shown_as_its_opposite_is():
    numbers = [0.0, 1234.5, -1234.5, 0.25, -0.25, 6e-4]
    columns = [SheetColumn("any", 12, number_format, numbers) for number_format in (BY_SIZE, SCIENTIFIC)]
    sheet = openpyxl.load_workbook(io.BytesIO(xlsx_of([TableSheet("rings", columns)])))["rings"]
    by_size, scientific = ([cell.number_format for cell in sheet[letter][1:]] for letter in "AB")
    assert by_size == ["0", "#,##0", "#,##0", "0.00#", "0.00#", "0.00E+00"]
    assert scientific == ["0", *["0.00E+00"] * 5]
