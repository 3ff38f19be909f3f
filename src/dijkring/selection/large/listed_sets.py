"""The sets of options that a place can buy by itself: a front of dike measures, and one of toll measures.

A safer dike loses its mildest floods first, so in a ring of breach rows the factors on the risk do not
multiply. Its sets are therefore listed. A place may buy its entry of a package alone, for its share of the
price (Lagrangian decomposition). Each front is a multiple-choice knapsack: the entries are added group by
group, and only the Pareto front of cost and factor goes on (Nemhauser and Ullmann 1969).

Every shortcut here errs on the cheap side, so no real set is below the fronts.
"""

import math
from typing import NamedTuple

import numpy as np

from dijkring.risk.rings import Floats
from dijkring.selection.large.place_factors import PlaceFactors
from dijkring.selection.pareto import pareto_front, thinned_indices
from dijkring.selection.problem import TINY, Ints
from dijkring.selection.section_options import SectionOptions

# A ring with more options is not listed, since its fronts would be thinned too much.
_MOST_TO_LIST = 30
# More points on a front give a tighter bound. The sets of a place grow as the square of their number.
_FEWEST_POINTS = 3
_MOST_POINTS = 128
# The sets of all places together are at most the effort divided by this.
_WORK_PER_SET = 8
# A lower factor counts as this one in sharing out a cost, so that a factor of zero has a logarithm.
_LOWEST_FACTOR = 1e-6


class Front(NamedTuple):
    """Sets from taking nothing to the lowest factor, with an entry for each."""

    cost: Floats
    factor: Floats
    # [set, entry of the place]: the share of each that is taken.
    taken: Floats


class ListedSets(NamedTuple):
    """Each set of a place's dike front with each of its toll front, cheapest first."""

    cost: Floats
    # The least that the place then adds to the nation's E(N) and σ²(N).
    expected: Floats
    variance: Floats
    # The number of each pair, with the toll set changing fastest.
    pair: Ints
    dikes: Front
    tolls: Front

    def taken(self, indices: Ints) -> Floats:
        """Returns the share of each entry of the place that these sets take, as [set, entry]."""
        dike_set, toll_set = np.divmod(self.pair[indices], len(self.tolls.cost))
        return self.dikes.taken[dike_set] + self.tolls.taken[toll_set]


def listed_sets(factors: PlaceFactors) -> dict[int, ListedSets]:
    """Returns the sets of each place with breach rows or sections, and of rings with a few simple options.

    For those rings, too, a list gives a tighter bound than their factors do.
    """
    is_of_a_package = np.bincount(factors.option)[factors.option] > 1
    is_simple = ~is_of_a_package & ((factors.probability_factor == 1) | (factors.toll_factor == 1))
    return {
        place: _sets_of(factors, place, entries)
        for place, entries in enumerate(factors.entries_by_place)
        if factors.has_breach_rows(place)
        or place in factors.on_sections
        or (len(entries) <= _MOST_TO_LIST and is_simple[entries].all())
    }


def _sets_of(factors: PlaceFactors, place: int, entries: Ints) -> ListedSets:
    """Returns a place's sets. An entry with both factors is for sale in two halves, priced by their gain."""
    on_probability = np.minimum(factors.probability_factor[entries], 1)
    on_toll = np.minimum(factors.toll_factor[entries], 1)
    dike_gain = -np.log(np.maximum(on_probability, _LOWEST_FACTOR))
    toll_gain = -np.log(np.maximum(on_toll**2, _LOWEST_FACTOR))
    dike_share = dike_gain / np.maximum(dike_gain + toll_gain, TINY)
    if on_sections := factors.on_sections.get(place):
        # An entry that changes sections is paid there, and its other factors are then free.
        is_on_sections = np.isin(factors.option[entries], on_sections.options)
        whole_dike = _front(factors, entries, dike_share * ~is_on_sections, on_probability)
        dikes = _together(factors, whole_dike, _section_front(factors, entries, on_sections))
        dike_share[is_on_sections] = 1
    else:
        dikes = _front(factors, entries, dike_share, on_probability)
    tolls = _front(factors, entries, 1 - dike_share, on_toll)
    cost = np.add.outer(dikes.cost, tolls.cost).ravel()
    pair = np.argsort(cost, kind="stable")
    expected, variance = factors.least_moments(place, dikes.factor)
    expected = np.outer(expected, tolls.factor).ravel()[pair]
    variance = np.outer(variance, tolls.factor**2).ravel()[pair]
    return ListedSets(cost[pair], expected, variance, pair, dikes, tolls)


