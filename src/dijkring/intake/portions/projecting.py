"""Sets the flood probabilities for given years apart as a projection, and those of today beside it."""

from collections.abc import Collection, Iterable, Mapping
from dataclasses import dataclass, replace

from dijkring.findings import Answer, Choice, Finding, Severity, note, option, warning
from dijkring.intake.cells.sheet import Unreadable
from dijkring.intake.columns.choices import only_choices
from dijkring.intake.columns.meanings import Meanings
from dijkring.intake.findings import about, means
from dijkring.intake.locating.table import Table
from dijkring.intake.portions import labels
from dijkring.intake.portions.portion import (
    Portion,
    Propose,
    texts_by_row,
    with_answers,
    with_headers,
    with_rows,
    without_columns,
)
from dijkring.intake.portions.variant_columns import answered_variants, by_columns
from dijkring.intake.portions.variant_rows import RowLabels, by_rows
from dijkring.intake.profiles.profile import Profile, Sort, year_in
from dijkring.intake.vocabulary import pattern
from dijkring.intake.words.headers import Header, plain_text, words_of
from dijkring.intake.words.known_headers import Vocabulary
from dijkring.messages import Message, Text
from dijkring.settings.answers import Answers, answers_of, pairs

PROJECTIONS = "projections"
_OF_TODAY = ("trajectories", "inventory")
_ONLY_A_PROJECTION = Choice(Message("portions.only_the_start"), option("kind", PROJECTIONS))


@dataclass(frozen=True)
class Years:
    """What a table's headers and cells say of the years that its flood probabilities are for."""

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
        header = self.table.headers[position]
        return labels.as_a_probability(header, self.profiles[position], self.vocabulary)

    def of_places(self, table: Table) -> Meanings | None:
        """Returns the meanings of a table that gives flood probabilities of whole places, or else None.

        A column of labels, such as "Scenario", does not make it a table of another kind.
        """
        scenarios = [own.position for own in table.headers if own.meaning in ("scenario", "alternative")]
        rest = without_columns(replace(table, own_rows=frozenset()), scenarios)
        meanings = self.propose(
            replace(rest, answers=rest.answers.model_copy(update={"kind": None}))
        ).meanings
        gives_them = meanings.kind.name in _OF_TODAY and "flood_probability" in meanings.columns
        return meanings if gives_them and self.table.answers.kind in (None, PROJECTIONS, *_OF_TODAY) else None

    def in_headers(self) -> dict[int, int]:
        """Returns by position the years of the columns that could make a projection. It is empty if none do."""
        dated = labels.dated_probabilities(self.table, self.profiles, self.vocabulary)
        if self.table.answers.kind == PROJECTIONS:
            return dated
        if not any(map(self.is_later, dated.values())):
            return {}
        first, *others = dated
        one = with_headers(self.table, [self.undated(first)._replace(unknown=(), is_accepted=True)])
        return dated if self.of_places(without_columns(one, others)) else {}

    def in_a_column(self) -> Header | None:
        """Returns the one column that could give each row its year in a projection, or None."""
        table = self.table
        is_said = table.answers.kind == PROJECTIONS
        chosen = table.positions_named(
            [name for name, _ in pairs(table.answers.only + table.answers.without)]
        )
        found = [
            header
            for header, profile in zip(table.headers, self.profiles, strict=True)
            if table.is_open(header)
            and not header.quantity
            and (Sort.YEARS in profile or (profile.may_hold_a_year and _is_called("year", header)))
            and Sort.SPANS_OF_YEARS not in profile
            and not pattern("planning").search(header.text)
            and (is_said or (self.is_later(profile.latest_year) and header.position not in chosen))
        ]
        found = [header for header in found if _is_called("year", header)] or found
        if len(found) == 1 and (is_said or self.of_places(without_columns(table, [found[0].position]))):
            return found[0]
        return None


def _is_called(name: str, header: Header) -> bool:
    return bool(pattern(name, PROJECTIONS).fullmatch(plain_text(header.text)))


