"""Discrete convolution of independent scenario rings, on a lattice: the multiples of one step.

A ring with scenarios (p_j, t_j) turns a curve S into (1 − Σp_j)·S(n) + Σ p_j·S(n − t_j). Every
term is positive, so the far tail is as exact as the rest. Tolls off the lattice are rounded to it.
"""

import bisect
import math
from functools import cached_property
from typing import NamedTuple

import numpy as np
from scipy.linalg.blas import daxpy

from dijkring.risk.dependence import independent_blocks
from dijkring.risk.rings import SAME_TOLL, Floats, ScenarioRing, common_step, step_exceedance, tail_sums
from dijkring.risk.sums.corners import Corners, find_corners
from dijkring.risk.sums.tail_bounds import most_floods

# A curve is cut off below this. A lower value makes it longer, and so slower.
NEGLIGIBLE_PROBABILITY = 1e-20
# Bounds the memory of a curve, at the price of a coarser step.
_MOST_CELLS = 4_000_000
# Bounds the rounding on a short curve, even if that takes more work than was allowed.
_FEWEST_CELLS = 2000
# In deaths. Bounds the rounding likewise, however many the scenarios.
_COARSEST_STEP = 0.5
# Fewer scenarios are budgeted as this many, so that a small case is fast and not needlessly fine.
_FEWEST_SCENARIOS_BUDGETED = 600
_ROUND_STEPS = np.outer(10.0 ** np.arange(-9, 12), [1, 2, 2.5, 5]).ravel()
# Few enough to stay in the processor's cache, and enough to be worth a call.
_CELLS_AT_ONCE = 8192


class Lattice(NamedTuple):
    step: float
    # Whether every toll is a multiple of the step, so that none is rounded.
    is_exact: bool


def choose_lattice(rings: list[ScenarioRing], end: float, work: float, subdivide: bool = False) -> Lattice:
    """Returns the lattice for a curve up to the toll `end`, to be made in about `work` multiplications.

    The step is the tolls' common step if that is affordable, and else the finest round one that is.
    With `subdivide`, a common step is split into parts no larger than that round one.
    """
    tolls = np.concatenate([ring.tolls[ring.tolls <= end] for ring in rings])
    affordable = end * max(len(tolls), _FEWEST_SCENARIOS_BUDGETED) / work
    wanted = min(affordable, _COARSEST_STEP, end / _FEWEST_CELLS)
    finest = max(wanted, end / _MOST_CELLS)
    round_step = float(_ROUND_STEPS[finest <= _ROUND_STEPS][0])
    exact_step = common_step(tolls)
    if exact_step is None or exact_step < finest:
        return Lattice(round_step, is_exact=False)
    if subdivide:
        return Lattice(exact_step / math.ceil(exact_step / round_step), is_exact=True)
    return Lattice(exact_step, is_exact=True)


def convolve_rings(
    curve: Floats, rings: list[ScenarioRing], step: float, most_cells: int, at_zero: float = 1.0
) -> Floats:
    """The curve after the tolls of these rings have been added.

    Cell k of a curve is P(N ≥ (k + 1)·step). `at_zero` is its P(N ≥ 0), which is under 1 for a curve
    that counts only some of the years.
    """
    for ring in rings:
        shifts, masses = _rounded_scenarios(ring, step, most_cells)
        summed = np.zeros(min(len(curve) + shifts[-1], most_cells))
        # Up to its own toll, a scenario is enough by itself.
        cells_since_last_toll = shifts - np.append(0, shifts[:-1])
        summed[: shifts[-1]] = (at_zero * tail_sums(masses)[:-1]).repeat(cells_since_last_toll)
        no_flood = (0, 1 - ring.probability)
        scenarios = zip(shifts.tolist(), masses.tolist(), strict=True)
        _add_shifted_copies(curve, summed, [no_flood, *scenarios])
        negligible_cells = bisect.bisect_left(summed[::-1], NEGLIGIBLE_PROBABILITY)
        curve = summed[: len(summed) - negligible_cells]
    return curve


def _rounded_scenarios(ring: ScenarioRing, step: float, most_cells: int) -> tuple[np.ndarray, Floats]:
    """The ring's distinct tolls in whole steps, from low to high, and the probability of each."""
    in_steps = np.rint(np.minimum(ring.tolls / step, most_cells)).astype(int)
    # The tolls are sorted, so equal ones are neighbours.
    is_new = np.append(True, in_steps[1:] != in_steps[:-1])
    return in_steps[is_new], np.bincount(is_new.cumsum() - 1, ring.masses).astype(float, copy=False)


