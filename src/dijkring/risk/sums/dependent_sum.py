"""The curve of rings that may flood together, by FFT inversion of the moment generating function.

With M(s) = E[exp(s·N)] from `generating_function`, the curve has the transform (M(s) − M(0)) / s.
An inverse FFT turns that into the curve on a grid (Abate and Whitt 1992). Four things are added:

- Exponential tilting (Grübel and Hermesmeier 1999). A real part in s multiplies the curve by
  exp(tilt·n/span), which is divided out afterwards. A positive tilt raises the far tail above rounding
  errors. A negative one damps aliasing: what lies beyond the span would wrap round to its start.
- Gaussian smoothing. A finite number of frequencies would ring at each jump of the curve. So the
  transform is multiplied by that of a normal error about two cells wide.
- Sharpening. `corners` lists the large jumps, and `sharpening` undoes the smoothing of each.
- Refinement. The start of the curve is done again on shorter grids. Refinement 0 is the whole curve.

The "discrete part" of the curve is from the years in which only scenario rings flood, and the
"continuous part" from the years in which an exponential ring does.
"""

import math
from collections.abc import Callable, Sequence
from functools import cached_property
from typing import Literal, NamedTuple

import numpy as np
from scipy import fft

from dijkring.risk.dependence import Block, rings_in
from dijkring.risk.rings import SAME_TOLL, Floats, Ring, ScenarioRing, common_step, without_noise
from dijkring.risk.sums.generating_function import national_mgf
from dijkring.risk.sums.sharpening import (
    SMOOTHING_DEVIATION,
    SMOOTHING_REACH,
    CornerTerms,
    ListedTerms,
    list_corner_terms,
    sharpened,
    smoothing_error,
)
from dijkring.risk.sums.tail_bounds import chernoff_reach

# The curve ends where it is surely below this: so low that the rest is negligible even when tilted.
_PROBABILITY_AT_REACH = 1e-22
# The grid goes this far past the reach, so that the smoothing of the last corner does not wrap round.
_SPAN_PER_REACH = 1.02
# The tilt of the whole curve. A higher one resolves lower probabilities, but magnifies aliasing.
_TAIL_TILT = 16.0
# The tilt of a refinement. A more negative one damps aliasing more, but magnifies rounding errors.
_DAMPING_TILT = -10.0
# Each refinement spans this many times less than the last. A lower factor is finer, and takes more FFTs.
_REFINEMENT_FACTOR = 6
# Only this share of a refinement is read, as undoing the damping magnifies the errors of the rest.
_USABLE_SHARE = 0.7
# Lower probabilities drown in the rounding errors of a refinement, and are read from the whole curve.
_LEAST_REFINED_PROBABILITY = 3e-10
# Operations for one grid. More take longer, and give finer cells.
_WORK = 1e8
# In deaths. Up to `_MOST_EXTRA_WORK` times the work is spent to get the smoothing this narrow.
_WANTED_DEVIATION = 0.5
_MOST_EXTRA_WORK = 8
# Bounds the error for very many rings, even if that takes more work than was allowed.
_FEWEST_CELLS = 2**11
# This many cells may always be spent on narrower smoothing, whatever the work.
_CELLS_ALWAYS_ALLOWED = 2**14
# Bounds the time and memory for a few rings.
_MOST_CELLS = 2**17
# The cells, and the corners, of a grid that are tried for the tangent. Each costs a sharpening.
_CANDIDATES_PER_GRID = 150

_Part = Literal["whole", "discrete", "continuous"]
# `sharpened` or `smoothing_error`: from a smoothed curve, its cell width and terms, to a figure by toll.
_Reader = Callable[[Floats, float, CornerTerms, Floats], Floats]


class _Grid(NamedTuple):
    """The smoothed curve at 0, `width`, 2·`width` and so on."""

    width: float
    whole: Floats
    # Told apart from the whole only if the scenario tolls have a common step.
    discrete: Floats

    def curve(self, part: _Part) -> Floats:
        if part == "whole":
            return self.whole
        if part == "discrete":
            return self.discrete
        return self.whole - self.discrete