def projected(years: Years, row_labels: RowLabels | None) -> list[Portion]:
    """Returns the portions of a table that holds a projection, with today's figures first.

    The list is empty for any other table. A table that can be read as today's and has other figures too
    holds no projection until an answer says so.
    """
    table, answers = years.table, years.table.answers
    if answers.year:
        return _for_one_year(years, _as_a_year(answers.year, option("year", answers.year)), row_labels)
    answered = {
        header.position: _as_a_year(text, Answer("year-of", text, header.handle))
        for header, text in table.answered("year_of")
        if header.position not in table.ignored
    }
    if answered:
        return _wide(years, answered, row_labels, is_said=True)
    if said := [header for header in table.headers if header.meaning == "year"]:
        return _long(years, said[0], row_labels, is_said=True)
    if answers.kind not in (None, PROJECTIONS):
        return []
    is_said = answers.kind == PROJECTIONS
    if (column := years.in_a_column()) and (is_said or _is_sure_to_date_the_rows(years, column)):
        return _long(years, column, row_labels, is_said)
    dated = years.in_headers()
    is_answered = any(own.quantity == "probability" and own.is_settled for own in table.headers)
    if dated and (is_said or not (is_answered or _other_figures(years, dated))):
        return _wide(years, dated, row_labels, is_said)
    return []


def _as_a_year(text: str, answer: Answer) -> int:
    if (year := year_in(text)) is None:
        raise Unreadable(Message("portions.no_year", option=answer))
    return year


def _other_figures(years: Years, positions: Collection[int]) -> list[Header]:
    """Returns the headers, apart from those at these positions, that name a figure of the model."""
    rest = without_columns(years.table, positions)
    used = years.propose(rest).scores.without_guesses.figure_columns.values()
    named = [
        own
        for own in rest.headers
        if own.quantity and years.profiles[own.position].figures and not pattern("norm").search(own.text)
    ]
    return [*used, *(own for own in named if not own.unknown)]


def _is_sure_to_date_the_rows(years: Years, column: Header) -> bool:
    """Returns whether a column of later years can only be those of the probabilities beside it.

    Under a plain "Jaar", one year for each place may as well be that of its reinforcement.
    """
    meanings = years.of_places(without_columns(years.table, [column.position]))
    if meanings is None or len(meanings.figure_columns) > 1 or meanings.kind.subject not in meanings.columns:
        return False
    places = years.profiles[meanings.columns[meanings.kind.subject].position]
    return _is_called("horizon", column) or (_is_called("year", column) and not places.tells_rows_apart)


def _as_a_projection(table: Table, today: Table | None, years: Years) -> Table:
    """Returns the table as one of projections, without the columns that only today's figures have a use for."""
    table = with_answers(replace(table, has_later_years=True), Answers(kind=PROJECTIONS))
    if today is None:
        return table
    used = years.propose(table).meanings.columns
    is_wide = "year" not in used
    needed = {own.position for slot, own in used.items() if not (is_wide and slot == "flood_probability")}
    return without_columns(table, (own.position for own in table.headers if own.position not in needed))


def _for_one_year(years: Years, year: int, row_labels: RowLabels | None) -> list[Portion]:
    table = years.table
    columns = list(answered_variants(table))
    if not columns:
        meanings = years.of_places(table)
        if meanings is None:
            raise Unreadable(Message("portions.year_is_idle", option=option("year", year)))
        rivals = meanings.rivals.get("flood_probability") or [meanings.columns["flood_probability"]]
        columns = [header.position for header in rivals]
    return _wide(years, dict.fromkeys(columns, year), row_labels, is_said=True)


def _wide(
    years: Years, dated: Mapping[int, int], row_labels: RowLabels | None, is_said: bool
) -> list[Portion]:
    """Returns the portions of a table with a column for each year. `is_said` if an answer makes it one."""
    headers = {position: years.undated(position) for position in dated}
    variants, guesses = _variants_of(years, headers, dated, row_labels)
    table = with_answers(years.table, answers_of(own.as_typed for own in guesses))
    is_for_one_year = table.answers.year is not None
    if not is_for_one_year:
        said = [Answer("year-of", str(year), headers[at].handle) for at, year in dated.items()]
        table = with_answers(table, answers_of(own.as_typed for own in said))
    plain = [position for position in dated if variants[position] is None]
    start = years.today_among(dated[position] for position in plain)
    of_today = [position for position in plain if dated[position] == start]
    others = _other_figures(years, dated)
    if any(header.quantity == "probability" for header in others):
        of_today = []
    today = None
    notes = _about_the_columns(years, headers, dated, guesses, is_said)
    if table.answers.kind != PROJECTIONS and not is_for_one_year and (of_today or others):
        today = with_headers(table, (headers[position]._replace(unknown=()) for position in of_today))
        today = without_columns(replace(today, has_later_years=True), dated.keys() - of_today)
    on_today = [
        _about_today(Message("texts.column", header=headers[at].name), today, is_said) for at in of_today
    ]
    portions = _of_today(years, today, row_labels, on_today) if today else []
    notes += on_today
    table = with_headers(table, (own._replace(year=dated[at], unknown=()) for at, own in headers.items()))
    for variant in dict.fromkeys([None, *variants.values()]):
        own = [position for position in dated if variants[position] == variant]
        only_starts_the_others = len(own) < len(dated) and not any(years.is_later(dated[at]) for at in own)
        if variant is None and only_starts_the_others:
            continue
        own += [position for position in plain if dated[position] < min(dated[at] for at in own)]
        its_table = _as_a_projection(without_columns(table, dated.keys() - own), today, years)
        portions += by_rows(Portion(its_table, variant, _are_climates(row_labels), tuple(notes)), row_labels)
    return portions


