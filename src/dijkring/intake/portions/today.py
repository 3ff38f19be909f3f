"""Sets today's figures apart from the projection that stands in the same table."""

from collections.abc import Mapping, Sequence
from dataclasses import replace

from dijkring.findings import Choice, Finding, guess, note, option
from dijkring.intake.locating.table import Table
from dijkring.intake.portions.portion import Portion, texts_by_row, with_answers, with_rows, without_columns
from dijkring.intake.portions.variant_columns import by_columns
from dijkring.intake.portions.variant_rows import RowLabels, by_rows
from dijkring.intake.portions.years import Years, label_columns
from dijkring.intake.words.cases import PROJECTIONS
from dijkring.messages import Message, Text
from dijkring.settings.answers import Answers


def as_todays(table: Table, dated: Sequence[int]) -> Table:
    """Returns the table without the columns at these positions and its labels, which the projection has."""
    return without_columns(replace(table, has_later_years=True), [*dated, *label_columns(table)])


def as_a_projection(years: Years, table: Table, today: Table | None) -> Table:
    """Returns the table as one of projections, without the columns that are only for today's figures."""
    table = with_answers(replace(table, has_later_years=True), Answers(kind=PROJECTIONS))
    if today is None:
        return table
    used = years.propose(table).meanings.columns
    if "year" not in used:
        used = {slot: header for slot, header in used.items() if slot != "flood_probability"}
    todays = {header.position for header in years.propose(today).meanings.used_headers}
    todays |= {own.position for own in today.headers if years.profiles[own.position].figures}
    return without_columns(table, todays - {header.position for header in used.values()})


def about_the_start(what: Text, is_todays_too: bool, is_said: bool, *choices: Choice) -> Finding:
    """Returns what is to be said of the figures for a past year: whether they are today's too."""
    if not is_todays_too:
        return note(Message("portions.only_starts", what=what))
    only_the_start = Choice(Message("portions.only_the_start"), option("kind", PROJECTIONS))
    return (note if is_said else guess)(Message("portions.today_too", what=what), only_the_start, *choices)


def rows_of_today(years: Years, table: Table, year_by_row: Mapping[int, int | None]) -> set[int]:
    """Returns those of the table's own rows that have, for their place, the year that stands for today."""
    places = _places_by_row(years, table)
    rows_by_place: dict[str, list[int]] = {}
    for number in table.own_rows or ():
        rows_by_place.setdefault(places.get(number, ""), []).append(number)
    found = set()
    for numbers in rows_by_place.values():
        today = years.today_among(year_by_row[number] for number in numbers)
        found |= {number for number in numbers if year_by_row[number] == today}
    return found


def portions_of_today(
    years: Years, table: Table, labels: RowLabels | None, notes: Sequence[Finding]
) -> list[Portion]:
    """Returns the portions with today's figures. Those are the base's, unless the variants differ in them."""
    whole = Portion(table, notes=tuple(notes), is_with_a_projection=True)
    if labels is None:
        return by_columns(whole, years.propose)
    places = _places_by_row(years, table)
    headers = years.propose(table).meanings.figure_columns.values()
    figures = [texts_by_row(table, header.position) for header in headers]
    first_rows: dict[tuple[str, ...], int] = {}
    for number in sorted(labels.variants if table.own_rows is None else table.own_rows):
        if any(cells := [column[number] for column in figures]):
            first_rows.setdefault((places.get(number, ""), *cells), number)
    if len({place for place, *_ in first_rows}) < len(first_rows):
        return by_rows(whole, labels)
    rows = frozenset(first_rows.values())
    return [replace(whole, table=with_rows(table, rows), shared_rows=rows)]


def _places_by_row(years: Years, table: Table) -> dict[int, str]:
    meanings = years.propose(table).meanings
    place = meanings.columns.get(meanings.kind.subject)
    return texts_by_row(table, place.position) if place else {}
