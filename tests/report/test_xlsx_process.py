import io

import openpyxl
import pytest

from dijkring.report.xlsx_process import SheetColumn, TableSheet, TextSheet, xlsx_of


def test_cells_keep_their_types_on_the_way_through_the_other_process():
    cells = ["{=1+1}", 1e-300, 7, True, None, "Ĳssel β"]
    table = TableSheet("rings", [SheetColumn("any", 12, "General", cells)])
    text = TextSheet("sources", ["=A1"], [("file", ["a.csv"])])
    book = openpyxl.load_workbook(io.BytesIO(xlsx_of([table, text])))
    assert [cell.value for cell in book["rings"]["A"]] == ["any", *cells]
    assert [cell.data_type for cell in book["rings"]["A"]] == list("ssnnbns")
    assert [cell.value for cell in book["sources"]["A"]] == ["=A1", None, "file", "a.csv"]
    assert book["sources"]["A1"].data_type == "s"


def test_a_workbook_that_fails_says_why():
    with pytest.raises(RuntimeError, match=r"the workbook writer stopped.*Invalid Excel character"):
        xlsx_of([TextSheet("a/b", [], [])])
