"""Fits options into the yearly budgets, one after the other."""

from collections.abc import Iterable, Sequence

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from dijkring.measures.exclusions import Exclusion
from dijkring.measures.options import Option
from dijkring.measures.price import spending_under_way
from dijkring.risk.rings import Floats

# Sums of cost over duration can be off by this share of a year's budget.
_ROUNDING = 1e-9


def fits(spending: Floats | float, budgets: Floats) -> bool:
    return bool(np.all(spending <= budgets + _ROUNDING * max(budgets.max(initial=0), 1)))


def years_to_be_ready(option: Option, budgets: Floats) -> list[int]:
    """Returns each year in which an option can be ready, if it may spend these budgets before that."""
    each_year, duration = spending_under_way(option.measure)
    if duration >= len(budgets):
        return []
    least = sliding_window_view(budgets[:-1], duration).min(axis=1)
    starts = np.flatnonzero(each_year <= least + _ROUNDING * max(budgets.max(), 1))
    return (starts + duration).tolist()


class Calendar:
    """An order of work that keeps within the budgets and the exclusions."""

    def __init__(self, options: Sequence[Option], budgets: Floats) -> None:
        self._options = options
        self._left = budgets.copy()
        self._held: set[Exclusion] = set()
        # The year in which each chosen option is ready.
        self.ready: dict[int, int] = {}

    def _spend(self, number: int, sign: int) -> None:
        each_year, duration = spending_under_way(self._options[number].measure)
        self._left[self.ready[number] - duration : self.ready[number]] -= sign * each_year

    def put(self, number: int, year: int) -> None:
        self.ready[number] = year
        self._spend(number, 1)
        self._held |= self._options[number].exclusions

    def add(self, number: int, as_late_as_possible: bool = False) -> bool:
        """Puts an option in the first or the last year that has room, and returns whether it is in.

        One that is in already is moved.
        """
        option = self._options[number]
        if number in self.ready:
            self._spend(number, -1)
        elif self._held & option.exclusions:
            return False
        years = years_to_be_ready(option, self._left)
        if not years and number in self.ready:  # Rounding must not take its own year away.
            years = [self.ready[number]]
        if years:
            self.put(number, years[-1] if as_late_as_possible else years[0])
        return bool(years)


def filled(
    options: Sequence[Option], budgets: Floats, kept: dict[int, int], order: Iterable[int]
) -> dict[int, int]:
    """Returns the ready years if each option in this order goes as early as it can. Those `kept` stay in."""
    calendar = Calendar(options, budgets)
    for number, year in kept.items():
        calendar.put(number, year)
    for number in order:
        calendar.add(number)
    return calendar.ready


def is_affordable(options: Sequence[Option], budgets: Floats, ready: dict[int, int]) -> bool:
    spending = np.zeros_like(budgets)
    for number, year in ready.items():
        each_year, duration = spending_under_way(options[number].measure)
        spending[year - duration : year] += each_year
    return fits(spending, budgets)
