"""The curve of a sum of exponential rings, by Radau collocation: to a relative 1e-6 down to 1e-15.

The sum is a mixture of hypoexponential distributions, whose closed form cancels for close means.
So the rings are convolved one by one. `collocation` adds an exponential toll to a curve S, which gives
a curve T, and a ring that floods with probability p turns S into (1 − p)·S + p·T. No difference of means
appears, and each ring costs the same. With dependence this is done at each node of the copula.

A curve is a Legendre series on each of some panels, which widen geometrically.
"""

import math
from collections.abc import Sequence

import numpy as np
from numpy.polynomial import legendre

from dijkring.risk.dependence import Block, rings_in
from dijkring.risk.rings import Floats, Ring
from dijkring.risk.sums.collocation import Collocation
from dijkring.risk.sums.tail_bounds import chernoff_reach, most_floods

# The curve ends where it is surely below this. A lower value takes more panels.
_PROBABILITY_AT_REACH = 1e-17
# Legendre terms on a panel. More are more accurate, and slower in proportion.
_TERMS = 16
_ROUGH_TERMS = 8
# Over one panel the curve falls by at most about e to this power. A lower value takes more panels.
_LOG_FALL_PER_PANEL = 9
_ROUGH_LOG_FALL_PER_PANEL = 14
# Means under this share of the reach get no panels of their own, which bounds the number of panels.
_SMALLEST_RESOLVED_SHARE = 1e-30
# Where the search for the tangent starts. Fewer are faster, but could miss a narrow peak.
_CANDIDATES_PER_PANEL = 4


class ExponentialSum:
    """The national curve of rings that are all exponential, by Radau collocation.

    A `rough` sum has fewer panels and terms, for when thousands of curves are needed.
    """

    base_relative_error = 1e-6

    def __init__(self, rings: Sequence[Ring], blocks: Sequence[Block], rough: bool) -> None:
        self.reach = chernoff_reach(rings, blocks, _PROBABILITY_AT_REACH)
        self._terms = _ROUGH_TERMS if rough else _TERMS
        smallest_mean = min(ring.mean for ring in rings_in(blocks, rings))
        smallest_mean = max(smallest_mean, self.reach * _SMALLEST_RESOLVED_SHARE)
        self._edges = _panel_edges(smallest_mean, self.reach, most_floods(blocks), rough)
        self._rings = rings
        self._blocks = blocks
        # By panel and Legendre term. Worked out when first needed, or else by `convolve_side_by_side`.
        self._coefficients: Floats | None = None

    def _convolve_rings(self) -> Floats:
        collocation = Collocation([self._edges], self._terms)
        curve = np.zeros((1, collocation.row_length))
        for members, weights, flood_given_z in self._blocks:
            # A row for each node.
            curves_given_z = np.repeat(curve, len(weights), axis=0)
            means = np.array([[self._rings[index].mean] for index in members])
            for probability, mean in zip(flood_given_z[:, :, None], means, strict=True):
                _add_ring(collocation, curves_given_z, probability, mean)
            curve = weights[None] @ curves_given_z
        return collocation.split(curve)[0]

    @staticmethod
    def convolve_side_by_side(sums: Sequence["ExponentialSum"]) -> None:
        """Works out sums of independent rings together, which gives the same curves in far fewer calls.

        They must all be rough, or none.
        """
        members_of_each = [rings_in(own._blocks, own._rings) for own in sums]
        # By ring and sum. A sum with fewer rings is filled up with rings that never flood.
        shape = max(map(len, members_of_each)), len(sums)
        probabilities = np.zeros(shape)
        means = np.ones(shape)
        for number, members in enumerate(members_of_each):
            probabilities[: len(members), number] = [ring.probability for ring in members]
            means[: len(members), number] = [ring.mean for ring in members]

        collocation = Collocation([own._edges for own in sums], sums[0]._terms)
        curves = np.zeros((1, collocation.row_length))
        for probability_by_sum, mean_by_sum in zip(probabilities, means, strict=True):
            _add_ring(collocation, curves, collocation.spread(probability_by_sum), mean_by_sum)
        for own, coefficients in zip(sums, collocation.split(curves), strict=True):
            own._coefficients = coefficients

    def exceedance(self, n: Floats) -> Floats:
        if self._coefficients is None:
            self._coefficients = self._convolve_rings()
        inside = np.minimum(n, self.reach)
        panel = np.clip(np.searchsorted(self._edges, inside) - 1, 0, len(self._coefficients) - 1)
        left = self._edges[panel]
        right = self._edges[panel + 1]
        # From −1 at the left edge to 1 at the right.
        position = (2 * inside - left - right) / (right - left)
        polynomials = legendre.legvander(position, self._terms - 1)
        values = np.einsum("ij,ij->i", polynomials, self._coefficients[panel])
        return np.where(n > self.reach, 0.0, values)

    def absolute_error(self, n: Floats) -> Floats:
        """Returns zeros, since no toll is rounded or smoothed and so there is only the base error."""
        return np.zeros_like(n)

    def tangent_candidates(self) -> Floats:
        """Returns tolls close enough together that the tangent point is next to the best of them."""
        return np.linspace(self._edges[:-1], self._edges[1:], _CANDIDATES_PER_PANEL + 1)[1:].ravel()


def _add_ring(collocation: Collocation, curves: Floats, probability: Floats, means: Floats) -> None:
    """Adds a ring to the curves: turns each S into (1 − p)·S + p·T, in place to spare copies."""
    flooded = collocation.add_toll(curves, means)
    flooded *= probability
    curves *= 1 - probability
    curves += flooded


def _panel_edges(smallest_mean: float, end: float, floods: float, rough: bool) -> Floats:
    """Returns the edges of the panels, as tolls from 0 to `end`.

    The first panel is about two smallest means wide, and each next one is wider.
    """
    log_fall = _ROUGH_LOG_FALL_PER_PANEL if rough else _LOG_FALL_PER_PANEL
    # The steepest slope of the curve on log-log axes. One exponential has 36 near 1e-15; floods add to it.
    steepest_slope = 36 + 8 * math.sqrt(max(floods, 20))
    growth = log_fall / steepest_slope
    # Edge k lies at scale·((1 + growth)^k − 1).
    scale = 2 * smallest_mean / growth
    log_range = math.log1p(end / scale)
    panel_count = max(math.ceil(log_range / math.log1p(growth)), 2)
    return scale * np.expm1(np.linspace(0, log_range, panel_count + 1))
