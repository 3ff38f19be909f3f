"""The shapes of an accident's toll (Vrijling et al. 1998, section 3), and their yearly sum."""

import math
from dataclasses import dataclass

import numpy as np
from scipy import fft, special, stats

from dijkring.risk.rings import SAME_TOLL, Floats

# The lattice sum below is good to about 1e-11, so a curve ends well above that.
CURVE_FLOOR = 1e-9
# With more accidents a year than this, their sum hardly shows the shape of one toll.
_MANY_ACCIDENTS = 20_000
# Numbers of accidents that are summed on either side of the mean. Beyond it some are skipped, for speed.
_MOST_COUNTS = 2000
# Cells up to the toll that is asked for. More are finer, and slower.
_FEWEST_CELLS = 4096
# A cell has to be small beside one toll, or sharing tolls between cells would widen the sum.
_CELLS_PER_ACCIDENT = 8
# The FFT is this many times longer than the cells that are read. More is slower, with less rounding error.
_PADDING = 4
# Exponential tilting damps aliasing by this factor. A lower one magnifies rounding errors.
_DAMPING = 1e-12


@dataclass(frozen=True)
class Toll:
    """The distribution of the number of deaths in one accident.

    `shape` is fixed, exponential, lognormal, moments (only mean and deviation are known),
    or pareto: P(N ≥ n) = (a/n)² from a, which follows from the mean, up to `maximum`.
    """

    shape: str
    mean: float
    given_deviation: float = math.nan
    maximum: float = math.nan

    @property
    def _pareto_start(self) -> float:
        return self.mean / (1 + math.sqrt(1 - self.mean / self.maximum))

    @property
    def deviation(self) -> float:
        if self.shape == "fixed" or self.mean == 0:
            return 0.0
        if self.shape == "exponential":
            return self.mean
        if self.shape == "pareto":
            start = self._pareto_start
            return math.sqrt(max(start**2 * (1 + 2 * math.log(self.maximum / start)) - self.mean**2, 0))
        return self.given_deviation

    def excess(self, n: Floats) -> Floats:
        """E[max(N − n, 0)] of a lognormal or Pareto toll."""
        if self.shape == "pareto":
            start = self._pareto_start
            in_tail = start**2 * (1 / np.clip(n, start, self.maximum) - 1 / self.maximum)
            return np.maximum(start - n, 0) + in_tail
        spread = math.sqrt(math.log1p((self.deviation / self.mean) ** 2))
        score = np.log(self.mean / np.maximum(n, 1e-300)) / spread
        return self.mean * special.ndtr(score + spread / 2) - n * special.ndtr(score - spread / 2)


def yearly_exceedance(toll: Toll, places: int, probability: float, n: Floats) -> Floats:
    """P(N ≥ n) of a year's deaths over all places. A toll known by its moments is drawn as a gamma."""
    if toll.mean == 0 or probability == 0:
        return np.zeros_like(n)
    if toll.deviation == 0:
        return stats.binom.sf(np.ceil(n / toll.mean * (1 - SAME_TOLL)) - 1, places, probability)
    if toll.shape in ("lognormal", "pareto") and places * probability < _MANY_ACCIDENTS:
        return np.array([_lattice_exceedance(toll, places, probability, limit) for limit in n])
    return _gamma_exceedance(toll, places, probability, n)


def _gamma_exceedance(toll: Toll, places: int, probability: float, n: Floats) -> Floats:
    """Returns P(N ≥ n) per year for gamma tolls, as a binomial mixture of gamma distributions.

    That works since a sum of gamma tolls is a gamma itself.
    """
    expected = places * probability
    # Eight deviations of the number of accidents, and twenty more for its skew at a low mean.
    width = 8 * math.sqrt(places * probability * (1 - probability)) + 20
    stride = math.ceil(width / _MOST_COUNTS)
    fewest = max(int(expected - width), 1)
    most = min(int(expected + width), places)
    accidents = np.arange(fewest, most + 1, stride)
    shape = (toll.mean / toll.deviation) ** 2
    scale = toll.deviation**2 / toll.mean
    # By number of accidents and toll.
    tails = special.gammaincc(shape * accidents[:, None], n / scale)
    return np.minimum(stride * stats.binom.pmf(accidents, places, probability) @ tails, 1.0)


def _lattice_exceedance(toll: Toll, places: int, probability: float, n: float) -> float:
    """Returns P(N ≥ n) per year of a compound binomial sum, by FFT with exponential tilting.

    The method is that of Grübel and Hermesmeier (1999).
    """
    cells_needed = max(_FEWEST_CELLS, int(_CELLS_PER_ACCIDENT * places * probability))
    cells = fft.next_fast_len(cells_needed, real=True)
    # The last cell ends at n.
    step = n / (cells - 0.5)
    # The share of accidents past each cell, with the mean kept.
    past = -np.diff(toll.excess(step * np.arange(cells + 1, dtype=float))) / step
    damping = _DAMPING ** (np.arange(cells) / (_PADDING * cells))
    # Probabilities are kept less 1 in cell 0, and so transforms less 1, which spares rounding errors.
    toll_masses = -np.diff(past, prepend=0.0)
    toll_transform = fft.rfft(toll_masses * damping, _PADDING * cells)
    year_transform = special.expm1(places * special.log1p(probability * toll_transform))
    year_masses = fft.irfft(year_transform)[:cells] / damping
    return float(np.clip(-np.sum(year_masses), 0, 1))
