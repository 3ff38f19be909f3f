"""Undoes the Gaussian smoothing of FFT inversion at each listed corner of the curve.

A corner is a fixed toll, perhaps with exponential tolls on top. Their sum is hypoexponential, so by
partial fractions its curve is a sum of terms exp(−x/mean) (Ross 2007, Introduction to Probability
Models, chapter 5). With a normal error added, each term is an exponentially modified Gaussian, which has
a closed form. So the smoothed term is subtracted from the curve, and the exact one is added.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from scipy.special import log_ndtr, ndtr

from dijkring.risk.dependence import Block
from dijkring.risk.rings import SAME_TOLL, Floats, Ring, ScenarioRing
from dijkring.risk.sums.corners import Corners, find_corners

# In cells: the standard deviation of the normal error. A narrower one would leave the FFT ringing.
SMOOTHING_DEVIATION = 2.2
# In cells: how far the smoothing is felt, over five deviations. Further takes more terms for each toll.
SMOOTHING_REACH = 12
# Past a corner, smoothing raises the curve. A bias under this share is left, which saves many terms.
_TOLERATED_BIAS = 1e-4
# In cells: a term with a wider mean has less than that bias, which is (deviation / mean)² / 2.
_NARROW_MEAN = 160
# This many means past its corner, a term is too small to count.
_MEANS_UNTIL_NEGLIGIBLE = 40
# Partial fractions cancel for close means, so those are spread this far apart. That errs by its square.
_RELATIVE_GAP = 1e-3
# With larger weights too few digits survive the cancelling, and the corner is left smoothed.
_LARGEST_WEIGHT = 1e10
# Exponential rings that can be told apart in a corner: one for each bit of an integer.
_MOST_RING_BITS = 62
# Cells on either side from which smoothing brings in most of its error. More widen the stated error.
_ERROR_WINDOW = 5
# Smoothing moves at most half of a jump past a toll. The rest is a margin for what the window misses.
_SHARE_MOVED = 0.6


class CornerTerms(NamedTuple):
    """Terms of a curve, sorted by toll.

    Each is its coefficient up to its toll, and coefficient·exp(−x/mean) at x past it. A mean of 0 is a jump.
    """

    tolls: Floats
    coefficients: Floats
    means: Floats

    def where(self, chosen: np.ndarray | slice) -> "CornerTerms":
        return CornerTerms(*(values[chosen] for values in self))

    def jumps(self) -> tuple[Floats, Floats]:
        """The distinct tolls, and the probability that falls away at once at each."""
        tolls, toll_of_term = np.unique(self.tolls, return_inverse=True)
        sudden = np.where(self.means == 0, self.coefficients, 0)
        return tolls, np.bincount(toll_of_term, sudden, len(tolls)).astype(float)


class ListedTerms(NamedTuple):
    terms: CornerTerms
    # Whether they hold every combination of floods, and so make up the whole curve.
    is_complete: bool


def list_corner_terms(rings: Sequence[Ring], blocks: Sequence[Block]) -> ListedTerms:
    """The terms of the largest corners of the rings' national curve."""
    members = [index for block in blocks for index in block.members]
    exponential = [index for index in members if not isinstance(rings[index], ScenarioRing)]
    # Smoothing harms the narrowest tolls most, so those get the bits.
    narrowest = sorted(exponential, key=lambda index: rings[index].mean)[:_MOST_RING_BITS]
    bit_of_ring = {index: 1 << bit for bit, index in enumerate(narrowest)}
    floods = {index: _floods_of(rings[index], bit_of_ring.get(index, 0)) for index in members}
    corners, has_all_corners = find_corners(floods, blocks)
    terms, has_all_terms = _expand(corners, [rings[index].mean for index in narrowest])
    return ListedTerms(terms, has_all_corners and has_all_terms)


def _floods_of(ring: Ring, bit: int) -> Corners:
    """Returns a ring's possible floods, as corners.

    An exponential ring has one flood: no fixed toll, and its mean as the offset.
    """
    if isinstance(ring, ScenarioRing):
        return Corners.of(ring.tolls, ring.shares, offsets=np.zeros_like(ring.tolls))
    return Corners(
        np.zeros(1), np.ones(1), offsets=np.array([ring.mean]), ring_bits=np.array([bit], np.int64)
    )


def _expand(corners: Corners, mean_by_bit: Sequence[float]) -> ListedTerms:
    """Returns the corners as terms, by partial fractions.

    The list is incomplete if a corner had to be left out.
    """
    pieces = [CornerTerms(np.empty(0), np.empty(0), np.empty(0))]
    is_complete = True
    # Corners with the same exponential rings share their partial fractions.
    order = np.argsort(corners.ring_bits, kind="stable")
    ring_sets, starts = np.unique(corners.ring_bits[order], return_index=True)
    for ring_bits, indices in zip(ring_sets.tolist(), np.split(order, starts[1:]), strict=False):
        means = np.array([mean for bit, mean in enumerate(mean_by_bit) if (ring_bits >> bit) & 1])
        weights, term_means = _partial_fractions(means)
        # An offset above the sum of these means shows that a ring without a bit floods too.
        is_usable = np.isclose(corners.offsets[indices], means.sum(), rtol=1e-9, atol=0)
        if np.abs(weights).max() > _LARGEST_WEIGHT:
            is_usable[:] = False
        if not is_usable.all():
            is_complete = False
        tolls = corners.tolls[indices[is_usable]]
        probabilities = corners.probabilities[indices[is_usable]]
        for weight, mean in zip(weights, term_means, strict=True):
            pieces.append(CornerTerms(tolls, weight * probabilities, np.full(len(tolls), mean)))
    terms = CornerTerms(*(np.concatenate(field) for field in zip(*pieces, strict=True)))
    return ListedTerms(terms.where(np.argsort(terms.tolls, kind="stable")), is_complete)


