"""Quotes the cells that a question is about, for a person who has to answer without the file at hand."""

from collections.abc import Sequence
from dataclasses import replace

from dijkring.findings import Finding, rows_in_words
from dijkring.intake.cells.sheet import cell_at, text_of
from dijkring.intake.locating.table import Table
from dijkring.messages import Joined, Text, excerpt

_CELLS_SHOWN = 5
_ROWS_SHOWN = 3
_ROWS_LOOKED_AT = 1000
_WIDEST_CELL = 30
_WIDEST_ROW = 100


def with_cells(table: Table, problem: Finding) -> Finding:
    if not problem.choices:
        return problem
    positions = [h.position for h in table.headers if (h.text or str(h.position + 1)) == problem.column]
    lines: Sequence[Text]
    if positions:
        lines = [_of_column(table, position, str(problem.column)) for position in positions]
    elif problem.row:
        lines = _of_rows(
            table, sorted({table.header_row, *range(problem.row - 1, problem.row - 1 + _ROWS_SHOWN)})
        )
    else:
        first = table.first_data_row
        lines = _of_rows(table, [table.header_row, *range(first, first + _ROWS_SHOWN)])
    return replace(problem, cells=tuple(lines))


def _of_column(table: Table, position: int, name: str) -> str:
    rows = table.rows[table.first_data_row : table.first_data_row + _ROWS_LOOKED_AT]
    texts = list(dict.fromkeys(filter(None, (text_of(cell_at(row, position)) for row in rows))))
    shown = [excerpt(text, _WIDEST_CELL) for text in texts[:_CELLS_SHOWN]]
    if len(texts) > len(shown):
        shown.append("…")
    return f"{excerpt(name, _WIDEST_CELL)}: {' | '.join(shown)}"


def _of_rows(table: Table, indices: list[int]) -> list[Text]:
    lines: list[Text] = []
    for index in indices:
        if index < len(table.rows):
            cells = " | ".join(excerpt(text_of(cell), _WIDEST_CELL) for cell in table.rows[index])
            lines.append(Joined([rows_in_words([index + 1]), excerpt(cells, _WIDEST_ROW)], ": "))
    return lines
