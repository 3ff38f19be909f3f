"""Tolls at standard return periods and the user's own norm lines, for each ring and for the nation."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from dijkring.in_force.ring_set import RingSet
from dijkring.results.collecting import Tables
from dijkring.risk import NationalCurve, ScenarioRing
from dijkring.risk.curve_readings import stretches_above, tolls_at
from dijkring.risk.rings import Floats, Ring
from dijkring.settings import NormLine

RETURN_PERIODS = np.array([1e2, 1e3, 1e4, 1e5, 1e6])
_NATIONAL_TOLLS = 2000


def reading_tables(rings: RingSet, nation: NationalCurve) -> Tables:
    curves: list[tuple[str | None, Ring | NationalCurve]] = [
        (None, nation),
        *zip(rings.ids, rings.models, strict=True),
    ]
    tolls = [
        {"ring_id": ring_id, "return_period_years": years, "fatalities": toll}
        for ring_id, curve in curves
        for years, toll in zip(
            RETURN_PERIODS, tolls_at(curve.exceedance, curve.reach, RETURN_PERIODS), strict=True
        )
    ]
    ranges = [row for line in rings.settings.norm_lines for row in _ranges(rings, nation, line)]
    return {"return_period_tolls": tolls, "norm_line_ranges": ranges}


def _peaks(ring: Ring, alpha: float) -> Floats:
    return np.append(ring.tolls if isinstance(ring, ScenarioRing) else alpha * ring.mean, ring.reach)


def _ranges(rings: RingSet, nation: NationalCurve, line: NormLine) -> Iterator[dict[str, Any]]:
    n_min = line.n_min or rings.settings.n_min

    def above(curve: Ring | NationalCurve, peaks: Floats) -> Floats:
        return stretches_above(curve.exceedance, peaks, line.c, line.alpha, n_min)

    def rows(ring_id: str | None, stretches: Floats, is_known: bool) -> list[dict[str, Any]]:
        own = {"line": line.name, "c": line.c, "alpha": line.alpha, "ring_id": ring_id}
        found = [own | {"exceeds": True, "n_from": start, "n_to": end} for start, end in stretches]
        return found or [own | {"exceeds": False if is_known else None}]

    if line.applies_to != "rings":
        between = np.geomspace(n_min, max(nation.reach, n_min), _NATIONAL_TOLLS)
        peaks = [
            between,
            np.nan_to_num([nation.tangent(n_min).n]),
            *(_peaks(r, line.alpha) for r in rings.models),
        ]
        yield from rows(
            None, above(nation, np.concatenate(peaks)), all(r.highest is r.model for r in rings.data)
        )
    if line.applies_to != "nation":
        for ring_id, (ring, highest, *_) in zip(rings.ids, rings.data, strict=True):
            stretches = above(ring, _peaks(ring, line.alpha))
            is_known = highest is ring or (
                highest is not None and not len(above(highest, _peaks(highest, line.alpha)))
            )
            yield from rows(ring_id, stretches, is_known)
