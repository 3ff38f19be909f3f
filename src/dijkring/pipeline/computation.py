"""Collects the result tables of a run, each checked against its schema."""

from collections.abc import Callable, Sequence

import pandas as pd

from dijkring.analysis import (
    advice_tables,
    measure_tables,
    national_tables,
    plan_tables,
    ring_tables,
    work_tables,
)
from dijkring.analysis.ensemble import Chunk, Ensemble
from dijkring.analysis.holdings import Holdings
from dijkring.analysis.ring_set import RingSet, Tables
from dijkring.pipeline.admission import read_register
from dijkring.risk.rings import Floats
from dijkring.schemas import RESULTS
from dijkring.schemas.table import typed
from dijkring.settings import Settings


class Computation:
    def __init__(self, holdings: Holdings, settings: Settings) -> None:
        self._holdings, self._settings = holdings, settings
        self._rings = RingSet.of(holdings, read_register(), settings)
        self.results: dict[str, pd.DataFrame] = {name: typed(table, []) for name, table in RESULTS.items()}

    def _keep(self, tables: Tables) -> None:
        for name, rows in tables.items():
            self.results[name] = RESULTS[name].validate(typed(RESULTS[name], rows).reset_index(drop=True))

    def rings(self) -> None:
        self._keep(ring_tables.ring_tables(self._rings))

    def nation(self) -> None:
        self._keep(national_tables.national_tables(self._rings))

    def measures(self) -> None:
        self._keep(measure_tables.measure_tables(self._rings, self._holdings.table("measures")))

    def uncertainty(self, compute_chunks: Callable[[list[Chunk]], Sequence[Floats]]) -> None:
        if self._rings.models:
            ensemble = Ensemble(self._rings)
            self._keep(ensemble.tables(compute_chunks(ensemble.chunks())))

    def standards(self) -> None:
        costs = plan_tables.costs_with_lives(self._rings, self._holdings.table("costs"))
        self._keep(plan_tables.plan_tables(self._rings, costs))
        self._keep(
            work_tables.work_tables(
                self._holdings.table("works"), costs, self._settings.economics.discount_rates
            )
        )
        self._keep(
            advice_tables.ring_advice(
                self._rings, self.results["ring_economics"], self.results["work_middle_probabilities"]
            )
        )
        self._keep(advice_tables.activity_tables(self._holdings.table("activities"), self._settings))
