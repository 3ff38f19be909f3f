"""For a file without a ring column: the ring from the answers, or else from its title or headings."""

from dataclasses import replace

from dijkring.findings import Choice
from dijkring.intake.cells.sheet import Unreadable, padded, text_of
from dijkring.intake.findings import Findings
from dijkring.intake.locating.table import Table, cell_at
from dijkring.intake.meanings.assignment import Meanings
from dijkring.intake.rows.selection import REMARK
from dijkring.intake.words.headers import Header
from dijkring.registers import ring_ids


def with_ring_supplied(table: Table, meanings: Meanings) -> tuple[Table, Meanings, Findings]:
    """With a column added, if each row's ring is known in that way."""
    found = table.findings()
    kind = meanings.kind
    given = table.answers.ring
    if "ring_id" not in kind.columns or "ring_id" in meanings.columns:
        if given:
            raise Unreadable("--ring is for a file without a ring column, about one ring")
        return table, meanings, found
    rings = _rings_by_row(table, meanings)
    if not rings or any(len(own) != 1 for own in rings.values()):
        return table, meanings, found
    named = sorted(set().union(*rings.values()))
    if not given and kind.can_be_for_every_ring:
        cause = "the title names a ring, but rows without one apply to every ring"
        found.ask_of_row(None, cause, Choice("if it is all about that ring", f"--ring {named[0]}"))
    if not given:
        found.note(f"the ring is taken from the title or headings: {', '.join(named)}")
    rows = list(table.rows)
    position = max(map(len, table.rows))
    for index, (ring,) in rings.items():
        rows[index] = [*padded(rows[index], position), ring]
    columns = meanings.columns | {"ring_id": Header(position, "ring_id", "ring_id", handle="ring_id")}
    return replace(table, rows=rows), replace(meanings, columns=columns), found


def _rings_by_row(table: Table, meanings: Meanings) -> dict[int, set[str]]:
    """For each row of data, the rings that the answer, or the last title or heading above it, names."""
    given = table.answers.ring
    dismissed = table.rows_named(table.answers.ignore_row)
    above = [row for number, row in enumerate(table.rows[: table.header_row], 1) if number not in dismissed]
    titles = [table.sheet.name, *(" ".join(map(text_of, row)) for row in above)]
    current = set().union(*map(ring_ids.mentioned, titles))
    figures = [header.position for header in meanings.figure_columns.values()]
    rings = {}
    for index, row in enumerate(table.rows[table.first_data_row :], table.first_data_row):
        filled = [text for text in map(text_of, row) if text]
        if not filled or REMARK.match(filled[0]):
            continue
        if len(filled) == 1:
            current = ring_ids.mentioned(filled[0]) or current
        elif not figures or any(text_of(cell_at(row, at)) for at in figures):
            rings[index] = {ring_ids.ring_id(given.strip())} if given else current
    return rings
