"""A set of whole options from the fractions of the linear programme, improved by local search.

A move drops one option, or takes one and drops those that it excludes. Moves are judged on the score of the
places by themselves, which is quick and nearly right. The planner checks each set on the rings.
"""

from typing import NamedTuple

import numpy as np
from scipy import sparse

from dijkring.risk.rings import Floats
from dijkring.selection.large.place_factors import PlaceFactors, Weights
from dijkring.selection.problem import Ints
from dijkring.selection.section_options import SectionOptions

# A place's mean toll is tabulated at these logarithms of the factor on its probability.
_LOG_FACTORS = np.arange(-16, 4, 0.125)
# A lower factor counts as this one, so that a factor of zero has a logarithm.
_LOWEST_FACTOR = 1e-30
# Keeps a product of many factors above 1 finite.
_HIGHEST_LOG = 100
# A move has to gain more than this share of what is at stake, so that rounding cannot make a cycle.
_LEAST_GAIN = 1e-9
# No search makes more rounds of moves. More can give a slightly better set.
_MOST_ROUNDS = 200


class _Moves(NamedTuple):
    """The move of each option."""

    # [move, option]: 1 where it is taken, and −1 where it is dropped.
    changes: sparse.csr_array
    # [move, place]: it has an entry for each place that changes.
    places: sparse.csr_array
    euros: Floats
    score: Floats


class _SectionMoves:
    """The moves of the options on one place's sections. They are worked out anew when that set changes."""

    def __init__(self, place: int, on_sections: SectionOptions, exclusions: sparse.csr_array) -> None:
        self.place = place
        self.options = np.array(on_sections.options)
        self._on_sections = on_sections
        self._are_rivals = (exclusions[self.options] @ exclusions[self.options].T).toarray() > 0
        self._known: tuple[bytes, float, Floats] = b"", 0.0, np.zeros(0)

    def log_factors(self, is_chosen: np.ndarray) -> tuple[float, Floats]:
        """Returns the logarithm of the set's factor on the probability, and what each option's move adds."""
        own = is_chosen[self.options]
        if own.tobytes() != self._known[0]:
            after_each = own & ~self._are_rivals
            np.fill_diagonal(after_each, ~own)
            factors = self._on_sections.factors(np.vstack([own, after_each]))
            present, *after = np.log(np.maximum(factors, _LOWEST_FACTOR))
            self._known = own.tobytes(), present, np.array(after) - present
        return self._known[1:]


