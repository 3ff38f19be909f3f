"""The curve of dependent rings of which some have scenarios, by Fourier inversion.

Given Z, rings are independent, so the transform E[exp(sN)] is the product of their own. A finite
number of frequencies gives the curve of N plus a narrow normal error: the true curve, slightly
blurred. Its corners are then sharpened again, one by one.
"""

import math
from collections.abc import Callable, Sequence
from functools import cached_property
from typing import NamedTuple

import numpy as np
from scipy import fft
from scipy.special import log_ndtr, ndtr

from dijkring.risk.corners import Corners, find_corners
from dijkring.risk.dependence import Block, reach
from dijkring.risk.rings import SAME_TOLL, Floats, Ring, ScenarioRing, common_step

# The curve is computed times exp(tilt·n/span). Over the whole span that lifts the far tail above
# rounding; over a shorter one, a negative tilt keeps what lies beyond it from wrapping round.
_LIFT, _DAMPING = 16.0, -10.0
_ZOOM, _USABLE, _LEAST_FOR_A_ZOOM = 6, 0.7, 3e-10
# In cells: the deviation of the blur, and how far it reaches.
_BLUR, _BLUR_REACH = 2.2, 12
_WORK, _SHARP_ENOUGH = 1e8, 0.5
_RINGS_AT_ONCE, _NODES_AT_ONCE = 4, 6

# From a ring's index to E[exp(s·toll)].
_Transforms = Callable[[int], np.ndarray | int]


class _Level(NamedTuple):
    """The blurred curve at each cell, and its part from the years in which only scenario rings flood."""

    width: float
    whole: Floats
    steps: Floats


