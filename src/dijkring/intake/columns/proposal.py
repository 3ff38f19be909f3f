"""Proposes the kind of a table, with the meanings of its columns and the other ways to read them."""

from collections.abc import Sequence
from functools import cached_property

from dijkring.findings import Answer, Choice, option
from dijkring.intake.columns import choices
from dijkring.intake.columns.meanings import Meanings
from dijkring.intake.columns.scoring import Candidate, Scores
from dijkring.intake.columns.unused import doubts_in
from dijkring.intake.findings import about, has_unit, means
from dijkring.intake.locating.table import Table
from dijkring.intake.profiles.context import headers_in_context
from dijkring.intake.profiles.profile import Profile
from dijkring.intake.recognition import Recognition
from dijkring.intake.vocabulary import AFTER_EVACUATION
from dijkring.intake.words import units
from dijkring.intake.words.headers import Header, with_meaning
from dijkring.registers import ring_ids

# What a kind scores besides its columns, of which one that is understood counts 10.
_MARKED_BY_KNOWN_HEADERS, _MARKED_BY_GUESSES, _NOT_MARKED = 5, -2, -8
# On top of those last two, if all its guesses together mark it.
_MARKED_AT_ALL = 3
_NAMED_IN_A_TITLE = 2
_FOR_EACH_THING_LACKING = -25
_FOR_EACH_BLIND_GUESS = -6
# Any column of labels can pass for the names of measures, so that is a poor ground to leave the marked kind.
_FOR_A_BLIND_SUBJECT = -6
_FOR_EACH_COLUMN_LOST = -20
_RINGS_REPEAT, _NO_RING_REPEATS = -16, -12
# Kinds that differ by less are a tie.
_TIE = 1
# One that scores this much less than the best is not offered.
_STILL_LIKELY = 10
# Nor is a meaning that scores less than this, for a figure and for a text, unless a person asks for more.
_LEAST_OFFERED, _LEAST_OFFERED_OF_TEXT = 1, 3
# A meaning whose slot is filled is this much less likely to be what the user wants.
_FOR_A_FILLED_SLOT = 3


