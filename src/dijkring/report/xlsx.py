"""Writes sheets as an Excel workbook. It is run in another process, so it takes plain lists."""

import io
from functools import cache
from typing import NamedTuple

import xlsxwriter
from xlsxwriter.format import Format
from xlsxwriter.worksheet import Worksheet

# None is an empty cell.
Cells = list[str | float | bool | None]
BY_SIZE = "by size"
# From which size on a number gets which format. Zero is plain, and smaller ones are scientific.
_FORMAT_FROM = {100: "#,##0", 0.01: "0.00#"}
SCIENTIFIC = "0.00E+00"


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
    style = cache(lambda number_format: book.add_format({"num_format": number_format}))
    for position, column in enumerate(table.columns):
        sheet.write_string(0, position, column.heading, heading)
        if column.number_format in (BY_SIZE, SCIENTIFIC):
            sheet.set_column(position, position, column.width)
            for row, number in enumerate(column.cells, 1):
                if number is not None:
                    sheet.write_number(
                        row, position, number, style(_format_of(float(number), column.number_format))
                    )
        else:
            sheet.set_column(position, position, column.width, style(column.number_format))
            _write_cells(sheet, 1, position, column.cells)
    sheet.set_row(0, 46)
    sheet.freeze_panes(1, 1)
    sheet.autofilter(0, 0, len(table.columns[0].cells), len(table.columns) - 1)


def _format_of(number: float, of_its_column: str) -> str:
    if number == 0:
        return "0"
    if of_its_column == BY_SIZE:
        for size, number_format in _FORMAT_FROM.items():
            if abs(number) >= size:
                return number_format
    return SCIENTIFIC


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
