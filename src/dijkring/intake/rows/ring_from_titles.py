"""Supplies the ring for a file without a ring column: from the answers, or else its title or headings."""

from dataclasses import replace

from dijkring.findings import Choice, option
from dijkring.intake.cells.sheet import Unreadable, cell_at, padded, text_of
from dijkring.intake.columns.meanings import Meanings
from dijkring.intake.findings import Findings
from dijkring.intake.locating.table import Table
from dijkring.intake.vocabulary import pattern
from dijkring.intake.words.headers import Header
from dijkring.messages import Message
from dijkring.registers import ring_ids


def with_ring_supplied(table: Table, meanings: Meanings, found: Findings) -> tuple[Table, Meanings]:
    """Returns the table and its meanings, with a ring column added if it lacks one.

    That is done only if an answer, a title or a heading gives each row one ring.
    """
    kind = meanings.kind
    given = table.answers.ring
    if "ring_id" not in kind.columns or "ring_id" in meanings.columns:
        if given:
            raise Unreadable(Message("rows.ring_is_idle"))
        return table, meanings
    rings = _rings_by_row(table, meanings)
    if not rings or any(len(own) != 1 for own in rings.values()):
        return table, meanings
    named = sorted(set().union(*rings.values()))
    if not given and kind.schema.can_be_for_every_ring:
        cause = Message("rows.title_names_a_ring")
        found.ask_of_row(None, cause, Choice(Message("rows.about_that_ring"), option("ring", named[0])))
    if not given:
        found.note(Message("rows.ring_from_titles", rings=", ".join(named)))
    rows = list(table.rows)
    position = max(map(len, table.rows))
    for index, (ring,) in rings.items():
        rows[index] = [*padded(rows[index], position), ring]
    columns = meanings.columns | {"ring_id": Header(position, "ring_id", "ring_id", handle="ring_id")}
    return replace(table, rows=rows), replace(meanings, columns=columns)


def _rings_by_row(table: Table, meanings: Meanings) -> dict[int, set[str]]:
    """Returns for each row of data the rings that the answer, or the last title or heading above, names."""
    given = table.answers.ring
    current = set().union(*map(ring_ids.mentioned, table.titles))
    figures = [header.position for header in meanings.figure_columns.values()]
    rings = {}
    for index, row in enumerate(table.rows[table.first_data_row :], table.first_data_row):
        filled = [text for text in map(text_of, row) if text]
        if not filled or pattern("remark").match(filled[0]):
            continue
        if len(filled) == 1:
            current = ring_ids.mentioned(filled[0]) or current
        elif not figures or any(text_of(cell_at(row, at)) for at in figures):
            rings[index] = {ring_ids.ring_id(given.strip())} if given else current
    return rings
