"""Turns a sheet as it was saved into its rows, with each cell under the name of its column."""

from typing import NamedTuple

from dijkring.findings import Choice, Finding, option
from dijkring.intake.cells.sheet import Cell, Garbled, Sheet, Uncalculated, cell_at, text_of
from dijkring.intake.delivery import Options
from dijkring.intake.findings import Findings
from dijkring.messages import Message, Text
from dijkring.schemas.kinds import KINDS
from dijkring.workbook.origin import SheetOrigin

Rows = dict[int, dict[str, Cell]]


class SheetRows(NamedTuple):
    # The columns that it still has, with their headers.
    headers: dict[str, str]
    # By their number on the sheet. Hidden ones count, and one that is struck through is as deleted.
    rows: Rows
    length: int


def rows_of(sheet: Sheet, origin: SheetOrigin, label: Text, options: Options) -> tuple[SheetRows, Findings]:
    header_row, texts = _header_row(sheet, {text.casefold() for text in origin.headers.values()})
    found = Findings(label, header_row + 1)
    positions = _positions(found, origin, texts)
    strangers = [
        (position, text)
        for position, text in enumerate(texts)
        if position not in positions.values()
        and text != origin.for_information
        and _has_cells(sheet, position, header_row)
    ]
    _about_the_columns(found, origin, positions, strangers, options)
    found.stop_if_any()

    explanations = {text_of(text) for text in origin.explanations}
    rows = {}
    for index in range(len(sheet.rows)):
        cells = {name: _cell(sheet, index, position) for name, position in positions.items()}
        filled = [name for name, cell in cells.items() if text_of(cell)]
        struck = [name for name in filled if (index, positions[name]) in sheet.marks.struck]
        is_explanation = all(text_of(cell) in explanations for cell in cells.values())
        if index != header_row and not is_explanation and struck != filled:
            _refuse_doubtful_cells(found, index + 1, origin, cells, struck)
            rows[index + 1] = cells
    _refuse_merged_cells(found, sheet, rows, set(positions.values()))
    if sheet.marks.unread:
        found.warn(Message("workbook.unread", unread=sheet.marks.unread))
    found.stop_if_any()
    headers = {name: origin.headers[name] for name in positions}
    return SheetRows(headers, rows, len(sheet.rows)), found


def _positions(found: Findings, origin: SheetOrigin, texts: list[str]) -> dict[str, int]:
    by_header = {text.casefold(): name for name, text in origin.headers.items()}
    positions: dict[str, int] = {}
    for position, text in enumerate(texts):
        name = by_header.get(text.casefold())
        if name in positions:
            found.ask_of_row(found.header_row, Message("workbook.two_columns", text=text))
        elif name:
            positions[name] = position
    return positions


def _header_row(sheet: Sheet, headers: set[str]) -> tuple[int, list[str]]:
    """Returns the index and the texts of the row that has the most of these headers.

    A careless sort can put that row anywhere.
    """
    best, most = 0, 0
    for index, row in enumerate(sheet.rows):
        count = sum(isinstance(cell, str) and text_of(cell).casefold() in headers for cell in row)
        if count > most:
            best, most = index, count
        if most == len(headers):
            break
    return best, [text_of(cell) for cell in sheet.rows[best]] if sheet.rows else []


def _has_cells(sheet: Sheet, position: int, header_row: int) -> bool:
    return any(text_of(cell_at(row, position)) for row in sheet.rows[header_row + 1 :])


def _about_the_columns(
    found: Findings,
    origin: SheetOrigin,
    positions: dict[str, int],
    strangers: list[tuple[int, str]],
    options: Options,
) -> None:
    """Asks or warns about the columns that the user removed or added.

    An added column is never read, so it is a question wherever it may be meant to be read.
    """
    gone = [name for name in origin.headers if name not in positions]
    for name in gone:
        if name in KINDS[origin.kind].identifying:
            found.ask_of_row(None, Message("workbook.key_gone", header=origin.headers[name]))
        else:
            found.warn(Message("workbook.column_gone", header=origin.headers[name]))
    vocabulary = options.vocabulary()
    ignored = {name.casefold() for name in options.answers.ignore}
    for position, text in strangers:
        header = vocabulary.header(position, text)._replace(handle=text or f"#{position + 1}")
        if header.handle.casefold() in ignored:
            continue
        leave_out = Choice(Message("columns.leave_out"), option("ignore", header.handle))
        if gone:
            cause = Message("workbook.no_header", header=origin.headers[gone[0]])
            found.ask_of_header(header, cause, leave_out)
        elif header.meaning and not header.is_label:
            cause = Message("workbook.added_figures")
            found.ask_of_header(header, cause, leave_out)
        else:
            found.warn(Message("workbook.added_column", handle=header.handle))


def _cell(sheet: Sheet, index: int, position: int) -> Cell:
    """Returns the cell in this row and column, or its error value if it has one.

    The reader of a workbook gives an error value as an empty cell, which here would clear a figure.
    """
    if error := sheet.marks.errors.get((index, position)):
        return error
    return cell_at(sheet.rows[index], position)


def _refuse_doubtful_cells(
    found: Findings, row: int, origin: SheetOrigin, cells: dict[str, Cell], struck: list[str]
) -> None:
    for name, cell in cells.items():
        if name in struck:
            cause = Message("workbook.struck")
        elif isinstance(cell, Uncalculated):
            cause = Uncalculated.CAUSE
        elif isinstance(cell, Garbled):
            cause = Message("workbook.garbled")
        else:
            continue
        found.problems[row, name] = Finding(found.file, cause, row, origin.headers[name], text_of(cell))


def _refuse_merged_cells(found: Findings, sheet: Sheet, rows: Rows, positions: set[int]) -> None:
    """Refuses merged cells among the inputs, since all but the first of them would read as emptied."""
    for (top, left), (bottom, right) in sheet.merged:
        reaches_a_column = any(left <= position <= right for position in positions)
        if reaches_a_column and any(top < number <= bottom + 1 for number in rows):
            found.ask_of_row(top + 1, Message("workbook.merged"))
