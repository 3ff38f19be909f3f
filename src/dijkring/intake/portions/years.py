"""Finds the years that a table's flood probabilities are for, in its headers or in a column."""

from collections.abc import Collection, Iterable
from dataclasses import dataclass, replace

from dijkring.intake.columns.meanings import Meanings
from dijkring.intake.locating.table import Table
from dijkring.intake.portions import dated_headers
from dijkring.intake.portions.portion import Propose, with_headers, without_columns
from dijkring.intake.profiles.profile import Profile, Sort
from dijkring.intake.vocabulary import pattern
from dijkring.intake.words.cases import KINDS_OF_TODAY, PROJECTIONS
from dijkring.intake.words.headers import Header, plain_text
from dijkring.intake.words.known_headers import Vocabulary
from dijkring.settings.answers import pairs


@dataclass(frozen=True)
class Years:
    """A table, with what is needed to tell which years its flood probabilities are for."""

    table: Table
    profiles: list[Profile]
    vocabulary: Vocabulary
    propose: Propose
    base_year: int | None

    def is_later(self, year: int | None) -> bool:
        return year is not None and year > self.table.last_year

    def today_among(self, years: Iterable[int | None]) -> int | None:
        """Returns the year that stands for today: the base year, or else the latest that is past, or None."""
        past = [year for year in years if year and not self.is_later(year)]
        return self.base_year if self.base_year in past else max(past, default=None)

    def undated(self, position: int) -> Header:
        """Returns the header at this position as that of a flood probability, without its year."""
        header = self.table.headers[position]
        return dated_headers.as_a_probability(header, self.profiles[position], self.vocabulary)

    def of_places(self, table: Table) -> Meanings | None:
        """Returns the meanings of a table that gives flood probabilities of whole places, or else None.

        A column of labels, such as "Scenario", does not make it a table of another kind.
        """
        if self.table.answers.kind not in (None, PROJECTIONS, *KINDS_OF_TODAY):
            return None
        rest = without_columns(table, label_columns(table))
        answers = rest.answers.model_copy(update={"kind": None})
        meanings = self.propose(replace(rest, own_rows=frozenset(), answers=answers)).meanings
        gives_them = meanings.kind.name in KINDS_OF_TODAY and "flood_probability" in meanings.columns
        return meanings if gives_them else None

    def other_figures(self, positions: Collection[int]) -> list[Header]:
        """Returns the headers, apart from those at these positions, that name a figure of the model."""
        rest = without_columns(self.table, positions)
        used = self.propose(rest).scores.without_guesses.figure_columns.values()
        named = [
            own
            for own in rest.headers
            if own.quantity and self.profiles[own.position].figures and not own.unknown
        ]
        return [*used, *(own for own in named if not pattern("norm").search(own.text))]

    def in_headers(self) -> dict[int, int]:
        """Returns by position the years of the columns that could make a projection, if any can."""
        dated = dated_headers.dated_probabilities(self.table, self.profiles, self.vocabulary)
        if self.table.answers.kind == PROJECTIONS:
            return dated
        if not any(map(self.is_later, dated.values())):
            return {}
        first, *others = dated
        one = with_headers(self.table, [self.undated(first)._replace(unknown=(), is_accepted=True)])
        return dated if self.of_places(without_columns(one, others)) else {}

    def surely_make_a_path(self, positions: Collection[int]) -> bool:
        """Returns whether these dated columns can only be a projection.

        There are several then, all or none of them name the figure, and the table has no other figures.
        """
        headers = self.table.headers
        are_named = {dated_headers.names_a_probability(headers[at], self.vocabulary) for at in positions}
        has_its_probability = any(own.quantity == "probability" and own.is_settled for own in headers)
        is_alike = len(positions) > 1 and len(are_named) == 1
        return is_alike and not has_its_probability and not self.other_figures(positions)

    def in_a_column(self) -> Header | None:
        """Returns the one column that could give each row its year in a projection, or None."""
        table = self.table
        is_said = table.answers.kind == PROJECTIONS
        selecting = [name for name, _ in pairs(table.answers.only + table.answers.without)]
        found = [
            header
            for header, profile in zip(table.headers, self.profiles, strict=True)
            if table.is_open(header) and _holds_years(header, profile)
            if is_said or self.is_later(profile.latest_year)
            if is_said or header.position not in table.positions_named(selecting)
        ]
        found = [header for header in found if _is_called("year", header)] or found
        if len(found) == 1 and (is_said or self.of_places(without_columns(table, [found[0].position]))):
            return found[0]
        return None

    def surely_dates_the_rows(self, column: Header) -> bool:
        """Returns whether a column of later years can only be those of the probabilities beside it.

        Under a plain "Jaar", one year for each place may as well be that of its reinforcement.
        """
        meanings = self.of_places(without_columns(self.table, [column.position]))
        place = meanings and meanings.columns.get(meanings.kind.subject)
        if not meanings or not place or len(meanings.figure_columns) > 1:
            return False
        has_repeats = not self.profiles[place.position].tells_rows_apart
        return _is_called("horizon", column) or (_is_called("year", column) and has_repeats)


def label_columns(table: Table) -> list[int]:
    """Returns the positions of the columns, such as "Scenario", that would point to another kind of table."""
    return [own.position for own in table.headers if own.meaning in ("scenario", "alternative")]


def _holds_years(header: Header, profile: Profile) -> bool:
    if header.quantity or Sort.SPANS_OF_YEARS in profile or pattern("planning").search(header.text):
        return False
    return Sort.YEARS in profile or (profile.may_hold_a_year and _is_called("year", header))


def _is_called(name: str, header: Header) -> bool:
    return bool(pattern(name, PROJECTIONS).fullmatch(plain_text(header.text)))