def _are_climates(row_labels: RowLabels | None) -> bool:
    """Returns whether the variants of a projection are climates. They are, unless their header says not."""
    return row_labels is None or not pattern("policy", PROJECTIONS).search(row_labels.header.text)


def _variants_of(
    years: Years, headers: Mapping[int, Header], dated: Mapping[int, int], row_labels: RowLabels | None
) -> tuple[dict[int, str | None], list[Answer]]:
    """Returns by position the variant of each column, and the answers that are guessed from their labels."""
    answers = years.table.answers
    answered = answered_variants(years.table)
    labelled = [own for own in headers.values() if own.unknown and own.position not in answered]
    found = labels.labels_of(labelled) if labelled else {}
    # A label without a later year, as in "Faalkans 2025 (beoordeling)", makes no path of its own.
    if with_a_path := {label.casefold() for at, label in found.items() if years.is_later(dated[at])}:
        found = {at: label for at, label in found.items() if label.casefold() in with_a_path}
    elif any(map(years.is_later, dated.values())):
        found = {}
    if found and (answers.variant or row_labels):
        _ask_for_one_label(headers, found)
        found = {}
    variants = dict.fromkeys(headers) | labels.variants_called(found, answers.base) | answered
    return variants, [Answer("variant-of", label, headers[at].handle) for at, label in found.items()]


def _ask_for_one_label(headers: Mapping[int, Header], found: Mapping[int, str]) -> None:
    """Asks which label is meant, if the columns have several and the variant is already given otherwise."""
    names = labels.variants_called(found, None)
    choices = [
        Choice(
            Message("columns.only", value=found[next(at for at in names if names[at] == name)]),
            *(about("ignore", headers[at]) for at in names if names[at] != name),
        )
        for name in dict.fromkeys(names.values())
    ]
    if len(choices) > 1:
        listed = ", ".join(f"'{label}'" for label in dict.fromkeys(found.values()))
        raise Unreadable(Message("portions.several_labels", labels=listed), *choices)


def _guess(cause: Text, *choices: Choice) -> Finding:
    return Finding("", cause, choices=choices, severity=Severity.GUESS)


def _about_the_columns(
    years: Years,
    headers: Mapping[int, Header],
    dated: Mapping[int, int],
    guesses: list[Answer],
    is_said: bool,
) -> list[Finding]:
    """Returns the guesses that a projection's headers need: their variants, and what bare years stand over."""
    found = []
    later = [own for own in headers.values() if years.is_later(dated[own.position])]
    unsaid = [
        own
        for own in headers.values()
        if not own.is_settled and not labels.names_a_probability(own, years.vocabulary)
    ]
    if unsaid and not is_said:
        leave_out = Choice(Message("portions.without_later"), *(about("ignore", own) for own in later))
        found.append(_guess(Message("portions.bare_years", headers=_quoted(unsaid)), leave_out))
    explained = years.table.positions_named([answer.header for answer in guesses])
    explained |= answered_variants(years.table).keys()
    variant = set(words_of(plain_text(years.table.answers.variant or "")))
    for header in headers.values():
        if header.position not in explained and not variant.issuperset(header.unknown):
            found.append(warning(Message("portions.label_is_idle", header=header.name)))
    for label in dict.fromkeys(answer.value for answer in guesses):
        handles = [answer.header for answer in guesses if answer.value == label]
        own = [header for header in headers.values() if header.handle in handles]
        if labels.variants_called({0: label}, years.table.answers.base)[0] is None:
            continue
        choices = (
            Choice(Message("portions.is_the_base", label=label), option("base", label)),
            Choice(
                Message("portions.another_name"),
                *(Answer("variant-of", label, handle) for handle in handles),
                example=label,
            ),
            Choice(Message("columns.leave_out"), *(about("ignore", header) for header in own)),
        )
        found.append(_guess(Message("portions.label", label=label, headers=_quoted(own)), *choices))
    return found