def _partial_fractions(means: Floats) -> tuple[Floats, Floats]:
    """Weights w and means μ such that Σ w_i·exp(−x/μ_i) is the curve of a sum of exponential tolls.

    w_i is the product of μ_i / (μ_i − μ_j) over all j ≠ i. No tolls at all give one term with mean 0.
    """
    if len(means) <= 1:
        return np.ones(1), np.array([means.sum()])
    means = _spread_apart(np.sort(means))
    # With μ_i on the diagonal, the factor for j = i is 1.
    differences = np.subtract.outer(means, means) + np.diag(means)
    with np.errstate(divide="ignore", over="ignore"):
        return np.prod(means[:, None] / differences, axis=1), means


def _spread_apart(means: Floats) -> Floats:
    """The sorted means, with each cluster of close ones spaced evenly round its average."""
    is_wide_gap = np.diff(means) > 2 * _RELATIVE_GAP * means[1:]
    spread = []
    for cluster in np.split(means, 1 + np.flatnonzero(is_wide_gap)):
        steps_from_middle = np.arange(len(cluster)) - (len(cluster) - 1) / 2
        spread.append(cluster.mean() * (1 + _RELATIVE_GAP * steps_from_middle))
    return np.concatenate(spread)


def sharpened(curve: Floats, width: float, terms: CornerTerms, n: Floats) -> Floats:
    """P(N ≥ n), from a smoothed curve at the multiples of `width`.

    The curve is interpolated linearly. Each nearby term is then replaced: its smoothed form, interpolated
    in the same way, by its exact one.
    """
    cell = np.minimum(n / width, len(curve) - 2).astype(int)
    fraction = n / width - cell
    exceedance = (1 - fraction) * curve[cell] + fraction * curve[cell + 1]
    first = np.searchsorted(terms.tolls, n - _look_back(curve, width, terms, cell))
    last = np.searchsorted(terms.tolls, n + SMOOTHING_REACH * width)
    for index in np.flatnonzero(last > first):
        nearby = terms.where(slice(first[index], last[index]))
        past_corner = np.maximum(n[index] * (1 - SAME_TOLL) - nearby.tolls, 0)
        # A tiny mean in place of 0 gives a jump, without a division by zero.
        exact = np.exp(-past_corner / np.maximum(nearby.means, 1e-200))
        left = _smoothed_terms(nearby, cell[index], width)
        right = _smoothed_terms(nearby, cell[index] + 1, width)
        exceedance[index] += nearby.coefficients @ (exact - left - fraction[index] * (right - left))
    return exceedance


def _look_back(curve: Floats, width: float, terms: CornerTerms, cell: np.ndarray) -> Floats:
    """Returns how far before each cell, in deaths, a corner can still matter.

    That is far only where the curve bends sharply.
    """
    second_difference = np.abs(curve[np.maximum(cell - 1, 0)] - 2 * curve[cell] + curve[cell + 1])
    bias = second_difference * SMOOTHING_DEVIATION**2 / 2
    is_biased = bias > _TOLERATED_BIAS * np.abs(curve[cell])
    widest_narrow_mean = terms.means[terms.means < _NARROW_MEAN * width].max(initial=0)
    further = np.where(is_biased, _MEANS_UNTIL_NEGLIGIBLE * widest_narrow_mean, 0.0)
    return 2 * SMOOTHING_REACH * width + further


def smoothing_error(curve: Floats, width: float, terms: CornerTerms, n: Floats) -> Floats:
    """The most probability that smoothing can have moved past each toll, of the unlisted combinations.

    The worst case is that all which the rest of the curve loses nearby goes in one jump.
    """
    cell = np.rint(np.minimum(n / width, len(curve) - 1)).astype(int)
    before = np.maximum(cell - _ERROR_WINDOW, 0)
    after = np.minimum(cell + _ERROR_WINDOW, len(curve) - 1)
    fall = curve[before] - curve[after]
    first = np.searchsorted(terms.tolls, (before - SMOOTHING_REACH) * width)
    last = np.searchsorted(terms.tolls, (after + SMOOTHING_REACH) * width)
    for index in np.flatnonzero(last > first):
        nearby = terms.where(slice(first[index], last[index]))
        at_before = _smoothed_terms(nearby, before[index], width)
        at_after = _smoothed_terms(nearby, after[index], width)
        fall[index] -= nearby.coefficients @ (at_before - at_after)
    return _SHARE_MOVED * np.abs(fall)


def _smoothed_terms(terms: CornerTerms, cell: int, width: float) -> Floats:
    """Returns each term's P(its toll + an exponential toll with its mean + normal error ≥ cell·width)."""
    deviation = SMOOTHING_DEVIATION * width
    z = (cell * width - terms.tolls) / deviation
    if not terms.means.any():
        return ndtr(-z)
    # The floor keeps the exponent below from cancelling. So narrow a toll is as good as a jump.
    rate = deviation / np.maximum(terms.means, 1e-4 * deviation)
    from_exponential_toll = np.exp(rate * (rate / 2 - z) + log_ndtr(z - rate))
    return ndtr(-z) + np.where(terms.means > 0, from_exponential_toll, 0.0)
