"""Chooses the sheets to read. In a workbook that goes in whole, each is read as a file of its own."""

import itertools
from collections.abc import Iterator
from dataclasses import replace

from dijkring.errors import InputError, refusal, waiting_for_a_person
from dijkring.findings import Choice, Finding, option
from dijkring.intake.cells.sheet import Sheet, text_of
from dijkring.intake.delivery import Delivery, Options
from dijkring.intake.layouts import case_of
from dijkring.intake.locating.header_row import HEADER_WITHIN, sheets_with_a_table
from dijkring.intake.portions.sheets import choices_for_sheets, with_years_joined
from dijkring.intake.read import Opened, read_table
from dijkring.messages import Message, first_few
from dijkring.schemas.kind import Replaces
from dijkring.schemas.kinds import KINDS
from dijkring.settings.answers import EVERY_SHEET, Answers
from dijkring.settings.variant_names import BASE, is_same

_NAMED = 5
# The answers that are refused where their column is absent.
_ON_A_HEADER = ("column", "unit", "only", "without", "year_of", "variant_of")
_ON_A_CASE = ("year", "year-of", "variant", "variant-of", "variant-by")


def read_tables(file: Opened, options: Options) -> list[Delivery]:
    """Returns the deliveries of the one table of a file, or those of each sheet with a table.

    An answer decides which, or else the way in which this layout went in before.
    """
    if options.answers.sheet is None:
        as_before = options.memory.choice_of_sheets(file.signature, options.answers)
        options = replace(options, answers=as_before.then(options.answers))
    if options.answers.sheet == EVERY_SHEET and file.sheets[0].name:
        return _read_every_sheet(file, options)
    return read_table(file, options)


def _read_every_sheet(file: Opened, options: Options) -> list[Delivery]:
    answers = options.answers
    ignored = {name.casefold() for name in answers.ignore}
    left_out = sorted(sheet.name for sheet in file.sheets if sheet.name.casefold() in ignored)
    wanted = [sheet for sheet in file.sheets if sheet.name not in left_out]
    tables = sheets_with_a_table(wanted, file.vocabulary, answers)
    names = [sheet.name for sheet in tables]
    if not tables:
        raise refusal([Finding(file.name, Message("locating.no_visible_table"))])
    # A sheet of notes speaks of every table.
    notes = [sheet for sheet in wanted if sheet.name not in names]
    deliveries: list[Delivery] = []
    errors: list[InputError] = []
    for sheet in tables:
        own = replace(options, answers=_answers_for(sheet, tables, file.sheets, answers))
        try:
            of_the_sheet = read_table(replace(file, sheets=[sheet, *notes]), own, among_others=True)
        except InputError as error:
            errors.append(_for_one_sheet(sheet.name, error))
            continue
        for delivery in of_the_sheet:
            assert delivery.reading and delivery.layout
            delivery.answers = answers.model_copy(update={"confirm": None})
            delivery.reading = delivery.reading.only_for(sheet.name)
            delivery.notes = [_with_cases_for(sheet.name, note) for note in delivery.notes]
            # Sheets with a year or a variant of their own do not go in together again unasked.
            if delivery.layout.case == case_of(answers):
                delivery.layout.every_sheet_but = left_out
        deliveries += of_the_sheet
    if errors:
        raise InputError.of_all(errors)
    if overlaps := list(_overlaps(deliveries, file.vocabulary.last_year)):
        raise refusal(overlaps)
    return with_years_joined(deliveries)


def _leave_out(name: str | None) -> Choice:
    return Choice(Message("locating.leave_out_sheet", name=name), option("ignore", name))


def _with_cases_for(name: str, note: Finding) -> Finding:
    """Returns a note whose offers of a year or a variant hold for just the sheet with this name."""
    choices = [
        choice.only_for(name) if any(own.option in _ON_A_CASE for own in choice.answers) else choice
        for choice in note.choices
    ]
    return replace(note, choices=tuple(choices))


def _for_one_sheet(name: str, error: InputError) -> InputError:
    """Returns the error with its choices for just this sheet, and one more to leave the sheet out."""
    readings = [reading.only_for(name) for reading in error.readings]
    if error.only_waits:
        return waiting_for_a_person(readings[0])
    if not error.problems:
        raise error
    first, *more = [problem.only_for(name) for problem in error.problems]
    return refusal([replace(first, choices=(*first.choices, _leave_out(name))), *more], readings)


def _answers_for(sheet: Sheet, tables: list[Sheet], sheets: list[Sheet], answers: Answers) -> Answers:
    """Returns the answers that hold for one sheet of a workbook that goes in whole.

    A general answer on a header is for the sheets that have that header.
    """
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
    if answers.variant_by and text_of(answers.variant_by).casefold() in elsewhere:
        del given["variant_by"]
    not_its_own = elsewhere | sheet_names
    given["ignore"] = [text for text in answers.ignore if text.casefold() not in not_its_own]
    return Answers.model_validate(given).about(sheet.name, names)


def _texts_at_the_top(sheet: Sheet) -> set[str]:
    rows = sheet.rows[:HEADER_WITHIN]
    return {text_of(cell).casefold() for row in rows for cell in row if isinstance(cell, str)}


def _overlaps(deliveries: list[Delivery], last_year: int) -> Iterator[Finding]:
    """Yields a problem for each two sheets that give the same thing.

    Those are often versions or years, of which the later would quietly win.
    """
    clashes = [
        (first, second, shared)
        for first, second in itertools.combinations(deliveries, 2)
        if is_same(first.variant, second.variant or BASE)
        if KINDS[first.kind].held_as == KINDS[second.kind].held_as
        if (shared := sorted({subject for subject, _ in _given_by(first) & _given_by(second)}))
    ]
    sheets = {own.sheet for first, second, _ in clashes for own in (first, second)}
    rivals = [own for own in deliveries if own.sheet in sheets]
    is_open = rivals and not any(own.variant for own in rivals)
    in_variants = [str(own.sheet) for own in deliveries if own.variant]
    offers = choices_for_sheets(rivals, in_variants, last_year) if is_open else []
    for first, second, shared in clashes:
        kind = KINDS[second.kind].called
        cause = Message("locating.both_give", sheet=first.sheet, kind=kind, shared=first_few(shared, _NAMED))
        yield Finding(
            second.label, cause, choices=(_leave_out(first.sheet), _leave_out(second.sheet), *offers)
        )
        offers = []


def _given_by(delivery: Delivery) -> set[tuple[str, str]]:
    """Returns what a delivery replaces, as pairs of a subject and a column.

    The column is empty where it replaces whole rows. In a projection it is a year.
    """
    kind = KINDS[delivery.kind]
    table = delivery.table
    if kind.name == "projections":
        places = table["trajectory_id"].where(
            table["trajectory_id"].notna().to_numpy(), table["ring_id"].to_numpy()
        )
        return set(zip(places, table["year"].astype(str), strict=True))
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
