"""The national curve and verdicts, for each correlation."""

import math
from typing import Any

import numpy as np
import pandas as pd

from dijkring.in_force.losses import AFFECTED, DAMAGE, summed
from dijkring.in_force.ring_set import RingSet
from dijkring.results.collecting import Tables
from dijkring.results.law.trajectory_tables import situation_tables
from dijkring.results.nation.reading_tables import reading_tables
from dijkring.results.rings.ring_tables import JUST_PAST
from dijkring.risk import NationalCurve, ScenarioRing, norms
from dijkring.risk.national import flip_correlation
from dijkring.risk.rings import Floats

# Looked at for a change of verdict, whatever correlations are configured.
_SCANNED = (0.0, 0.5, 0.9, 1.0)
# Each corner adds two points to every curve. With more corners than this, none is added.
_MOST_CORNERS = 200


def national_tables(rings: RingSet) -> Tables:
    if not rings.models:
        return {}
    settings = rings.settings
    steps = _tolls_at_steps(rings)
    independent = NationalCurve(rings.models, 0.0, rings.groups)
    losses = summed(DAMAGE, rings.losses[DAMAGE]) | summed(AFFECTED, rings.losses[AFFECTED])
    risk, curves, shares, verdicts = [], [], [], []
    for correlation in settings.correlations:
        curve = NationalCurve(rings.models, correlation, rings.groups) if correlation else independent
        tangent = curve.tangent(settings.n_min)
        total = curve.total_risk(settings.risk_aversion)
        error_of_c = curve.error_of_c(tangent)
        risk.append(
            {
                "correlation": correlation,
                "expected_fatalities": curve.expected,
                "sigma_fatalities": curve.sigma,
                "total_risk": total,
                "tangent_c": tangent.c,
                "tangent_n": tangent.n,
                "smallest_beta_fn": math.sqrt(tangent.c / rings.limit_c(1)),
                "smallest_beta_total_risk": total / rings.limit_total_risk(1),
                **losses,
            }
        )
        curves.append(_points(curve, correlation, np.append(steps, tangent.n)))
        shares.append(_ring_shares(rings, curve, correlation))
        verdicts += _verdicts(rings, correlation, tangent.c, error_of_c, total)
    tables: Tables = {
        "national_risk": risk,
        "national_fn": pd.concat(curves, ignore_index=True),
        "national_norms": verdicts,
        "ring_shares": pd.concat(shares, ignore_index=True),
        "verdict_flips": _flips(rings, risk),
    }
    tables |= situation_tables(rings, risk[0]["tangent_c"])
    return tables | reading_tables(rings, independent)


def _tolls_at_steps(rings: RingSet) -> Floats:
    """Returns a toll on and just past each corner of the rings' curves, so that a step is drawn upright."""
    tolls = [ring.tolls for ring in rings.models if isinstance(ring, ScenarioRing)]
    corners = np.unique(np.concatenate([np.empty(0), *tolls]))
    if len(corners) > _MOST_CORNERS:
        return np.empty(0)
    return np.append(corners, corners * JUST_PAST)


def _points(curve: NationalCurve, correlation: float, extra_tolls: Floats) -> pd.DataFrame:
    n, exceedance = curve.points(extra_tolls)
    return pd.DataFrame(
        {"correlation": correlation, "n": n, "exceedance": exceedance, "relative_error": curve.errors_at(n)}
    )


def _ring_shares(rings: RingSet, curve: NationalCurve, correlation: float) -> pd.DataFrame:
    """Each ring's share in the nation's expected toll, variance and total risk."""
    parts = {
        "expected_share": np.array([ring.expected for ring in rings.models]),
        "variance_share": curve.covariances,
        "total_risk_share": curve.contributions(rings.settings.risk_aversion),
    }
    shares = {name: part / (part.sum() or math.nan) for name, part in parts.items()}
    return pd.DataFrame({"correlation": correlation, "ring_id": rings.ids, **shares})


def _verdicts(
    rings: RingSet, correlation: float, c: float, error_of_c: float, total_risk: float
) -> list[dict[str, Any]]:
    return [
        {
            "correlation": correlation,
            "beta": beta,
            "limit_c": rings.limit_c(beta),
            "limit_total_risk": rings.limit_total_risk(beta),
            "exceeds_fn": norms.exceeds(c, rings.limit_c(beta)),
            "fn_within_error": norms.is_within_error(c, rings.limit_c(beta), error_of_c),
            "exceeds_total_risk": norms.exceeds(total_risk, rings.limit_total_risk(beta)),
        }
        for beta in rings.settings.betas
    ]


def _flips(rings: RingSet, risk: list[dict]) -> list[dict]:
    """Returns for each test and β the correlation at which the verdict turns.

    `risk` has the national figures at the correlations that were computed so far.
    """
    settings = rings.settings

    def tangent_c(correlation: float) -> float:
        return NationalCurve(rings.models, correlation, rings.groups).tangent(settings.n_min).c

    def total_risk(correlation: float) -> float:
        return NationalCurve(rings.models, correlation, rings.groups).total_risk(settings.risk_aversion)

    rows = []
    tests = (
        ("fn", "tangent_c", tangent_c, rings.limit_c),
        ("total_risk", "total_risk", total_risk, rings.limit_total_risk),
    )
    for test, column, figure, limit in tests:
        known = {row["correlation"]: row[column] for row in risk}
        known |= {correlation: figure(correlation) for correlation in _SCANNED if correlation not in known}
        for beta in settings.betas:
            flip = flip_correlation(figure, dict(known), limit(beta))
            rows.append({"beta": beta, "test": test, "flip_correlation": flip})
    return rows
