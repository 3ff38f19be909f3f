"""Reads workbooks and Parquet files, which it tells apart by their content and not by their name."""

import io
import zipfile
from decimal import Decimal
from functools import partial

from python_calamine import CalamineWorkbook, PasswordError, SheetTypeEnum, SheetVisibleEnum

from dijkring.intake.cells import xls_marks
from dijkring.intake.cells.ods_marks import OdsParts
from dijkring.intake.cells.sheet import MAX_UNPACKED_BYTES, Cell, Garbled, Sheet, Unreadable, check_extent
from dijkring.intake.cells.xlsx_marks import XlsxParts
from dijkring.messages import Message

# The first bytes of xlsx and ods, of xls, and of Parquet.
_ZIP = b"PK\x03\x04"
_OLE = b"\xd0\xcf\x11\xe0"
_PARQUET = b"PAR1"
_ODS_MANIFEST = "META-INF/manifest.xml"


def is_binary(content: bytes) -> bool:
    return content.startswith((_ZIP, _OLE, _PARQUET))


def read_binary(content: bytes) -> list[Sheet]:
    try:
        return [_read_parquet(content)] if content.startswith(_PARQUET) else _read_workbook(content)
    except (Unreadable, KeyboardInterrupt, SystemExit, MemoryError):
        raise
    except PasswordError:
        raise Unreadable(Message("cells.password")) from None
    except BaseException as error:
        # A damaged workbook can make the Rust reader panic, which is no Exception.
        raise Unreadable(Message("cells.damaged", error=str(error))) from None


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
        raise Unreadable(
            Message("cells.unpacks", size=size >> 20, max_unpacked_bytes=MAX_UNPACKED_BYTES >> 20)
        )


def _parts_of(content: bytes) -> XlsxParts | OdsParts:
    archive = zipfile.ZipFile(io.BytesIO(content))
    _check_unpacked(sum(member.file_size for member in archive.infolist()))
    names = archive.namelist()
    if "xl/workbook.bin" in names:
        raise Unreadable(Message("cells.xlsb"))
    if "content.xml" not in names:
        return XlsxParts(archive)
    if _ODS_MANIFEST in names and b"encryption-data" in archive.read(_ODS_MANIFEST):
        raise PasswordError
    parts = OdsParts(archive)
    for name in parts.tables:  # calamine fills in all sheets of an ods file as it opens it.
        check_extent(*parts.extent(name))
    return parts


def _read_workbook(content: bytes) -> list[Sheet]:
    parts = _parts_of(content) if content.startswith(_ZIP) else None
    if parts is None and "EncryptedPackage".encode("utf-16-le") in content:
        raise PasswordError
    book = CalamineWorkbook.from_filelike(io.BytesIO(content))
    sheets = []
    for entry in book.sheets_metadata:
        if entry.typ != SheetTypeEnum.WorkSheet:
            continue
        sheet = Sheet(entry.name, [], hidden=entry.visible != SheetVisibleEnum.Visible)
        if parts:
            sheet.read_marks = partial(parts.marks, entry.name)
        else:
            sheet.read_marks = partial(xls_marks.marks_of, content, entry.name)
        try:
            if isinstance(parts, XlsxParts):
                check_extent(*parts.extent(entry.name))
            cells = book.get_sheet_by_name(entry.name)
            check_extent(cells.total_height + 1, cells.total_width + 1)
            sheet.rows = [[_cell(value) for value in row] for row in cells.to_python(skip_empty_area=False)]
            sheet.merged = cells.merged_cell_ranges or ()
        except Unreadable as error:
            sheet.too_large = error.cause
        sheets.append(sheet)
    return sheets


def _read_parquet(content: bytes) -> Sheet:
    import pyarrow as pa
    import pyarrow.parquet as pq

    file = pq.ParquetFile(io.BytesIO(content))
    check_extent(file.metadata.num_rows, file.metadata.num_columns)
    _check_unpacked(sum(file.metadata.row_group(i).total_byte_size for i in range(file.num_row_groups)))
    table = file.read()
    columns = []
    for column in table.columns:
        if column.type == pa.float32():
            # By way of text, so that a 32-bit 0.1 stays 0.1.
            column = column.cast(pa.string()).cast(pa.float64())
        columns.append(map(_cell, column.to_pylist()))
    rows = [list(row) for row in zip(*columns, strict=True)]
    return Sheet("", [list(table.column_names), *rows])
