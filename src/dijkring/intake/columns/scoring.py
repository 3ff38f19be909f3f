"""Scores how well each column suits each meaning in a kind of table, and finds the best assignment.

This is the only scoring. A column is either understood as one meaning, or has guesses. Those go by its cells,
by how its header resembles known words, and by what the table still lacks.
"""

from collections.abc import Iterator
from functools import cached_property
from typing import NamedTuple

import numpy as np
from scipy.optimize import linear_sum_assignment

from dijkring.intake.cells.sheet import cell_at, text_of
from dijkring.intake.columns.meanings import Meanings
from dijkring.intake.columns.resemblance import BY_A_STEM, BY_SPELLING, BY_THE_QUANTITY, resemblance
from dijkring.intake.locating.table import Table
from dijkring.intake.profiles.fit import TYPICAL, fit, holds_ring_numbers
from dijkring.intake.profiles.profile import SORTS_OF_PLACES, Profile, Sort
from dijkring.intake.recognition import Recognition
from dijkring.intake.vocabulary import (
    AT_RETURN_PERIOD,
    QUANTITY_OF,
    RETURN_PERIODS,
    pattern,
    patterns,
    quantities_in,
)
from dijkring.intake.words import units
from dijkring.intake.words.headers import (
    Header,
    is_known_harmless,
    with_meaning,
    words_of,
)
from dijkring.registers import ring_ids
from dijkring.registers.spelling import bare
from dijkring.settings.answers import pairs

# The score of a column that is understood: by an answer, by its header, or for want of a better one.
_ANSWERED, _ANSWERED_EARLIER, UNDERSTOOD, _STANDS_IN = 12, 11, 10, 8.5
_FOR_A_NAME = 2.5
# What a guess scores: for its cells from 0 to 3, and then for each of these.
_FOR_ITS_WORDS = 6
_FOR_WHAT_IS_LACKING = 4
_FOR_WHAT_IS_USUAL = 3
_FOR_ONE_OF_SEVERAL_WAYS = 2
_FOR_TELLING_CELLS = 3
_AGAINST_IT = 3
_LEAST_PROPOSED = 5
# Two guesses that differ by less are a tie.
_TIE = 0.75
# Keeps every guess under every column that is understood.
_WEIGHT_OF_A_GUESS = 0.5
_TELLING_SORTS = {Sort.PROBABILITIES, Sort.TRAJECTORY_IDS, Sort.MONEY}


class Candidate(NamedTuple):
    """One column read with one meaning, and the score of that reading."""

    score: float
    # As it would then be read.
    header: Header
    # The column or aid that it fills.
    slot: str
    is_guess: bool = False
    # Whether a guess has neither words nor telling cells to go on.
    is_blind: bool = False


