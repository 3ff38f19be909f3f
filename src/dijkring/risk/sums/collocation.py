"""Adds an exponential toll to a curve, by Radau collocation.

Adding a toll with mean μ to a sum with curve S gives the curve T that solves

    μ·T′ + T = S,   T(0) = 1

A curve is a Legendre series on each of some panels, and is held as one row: the coefficients of one panel
after another. The equation is stiff for a small μ, and Radau collocation is stable for any μ (Hairer and
Wanner 1996, chapter IV). In the Legendre basis it is a tridiagonal system.
"""

from collections.abc import Sequence
from itertools import pairwise
from typing import NamedTuple

import numpy as np
from scipy.linalg.lapack import dgtsv, dgttrf, dgttrs

from dijkring.risk.rings import Floats

# Unknowns from which a solution takes long enough for another thread to use the time.
_WORTH_SHARING = 20_000


class _Tridiagonal(NamedTuple):
    lower: Floats
    diagonal: Floats
    upper: Floats


class Collocation:
    """A solver that adds exponential tolls to the curves of one or more sums.

    A row can hold the curves of several sums end to end, each on its own panels. They never mix.
    """

    def __init__(self, edges_of_each_sum: Sequence[Floats], terms: int) -> None:
        self._terms = terms
        self._panel_counts = np.array([len(edges) - 1 for edges in edges_of_each_sum])
        borders = np.append(0, np.cumsum(self._panel_counts))
        self._later_first_panels = borders[1:-1]
        self._panels_of_each_sum = [slice(start, stop) for start, stop in pairwise(borders.tolist())]
        widths = np.concatenate([np.diff(edges) for edges in edges_of_each_sum])
        self._integration = _integration_matrix(terms, widths)
        self.row_length = len(widths) * terms

    def spread(self, by_sum: Floats) -> Floats:
        """Returns each sum's figure repeated for every coefficient of that sum."""
        if len(by_sum) == 1:  # NumPy spreads a single figure itself.
            return by_sum
        return np.repeat(by_sum, self._panel_counts * self._terms)

    def split(self, row: Floats) -> list[Floats]:
        """Returns a row split into the coefficients of each sum, by panel and term."""
        by_panel = row.reshape(-1, self._terms)
        return [by_panel[panels] for panels in self._panels_of_each_sum]

    def add_toll(self, curves: Floats, means: Floats) -> Floats:
        """Returns for each row S of `curves` the row T, with a toll added. `means` has a μ for each sum.

        On a panel, T is the solution that starts at 0, plus its starting value times the homogeneous
        solution that starts at 1. So all panels are solved at once, and joined afterwards.
        """
        solutions = self._solve_on_each_panel(curves, self.spread(means))
        from_zero = solutions[:-1]
        homogeneous = solutions[-1]
        end_values = self._end_values(solutions)
        start_values = self._start_values(end_values[:-1], end_values[-1])
        from_zero += start_values[:, :, None] * homogeneous
        return from_zero.reshape(curves.shape)

    def _solve_on_each_panel(self, curves: Floats, mean_by_coefficient: Floats) -> Floats:
        """Returns the T that solves (μ + J)·T = J·S + μ·T(left edge), where J integrates from that edge.

        The result is by curve, panel and term. Each of `curves` gives the T that starts at 0.
        One more, the last, is the homogeneous solution: S = 0, starting at 1.
        """
        lower, diagonal, upper = self._integration
        right_sides = np.zeros((len(curves) + 1, self.row_length))
        np.multiply(curves, diagonal, out=right_sides[:-1])
        right_sides[:-1, 1:] += curves[:, :-1] * lower
        right_sides[:-1, :-1] += curves[:, 1:] * upper
        right_sides[-1, :: self._terms] = mean_by_coefficient[:: self._terms]
        solutions = _solve(_Tridiagonal(lower, diagonal + mean_by_coefficient, upper), right_sides.T)
        return solutions.T.reshape(len(right_sides), -1, self._terms)

    def _end_values(self, solutions: Floats) -> Floats:
        """Returns the value at the right edge, by curve and panel. There every Legendre polynomial is 1."""
        ones = np.ones(self._terms)
        if len(self._panels_of_each_sum) == 1:
            return solutions @ ones
        # Sum by sum, since BLAS rounds a panel by its position in the matrix.
        return np.concatenate([solutions[:, panels] @ ones for panels in self._panels_of_each_sum], axis=1)

    def _start_values(self, ends_from_zero: Floats, homogeneous_ends: Floats) -> Floats:
        """Returns T at the left edge, by curve and panel.

        That is 1 on a sum's first panel, and on any other the value at which the panel before ends.
        The recurrence start[k + 1] = ends_from_zero[k] + homogeneous_ends[k]·start[k] is solved as a
        bidiagonal system, which is faster than a loop.
        """
        panel_count = len(homogeneous_ends)
        right_sides = np.ones(ends_from_zero.shape)
        right_sides[:, 1:] = ends_from_zero[:, :-1]
        lower = -homogeneous_ends[:-1]
        if len(self._later_first_panels):
            # Nothing is carried over from the last panel of the sum before.
            right_sides[:, self._later_first_panels] = 1
            lower[self._later_first_panels - 1] = 0
        *_, starts, _ = dgtsv(lower, np.ones(panel_count), np.zeros(panel_count - 1), right_sides.T)
        return starts.T


def _solve(matrix: _Tridiagonal, right_sides: Floats) -> Floats:
    """Returns the solutions of a tridiagonal system, for each of the right-hand sides.

    Both ways give the same figures. The second is slower, but lets other threads run meanwhile.
    """
    if right_sides.size < _WORTH_SHARING:
        *_, solutions, _ = dgtsv(*matrix, right_sides, overwrite_b=True)
    else:
        *factors, _ = dgttrf(*matrix)
        solutions, _ = dgttrs(*factors, right_sides, overwrite_b=True)
    return solutions


def _integration_matrix(terms: int, widths: Floats) -> _Tridiagonal:
    """Returns the integration matrix J of all panels, from ∫P_k = (P_(k+1) − P_(k−1)) / (2k + 1).

    Zeros keep the panels apart.
    """
    factors = 1 / (2 * np.arange(terms) + 1.0)
    on_diagonal = np.zeros(terms)
    # From the left edge, ∫P_0 = P_0 + P_1.
    on_diagonal[0] = 1.0
    # At the Radau nodes the term that is cut off equals the last one.
    on_diagonal[-1] = factors[-1]
    half_widths = widths[:, None] / 2
    lower = half_widths * np.append(factors[:-1], 0.0)
    diagonal = half_widths * on_diagonal
    upper = half_widths * np.append(-factors[1:], 0.0)
    return _Tridiagonal(lower.ravel()[:-1], diagonal.ravel(), upper.ravel()[:-1])
