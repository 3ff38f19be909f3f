"""Turns a file's bytes into sheets of cells."""

from collections.abc import Callable

from dijkring.intake.cells import binary, delimited
from dijkring.intake.cells.sheet import Cell, Sheet, Unreadable
from dijkring.messages import Message


def read_sheets(content: bytes, header_score: Callable[[list[list[Cell]]], float]) -> list[Sheet]:
    """Returns the sheets of a workbook, or the one sheet of a text or Parquet file.

    `header_score` tells how well some rows look like the start of a table, to choose a delimiter by.
    """
    if not content.strip():
        raise Unreadable(Message("cells.empty"))
    if binary.is_binary(content):
        return binary.read_binary(content)
    return [delimited.read_delimited(content, header_score)]
