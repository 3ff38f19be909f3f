"""Sets the changes on a sheet against what is in force now. Where the two collide, it asks."""

from typing import Any, NamedTuple

from dijkring.findings import Choice, Finding, option
from dijkring.in_force.editing import Row
from dijkring.in_force.held import Fields
from dijkring.messages import Message, Text
from dijkring.schemas.kinds import KINDS
from dijkring.settings.answers import Answers
from dijkring.workbook.cells import differing, handle_of, key_of, label_of, same, shown
from dijkring.workbook.changes import SheetChanges
from dijkring.workbook.origin import SheetOrigin
from dijkring.workbook.pairing import pair_in_turn, without

EVERY_ROW = "*"


class Merged(NamedTuple):
    """The changes on one sheet as they apply to the rows in force now, and the questions that they raise.

    A row in force goes by its position among those, and a row of the sheet by its number there.
    """

    # For each row in force that the sheet has: its number there.
    numbers: dict[int, int]
    # For rows in force: their new cells.
    edited: dict[int, Fields]
    added: dict[int, Fields]
    removed: list[int]
    questions: list[Finding]
    # Rows that differ from the sheet although the user left them alone, since they have changed in force.
    outdated: list[str]
    # The answers that settled something, by option and value.
    answers_used: set[tuple[str, str]]


def merge(
    changes: SheetChanges, origin: SheetOrigin, in_force: list[Row], label: Text, answers: Answers
) -> Merged:
    merger = _Merger(origin, in_force, label, answers)
    for position, number in changes.numbers.items():
        merger.take_row(position, number, changes.edited.get(position, {}))
    for number, cells in changes.added.items():
        merger.add(number, cells)
    for positions in _deleted_together(origin, changes.deleted):
        merger.delete(positions, is_the_only=len(positions) == len(changes.deleted))
    return merger.finished()


def _deleted_together(origin: SheetOrigin, deleted: list[int]) -> list[list[int]]:
    """Returns the positions of the deleted rows, in groups that each make one question.

    A ring or a measure of which every row is gone is one group. Any other row is a group of its own.
    """
    subject = KINDS[origin.kind].subject
    is_deleted = set(deleted)
    staying = {row[subject] for position, row in enumerate(origin.rows) if position not in is_deleted}
    groups: dict[Any, list[int]] = {}
    for position in deleted:
        name = origin.rows[position][subject]
        groups.setdefault(position if name in staying else name, []).append(position)
    return list(groups.values())


def _in_words(value: Any) -> Text:
    return shown(value) or Message("general.empty")


