"""The national toll of a year: the sum of the rings' random tolls.

`NationalCurve` chooses a numerical method from `risk.sums`, and reads the curve, its error and its
tangent from it. The moments need no curve. docs/method/national-sum.md compares the methods.
"""

import math
from collections.abc import Callable, Hashable, Sequence
from functools import cached_property
from itertools import pairwise

import numpy as np
from numpy.typing import ArrayLike
from scipy.optimize import brentq

from dijkring.risk.dependence import copula_blocks, covariances_with_total, rings_in
from dijkring.risk.norms import total_risk
from dijkring.risk.rings import Floats, Ring, ScenarioRing, Tangent
from dijkring.risk.sums.dependent_sum import DependentSum
from dijkring.risk.sums.exponential_sum import ExponentialSum
from dijkring.risk.sums.independent_sum import IndependentSum

# A stored curve goes on until it is below this.
FLOOR = 1e-15
# Below this an exceedance is rounding, and no tangent may rest on it.
_NOISE = 1e-18
# No error is stated for lower probabilities.
_LEAST_WITH_STATED_ERROR = 1e-12
# The tangent of a continuous curve is sought on this many ever finer grids. Each costs a reading.
_TANGENT_PASSES = 4
# Tolls in each, between the neighbours of the best so far: a pass narrows the range twenty times.
_TOLLS_PER_PASS = 41
# A curve with jumps is searched in ranges of this ratio. Narrower ones stop sooner, but take more readings.
_RANGE_RATIO = 4
# The search for a correlation stays under this, since closer to 1 the quadrature needs many nodes.
_HIGHEST_CORRELATION_TRIED = 0.995
# It ends within this of the crossing. Each further step costs a national curve.
_CORRELATION_TOLERANCE = 2e-3
# The round tolls of one decade.
_DIGITS = np.array([1, 1.1, 1.2, 1.35, 1.5, 1.75, 2, 2.25, 2.5, 2.75, 3, 3.5, 4, 4.5, 5, 5.5, 6, 7, 8, 9])


def toll_grid(end: float) -> Floats:
    """Round tolls from 1 to the first 1, 2 or 5 times a power of ten beyond `end`."""
    decades = 10.0 ** np.arange(math.ceil(math.log10(max(end, 1))) + 2)
    stops = np.outer(decades, [1, 2, 5]).ravel()
    grid = np.round(np.outer(decades, _DIGITS).ravel(), 6)
    return grid[grid <= stops[stops > end][0]]


