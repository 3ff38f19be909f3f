"""Offers to take figures for a later year, a climate or an alternative in as a projection or a variant."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import NamedTuple

from dijkring.findings import Answer, Choice, Finding
from dijkring.intake.columns.choices import meaning_as_answered
from dijkring.intake.columns.meanings import Meanings
from dijkring.intake.findings import means
from dijkring.intake.locating.table import Table
from dijkring.intake.portions.dated_headers import year_of
from dijkring.intake.portions.labels import labels_of, quoted
from dijkring.intake.portions.portion import texts_by_row
from dijkring.intake.portions.variant_rows import as_variants
from dijkring.intake.portions.years import Years
from dijkring.intake.profiles.profile import SORTS_OF_PLACES, Profile, Sort
from dijkring.intake.texts.alternatives import holds_alternatives
from dijkring.intake.vocabulary import PLACES, pattern
from dijkring.intake.words import units
from dijkring.intake.words.cases import PROJECTIONS, is_a_climate
from dijkring.intake.words.headers import Header, plain_text, words_of
from dijkring.messages import Message

# More labels than this are names or remarks.
_MOST_LABELS = 12
# In a longer table, only the words of a column make an offer likely.
_MOST_ROWS = 20_000
# The problems that variants among the rows can cause, without naming their column.
_MAY_COME_OF_VARIANTS = (
    "columns.and_unused",
    "columns.lacks",
    "columns.open",
    "columns.tied_kinds",
    "kinds.look_like_variants",
    "kinds.more_variants",
    "values.repeats",
)


class Offer(NamedTuple):
    choice: Choice
    # The columns that it is about.
    headers: Sequence[Header]
    # Otherwise it is made only where its column is asked about, or a person asks for more choices.
    is_likely: bool = True


def offers_for(years: Years, table: Table, meanings: Meanings) -> list[Offer]:
    """Returns the offers for a portion's table, which is read with these meanings."""
    years = replace(years, table=table)
    offers = [] if meanings.kind.name == PROJECTIONS else list(_as_a_projection(years, meanings))
    if not (table.answers.variant or table.answers.variant_by):
        dated = {header.position for offer in offers for header in offer.headers}
        offers += _columns_as_variants(table, years.profiles, meanings, dated)
        if not table.answers.variant_of:
            offers += _rows_as_variants(table, years.profiles, meanings, dated)
    return offers


def _as_a_projection(years: Years, meanings: Meanings) -> Iterator[Offer]:
    if column := years.in_a_column():
        yield Offer(Choice(Message("portions.rows_as_a_projection"), means(column, "year")), [column])
    dated = years.in_headers()
    if any(own.quantity == "probability" and not year_of(own) for own in meanings.used_headers):
        # Today's probability has a column without a year, so earlier years are no start of a path.
        dated = {position: year for position, year in dated.items() if years.is_later(year)}
    if not dated:
        return
    headers = [years.undated(position) for position in dated]
    answers = [Answer("year-of", str(dated[own.position]), own.handle) for own in headers]
    meaning = Message("portions.as_a_projection", years=", ".join(map(str, sorted(set(dated.values())))))
    labelled = [own for own in headers if own.unknown]
    if labelled and not (years.table.answers.variant or years.table.answers.variant_by):
        found = labels_of(labelled)
        answers += [Answer("variant-of", found[own.position], own.handle) for own in labelled]
        meaning = Message("portions.for_variants", meaning=meaning, names=quoted(found.values()))
    yield Offer(Choice(meaning, *answers), [own for own in headers if years.is_later(dated[own.position])])


def _columns_as_variants(
    table: Table, profiles: list[Profile], meanings: Meanings, dated: set[int]
) -> Iterator[Offer]:
    """Yields one offer for all columns that give the figure of a used column again, under a label."""
    answers: list[Answer] = []
    labels: dict[Header, str] = {}
    for slot, used in meanings.figure_columns.items():
        taken = dated | table.ignored | {header.position for header in labels}
        rivals = {header.position for header in meanings.rivals.get(slot, ())}
        again = [
            table.headers[own.position]
            for own in meanings.unused_headers
            if own.position not in taken and profiles[own.position].figures
            if own.position in rivals or _is_another_of(own, used)
        ]
        if not again or "@" in slot or used.position in dated:
            continue
        as_written = table.headers[used.position]
        has_a_label = used.position in meanings.guessed and as_written.unknown
        headers = [as_written, *again] if has_a_label else again
        found = labels_of(headers, [] if has_a_label else [used])
        for header in headers:
            year = year_of(header)
            if label := found[header.position] or (str(year) if year and year > table.last_year else ""):
                labels[header] = label
                answers.append(Answer("variant-of", label, header.handle))
                if header.meaning != used.meaning:
                    answers.append(means(header, meaning_as_answered(used)))
    if labels:
        choice = Choice(Message("portions.by_columns", names=quoted(labels.values())), *answers)
        yield Offer(choice, list(labels))


