"""The knapsack problem: the options are its items, and the rings say what a set of them is worth."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from dijkring.measures.effects import Effect, with_effects
from dijkring.measures.options import Option
from dijkring.measures.places import Place
from dijkring.measures.sections import SectionChange
from dijkring.risk.breaches import BreachRing
from dijkring.risk.rings import Floats, Ring
from dijkring.selection.effort import Effort
from dijkring.selection.section_options import SectionOptions

Ints = NDArray[np.int64]

# In an array of option numbers: no option. As an index it finds a closing entry that changes nothing.
NO_OPTION = -1
# Costs are summed in whole euros, so that equal sums are equal.
EUROS_PER_MEUR = 1e6
# Stands in for zero in a divisor or a logarithm.
TINY = 1e-300
# The same for a risk or a σ: its square is still a normal float.
TINY_RISK = 1e-150

# Caps that keep a product of many factors above 1 finite.
_HIGHEST_RING_FACTOR = 1e300
_HIGHEST_TRAJECTORY_PROBABILITY = 1e100
# More spares working a changed ring out again, and takes memory in proportion.
_CACHED_VERSIONS_PER_RING = 8


class ProbabilityCeiling(NamedTuple):
    """The highest that a ring's flood probability can get, if every option that raises it is taken."""

    # The sum of its trajectories' probabilities, after the options on single trajectories.
    trajectory_sum: float
    # The factor of the options on the whole ring.
    ring_factor: float

    @property
    def probability(self) -> float:
        return self.trajectory_sum * self.ring_factor


@dataclass(frozen=True)
class Problem:
    rings: Sequence[Ring]
    options: Sequence[Option]
    # The risk aversion in the total risk, E(N) + k·σ(N).
    k: float
    effort: Effort

    @cached_property
    def euros(self) -> Floats:
        """The cost of each option, and a closing zero for NO_OPTION."""
        costs = [option.price_meur * EUROS_PER_MEUR for option in self.options]
        return np.rint([*costs, 0.0])

    @cached_property
    def effects_on(self) -> list[dict[int, list[Effect]]]:
        """`effects_on[ring][option]` lists what that option does to that ring."""
        found: list[dict[int, list[Effect]]] = [{} for _ in self.rings]
        for number, option in enumerate(self.options):
            for effect in option.effects:
                found[effect.place.ring].setdefault(number, []).append(effect)
        return found

    @cached_property
    def section_options(self) -> list[dict[Place, SectionOptions]]:
        """The options on the sections of each place that has any, ring by ring."""
        found: list[dict[Place, dict[int, list[SectionChange]]]] = [{} for _ in self.rings]
        for number, option in enumerate(self.options):
            for effect in option.effects:
                if effect.on_sections is not None:
                    of_the_place = found[effect.place.ring].setdefault(effect.place, {})
                    of_the_place.setdefault(number, []).append(effect.on_sections)
        return [{place: SectionOptions(changes) for place, changes in own.items()} for own in found]

    def _all_effects_on(self, ring: int) -> list[Effect]:
        return [effect for effects in self.effects_on[ring].values() for effect in effects]

    def places_of(self, options: Iterable[int]) -> frozenset[Place]:
        return frozenset(effect.place for option in options for effect in self.options[option].effects)

    @cached_property
    def _rings_of_option(self) -> list[set[int]]:
        return [{effect.place.ring for effect in option.effects} for option in self.options]

    @cached_property
    def _ring_cache(self) -> dict[tuple[int, tuple[int, ...]], Ring]:
        """Changed rings by their number and options. Along a frontier a ring goes between a few sets."""
        return {}

    def _ring_after(self, ring: int, options: tuple[int, ...]) -> Ring:
        changed = self._ring_cache.get((ring, options))
        if changed is None:
            if len(self._ring_cache) >= _CACHED_VERSIONS_PER_RING * len(self.rings):
                self._ring_cache.clear()
            effects = [effect for option in options for effect in self.effects_on[ring][option]]
            changed = with_effects(self.rings[ring], effects)
            self._ring_cache[ring, options] = changed
        return changed

    def rings_after(self, chosen: Iterable[int]) -> list[Ring]:
        """All rings, as these options leave them."""
        options_on: dict[int, list[int]] = {}
        for option in chosen:
            for ring in self._rings_of_option[option]:
                options_on.setdefault(ring, []).append(option)
        rings = list(self.rings)
        for ring, options in options_on.items():
            rings[ring] = self._ring_after(ring, tuple(options))
        return rings

    @cached_property
    def trajectory_counts(self) -> list[int]:
        """The trajectories to tell apart in each ring: 0 unless an option changes its rows unevenly."""
        counts = []
        for number, ring in enumerate(self.rings):
            effects = self._all_effects_on(number)
            is_uneven = any(
                effect.place.trajectory is not None or effect.f_e is not None for effect in effects
            )
            if is_uneven and isinstance(ring, BreachRing):
                counts.append(len(ring.trajectory_probabilities))
            else:
                counts.append(0)
        return counts

    @cached_property
    def ceilings(self) -> list[ProbabilityCeiling]:
        """The ceiling on each ring's probability."""
        return [_ceiling(ring, self._all_effects_on(number)) for number, ring in enumerate(self.rings)]

    def lower_is_safer(self, ring: int) -> bool:
        """Returns whether a lower probability or toll in this ring always lowers the total risk.

        With floods in over half of the years, a likelier one can lower σ. A ring of breach rows gains
        its mildest floods last, and for those that begins at a probability of 1/(1 + k²).
        """
        holds_up_to = 0.5
        if isinstance(self.rings[ring], BreachRing):
            holds_up_to = min(1 / (1 + self.k**2), holds_up_to)
        return self.ceilings[ring].probability <= holds_up_to


def _ceiling(ring: Ring, effects: Iterable[Effect]) -> ProbabilityCeiling:
    if isinstance(ring, BreachRing):
        probabilities = [float(probability) for probability in ring.trajectory_probabilities]
    else:
        probabilities = [float(ring.probability)]
    ring_factor = 1.0
    for effect in effects:
        if (factor := effect.factor_range[1]) <= 1:
            continue
        if effect.place.trajectory is None:
            ring_factor = min(ring_factor * factor, _HIGHEST_RING_FACTOR)
        else:
            # Not cut at 1, since a factor on the ring can bring it down again.
            raised = probabilities[effect.place.trajectory] * factor
            probabilities[effect.place.trajectory] = min(raised, _HIGHEST_TRAJECTORY_PROBABILITY)
    return ProbabilityCeiling(sum(probabilities), ring_factor)
