"""The rule of thumb: take the measure that saves most lives for its money, as early as the budget allows."""

from collections.abc import Sequence

import numpy as np

from dijkring.measures.exclusions import Taken
from dijkring.measures.options import Option
from dijkring.measures.price import building_cost, spending_under_way
from dijkring.risk.rings import Floats
from dijkring.selection.timing.deaths import PlaceDeaths

# As a share of a year's budget: what sums of cost over duration can be off by.
ROUNDING = 1e-9
# Keeps an option that is free from dividing by zero.
_NEXT_TO_NOTHING_MEUR = 1e-9


def fits(spending: Floats | float, budgets: Floats) -> bool:
    return bool(np.all(spending <= budgets + ROUNDING * max(budgets.max(initial=0), 1)))


def best_ratio_first(
    options: Sequence[Option], places: Sequence[PlaceDeaths], budgets: Floats
) -> dict[int, int]:
    """Returns the year in which each chosen option is ready. `budgets` has each year's money in M€."""
    places_of_option: list[list[PlaceDeaths]] = [[] for _ in options]
    for place in places:
        for option in place.options:
            places_of_option[option].append(place)
    ready: dict[int, int] = {}

    def ratio(option: int) -> float:
        saved = sum(
            place.deaths(ready)[-1] - place.deaths([*ready, option])[-1] for place in places_of_option[option]
        )
        return saved / (building_cost(options[option].measure) + _NEXT_TO_NOTHING_MEUR)

    left = budgets.copy()
    taken = Taken()
    ratios = {option: ratio(option) for option in range(len(options))}
    while ratios:
        best = max(ratios, key=ratios.__getitem__)
        if ratios.pop(best) <= 0 or taken.rivals_of(options[best].exclusions):
            continue
        each_year, duration = spending_under_way(options[best].measure)
        starts = (
            year for year in range(len(left) - duration) if fits(each_year, left[year : year + duration])
        )
        if (start := next(starts, None)) is None:
            continue
        left[start : start + duration] -= each_year
        ready[best] = start + duration
        taken.take(options[best].name, options[best].exclusions)
        for neighbour in {
            option for place in places_of_option[best] for option in place.options
        } & ratios.keys():
            ratios[neighbour] = ratio(neighbour)
    return ready
