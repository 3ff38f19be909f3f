"""An edit to one row in force. A delivery from the workbook of inputs is a list of these."""

import json
from collections.abc import Iterable, Sequence
from typing import Any, NamedTuple

import pandas as pd

ADDED, EDITED, REMOVED = "added", "edited", "removed"


class Edit(NamedTuple):
    action: str
    # The row in words, such as "17 / Brielse dijk".
    label: str
    # The ring, measure or trajectory under which the row is held. None for the first row of a new one.
    subject: str | None
    # The filled cells of the row as it was in force.
    before: dict[str, Any]
    # The new cells. One that is cleared is None.
    cells: dict[str, Any]
    # Its number on the sheet, unless it was deleted.
    row: int | None

    @property
    def after(self) -> dict[str, Any]:
        return {name: value for name, value in (self.before | self.cells).items() if value is not None}


def as_json(edits: Sequence[Edit] | None) -> str | None:
    return None if edits is None else json.dumps([edit._asdict() for edit in edits], ensure_ascii=False)


def from_json(text: str | None) -> list[Edit] | None:
    return [Edit(**fields) for fields in json.loads(text)] if text else None


def listed(edits_by_kind: Iterable[tuple[str, Sequence[Edit]]]) -> pd.DataFrame:
    """Returns a table with a line for each removed row, and for each cell that is edited or added."""
    lines: list[tuple[Any, ...]] = []
    for kind, edits in edits_by_kind:
        for edit in edits:
            start = (kind, edit.row, edit.label, edit.action)
            if edit.action == REMOVED:
                lines.append((*start, None, None, None))
            for name, value in edit.cells.items():
                lines.append((*start, name, edit.before.get(name), value))
    columns = ["kind", "row", "subject", "change", "field", "before", "after"]
    return pd.DataFrame(lines, columns=columns, dtype=object)
