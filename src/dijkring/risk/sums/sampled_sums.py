"""The national curves of many samples at once, by FFT convolution. They are good to a few percent.

The rings are independent, and some have scenarios. Each toll is shared between the two cells round it
so that its mean is kept. The probability generating functions (PGFs) of the rings are multiplied, and
an inverse FFT gives the distribution of the sum (Embrechts and Frei 2009). Exponential tilting and
refinement are as in `dependent_sum`.

To save FFTs, the small and rare rings are pooled as one compound Poisson sum. Such a ring can then
flood twice in a year, which the combinations of the largest rings far outweigh.

The first axis of every array is the sample, unless it says otherwise.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from scipy import fft
from scipy.special import exprel

from dijkring.risk.rings import Floats, Ring, ScenarioRing
from dijkring.risk.sums.generating_function import Complexes

# Cells of a grid. More are finer, and slower in proportion.
_CELLS = 1024
# The curve ends where it is surely below this: so low that the rest is negligible even when tilted.
_PROBABILITY_AT_REACH = 1e-20
# The tilt of the whole curve. A higher one resolves lower probabilities, but magnifies aliasing.
_TAIL_TILT = 14.0
# The tilt of a refinement. A more negative one damps aliasing more, but magnifies rounding errors.
_DAMPING_TILT = -10.0
# Each refinement spans this many times less than the last. A lower factor is finer, and takes more FFTs.
_REFINEMENT_FACTOR = 6
# Only this share of a refinement is read, as undoing the damping magnifies the errors of the rest.
_USABLE_SHARE = 0.7
# Lower probabilities drown in the rounding errors of a refinement, and are read from a coarser grid.
_LEAST_REFINED_PROBABILITY = 1e-10
# Lower probabilities are rounding errors on the whole curve too, and no tangent may rest on them.
_LEAST_PROBABILITY = 1e-17
# The largest rings stay out of the pool. Each costs an FFT, and makes the far tail more exact.
_LARGEST_UNPOOLED = 28
# So do the rings that flood more often than this, since the pool would often flood them twice.
_HIGHEST_POOLED_PROBABILITY = 0.02
# Tolls of a ring this close, relatively, are merged. A higher value saves memory, and blurs corners.
_TOLL_RESOLUTION = 0.01
# The rates tried in the Chernoff bound, as shares of the highest. More give a tighter bound.
_RELATIVE_RATES = np.array([0.01, 0.05, 0.15, 0.3, 0.6, 0.9])
# The highest rate times the largest scenario toll. A higher one suits rarer floods, but nears overflow.
_LARGEST_EXPONENT = 40
# Keeps the highest possible sum inside the grid, though tolls are shared with the next cell.
_MARGIN_ON_HIGHEST_SUM = 1.05


class _Scenarios(NamedTuple):
    """The yearly probabilities and the tolls of scenarios, each by sample and scenario."""

    masses: Floats
    tolls: Floats

    def mgf_minus_one(self, rate: Floats) -> Floats:
        """E[exp(rate·N)] − 1 of each sample, for a column of rates."""
        return (self.masses * np.expm1(rate * self.tolls)).sum(axis=1)


class _Exponential(NamedTuple):
    """An exponential ring, whose probability and mean are columns with a row for each sample."""

    probability: Floats
    mean: Floats

    def mgf_minus_one(self, rate: Floats) -> Floats:
        """E[exp(rate·N)] − 1 of each sample, for a column of rates."""
        return (self.probability * self.mean * rate / (1 - self.mean * rate))[:, 0]


class GivenRings:
    """The rings with any risk, by their index. This is the same for every sample."""

    def __init__(self, rings: Sequence[Ring]) -> None:
        self.exponential_rings: dict[int, Ring] = {}
        self.scenario_rings: dict[int, ScenarioRing] = {}
        for index, ring in enumerate(rings):
            if ring.expected == 0:
                continue
            if isinstance(ring, ScenarioRing):
                self.scenario_rings[index] = ring
            else:
                self.exponential_rings[index] = ring
        self.tolls, self.masses = _scenario_table(list(self.scenario_rings.values()))


class SampledSums:
    def __init__(self, given: GivenRings, on_probability: Floats, on_toll: Floats) -> None:
        """Sets up the sums, from factors that have a row for each sample and a column for each ring."""
        self._exponential_rings = [
            _Exponential(on_probability[:, [index]] * ring.probability, on_toll[:, [index]] * ring.mean)
            for index, ring in given.exponential_rings.items()
        ]

        scenario_rings = list(given.scenario_rings)
        floods_often = given.masses.sum(axis=1) > _HIGHEST_POOLED_PROBABILITY
        # From here on by sample, ring and scenario.
        tolls = given.tolls * on_toll[:, scenario_rings, None]
        masses = given.masses * on_probability[:, scenario_rings, None]
        order = _largest_first(tolls, masses, floods_often)[:, :, None]
        tolls = np.take_along_axis(tolls, order, axis=1)
        masses = np.take_along_axis(masses, order, axis=1)

        unpooled_count = min(_LARGEST_UNPOOLED + floods_often.sum(), len(scenario_rings))
        self._unpooled = [_Scenarios(masses[:, index], tolls[:, index]) for index in range(unpooled_count)]
        self._pool = _Scenarios(
            masses[:, unpooled_count:].reshape(len(masses), -1),
            tolls[:, unpooled_count:].reshape(len(tolls), -1),
        )
        self._reach = self._chernoff_reach(tolls.max(axis=2), has_pool=unpooled_count < len(scenario_rings))

    def tangents_and_exceedances(self, n: Floats, n_min: float) -> Floats:
        """Returns for each sample a row: tangent C, then P(N ≥ n).

        The whole curve comes first. Each refinement then overwrites the tolls that it serves.
        """
        n = np.append(n_min, n)
        span = self._reach[:, None]
        exceedances = np.zeros((len(span), len(n)))
        c = np.zeros(len(span))
        highest_served = np.full_like(span, np.inf)
        is_refinement = False
        while np.max(highest_served) >= n.min():
            width = span / _CELLS
            curves = self._curves(width, _DAMPING_TILT if is_refinement else _TAIL_TILT)

            values = _interpolated(curves, n / width)
            is_served = n <= highest_served
            if is_refinement:
                is_served &= values > _LEAST_REFINED_PROBABILITY
            exceedances = np.where(is_served, values, exceedances)

            # The tangent is sought among the cells that the next refinement does not serve.
            next_highest_served = _USABLE_SHARE * span / _REFINEMENT_FACTOR
            tolls = np.arange(_CELLS) * width
            counts = (tolls >= np.maximum(next_highest_served, n_min)) & (tolls <= highest_served)
            counts &= curves > (_LEAST_REFINED_PROBABILITY if is_refinement else _LEAST_PROBABILITY)
            c = np.maximum(c, np.where(counts, tolls**2 * curves, 0).max(axis=1))

            span = span / _REFINEMENT_FACTOR
            highest_served = next_highest_served
            is_refinement = True
        exceedances = np.clip(exceedances, 0, 1)
        c_at_n_min = n_min**2 * exceedances[:, 0]
        return np.column_stack([np.maximum(c, c_at_n_min), exceedances[:, 1:]])

    def _chernoff_reach(self, highest_tolls: Floats, has_pool: bool) -> Floats:
        """Returns for each sample a toll that is as good as never exceeded, as in `tail_bounds`.

        `highest_tolls` is by sample and scenario ring.
        """
        means = [ring.mean for ring in self._exponential_rings]
        toll_scale = np.hstack([highest_tolls / _LARGEST_EXPONENT, *means]).max(axis=1, keepdims=True)
        bounds = []
        if not self._exponential_rings and not has_pool:
            bounds.append(_MARGIN_ON_HIGHEST_SUM * highest_tolls.sum(axis=1))
        for relative_rate in _RELATIVE_RATES:
            rate = relative_rate / toll_scale
            by_ring = [ring.mgf_minus_one(rate) for ring in self._unpooled]
            by_ring += [ring.mgf_minus_one(rate) for ring in self._exponential_rings]
            # The logarithm of a compound Poisson MGF is Σ mass·(exp(rate·toll) − 1).
            log_mgf = np.log1p(by_ring).sum(axis=0) + self._pool.mgf_minus_one(rate)
            bounds.append((log_mgf - np.log(_PROBABILITY_AT_REACH)) / rate[:, 0])
        return np.min(bounds, axis=0)

    def _curves(self, width: Floats, tilt: float) -> Floats:
        """Returns the probability of cell k or a later one, by sample and cell k. `width` is a column."""
        tilting = np.exp(tilt * np.arange(_CELLS) / _CELLS)
        # The points at which a tilted FFT evaluates a PGF.
        z = np.exp((tilt - 2j * np.pi * np.arange(_CELLS // 2 + 1)) / _CELLS)

        # Each PGF is kept less 1, since the year without a flood would drown the rest in rounding errors.
        # A product is then (1 + a)·(1 + b) − 1 = a + (1 + a)·b. The pool is compound Poisson.
        total = np.expm1(_pgf_minus_one(self._pool, width, tilting))
        for ring in self._unpooled:
            total += (1 + total) * _pgf_minus_one(ring, width, tilting)
        for probability, mean in self._exponential_rings:
            # Shared between cells, an exponential toll is geometric from cell 1 on.
            beyond_first_cell = exprel(-width / mean)
            decay_per_cell = np.exp(-width / mean)
            total += (1 + total) * probability * beyond_first_cell * (z - 1) / (1 - decay_per_cell * z)

        # The probability of each cell, less 1 in cell 0.
        masses = fft.irfft(total, _CELLS) / tilting
        # Add up from the end at which undoing the tilt has shrunk the rounding errors.
        if tilt > 0:
            return np.cumsum(masses[:, ::-1], axis=1)[:, ::-1]
        return masses - np.cumsum(masses, axis=1)


def _scenario_table(rings: Sequence[ScenarioRing]) -> tuple[Floats, Floats]:
    """Tolls and their probabilities, by ring and scenario. Shorter rows are filled with zeros."""
    merged = [_merged_scenarios(ring) for ring in rings]
    longest = max(len(tolls) for tolls, _ in merged)
    toll_table = np.zeros((len(rings), longest))
    mass_table = np.zeros((len(rings), longest))
    for row, (tolls, masses) in enumerate(merged):
        toll_table[row, : len(tolls)] = tolls
        mass_table[row, : len(masses)] = masses
    return toll_table, mass_table


def _merged_scenarios(ring: ScenarioRing) -> tuple[Floats, Floats]:
    """The ring's tolls above 0 and their probabilities, with close tolls merged into their mean."""
    is_deadly = ring.tolls > 0
    tolls = ring.tolls[is_deadly]
    masses = ring.masses[is_deadly]
    _, group = np.unique(np.rint(np.log(tolls) / _TOLL_RESOLUTION), return_inverse=True)
    group_masses = np.bincount(group, masses).astype(float)
    return np.bincount(group, masses * tolls) / group_masses, group_masses


