"""The curve of independent rings of which some have scenarios, by discrete convolution.

This is the individual risk model of insurance (Klugman, Panjer and Willmot 2019, Loss Models,
chapter 9). `lattice` does the convolution. The curve has two parts:

- The discrete part: years in which only scenario rings flood. If its tolls are rounded, the start of
  the curve is done again on finer lattices. Refinement 0 is the whole curve.
- The continuous part: years in which an exponential ring floods. The scenario rings are convolved
  with the exact curve of the exponential ones.
"""

import math
from collections.abc import Sequence
from functools import cached_property

import numpy as np

from dijkring.risk.dependence import Block, independent_blocks, rings_in
from dijkring.risk.rings import Floats, Ring, ScenarioRing, any_of, without_noise
from dijkring.risk.sums.exponential_sum import ExponentialSum
from dijkring.risk.sums.lattice import (
    NEGLIGIBLE_PROBABILITY,
    Lattice,
    LatticeCurve,
    choose_lattice,
    convolve_rings,
)
from dijkring.risk.sums.tail_bounds import chernoff_reach, most_floods

# The curve ends where it is surely below this. A lower value makes the step coarser.
_PROBABILITY_AT_REACH = 1e-17
# Multiplications for one curve. More take longer, and give a finer step.
_WORK = 2.5e9
# Each refinement spans this many times less than the last. A lower factor is finer, and takes more curves.
_REFINEMENT_FACTOR = 40
# The largest step, over the smallest exponential mean, that keeps the continuous part within 5e-4.
# Beyond it the slower FFT inversion takes over. On an exact lattice, only interpolation errs.
_STEP_PER_MEAN_IF_EXACT = 0.05
# Rounded tolls shift the curve too, which asks for a far finer step.
_STEP_PER_MEAN_IF_ROUNDED = 5e-4
# The roundings of many scenarios mostly cancel, so a coarser step is worth its speed.
_STEP_PER_MEAN_IF_MANY_ROUNDED = 0.02
_MANY_SCENARIOS = 1000
# The curve of the exponential rings is interpolated between this many tolls. More are slower and closer.
_INTERPOLATION_KNOTS = 8000
# Tolls in a range at which a continuous curve is tried for the tangent. More are slower and closer.
_CONTINUOUS_CANDIDATES = 2000
# Lattice tolls whose C is this close to the highest are tried too, as a near tie can go either way.
_TIE_TOLERANCE = 1e-6
# Bounds the time spent on a curve that runs along the line C/n².
_MOST_TIES = 100


