"""Pareto dominance on plain arrays, and the thinning of a Pareto front that has too many points.

One point dominates another if it is no higher on any criterion. The front is what no other point
dominates; of equal points the first stays. Each function takes an array for each criterion, with an
entry for each point, and gives indices into those arrays.
"""

from bisect import bisect_right
from collections import defaultdict

import numpy as np

from dijkring.risk.rings import Floats
from dijkring.selection.problem import TINY, Ints

# A higher power keeps more of the cheap end of a front, and leaves wider gaps at the dear end.
_SPACING_POWER = 3
# A faster growth of the cells needs fewer tries, but can end with fewer points than are allowed.
_CELL_GROWTH = 1.5
# Risks below this share of the highest count as equal, so that a risk of zero does not stretch the grid.
_NEGLIGIBLE_SHARE = 1e-15
# Gives the grid a size when all risks are equal.
_SMALLEST_LOG_RANGE = 1e-12


def cheapest_first(cost: Floats, *tie_breakers: Floats) -> Ints:
    """Returns the indices in order of cost, then of each tie-breaker in turn, and then of index.

    `np.lexsort` alone gives the same, but is several times slower, so it gets only the ties.
    """
    order = np.argsort(cost)
    is_new_cost = _differs_from_previous(cost[order])
    is_alone = is_new_cost & np.append(is_new_cost[1:], True)
    if not is_alone.all():
        tied = np.sort(order[~is_alone])
        keys = [key[tied] for key in (cost, *tie_breakers)]
        order[~is_alone] = tied[np.lexsort(keys[::-1])]
    return order


def by_group(group: Ints, order: Ints) -> Ints:
    """The indices of `order` sorted by their group. Within a group they keep their order."""
    # NumPy sorts the smallest types of whole numbers in linear time.
    small_type = np.min_scalar_type(group.max(initial=0))
    return order[np.argsort(group.astype(small_type)[order], kind="stable")]


def pareto_front(cost: Floats, value: Floats, tolerance: float = 0.0) -> Ints:
    """Returns the indices of the front on two criteria, cheapest first.

    To count as lower, a value has to be so by more than the share `tolerance`.
    """
    order = cheapest_first(cost, value)
    value = value[order]
    lowest_before = np.minimum.accumulate(value[:-1])
    improves = value[1:] < lowest_before * (1 - tolerance)
    return order[np.append(True, improves)]


def pareto_front_3d(group: Ints, cost: Floats, x: Floats, y: Floats) -> list[int]:
    """Returns the indices of the front on cost, x and y. Only points of the same group are compared.

    The points are swept cheapest first, so each is dominated if an earlier one has no higher x and y.
    """
    order = cheapest_first(cost, x, y)
    sweep = zip(order.tolist(), group[order].tolist(), x[order].tolist(), y[order].tolist(), strict=True)
    # By group: the front on x and y of the points so far, with x rising and so y falling.
    fronts: dict[int, tuple[list[float], list[float]]] = defaultdict(lambda: ([], []))
    kept = []
    for point, its_group, its_x, its_y in sweep:
        xs, ys = fronts[its_group]
        # Of the points with no higher x, the one just before `start` has the lowest y.
        start = bisect_right(xs, its_x)
        if start == 0 or ys[start - 1] > its_y:
            kept.append(point)
            # It replaces the points with a higher x and no lower y.
            end = start
            while end < len(ys) and ys[end] >= its_y:
                end += 1
            xs[start:end] = [its_x]
            ys[start:end] = [its_y]
    return kept


def running_argmin(group: Ints, values: Floats) -> Ints:
    """Returns for each point the index of the first with the lowest value so far in its group.

    Groups must be in rising order.
    """
    if group[0] == group[-1]:
        lowest = np.minimum.accumulate(values)
    else:
        # NumPy compares complex numbers by their real part first, so each new group restarts the minimum.
        # That spares a Python loop over the groups.
        lowest = np.minimum.accumulate(-group + 1j * values)
    return _start_of_run(_differs_from_previous(lowest))


def thinned_indices(count: int, most: int) -> Ints:
    """Returns at most `most` of `count` indices: all the first, then at growing distances up to the last."""
    if count <= most:
        return np.arange(count)
    kept = np.arange(most)
    share_skipped = (kept / (most - 1)) ** _SPACING_POWER
    skipped = np.rint((count - most) * share_skipped).astype(np.int64)
    return kept + skipped


def representatives(group: Ints, risk: Floats, most: int) -> Ints:
    """Returns for each point the index of the one that represents it on a thinner front.

    The points must be in order of group and cost.
    This is ε-dominance. The lowest risk so far is put on a logarithmic grid, and the cheapest point of a
    cell represents the others. The cells grow until about `most` are in use.
    """
    lowest_so_far = risk[running_argmin(group, risk)]
    negligible = risk.max() * _NEGLIGIBLE_SHARE + TINY
    log_risk = np.log(np.maximum(lowest_so_far, negligible))
    starts_group = _differs_from_previous(group)
    # However large the cells, a group can lie across the border of two.
    cells_allowed = most + 2 * starts_group.sum()
    cell_size = max(np.ptp(log_risk), _SMALLEST_LOG_RANGE) / most
    while True:
        cell = np.floor(log_risk / cell_size)
        starts_cell = starts_group | _differs_from_previous(cell)
        if starts_cell.sum() <= cells_allowed:
            return _start_of_run(starts_cell)
        cell_size *= _CELL_GROWTH


def _differs_from_previous(values: np.ndarray) -> np.ndarray:
    differs = np.ones(len(values), bool)
    differs[1:] = values[1:] != values[:-1]
    return differs


def _start_of_run(is_start: np.ndarray) -> Ints:
    """Returns for each index the latest one up to there at which `is_start` is true."""
    return np.maximum.accumulate(np.where(is_start, np.arange(len(is_start)), 0))