def _add_shifted_copies(curve: Floats, summed: Floats, shifts_and_masses: list[tuple[int, float]]) -> None:
    """Adds mass·curve[k] to summed[k + shift] for each pair, in place and as far as `summed` goes."""
    for first in range(0, len(curve), _CELLS_AT_ONCE):
        length = min(_CELLS_AT_ONCE, len(curve) - first)
        room_unshifted = len(summed) - first
        for shift, mass in shifts_and_masses:
            room = room_unshifted - shift
            if room > 0:
                # The innermost loop: `min` and keywords would slow it. BLAS makes no temporary array.
                count = length if length < room else room
                # x, y, count, factor, then the offset and stride of x and of y.
                daxpy(curve, summed, count, mass, first, 1, first + shift, 1)


class LatticeCurve:
    """The curve of independent scenario rings up to `end`, with its corners put back where it is rounded.

    `work` goes to `choose_lattice`, and `corner_effort` to `find_corners`.
    """

    def __init__(self, rings: list[ScenarioRing], end: float, work: float, corner_effort: float) -> None:
        self._rings = rings
        self._end = end
        self._corner_effort = corner_effort
        self.step, self.is_exact = choose_lattice(rings, end, work)
        curve = convolve_rings(np.empty(0), rings, self.step, math.ceil(end / self.step) + 2)
        # The closing zero serves for every cell beyond.
        self._curve = np.append(curve, 0.0)

    @cached_property
    def corners(self) -> Corners:
        """Returns the curve's largest corners.

        The offset of each is what rounding adds to its toll, in steps.
        """
        floods = {}
        for index, ring in enumerate(self._rings):
            tolls = ring.tolls[ring.tolls <= self._end]
            rounding = np.rint(tolls / self.step) - tolls / self.step
            floods[index] = Corners.of(tolls, ring.shares[: len(tolls)], rounding)
        return find_corners(floods, independent_blocks(self._rings), self._corner_effort).corners

    def points_between(self, low: float, high: float) -> tuple[Floats, Floats]:
        """The tolls of the lattice in this range, and the rounded curve at each."""
        first = math.ceil(low / self.step)
        curve = self._curve[first - 1 : math.floor(high / self.step)]
        return np.multiply(self.step, first + np.arange(len(curve))), curve

    def exceedance(self, n: Floats) -> Floats:
        in_steps = n / self.step
        if self.is_exact:
            next_multiple = np.maximum(np.ceil(in_steps * (1 - SAME_TOLL)), 1)
            return self._rounded_curve(next_multiple)
        nearest_multiple = np.maximum(np.rint(in_steps), 1)
        exact_corners = step_exceedance(self.corners.tolls, tail_sums(self.corners.probabilities), n)
        correction = exact_corners - self._rounded_corners(nearest_multiple)
        return self._rounded_curve(nearest_multiple) + correction

    def absolute_error(self, n: Floats) -> Floats:
        """Returns the probability that rounding may have put on the wrong side of each toll.

        That is all that the curve loses within reach of the rounding, apart from listed corners.
        """
        if self.is_exact:
            return np.zeros_like(n)
        nearest_multiple = np.rint(n / self.step)
        # Each flood is rounded by up to half a step, and so is the toll that is asked for.
        most_steps_moved = math.ceil((most_floods(independent_blocks(self._rings)) + 1) / 2)
        before = np.maximum(nearest_multiple - most_steps_moved, 1)
        after = np.maximum(nearest_multiple + most_steps_moved, 1)
        unlisted_before = self._rounded_curve(before) - self._rounded_corners(before)
        unlisted_after = self._rounded_curve(after) - self._rounded_corners(after)
        return np.abs(unlisted_before - unlisted_after)

    def _rounded_curve(self, multiple: Floats) -> Floats:
        """P(rounded sum ≥ multiple·step)."""
        return self._curve[np.minimum(multiple, len(self._curve)).astype(int) - 1]

    def _rounded_corners(self, multiple: Floats) -> Floats:
        """The part of `_rounded_curve` that comes from the listed corners."""
        corners = self.corners
        rounded_tolls = np.rint(corners.tolls / self.step + corners.offsets)
        order = np.argsort(rounded_tolls, kind="stable")
        return step_exceedance(rounded_tolls[order], tail_sums(corners.probabilities[order]), multiple)
