"""Percent formats and error values, which the fast workbook reader does not pass on.

Under a header that says (%), a cell shown as 1% holds 0.01 and a cell shown as 1 holds 1.
And an error such as #REF! must not pass for an empty cell.
"""

import io
import re
import warnings
import zipfile
from xml.etree import ElementTree

from dijkring.intake.sheet import Marks

_TABLE = "{urn:oasis:names:tc:opendocument:xmlns:table:1.0}"
_OFFICE = "{urn:oasis:names:tc:opendocument:xmlns:office:1.0}"


def _shows_percent(number_format: str) -> bool:
    return "%" in re.sub(r'"[^"]*"|\\.', "", number_format)


def in_xlsx(content: bytes, name: str) -> Marks:
    import openpyxl

    marks = Marks(set(), {})
    with warnings.catch_warnings(action="ignore"):
        values, formulas = (
            openpyxl.load_workbook(io.BytesIO(content), read_only=True, data_only=computed)[name]
            for computed in (True, False)
        )
        for sheet in (values, formulas):
            sheet.reset_dimensions()
        for row, pair in enumerate(zip(values.iter_rows(), formulas.iter_rows(), strict=True)):
            for column, (cell, source) in enumerate(zip(*pair, strict=True)):
                if cell.data_type == "e":
                    marks.errors[row, column] = str(cell.value)
                elif cell.value is None and cell.data_type == "n" and source.data_type == "f":
                    marks.errors[row, column] = f"{source.value} (never calculated)"
                elif cell.value is not None and _shows_percent(cell.number_format):
                    marks.percent.add((row, column))
    return marks


def in_xls(content: bytes, name: str) -> Marks:
    import xlrd

    book = xlrd.open_workbook(file_contents=content, formatting_info=True, logfile=io.StringIO())
    marks = Marks(set(), {})
    for row, cells in enumerate(book.sheet_by_name(name).get_rows()):
        for column, cell in enumerate(cells):
            if cell.ctype == xlrd.XL_CELL_ERROR:
                marks.errors[row, column] = xlrd.error_text_from_code[cell.value]
            elif _shows_percent(book.format_map[book.xf_list[cell.xf_index].format_key].format_str or ""):
                marks.percent.add((row, column))
    return marks


def in_ods(content: bytes, name: str) -> Marks:
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        tables = ElementTree.fromstring(archive.read("content.xml")).iter(f"{_TABLE}table")
    marks, row = Marks(set(), {}), 0
    for line in next(table for table in tables if table.get(f"{_TABLE}name") == name).iter(
        f"{_TABLE}table-row"
    ):
        height, column = int(line.get(f"{_TABLE}number-rows-repeated", 1)), 0
        for cell in line:
            width = int(cell.get(f"{_TABLE}number-columns-repeated", 1))
            places = ((row + down, column + across) for down in range(height) for across in range(width))
            if any(key.endswith("}value-type") and value == "error" for key, value in cell.items()):
                marks.errors.update(dict.fromkeys(places, "".join(cell.itertext())))
            elif cell.get(f"{_OFFICE}value-type") == "percentage":
                marks.percent.update(places)
            column += width
        row += height
    return marks