def _is_another_of(header: Header, used: Header) -> bool:
    """Returns whether an unused header names the figure of a used one, with words that say which case."""
    if any(pattern(name).search(units.lowered(header.text)) for name in ("norm", "change", "about")):
        return False
    if header.unit != used.unit and header.meaning != used.meaning:
        return False
    own, others = (set(words_of(plain_text(one.text))) for one in (header, used))
    return bool(header.meaning == used.meaning and header.unknown) or (others < own and not header.meaning)


def _rows_as_variants(
    table: Table, profiles: list[Profile], meanings: Meanings, dated: set[int]
) -> Iterator[Offer]:
    """Yields an offer for each column with a few labels, which could each name a variant."""
    subject = meanings.columns.get(meanings.kind.subject)
    for header in meanings.headers:
        profile = profiles[header.position]
        texts = list(dict.fromkeys(profile.texts))
        is_a_figure = header.position in {own.position for own in meanings.figure_columns.values()}
        names_the_rows = subject is not None and header.position == subject.position
        if (
            not 0 < len(texts) <= _MOST_LABELS
            or header.position in table.ignored | dated
            or (is_a_figure and header.position not in meanings.guessed)
            or (names_the_rows and header.position not in meanings.guessed)
            or header.quantity
            or header.meaning in PLACES
            or (profile.sorts & SORTS_OF_PLACES and not profile.figures)
            or Sort.PROBABILITIES in profile
            or (profile.figures and profile.tells_rows_apart)
        ):
            continue
        is_used = header.position in {own.position for own in meanings.used_headers}
        says_so = holds_alternatives(units.lowered(header.text), texts) or is_a_climate([header.text, *texts])
        is_needed = is_used and header.position not in meanings.guessed and not meanings.lacking
        is_likely = (says_so and not profile.figures) or (
            not is_needed and _repeats_the_rest(table, profiles, header)
        )
        yield from (Offer(choice, [header], is_likely) for choice in as_variants(header, texts))


def _repeats_the_rest(table: Table, profiles: list[Profile], header: Header) -> bool:
    """Returns whether each of a column's labels comes with the same places, as alternatives do."""
    places = [own for own in table.headers if own.meaning in PLACES]
    if not places or len(table.rows) > _MOST_ROWS or Sort.LABELS not in profiles[header.position]:
        return False
    place_by_row = texts_by_row(table, places[-1].position)
    groups: dict[str, set[str]] = {}
    for number, label in texts_by_row(table, header.position).items():
        if label and place_by_row[number]:
            groups.setdefault(label.casefold(), set()).add(place_by_row[number])
    return len(groups) > 1 and len({frozenset(own) for own in groups.values()}) < len(groups)


def _is_about(finding: Finding, offer: Offer) -> bool:
    handles = {header.handle for header in offer.headers}
    choices = (*finding.choices, *finding.other_choices)
    return any(answer.header in handles for choice in choices for answer in choice.answers)


def likely_for(headers: Sequence[Header], offers: Sequence[Offer]) -> list[Choice]:
    """Returns the choices of the likely offers that are about any of these columns."""
    positions = {header.position for header in headers}
    return [
        offer.choice
        for offer in offers
        if offer.is_likely and any(own.position in positions for own in offer.headers)
    ]


def in_a_line(line: Finding, offers: Sequence[Offer]) -> Finding:
    """Returns a line of a reading with the offers on its column. They are printed only beside a guess."""
    own = [offer for offer in offers if _is_about(line, offer)]
    likely = [offer.choice for offer in own if offer.is_likely]
    others = [offer.choice for offer in own if not offer.is_likely]
    if line.choices:
        return replace(line, choices=(*line.choices, *likely), other_choices=(*line.other_choices, *others))
    return replace(line, other_choices=(*likely, *line.other_choices, *others))


def in_problems(problems: Sequence[Finding], offers: Sequence[Offer]) -> list[Finding]:
    """Returns the problems, with each offer among the choices of the first that it may settle."""
    found = list(problems)
    for offer in offers:
        caused = (
            index
            for index, own in enumerate(found)
            if _is_about(own, offer)
            or (
                offer.is_likely and isinstance(own.cause, Message) and own.cause.code in _MAY_COME_OF_VARIANTS
            )
        )
        if (index := next(caused, None)) is not None:
            first = list(found[index].choices)
            # The last choice is the way out.
            first.insert(max(len(first) - 1, 0), offer.choice)
            found[index] = replace(found[index], choices=tuple(first))
    return found
