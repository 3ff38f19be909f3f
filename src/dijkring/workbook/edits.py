"""Turns merged changes into edits, by way of the checks that a table with those rows would get."""

from dataclasses import replace

from dijkring.findings import Finding
from dijkring.in_force.editing import Row, subjects_of
from dijkring.in_force.held import Fields
from dijkring.intake.findings import Findings
from dijkring.messages import Message
from dijkring.schemas.edits import ADDED, EDITED, REMOVED, Edit
from dijkring.schemas.kind import Kind
from dijkring.workbook.cells import differing, label_of
from dijkring.workbook.intake_rules import IntakeRules
from dijkring.workbook.merging import Merged


def edits_of(
    kind: Kind, merged: Merged, in_force: list[Row], rules: IntakeRules, sheet_length: int
) -> tuple[list[Edit], list[Finding]]:
    """The edits that a sheet makes, and their notes.

    The rows are checked as they are and as they would be, and only what is new is told.
    """
    # A row in force that is not on the sheet gets a number past its end.
    numbers = [merged.numbers.get(position, sheet_length + 1 + position) for position in range(len(in_force))]
    present = {number: row.cells for number, row in zip(numbers, in_force, strict=True)}
    proposed = dict(present) | merged.added
    for position, cells in merged.edited.items():
        proposed[numbers[position]] = present[numbers[position]] | cells
    for position in merged.removed:
        del proposed[numbers[position]]
    before, said_before = rules.checked(dict(sorted(present.items())), kept_rows=present)
    after, said_after = rules.checked(dict(sorted(proposed.items())), kept_rows=present)
    news = _news(said_before, said_after, sheet_length)
    news.stop_if_any()
    # The intake leaves out a row that it doubts, also if that doubt was settled when the row came in.
    before = present | before
    after = {number: cells for number, cells in proposed.items() if number in present} | after

    edits = []
    for position in merged.removed:
        row = in_force[position]
        edits.append(Edit(REMOVED, label_of(kind, row.cells), row.subject, row.cells, {}, None))
    for position, typed_in in merged.edited.items():
        row, number = in_force[position], numbers[position]
        # Also what follows from the edit, as a breach's ring does from its trajectory.
        cells = {
            name: after[number].get(name) for name in differing(before[number], after[number], kind.columns)
        }
        if idle := typed_in.keys() - cells.keys():
            news.warn(Message("workbook.idle_edit", number=number, column=min(idle)))
        if kind.can_be_for_every_ring and cells.get("ring_id", "") is None:
            news.warn(Message("workbook.now_every_ring", number=number))
        if cells:
            edits.append(Edit(EDITED, label_of(kind, row.cells), row.subject, row.cells, cells, number))
    added = {number: after[number] for number in merged.added if number in after}
    return edits + _additions(kind, added, in_force, merged.removed), news.notes


def _additions(kind: Kind, added: dict[int, Fields], in_force: list[Row], removed: list[int]) -> list[Edit]:
    is_removed = set(removed)
    staying = {row.subject for position, row in enumerate(in_force) if position not in is_removed}
    edits = []
    for (number, cells), subject in zip(added.items(), subjects_of(kind, list(added.values())), strict=True):
        joins = subject if subject in staying else None
        edits.append(Edit(ADDED, label_of(kind, cells), joins, {}, cells, number))
    return edits


def _news(before: Findings, after: Findings, sheet_length: int) -> Findings:
    """Returns the problems and notes that the edits bring, so that what was accepted is not asked again."""
    problems = {
        key: _on_the_sheet(problem, sheet_length)
        for key, problem in after.problems.items()
        if before.problems.get(key) != problem
    }
    return replace(after, problems=problems, notes=[note for note in after.notes if note not in before.notes])


def _on_the_sheet(problem: Finding, sheet_length: int) -> Finding:
    if problem.row and problem.row > sheet_length:
        return replace(problem, row=None, cause=Message("workbook.row_in_force", cause=problem.cause))
    return problem