class Proposal:
    """The kind that is proposed for a table, with the meanings of its columns and the doubts about them.

    With `guesses_freely` it also fills columns that the table can do without.
    """

    def __init__(
        self, table: Table, profiles: list[Profile], kinds: Sequence[Recognition], guesses_freely: bool
    ) -> None:
        self.table = table
        headers = headers_in_context(table, profiles)
        by_precedence = sorted(kinds, key=lambda kind: kind.precedence)
        self._all = [Scores(kind, table, headers, profiles) for kind in by_precedence]
        self._marked: Scores | None
        if table.answers.kind:
            self._marked = next(scores for scores in self._all if scores.kind.name == table.answers.kind)
        else:
            self._marked = self._marked_by(set())
            # An abbreviation counts once that kind has a use for it, so that a stray one changes nothing.
            if self._marked and (written_out := self._marked.abbreviations_used):
                self._marked = self._marked_by(written_out)
        needs_a_guess = not (self._marked and self._stands_without_guesses(self._marked))
        if self._marked and (table.answers.kind or not needs_a_guess):
            self.scores = self._marked
        else:
            self.scores = self._ranked[0]
        guesses = needs_a_guess or guesses_freely
        self.meanings = self.scores.with_guesses if guesses else self.scores.without_guesses
        self.doubts = doubts_in(self.scores, self.meanings)

    def _marked_by(self, besides: set[str]) -> Scores | None:
        """Returns the scores of the first kind that the known headers mark, with the meanings `besides`."""
        return next((own for own in self._all if own.kind.is_marked_by(own.named | besides)), None)

    @property
    def kind_is_guessed(self) -> bool:
        return self.scores is not self._marked

    def _stands_without_guesses(self, scores: Scores) -> bool:
        meanings = scores.without_guesses
        is_whole = not scores.lacking_in(meanings) and self._for_its_rings(scores, meanings) > _RINGS_REPEAT
        return is_whole and not doubts_in(scores, meanings)

    @cached_property
    def _ranked(self) -> list[Scores]:
        return sorted(self._all, key=lambda scores: -self._total(scores))

    def _total(self, scores: Scores) -> float:
        kind = scores.kind
        meanings = scores.with_guesses
        with_grounds = {
            str(own.meaning) for own in meanings.used_headers if own.position not in meanings.blindly
        }
        if scores is self._marked:
            marks = _MARKED_BY_KNOWN_HEADERS
        else:
            marks = _MARKED_BY_GUESSES if kind.is_marked_by(scores.named | with_grounds) else _NOT_MARKED
            if kind.is_marked_by(scores.named | {str(own.meaning) for own in meanings.used_headers}):
                marks += _MARKED_AT_ALL
            marks += _FOR_EACH_BLIND_GUESS * len(meanings.blindly) - kind.rarity
            marks += _FOR_EACH_COLUMN_LOST * len(self._lost_in(meanings))
            subject = meanings.columns.get(kind.subject)
            if self._marked and subject and subject.position in meanings.blindly:
                marks += _FOR_A_BLIND_SUBJECT
        total = meanings.score + marks + _FOR_EACH_THING_LACKING * len(scores.lacking_in(meanings))
        if any(kind.pattern("title").search(units.lowered(title)) for title in self.table.titles):
            total += _NAMED_IN_A_TITLE
        return (
            total
            + self._for_its_rings(scores, meanings)
            + kind.likelihood(self.table, meanings.columns, scores.profiles)
        )

    def _lost_in(self, other: Meanings) -> set[int]:
        """Returns the positions of the columns that would be lost if the table were read as `other`.

        Those are the ones that the marked kind understands or asks about, and that `other` has no use for.
        """
        return self._accounted_for - {header.position for header in other.used_headers}

    @cached_property
    def _accounted_for(self) -> set[int]:
        if self._marked is None:
            return set()
        meanings = self._marked.without_guesses
        asked = {
            position for position, doubt in doubts_in(self._marked, meanings).items() if doubt.is_a_question
        }
        return asked | {header.position for slot, header in meanings.columns.items() if slot != "name"}

    def _for_its_rings(self, scores: Scores, meanings: Meanings) -> float:
        """Returns the penalty on a kind's score if the table's rings repeat otherwise than it expects.

        Some kinds have one row for each ring, and some have several. Without a penalty it is 0.
        """
        kind = scores.kind
        answers = self.table.answers
        leaves_out_rows = answers.only or answers.without or answers.ignore_row or answers.hidden_rows
        if (
            kind.subject not in ("ring_id", "trajectory_id")
            or self.table.own_rows is not None
            or kind.subject not in meanings.columns
            or leaves_out_rows
        ):
            return 0
        texts = scores.profiles[meanings.columns[kind.subject].position].texts
        rings = [text for text in texts if ring_ids.is_numbered(text) or ring_ids.by_name(text)]
        if len(kind.schema.key) == 1:
            return _RINGS_REPEAT if len(rings) > 1 and len(set(rings)) <= 0.6 * len(rings) else 0
        # Headings and totals do not fill every column of figures.
        count = min(
            (len(scores.profiles[own.position].texts) for own in meanings.figure_columns.values()), default=0
        )
        is_wide = any("@" in name for name in meanings.columns)
        has_a_row_each = len(set(rings)) == len(rings) >= count > 1
        return _NO_RING_REPEATS if kind.adds_up_rows and not is_wide and has_a_row_each else 0

    def tied_kinds(self) -> list[Choice]:
        """Returns a choice for each kind that suits the table equally well, and none if one is the best."""
        if not self.kind_is_guessed or self.scores.lacking_in(self.meanings):
            return []
        best = self._total(self.scores)
        tied = [scores for scores in self._ranked if best - self._total(scores) < _TIE]
        return [choices.as_kind(scores.kind) for scores in tied] if len(tied) > 1 else []

    def other_kinds(self, using: Header | None = None) -> list[Choice]:
        """Returns a choice for each other kind that would lack nothing and lose little, likeliest first.

        With `using`, only the kinds that have a use for that column count.
        """
        found = []
        for scores in self._ranked if not self.table.answers.kind else ():
            other = scores.with_guesses
            uses_it = using is None or using.position in {header.position for header in other.used_headers}
            is_as_good = self._total(scores) > self._total(self.scores) - _STILL_LIKELY
            if scores is not self.scores and uses_it and is_as_good and not scores.lacking_in(other):
                guesses = [
                    self._answers(own, scores)
                    for own in other.columns.values()
                    if own.position in other.guessed
                ]
                answers = [answer for own in guesses for answer in own]
                found.append(
                    Choice(choices.as_kind(scores.kind).meaning, *answers, option("kind", scores.kind.name))
                )
        return found

    def kinds_named_in(self, text: str) -> list[Choice]:
        """Returns a choice for each other kind that this text speaks of, and that the table could be."""
        named = [
            own for own in self._all if own.kind.pattern("title").search(text) and own is not self.scores
        ]
        return [choices.as_kind(own.kind) for own in named if not own.lacking_in(own.without_guesses)]

    def every_other_kind(self) -> list[Choice]:
        return [choices.as_kind(scores.kind) for scores in self._all if scores is not self.scores]

    def meanings_for(self, header: Header, only_likely: bool = False, named: bool = False) -> list[Choice]:
        """Returns a choice for each meaning that a column can have, likeliest first.

        With `named`, each choice says which column it is about.
        """
        others = [slot for slot, own in self.meanings.columns.items() if own.position != header.position]
        given = self.scores.kind.given_by(others)

        def is_filled(guess: Candidate) -> bool:
            return bool(given & self.scores.kind.given_by([guess.slot]))

        def likelihood(guess: Candidate) -> float:
            if guess.header.meaning in header.open_meanings:
                return 100 - header.open_meanings.index(guess.header.meaning)
            return guess.score - (_FOR_A_FILLED_SLOT if is_filled(guess) else 0)

        guesses = self.scores.guesses_for(header)
        if only_likely:
            guesses = [guess for guess in guesses if likelihood(guess) >= self._least_offered(guess)]
        return [
            self.choice_of(guess.header, named) for guess in sorted(guesses, key=likelihood, reverse=True)
        ]

    def _least_offered(self, guess: Candidate) -> float:
        """Returns the lowest score at which this guess is offered as likely.

        It is higher for a text, since any text fits every slot that takes a name, and so says little.
        """
        is_text = self.scores.kind.spec_of(guess.slot).is_text
        return _LEAST_OFFERED_OF_TEXT if is_text else _LEAST_OFFERED

    def other_meanings_of(self, header: Header) -> list[Choice]:
        """Returns a choice for each other form that a used column can have of the quantity that it names."""
        kind = self.scores.kind
        forms = [
            guess.header
            for guess in self.scores.guesses_for(header)
            if guess.header.quantity == header.quantity
        ]
        if header.meaning == "fatalities" and "evacuation" in kind.columns:
            forms = [
                with_meaning(header, meaning)
                for meaning in (AFTER_EVACUATION, "fatalities_before_evacuation")
            ]
        return [
            self.choice_of(form)
            for form in forms
            if (form.meaning, form.evacuation) != (header.meaning, header.evacuation)
        ]

    def guess_not_taken(self, header: Header) -> list[Choice]:
        """Returns the choice of what the column would be taken for, if a person were there to accept it.

        The list is empty if no guess would use the column.
        """
        freely = self.scores.with_guesses.columns.values()
        return [self.choice_of(own, named=True) for own in freely if own.position == header.position]

    def columns_for(self, slots: tuple[str, ...]) -> list[Choice]:
        """Returns a choice for each unused column that could fill one of these slots, likeliest first."""
        free = [
            *self.meanings.unused_headers,
            *(own for slot, own in self.meanings.columns.items() if slot == "name"),
        ]
        guesses = [guess for header in free for guess in self.scores.guesses_for(header)]
        fitting = [guess for guess in guesses if self.scores.kind.given_by([guess.slot]).intersection(slots)]
        return [
            self.choice_of(guess.header, named=True)
            for guess in sorted(fitting, key=lambda guess: -guess.score)
        ]

    def choice_of(self, read_as: Header, named: bool = False) -> Choice:
        """Returns the choice that has a column read with the meaning and the unit of `read_as`."""
        answers = self._answers(read_as, self.scores)
        if not self.table.answers.kind and self._marked_with(read_as) is not self.scores:
            answers.append(option("kind", self.scores.kind.name))
        is_percent = any(answer.option == "unit" for answer in answers)
        return Choice(choices.if_it_is(self.scores.kind, read_as, is_percent, named), *answers)

    def _answers(self, read_as: Header, scores: Scores) -> list[Answer]:
        answers = [means(read_as, choices.meaning_as_answered(read_as))]
        if read_as.unit.power != scores.headers[read_as.position].unit.power:
            answers.append(has_unit(read_as, "%"))
        if read_as.is_one_minus:
            answers.append(about("one-minus", read_as))
        return answers

    def _marked_with(self, read_as: Header) -> Scores | None:
        for scores in self._all:
            others = {
                own.meaning for own in scores.headers if own.meaning and own.position != read_as.position
            }
            if scores.kind.is_marked_by(others | {str(read_as.meaning)}):
                return scores
        return None
