"""A workbook that goes in whole: each sheet with a table is read as a file of its own would be."""

import itertools
from collections.abc import Iterator, Sequence
from dataclasses import replace

from dijkring.errors import InputError, refusal
from dijkring.findings import Choice, Finding, option
from dijkring.intake.cells.sheet import Sheet, text_of
from dijkring.intake.locating.header_row import HEADER_WITHIN, sheets_with_a_table
from dijkring.intake.reader import Delivery, Options, sheet_label, table_among
from dijkring.intake.words.headers import Vocabulary
from dijkring.messages import first_few
from dijkring.schemas.kind import Replaces
from dijkring.schemas.kinds import KINDS
from dijkring.settings.answers import Answers, only_for

_NAMED = 5
# The answers that are refused where their column is absent.
_ON_A_HEADER = ("column", "unit", "only")


def read_every_sheet(sheets: list[Sheet], file_name: str, content: bytes, options: Options) -> list[Delivery]:
    answers = options.answers
    ignored = {name.casefold() for name in answers.ignore}
    wanted = [sheet for sheet in sheets if sheet.name.casefold() not in ignored]
    tables = sheets_with_a_table(wanted, Vocabulary(options.aliases), answers)
    names = [sheet.name for sheet in tables]
    if not tables:
        raise refusal([Finding(file_name, "no visible sheet holds a table")])
    # A sheet of notes speaks of every table.
    notes = [sheet for sheet in wanted if sheet.name not in names]
    deliveries: list[Delivery] = []
    problems: list[Finding] = []
    hints: list[Finding] = []
    for sheet in tables:
        own = replace(options, answers=_answers_for(sheet, tables, sheets, answers))
        try:
            delivery = table_among([sheet, *notes], sheet_label(file_name, sheet.name), content, own)
        except InputError as error:
            if not error.problems:
                raise
            first, *more = _scoped(sheet, error.problems)
            problems += [replace(first, choices=(*first.choices, _leave_out(sheet.name))), *more]
            hints += _scoped(sheet, error.hints)
        else:
            own_hints = _scoped(sheet, delivery.hints)
            deliveries.append(
                replace(delivery, file_name=file_name, sheet=sheet.name, answers=answers, hints=own_hints)
            )
    if problems := problems or list(_overlaps(deliveries)):
        raise refusal(problems, hints)
    return deliveries


def _leave_out(name: str | None) -> Choice:
    return Choice(f"to leave out sheet '{name}'", option("ignore", str(name)))


def _scoped(sheet: Sheet, problems: Sequence[Finding]) -> list[Finding]:
    return [
        replace(problem, choices=tuple(only_for(sheet.name, choice) for choice in problem.choices))
        for problem in problems
    ]


def _answers_for(sheet: Sheet, tables: list[Sheet], sheets: list[Sheet], answers: Answers) -> Answers:
    """A general answer on a header is for the sheets that have that header."""
    names = [other.name for other in sheets]
    sheet_names = {name.casefold() for name in names}
    own_texts = _texts_at_the_top(sheet)
    elsewhere = set().union(*map(_texts_at_the_top, tables)) - own_texts
    given = answers.given() | {"sheet": sheet.name}
    for name in _ON_A_HEADER:
        given[name] = [
            text
            for text in given.get(name, [])
            if text_of(text.rpartition("=")[0]).casefold() not in elsewhere
        ]
    not_its_own = elsewhere | sheet_names
    given["ignore"] = [text for text in answers.ignore if text.casefold() not in not_its_own]
    return Answers.model_validate(given).about(sheet.name, names)


def _texts_at_the_top(sheet: Sheet) -> set[str]:
    rows = sheet.rows[:HEADER_WITHIN]
    return {text_of(cell).casefold() for row in rows for cell in row if isinstance(cell, str)}


def _overlaps(deliveries: list[Delivery]) -> Iterator[Finding]:
    """Two sheets on the same thing are often versions or years, of which the later would quietly win."""
    for first, second in itertools.combinations(deliveries, 2):
        if KINDS[first.kind].held_as != KINDS[second.kind].held_as:
            continue
        if shared := sorted({subject for subject, _ in _given_by(first) & _given_by(second)}):
            cause = (
                f"this and sheet '{first.sheet}' both give the {second.kind} of {first_few(shared, _NAMED)}"
            )
            yield Finding(second.label, cause, choices=(_leave_out(first.sheet), _leave_out(second.sheet)))


def _given_by(delivery: Delivery) -> set[tuple[str, str]]:
    """Each subject that it replaces, with each column where it replaces only those."""
    kind = KINDS[delivery.kind]
    table = delivery.table
    if kind.replaces is Replaces.ROWS:
        subjects = table[kind.subject]
        if "trajectory_id" in table:  # Breach rows replace each other by their place.
            subjects = table["trajectory_id"].fillna(table["ring_id"]).dropna()
        return {(subject, "") for subject in subjects.unique()}
    given = set()
    for name in delivery.headers.keys() - {kind.subject, "name"}:
        is_given = table[name].notna() | (kind.replaces is Replaces.COLUMNS)
        given |= {(subject, name) for subject in table[kind.subject][is_given]}
    return given
