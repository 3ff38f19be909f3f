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


@dataclass(frozen=True)
class Toll:
    """Deaths in one accident.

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
            return np.maximum(start - n, 0) + start**2 * (
                1 / np.clip(n, start, self.maximum) - 1 / self.maximum
            )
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
    middle, width = places * probability, 8 * math.sqrt(places * probability * (1 - probability)) + 20
    stride = math.ceil(width / 2000)
    accidents = np.arange(max(int(middle - width), 1), min(int(middle + width), places) + 1, stride)
    shape, scale = (toll.mean / toll.deviation) ** 2, toll.deviation**2 / toll.mean
    tails = special.gammaincc(shape * accidents[:, None], n / scale)
    return np.minimum(stride * stats.binom.pmf(accidents, places, probability) @ tails, 1.0)


def _lattice_exceedance(toll: Toll, places: int, probability: float, n: float) -> float:
    # A cell has to be small beside one toll, or sharing tolls between cells would widen the sum.
    cells = fft.next_fast_len(max(4096, int(8 * places * probability)), real=True)
    step = n / (cells - 0.5)
    # The share of accidents past each cell, with the mean kept.
    past = -np.diff(toll.excess(step * np.arange(cells + 1, dtype=float))) / step
    damping = 1e-12 ** (np.arange(cells) / (4 * cells))
    change = -np.diff(past, prepend=0.0) * damping
    year = special.expm1(places * special.log1p(probability * fft.rfft(change, 4 * cells)))
    return float(np.clip(-np.sum(fft.irfft(year)[:cells] / damping), 0, 1))
