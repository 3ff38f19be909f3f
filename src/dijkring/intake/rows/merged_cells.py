"""Fills in a cell that is merged over several rows in each of them, unless it is a figure that adds up."""

from dataclasses import replace

from dijkring.intake.cells.sheet import cell_at, padded
from dijkring.intake.columns.meanings import Meanings
from dijkring.intake.locating.table import Table


def with_merged_cells_filled(table: Table, meanings: Meanings) -> Table:
    """Returns the table with the value of each merged cell filled in down its rows.

    A figure that adds up is not repeated. A price that is merged over the rows of one measure is paid once,
    so the other rows get 0.
    """
    kind = meanings.kind
    rows = list(table.rows)
    names = {header.position: name for name, header in meanings.columns.items()}
    subject = meanings.columns[kind.subject].position
    upright = [(top, bottom, left) for (top, left), (bottom, right) in table.sheet.merged if left == right]
    # The subject first, since a price has to stay within one.
    for top, bottom, position in sorted(upright, key=lambda merged: merged[2] != subject):
        if top < table.first_data_row or top >= len(rows):
            continue
        value = cell_at(rows[top], position)
        name = names.get(position)
        if name in kind.paid_once:
            if len({cell_at(row, subject) for row in rows[top : bottom + 1]}) > 1:
                continue
            value = 0.0
        elif name and (name in kind.totalled or kind.spec_of(name).unit in ("M€", "deaths")):
            continue
        for index in range(top + 1, min(bottom + 1, len(rows))):
            rows[index] = padded(rows[index], position + 1)
            rows[index][position] = value
    return replace(table, rows=rows) if upright else table
