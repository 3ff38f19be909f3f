"""Divides a wide table, which has a column for each year, into today's figures and projections."""

from collections.abc import Iterator, Mapping

from dijkring.findings import Answer, Choice, Finding, guess, option, warning
from dijkring.intake.cells.sheet import Unreadable
from dijkring.intake.findings import about, has_unit, means
from dijkring.intake.locating.table import Table
from dijkring.intake.portions.dated_headers import names_a_probability, without_its_year
from dijkring.intake.portions.labels import labels_of, quoted, variants_called, without_label
from dijkring.intake.portions.portion import Portion, with_answered, with_headers, without_columns
from dijkring.intake.portions.today import about_the_start, as_a_projection, as_todays, portions_of_today
from dijkring.intake.portions.variant_columns import answered_variants
from dijkring.intake.portions.variant_rows import RowLabels, by_rows
from dijkring.intake.portions.years import Years
from dijkring.intake.vocabulary import RETURN_PERIODS
from dijkring.intake.words.cases import PROJECTIONS, is_a_climate
from dijkring.intake.words.headers import Header, plain_text, words_of
from dijkring.messages import Message
from dijkring.settings.variant_names import is_same


def by_year_columns(
    years: Years, dated: Mapping[int, int], row_labels: RowLabels | None, is_said: bool
) -> list[Portion]:
    """Returns the portions of a table whose columns have these years. `is_said` if an answer says so."""
    columns = _Columns(years, dated, row_labels)
    table = with_answered(years.table, columns.as_answers())
    today, starts = columns.of_today(table)
    on_starts = [
        about_the_start(Message("texts.column", header=own.name), today is not None, is_said)
        for own in starts
    ]
    notes = (*columns.doubts(is_said), *on_starts)
    portions = portions_of_today(years, today, row_labels, on_starts) if today else []
    table = with_headers(table, map(without_label, columns.headers))
    are_climates = is_a_climate(filter(None, columns.variants.values()), of_a_projection=True)
    for variant, positions in columns.paths():
        own = as_a_projection(years, without_columns(table, dated.keys() - positions), today)
        its_notes = (*notes, *columns.about_the_label(variant))
        portions += by_rows(
            Portion(own, variant, are_climates, its_notes, is_with_a_projection=True), row_labels
        )
    return portions


