"""The order of work for one goal: the best of the orders that HiGHS and the rule of thumb give."""

import math
from collections.abc import Sequence
from typing import Literal, NamedTuple

import numpy as np

from dijkring.measures.effects import by_ring
from dijkring.measures.options import Option
from dijkring.measures.price import spending_under_way
from dijkring.measures.ring_path import RingPath
from dijkring.risk.outlook import Years
from dijkring.risk.rings import Floats
from dijkring.selection.timing import law
from dijkring.selection.timing.best_ratio import order_of_return
from dijkring.selection.timing.calendar import Calendar, filled, is_affordable
from dijkring.selection.timing.deaths import PlaceDeaths, deaths_by_place
from dijkring.selection.timing.law import InTheLastYear, Way
from dijkring.selection.timing.milp import OrderModel

Goal = Literal["lives", "law"]
# The year in which each chosen option is ready.
Ready = dict[int, int]

# An option's priority is the year in which so much of it is ready. Each of these gives an order.
_READY_ENOUGH = (0.25, 0.5, 0.9)
# Works never fill every year's budget. These shares of all the money are tried, until their works fit.
_SHARES_SPENT = (1.0, 0.99, 0.98, 0.97, 0.95, 0.92, 0.88, 0.8, 0.7, 0.5, 0.25, 0.0)
# Lengths are given in whole metres, and smaller differences in deaths than this share are rounding.
_KM_DIGITS = 3
_ROUNDING = 1e-12


class OrderProblem(NamedTuple):
    # Each can be ready in time if it has the budgets to itself.
    options: Sequence[Option]
    # The rings with the dated projects.
    paths: Sequence[RingPath]
    years: Years
    # What can be spent in each year, in M€.
    budgets: Floats
    trajectories: Sequence[InTheLastYear]

    def deaths(self, ready: Ready) -> float:
        """Returns the expected deaths of an order over all years, worked out on the rings themselves."""
        paths = list(self.paths)
        for number, elapsed in sorted(ready.items()):
            dated = [
                effect._replace(ready_year=int(self.years[elapsed]))
                for effect in self.options[number].effects
            ]
            for ring, effects in by_ring(dated).items():
                paths[ring] = paths[ring].with_effects(effects)
        return math.fsum(deaths for path in paths for deaths in path.moments(self.years)[0])

    def km_within(self, ready: Ready) -> float:
        return round(law.km_within(self.trajectories, ready), _KM_DIGITS)


class BestOrder(NamedTuple):
    ready: Ready
    deaths: float
    km_within: float
    # No order has fewer deaths; for the law, none with as many km. And no order has more km.
    least_deaths: float
    most_km: float
    # Whether those bounds hold only if the works on a crowded place are built in their order of return.
    is_chained: bool
    deaths_by_best_ratio: float


def best_order(problem: OrderProblem, goal: Goal) -> BestOrder:
    if not problem.options:
        deaths, km = problem.deaths({}), problem.km_within({})
        return BestOrder({}, deaths, km, deaths, km, False, deaths)
    places = deaths_by_place(problem.paths, problem.options, problem.years)
    by_return = order_of_return(problem.options, places)
    by_ratio = filled(problem.options, problem.budgets, {}, by_return)
    if goal == "law":
        model, kept, forbidden, most_km = _for_the_law(problem, places, by_return)
    else:
        model = OrderModel(problem.options, places, problem.budgets, by_return)
        kept, forbidden, most_km = {}, set(), math.inf

    by_year, least_deaths = model.fewest_deaths()
    priorities = [by_return]
    if by_year is not None and not model.is_small:
        priorities += [_by_priority(problem, by_year, enough, by_return) for enough in _READY_ENOUGH]
    candidates = [_whole(problem, by_year)] if model.is_small else []
    for priority in priorities:
        allowed = [option for option in [*priority, *kept] if option not in forbidden]
        candidates.append(filled(problem.options, problem.budgets, kept, allowed))

    def merit(ready: Ready) -> tuple[float, float]:
        return -problem.km_within(ready) if goal == "law" else 0, problem.deaths(ready)

    ready = _without_idle(problem, places, min([*candidates, by_ratio], key=merit), goal)
    # A work that saves no known lives could be built in any year. No dike should wait while money is left.
    sooner = filled(problem.options, problem.budgets, ready, sorted(ready, key=ready.__getitem__))
    ready = min([sooner, ready], key=problem.deaths)
    is_chained = bool(model.chained_places)
    if goal == "law":
        is_chained |= any(own.has_too_many_options for own in problem.trajectories)
    km = problem.km_within(ready)
    return BestOrder(
        ready, problem.deaths(ready), km, least_deaths, max(most_km, km), is_chained, problem.deaths(by_ratio)
    )


