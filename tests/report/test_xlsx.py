import io

import openpyxl

from dijkring.report.xlsx import SheetColumn, TableSheet, TextSheet, xlsx_of


def test_cells_keep_their_types_and_text_is_never_a_formula():
    cells = ["{=1+1}", 1e-300, 7, True, None, "Ĳssel β"]
    table = TableSheet("rings", [SheetColumn("any", 12, "General", cells)])
    text = TextSheet("sources", ["=A1"], [("file", ["a.csv"])])
    book = openpyxl.load_workbook(io.BytesIO(xlsx_of([table, text])))
    assert [cell.value for cell in book["rings"]["A"]] == ["any", *cells]
    assert [cell.data_type for cell in book["rings"]["A"]] == list("ssnnbns")
    assert [cell.value for cell in book["sources"]["A"]] == ["=A1", None, "file", "a.csv"]
    assert book["sources"]["A1"].data_type == "s"
