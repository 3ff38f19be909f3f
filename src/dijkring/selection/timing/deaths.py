"""The expected deaths of each place in each year, for any set of the measures on it.

The deaths of rings add up. So do those of a ring's trajectories, except that only the worst breach of a
year counts. A trajectory is therefore taken beside its neighbours at their worst, which hides most of its
own breaches. That never gives more deaths than there are, so a bound on this model is a true one.
"""

from collections.abc import Iterable, Sequence

import numpy as np

from dijkring.measures.effects import Effect
from dijkring.measures.options import Option
from dijkring.measures.places import Place
from dijkring.measures.ring_path import RingPath
from dijkring.risk.breaches import BreachRing
from dijkring.risk.outlook import Years
from dijkring.risk.rings import Floats

# A ring with more is split into its trajectories. A higher number is exact oftener, but slower.
_MOST_OPTIONS_ON_A_WHOLE_RING = 2


class PlaceDeaths:
    """The expected deaths at one place. `effects` are those on it, by the number of their option."""

    def __init__(
        self, path: RingPath, trajectory: int | None, effects: dict[int, list[Effect]], years: Years
    ) -> None:
        self._path = path
        self._trajectory = trajectory
        self._effects = effects
        self._years = years
        self._known: dict[frozenset[int], Floats] = {}
        self.options = sorted(effects)

    def deaths(self, done: Iterable[int] = ()) -> Floats:
        """Returns the expected deaths in each year, if these options were ready from the start."""
        own = frozenset(option for option in done if option in self._effects)
        if own not in self._known:
            path = self._path.with_effects(
                [effect for option in sorted(own) for effect in self._effects[option]]
            )
            if self._trajectory is None:
                self._known[own] = path.moments(self._years)[0]
            else:
                self._known[own] = path.expected_on(self._trajectory, self._years)
        return self._known[own]


def _raises_a_figure(effect: Effect) -> bool:
    return effect.factor_range[1] > 1 or effect.fatalities_factor > 1


def deaths_by_place(paths: Sequence[RingPath], options: Sequence[Option], years: Years) -> list[PlaceDeaths]:
    """Returns the deaths at places that together cover every ring."""
    by_ring: list[dict[int, list[Effect]]] = [{} for _ in paths]
    for number, option in enumerate(options):
        for effect in option.effects:
            by_ring[effect.place.ring].setdefault(number, []).append(effect)
    places = []
    for path, effects in zip(paths, by_ring, strict=True):
        if isinstance(path.ring, BreachRing) and len(effects) > _MOST_OPTIONS_ON_A_WHOLE_RING:
            places += _trajectories(path, path.ring, effects, years)
        else:
            places.append(PlaceDeaths(path, None, effects, years))
    return places


def _trajectories(
    path: RingPath, ring: BreachRing, effects: dict[int, list[Effect]], years: Years
) -> list[PlaceDeaths]:
    by_trajectory = []
    for trajectory in range(len(ring.trajectory_probabilities)):
        own = {option: _those_on(ring, trajectory, all_effects) for option, all_effects in effects.items()}
        by_trajectory.append({option: found for option, found in own.items() if found})
    harm = [_harm(ring, own) for own in by_trajectory]
    places = []
    for trajectory, own in enumerate(by_trajectory):
        elsewhere = [effect for other, worse in enumerate(harm) if other != trajectory for effect in worse]
        places.append(PlaceDeaths(path.with_effects(elsewhere), trajectory, own, years))
    return places


def _those_on(ring: BreachRing, trajectory: int, effects: list[Effect]) -> list[Effect]:
    """Returns the effects on one trajectory. One on the whole ring is cut down to it."""
    found = []
    for effect in effects:
        if effect.place.trajectory in (None, trajectory):
            is_here = ring.breaches.trajectory == trajectory
            f_e = None if effect.f_e is None else np.where(is_here, effect.f_e, np.nan)
            found.append(effect._replace(place=Place(effect.place.ring, trajectory), f_e=f_e))
    return found


def _harm(ring: BreachRing, effects: dict[int, list[Effect]]) -> list[Effect]:
    """Returns all that the options on one trajectory could make worse. As a rule that is nothing."""
    harm = []
    lowest_f_e = ring.breaches.f_e
    for effect in (effect for own in effects.values() for effect in own):
        f_e = None
        if effect.f_e is not None and (effect.f_e < lowest_f_e).any():
            lowest_f_e = np.fmin(lowest_f_e, effect.f_e)
            f_e = np.where(lowest_f_e < ring.breaches.f_e, lowest_f_e, np.nan)
        if f_e is not None or _raises_a_figure(effect):
            on_probability, on_toll = max(effect.factor_range[1], 1), max(effect.fatalities_factor, 1)
            harm.append(Effect(effect.place, on_probability, on_toll, f_e))
    return harm
