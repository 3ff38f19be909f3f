"""The order of work as a mixed-integer programme.

A list that is small enough is solved as it is. A larger one is solved with fractions, which gives a bound and
a priority for each option. Two things keep its size down. Later years share a variable, which errs on the
hopeful side. And the options on a crowded place form a chain: each is ready no sooner than the one before.
"""

from collections.abc import Sequence
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from dijkring.measures.exclusions import Taken
from dijkring.measures.options import Option
from dijkring.measures.price import spending_under_way
from dijkring.risk.rings import Floats
from dijkring.selection.timing.calendar import years_to_be_ready
from dijkring.selection.timing.deaths import PlaceDeaths
from dijkring.selection.timing.law import Way, add_exclusions, add_ways
from dijkring.selection.timing.model import Model, Solved, Terms

# The first step of HiGHS cannot be bounded by a count, so the size of the programme is. These are for options
# times years. Up to the first the optimum is proven, and up to the second HiGHS stops close to its bound.
_MOST_FOR_AN_OPTIMUM = 400
_MOST_BINARIES = 1500
_CLOSE_ENOUGH = 0.005
_MOST_FRACTIONS = 11_000
_FEWEST_PERIODS = 4
# These are for sets of options times years: with binaries, and with fractions.
_MOST_SHARES = 30_000
_MOST_SHARES_WITH_FRACTIONS = 8_000
# The deaths without any option are scaled to this, well above the tolerances of HiGHS.
_SCALE = 1e5
# Lengths are given in whole metres.
_HALF_A_METRE = 5e-4


class Readiness(NamedTuple):
    # [option, year]: how far it is ready, from 0 to 1. It is None if HiGHS found nothing.
    by_year: Floats | None
    # No order does better, in deaths or in km.
    bound: float


