"""The rings in force through the years, with the growth that the user assumes and with some projects."""

import math
from collections import Counter
from collections.abc import Sequence
from functools import cached_property
from typing import NamedTuple

import numpy as np
import pandas as pd

from dijkring.in_force.ring_set import RingSet
from dijkring.measures.effects import by_ring
from dijkring.measures.measure import Measure
from dijkring.measures.price import spending_by_year
from dijkring.measures.ring_path import RingPath
from dijkring.risk import NationalCurve, norms
from dijkring.risk.outlook import Growth
from dijkring.risk.rings import Floats, Ring
from dijkring.schemas.kinds.inventory import GROWTHS


def growth_of(rings: RingSet, name: str, ring_id: str | None, trajectory_id: str | None = None) -> float:
    """Returns the yearly rate of one of GROWTHS: the trajectory's, else its ring's, else the setting."""
    of_trajectory = rings.trajectories[name].get(trajectory_id or ring_id, math.nan)
    if not math.isnan(of_trajectory):
        return float(of_trajectory)
    setting: float = getattr(rings.settings.outlook, name)
    place = rings.places.by_id.get(ring_id or "")
    return rings.fields[place.ring].get(name, setting) if place else setting


def _paths_without_projects(rings: RingSet, base_year: int) -> list[RingPath]:
    paths = []
    for ring, (ring_id, model) in enumerate(zip(rings.ids, rings.models, strict=True)):
        own_ids: Sequence[str | None] = rings.trajectory_ids(ring) or [None]
        rates = [np.array([growth_of(rings, name, ring_id, own) for own in own_ids]) for name in GROWTHS]
        paths.append(RingPath(model, Growth(*rates), base_year))
    return paths


class YearsMet(NamedTuple):
    """A row of `outlook_norms`."""

    beta: float
    first_year_met: int | None
    lapses_in: int | None


class Outlook:
    """The rings from the base year to `last_year`. What was built by the base year is left out."""

    def __init__(self, rings: RingSet, projects: Sequence[Measure], last_year: int) -> None:
        assert rings.settings.outlook.base_year is not None
        self.rings = rings
        self.projects = projects
        self.base_year = rings.settings.outlook.base_year
        self.years = np.arange(self.base_year, last_year + 1)
        self.paths = _paths_without_projects(rings, self.base_year)
        for project in projects:
            for ring, effects in by_ring(rings.option_of(project).effects).items():
                self.paths[ring] = self.paths[ring].with_effects(effects)
        self._curves: dict[int, tuple[NationalCurve, float]] = {}
        self._tangents: dict[int, float] = {}

    @cached_property
    def _moments(self) -> Floats:
        return sum((path.moments(self.years) for path in self.paths), np.zeros((2, len(self.years))))

    @property
    def expected(self) -> Floats:
        """The nation's E(N) in each year."""
        return self._moments[0]

    @property
    def total_risk(self) -> Floats:
        return norms.total_risk(self.expected, self._moments[1], self.rings.settings.risk_aversion)

    def rings_in(self, year: int) -> list[Ring]:
        return [path.in_year(year) for path in self.paths]

    def _curve_in(self, year: int) -> tuple[NationalCurve, float]:
        """Returns the curve with the commonest growth of tolls left out, and the factor that puts it back.

        Round tolls then stay round, which makes their sum many times quicker.
        """
        if year not in self._curves:
            rates = Counter(rate for path in self.paths for rate in path.growth.fatalities)
            ((common, _),) = rates.most_common(1)
            elapsed = year - self.base_year
            models = []
            for path in self.paths:
                rest = path.growth._replace(fatalities=(1 + path.growth.fatalities) / (1 + common) - 1)
                models.append(path._replace(growth=rest).in_year(year))
            self._curves[year] = NationalCurve(models, 0.0, None), (1 + common) ** elapsed
        return self._curves[year]

    def tangent_c(self, year: int) -> float:
        if year not in self._tangents:
            curve, on_tolls = self._curve_in(year)
            self._tangents[year] = on_tolls**2 * curve.tangent(self.rings.settings.n_min / on_tolls).c
        return self._tangents[year]

    def fn_points(self, year: int) -> pd.DataFrame:
        curve, on_tolls = self._curve_in(year)
        n, exceedance = curve.points()
        return pd.DataFrame({"year": year, "n": n * on_tolls, "exceedance": exceedance})

    def _meets(self, year: int, beta: float) -> bool:
        position = year - self.base_year
        if norms.exceeds(self.total_risk[position], self.rings.limit_total_risk(beta)):
            return False
        limit_c = self.rings.limit_c(beta)
        expected, variance = self._moments[:, position]
        is_sure = norms.is_surely_under(expected, variance, limit_c)
        return is_sure or not norms.exceeds(self.tangent_c(year), limit_c)

    def years_met(self, beta: float) -> YearsMet:
        years = self.years.tolist()
        first = next((year for year in years if self._meets(year, beta)), None)
        if first is None:
            return YearsMet(beta, None, None)
        lapse = next((year for year in years if year > first and not self._meets(year, beta)), None)
        return YearsMet(beta, first, lapse)

    @cached_property
    def spending_by_project(self) -> pd.DataFrame:
        """The spending in M€, with a row for each year and a column for each project."""
        spending = np.zeros((len(self.years), len(self.projects)))
        for column, project in enumerate(self.projects):
            own = spending_by_year(project)
            spending[:, column] = [own.get(year, 0.0) for year in self.years.tolist()]
        return pd.DataFrame(spending, self.years, [project.name for project in self.projects])

    @property
    def spending(self) -> Floats:
        return self.spending_by_project.to_numpy().sum(axis=1)
