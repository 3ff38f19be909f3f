"""A measure is for every ring only if nothing in its row can be a place."""

import pandas as pd

from dijkring.findings import Choice
from dijkring.intake.cells.sheet import text_of
from dijkring.intake.findings import Findings, means, skip_row
from dijkring.intake.locating.table import Table
from dijkring.intake.meanings.assignment import Meanings
from dijkring.messages import excerpt
from dijkring.registers import ring_ids


def about_rows_without_a_place(table: Table, meanings: Meanings, cells: pd.DataFrame) -> Findings:
    found = table.findings()
    if not meanings.kind.can_be_for_every_ring:
        return found
    columns = meanings.columns
    places = [columns[name].position for name in ("ring_id", "trajectory") if name in columns]
    subject = columns[meanings.kind.subject]
    others = [subject, *meanings.unused_headers]
    for number, row in zip(cells.index, cells.to_numpy(), strict=True):
        if number in table.kept_rows or any(text_of(row[position]) for position in places):
            continue
        for header in others:
            text = text_of(row[header.position])
            place = ring_ids.named_within(text) or ring_ids.trajectory_within(text)
            if not place:
                continue
            choices = []
            if not places and header.position == subject.position:
                choices.append(Choice("if the whole table is about that place", f"--ring {place}"))
            elif not places:
                choices.append(Choice("if that column gives the places", means(header, "ring_by_name")))
            choices.append(Choice("if it is for every ring", f"--keep-row {number}"))
            cause = (
                f"this row has no place, so it would apply to every ring, but '{excerpt(text)}' names {place}"
            )
            found.ask_of_row(number, cause, *choices, skip_row(number))
    return found