def _largest_first(tolls: Floats, masses: Floats, floods_often: np.ndarray) -> np.ndarray:
    """Returns for each sample the order of the rings: those that flood often, then by top toll or E(N²).

    `tolls` and `masses` are by sample, ring and scenario. The better of a ring's two ranks counts.
    """
    rank_by_toll = np.argsort(np.argsort(-tolls.max(axis=2)))
    second_moments = (masses * tolls**2).sum(axis=2)
    rank_by_moment = np.argsort(np.argsort(-second_moments))
    rank = np.where(floods_often, -1, np.minimum(rank_by_toll, rank_by_moment))
    return np.argsort(rank, kind="stable")


def _pgf_minus_one(scenarios: _Scenarios, width: Floats, tilting: Floats) -> Complexes:
    """Σ mass·(z^cell − 1) by sample and frequency. A toll beyond the grid gives only its −mass."""
    pgf = fft.rfft(_discretised(scenarios, width) * tilting)
    pgf.real -= scenarios.masses.sum(axis=1, keepdims=True)
    return pgf


def _discretised(scenarios: _Scenarios, width: Floats) -> Floats:
    """The probability by sample and cell. Each toll is shared between two cells so that its mean is kept."""
    sample_count = len(width)
    position = np.minimum(scenarios.tolls / width, _CELLS)
    cell = position.astype(int)
    upper_masses = position - cell
    upper_masses *= scenarios.masses
    lower_masses = scenarios.masses - upper_masses
    # The samples are laid end to end. Each has two spare cells, for tolls beyond the grid.
    row_length = _CELLS + 2
    cell += row_length * np.arange(sample_count)[:, None]
    by_cell = np.zeros(sample_count * row_length)
    np.add.at(by_cell, cell.ravel(), lower_masses.ravel())
    np.add.at(by_cell[1:], cell.ravel(), upper_masses.ravel())
    return by_cell.reshape(sample_count, row_length)[:, :_CELLS]


def _interpolated(curves: Floats, n_in_cells: Floats) -> Floats:
    """Each sample's curve at its own row of tolls. Cell k stands for the tolls from k − ½ cells on."""
    cells = np.arange(1, _CELLS)
    rows = [
        np.interp(positions, cells, curve[1:], right=0)
        for positions, curve in zip(n_in_cells + 0.5, curves, strict=True)
    ]
    return np.array(rows)
