"""Words in a title or footnote that are known to change what a column means, such as "prognose 2050"."""

import re
from collections.abc import Mapping

from dijkring.intake.locating.table import SideText, Table
from dijkring.intake.recognition import Recognition
from dijkring.intake.texts.clauses import Clause
from dijkring.intake.vocabulary import any_of, pattern, words_in
from dijkring.intake.words.headers import Header

# A year that is no part of a date, a ratio or a longer number.
_YEAR = re.compile(r"(?<![\d/.,:=-])(2[01]\d\d)(?![\d-])")


def later_years_in(text: str, table: Table) -> list[str]:
    """Returns the later years that a text names, without those that go in as a projection."""
    years = [] if table.has_later_years and not table.answers.year else _YEAR.findall(text)
    return [
        year for year in dict.fromkeys(years) if int(year) > table.last_year and year != table.answers.year
    ]


def columns_in_doubt(
    side: SideText, clause: Clause, kind: Recognition, figures: Mapping[str, Header], table: Table
) -> list[str]:
    """Returns the names of the columns whose meaning this clause puts in doubt.

    The first alarm that the clause raises decides. The vocabulary lists the alarms.
    """
    meant = clause.named or list(figures)
    is_of_the_future = later_years_in(clause.text, table)
    if is_of_the_future and pattern("forecast").search(clause.text) and not kind.is_about_plans:
        return meant if side.of_all_rows or not side.loose else []
    for alarm in () if side.loose else (*words_in("words")["alarms"], *words_in(kind.name).get("alarms", ())):
        if not any_of(alarm["words"]).search(clause.text) or any_of(alarm.get("unless", [])).search(
            clause.text
        ):
            continue
        is_excused = (
            (alarm.get("only_if_named") and not clause.named)
            or (alarm.get("not_in_plans") and kind.is_about_plans)
            or alarm.get("not_beside") in figures
            or alarm.get("only_beside", meant[0]) not in figures
        )
        if not is_excused:
            open_ones = [name for name in meant if not figures[name].evacuation or "only_beside" not in alarm]
            return [
                name
                for name in open_ones
                if figures[name].meaning in alarm.get("meanings", [figures[name].meaning])
            ]
    return []