def _quoted(headers: Iterable[Header]) -> str:
    return ", ".join(f"'{header.name}'" for header in headers)


def _about_today(what: Text, today: Table | None, is_said: bool, *choices: Choice) -> Finding:
    """Returns what is to be said of the figures for the base year: whether they are today's too."""
    if today is None:
        return note(Message("portions.only_starts", what=what))
    cause = Message("portions.today_too", what=what)
    return (note if is_said else _guess)(cause, _ONLY_A_PROJECTION, *choices)


def _long(years: Years, column: Header, row_labels: RowLabels | None, is_said: bool) -> list[Portion]:
    """Returns the portions of a table with a row for each place and year."""
    table = years.table
    by_row = {number: year_in(text) for number, text in texts_by_row(table, column.position).items()}
    past = {number for number, year in by_row.items() if year and not years.is_later(year)}
    later = {number for number, year in by_row.items() if years.is_later(year)}
    today = None
    notes = []
    if past:
        if table.answers.kind != PROJECTIONS:
            today = without_columns(replace(table, has_later_years=True), [column.position])
            today = with_rows(today, _rows_of_today(years, with_rows(today, past), by_row))
            table = with_answers(table, answers_of([means(column, "year").as_typed]))
            if not later:
                return _of_today(years, without_columns(years.table, [column.position]), row_labels, [])
        listed = sorted({str(by_row[number]) for number in (today and today.own_rows) or past})
        what = Message("portions.rows_for", years=", ".join(listed))
        notes.append(_about_today(what, today, is_said, *only_choices(column, listed)))
    portions = _of_today(years, today, row_labels, notes) if today else []
    table = _as_a_projection(with_headers(table, [column._replace(meaning="year", unknown=())]), today, years)
    whole = Portion(table, None, _are_climates(row_labels), tuple(notes), frozenset(past))
    if row_labels is None:
        return portions + by_columns(whole, years.propose)
    # Rows such as "huidig", which have no later year, are where the paths of the others start.
    groups = [(own, own.table.own_rows or frozenset()) for own in by_rows(whole, row_labels)]
    starts = {number for _, rows in groups if not rows & later for number in rows & past}
    for portion, rows in groups:
        if not later or rows & later:
            shared = starts if later and not rows & past else set()
            portions.append(replace(portion, table=with_rows(portion.table, rows | shared)))
        elif rest := rows - past:
            portions.append(replace(portion, table=with_rows(portion.table, rest)))
    return portions


def _places_by_row(years: Years, table: Table) -> tuple[Meanings, dict[int, str]]:
    meanings = years.propose(table).meanings
    place = meanings.columns.get(meanings.kind.subject)
    return meanings, texts_by_row(table, place.position) if place else {}


def _rows_of_today(years: Years, table: Table, by_row: Mapping[int, int | None]) -> set[int]:
    """Returns those of the table's own rows that have, for their place, the year that stands for today."""
    _, places = _places_by_row(years, table)
    rows_by_place: dict[str, list[int]] = {}
    for number in table.own_rows or ():
        rows_by_place.setdefault(places.get(number, ""), []).append(number)
    found = set()
    for numbers in rows_by_place.values():
        today = years.today_among(by_row[number] for number in numbers)
        found |= {number for number in numbers if by_row[number] == today}
    return found


def _of_today(
    years: Years, table: Table, row_labels: RowLabels | None, notes: list[Finding]
) -> list[Portion]:
    """Returns the portions with today's figures. Those are the base's, unless the variants differ in them."""
    whole = Portion(table, notes=tuple(notes))
    if row_labels is None:
        return by_columns(whole, years.propose)
    meanings, places = _places_by_row(years, table)
    figures = [texts_by_row(table, header.position) for header in meanings.figure_columns.values()]
    first_rows: dict[tuple[str, ...], int] = {}
    for number in sorted(row_labels.variants if table.own_rows is None else table.own_rows):
        if any(cells := [column[number] for column in figures]):
            first_rows.setdefault((places.get(number, ""), *cells), number)
    rows = frozenset(first_rows.values())
    if len({place for place, *_ in first_rows}) == len(first_rows):
        return [Portion(with_rows(table, rows), notes=whole.notes, shared_rows=rows)]
    return by_rows(replace(whole, is_climate=_are_climates(row_labels)), row_labels)