class NationalCurve:
    """The distribution of the summed toll. Make one with `national_curve`.

    `rough` gives up digits for speed, and only matters if all rings are exponential.
    """

    def __init__(
        self,
        rings: Sequence[Ring],
        correlation: float,
        groups: Sequence[Hashable] | None,
        rough: bool = False,
    ) -> None:
        self._rings = rings
        self._correlation = correlation
        self._groups = groups
        self._rough = rough
        # Empty if no ring can take a life. There is then no sum to make.
        self._blocks = copula_blocks(rings, correlation, groups)

    @cached_property
    def _sum(self) -> ExponentialSum | IndependentSum | DependentSum:
        """Returns the most accurate method that suits these rings."""
        has_scenarios = any(isinstance(ring, ScenarioRing) for ring in rings_in(self._blocks, self._rings))
        if not has_scenarios:
            return ExponentialSum(self._rings, self._blocks, self._rough)
        are_independent = all(len(block.weights) == 1 for block in self._blocks)
        if are_independent:
            convolution = IndependentSum(self._rings, self._blocks)
            if convolution.is_fine_enough:
                return convolution
        coarse_blocks = copula_blocks(self._rings, self._correlation, self._groups, coarse=True)
        return DependentSum(self._rings, coarse_blocks)

    def errors_at(self, n: ArrayLike) -> Floats:
        """Returns the relative error that the curve may have at each toll, or NaN below 1e-12 per year."""
        tolls = np.asarray(n, dtype=float)
        exceedance = self.exceedance(tolls)
        errors = np.full(tolls.shape, math.nan)
        is_stated = (exceedance >= _LEAST_WITH_STATED_ERROR) & (tolls > 0)
        if is_stated.any():
            base_error = self._sum.base_relative_error
            share_of_computed = self._sum.absolute_error(tolls[is_stated]) / exceedance[is_stated]
            # The true value can be lower than the computed one by that share. The floor keeps this finite.
            share_of_true = share_of_computed / np.maximum(1 - share_of_computed, 1e-3)
            # Half of the base error is a margin, which this share may use up.
            errors[is_stated] = np.maximum(base_error, base_error / 2 + share_of_true)
        return errors

    @property
    def relative_error(self) -> float:
        """Returns the largest relative error that the curve may have at its round tolls."""
        tolls, _ = self.points()
        return float(np.nan_to_num(self.errors_at(tolls)).max(initial=0))

    def error_of_c(self, tangent: Tangent) -> float:
        """Returns the relative error that C may have, which is that of the curve at the tangent point."""
        errors = self.errors_at([np.nan_to_num(tangent.n)])
        return float(np.nan_to_num(errors[0]))

    @property
    def reach(self) -> float:
        """A toll beyond which the curve is as good as zero."""
        return self._sum.reach if self._blocks else 0.0

    @cached_property
    def covariances(self) -> Floats:
        """Cov(N_i, N) for each ring."""
        return covariances_with_total(self._rings, self._blocks)

    @property
    def expected(self) -> float:
        """E(N), deaths per year."""
        return math.fsum(ring.expected for ring in self._rings)

    @property
    def sigma(self) -> float:
        """σ(N), deaths per year."""
        return math.sqrt(self.covariances.sum())

    def total_risk(self, k: float = 3.0) -> float:
        """E(N) + k·σ(N), deaths per year."""
        return total_risk(self.expected, self.sigma**2, k)

    def contributions(self, k: float) -> Floats:
        """Each ring's part of the total risk, by Euler's rule: the parts add up to it."""
        expected = np.array([ring.expected for ring in self._rings])
        return expected + k * self.covariances / (self.sigma or 1.0)

    def exceedance(self, n: ArrayLike) -> Floats:
        """P(N ≥ n) per year."""
        tolls = np.asarray(n, dtype=float)
        is_positive = tolls > 0
        result = np.where(is_positive, 0.0, 1.0)
        if self._blocks and is_positive.any():
            sorted_tolls, index_of_toll = np.unique(tolls[is_positive], return_inverse=True)
            values = np.clip(self._sum.exceedance(sorted_tolls), 0, 1)
            # Rounding may lift a flat stretch by a hair; a curve never rises.
            values = np.minimum.accumulate(values)
            values[values < _NOISE] = 0.0
            result[is_positive] = values[index_of_toll]
        return result

    def points(self, extra: ArrayLike = ()) -> tuple[Floats, Floats]:
        """Returns round and `extra` tolls, and P(N ≥ n) at each, until that is below 1e-15 per year."""
        grid = toll_grid(self.reach)
        last_above_floor = grid[self.exceedance(grid) >= FLOOR].max(initial=0)
        end = toll_grid(last_above_floor)[-1]
        n = np.union1d(grid, np.asarray(extra, dtype=float))
        n = n[(n >= 1) & (n <= end)]
        return n, self.exceedance(n)

    def tangent(self, n_min: float = 10.0) -> Tangent:
        """Returns the tangent: C, the maximum of n² · P(N ≥ n) over n ≥ n_min, and its toll n."""
        if not self._blocks:
            return Tangent(0.0, math.nan)
        if isinstance(self._sum, ExponentialSum):
            return self._tangent_of_continuous_curve(self._sum, n_min)
        return self._tangent_of_curve_with_jumps(self._sum, n_min)

    def _tangent_of_continuous_curve(self, method: ExponentialSum, n_min: float) -> Tangent:
        """Returns the tangent by a grid search, repeated between the neighbours of the best toll."""
        n = np.append(method.tangent_candidates(), n_min)
        passes = 1 if self._rough else _TANGENT_PASSES
        for _ in range(passes):
            n = np.unique(n[n >= n_min])
            tangent, best = self._best_of(n)
            left = n[max(best - 1, 0)]
            right = n[min(best + 1, len(n) - 1)]
            n = np.linspace(left, right, _TOLLS_PER_PASS)
        return tangent

    def _tangent_of_curve_with_jumps(self, method: IndependentSum | DependentSum, n_min: float) -> Tangent:
        """Returns the tangent, sought range by range from the top until no smaller toll can do better."""
        # P(N ≥ n) is at most the probability of any flood, and that is at most this.
        any_flood = min(sum(ring.probability for ring in self._rings), 1)
        tangent = Tangent(0.0, math.nan)
        high = max(method.reach, n_min)
        while high >= n_min and high**2 * any_flood > tangent.c:
            low = max(high / _RANGE_RATIO, n_min)
            candidates = method.tangent_candidates(low, high)
            in_range = candidates[(candidates > low) & (candidates <= high)]
            best_in_range, _ = self._best_of(np.union1d(in_range, [low]))
            if best_in_range.c > tangent.c:
                tangent = best_in_range
            high /= _RANGE_RATIO
        return tangent

    def _best_of(self, n: Floats) -> tuple[Tangent, int]:
        """The highest n² · P(N ≥ n) among these tolls, and its index."""
        c = n**2 * self.exceedance(n)
        best = int(c.argmax())
        toll = float(n[best]) if c[best] > 0 else math.nan
        return Tangent(float(c[best]), toll), best


def national_curve(
    rings: Sequence[Ring], correlation: float = 0.0, groups: Sequence[Hashable] | None = None
) -> NationalCurve:
    """Returns the curve of the rings' summed toll, with `correlation` between rings of one hazard group.

    `groups` names each ring's group; without it, all rings form one. Groups are independent.
    """
    return NationalCurve(list(rings), correlation, groups)


def rough_curves(samples: Sequence[Sequence[Ring]]) -> list[NationalCurve]:
    """Returns a rough national curve for each sample of independent rings.

    With exponential rings, this is quicker than making them one by one.
    """
    curves = [NationalCurve(rings, 0.0, None, rough=True) for rings in samples]
    sums = [curve._sum for curve in curves if curve._blocks and isinstance(curve._sum, ExponentialSum)]
    if sums:
        ExponentialSum.convolve_side_by_side(sums)
    return curves


def flip_correlation(figure: Callable[[float], float], known: dict[float, float], limit: float) -> float:
    """The lowest correlation at which `figure` crosses `limit`, or NaN if the `known` values never do."""

    def margin(correlation: float) -> float:
        if correlation not in known:
            correlation = min(correlation, _HIGHEST_CORRELATION_TRIED)
            known[correlation] = figure(correlation)
        return math.log(max(known[correlation], 1e-300) / limit)

    for low, high in pairwise(sorted(known)):
        if (known[low] > limit) != (known[high] > limit):
            return float(brentq(margin, low, high, xtol=_CORRELATION_TOLERANCE))
    return math.nan
