"""Divides a long table, which has a row for each place and year, into today's figures and projections."""

import re
from collections.abc import Iterator
from dataclasses import replace

from dijkring.findings import Finding, warning
from dijkring.intake.columns.choices import only_choices
from dijkring.intake.findings import means
from dijkring.intake.locating.table import Table
from dijkring.intake.portions.portion import (
    Portion,
    texts_by_row,
    with_answered,
    with_headers,
    with_rows,
)
from dijkring.intake.portions.today import (
    about_the_start,
    as_a_projection,
    as_todays,
    portions_of_today,
    rows_of_today,
)
from dijkring.intake.portions.variant_columns import by_columns
from dijkring.intake.portions.variant_rows import RowLabels, by_rows
from dijkring.intake.portions.years import Years
from dijkring.intake.profiles.profile import year_in
from dijkring.intake.words.cases import PROJECTIONS
from dijkring.intake.words.headers import Header
from dijkring.messages import Message


def by_year_rows(years: Years, column: Header, labels: RowLabels | None, is_said: bool) -> list[Portion]:
    """Returns the portions of a table whose years are in this column. `is_said` if an answer says so."""
    table = years.table
    texts = texts_by_row(table, column.position)
    year_by_row = {number: year_in(re.sub(r"[.,]0+$", "", text)) for number, text in texts.items()}
    past = {number for number, year in year_by_row.items() if year and not years.is_later(year)}
    later = {number for number, year in year_by_row.items() if years.is_later(year)}
    # A table in the product's own names is just what it says.
    has_own_names = {"year", "flood_probability"} <= {header.text for header in table.headers}
    today = None
    if past and table.answers.kind != PROJECTIONS and not (has_own_names and later):
        today = with_rows(as_todays(table, [column.position]), past)
        today = with_rows(today, rows_of_today(years, today, year_by_row))
        if not later:
            return portions_of_today(years, today, labels, [])
        table = with_answered(table, [means(column, "year")])
    notes = []
    if past:
        listed = sorted({str(year_by_row[number]) for number in (today and today.own_rows) or past})
        what = Message("portions.rows_for", years=", ".join(listed))
        notes.append(about_the_start(what, today is not None, is_said, *only_choices(column, listed)))
    table = as_a_projection(years, with_headers(table, [column._replace(meaning="year", unknown=())]), today)
    if today:
        today = _with_its_probability(years, today, table)
        notes += _about_other_figures(years, today, later)
    whole = Portion(table, notes=tuple(notes), shared_rows=frozenset(past), is_with_a_projection=True)
    paths = _with_starts(by_rows(whole, labels), past, later) if labels else by_columns(whole, years.propose)
    return (portions_of_today(years, today, labels, notes) if today else []) + paths


def _with_its_probability(years: Years, today: Table, projection: Table) -> Table:
    """Returns today's table with the column that is guessed to be the projection's probability as its own."""
    meanings = years.propose(projection).meanings
    header = meanings.columns.get("flood_probability")
    if header is None or header.position not in meanings.guessed:
        return today
    return with_headers(today, [header._replace(unknown=(), is_accepted=True)])


def _about_other_figures(years: Years, today: Table, later: set[int]) -> Iterator[Finding]:
    """Yields a warning for each of today's other figures that the table also has for later years."""
    for slot, header in years.propose(today).meanings.figure_columns.items():
        texts = texts_by_row(today, header.position)
        rows = tuple(number for number in sorted(later) if texts[number])
        if rows and slot != "flood_probability":
            yield replace(warning(Message("portions.only_today", header=header.name)), rows=rows)


def _with_starts(portions: list[Portion], past: set[int], later: set[int]) -> list[Portion]:
    """Returns the portions, which start from the rows of any label without later years, as "huidig"."""
    if not later:
        return portions
    own_rows = [portion.table.own_rows or frozenset() for portion in portions]
    starts = {number for rows in own_rows if not rows & later for number in rows & past}
    found = []
    for portion, rows in zip(portions, own_rows, strict=True):
        if not rows & later:
            rows -= past
        elif not rows & past:
            rows |= starts
        if rows:
            found.append(replace(portion, table=with_rows(portion.table, rows)))
    return found
