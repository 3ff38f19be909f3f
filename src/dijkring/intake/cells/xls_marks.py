"""Reads what calamine does not pass on of an xls sheet."""

import io

from dijkring.intake.cells.number_formats import shown_by
from dijkring.intake.cells.sheet import Garbled, Marks


def marks_of(content: bytes, name: str) -> Marks:
    import xlrd

    book = xlrd.open_workbook(file_contents=content, formatting_info=True, logfile=io.StringIO())
    sheet = book.sheet_by_name(name)
    marks = Marks()
    marks.hidden_rows = {row for row, info in sheet.rowinfo_map.items() if info.hidden}
    marks.hidden_columns = {column for column, info in sheet.colinfo_map.items() if info.hidden}
    marks.comments = {position: note.text for position, note in sheet.cell_note_map.items()}
    for row, cells in enumerate(sheet.get_rows()):
        for column, cell in enumerate(cells):
            style = book.xf_list[cell.xf_index]
            if cell.ctype == xlrd.XL_CELL_ERROR:
                marks.errors[row, column] = Garbled(xlrd.error_text_from_code[cell.value])
            elif shown := shown_by(book.format_map[style.format_key].format_str or ""):
                marks.formats[row, column] = shown
            if book.font_list[style.font_index].struck_out:
                marks.struck.add((row, column))
    return marks