class _Columns:
    """The columns of flood probabilities in a wide table, each with its year and its variant."""

    def __init__(self, years: Years, dated: Mapping[int, int], row_labels: RowLabels | None) -> None:
        self._years = years
        self._answers = years.table.answers
        self.headers = [years.undated(position)._replace(year=year) for position, year in dated.items()]
        self._later = [own for own in self.headers if years.is_later(own.year)]
        self._answered = answered_variants(years.table)
        # By position: the labels in the headers that are taken for the names of variants.
        self._labels = self._guessed_labels()
        if self._answers.variant or row_labels:
            self._refuse_several_labels()
            self._labels = {}
        guessed = variants_called(self._labels, self._answers.base)
        self.variants = dict.fromkeys(dated) | guessed | self._answered
        self._plain = [own for own in self.headers if self.variants[own.position] is None]
        # Their cells look like return periods, but their headers do not say so.
        self._periods = [
            own
            for own in self.headers
            if own.meaning in RETURN_PERIODS and not own.is_settled
            if without_its_year(own, years.vocabulary).meaning not in RETURN_PERIODS
        ]

    def _guessed_labels(self) -> dict[int, str]:
        found = labels_of(
            [own for own in self.headers if own != without_label(own) and own.position not in self._answered]
        )
        if not self._later:
            return found
        # A label without a later year, as in "Faalkans 2025 (beoordeling)", makes no path of its own.
        with_a_path = {found[own.position].casefold() for own in self._later if own.position in found}
        return {position: label for position, label in found.items() if label.casefold() in with_a_path}

    def _by_label(self) -> dict[str, list[Header]]:
        found: dict[str, list[Header]] = {}
        for own in self.headers:
            if label := self._labels.get(own.position):
                first = next((other for other in found if other.casefold() == label.casefold()), label)
                found.setdefault(first, []).append(own)
        return found

    def _refuse_several_labels(self) -> None:
        """Asks which label is meant if there are several, since the variant is already given otherwise."""
        by_label = self._by_label()
        choices = [
            Choice(
                Message("columns.only", value=label),
                *(about("ignore", own) for other in by_label if other != label for own in by_label[other]),
            )
            for label in by_label
        ]
        if len(choices) > 1:
            raise Unreadable(Message("portions.several_labels", labels=quoted(by_label)), *choices)

    def as_answers(self) -> list[Answer]:
        """Returns what was read in the headers as answers, so that the layout can keep it."""
        dated = [] if self._answers.year else self.headers
        return [
            *(Answer("year-of", str(own.year), own.handle) for own in dated),
            *(
                Answer("variant-of", label, own.handle)
                for label, its in self._by_label().items()
                for own in its
            ),
            *(means(own, "return_period") for own in self._periods),
        ]

    def of_today(self, table: Table) -> tuple[Table | None, list[Header]]:
        """Returns the table of today's figures, or None, and the columns for today's year."""
        positions = [own.position for own in self.headers]
        others = self._years.other_figures(positions)
        year = self._years.today_among(own.year for own in self._plain)
        has_its_own = any(header.quantity == "probability" for header in others)
        starts = [
            without_label(own)._replace(year=0) for own in self._plain if own.year == year and not has_its_own
        ]
        if self._answers.kind == PROJECTIONS or self._answers.year or not (starts or others):
            return None, starts
        rest = set(positions) - {own.position for own in starts}
        return as_todays(with_headers(table, starts), list(rest)), starts

    def paths(self) -> Iterator[tuple[str | None, set[int]]]:
        """Yields each variant with its columns, and those without a label for the years before them."""
        for variant in dict.fromkeys([None, *self.variants.values()]):
            own = [header for header in self.headers if self.variants[header.position] == variant]
            if variant is None and len(own) < len(self.headers) and not set(own) & set(self._later):
                continue  # These only start the paths of the variants.
            first_year = min((header.year for header in own), default=0)
            before = [header for header in self._plain if header.year < first_year]
            yield variant, {header.position for header in (*before, *own)}

    def doubts(self, is_said: bool) -> Iterator[Finding]:
        """Yields the guesses and warnings on what the headers leave unsaid, or say besides their year."""
        vocabulary = self._years.vocabulary
        bare = [own for own in self.headers if not (own.is_settled or names_a_probability(own, vocabulary))]
        if bare and not is_said:
            leave_out = Choice(
                Message("portions.without_later"), *(about("ignore", own) for own in self._later)
            )
            yield guess(Message("portions.bare_years", headers=_names(bare)), leave_out)
        if self._periods:
            in_percent = Choice(
                Message("portions.in_percent"), *(has_unit(own, "%") for own in self._periods)
            )
            yield guess(Message("portions.bare_periods", headers=_names(self._periods)), in_percent)
        variant = set(words_of(plain_text(self._answers.variant or "")))
        for own in self.headers:
            is_explained = own.position in self._labels or own.position in self._answered
            if not is_explained and not variant.issuperset(own.unknown):
                yield warning(Message("portions.label_is_idle", header=own.name))

    def about_the_label(self, variant: str | None) -> Iterator[Finding]:
        """Yields the guess that a label in the headers names this variant, unless an answer says so."""
        for label, headers in self._by_label().items():
            if variant and is_same(label, variant):
                renamed = [Answer("variant-of", label, own.handle) for own in headers]
                yield guess(
                    Message("portions.label", label=label, headers=_names(headers)),
                    Choice(Message("portions.is_the_base", label=label), option("base", label)),
                    Choice(Message("portions.another_name"), *renamed, example=label),
                    Choice(Message("columns.leave_out"), *(about("ignore", own) for own in headers)),
                )


def _names(headers: list[Header]) -> str:
    return quoted(header.name for header in headers)
