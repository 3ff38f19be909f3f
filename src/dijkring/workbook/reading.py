"""Reads an edited workbook of inputs, and gives a delivery for each sheet on which something counts.

For each sheet: `sheet_rows` finds its rows, `changes` what the user did, `merging` what that means for the
inputs now in force, and `edits` holds the outcome to the intake's rules.
"""

from dataclasses import dataclass, field, replace
from typing import NamedTuple

import pandas as pd

from dijkring.errors import InputError, refusal
from dijkring.findings import Choice, Finding, note, option, warning
from dijkring.in_force.editing import count_in_force, rows_in_force
from dijkring.in_force.replay import InForce
from dijkring.intake.cells.sheet import Sheet, Unreadable
from dijkring.intake.delivery import Delivery, Options, sheet_label
from dijkring.intake.findings import without_effect
from dijkring.intake.locating.header_row import find_header, has_figures_under
from dijkring.intake.read import bundled_table
from dijkring.intake.sources import source_of
from dijkring.messages import Message, Text, first_few
from dijkring.schemas.edits import ADDED, REMOVED, Edit
from dijkring.schemas.kind import Kind, Replaces
from dijkring.schemas.kinds import KINDS
from dijkring.schemas.table import typed
from dijkring.settings.answers import EVERY_SHEET
from dijkring.workbook import curves
from dijkring.workbook.changes import SheetChanges, changes_on
from dijkring.workbook.edits import edits_of
from dijkring.workbook.intake_rules import IntakeRules
from dijkring.workbook.merging import merge
from dijkring.workbook.origin import Origin, SheetOrigin, hidden_sheet, unpacked
from dijkring.workbook.sheet_rows import SheetRows, rows_of
from dijkring.workbook.whole import tables_on

_ROWS_NAMED = 5
_USED_ANYWHERE = ("sheet", "decimal", "source", "ignore", "keep-row", "ratios", "workbook", "variant", "axis")
_USED_AS = {("variants", "independent"), ("repeats", "mean")}


class _EditedSheet(NamedTuple):
    origin: SheetOrigin
    label: Text
    rows: SheetRows
    rules: IntakeRules
    changes: SheetChanges
    notes: list[Finding]