class Scores:
    """The columns of one table, scored for one kind."""

    def __init__(
        self, kind: Recognition, table: Table, headers: list[Header], profiles: list[Profile]
    ) -> None:
        self.kind = kind
        self.table = table
        self.profiles = profiles
        own = kind.read_headers(table, headers, profiles)
        self.named = {header.meaning for header in own if header.meaning}
        self.headers = [self._without_own_words(header) for header in own]
        self._guesses: dict[int, list[Candidate]] = {}

    def _slot_of(self, meaning: str | None) -> str | None:
        """Returns the slot that a meaning fills, or else the first for which it can stand in, or None."""
        standing_in = [column for column, meanings in self.kind.stand_ins.items() if meaning in meanings]
        return self.kind.slot_for(meaning, self.named) or next(iter(standing_in), None)

    def _without_own_words(self, header: Header) -> Header:
        """Returns the header with words for the kind's rows, or for the column's unit, no longer unknown."""
        slot = self._slot_of(header.meaning)
        if slot is None or not header.unknown or pattern("strange_unit").search(" ".join(header.unknown)):
            return header
        natural = {*self.kind.own_words, *map(bare, words_of(units.lowered(self.kind.spec_of(slot).unit)))}
        unknown = [word for word in header.unknown if word not in natural]
        if slot == self.kind.subject:
            unknown = [word for word in unknown if not self.kind.pattern("subject").search(word)]
        return header._replace(unknown=tuple(unknown))

    @cached_property
    def without_guesses(self) -> Meanings:
        return self._assigned(self._understood)

    @cached_property
    def with_guesses(self) -> Meanings:
        sure = self.without_guesses
        given = self.kind.given_by(sure.columns)
        candidates = list(self._understood)
        for header in sure.unused_headers + [own for slot, own in sure.columns.items() if slot == "name"]:
            if self._is_open(header):
                for guess in self.guesses_for(header):
                    is_free = not given & self.kind.given_by([guess.slot])
                    is_free &= guess.slot not in self.kind.in_several_columns
                    if is_free and guess.score >= _LEAST_PROPOSED:
                        candidates.append(guess)
        return self._assigned(candidates)

    @property
    def abbreviations_used(self) -> set[str]:
        if not any(header.abbreviates for header in self.headers):
            return set()
        return {own.abbreviates for own in self.without_guesses.used_headers if own.abbreviates}

    def _is_open(self, header: Header) -> bool:
        """Returns whether the meaning of this column may be guessed at.

        A norm is never taken for a probability.
        """
        selecting = self.table.positions_named([name for name, _ in pairs(self.table.answers.only)])
        is_a_norm = pattern("norm").search(units.lowered(header.text))
        return not (
            header.is_settled or self.is_left_out(header) or header.position in selecting or is_a_norm
        )

    def is_left_out(self, header: Header) -> bool:
        passed_over = header.position in self.table.ignored or self.kind.pattern("passed_over").search(
            header.text
        )
        return bool(passed_over) and not header.meaning_answered

    @cached_property
    def _understood(self) -> list[Candidate]:
        candidates = []
        for header in self.headers:
            if not self.is_left_out(header):
                preference = self._preference(header)
                for own in self._as_understood(header):
                    candidates.append(own._replace(score=own.score + preference))
        return candidates

    def _as_understood(self, header: Header) -> Iterator[Candidate]:
        kind = self.kind
        if header.meaning == AT_RETURN_PERIOD:
            figure = header.figure_at_period or "fatalities"
            if kind.load and figure in kind.columns:
                yield Candidate(UNDERSTOOD, header, f"{figure}@{header.position}")
            return
        if header.year or header.meaning in kind.in_several_columns:
            name = "flood_probability" if header.year else header.meaning
            yield Candidate(UNDERSTOOD, header, f"{name}@{header.position}")
            return
        if header.meaning is None:
            slot = kind.slot_for(header.abbreviates, self.named)
            if slot and self._fit(header, str(header.abbreviates), slot):
                yield Candidate(_STANDS_IN - 1, header._replace(meaning=header.abbreviates), slot)
            return
        slot = kind.slot_for(header.meaning, self.named)
        if slot and header.is_settled:
            by_the_command = header.meaning_answered and not header.is_remembered and not header.is_standing
            yield Candidate(_ANSWERED if by_the_command else _ANSWERED_EARLIER, header, slot)
        elif slot and self._is_understood(header, slot):
            # Dates give the years only where no column of years does.
            holds_dates = Sort.MOMENTS in self.profiles[header.position] and not header.is_label
            yield Candidate(_STANDS_IN if holds_dates else UNDERSTOOD, header, slot)
        for order, (column, meanings) in enumerate(kind.stand_ins.items()):
            if header.meaning in meanings and self._is_understood(header, column):
                yield Candidate(
                    _STANDS_IN - 0.2 * meanings.index(header.meaning) - 0.01 * order, header, column
                )

    def _is_understood(self, header: Header, slot: str) -> bool:
        """Returns whether a column's header says what it is, and its cells do not say otherwise."""
        profile = self.profiles[header.position]
        if header.is_settled or slot in ("name", "description"):
            return True
        if header.unknown or header.text == slot:
            return not header.unknown
        if slot == "ring_id" and header.meaning == "number":
            return not self._may_count_the_rows(header)
        if slot == "ring_id" and header.meaning == "ring_id" and not self.kind.schema.place_is_optional:
            return Sort.RING_NAMES not in profile or holds_ring_numbers(profile)
        # Shares written as 80, or probabilities as 4000, in every row.
        is_a_part = (
            self.kind.spec_of(slot).unit in ("fraction", "per year") and header.meaning not in RETURN_PERIODS
        )
        if is_a_part and len(profile.figures) > 1 and not header.states_scale:
            return not all(least > 1 for least, _ in profile.extremes(0))
        return True

    def _may_count_the_rows(self, number: Header) -> bool:
        """Returns whether a column of numbers may just count the rows, and so hold no ring ids.

        The names of rings beside the numbers decide, if there are any.
        """
        named = [position for position, own in enumerate(self.profiles) if Sort.RING_NAMES in own]
        agreement = []
        for row in self.table.rows[self.table.first_data_row :] if named else ():
            if by_name := ring_ids.by_name(text_of(cell_at(row, named[0]))):
                agreement.append(by_name == ring_ids.ring_id(text_of(cell_at(row, number.position))))
        if agreement:
            return not all(agreement)
        profile = self.profiles[number.position]
        return Sort.ROW_NUMBERS in profile or list(profile.texts) in (["0"], ["1"])

    def _preference(self, header: Header) -> float:
        """Returns a bonus under 0.1 that decides between headers that mean the same, as an id and a name."""
        profile = self.profiles[header.position]
        earliness = 1e-9 * (len(self.headers) - header.position)
        if not header.is_label:
            return 0.05 * profile.is_filled + 0.01 * (header.meaning not in RETURN_PERIODS) + earliness
        if header.meaning in ("ring_id", "ring_by_name"):
            return 0.05 * holds_ring_numbers(profile) + earliness
        if header.meaning in ("number", "trajectory") and header.meaning not in self.kind.filled_by.get(
            "trajectory_id", ()
        ):
            return earliness
        return (
            1e-5 * len(set(profile.texts))
            + 1e-6 * (not profile.figures)
            + 1e-7 * (not holds_ring_numbers(profile))
            + earliness
        )

    def guesses_for(self, header: Header) -> list[Candidate]:
        """Returns a guess for every meaning that the column's cells allow, likeliest first."""
        if header.position not in self._guesses:
            own = self.headers[header.position]
            guesses = filter(None, (self._guess(own, meaning) for meaning in self.kind.meanings))
            self._guesses[header.position] = sorted(guesses, key=lambda guess: -guess.score)
        return self._guesses[header.position]

    def _guess(self, header: Header, meaning: str) -> Candidate | None:
        kind = self.kind
        profile = self.profiles[header.position]
        slot = self._slot_of(meaning)
        # A damage per year is a risk, and not the damage of one flood.
        if slot is None or (slot == "damage_meur" and header.says_per_year and header.meaning is None):
            return None
        spec = kind.spec_of(slot)
        # A bare "probability" names the usual form of the column that it fills.
        is_named = header.meaning == meaning or (
            header.meaning not in kind.meanings
            and kind.slot_for(header.meaning, self.named) == slot
            and (header.meaning in RETURN_PERIODS) == (meaning in RETURN_PERIODS)
        )
        read_as = with_meaning(header, meaning)._replace(
            unit=header.unit if is_named else header.unit._replace(per_year=False)
        )
        cells: float = self._fit(read_as, meaning, slot)
        if not cells and spec.unit == "fraction" and not header.states_scale:
            read_as = read_as._replace(unit=read_as.unit._replace(power=units.PERCENT))
            cells = self._fit(read_as, meaning, slot) / 2
        words = 1 if is_named else resemblance(header, meaning)
        stems = patterns("stems").get(meaning)
        if stems and header.meaning and stems.search(" ".join(header.unknown)):
            words = 1 + BY_SPELLING  # As "of meer" says which probability it is.
        opposite = patterns("opposites").get(meaning)
        text = units.lowered(header.text)
        if opposite and opposite.search(text) and quantities_in(text) <= {meaning, "inhabitants"}:
            read_as = read_as._replace(is_one_minus=True)
            words = 1
        lacking = self._bonus_for(slot)
        if not cells and not (is_named and header.unknown):
            return None
        if Sort.ROW_NUMBERS in profile and not (lacking or spec.is_text or is_named):
            return None
        score = cells + _FOR_ITS_WORDS * words + lacking - 0.25 * (slot in kind.aids)
        has_telling_cells = cells == TYPICAL and bool(
            profile.sorts & _TELLING_SORTS or header.unit.euros or not profile.figures
        )
        if has_telling_cells:
            score += _FOR_TELLING_CELLS
        if self._speaks_against(header, meaning, slot, words):
            score -= _AGAINST_IT
        if slot == "ring_id" and not self._may_be_proposed_as_rings(header):
            score = min(score, _LEAST_PROPOSED - _TIE)
        return Candidate(
            score, read_as, slot, True, is_blind=words < BY_THE_QUANTITY and not has_telling_cells
        )

    def _may_be_proposed_as_rings(self, header: Header) -> bool:
        """Returns whether a guess that this column holds the rings is proposed, and not just offered."""
        profile = self.profiles[header.position]
        if not (profile.sorts & SORTS_OF_PLACES or holds_ring_numbers(profile)):
            # Any text can be the id of a ring abroad.
            return False
        if {"trajectory_id", "x"}.isdisjoint(self.without_guesses.columns):
            return True
        # The rows have their places already, so one cell that is no ring would only do harm.
        rows = self.table.rows[self.table.first_data_row :]
        texts = {text_of(cell_at(row, header.position)) for row in rows} - {""}
        return all(ring_ids.is_numbered(text) or ring_ids.by_part_of_name(text) for text in texts)

    def _speaks_against(self, header: Header, meaning: str, slot: str, words: float) -> bool:
        """Returns whether a header is known as something else, or its cells are unlike those of the slot."""
        profile = self.profiles[header.position]
        if slot in self.kind.schema.key and slot in self.kind.derived:
            return not profile.tells_rows_apart
        if slot != "ring_id" and self.kind.spec_of(slot).is_text and profile.figures and words < BY_A_STEM:
            return True
        if header.meaning and not header.unknown and not header.is_label:
            return header.quantity is None or header.quantity != QUANTITY_OF.get(meaning)
        is_timing = self.kind.spec_of(slot).unit.startswith("year") and words >= BY_A_STEM
        return is_known_harmless(header) and words < 1 and not is_timing and Sort.DEFENCE_TYPES not in profile

    def _fit(self, header: Header, meaning: str, slot: str) -> int:
        return fit(self.profiles[header.position], header.unit, meaning, self.kind.spec_of(slot))

    def _bonus_for(self, slot: str) -> float:
        for names in self.lacking_in(self.without_guesses):
            if self.kind.given_by([slot]).intersection(names):
                return _FOR_WHAT_IS_LACKING if len(names) == 1 else _FOR_ONE_OF_SEVERAL_WAYS
        return _FOR_WHAT_IS_USUAL if slot in self.kind.usual_columns(self.profiles) else 0

    def lacking_in(self, meanings: Meanings) -> list[tuple[str, ...]]:
        """Returns the things that the table lacks, each as the columns of which one would do.

        The ring is not among them if it can still come from a title, a heading or an answer.
        """
        return [names for names in meanings.lacking if names != ("ring_id",) or not self.table.names_a_ring]

    def _assigned(self, candidates: list[Candidate]) -> Meanings:
        """Returns the meanings with the highest total score that these candidates allow.

        Each column gets at most one meaning, and each slot at most one column.
        """
        best: dict[tuple[int, str], Candidate] = {}
        for own in sorted(candidates, key=_weight):
            best[own.header.position, self._taken_by(own)] = own
        slots = list(dict.fromkeys(slot for _, slot in best))
        weights = np.zeros((len(self.headers), len(slots)))
        for (position, slot), own in best.items():
            weights[position, slots.index(slot)] = _weight(own)
        matched = zip(*linear_sum_assignment(weights, maximize=True), strict=True)
        chosen = [best[position, slots[index]] for position, index in matched if weights[position, index]]
        used = {own.header.position for own in chosen}
        twins, rivals = {}, {}
        for winner in chosen:
            losers = [
                own for own in best.values() if own.slot == winner.slot and own.header.position not in used
            ]
            tied = [own.header for own in losers if self._is_a_tie(winner, own)]
            if (
                len(tied) == 1
                and tied[0].meaning in RETURN_PERIODS - {winner.header.meaning}
                and not winner.is_guess
            ):
                twins[winner.slot] = tied[0]
            elif tied:
                rivals[winner.slot] = [winner.header, *tied]
        columns = {own.slot: own.header for own in chosen}
        guessed = frozenset(own.header.position for own in chosen if own.is_guess)
        score = sum(min(_weight(own), self._most_for(own.slot)) for own in chosen)
        blind = frozenset(own.header.position for own in chosen if own.is_blind)
        return Meanings(self.kind, tuple(self.headers), columns, twins, rivals, guessed, blind, score)

    def _most_for(self, slot: str) -> float:
        """Returns the most that a column in this slot adds to the kind's score.

        A kind is hardly better for using a column that only names or describes.
        """
        only_names = self.kind.spec_of(slot).is_text and slot not in ("ring_id", "trajectory_id")
        return _FOR_A_NAME if only_names else UNDERSTOOD

    def _taken_by(self, candidate: Candidate) -> str:
        """Returns the slot that a candidate takes up, which for a guessed aid is the column that it gives.

        In that way two guesses do not give one column in two forms.
        """
        aid = self.kind.aids.get(candidate.slot)
        return aid.gives[0] if candidate.is_guess and aid and aid.gives else candidate.slot

    def _is_a_tie(self, winner: Candidate, loser: Candidate) -> bool:
        own, other = self.profiles[winner.header.position], self.profiles[loser.header.position]
        if winner.is_guess != loser.is_guess or winner.score - loser.score >= _TIE or not other.is_filled:
            return False
        if winner.slot == "ring_id" and loser.score >= UNDERSTOOD:
            are_alike = holds_ring_numbers(own) == holds_ring_numbers(other)
            return are_alike and list(map(ring_ids.ring_id, own.texts)) != list(
                map(ring_ids.ring_id, other.texts)
            )
        return not self.kind.spec_of(winner.slot).is_text


def _weight(candidate: Candidate) -> float:
    if candidate.is_guess:
        return min(candidate.score * _WEIGHT_OF_A_GUESS, _STANDS_IN - 1.5)
    # A guess at what the table lacks is worth more than a name, which changes no figure.
    return _FOR_A_NAME + candidate.score % 1 if candidate.slot == "name" else candidate.score
