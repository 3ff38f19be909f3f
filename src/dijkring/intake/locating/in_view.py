"""The cells that a question is about, for a person who has to answer it without the file at hand."""

import contextlib
from collections.abc import Iterator
from dataclasses import replace

from dijkring.errors import InputError
from dijkring.findings import Finding
from dijkring.intake.cells.sheet import text_of
from dijkring.intake.locating.table import Table, cell_at
from dijkring.messages import excerpt

_CELLS_SHOWN = 5
_ROWS_SHOWN = 3
_ROWS_LOOKED_AT = 1000
_WIDEST_CELL = 30
_WIDEST_ROW = 100


@contextlib.contextmanager
def cells_in_view(table: Table) -> Iterator[None]:
    """Adds them to the questions of a refusal."""
    try:
        yield
    except InputError as error:
        error.problems = [_with_cells(table, problem) for problem in error.problems]
        error.hints = [_with_cells(table, hint) for hint in error.hints]
        raise


def _with_cells(table: Table, problem: Finding) -> Finding:
    if not problem.choices:
        return problem
    positions = [h.position for h in table.headers if (h.text or str(h.position + 1)) == problem.column]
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


def _of_rows(table: Table, indices: list[int]) -> list[str]:
    lines = []
    for index in indices:
        if index < len(table.rows):
            cells = " | ".join(excerpt(text_of(cell), _WIDEST_CELL) for cell in table.rows[index])
            lines.append(f"row {index + 1}: {excerpt(cells, _WIDEST_ROW)}")
    return lines
