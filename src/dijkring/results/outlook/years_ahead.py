"""The rings in force through the years, with the growth that the user assumes and with some projects."""

import copy
import math
from collections import Counter
from collections.abc import Iterable, Sequence
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from dijkring.in_force.areas import NEVER_FLOODS, Area
from dijkring.in_force.losses import AFFECTED, DAMAGE, Loss
from dijkring.in_force.ring_set import RingSet
from dijkring.measures.effects import by_ring
from dijkring.measures.measure import Measure
from dijkring.measures.price import spending_by_year, upkeep_by_year
from dijkring.measures.ring_path import RingPath
from dijkring.risk import NationalCurve, norms
from dijkring.risk.outlook import NO_TREND, Growth, Trend
from dijkring.risk.rings import Floats, Ring


def _toll_growth(rings: RingSet, ring: int, place_id: str) -> float:
    """Returns the yearly growth of the tolls: the trajectory's, else its ring's, else the setting."""
    of_trajectory = rings.trajectories["fatalities_growth"].get(place_id, math.nan)
    if not math.isnan(of_trajectory):
        return float(of_trajectory)
    return rings.fields[ring].get("fatalities_growth", rings.settings.outlook.fatalities_growth)


def _paths_without_projects(rings: RingSet, base_year: int) -> list[RingPath]:
    paths = []
    for ring, (ring_id, model) in enumerate(zip(rings.ids, rings.models, strict=True)):
        place_ids = rings.trajectory_ids(ring) or [ring_id]
        trends = tuple(rings.trends[place_id] for place_id in place_ids)
        of_tolls = np.array([_toll_growth(rings, ring, place_id) for place_id in place_ids])
        paths.append(RingPath(model, Growth(trends, of_tolls), base_year))
    return paths


def trend_columns(trend: Trend, base_year: int) -> dict[str, Any]:
    """Returns the cells that say how a probability grows."""
    given_until = base_year + trend.given_years[-1] if trend.given_years else None
    return {
        "probability_growth": trend.mean_rate,
        "given_until": given_until,
        "projection_falls": trend.falls,
    }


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
        # The works that are paid for: one entry for each project.
        self.works = projects
        self._area: Area | None = None
        self.base_year = rings.settings.outlook.base_year
        self.years = np.arange(self.base_year, last_year + 1)
        self.paths = _paths_without_projects(rings, self.base_year)
        for project in projects:
            for ring, effects in by_ring(rings.option_of(project).effects).items():
                self.paths[ring] = self.paths[ring].with_effects(effects)
        self._curves: dict[int, tuple[NationalCurve, float]] = {}
        self._tangents: dict[int, float] = {}
        # By figure, ring and trajectories left out. Its areas share this, as most have whole rings.
        self._by_ring: dict[tuple[str, int, tuple], Floats] = {}

    def within(self, area: Area | None) -> "Outlook":
        """Returns the outlook if only this area can flood, and pays only for the works that lie in it."""
        if area is None:
            return self
        own = copy.copy(self)
        own._area = area
        never_floods = RingPath(NEVER_FLOODS, Growth((NO_TREND,), np.zeros(1)), self.base_year)
        own.paths = [never_floods] * len(self.paths)
        for ring in area.by_ring:
            own.paths[ring] = self.paths[ring]._replace(ring=area.part_of(ring, self.paths[ring].ring))
        own.works = [area.own_works(project) for project in self.projects]
        own._curves, own._tangents = {}, {}
        vars(own).pop("_moments", None)
        return own

    @property
    def rings_reached(self) -> Iterable[int]:
        """The numbers of the rings that can flood."""
        return range(len(self.paths)) if self._area is None else self._area.by_ring

    def _moments_of(self, figure: str, ring: int, path: RingPath) -> Floats:
        left_out = tuple(np.flatnonzero(~self._area.by_ring[ring])) if self._area else ()
        key = figure, ring, left_out
        if key not in self._by_ring:
            self._by_ring[key] = path.moments(self.years)
        return self._by_ring[key]

    @cached_property
    def _moments(self) -> Floats:
        by_ring = (self._moments_of("fatalities", ring, self.paths[ring]) for ring in self.rings_reached)
        return sum(by_ring, np.zeros((2, len(self.years))))

    def losses(self, name: str) -> dict[int, Loss]:
        """Returns the damage or the people affected in the base year, by the number of each ring."""
        return self._area.losses(self.rings, name) if self._area else dict(enumerate(self.rings.losses[name]))

    def expected_loss(self, name: str) -> Floats:
        """Returns the expected damage or people affected in each year, or NaN if no flood has that figure.

        Damage grows with the economy, and the people affected grow as the tolls do.
        """
        known = {ring: loss for ring, loss in self.losses(name).items() if loss.is_given.any()}
        expected = np.full(len(self.years), 0.0 if known else math.nan)
        for ring, loss in known.items():
            path = self.paths[ring]
            effects = [effect.on_losses(of_people=name == AFFECTED) for effect in path.effects]
            growth = path.growth
            if name == DAMAGE:
                growth = growth._replace(
                    fatalities=np.full_like(growth.fatalities, self.rings.settings.economics.growth)
                )
            expected += self._moments_of(name, ring, RingPath(loss.model, growth, self.base_year, effects))[0]
        return expected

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
            paths = [self.paths[ring] for ring in self.rings_reached]
            rates = Counter(rate for path in paths for rate in path.growth.fatalities)
            ((common, _),) = rates.most_common(1)
            elapsed = year - self.base_year
            models = []
            for path in paths:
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

    @property
    def spending_by_project(self) -> pd.DataFrame:
        """The spending in M€, with a row for each year and a column for each project."""
        spending = np.zeros((len(self.years), len(self.projects)))
        for column, project in enumerate(self.works):
            if own := spending_by_year(project):
                spending[:, column] = [own.get(year, 0.0) for year in self.years.tolist()]
        return pd.DataFrame(spending, self.years, [project.name for project in self.projects])

    @property
    def spending(self) -> Floats:
        return self.spending_by_project.to_numpy().sum(axis=1)

    @property
    def upkeep(self) -> Floats:
        """The yearly costs and renewals of the projects in each year, in M€."""
        by_project = [upkeep_by_year(project, int(self.years[-1])) for project in self.works if project.parts]
        return np.array([math.fsum(own.get(year, 0.0) for own in by_project) for year in self.years.tolist()])