class LocalSearch:
    """One set of options, which the methods change."""

    def __init__(self, factors: PlaceFactors) -> None:
        self._exclusions = factors.exclusions
        self._euros = factors.problem.euros[:-1]
        self._is_chosen = np.zeros(len(self._euros), bool)

        def by_option_and_place(values: Floats) -> sparse.csr_array:
            shape = len(self._euros), len(factors.places)
            return sparse.csr_array((values, (factors.option, factors.place)), shape)

        self._reaches = by_option_and_place(np.ones(len(factors.option)))
        self._log_on_probability = by_option_and_place(
            np.log(np.maximum(factors.probability_factor, _LOWEST_FACTOR))
        )
        self._log_on_toll = by_option_and_place(np.log(np.maximum(factors.toll_factor, _LOWEST_FACTOR)))
        self._sections = [
            _SectionMoves(place, own, factors.exclusions) for place, own in factors.on_sections.items()
        ]
        tabulated = np.exp(_LOG_FACTORS)
        moments = [factors.moments_alone(place, tabulated) for place in range(len(factors.places))]
        # [E(N) or E(N²), place, factor], divided by the factor.
        self._moments_per_factor = np.stack(moments, axis=1) / tabulated

    @property
    def chosen(self) -> list[int]:
        return np.flatnonzero(self._is_chosen).tolist()

    @property
    def _cost(self) -> float:
        return float(self._euros[self._is_chosen].sum())

    def start_from(self, fractions: Floats) -> None:
        """Takes each option of which over half is bought, the largest first, unless it is excluded."""
        self._is_chosen[:] = False
        is_held = np.zeros(self._exclusions.shape[1], bool)
        largest_first = np.argsort(-fractions, kind="stable")
        for option in largest_first[fractions[largest_first] > 0.5]:
            exclusions = _row(self._exclusions, option)
            if not is_held[exclusions].any():
                is_held[exclusions] = True
                self._is_chosen[option] = True

    def _score_at(
        self, weights: Weights, place: Ints, log_on_probability: Floats, log_on_toll: Floats
    ) -> Floats:
        position = np.interp(log_on_probability, _LOG_FACTORS, np.arange(len(_LOG_FACTORS)))
        below = np.minimum(position.astype(int), len(_LOG_FACTORS) - 2)
        low, high = self._moments_per_factor[:, place, below], self._moments_per_factor[:, place, below + 1]
        expected, mean_square = low + (position - below) * (high - low)
        expected *= np.exp(np.minimum(log_on_probability + log_on_toll, _HIGHEST_LOG))
        mean_square *= np.exp(np.minimum(log_on_probability + 2 * log_on_toll, _HIGHEST_LOG))
        return weights.score(expected, mean_square)

    def _log_factors(self) -> tuple[Floats, Floats]:
        """Returns the logarithms of the set's factors on the probability and the toll of each place."""
        on_probability = self._is_chosen @ self._log_on_probability
        for own in self._sections:
            on_probability[own.place] += own.log_factors(self._is_chosen)[0]
        return on_probability, self._is_chosen @ self._log_on_toll

    def _on_probability_by_move(self, changes: sparse.csr_array) -> sparse.csr_array:
        """Returns what each move adds to the logarithm of each place's probability, as [move, place]."""
        added = changes @ self._log_on_probability
        if not self._sections:
            return added
        steps = np.concatenate([own.log_factors(self._is_chosen)[1] for own in self._sections])
        moves = np.concatenate([own.options for own in self._sections])
        places = np.concatenate([[own.place] * len(own.options) for own in self._sections])
        return added + sparse.csr_array((steps, (moves, places)), added.shape)

    def score(self, weights: Weights) -> float:
        return float(self._score_at(weights, np.arange(self._reaches.shape[1]), *self._log_factors()).sum())

    def _moves(self, weights: Weights) -> _Moves:
        chosen = sparse.diags_array(self._is_chosen.astype(float), format="csr")
        others = sparse.diags_array((~self._is_chosen).astype(float), format="csr")
        rivals = (others @ self._exclusions @ (chosen @ self._exclusions).T).sign()
        changes = others - chosen - rivals
        places = abs(changes) @ self._reaches
        move, place = places.tocoo().coords
        on_probability, on_toll = self._log_factors()
        before = self._score_at(weights, np.arange(len(on_toll)), on_probability, on_toll)[place]
        after = self._score_at(
            weights,
            place,
            on_probability[place] + self._on_probability_by_move(changes)[move, place],
            on_toll[place] + (changes @ self._log_on_toll)[move, place],
        )
        difference = np.where(np.isclose(after, before, rtol=_LEAST_GAIN, atol=0), 0, after - before)
        return _Moves(
            changes,
            places,
            changes @ self._euros,
            np.bincount(move, difference, len(self._euros)).astype(float),
        )

    def _make(self, moves: _Moves, best_first: Ints) -> None:
        """Makes these moves, apart from those that share a place or an exclusion with an earlier one."""
        place_is_changed = np.zeros(self._reaches.shape[1], bool)
        is_held = np.zeros(self._exclusions.shape[1], bool)
        for move in best_first:
            places, exclusions = _row(moves.places, move), _row(self._exclusions, move)
            if not (place_is_changed[places].any() or is_held[exclusions].any()):
                place_is_changed[places] = True
                is_held[exclusions] = True
                self._is_chosen[_row(moves.changes, move)] ^= True

    def settle(self, weights: Weights, euros_per_score: float) -> None:
        """Makes moves for as long as they lower the cost plus the score at this price."""
        for _ in range(_MOST_ROUNDS):
            moves = self._moves(weights)
            loss = moves.euros + euros_per_score * moves.score
            gaining = np.flatnonzero(loss < 0)
            if not len(gaining):
                return
            self._make(moves, gaining[np.argsort(loss[gaining], kind="stable")])

    def lower_score(self, weights: Weights, most: float, rounds: int = _MOST_ROUNDS) -> None:
        """Brings the score down to `most` if it can, for as little money as it finds."""
        for _ in range(rounds):
            excess = self.score(weights) - most
            moves = self._moves(weights) if excess > 0 else None
            if moves is None or not (moves.score < 0).any():
                return
            self._make(moves, _halfway(excess, moves.score, moves.euros))

    def lower_cost(self, weights: Weights, budget: float) -> None:
        """Brings the cost within the budget, for as small a rise of the score as it finds."""
        while (excess := self._cost - budget) > 0:
            moves = self._moves(weights)
            self._make(moves, _halfway(excess, moves.euros, moves.score))

    def use_up_score(self, weights: Weights, most: float) -> None:
        """Saves money for as long as the score stays within `most`."""
        for _ in range(_MOST_ROUNDS):
            moves = self._moves(weights)
            fitting = np.flatnonzero((moves.score <= most - self.score(weights)) & (moves.euros < 0))
            if not len(fitting):
                return
            self._make(moves, fitting[[moves.euros[fitting].argmin()]])

    def use_up_budget(self, weights: Weights, budget: float) -> None:
        """Lowers the score for as long as the cost stays within the budget."""
        for _ in range(_MOST_ROUNDS):
            moves = self._moves(weights)
            fitting = np.flatnonzero((moves.euros <= budget - self._cost) & (moves.score < 0))
            if not len(fitting):
                return
            self._make(moves, fitting[[moves.score[fitting].argmin()]])


def _halfway(excess: float, limited: Floats, objective: Floats) -> Ints:
    """Returns the moves with the best ratio that take away up to half of an excess, and at least one.

    Each move adds something to the quantity that is limited, and something to the objective.
    """
    helping = np.flatnonzero(limited < 0)
    # A move gets no credit for going further than is needed.
    gain = np.minimum(-limited[helping], excess)
    order = np.argsort(objective[helping] / gain, kind="stable")
    return helping[order[: max(np.searchsorted(np.cumsum(gain[order]), excess / 2), 1)]]


def _row(table: sparse.csr_array, row: int) -> Ints:
    """Returns the columns in which a row has an entry. Indexing a sparse array is too slow for a loop."""
    return table.indices[table.indptr[row] : table.indptr[row + 1]]