def _points_on_a_front(factors: PlaceFactors) -> int:
    affordable = math.isqrt(factors.problem.effort.work // (_WORK_PER_SET * len(factors.places)))
    return min(max(affordable, _FEWEST_POINTS), _MOST_POINTS)


def _thinned_front(cost: Floats, factor: Floats, most: int) -> tuple[Ints, Floats]:
    """Returns the indices of at most so many sets of the Pareto front, and a factor for each.

    That is the lowest factor of the dearer sets that are thinned out after it.
    """
    front = pareto_front(cost, factor)
    kept = thinned_indices(len(front), most)
    return front[kept], factor[front[np.append(kept[1:] - 1, kept[-1])]]


def _section_front(factors: PlaceFactors, entries: Ints, on_sections: SectionOptions) -> Front:
    """Returns a front for the options on sections, by what each takes off −ln(1 − P) by itself.

    Together they never take off more than the sum of that, nor more than all of them do.
    """
    assembly = on_sections.assembly
    position = np.searchsorted(factors.option[entries], on_sections.options)
    lowering = np.minimum(on_sections.row_factors, 1)
    hazard = max(assembly.hazards().sum(), TINY)
    gain, share = np.zeros((2, len(entries)))
    gain[position] = 1 - assembly.hazards(lowering).sum(axis=1) / hazard
    share[position] = 1
    # As exponentials, the gains multiply.
    sets = _front(factors, entries, share, np.exp(-gain))
    left = np.maximum(1 + np.log(np.maximum(sets.factor, TINY)), 0)
    lowest = assembly.probability(lowering.prod(axis=0)) / max(on_sections.present, TINY)
    factor = np.maximum(np.expm1(-hazard * left) / np.expm1(-hazard), lowest)
    # A new probability for the whole caps the outcome, so it is a set by itself.
    capping = position[np.isfinite(on_sections.caps)]
    caps = on_sections.caps[np.isfinite(on_sections.caps)] / max(on_sections.present, TINY)
    return Front(
        np.append(sets.cost, factors.euros[entries][capping]),
        np.append(factor, np.minimum(caps, 1)),
        np.vstack([sets.taken, np.eye(len(entries))[capping]]),
    )


def _together(factors: PlaceFactors, first: Front, second: Front) -> Front:
    """Returns the front of each set of one with each of the other."""
    cost = np.add.outer(first.cost, second.cost).ravel()
    products = np.multiply.outer(first.factor, second.factor).ravel()
    kept, factor = _thinned_front(cost, products, _points_on_a_front(factors))
    of_first, of_second = np.divmod(kept, len(second.cost))
    return Front(cost[kept], factor, first.taken[of_first] + second.taken[of_second])


def _front(factors: PlaceFactors, entries: Ints, share: Floats, entry_factor: Floats) -> Front:
    """Returns the lowest product of factors for each cost, if this share of each entry's price is paid."""
    final_points = _points_on_a_front(factors)
    points_on_the_way = max(factors.problem.effort.work // len(factors.option), final_points)
    entry_cost = factors.euros[entries] * share

    cost, factor = np.zeros(1), np.ones(1)
    # For each group and each set after it: the earlier set that it extends, and the member added, or −1.
    steps = []
    groups = _rival_groups(factors, factors.option[entries], np.flatnonzero(entry_factor < 1))
    for groups_done, group in enumerate(groups, 1):
        # These are [member, set so far], flattened. The first member is to take none.
        costs = np.add.outer([0, *entry_cost[group]], cost).ravel()
        products = np.multiply.outer([1, *entry_factor[group]], factor).ravel()
        most = final_points if groups_done == len(groups) else points_on_the_way
        kept, factor = _thinned_front(costs, products, most)
        member, earlier = np.divmod(kept, len(cost))
        steps.append((earlier, np.array([-1, *group])[member]))
        cost = costs[kept]

    taken = np.zeros((len(cost), len(entries)))
    point = np.arange(len(cost))
    for earlier, added in reversed(steps):
        takes_one = added[point] >= 0
        taken[takes_one, added[point][takes_one]] = 1
        point = earlier[point]
    return Front(cost, factor, taken * share)


def _rival_groups(factors: PlaceFactors, options: Ints, members: Ints) -> list[list[int]]:
    """Returns these indices into `options`, grouped by their first exclusion. Any further one is let go."""
    groups: dict[object, list[int]] = {}
    for member in members.tolist():
        exclusions = factors.problem.options[options[member]].exclusions
        groups.setdefault(min(exclusions, default=member), []).append(member)
    return list(groups.values())
