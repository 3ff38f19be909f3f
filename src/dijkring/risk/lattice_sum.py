"""The curve of a sum that holds scenario rings.

Tolls are spread over a lattice so that their mean is kept, and summed by FFT. One
lattice spans the whole curve, tilted so that the far tail stays above rounding. Each
further one is five times finer and serves the smaller tolls. A lattice blurs the
corners of a step curve, so the corners that matter are lifted off it (see `corners`).
"""

import math
from collections.abc import Sequence

import numpy as np
from scipy import fft
from scipy.special import exprel

from dijkring.risk.corners import Cells, heavy_corners
from dijkring.risk.dependence import Block, reach
from dijkring.risk.rings import Floats, Ring, ScenarioRing, step_exceedance, tail_sums

_ZOOM = 5
# A fine lattice uses a quarter of its length; the rest takes up what would wrap round.
_PADDING = 4
_TILT, _DAMPING = math.log(1e7), math.log(1e-6)
_FINE_NOISE = 2e-11
_CELLS_PER_MEAN = 40
_CHUNK = 1 << 15


class LatticeSum:
    def __init__(self, rings: Sequence[Ring], parts: Sequence[Block], rough: bool) -> None:
        self.reach = reach(rings, parts, 1e-21)
        self._rings, self._parts = rings, parts
        # Resolution gives way as rings times quadrature nodes grow, which bounds the time.
        work = sum(part.wet.size for part in parts)
        self._largest_size = 1 << (11 if rough else int(np.clip(math.log2(4e7 / work), 12, 20)))
        self._corner_count = 0 if rough else int(np.clip(8e6 / work, 300, 30_000))
        used = (rings[index] for part in parts for index in part.members)
        self._narrowest = min((r.mean for r in used if not isinstance(r, ScenarioRing)), default=math.inf)
        self._whole = self._lattice(1.001 * self.reach, whole=True)
        self._fine: dict[int, _Lattice] = {}
        self._fine_span = self.reach / (2 * _ZOOM)

    def _lattice(self, length: float, whole: bool) -> "_Lattice":
        size = min(1 << 17, self._largest_size)
        # Past a corner the curve falls as fast as the narrowest exponential toll does.
        while size < self._largest_size and length / size > self._narrowest / _CELLS_PER_MEAN:
            size *= 2
        return _Lattice(self._rings, self._parts, _round_step(length / size), size, whole, self._corner_count)

    def _level(self, level: int) -> "_Lattice":
        if level not in self._fine:
            self._fine[level] = self._lattice(1.05 * _PADDING * self._fine_span / _ZOOM**level, whole=False)
        return self._fine[level]

    def _level_of(self, n: Floats) -> Floats:
        return np.floor(np.log(self._fine_span / n) / math.log(_ZOOM))

    def exceedance(self, n: Floats) -> Floats:
        result = self._whole.exceedance(n)
        levels = np.where(result > _FINE_NOISE * self._whole.any_flood, self._level_of(n), -1)
        for level in np.unique(levels[levels >= 0]):
            result[levels == level] = self._level(int(level)).exceedance(n[levels == level])
        return result

    def candidates(self, n_min: float) -> Floats:
        """Every corner and lattice point from n_min on, each from the lattice that serves it."""
        deepest = int(self._level_of(np.array([n_min]))[0])
        found = [self._whole.points(), *(self._level(level).points() for level in range(deepest + 1))]
        own = [ring.tolls for ring in self._rings if isinstance(ring, ScenarioRing)]
        return np.concatenate(found + own)


def _round_step(least: float) -> float:
    """A decimal step, so that whole and rounded tolls fall on the lattice."""
    decade = 10.0 ** math.floor(math.log10(least))
    return next(decade * digit for digit in (1, 1.25, 2, 2.5, 5, 10) if decade * digit >= least)


