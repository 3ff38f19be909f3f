"""How sure the figures are, given each ring's error factors."""

import math
from collections.abc import Sequence

import numpy as np
import pandas as pd

from dijkring.in_force.ring_set import RingSet
from dijkring.results.collecting import Tables
from dijkring.results.ring_tables import ranks
from dijkring.risk import national, norms, uncertainty
from dijkring.risk.rings import Floats, Ring
from dijkring.risk.uncertainty import PERCENTILES, Factors

_CHUNK_SAMPLES = 64
_ERROR_FACTORS = ["probability_error_factor", "fatalities_error_factor"]


class Chunk:
    """Samples whose national curves can be computed anywhere.

    A plain class, since Prefect and Dask take tuples and dataclasses apart.
    """

    def __init__(self, rings: list[Ring], factors: Factors, n: Floats, n_min: float) -> None:
        self._arguments = rings, factors, n, n_min

    def compute(self) -> Floats:
        return uncertainty.national_curves(*self._arguments)


def _percentiles(name: str, samples: Floats, whole: bool = False) -> dict[str, Floats]:
    values = np.percentile(samples, PERCENTILES, axis=0, method="nearest" if whole else "linear")
    return {f"{name}_p{level:02}": value for level, value in zip(PERCENTILES, values, strict=True)}


class Ensemble:
    """The whole sample is drawn here, so the figures do not depend on how the chunks are spread."""

    def __init__(self, rings: RingSet) -> None:
        self._rings, options = rings, rings.settings.uncertainty
        self._errors = rings.inputs[_ERROR_FACTORS].fillna(
            {name: getattr(options, name) for name in _ERROR_FACTORS}
        )
        size = max(options.samples, options.curve_samples)
        self._first, self._second = uncertainty.draw(
            rings.models, Factors(*self._errors.to_numpy().T), size, options.seed
        )
        # Past the end of the given curve, since a sample's tolls can be several times higher.
        self._n = national.toll_grid(
            3 * national.NationalCurve(rings.models, 0.0, None, rough=True).points()[0][-1]
        )

    def chunks(self) -> list[Chunk]:
        settings = self._rings.settings
        count = settings.uncertainty.curve_samples
        return [
            Chunk(
                self._rings.models,
                self._first.rows(start, min(start + _CHUNK_SAMPLES, count)),
                self._n,
                settings.n_min,
            )
            for start in range(0, count, _CHUNK_SAMPLES)
        ]

    def tables(self, computed_chunks: Sequence[Floats]) -> Tables:
        rings, k = self._rings, self._rings.settings.risk_aversion
        curves = np.vstack(computed_chunks)
        national_c, exceedances = curves[:, 0], np.where(curves[:, 1:] < national.FLOOR, 0.0, curves[:, 1:])
        c = uncertainty.ring_c(rings.models, self._first, rings.settings.n_min)
        totals = uncertainty.total_risks(rings.models, self._first, k)
        first_order, total_order = uncertainty.sensitivity(rings.models, self._first, self._second, k)
        spread = {
            "ring_id": rings.ids,
            **_percentiles("tangent_c", c),
            **_percentiles("rank", ranks(c), whole=True),
        }
        return {
            "ring_uncertainty": self._errors.assign(
                **spread, assumed=rings.inputs[_ERROR_FACTORS].isna().any(axis=1)
            ),
            "ring_chances": [
                {
                    "ring_id": ring_id,
                    "beta": beta,
                    "allocation": allocation,
                    "chance_exceeds": math.nan if math.isnan(limit) else np.mean(norms.exceeds(own, limit)),
                }
                for (beta, allocation), limits in rings.ring_limits().items()
                for ring_id, own, limit in zip(rings.ids, c.T, limits, strict=True)
            ],
            "national_uncertainty": [
                {
                    "beta": beta,
                    **_percentiles("tangent_c", national_c),
                    **_percentiles("total_risk", totals),
                    "chance_exceeds_fn": np.mean(norms.exceeds(national_c, rings.limit_c(beta))),
                    "chance_exceeds_total_risk": np.mean(norms.exceeds(totals, rings.limit_total_risk(beta))),
                }
                for beta in rings.settings.betas
            ],
            "national_fn_band": pd.DataFrame({"n": self._n, **_percentiles("exceedance", exceedances)}),
            "sobol_indices": pd.DataFrame(
                {
                    "ring_id": rings.ids * 2,
                    "input": np.repeat(["probability", "fatalities"], len(rings.models)),
                    "first_order": first_order,
                    "total_order": total_order,
                }
            ).sort_values("total_order", ascending=False, kind="stable"),
        }
