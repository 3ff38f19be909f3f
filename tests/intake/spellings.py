"""Writes a table in the formats that people send."""

import csv
import io
from typing import NamedTuple

import openpyxl
import pyarrow as pa
import pyarrow.parquet as pq
import xlwt
from odf import opendocument, table, text


class Percent(NamedTuple):
    """A workbook cell that holds `value` and shows it as a percentage."""

    value: float


def delimited(rows, delimiter=",", encoding="utf-8", line_end="\n", declare=False):
    out = io.StringIO()
    out.write(f"sep={delimiter}{line_end}" * declare)
    csv.writer(out, delimiter=delimiter, lineterminator=line_end).writerows(rows)
    return out.getvalue().encode(encoding)


def _saved(save):
    out = io.BytesIO()
    save(out)
    return out.getvalue()


def xlsx(*sheets):
    book = openpyxl.Workbook()
    book.active.append(["Toelichting"])
    for number, rows in enumerate(sheets, 1):
        sheet = book.create_sheet(f"Blad{number}")
        for r, row in enumerate(rows, 1):
            for c, value in enumerate(row, 1):
                cell = sheet.cell(r, c, value.value if isinstance(value, Percent) else value)
                if isinstance(value, Percent):
                    cell.number_format = "0.0%"
                elif value == "=1+1":
                    cell.data_type = "s"  # A name in these tests, not a formula.
    return _saved(book.save)


def xls(rows):
    book = xlwt.Workbook()
    book.add_sheet("Toelichting").write(0, 0, "Toelichting")
    sheet, percent = book.add_sheet("Blad1"), xlwt.easyxf(num_format_str="0.0%")
    for r, row in enumerate(rows):
        for c, value in enumerate(row):
            sheet.write(r, c, *((value.value, percent) if isinstance(value, Percent) else (value,)))
    return _saved(book.save)


def ods(rows):
    book, sheet = opendocument.OpenDocumentSpreadsheet(), table.Table(name="Blad1")
    for row in rows:
        line = table.TableRow()
        for value in row or [""]:
            if isinstance(value, str):
                cell = table.TableCell(valuetype="string")
                cell.addElement(text.P(text=value))
            elif isinstance(value, Percent):
                cell = table.TableCell(valuetype="percentage", value=value.value)
            else:
                cell = table.TableCell(valuetype="float", value=value)
            line.addElement(cell)
        sheet.addElement(line)
    book.spreadsheet.addElement(sheet)
    return _saved(book.write)


def parquet(rows):
    columns = {name: list(values) for name, *values in zip(*rows, strict=True)}
    return _saved(lambda out: pq.write_table(pa.table(columns), out))