@dataclass(frozen=True)
class EditedWorkbook:
    file_name: str
    content: bytes = field(repr=False)
    options: Options
    sheets: list[_EditedSheet] = field(repr=False)
    # On the workbook as a whole.
    notes: list[Finding]
    # What tells the workspace that it was made from, if it says so.
    made_from: str
    # The variant in which its edits count.
    variant: str | None

    def deliveries(self, in_force: InForce) -> list[Delivery]:
        """Returns the deliveries that this workbook makes: its edits, or its sheets if it goes in whole.

        There is always at least one, so that an untouched workbook is on record too.
        """
        axis = self.options.answers.axis
        return [replace(own, variant=self.variant, axis=axis) for own in self._whole_or_edits(in_force)]

    def _whole_or_edits(self, in_force: InForce) -> list[Delivery]:
        answer = self.options.answers.workbook
        is_its_own = bool(self.made_from) and self.made_from == self.options.memory.workspace
        is_empty = not any(count_in_force(in_force, kind) for kind in KINDS.values())
        has_inputs = any(sheet.origin.rows for sheet in self.sheets)
        if answer == "whole" or (answer is None and is_empty and has_inputs and not is_its_own):
            return self._whole() or [self._delivery(KINDS["inventory"], None, [], self.notes)]
        return self._edits(in_force, may_be_meant_whole=answer is None and not is_its_own)

    def _whole(self) -> list[Delivery]:
        deliveries = []
        # Sections go first, since a whole probability that stands beside them has come later.
        for sheet in sorted(self.sheets, key=lambda sheet: sheet.origin.kind != "sections"):
            for table, notes in tables_on(sheet.rows, sheet.origin, sheet.label, self.options):
                answers = self.options.answers
                source = source_of(sheet.origin.kind, self.content, table, answers.source, bundled_table)
                notes = [note(Message("workbook.goes_in_whole")), *sheet.notes, *notes]
                headers = sheet.rows.headers
                deliveries.append(
                    Delivery(
                        self.file_name,
                        self.content,
                        sheet.origin.kind,
                        table,
                        headers,
                        notes,
                        answers,
                        source,
                        sheet.origin.title,
                    )
                )
        for first in deliveries[:1]:
            first.notes += self.notes
        return deliveries

    def _edits(self, in_force: InForce, may_be_meant_whole: bool) -> list[Delivery]:
        deliveries = []
        differs = False
        notes = list(self.notes)
        problems: list[Finding] = []
        answers_used: set[tuple[str, str]] = set()
        for sheet in self.sheets:
            kind = KINDS[sheet.origin.kind]
            rows = rows_in_force(in_force, kind)
            merged = merge(sheet.changes, sheet.origin, rows, sheet.label, self.options.answers)
            answers_used |= merged.answers_used
            problems += merged.questions
            differs = differs or bool(merged.outdated)
            edits: list[Edit] = []
            own_notes = sheet.notes + _about_the_outdated(merged.outdated)
            if not merged.questions and (merged.edited or merged.added or merged.removed):
                try:
                    edits, about_the_edits = edits_of(kind, merged, rows, sheet.rules, sheet.rows.length)
                    own_notes += about_the_edits
                except InputError as error:
                    problems += error.problems
            if edits:
                deliveries.append(self._delivery(kind, sheet.origin, edits, own_notes))
            else:
                notes += [_on_sheet(sheet.origin.title, own) for own in own_notes]
        if may_be_meant_whole and differs:
            whole = Choice(Message("workbook.whole"), option("workbook", "whole"))
            edits_only = Choice(Message("workbook.edits_only"), option("workbook", "edits"))
            if self.made_from and not deliveries:
                cause = Message("workbook.of_another")
                raise refusal([Finding(self.file_name, cause, choices=(whole, edits_only))])
            notes.append(warning(Message("workbook.maybe_of_another"), whole))
        if problems := problems or list(curves.of_two_kinds(deliveries, in_force)):
            raise refusal(problems)
        for delivery in deliveries:
            delivery.notes += curves.replaced_whole(delivery, in_force)
        deliveries = deliveries or [self._delivery(KINDS["inventory"], None, [], [])]
        deliveries[0].notes += notes + self._about_idle_answers(answers_used)
        return deliveries

    def _delivery(
        self, kind: Kind, origin: SheetOrigin | None, edits: list[Edit], notes: list[Finding]
    ) -> Delivery:
        table = _table_of(kind, edits)
        added = table[table.index.isin([edit.row for edit in edits if edit.action == ADDED])]
        answers = self.options.answers
        return Delivery(
            self.file_name,
            self.content,
            kind.name,
            table,
            origin.headers if origin else {},
            notes,
            answers,
            source=source_of(kind.name, self.content, added, answers.source, bundled_table),
            sheet=origin.title if origin else None,
            edits=edits,
        )

    def _about_idle_answers(self, used: set[tuple[str, str]]) -> list[Finding]:
        idle = [
            option(name, value)
            for name, value in self.options.answers.options()
            if name not in _USED_ANYWHERE and (name, value) not in used | _USED_AS
        ]
        return [warning(without_effect(*idle))] if idle else []


