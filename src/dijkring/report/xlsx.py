"""Writes sheets as an Excel workbook. It is run in another process, so it takes plain lists."""

import io
from typing import NamedTuple

import xlsxwriter
from xlsxwriter.format import Format
from xlsxwriter.worksheet import Worksheet

# None is an empty cell.
Cells = list[str | float | bool | None]


class SheetColumn(NamedTuple):
    heading: str
    width: float
    number_format: str
    cells: Cells


class TableSheet(NamedTuple):
    """A table with a frozen heading and a filter."""

    name: str
    columns: list[SheetColumn]


class TextSheet(NamedTuple):
    """Lines of text, and under them a plain table: for each column its heading and its cells."""

    name: str
    lines: Cells
    columns: list[tuple[str, Cells]]


def xlsx_of(sheets: list[TableSheet | TextSheet]) -> bytes:
    content = io.BytesIO()
    plain_text = {"strings_to_formulas": False, "strings_to_urls": False, "strings_to_numbers": False}
    with xlsxwriter.Workbook(content, plain_text | {"in_memory": True}) as book:
        heading = book.add_format(
            {"bold": True, "text_wrap": True, "valign": "top", "bg_color": "#DCE9F2", "bottom": 1}
        )
        for sheet in sheets:
            if isinstance(sheet, TableSheet):
                _write_table(book, sheet, heading)
            else:
                _write_text(book, sheet, heading)
    return content.getvalue()


def _write_table(book: xlsxwriter.Workbook, table: TableSheet, heading: Format) -> None:
    sheet = book.add_worksheet(table.name)
    for position, column in enumerate(table.columns):
        number_format = book.add_format({"num_format": column.number_format})
        sheet.set_column(position, position, column.width, number_format)
        sheet.write_string(0, position, column.heading, heading)
        _write_cells(sheet, 1, position, column.cells)
    sheet.set_row(0, 46)
    sheet.freeze_panes(1, 1)
    sheet.autofilter(0, 0, len(table.columns[0].cells), len(table.columns) - 1)


def _write_text(book: xlsxwriter.Workbook, text: TextSheet, heading: Format) -> None:
    sheet = book.add_worksheet(text.name)
    _write_cells(sheet, 0, 0, text.lines)
    heading_row = len(text.lines) + 1 if text.lines else 0
    sheet.set_column(0, len(text.columns), 26)
    for position, (title, cells) in enumerate(text.columns):
        sheet.write_string(heading_row, position, title, heading)
        _write_cells(sheet, heading_row + 1, position, cells)


def _write_cells(sheet: Worksheet, first_row: int, position: int, cells: Cells) -> None:
    for row, cell in enumerate(cells, first_row):
        if isinstance(cell, str):  # Plain `write` would still take {=1+1} for an array formula.
            sheet.write_string(row, position, cell)
        elif isinstance(cell, float):  # Spares `write` its search for the type.
            sheet.write_number(row, position, cell)
        elif cell is not None:
            sheet.write(row, position, cell)