class _Lattice:
    def __init__(
        self, rings: Sequence[Ring], parts: Sequence[Block], step: float, size: int, whole: bool, corners: int
    ) -> None:
        self._rings, self._parts, self._step, self._size = rings, parts, step, size
        self._used = size if whole else size // _PADDING
        self._rate = (_TILT if whole else _DAMPING) / size
        self._tilt = np.exp(self._rate * np.arange(self._used))
        cells = {
            index: Cells.of(ring, step, self._used)
            for part in parts
            for index in part.members
            if isinstance(ring := rings[index], ScenarioRing)
        }
        masses, self.any_flood = self._masses(cells, exponentials=True)
        beyond = 0.0 if whole else max(self.any_flood - masses.sum(), 0.0)
        if all(ring_cells.exact for ring_cells in cells.values()):
            mixed = len(cells) < sum(len(part.members) for part in parts)
            on_lattice = self._masses(cells, exponentials=False)[0] if mixed else masses
            self._tolls, weights = step * np.arange(self._used, dtype=float), on_lattice
        else:
            moved = np.array([self._past_first(ring.mean) for ring in rings])
            self._tolls, weights, on_lattice = heavy_corners(cells, moved, parts, self._used, corners)
        self._corner_tails = tail_sums(weights)
        self._smooth_tails = tail_sums(masses - on_lattice) + beyond

    def _masses(self, cells: dict[int, Cells], exponentials: bool) -> tuple[Floats, float]:
        """The lattice masses of the years with a flood, and the probability of such a year.

        The year without a flood is carried apart: it would drown the rest in rounding.
        """
        total, dry, wet_total = np.zeros(self._size // 2 + 1, dtype=complex), 1.0, 0.0
        turn = np.exp(self._rate - 2j * np.pi * np.arange(len(total)) / self._size)
        for members, weights, wet in self._parts:
            given_z = np.zeros((len(weights), len(total)), dtype=complex)
            dry_z, wet_z = np.ones(len(weights)), np.zeros(len(weights))
            rows = max(_CHUNK // len(total), 1)
            for index, probability in zip(members, wet, strict=True):
                if index in cells:
                    transform = fft.rfft(cells[index].masses(self._used) * self._tilt, self._size)
                else:
                    transform = self._exponential(self._rings[index].mean, turn if exponentials else 0 * turn)
                for first in range(0, len(weights), rows):  # Pieces that fit the processor's cache.
                    piece, chance = given_z[first : first + rows], probability[first : first + rows, None]
                    flooded = piece + dry_z[first : first + rows, None]
                    flooded *= transform
                    flooded.view(float)[:] *= chance
                    piece.view(float)[:] *= 1 - chance
                    piece += flooded
                wet_z += dry_z * probability
                dry_z *= 1 - probability
            block, block_dry = weights @ given_z, float(weights @ dry_z)
            total = total * (block + block_dry) + dry * block
            wet_total += dry * float(weights @ wet_z)
            dry *= block_dry
        return fft.irfft(total, self._size)[: self._used] / self._tilt, wet_total

    def _past_first(self, mean: float) -> float:
        """The share of an exponential toll that leaves its cell. The rest stays with its corner."""
        return float(exprel(-self._step / mean)) if mean else 0.0

    def _exponential(self, mean: float, turn: np.ndarray) -> np.ndarray:
        """Transform of an exponential toll shared between neighbouring cells: a geometric series."""
        return 1 + self._past_first(mean) * (turn - 1) / (1 - math.exp(-self._step / mean) * turn)

    def exceedance(self, n: Floats) -> Floats:
        # The mass of cell k stands for tolls from k − ½ to k + ½ steps.
        smooth = np.interp(n / self._step + 0.5, np.arange(self._used + 1), self._smooth_tails)
        return np.add(smooth, step_exceedance(self._tolls, self._corner_tails, n))

    def points(self) -> Floats:
        return np.concatenate([self._step * np.arange(1, self._used, 2 + (self._used >> 16)), self._tolls])
