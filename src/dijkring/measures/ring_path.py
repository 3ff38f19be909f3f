"""One ring through the years, as it grows and as its projects get ready (Eijgenraam 2008)."""

from collections.abc import Sequence
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from dijkring.measures.effects import Effect, with_effects
from dijkring.risk.breaches import BreachRing
from dijkring.risk.outlook import Growth, Years, grown, grown_moments, grown_scenarios
from dijkring.risk.rings import Floats, Ring


class RingPath(NamedTuple):
    """A ring in the base year, with its growth and the effects of measures in the climate of that year."""

    ring: Ring
    growth: Growth
    base_year: int
    effects: Sequence[Effect] = ()

    def with_effects(self, effects: Sequence[Effect]) -> "RingPath":
        return self._replace(effects=[*self.effects, *effects])

    def _built_by(self, year: int) -> Ring:
        """Returns the ring with all that is ready in this year, but without any growth."""
        ready = [effect for effect in self.effects if effect.ready_year is None or effect.ready_year <= year]
        return with_effects(self.ring, ready) if ready else self.ring

    def in_year(self, year: int) -> Ring:
        return grown(self._built_by(year), self.growth, year - self.base_year)

    def _stretches(self, years: Years) -> list[tuple[Ring, Years]]:
        """Cuts sorted years where an effect gets ready. Returns each stretch's ring and its years elapsed."""
        starts = np.searchsorted(years, [effect.ready_year for effect in self.effects if effect.ready_year])
        edges = sorted({0, *starts, len(years)})
        elapsed = years - self.base_year
        return [(self._built_by(years[first]), elapsed[first:end]) for first, end in pairwise(edges)]

    def moments(self, years: Years) -> Floats:
        """Returns E(N) for each year, and under that σ²(N)."""
        stretches = self._stretches(years)
        return np.hstack([grown_moments(ring, self.growth, elapsed) for ring, elapsed in stretches])

    def expected_on(self, trajectory: int, years: Years) -> Floats:
        """Returns, for each year, the share of E(N) that falls on one trajectory of a ring of breach rows."""
        expected = []
        for ring, elapsed in self._stretches(years):
            assert isinstance(ring, BreachRing)
            masses, tolls = grown_scenarios(ring, self.growth, elapsed)
            expected.append((masses * tolls)[:, ring.breaches.trajectory == trajectory].sum(axis=1))
        return np.concatenate(expected)
