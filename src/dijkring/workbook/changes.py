"""Finds what the user did on a sheet, by comparing its rows with those that it was made from."""

from typing import NamedTuple

from dijkring.errors import refusal
from dijkring.findings import Finding
from dijkring.in_force.held import Fields
from dijkring.messages import Message, Text
from dijkring.schemas.kinds import KINDS
from dijkring.workbook.cells import differing, same, shown
from dijkring.workbook.intake_rules import IntakeRules
from dijkring.workbook.origin import SheetOrigin
from dijkring.workbook.pairing import pair_by, pair_in_turn, without
from dijkring.workbook.sheet_rows import SheetRows


class SheetChanges(NamedTuple):
    """The rows that the user kept, edited, added and deleted on one sheet.

    An original row goes by its position in the origin, and a row of the sheet by its number there.
    """

    # For each original row that is still there: where it stands now.
    numbers: dict[int, int]
    # For those of them that were edited: the new cells. One that was emptied is None.
    edited: dict[int, Fields]
    added: dict[int, Fields]
    deleted: list[int]


def changes_on(sheet: SheetRows, origin: SheetOrigin, rules: IntakeRules, label: Text) -> SheetChanges:
    kind = KINDS[origin.kind]
    columns = list(sheet.headers)
    originals = dict(enumerate(origin.rows))
    # Untouched rows are never read as values, so nothing in them can be refused or misread.
    alike = pair_by(originals, sheet.rows, columns)
    numbers = {
        position: number
        for position, number in alike.items()
        if not differing(originals[position], sheet.rows[number], columns)
    }
    left = without(originals, set(numbers))
    touched = without(sheet.rows, set(numbers.values()))
    values = with_known_texts(rules.values(touched, origin.rows), touched, origin)

    # A row is known by its key, or else by all other cells: then its name or its toll was edited.
    given = [name for name in columns if name not in kind.never_given]
    but_for_one = [[name for name in given if name != part] for part in kind.identifying]
    if len(kind.identifying) == 1:  # Another ring with the same figures is no new name.
        but_for_one = []
    pairs = pair_in_turn(left, values, [kind.identifying, *but_for_one], given)
    edited = {}
    problems = []
    for position, number in pairs.items():
        cells = {}
        for name in differing(originals[position], touched[number], columns):
            if name in kind.never_given:
                cause = Message("workbook.never_given")
                problems.append(
                    Finding(label, cause, number, sheet.headers[name], shown(touched[number][name]))
                )
            elif not same(originals[position].get(name), values[number].get(name)):
                cells[name] = values[number].get(name)
        if cells:
            edited[position] = cells
    if problems:
        raise refusal(problems)
    added = without(values, set(pairs.values()))
    return SheetChanges(numbers | pairs, edited, added, list(without(left, set(pairs))))


def with_known_texts(
    values: dict[int, Fields], cells: dict[int, Fields], origin: SheetOrigin
) -> dict[int, Fields]:
    """Returns the values, with each name that the sheet was made with put back as it was written.

    A name that is in force stays what it is, although in a file it would be read otherwise.
    """
    for name in KINDS[origin.kind].identifying:
        known = {shown(row[name]): row[name] for row in origin.rows if isinstance(row.get(name), str)}
        for number, row in values.items():
            if text := known.get(shown(cells[number][name])):
                row[name] = text
    return values