class DependentSum:
    """The national curve by FFT inversion, for rings of which at least one has scenarios.

    Its grids are made when they are first needed.
    """

    base_relative_error = 1e-3

    def __init__(self, rings: Sequence[Ring], blocks: Sequence[Block]) -> None:
        self.reach = chernoff_reach(rings, blocks, _PROBABILITY_AT_REACH)
        self._rings = rings
        self._blocks = blocks
        members = rings_in(blocks, rings)
        tolls_by_ring = [ring.tolls for ring in members if isinstance(ring, ScenarioRing)]
        self._has_exponential_rings = len(tolls_by_ring) < len(members)
        self._common_step = common_step(np.concatenate(tolls_by_ring))
        highest_sum = math.fsum(tolls[-1] for tolls in tolls_by_ring)
        self._discrete_reach = min(highest_sum * (1 + SAME_TOLL), self.reach)
        # A ring at a node is the unit of work. A node itself counts for 20, and a scenario for 2.
        work_of_nodes = sum(block.flood_given_z.size + 20 * len(block.weights) for block in blocks)
        self._work_per_cell = work_of_nodes + 2 * sum(len(tolls) for tolls in tolls_by_ring)
        self._grids: dict[int, _Grid] = {}

    def exceedance(self, n: Floats) -> Floats:
        return self._read(sharpened, n)

    def absolute_error(self, n: Floats) -> Floats:
        """The probability that smoothing may have put on the wrong side of each toll."""
        if self._listed.is_complete:
            return np.zeros_like(n)
        return self._read(smoothing_error, n)

    def tangent_candidates(self, low: float, high: float) -> Floats:
        """Returns tolls that include the one with the highest n² · P(N ≥ n) between `low` and `high`."""
        corner_tolls, jumps = self._listed.terms.jumps()
        candidates = []
        just_under_high = high * (1 - 1e-9)
        for refinement in np.unique(self._refinement_for(np.array([low, just_under_high]))):
            grid = self._grid(int(refinement))
            cell_tolls = grid.width * np.arange(len(grid.whole))
            # The smoothed curve passes about halfway down a jump, and the tangent touches its top.
            for n, above_curve in ((cell_tolls, np.zeros_like(cell_tolls)), (corner_tolls, jumps / 2)):
                is_on_this_grid = self._refinement_for(np.maximum(n, low)) == refinement
                inside = (n >= low) & (n <= high) & is_on_this_grid
                tolls = n[inside]
                c = tolls**2 * (np.interp(tolls, cell_tolls, grid.whole) + above_curve[inside])
                candidates.append(tolls[np.argsort(-c)[:_CANDIDATES_PER_GRID]])
        best: Floats = np.concatenate(candidates, dtype=np.float64)
        at_jumps = without_noise(self._next_multiple(best))
        if self._has_exponential_rings:
            return np.append(at_jumps, best)
        return at_jumps

    @cached_property
    def _listed(self) -> ListedTerms:
        return list_corner_terms(self._rings, self._blocks)

    def _read(self, reader: _Reader, n: Floats) -> Floats:
        """The reader's figure at each toll, added over the parts of the curve."""
        terms = self._listed.terms
        if self._common_step is None:
            figures = self._read_part(reader, "whole", terms, n)
        else:
            # The discrete part is flat between two multiples of the step, and least smoothed halfway.
            next_multiple = self._next_multiple(n)
            halfway = next_multiple - self._common_step / 2
            is_jump = terms.means == 0
            figures = self._read_part(reader, "discrete", terms.where(is_jump), halfway)
            figures[next_multiple > self._discrete_reach] = 0
            if self._has_exponential_rings:
                figures += self._read_part(reader, "continuous", terms.where(~is_jump), n)
        end = self.reach if self._has_exponential_rings else self._discrete_reach
        return np.where(n > end, 0.0, figures)

    def _read_part(self, reader: _Reader, part: _Part, terms: CornerTerms, n: Floats) -> Floats:
        """The reader's figure for one part of the curve, each toll from the finest grid that can serve it."""
        coarsest = self._grid(0)
        estimate = np.interp(n / coarsest.width, np.arange(len(coarsest.whole)), coarsest.whole, right=0)
        # Near 0 the estimate says nothing, since the smoothing mixes in the start of the curve.
        is_near_zero = n < SMOOTHING_REACH * coarsest.width
        can_be_refined = (estimate > _LEAST_REFINED_PROBABILITY) | is_near_zero
        refinements = np.where(can_be_refined, self._refinement_for(n), 0)
        figures = np.zeros_like(n)
        for refinement in np.unique(refinements):
            grid = self._grid(int(refinement))
            here = refinements == refinement
            figures[here] = reader(grid.curve(part), grid.width, terms, n[here])
        return figures

    def _next_multiple(self, n: Floats) -> Floats:
        """Returns each toll rounded up to the common step, if there is one."""
        if self._common_step is None:
            return n
        return np.ceil(n / self._common_step * (1 - SAME_TOLL)) * self._common_step

    def _refinement_for(self, n: Floats) -> Floats:
        """The finest refinement that has each toll in its usable share."""
        times_in_reach = np.maximum(_USABLE_SHARE * self.reach / n, 1)
        return np.floor(np.log(times_in_reach) / math.log(_REFINEMENT_FACTOR))

    def _grid(self, refinement: int) -> _Grid:
        if refinement not in self._grids:
            span = _SPAN_PER_REACH * self.reach / _REFINEMENT_FACTOR**refinement
            tilt = _TAIL_TILT if refinement == 0 else _DAMPING_TILT
            cells = self._cell_count(span)
            whole = self._invert(span, cells, tilt, discrete_only=False)
            discrete = whole
            if self._common_step is not None and self._has_exponential_rings:
                discrete = self._invert(span, cells, tilt, discrete_only=True)
            self._grids[refinement] = _Grid(span / cells, whole, discrete)
        return self._grids[refinement]

    def _cell_count(self, span: float) -> int:
        """Returns the number of cells for a grid of this span, which is a power of two.

        It is as many as are affordable, and some more if the smoothing is too wide.
        """
        affordable = _WORK / self._work_per_cell
        # Doubled, since rounding down to a power of two can halve it.
        wanted = 2 * span * SMOOTHING_DEVIATION / _WANTED_DEVIATION
        allowed = max(_MOST_EXTRA_WORK * affordable, _CELLS_ALWAYS_ALLOWED)
        cells = max(affordable, _FEWEST_CELLS, min(wanted, allowed))
        return 2 ** int(math.log2(min(cells, _MOST_CELLS)))

    def _invert(self, span: float, cells: int, tilt: float, discrete_only: bool) -> Floats:
        """The smoothed curve, or its discrete part, at each of `cells` tolls from 0 up to `span`."""
        width = span / cells
        s = np.asarray((tilt - 2j * np.pi * np.arange(cells // 2 + 1)) / span, dtype=complex)
        mgf_at_zero = self._probability_of_discrete_year if discrete_only else 1.0
        transform = (national_mgf(self._rings, self._blocks, s, discrete_only) - mgf_at_zero) / s
        mgf_of_normal_error = np.exp((SMOOTHING_DEVIATION * width * s) ** 2 / 2)
        tilted_curve = fft.irfft(transform * mgf_of_normal_error, cells) / width
        return tilted_curve * np.exp(-tilt * np.arange(cells) / cells)

    @cached_property
    def _probability_of_discrete_year(self) -> float:
        """Returns the probability per year that no exponential ring floods."""
        probability = 1.0
        for members, weights, flood_given_z in self._blocks:
            is_exponential = [not isinstance(self._rings[index], ScenarioRing) for index in members]
            probability *= weights @ np.prod(1 - flood_given_z[is_exponential], axis=0)
        return probability
