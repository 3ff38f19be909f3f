"""Tolls at standard return periods and the user's own norm lines, for each ring and for the nation."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from dijkring.in_force.ring_set import RingData, RingSet
from dijkring.results.collecting import Tables
from dijkring.risk import NationalCurve, ScenarioRing
from dijkring.risk.breaches import BreachRing
from dijkring.risk.curve_readings import JUST_REACHES, stretches_above, tolls_at
from dijkring.risk.rings import Floats, Ring
from dijkring.settings.model import NormLine

RETURN_PERIODS = np.array([1e2, 1e3, 1e4, 1e5, 1e6])
# Tolls at which the nation's curve is held against a line. More take longer, and find narrower crossings.
_NATIONAL_TOLLS = 2000
# Return periods that differ by less than this share are the same.
_SAME_PERIOD = 1e-6

Flags = NDArray[np.bool_]


def reading_tables(rings: RingSet, nation: NationalCurve) -> Tables:
    lower_bounds = [_only_lower_bounds(ring) for ring in rings.data]
    tolls = _return_period_tolls(None, nation, np.any(lower_bounds, axis=0))
    for ring_id, ring, flags in zip(rings.ids, rings.models, lower_bounds, strict=True):
        tolls += _return_period_tolls(ring_id, ring, flags)
    ranges = []
    for line in rings.settings.norm_lines:
        n_min = line.n_min or rings.settings.n_min
        if line.applies_to != "rings":
            ranges += _national_ranges(rings, nation, line, n_min)
        if line.applies_to != "nation":
            for ring_id, data in zip(rings.ids, rings.data, strict=True):
                ranges += _ring_ranges(ring_id, data, line, n_min)
    return {"return_period_tolls": tolls, "norm_line_ranges": ranges}


def _return_period_tolls(
    ring_id: str | None, curve: Ring | NationalCurve, lower_bounds: Flags
) -> list[dict[str, Any]]:
    tolls = tolls_at(curve.exceedance, curve.reach, RETURN_PERIODS)
    return [
        {"ring_id": ring_id, "return_period_years": years, "fatalities": toll, "is_lower_bound": flag}
        for years, toll, flag in zip(RETURN_PERIODS, tolls, lower_bounds, strict=True)
    ]


def _only_lower_bounds(ring: RingData) -> Flags:
    """Returns for each return period whether the ring's data allows a higher toll than its curve gives."""
    if ring.highest is None:  # Some of its trajectories are lacking.
        return np.full(len(RETURN_PERIODS), True)
    floods = ring.model.probability * RETURN_PERIODS >= JUST_REACHES
    if ring.scenarios is not None and "exceedance_probability" in ring.scenarios:
        # FN points say nothing beyond the last, nor between two.
        points = ring.scenarios["exceedance_probability"].to_numpy()
        is_on_a_point = np.isclose(np.outer(RETURN_PERIODS, points), 1, rtol=_SAME_PERIOD).any(axis=1)
        return floods & ~is_on_a_point
    if ring.scenarios is not None and isinstance(ring.model, BreachRing):
        # The heaviest load of a list stands in for all that are heavier.
        heaviest = ring.scenarios["return_period"].max()
        return floods & (heaviest * (1 + _SAME_PERIOD) < RETURN_PERIODS)
    return np.full(len(RETURN_PERIODS), False)


def _peaks(ring: Ring, alpha: float) -> Floats:
    """The tolls at which the ring's curve can be highest against a line of slope `alpha`, and its end."""
    peaks = ring.tolls if isinstance(ring, ScenarioRing) else alpha * ring.mean
    return np.append(peaks, ring.reach)


def _national_ranges(
    rings: RingSet, nation: NationalCurve, line: NormLine, n_min: float
) -> list[dict[str, Any]]:
    between = np.geomspace(n_min, max(nation.reach, n_min), _NATIONAL_TOLLS)
    at_the_tangent = np.nan_to_num([nation.tangent(n_min).n])
    of_the_rings = [_peaks(ring, line.alpha) for ring in rings.models]
    peaks = np.concatenate([between, at_the_tangent, *of_the_rings])
    stretches = stretches_above(nation.exceedance, peaks, line.c, line.alpha, n_min)
    is_known = all(ring.highest is ring.model for ring in rings.data)
    return _range_rows(None, line, stretches, is_known)


def _ring_ranges(ring_id: str, ring: RingData, line: NormLine, n_min: float) -> list[dict[str, Any]]:
    def above_the_line(curve: Ring) -> Floats:
        return stretches_above(curve.exceedance, _peaks(curve, line.alpha), line.c, line.alpha, n_min)

    if ring.highest is None:
        is_known = False
    elif ring.highest is ring.model:
        is_known = True
    else:
        is_known = len(above_the_line(ring.highest)) == 0
    return _range_rows(ring_id, line, above_the_line(ring.model), is_known)


def _range_rows(
    ring_id: str | None, line: NormLine, stretches: Floats, is_known: bool
) -> list[dict[str, Any]]:
    """Returns a row of `norm_line_ranges` for each stretch above the line.

    Without any it returns one row, which says that the curve passes only if `is_known`.
    """
    key = {"line": line.name, "c": line.c, "alpha": line.alpha, "ring_id": ring_id}
    if len(stretches) == 0:
        return [key | {"exceeds": False if is_known else None}]
    return [key | {"exceeds": True, "n_from": start, "n_to": end} for start, end in stretches]
