"""The order of work as a mixed-integer programme, solved by HiGHS."""

from collections.abc import Iterable, Sequence
from typing import NamedTuple

import numpy as np
from scipy import optimize, sparse

from dijkring.measures.exclusions import Exclusion
from dijkring.measures.options import Option
from dijkring.measures.price import spending_under_way
from dijkring.risk.rings import Floats
from dijkring.selection.timing.best_ratio import fits
from dijkring.selection.timing.deaths import PlaceDeaths

# The first step of HiGHS cannot be bounded by a count, so the size of the programme is.
MOST_VARIABLES = 60_000
# Up to this many binaries the optimum is proven. Beyond, HiGHS stops within this share of its bound.
_MOST_FOR_AN_OPTIMUM = 400
_CLOSE_ENOUGH = 0.005
# Nodes of the search times variables. More gives a smaller gap on hard cases, and takes longer.
_WORK = 2_000_000
# A ring with more sets of measures is modelled as a chain, which is smaller but gives a weaker bound.
_MOST_SETS_OF_A_RING = 64
# The deaths without any option are scaled to this, well above the tolerances of HiGHS.
_SCALE = 1e5

# Each term is a variable's number and its coefficient.
Terms = list[tuple[int, float]]


class TooLarge(Exception):
    """The programme would have more than MOST_VARIABLES."""


class Solved(NamedTuple):
    # The year in which each chosen option is ready; None if no order was found.
    ready: dict[int, int] | None
    # No order has fewer deaths.
    bound: float