def edited_workbook(
    sheets: list[Sheet], file_name: str, content: bytes, options: Options
) -> EditedWorkbook | None:
    """Returns the workbook of inputs with what the user changed on each sheet, or None for any other file."""
    hidden = hidden_sheet(sheets)
    if hidden is None:
        return None
    try:
        origin = unpacked(hidden)
        wanted = _wanted(origin, options)
    except Unreadable as error:
        raise refusal([Finding(file_name, error.cause)]) from None
    by_title = {sheet.name.casefold(): sheet for sheet in sheets if sheet is not hidden}
    problems, notes = _about_other_sheets(list(by_title.values()), origin, file_name, options)
    edited = []
    for own in wanted:
        sheet = by_title.get(own.title.casefold())
        if sheet is None:
            notes.append(warning(Message("workbook.sheet_gone", sheet=own.title)))
            continue
        try:
            edited.append(_edited_sheet(sheet, own, sheet_label(file_name, own.title), options))
        except InputError as error:
            problems += error.problems
    if problems:
        raise refusal(problems)
    # Another workspace has other variants.
    made_for = origin.variant if origin.workspace == options.memory.workspace else None
    variant = options.answers.variant or made_for
    if origin.variant and not variant:
        notes.append(warning(Message("variants.workbook_of_another", name=origin.variant)))
    return EditedWorkbook(file_name, content, options, edited, notes, origin.workspace, variant)


def _wanted(origin: Origin, options: Options) -> list[SheetOrigin]:
    answers = options.answers
    ignored = {name.casefold() for name in answers.ignore}
    wanted = [own for own in origin.sheets if own.title.casefold() not in ignored]
    if answers.sheet not in (None, EVERY_SHEET):
        wanted = [own for own in wanted if own.title.casefold() == str(answers.sheet).casefold()]
        if not wanted:
            raise Unreadable(Message("workbook.no_such_sheet", sheet=answers.sheet))
    return wanted


def _edited_sheet(sheet: Sheet, origin: SheetOrigin, label: Text, options: Options) -> _EditedSheet:
    if sheet.too_large:
        raise refusal([Finding(label, sheet.too_large)])
    rows, found = rows_of(sheet, origin, label, options)
    rules = IntakeRules(KINDS[origin.kind], rows.headers, label, options)
    return _EditedSheet(origin, label, rows, rules, changes_on(rows, origin, rules, label), found.notes)


def _about_other_sheets(
    sheets: list[Sheet], origin: Origin, file_name: str, options: Options
) -> tuple[list[Finding], list[Finding]]:
    """Returns the problems and the notes about the sheets that the user added.

    Such a sheet is never read, so it is a question if it holds a table of inputs.
    """
    titles = [origin.instructions_title, *(own.title for own in origin.sheets), *options.answers.ignore]
    accounted_for = {title.casefold() for title in titles}
    problems = []
    notes = []
    for sheet in sheets:
        if sheet.name.casefold() in accounted_for:
            continue
        score, row = find_header(sheet.rows, options.vocabulary(), options.answers)
        if score > 1 and has_figures_under(sheet, row):
            cause = Message("workbook.other_sheet")
            choices = (Choice(Message("columns.leave_out"), option("ignore", sheet.name)),)
            problems.append(Finding(sheet_label(file_name, sheet.name), cause, choices=choices))
        else:
            notes.append(note(Message("workbook.added_sheet", sheet=sheet.name)))
    return problems, notes


def _about_the_outdated(labels: list[str]) -> list[Finding]:
    if not labels:
        return []
    named = first_few(labels, _ROWS_NAMED)
    return [warning(Message("workbook.outdated", named=named))]


def _on_sheet(title: str, finding: Finding) -> Finding:
    return replace(finding, file=Message("workbook.sheet", title=title))


def _table_of(kind: Kind, edits: list[Edit]) -> pd.DataFrame:
    """Returns the edited and added rows as a table.

    It has whole rows, or only the edited cells where that is how the kind is updated.
    """
    rows = {}
    for edit in edits:
        if edit.action != REMOVED:
            only_the_edited = {kind.subject: edit.after[kind.subject]} | edit.cells
            rows[edit.row] = only_the_edited if kind.replaces is Replaces.CELLS else edit.after
    return typed(kind.table, pd.DataFrame(list(rows.values()), pd.Index(list(rows), dtype="int64")))
