"""What can be read off any FN curve: the toll at a return period, and where it is above a line."""

from collections.abc import Callable

import numpy as np

from dijkring.risk.rings import Floats

Curve = Callable[[Floats], Floats]
# Steps of a bisection. Each costs a reading of the curve, and halves the error in ln n.
_HALVINGS = 44
# A toll is rounded to this many digits, so that one at a corner comes out as that corner.
_DIGITS = 7
# A curve with more corners is thinned, to keep a chart small.
_MOST_CORNERS_DRAWN = 400
# It then keeps at most this many for each factor of ten. More are truer, and make a larger chart.
_SLIVERS_IN_A_DECADE = 25
# A probability of just 1/T counts as reaching it, also after the rounding of a sum.
JUST_REACHES = 1 - 1e-8


def _last_where(holds: Callable[[Floats], np.ndarray], low: Floats, high: Floats) -> Floats:
    """Returns by bisection the toll between each `low` and `high` at which `holds` stops being true."""
    for _ in range(_HALVINGS):
        middle = np.sqrt(low * high)
        held = holds(middle)
        low = np.where(held, middle, low)
        high = np.where(held, high, middle)
    return np.array([float(f"{toll:.{_DIGITS}g}") for toll in low])


def tolls_at(exceedance: Curve, reach: float, return_periods: Floats) -> Floats:
    """Returns for each return period, in years, the highest toll that is reached at least that often.

    The toll is 0 if floods are rarer than that.
    """
    # The bisection is on ln n, so it starts above 0, far below any toll that matters.
    least = np.full(len(return_periods), min(1e-3, max(reach, 1e-100) * 1e-5))

    def is_reached(n: Floats) -> np.ndarray:
        return exceedance(n) * return_periods >= JUST_REACHES

    tolls = _last_where(is_reached, least, np.maximum(least, 2 * reach))
    return np.where(is_reached(least), tolls, 0.0)


def corners_to_draw(tolls: Floats, deciding: Floats) -> Floats:
    """Returns the tolls at which to draw the corners of a step curve.

    Of very many, it keeps the `deciding` ones and the last in each sliver of a logarithmic axis.
    """
    corners = np.unique(tolls[tolls > 0])
    if len(corners) <= _MOST_CORNERS_DRAWN:
        return corners
    sliver = np.floor(np.log10(corners) * _SLIVERS_IN_A_DECADE)
    return corners[np.append(np.diff(sliver) > 0, True) | np.isin(corners, deciding)]


def stretches_above(exceedance: Curve, peaks: Floats, c: float, alpha: float, n_min: float) -> Floats:
    """Returns a row for each stretch where the curve is above C/n^α: the tolls at which it begins and ends.

    `peaks` are the tolls near which n^α · P(N ≥ n) can have a maximum, and one at which the curve has ended.
    """

    def is_above(n: Floats) -> np.ndarray:
        return exceedance(n) * n**alpha > c * (1 + 1e-12)

    just_past_peaks = peaks * (1 + 1e-9)
    n = np.unique([n_min, *peaks, *just_past_peaks])
    n = n[n >= n_min]
    above = is_above(n)
    # The curve crosses the line between each of these tolls and the next.
    crossings = np.flatnonzero(np.diff(above))

    def is_before_crossing(tolls: Floats) -> np.ndarray:
        return is_above(tolls) == above[crossings]

    ends: list[float] = []
    if above[0]:
        ends.append(n[0])
    if len(crossings):
        ends.extend(_last_where(is_before_crossing, n[crossings], n[crossings + 1]))
    if above[-1]:
        ends.append(n[-1])
    return np.array(ends).reshape(-1, 2)
