"""Works out how sure the figures are, given each ring's error factors."""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd

from dijkring.in_force.ring_set import RingSet
from dijkring.results.collecting import Tables
from dijkring.results.rings.ring_tables import ranks
from dijkring.risk import national, norms, uncertainty
from dijkring.risk.rings import Floats, Ring
from dijkring.risk.uncertainty import PERCENTILES, Factors

# Smaller chunks spread more evenly over the workers, but each costs a task.
_CHUNK_SAMPLES = 64
# The band's tolls go this far past the end of the given curve, since a sample's can be several times higher.
_BAND_REACH = 3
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
    """A sample of errors on every ring's figures, and the tables of their spread.

    The whole sample is drawn here, so the figures do not depend on how the chunks are spread.
    """

    def __init__(self, rings: RingSet) -> None:
        options = rings.settings.uncertainty
        self._rings = rings
        defaults = {name: getattr(options, name) for name in _ERROR_FACTORS}
        self._errors = rings.inputs[_ERROR_FACTORS].fillna(defaults)
        error_factors = Factors(*self._errors.to_numpy().T)
        size = max(options.samples, options.curve_samples)
        # Only the Sobol indices need the second sample.
        self._first, self._second = uncertainty.draw(rings.models, error_factors, size, options.seed)
        given_tolls = national.NationalCurve(rings.models, 0.0, None, rough=True).points()[0]
        self._n = national.toll_grid(_BAND_REACH * given_tolls[-1])

    def chunks(self) -> list[Chunk]:
        settings = self._rings.settings
        count = settings.uncertainty.curve_samples
        chunks = []
        for start in range(0, count, _CHUNK_SAMPLES):
            samples = self._first.rows(start, min(start + _CHUNK_SAMPLES, count))
            chunks.append(Chunk(self._rings.models, samples, self._n, settings.n_min))
        return chunks

    def tables(self, computed_chunks: Sequence[Floats]) -> Tables:
        rings = self._rings
        # A row for each sample: the nation's C, and then its curve.
        curves = np.vstack(computed_chunks)
        national_c = curves[:, 0]
        exceedances = np.where(curves[:, 1:] < national.FLOOR, 0.0, curves[:, 1:])
        ring_c = uncertainty.ring_c(rings.models, self._first, rings.settings.n_min)
        return {
            "ring_uncertainty": self._ring_spread(ring_c),
            "ring_chances": self._ring_chances(ring_c),
            "national_uncertainty": self._national_spread(national_c),
            "national_fn_band": pd.DataFrame({"n": self._n, **_percentiles("exceedance", exceedances)}),
            "sobol_indices": self._sobol_indices(),
        }

    def _ring_spread(self, ring_c: Floats) -> pd.DataFrame:
        """Returns the percentiles of each ring's C and rank, beside its error factors.

        `ring_c` has a row for each sample and a column for each ring.
        """
        return self._errors.assign(
            ring_id=self._rings.ids,
            **_percentiles("tangent_c", ring_c),
            **_percentiles("rank", ranks(ring_c), whole=True),
            assumed=self._rings.inputs[_ERROR_FACTORS].isna().any(axis=1),
        )

    def _ring_chances(self, ring_c: Floats) -> list[dict[str, Any]]:
        """The share of the samples in which each ring exceeds each of its limits."""
        rows = []
        for (beta, allocation), limits in self._rings.ring_limits().items():
            for ring_id, samples, limit in zip(self._rings.ids, ring_c.T, limits, strict=True):
                chance = math.nan if math.isnan(limit) else np.mean(norms.exceeds(samples, limit))
                rows.append(
                    {"ring_id": ring_id, "beta": beta, "allocation": allocation, "chance_exceeds": chance}
                )
        return rows

    def _national_spread(self, national_c: Floats) -> list[dict[str, Any]]:
        rings = self._rings
        totals = uncertainty.total_risks(rings.models, self._first, rings.settings.risk_aversion)
        return [
            {
                "beta": beta,
                **_percentiles("tangent_c", national_c),
                **_percentiles("total_risk", totals),
                "chance_exceeds_fn": np.mean(norms.exceeds(national_c, rings.limit_c(beta))),
                "chance_exceeds_total_risk": np.mean(norms.exceeds(totals, rings.limit_total_risk(beta))),
            }
            for beta in rings.settings.betas
        ]

    def _sobol_indices(self) -> pd.DataFrame:
        rings = self._rings
        k = rings.settings.risk_aversion
        first_order, total_order = uncertainty.sensitivity(rings.models, self._first, self._second, k)
        table = pd.DataFrame(
            {
                "ring_id": rings.ids + rings.ids,
                "input": np.repeat(["probability", "fatalities"], len(rings.models)),
                "first_order": first_order,
                "total_order": total_order,
            }
        )
        return table.sort_values("total_order", ascending=False, kind="stable")
