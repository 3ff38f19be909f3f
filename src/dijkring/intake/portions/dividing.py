"""Decides which portions a table has. Nearly every table has one, which is all of it."""

from dijkring.findings import Answer, option
from dijkring.intake.cells.sheet import Unreadable
from dijkring.intake.portions.portion import Portion
from dijkring.intake.portions.variant_columns import answered_variants, by_columns
from dijkring.intake.portions.variant_rows import RowLabels, by_rows
from dijkring.intake.portions.year_columns import by_year_columns
from dijkring.intake.portions.year_rows import by_year_rows
from dijkring.intake.portions.years import Years
from dijkring.intake.profiles.profile import year_in
from dijkring.intake.words.cases import PROJECTIONS
from dijkring.messages import Message


def portions_of(years: Years, labels: RowLabels | None) -> list[Portion]:
    """Returns the portions of a table, in the order in which they go in: the base before its variants."""
    whole = Portion(years.table)
    portions = (
        _as_answered(years, labels)
        or _as_it_looks(years, labels)
        or (by_rows(whole, labels) if labels else by_columns(whole, years.propose))
    )
    return sorted(portions, key=lambda portion: portion.variant is not None)


def _as_answered(years: Years, labels: RowLabels | None) -> list[Portion]:
    """Returns the portions of a table whose years an answer gives, and none for any other table."""
    table = years.table
    if table.answers.year:
        year = _year_of(option("year", table.answers.year))
        return by_year_columns(years, dict.fromkeys(_probabilities(years, year), year), labels, is_said=True)
    dated = {
        header.position: _year_of(Answer("year-of", text, header.handle))
        for header, text in table.answered("year_of")
        if header.position not in table.ignored
    }
    if dated:
        return by_year_columns(years, dated, labels, is_said=True)
    column = next((header for header in table.headers if header.meaning == "year"), None)
    return by_year_rows(years, column, labels, is_said=True) if column else []


def _as_it_looks(years: Years, labels: RowLabels | None) -> list[Portion]:
    """Returns the portions of a table that plainly holds a projection, and none for any other table.

    A table that may as well hold today's figures is read as that, with an offer.
    """
    table = years.table
    if table.answers.kind not in (None, PROJECTIONS):
        return []
    is_said = table.answers.kind == PROJECTIONS
    if (column := years.in_a_column()) and (is_said or years.surely_dates_the_rows(column)):
        return by_year_rows(years, column, labels, is_said)
    dated = years.in_headers()
    if dated and (is_said or years.surely_make_a_path(dated)):
        return by_year_columns(years, dated, labels, is_said)
    return []


def _year_of(answer: Answer) -> int:
    if (year := year_in(answer.value)) is None:
        raise Unreadable(Message("portions.no_year", option=answer))
    return year


def _probabilities(years: Years, year: int) -> list[int]:
    """Returns the positions of the columns of flood probabilities, which an answer gives this one year."""
    if of_variants := answered_variants(years.table):
        return list(of_variants)
    meanings = years.of_places(years.table)
    if meanings is None:
        raise Unreadable(Message("portions.year_is_idle", option=option("year", year)))
    rivals = meanings.rivals.get("flood_probability") or [meanings.columns["flood_probability"]]
    return [header.position for header in rivals]