class DependentSum:
    relative_error = 1e-3

    def __init__(self, rings: Sequence[Ring], parts: Sequence[Block]) -> None:
        self.reach = reach(rings, parts, 1e-22)
        self._rings, self._parts = rings, parts
        deadly = [rings[index] for part in parts for index in part.members]
        tolls = [ring.tolls for ring in deadly if isinstance(ring, ScenarioRing)]
        self._step, self._is_mixed = common_step(np.concatenate(tolls)), len(tolls) < len(deadly)
        self._work = sum(part.wet.size + 20 * len(part.weights) for part in parts) + 2 * sum(map(len, tolls))
        self._levels: dict[int, _Level] = {}

    def _cells_for(self, span: float) -> int:
        """As many as are cheap, and up to eight times that to keep the blur under half a death."""
        cheap, sharp = _WORK / self._work, 2 * span * _BLUR / _SHARP_ENOUGH
        return 2 ** int(math.log2(min(max(cheap, 2**11, min(sharp, max(8 * cheap, 2**14))), 2**17)))

    def _level(self, level: int) -> _Level:
        if level not in self._levels:
            span, tilt = 1.02 * self.reach / _ZOOM**level, _DAMPING if level else _LIFT
            cells = self._cells_for(span)
            s, width = (tilt - 2j * np.pi * np.arange(cells // 2 + 1)) / span, span / cells

            def curve(exponentials: bool) -> Floats:
                at_zero = 1.0 if exponentials else self._no_exponential_floods
                blurred = (
                    (self._transform(s, exponentials) - at_zero) / s * np.exp((_BLUR * width * s) ** 2 / 2)
                )
                return fft.irfft(blurred, cells) / width * np.exp(-tilt * np.arange(cells) / cells)

            whole = curve(exponentials=True)
            self._levels[level] = _Level(
                width, whole, curve(exponentials=False) if self._step and self._is_mixed else whole
            )
        return self._levels[level]

    @cached_property
    def _no_exponential_floods(self) -> float:
        return math.prod(
            weights
            @ np.prod(1 - wet[[not isinstance(self._rings[i], ScenarioRing) for i in members]], axis=0)
            for members, weights, wet in self._parts
        )

    def _transform(self, s: np.ndarray, exponentials: bool) -> np.ndarray:
        """E[exp(sN)], over all years or over those in which no exponential ring floods."""

        def given_a_flood(index: int) -> np.ndarray | int:
            ring = self._rings[index]
            return _given_a_flood(ring, s) if exponentials or isinstance(ring, ScenarioRing) else 0

        total = np.ones_like(s)
        for part in self._parts:
            is_settled = np.array_equal(part.wet, part.wet > 0)
            total *= (_in_order if is_settled else _by_chance)(part, given_a_flood, len(s))
        return total

    @cached_property
    def _corners(self) -> Corners:
        """Each tagged with the mean of the exponential tolls that come on top of it."""
        floods = {
            index: Corners(ring.tolls, ring.shares, np.zeros_like(ring.tolls))
            if isinstance(ring, ScenarioRing)
            else Corners(np.zeros(1), np.ones(1), np.array([ring.mean]))
            for index, ring in ((i, self._rings[i]) for part in self._parts for i in part.members)
        }
        return find_corners(floods, self._parts)

    def _level_of(self, n: Floats) -> Floats:
        return np.floor(np.log(np.maximum(_USABLE * self.reach / n, 1)) / math.log(_ZOOM))

    def _read(self, n: Floats, corners: Corners, part: Callable[[_Level], Floats]) -> Floats:
        """Each toll from the finest level that spans it."""
        width, curve, _ = self._level(0)
        roughly = np.interp(n / width, np.arange(len(curve)), curve, right=0)
        levels = np.where((roughly > _LEAST_FOR_A_ZOOM) | (n < _BLUR_REACH * width), self._level_of(n), 0)
        result = np.zeros_like(n)
        for number in np.unique(levels):
            level, here = self._level(int(number)), levels == number
            result[here] = _sharpened(part(level), level.width, corners, n[here])
        return result

    def exceedance(self, n: Floats) -> Floats:
        if not self._step:
            result = self._read(n, self._corners, lambda level: level.whole)
        else:
            # Steps are flat between two multiples of the tolls' common step, and least blurred halfway.
            halfway, is_step = self._next_multiple(n) - self._step / 2, self._corners.tags == 0
            result = self._read(halfway, self._corners.where(is_step), lambda level: level.steps)
            if self._is_mixed:
                result += self._read(
                    n, self._corners.where(~is_step), lambda level: level.whole - level.steps
                )
        return np.where(n > self.reach, 0.0, result)

    def candidates(self, low: float, high: float) -> Floats:
        """Tolls in this range, among which is its highest n² · P(N ≥ n)."""
        found = []
        for level in np.unique(self._level_of(np.array([low, high * (1 - 1e-9)]))):
            (width, curve, _), (tolls, probabilities, _) = self._level(int(level)), self._corners
            cells = width * np.arange(len(curve))
            # The blurred curve passes about halfway down a corner.
            for n, lift in ((cells, 0 * cells), (tolls, probabilities / 2)):
                inside = (n >= low) & (n <= high) & (self._level_of(np.maximum(n, low)) == level)
                c = n[inside] ** 2 * (np.interp(n[inside], cells, curve) + lift[inside])
                found.append(n[inside][np.argsort(-c)[:150]])
        best: Floats = np.concatenate(found, dtype=np.float64)
        return np.append(self._next_multiple(best), best if self._is_mixed else [])

    def _next_multiple(self, n: Floats) -> Floats:
        return np.round(np.ceil(n / self._step * (1 - SAME_TOLL)) * self._step, 9) if self._step else n


def _sharpened(curve: Floats, width: float, corners: Corners, n: Floats) -> Floats:
    """A blurred curve without its corners is smooth, and interpolates. Those are added as they are."""
    tolls, probabilities, means = corners
    cell = np.minimum(n / width, len(curve) - 2).astype(int)
    beyond_cell = n / width - cell
    result = (1 - beyond_cell) * curve[cell] + beyond_cell * curve[cell + 1]
    first, last = (np.searchsorted(tolls, n + side * _BLUR_REACH * width) for side in (-2, 1))
    for index in np.flatnonzero(last > first):
        near = slice(first[index], last[index])
        past = np.maximum(n[index] * (1 - SAME_TOLL) - tolls[near], 0)
        sharp = np.exp(-past / np.maximum(means[near], 1e-200))
        left, right = (
            _blurred(k * width - tolls[near], means[near], _BLUR * width) for k in cell[index] + np.arange(2)
        )
        result[index] += probabilities[near] @ (sharp - left - beyond_cell[index] * (right - left))
    return result


def _in_groups(count: int, size: int) -> list[np.ndarray]:
    return np.split(np.arange(count), range(size, count, size))


def _in_order(part: Block, given_a_flood: _Transforms, size: int) -> np.ndarray:
    """With correlation 1 a ring floods only if every likelier one does: a running product."""
    members, weights, wet = part
    chance_of = np.bincount(wet.sum(axis=0).astype(int), weights, len(members) + 1)
    product, total = np.ones(size, dtype=complex), np.full(size, chance_of[0], dtype=complex)
    for count, row in enumerate(np.argsort(-wet.sum(axis=1), kind="stable"), 1):
        product *= given_a_flood(members[row])
        total += chance_of[count] * product
        if count % 24 == 0:  # Left alone, they would become subnormal numbers, which are slow.
            product[np.abs(product) < 1e-100] = 0
    return total


def _by_chance(part: Block, given_a_flood: _Transforms, size: int) -> np.ndarray:
    """A few rings at a time, as one matrix product over every way in which they flood."""
    members, weights, wet = part
    # In pieces of a few values of Z, which stay in the processor's cache.
    nodes = _in_groups(len(weights), _NODES_AT_ONCE)
    pieces = [np.ones((len(z), size), dtype=complex) for z in nodes]
    likeliest_first = np.argsort(-wet @ weights, kind="stable")
    for number, places in enumerate(_in_groups(len(members), _RINGS_AT_ONCE), 1):
        rows = likeliest_first[places]
        chances, transforms = _ways_to_flood([given_a_flood(members[row]) for row in rows], wet[rows], size)
        for piece, z in zip(pieces, nodes, strict=True):
            piece *= (chances[z] @ transforms[:, : 2 * piece.shape[1]]).view(complex)
        if number % 6 == 0:
            pieces = [_without_faint_frequencies(piece) for piece in pieces]
    total = np.zeros(size, dtype=complex)
    for piece, z in zip(pieces, nodes, strict=True):
        total[: piece.shape[1]] += weights[z] @ piece
    return total


def _ways_to_flood(own: list[np.ndarray | int], wet: Floats, size: int) -> tuple[Floats, Floats]:
    """For each set of some rings: the chance at each Z that just they flood, and their transform."""
    chances, transforms = np.ones((wet.shape[1], 1)), np.ones((2 ** len(own), size), dtype=complex)
    for transform, chance in zip(own, wet[:, :, None], strict=True):
        count = chances.shape[1]
        np.multiply(transforms[:count], transform, out=transforms[count : 2 * count])
        chances = np.hstack([chances * (1 - chance), chances * chance])
    return chances, transforms.view(float)


def _without_faint_frequencies(given_z: np.ndarray) -> np.ndarray:
    """Where many rings flood the curve is smooth. More rings only make the high frequencies fainter."""
    size = np.abs(given_z)
    counted = (size > np.maximum(1e-10 * size[:, :1], 1e-18)).any(axis=0)
    return np.ascontiguousarray(given_z[:, : 1 + np.flatnonzero(counted).max(initial=0)])


def _given_a_flood(ring: Ring, s: np.ndarray) -> np.ndarray:
    """E[exp(s·toll)], for `s` in equal steps."""
    if not isinstance(ring, ScenarioRing):
        return 1 / (1 - ring.mean * s)
    # Step k = side·i + j is a product of two short tables, which saves nearly all of the exponentials.
    side, turn = math.isqrt(len(s)) + 1, np.exp((s[1] - s[0]) * ring.tolls)
    fine = np.vander(turn, side + 1, increasing=True)
    coarse = np.vander(fine[:, -1], side, increasing=True).T * (ring.shares * np.exp(s[0] * ring.tolls))
    return (coarse @ fine[:, :-1]).ravel()[: len(s)]


def _blurred(past: Floats, mean: Floats, deviation: float) -> Floats:
    """P(X + error ≥ past), for a normal error and an exponential X, whose mean may be 0."""
    z, ratio = past / deviation, deviation / np.maximum(mean, 1e-4 * deviation)
    return ndtr(-z) + (mean > 0) * np.exp(ratio * (ratio / 2 - z) + log_ndtr(z - ratio))
