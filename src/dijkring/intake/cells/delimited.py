"""Reads text files: it finds the encoding and the delimiter, and splits the cells."""

import codecs
import csv
import io
import re
from collections.abc import Callable, Iterator
from itertools import islice

from dijkring.intake.cells.sheet import Cell, Sheet, Unreadable, check_cell_count, check_extent
from dijkring.messages import Message

_BYTE_ORDER_MARKS = [
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8-sig"),
]
# Excel's first line "sep=;".
_DECLARED = re.compile(r'"?sep=([^\r\n"])"?[,;\t]*(?=[\r\n])', re.IGNORECASE)
# How much of a file's start shows its delimiter, and its encoding.
_CHARACTERS_TRIED = 100_000
_ROWS_TRIED = 200
_BYTES_TRIED = 200
_END_OF_FILE = "\x1a"
_NOT_A_TABLE = Message("cells.not_a_table")


def read_delimited(content: bytes, header_score: Callable[[list[list[Cell]]], float]) -> Sheet:
    """Returns the cells of a text file, as one sheet.

    The delimiter is the one that the file declares, or else the one that gives the best header.
    """
    check_cell_count(max(content.count(mark) for mark in (b",", b";", b"\t", b"|")))
    text = _decode(content).rstrip(_END_OF_FILE)
    check_extent(max(text.count("\n"), text.count("\r")), 1)
    if declared := _DECLARED.match(text):
        delimiter = declared[1]
        text = text[declared.end() :]
    else:
        delimiter = max(",;\t|", key=lambda mark: header_score(_first_records(text, mark)))
    check_cell_count(text.count(delimiter) + text.count("\n"))
    rows = list(_records(text, delimiter))
    check_extent(len(rows), max(map(len, rows), default=0))
    _refuse_open_quote(rows, delimiter, text)
    return Sheet("", rows, delimiter)


def _first_records(text: str, delimiter: str) -> list[list[Cell]]:
    return list(islice(_records(text[:_CHARACTERS_TRIED], delimiter), _ROWS_TRIED))


def _records(text: str, delimiter: str) -> Iterator[list[Cell]]:
    reader = csv.reader(io.StringIO(text, newline=""), delimiter=delimiter, skipinitialspace=True)
    # Equal cells share one text, which saves a long table much of its memory.
    texts: dict[str, str] = {}
    try:
        for row in reader:
            yield list(map(texts.setdefault, row, row))
    except csv.Error as error:
        raise Unreadable(Message("cells.open_quote", line_num=reader.line_num, error=str(error))) from None


def _refuse_open_quote(rows: list[list[Cell]], delimiter: str, text: str) -> None:
    """Refuses a file in which a stray quote has swallowed rows into one cell, to be lost unseen."""
    if '"' not in text:
        return
    width = max(map(len, rows)) - 1
    for number, row in enumerate(rows, 1):
        for cell in row:
            later_lines = str(cell).splitlines()[1:]
            if later_lines and width and any(line.count(delimiter) >= width for line in later_lines):
                raise Unreadable(Message("cells.rows_in_a_cell", number=number))


def _wide_or_marked_encoding(content: bytes) -> str | None:
    """Returns the encoding that a byte order mark or zero bytes show, or None if neither does.

    Without such a mark, UTF-16 shows in the zero byte beside each plain letter.
    """
    for mark, encoding in _BYTE_ORDER_MARKS:
        if content.startswith(mark):
            return encoding
    start = content[:_BYTES_TRIED]
    if b"\0" not in start:
        return None
    zeros_come_first = start[::2].count(0) > start[1::2].count(0)
    return "utf-16-be" if zeros_come_first else "utf-16-le"


def _decode(content: bytes) -> str:
    encoding = _wide_or_marked_encoding(content)
    try:
        text = content.decode(encoding) if encoding else _utf8_or_windows(content)
    except UnicodeError:
        raise Unreadable(Message("cells.encoding", not_a_table=_NOT_A_TABLE)) from None
    if re.search(r"[\x00-\x08]", text) or text.startswith("%PDF"):
        raise Unreadable(_NOT_A_TABLE)
    return text


def _utf8_or_windows(content: bytes) -> str:
    """Returns the content as text, read as UTF-8 where it is that, and else as Windows-1252.

    It decides byte by byte, since a file that was added to in another program can hold both.
    """
    text = content.decode("utf-8", "surrogateescape")
    # Each byte that is no UTF-8 is now a character from U+DC80 on, which ends in that byte.
    return re.sub("[\udc80-\udcff]", lambda byte: bytes([ord(byte[0]) & 0xFF]).decode("cp1252"), text)