class OrderModel:
    """The variables and constraints of an order of work."""

    def __init__(self, options: Sequence[Option], places: Sequence[PlaceDeaths], budgets: Floats) -> None:
        """Takes each year's budget in M€. Raises TooLarge before any deaths are worked out."""
        self._spending = [spending_under_way(option.measure) for option in options]
        self._exclusions = [option.exclusions for option in options]
        self._budgets = budgets
        self._last = len(budgets) - 1
        self._deaths: list[float] = []
        self._rows: list[tuple[Terms, float, float]] = []
        sets = [self._sets_on(place) for place in places]
        size = len(options) + sum(
            len(place.options if own is None else own) for place, own in zip(places, sets, strict=True)
        )
        if size * len(budgets) > MOST_VARIABLES:
            raise TooLarge
        self._without_options = float(sum(place.deaths().sum() for place in places))

        self._ready_by: dict[tuple[int, int], int] = {}
        for option in range(len(options)):
            for year in range(self._first_ready(option), self._last + 1):
                self._ready_by[option, year] = self._variable()
        self._add_order_and_exclusions()
        self._add_budgets()
        for place, own in zip(places, sets, strict=True):
            for year in range(self._last + 1):
                if own is None:
                    self._add_chain(place, year)
                else:
                    self._add_shares(place, own, year)

    def _variable(self, deaths: float = 0.0) -> int:
        """Adds a variable between 0 and 1 that adds so many deaths, and returns its number."""
        self._deaths.append(deaths)
        return len(self._deaths) - 1

    def _first_ready(self, option: int) -> int:
        """Returns the first year in which an option can be ready. It is past the last if it never fits."""
        each_year, duration = self._spending[option]
        for start in range(self._last + 1 - duration):
            if fits(each_year, self._budgets[start : start + duration]):
                return start + duration
        return self._last + 1

    def _is_ready(self, option: int, year: int, coefficient: float = 1.0) -> Terms:
        variable = self._ready_by.get((option, min(year, self._last)))
        return [] if variable is None else [(variable, coefficient)]

    def _add_order_and_exclusions(self) -> None:
        for option, year in self._ready_by:
            if year < self._last:  # What is ready stays ready.
                self._rows.append(
                    (self._is_ready(option, year) + self._is_ready(option, year + 1, -1), -np.inf, 0)
                )
        members: dict[Exclusion, list[int]] = {}
        for option, own in enumerate(self._exclusions):
            for exclusion in own:
                members.setdefault(exclusion, []).append(option)
        for rivals in sorted({tuple(rivals) for rivals in members.values() if len(rivals) > 1}):
            self._rows.append(
                ([term for option in rivals for term in self._is_ready(option, self._last)], 0, 1)
            )

    def _add_budgets(self) -> None:
        """Adds each year's budget. An option is under way if it is ready within its duration, but not yet."""
        for year in range(self._last):
            terms: Terms = []
            for option, (each_year, duration) in enumerate(self._spending):
                terms += self._is_ready(option, year + duration, each_year)
                terms += self._is_ready(option, year, -each_year)
            self._rows.append((terms, -np.inf, self._budgets[year]))

    def _sets_on(self, place: PlaceDeaths) -> list[frozenset[int]] | None:
        """Returns each set of two or more options that can go together, or None for a chain."""
        sets: list[frozenset[int]] = [frozenset()]
        is_a_product = place.factors() is not None
        for option in place.options:
            exclusions = self._exclusions[option]
            sets += [
                own | {option}
                for own in sets
                if not any(exclusions & self._exclusions[other] for other in own)
            ]
            if is_a_product and len(sets) > _MOST_SETS_OF_A_RING:
                return None
            if len(sets) * len(self._budgets) > MOST_VARIABLES:
                raise TooLarge
        return [own for own in sets if len(own) > 1]

    def _add_shares(self, place: PlaceDeaths, sets: Iterable[frozenset[int]], year: int) -> None:
        """Adds a share for each set. That of one option alone is what its larger sets leave of its binary."""
        now = place.deaths()[year]
        alone = {
            option: place.deaths([option])[year] - now
            for option in place.options
            if (option, year) in self._ready_by
        }
        for option, change in alone.items():
            self._deaths[self._ready_by[option, year]] += change
        shares = {
            own: self._variable(place.deaths(own)[year] - now - sum(alone[option] for option in sorted(own)))
            for own in sets
            if own <= alone.keys()
        }
        if not shares:
            return
        in_all: Terms = [(variable, 1.0 - len(own)) for own, variable in shares.items()]
        for option in alone:
            in_its_sets: Terms = [(variable, 1.0) for own, variable in shares.items() if option in own]
            self._rows.append((in_its_sets + self._is_ready(option, year, -1), -np.inf, 0))
            in_all += self._is_ready(option, year)
        self._rows.append((in_all, -np.inf, 1))

    def _add_chain(self, place: PlaceDeaths, year: int) -> None:
        """Adds a chain, in which each option that is ready cuts what those before it left of the deaths."""
        factors = place.factors()
        assert factors is not None
        cut_so_far: Terms = []
        for option, factor in factors.items():
            if (option, year) in self._ready_by:
                left_for_it = self._variable(-(1 - factor) * place.deaths()[year])
                self._rows.append(([(left_for_it, 1.0), *self._is_ready(option, year, -1)], -np.inf, 0))
                self._rows.append(([(left_for_it, 1.0), *cut_so_far], -np.inf, 1))
                cut_so_far = [*cut_so_far, (left_for_it, 1 - factor)]

    def solve(self) -> Solved:
        if not self._ready_by or self._without_options == 0:
            return Solved({}, self._without_options)
        scale = _SCALE / self._without_options
        # One more variable is held at 1, so that the gap is a share of all deaths.
        objective = scale * np.array([*self._deaths, self._without_options])
        count, binaries = len(objective), len(self._ready_by)
        lowest = np.append(np.zeros(count - 1), 1.0)
        result = optimize.milp(
            objective,
            integrality=np.arange(count) < binaries,
            bounds=optimize.Bounds(lowest, 1.0),
            constraints=self._constraints(count),
            options={
                "mip_rel_gap": 0.0 if binaries <= _MOST_FOR_AN_OPTIMUM else _CLOSE_ENOUGH,
                "node_limit": max(_WORK // count, 1),
            },
        )
        bound = max(result.mip_dual_bound or 0.0, 0.0) / scale
        if result.x is None:
            return Solved(None, bound)
        ready: dict[int, int] = {}
        for (option, year), variable in self._ready_by.items():
            if result.x[variable] > 0.5:
                ready.setdefault(option, year)
        return Solved(ready if self._is_affordable(ready) else None, bound)

    def _constraints(self, count: int) -> optimize.LinearConstraint:
        entries = [(row, *term) for row, (terms, _, _) in enumerate(self._rows) for term in terms]
        rows, variables, coefficients = zip(*entries, strict=True)
        matrix = sparse.csr_array((coefficients, (rows, variables)), shape=(len(self._rows), count))
        _, lower, upper = zip(*self._rows, strict=True)
        return optimize.LinearConstraint(matrix, lower, upper)

    def _is_affordable(self, ready: dict[int, int]) -> bool:
        """Returns whether an order keeps the budgets. HiGHS takes a binary a millionth off for whole."""
        spending = np.zeros_like(self._budgets)
        for option, year in ready.items():
            each_year, duration = self._spending[option]
            spending[year - duration : year] += each_year
        return fits(spending, self._budgets)