def _for_the_law(
    problem: OrderProblem, places: list[PlaceDeaths], by_return: list[int]
) -> tuple[OrderModel, Ready, set[int], float]:
    """Returns a model that keeps the most km found, an order with those, what it forbids, and a bound."""
    ways = law.ways_within(problem.trajectories, problem.options)
    kept, chosen_ways, most_km = _packed(problem, law.cheapest_ways(ways, problem.options))
    needed_first = sorted(by_return, key=lambda option: option not in kept)
    chain_order = [option for option in needed_first if option in kept] + sorted(kept) + needed_first
    model = OrderModel(problem.options, places, problem.budgets, chain_order)
    model.add_the_law(ways)
    if model.is_small:
        by_year, bound = model.most_km()
        kept = max(kept, _whole(problem, by_year), key=problem.km_within)
        most_km = min(most_km, bound)
    model.require_km(problem.km_within(kept))
    forbidden = {option for way in chosen_ways for option in way.forbids} - kept.keys()
    return model, kept, forbidden, round(most_km, _KM_DIGITS)


def _packed(problem: OrderProblem, ways: list[Way]) -> tuple[Ready, list[Way], float]:
    """Returns works for many km that fit the budgets as late as they can, their ways, and a bound on km."""
    options = problem.options
    most_km = math.inf
    for share in _SHARES_SPENT:
        chosen, bound = law.most_km(ways, options, share * problem.budgets[:-1].sum())
        most_km = bound if share == 1 else most_km
        needed = sorted({option for way in chosen for option in way.needs})
        # The longest works go in first, the dearest a year among them. The short ones fill the holes.
        needed.sort(key=lambda option: spending_under_way(options[option].measure)[::-1], reverse=True)
        calendar = Calendar(options, problem.budgets)
        if all(calendar.add(option, as_late_as_possible=True) for option in needed):
            return calendar.ready, chosen, most_km
    return {}, [], most_km


def _whole(problem: OrderProblem, by_year: Floats | None) -> Ready:
    """Returns the order that binaries give. It is checked, since HiGHS lets them be a millionth off."""
    if by_year is None:
        return {}
    ready = {option: int(np.argmax(own > 0.5)) for option, own in enumerate(by_year) if own[-1] > 0.5}
    return ready if is_affordable(problem.options, problem.budgets, ready) else {}


def _by_priority(problem: OrderProblem, by_year: Floats, enough: float, by_return: list[int]) -> list[int]:
    """Returns the options by the year in which enough of each has started, and then the rest by return."""
    rank = {option: position for position, option in enumerate(by_return)}
    starts = []
    for option, own in enumerate(by_year):
        if own[-1] >= enough:
            _, duration = spending_under_way(problem.options[option].measure)
            starts.append((int(np.argmax(own >= enough)) - duration, rank.get(option, len(rank)), option))
    return list(dict.fromkeys([*(option for *_, option in sorted(starts)), *by_return]))


def _without_idle(problem: OrderProblem, places: list[PlaceDeaths], ready: Ready, goal: Goal) -> Ready:
    """Returns the order without the options that do nothing for the goal. To HiGHS those are free."""
    ready = dict(ready)
    for option in sorted(ready, key=ready.__getitem__, reverse=True):
        own_places = [place for place in places if option in place.options]
        years = {year for other, year in ready.items() if year >= ready[option]}

        def saves_in(year: int, option: int = option, own_places: list[PlaceDeaths] = own_places) -> bool:
            others = [other for other, own in ready.items() if own <= year and other != option]
            without = sum(place.deaths(others)[year] for place in own_places)
            return bool(
                sum(place.deaths([*others, option])[year] for place in own_places) < without * (1 - _ROUNDING)
            )

        if any(map(saves_in, sorted(years))):
            continue
        own = [trajectory for trajectory in problem.trajectories if option in trajectory.by_option]
        if goal == "lives" or law.km_within(own, ready.keys() - {option}) >= law.km_within(own, ready):
            del ready[option]
    return ready