class _Merger:
    def __init__(self, origin: SheetOrigin, in_force: list[Row], label: Text, answers: Answers) -> None:
        self._origin = origin
        self._kind = KINDS[origin.kind]
        self._columns = list(origin.headers)
        self._in_force = in_force
        self._label = label
        self._answers = answers
        now = {position: row.cells for position, row in enumerate(in_force)}
        keys = [self._columns, self._kind.identifying]
        # For each original row that is still in force: its position there.
        self._twins = pair_in_turn(dict(enumerate(origin.rows)), now, keys, self._columns)
        # Those that have come since, by their key.
        self._newer: dict[tuple[str, ...], list[int]] = {}
        for position, cells in without(now, set(self._twins.values())).items():
            self._newer.setdefault(key_of(cells, self._kind.identifying), []).append(position)
        self._merged = Merged({}, {}, {}, [], [], [], set())

    def finished(self) -> Merged:
        for positions in self._newer.values():
            self._merged.outdated.extend(label_of(self._kind, self._in_force[own].cells) for own in positions)
        return self._merged

    def _is_answered(self, name: str, handle: str) -> bool:
        for value in getattr(self._answers, name):
            if value.casefold() == handle.casefold():
                self._merged.answers_used.add((name, value))
                return True
        return False

    def _settles(self, name: str, handle: str, question: Finding) -> bool:
        """Returns whether the user has answered `name`, which is remove or overwrite, for this row or cell.

        If they have said nothing, it records the question.
        """
        if self._is_answered("keep", handle):
            return False
        # No answer for every row undoes a later delivery.
        if self._is_answered(name, handle) or (name == "remove" and self._is_answered(name, EVERY_ROW)):
            return True
        if not self._is_answered("keep", EVERY_ROW):
            self._merged.questions.append(question)
        return False

    def _overwrites(self, handle: str, cause: Text, number: int | None, column: str | None = None) -> bool:
        choices = (
            Choice(Message("workbook.keep_in_force"), option("keep", handle)),
            Choice(Message("workbook.overwrite"), option("overwrite", handle)),
        )
        return self._settles("overwrite", handle, Finding(self._label, cause, number, column, None, choices))

    def take_row(self, position: int, number: int, cells: Fields) -> None:
        """Merges an original row that is still on the sheet, with its edited cells, into the row in force."""
        original = self._origin.rows[position]
        label = label_of(self._kind, original)
        twin = self._twins.get(position)
        if twin is None:
            if cells:
                edited = {name: value for name, value in (original | cells).items() if value is not None}
                self.add(number, edited, was_in_force=True)
            else:
                self._merged.outdated.append(label)
            return
        self._merged.numbers[twin] = number
        now = self._in_force[twin]
        if set(differing(original, now.cells, self._columns)) - cells.keys():
            self._merged.outdated.append(label)
        for name, value in cells.items():
            if same(value, now.cells.get(name)):
                continue
            if moved := differing(original, now.cells, self._overruled_by(name)):
                cause = Message(
                    "workbook.edited_since",
                    label=label,
                    before=_in_words(original.get(name)),
                    after=_in_words(value),
                    column=moved[0],
                    now=_in_words(now.cells.get(moved[0])),
                    delivery=now.sources[-1],
                )
                handle = handle_of(self._kind, label, name)
                if not self._overwrites(handle, cause, number, self._origin.headers[name]):
                    continue
            self._merged.edited.setdefault(twin, {})[name] = value

    def _overruled_by(self, name: str) -> list[str]:
        """Returns the columns whose figure in force an edit of the column `name` would undo."""
        names = [name, *self._kind.stands_in_for.get(name, ())]
        return names + [other for other, replaced in self._kind.stands_in_for.items() if name in replaced]

    def add(self, number: int, cells: Fields, was_in_force: bool = False) -> None:
        label = label_of(self._kind, cells)
        handle = handle_of(self._kind, label)
        given = [name for name in cells if name not in self._kind.never_given]
        namesakes = self._newer.get(key_of(cells, self._kind.identifying))
        if not namesakes:
            cause = Message("workbook.no_longer", label=label)
            if not was_in_force or self._overwrites(handle, cause, number):
                self._merged.added[number] = cells
            return
        twin = min(namesakes, key=lambda own: len(differing(cells, self._in_force[own].cells, given)))
        namesakes.remove(twin)
        self._merged.numbers[twin] = number
        now = self._in_force[twin]
        if names := differing(cells, now.cells, given):
            cause = Message(
                "workbook.has_come",
                label=label,
                delivery=now.sources[-1],
                column=names[0],
                now=_in_words(now.cells.get(names[0])),
                typed=_in_words(cells[names[0]]),
            )
            if self._overwrites(handle, cause, number):
                self._merged.edited[twin] = {name: cells[name] for name in names}

    def delete(self, positions: list[int], is_the_only: bool) -> None:
        """Removes original rows that are no longer on the sheet if the user says so, with one question."""
        twins = {own: self._twins[own] for own in positions if own in self._twins}
        if not twins:
            return
        first = self._origin.rows[positions[0]]
        label = label_of(self._kind, first) if len(positions) == 1 else shown(first[self._kind.subject])
        handle = handle_of(self._kind, label)
        what = Message("workbook.deleted", label=label, count=len(positions))
        changed = [
            self._in_force[twin]
            for own, twin in twins.items()
            if differing(self._origin.rows[own], self._in_force[twin].cells, self._columns)
        ]
        if changed:
            cause = Message("workbook.changed_since", what=what, delivery=changed[0].sources[-1])
            goes = self._overwrites(handle, cause, None)
        else:
            choices = [
                Choice(Message("workbook.remove"), option("remove", handle)),
                Choice(Message("workbook.keep"), option("keep", handle)),
            ]
            if not is_the_only:
                choices.append(Choice(Message("workbook.remove_all"), option("remove", EVERY_ROW)))
                choices.append(Choice(Message("workbook.keep_all"), option("keep", EVERY_ROW)))
            goes = self._settles("remove", handle, Finding(self._label, what, choices=tuple(choices)))
        if goes:
            self._merged.removed.extend(twins.values())