class OrderModel:
    """The variables and constraints of an order of work."""

    def __init__(
        self,
        options: Sequence[Option],
        places: Sequence[PlaceDeaths],
        budgets: Floats,
        chain_order: list[int],
    ) -> None:
        """Takes each year's budget in M€, and the order that options have in a chain."""
        self._options = options
        self._budgets = budgets
        self.is_small = len(options) * len(budgets) <= _MOST_BINARIES
        count = len(budgets) if self.is_small else max(_MOST_FRACTIONS // len(options), _FEWEST_PERIODS)
        self._period_ends = _period_ends(len(budgets), count)
        self._model = Model()
        self._deaths: Terms = []
        self._km: Terms = []
        self._without_options = float(sum(place.deaths().sum() for place in places))

        most_shares = _MOST_SHARES if self.is_small else _MOST_SHARES_WITH_FRACTIONS
        sets = _sets_that_fit(options, places, most_shares // len(self._period_ends))
        chains = [
            _chain(options, place, chain_order)
            for place, own in zip(places, sets, strict=True)
            if own is None
        ]
        self.chained_places = [place for place, own in zip(places, sets, strict=True) if own is None]
        barred = {
            option
            for place, chain in zip(self.chained_places, chains, strict=True)
            for option in place.options
            if option not in chain
        }

        self._ready_by: dict[tuple[int, int], int] = {}
        for number, option in enumerate(options):
            first_year = years_to_be_ready(option, budgets)[0]
            for period in (
                np.flatnonzero(self._period_ends >= first_year).tolist() if number not in barred else []
            ):
                self._ready_by[number, period] = self._model.variable(is_binary=True)
        for number, period in self._ready_by:
            if (number, period - 1) in self._ready_by:  # What is ready stays ready.
                self._model.at_most(
                    self._is_ready(number, period - 1) + self._is_ready(number, period, -1), 0
                )
        add_exclusions(self._model, options, self._is_built)
        self._add_budgets()
        for place, own in zip(places, sets, strict=True):
            if own is not None:
                self._add_shares(place, own)
        for place, chain in zip(self.chained_places, chains, strict=True):
            self._add_chain(place, [option for option in chain if option not in barred])

    def _is_ready(self, option: int, period: int, coefficient: float = 1.0) -> Terms:
        variable = self._ready_by.get((option, period))
        return [] if variable is None else [(variable, coefficient)]

    def _is_built(self, option: int, coefficient: float) -> Terms:
        return self._is_ready(option, len(self._period_ends) - 1, coefficient)

    def _by_period(self, by_year: Floats) -> list[float]:
        return np.add.reduceat(by_year, np.append(0, self._period_ends[:-1] + 1)).tolist()

    def _add_budgets(self) -> None:
        """Adds each year's budget. An option is under way if it is ready within its duration, but not yet.

        Where years share a variable, it adds the summed budgets up to the end of each period instead.
        """
        last = len(self._budgets) - 1
        spending = [spending_under_way(option.measure) for option in self._options]
        # For each year, also past the last: the latest period that has ended by then.
        ended = (np.searchsorted(self._period_ends, np.arange(2 * last + 2), "right") - 1).tolist()
        for end in self._period_ends[1:].tolist():
            terms: Terms = []
            for option, (each_year, duration) in enumerate(spending):
                if len(self._period_ends) == last + 1:
                    terms += self._is_ready(option, ended[end - 1 + duration], each_year)
                    terms += self._is_ready(option, end - 1, -each_year)
                else:
                    for year in range(end, end + duration):
                        terms += self._is_ready(option, ended[year], each_year)
            is_yearly = len(self._period_ends) == last + 1
            self._model.at_most(terms, self._budgets[end - 1] if is_yearly else self._budgets[:end].sum())

    def _add_shares(self, place: PlaceDeaths, sets: list[frozenset[int]]) -> None:
        """Adds a share for each set. That of one option alone is what its larger sets leave of its binary."""
        now = place.deaths()
        alone = {option: place.deaths([option]) - now for option in place.options}
        together = {
            own: self._by_period(place.deaths(own) - now - sum(alone[one] for one in sorted(own)))
            for own in sets
        }
        by_itself = {option: self._by_period(change) for option, change in alone.items()}
        for period in range(len(self._period_ends)):
            can_be_ready = {option for option in place.options if (option, period) in self._ready_by}
            for option in sorted(can_be_ready):
                self._deaths += self._is_ready(option, period, by_itself[option][period])
            shares = {own: self._model.variable() for own in sets if own <= can_be_ready}
            if not shares:
                continue
            self._deaths += [(variable, together[own][period]) for own, variable in shares.items()]
            in_all: Terms = [(variable, 1.0 - len(own)) for own, variable in shares.items()]
            for option in sorted(can_be_ready):
                in_its_sets: Terms = [(variable, 1.0) for own, variable in shares.items() if option in own]
                self._model.at_most(in_its_sets + self._is_ready(option, period, -1), 0)
                in_all += self._is_ready(option, period)
            self._model.at_most(in_all, 1)

    def _add_chain(self, place: PlaceDeaths, chain: list[int]) -> None:
        for done, option in enumerate(chain):
            changes = self._by_period(place.deaths(chain[: done + 1]) - place.deaths(chain[:done]))
            for period, change in enumerate(changes):
                self._deaths += self._is_ready(option, period, change)
        for earlier, later in pairwise(chain):
            for period in range(len(self._period_ends)):
                if terms := self._is_ready(later, period):
                    self._model.at_most(terms + self._is_ready(earlier, period, -1), 0)

    def add_the_law(self, ways: Sequence[Way]) -> None:
        self._km = add_ways(self._model, ways, self._is_built)

    def require_km(self, km: float) -> None:
        self._model.at_most([(variable, -length) for variable, length in self._km], _HALF_A_METRE - km)

    def most_km(self) -> Readiness:
        solved = self._model.minimise(
            [(variable, -length) for variable, length in self._km], 0, close_enough=0
        )
        return Readiness(self._by_year(solved), -solved.bound)

    def fewest_deaths(self) -> Readiness:
        scale = _SCALE / (self._without_options or 1)
        close_enough = 0.0 if len(self._ready_by) <= _MOST_FOR_AN_OPTIMUM else _CLOSE_ENOUGH
        objective = [(variable, scale * deaths) for variable, deaths in self._deaths]
        solved = self._model.minimise(
            objective, scale * self._without_options, close_enough if self.is_small else None
        )
        return Readiness(self._by_year(solved), max(solved.bound, 0.0) / scale)

    def _by_year(self, solved: Solved) -> Floats | None:
        if solved.values is None:
            return None
        by_period = np.zeros((len(self._options), len(self._period_ends)))
        for key, variable in self._ready_by.items():
            by_period[key] = solved.values[variable]
        return by_period[:, np.searchsorted(self._period_ends, np.arange(len(self._budgets)))]


def _period_ends(years: int, most: int) -> np.ndarray:
    """Returns the last year of each period. The early periods are single years, and later ones are longer."""
    if years <= most:
        return np.arange(years)
    steps = np.arange(most)
    return steps + np.rint((years - most) * (steps / (most - 1)) ** 3).astype(int)


def _sets_that_fit(
    options: Sequence[Option], places: Sequence[PlaceDeaths], room: int
) -> list[list[frozenset[int]] | None]:
    """Returns each place's sets of two or more options, or None for the crowded places that have no room."""
    sets: list[list[frozenset[int]] | None] = [None] * len(places)
    for number in sorted(range(len(places)), key=lambda number: len(places[number].options)):
        own = sets[number] = _sets_on(options, places[number], room)
        room -= len(own or ())
    return sets


def _sets_on(options: Sequence[Option], place: PlaceDeaths, most: int) -> list[frozenset[int]] | None:
    exclusions = {option: options[option].exclusions for option in place.options}
    sets: list[frozenset[int]] = [frozenset()]
    for done, option in enumerate(place.options, 1):
        sets += [
            own | {option} for own in sets if not any(exclusions[option] & exclusions[other] for other in own)
        ]
        if len(sets) - done - 1 > most:
            return None
    return [own for own in sets if len(own) > 1]


def _chain(options: Sequence[Option], place: PlaceDeaths, order: list[int]) -> list[int]:
    """Returns a place's options in this order and then the rest, but none that an earlier one excludes."""
    own = set(place.options)
    taken = Taken()
    chain = []
    for option in dict.fromkeys([*order, *place.options]):
        if option in own and not taken.rivals_of(options[option].exclusions):
            taken.take(options[option].name, options[option].exclusions)
            chain.append(option)
    return chain