class IndependentSum:
    """The national curve of independent rings, by discrete convolution.

    Use it only if it `is_fine_enough`.
    """

    def __init__(self, rings: Sequence[Ring], blocks: Sequence[Block]) -> None:
        members = rings_in(blocks, rings)
        scenario_rings = [ring for ring in members if isinstance(ring, ScenarioRing)]
        # The smallest go first, while the curve is still short.
        self._scenario_rings = sorted(
            scenario_rings, key=lambda ring: (ring.tolls[-1], ring.probability, ring.mean)
        )
        self._exponential_rings = [ring for ring in members if not isinstance(ring, ScenarioRing)]
        self._any_exponential_flood = any_of(np.array([ring.probability for ring in self._exponential_rings]))
        self._discrete_reach = chernoff_reach(
            scenario_rings, independent_blocks(scenario_rings), _PROBABILITY_AT_REACH
        )
        self.reach = self._discrete_reach
        if self._exponential_rings:
            self.reach = chernoff_reach(rings, blocks, _PROBABILITY_AT_REACH)
        self._discrete_curves: dict[int, LatticeCurve] = {}

    @property
    def base_relative_error(self) -> float:
        if self._discrete_curve(0).is_exact and not self._exponential_rings:
            return 1e-6
        return 1e-3

    @property
    def is_fine_enough(self) -> bool:
        """Whether the step is small beside the narrowest exponential toll, whose curve it has to follow."""
        if not self._exponential_rings:
            return True
        lattice = self._continuous_lattice
        step_per_mean = lattice.step / min(ring.mean for ring in self._exponential_rings)
        if lattice.is_exact:
            return step_per_mean <= _STEP_PER_MEAN_IF_EXACT
        if sum(len(ring.tolls) for ring in self._scenario_rings) > _MANY_SCENARIOS:
            return step_per_mean <= _STEP_PER_MEAN_IF_MANY_ROUNDED
        return step_per_mean <= _STEP_PER_MEAN_IF_ROUNDED

    def exceedance(self, n: Floats) -> Floats:
        discrete = np.empty_like(n)
        refinements = self._refinement_for(n)
        for refinement in np.unique(refinements):
            here = refinements == refinement
            discrete[here] = self._discrete_curve(int(refinement)).exceedance(n[here])
        return self._with_continuous_part(n, discrete)

    def absolute_error(self, n: Floats) -> Floats:
        """The probability that rounding may have put on the wrong side of each toll."""
        errors = np.empty_like(n)
        refinements = self._refinement_for(n)
        for refinement in np.unique(refinements):
            here = refinements == refinement
            errors[here] = self._discrete_curve(int(refinement)).absolute_error(n[here])
        if self._exponential_rings and not self._continuous_lattice.is_exact:
            # A continuous curve feels only the sum of the roundings, which grows with the root of the floods.
            floods = most_floods(independent_blocks(self._scenario_rings))
            shift = math.sqrt(floods) * self._continuous_lattice.step / 2
            tolls, curve = self._continuous_part
            errors += np.interp(n - shift, tolls, curve) - np.interp(n + shift, tolls, curve)
        return errors

    def tangent_candidates(self, low: float, high: float) -> Floats:
        """Returns tolls that include the one with the highest n² · P(N ≥ n) between `low` and `high`."""
        candidates: list[Floats] = []
        if self._exponential_rings:
            candidates.append(np.geomspace(low, high, _CONTINUOUS_CANDIDATES))
        just_under_high = high * (1 - 1e-9)
        for refinement in np.unique(self._refinement_for(np.array([low, just_under_high]))):
            discrete = self._discrete_curve(int(refinement))
            n, curve = discrete.points_between(low, high)
            c = n**2 * self._with_continuous_part(n, curve)
            is_highest = c >= c.max(initial=0) * (1 - _TIE_TOLERANCE)
            best = without_noise(n[is_highest][:_MOST_TIES])
            candidates.append(best)
            if not discrete.is_exact:
                # The true jump can lie before the toll that it was rounded to.
                candidates += [best - discrete.step, discrete.corners.tolls]
        return np.concatenate(candidates)

    def _refinement_for(self, n: Floats) -> Floats:
        """The finest refinement that spans each toll."""
        if self._discrete_curve(0).is_exact:
            return np.zeros_like(n)
        times_in_reach = np.maximum(self._discrete_reach / n, 1)
        return np.floor(np.log(times_in_reach) / math.log(_REFINEMENT_FACTOR))

    def _discrete_curve(self, refinement: int) -> LatticeCurve:
        """The curve of the scenario rings alone, made when it is first needed."""
        if refinement not in self._discrete_curves:
            end = self._discrete_reach / _REFINEMENT_FACTOR**refinement
            # A short curve gets a finer step for a fraction of the work.
            work = _WORK if refinement == 0 else _WORK / 40
            corner_effort = work / _WORK / 2
            self._discrete_curves[refinement] = LatticeCurve(self._scenario_rings, end, work, corner_effort)
        return self._discrete_curves[refinement]

    @cached_property
    def _continuous_lattice(self) -> Lattice:
        # A third of the work, since this curve has its full length from the first ring on.
        return choose_lattice(self._scenario_rings, self.reach, _WORK / 3, subdivide=True)

    @cached_property
    def _continuous_part(self) -> tuple[Floats, Floats]:
        """Returns tolls n from 0, and at each P(N ≥ n and an exponential ring floods) per year."""
        step = self._continuous_lattice.step
        n: Floats = step * np.arange(math.ceil(self.reach / step) + 2, dtype=np.float64)
        exponential_curve = _exponential_curve(self._exponential_rings, n[1:])
        at_zero = self._any_exponential_flood
        curve = convolve_rings(exponential_curve, self._scenario_rings, step, len(exponential_curve), at_zero)
        curve = np.append(at_zero, curve)
        return n[: len(curve)], curve

    def _with_continuous_part(self, n: Floats, discrete: Floats) -> Floats:
        """Returns the whole curve at `n`, given the `discrete` curve of the scenario rings alone."""
        if not self._exponential_rings:
            return discrete
        tolls, curve = self._continuous_part
        return (1 - self._any_exponential_flood) * discrete + np.interp(n, tolls, curve, right=0)


def _exponential_curve(rings: Sequence[Ring], n: Floats) -> Floats:
    """P(N ≥ n) of exponential rings at very many rising tolls. Its logarithm interpolates well."""
    knots = np.geomspace(n[0], n[-1], _INTERPOLATION_KNOTS)
    at_knots = ExponentialSum(rings, independent_blocks(rings), rough=False).exceedance(knots)
    # A floor for the logarithm, low enough for the convolution to cut it off.
    log_at_knots = np.log(np.maximum(at_knots, NEGLIGIBLE_PROBABILITY / 10))
    return np.exp(np.interp(n, knots, log_at_knots))
