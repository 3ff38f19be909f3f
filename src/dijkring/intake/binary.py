"""Workbooks and Parquet files, told apart by their content and not by their name."""

import io
import re
import zipfile
from decimal import Decimal
from functools import cache, partial

from python_calamine import CalamineWorkbook, PasswordError, SheetTypeEnum

from dijkring.intake import cell_marks
from dijkring.intake.sheet import MAX_UNPACKED_BYTES, Cell, Garbled, Sheet, Unreadable, check_extent

_ZIP, _OLE, _PARQUET = b"PK\x03\x04", b"\xd0\xcf\x11\xe0", b"PAR1"


def is_binary(content: bytes) -> bool:
    return content.startswith((_ZIP, _OLE, _PARQUET))


def read_binary(content: bytes) -> list[Sheet]:
    try:
        return [_read_parquet(content)] if content.startswith(_PARQUET) else _read_workbook(content)
    except (Unreadable, KeyboardInterrupt, SystemExit, MemoryError):
        raise
    except PasswordError:
        raise Unreadable("the workbook has a password; save a copy without one") from None
    except (
        BaseException
    ) as error:  # A damaged workbook can make the Rust reader panic, which is no Exception.
        raise Unreadable(f"it is damaged, or it is not a workbook or Parquet table ({error})") from None


def _cell(value: object) -> Cell:
    if isinstance(value, str | float):
        return value
    if value is None:
        return ""
    if isinstance(value, int | Decimal) and not isinstance(value, bool):
        return float(value)
    return Garbled(value)


def _check_unpacked(size: int) -> None:
    if size > MAX_UNPACKED_BYTES:
        raise Unreadable(f"it unpacks to {size >> 20:,} MB; the limit is {MAX_UNPACKED_BYTES >> 20:,} MB")


def _read_workbook(content: bytes) -> list[Sheet]:
    find_marks = cell_marks.in_xls
    if content.startswith(_ZIP):
        with zipfile.ZipFile(io.BytesIO(content)) as archive:
            _check_unpacked(sum(member.file_size for member in archive.infolist()))
            names = archive.namelist()
            if "xl/workbook.bin" in names:
                raise Unreadable("xlsb is not read; save the workbook as xlsx")
            find_marks = cell_marks.in_ods if "content.xml" in names else cell_marks.in_xlsx
            for name in names:
                if re.fullmatch(r"xl/worksheets/[^/]+\.xml", name):
                    _check_span(archive.read(name))
    book = CalamineWorkbook.from_filelike(io.BytesIO(content))
    sheets = []
    for entry in book.sheets_metadata:
        if entry.typ == SheetTypeEnum.WorkSheet:
            sheet = book.get_sheet_by_name(entry.name)
            check_extent(sheet.total_height + 1, sheet.total_width + 1)
            rows = [[_cell(value) for value in row] for row in sheet.to_python(skip_empty_area=False)]
            sheets.append(
                Sheet(
                    entry.name,
                    rows,
                    merged=sheet.merged_cell_ranges or (),
                    marks=cache(partial(find_marks, content, entry.name)),
                )
            )
    return sheets


def _check_span(sheet_xml: bytes) -> None:
    """One value far from the rest would make the reader fill the whole rectangle between them."""
    rows = columns = 0
    for letters, row in re.findall(rb'c r="([A-Z]{1,3})(\d+)"[^>/]*>', sheet_xml):
        rows = max(rows, int(row))
        if len(letters) > 1:
            columns = max(
                columns, sum((letter - 64) * 26**place for place, letter in enumerate(letters[::-1]))
            )
    check_extent(rows, columns)


def _read_parquet(content: bytes) -> Sheet:
    import pyarrow as pa
    import pyarrow.parquet as pq

    file = pq.ParquetFile(io.BytesIO(content))
    check_extent(file.metadata.num_rows, file.metadata.num_columns)
    _check_unpacked(sum(file.metadata.row_group(i).total_byte_size for i in range(file.num_row_groups)))
    table = file.read()
    # By way of text, so that a 32-bit 0.1 stays 0.1.
    columns = [c.cast(pa.string()).cast(pa.float64()) if c.type == pa.float32() else c for c in table.columns]
    body = zip(*(map(_cell, column.to_pylist()) for column in columns), strict=True)
    return Sheet("", [list(table.column_names), *map(list, body)])
