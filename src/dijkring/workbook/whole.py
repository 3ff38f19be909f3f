"""Reads a workbook of inputs that goes in whole, as it does in a workspace that it was not made from."""

from collections.abc import Iterator
from dataclasses import replace

import pandas as pd

from dijkring.findings import Finding
from dijkring.intake.delivery import Options
from dijkring.messages import Text
from dijkring.schemas.kinds import KINDS
from dijkring.schemas.table import typed
from dijkring.settings.answers import Answers
from dijkring.workbook.changes import with_known_texts
from dijkring.workbook.intake_rules import IntakeRules
from dijkring.workbook.origin import SheetOrigin
from dijkring.workbook.sheet_rows import SheetRows

# Its rows were in force together, so what they would be asked has been settled.
_SETTLED = Answers(variants="independent", repeats="mean")


def tables_on(
    sheet: SheetRows, origin: SheetOrigin, label: Text, options: Options
) -> Iterator[tuple[pd.DataFrame, list[Finding]]]:
    """Yields all the rows of a sheet as a table, with its notes, and nothing for an empty sheet.

    Where a row has both a column and those that it stands in for, that column follows in a table of its own.
    """
    if not sheet.rows:
        return
    kind = KINDS[origin.kind]
    rules = IntakeRules(kind, sheet.headers, label, replace(options, answers=_SETTLED.then(options.answers)))
    values = with_known_texts(rules.values(sheet.rows, origin.rows), sheet.rows, origin)
    rows, found = rules.checked(values, kept_rows=values)
    found.stop_if_any()
    table = typed(
        kind.table, pd.DataFrame(list(rows.values()), pd.Index(list(rows), dtype="int64"))
    ).sort_index()
    later = []
    # In one row, the others would overrule the column that stands in for them. So it follows them.
    for name, others in kind.stands_in_for.items():
        has_both = table[[name, *others]].notna().all(axis="columns")
        if has_both.any():
            later.append(typed(kind.table, table.loc[has_both, [kind.subject, name]]))
            table = table.assign(**{name: table[name].mask(has_both)})
    yield table, found.notes
    for own in later:
        yield own, []
