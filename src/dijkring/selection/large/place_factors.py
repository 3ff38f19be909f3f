"""Each option as two factors on each place that it changes, and what a place adds to the national risk.

The places here are whole rings, and the trajectories of each ring whose trajectories are changed unevenly.
"""

from functools import cached_property
from typing import NamedTuple

import numpy as np
from scipy import sparse

from dijkring.measures.effects import Effect
from dijkring.measures.exclusions import Exclusion
from dijkring.measures.places import Place
from dijkring.risk.breaches import BreachRing
from dijkring.risk.evacuation import share_remaining
from dijkring.risk.rings import Floats, Ring
from dijkring.selection.problem import TINY, Problem


class Weights(NamedTuple):
    """The weights of E(N) and of σ²(N) in a score."""

    expected: float
    variance: float

    def score(self, expected: Floats, variance: Floats) -> Floats:
        return self.expected * expected + self.variance * variance


class PlaceFactors:
    """A sparse table, with an entry for each option and each place that it changes.

    `option`, `place`, `probability_factor` and `toll_factor` are its columns. A place goes by its index
    in `places`. A change of sections is no such factor: it is in `on_sections`, by place.
    """

    def __init__(self, problem: Problem) -> None:
        self.problem = problem
        self.places = [place for ring in range(len(problem.rings)) for place in _within(problem, Place(ring))]
        factors = _factors_by_option_and_place(problem, self.places)
        self.option, self.place = np.array(list(factors), np.int64).reshape(-1, 2).T
        columns = np.array(list(factors.values())).reshape(-1, 3).T
        # The last is the factor of an entry's change of sections, if nothing else is done.
        self.probability_factor, self.toll_factor, self.section_factor = columns
        self.on_sections = {
            self.places.index(_within(problem, place)[0]): own
            for of_a_ring in problem.section_options
            for place, own in of_a_ring.items()
        }
        by_place = np.argsort(self.place, kind="stable")
        starts = np.searchsorted(self.place[by_place], np.arange(1, len(self.places)))
        self.entries_by_place = np.split(by_place, starts)
        # [option, exclusion]: 1 where the option has it.
        self.exclusions = _exclusion_table(problem)

    @cached_property
    def euros(self) -> Floats:
        """The price of each entry: its option's, shared out by the E(N²) that each entry takes away."""
        present = np.array([self.moments_alone(place, np.ones(1))[1][0] for place in range(len(self.places))])
        taken_away = np.maximum(1 - self.probability_factor * self.section_factor * self.toll_factor**2, 0)
        gains = present[self.place] * taken_away + TINY
        return self.problem.euros[self.option] * (gains / np.bincount(self.option, gains)[self.option])

    def has_breach_rows(self, place: int) -> bool:
        return isinstance(self.problem.rings[self.places[place].ring], BreachRing)

    def moments_alone(self, place: int, probability_factors: Floats) -> tuple[Floats, Floats]:
        """Returns E(N) and E(N²) of a place at each factor, if no breach hid another."""
        number, trajectory = self.places[place]
        ring = self.problem.rings[number]
        if not isinstance(ring, BreachRing):
            expected, variance = ring.moments_at(probability_factors)
            return expected, variance + expected**2
        own = range(len(ring.trajectory_probabilities)) if trajectory is None else [trajectory]
        each = [ring.moments_of_trajectory(one, probability_factors, ring.row_tolls[None, :]) for one in own]
        expected, mean_square = np.sum(each, axis=0)[..., 0]
        return expected, mean_square

    def least_moments(self, place: int, probability_factors: Floats) -> tuple[Floats, Floats]:
        """Returns the least that a place adds to the nation's E(N) and σ²(N), at each factor up to 1.

        Two trajectories that fail in one year count once, so each loses at most half of the others' summed
        probability. With S the highest ΣP of the ring, E(N)² is at most S · E(N²).
        """
        number, trajectory = self.places[place]
        ring = self.problem.rings[number]
        highest_sum = self.problem.ceilings[number].probability
        of_the_others = 0.0
        if isinstance(ring, BreachRing):
            own = ring.trajectory_probabilities
            of_the_others = highest_sum - (own.min() if trajectory is None else own[trajectory])
        expected, mean_square = self.moments_alone(place, probability_factors)
        share_counted = max(1 - of_the_others / 2, 0)
        return share_counted * expected, share_counted * mean_square * max(1 - highest_sum, 0)


def _within(problem: Problem, place: Place) -> list[Place]:
    """Returns the trajectories of a ring that is changed unevenly, and otherwise the place itself."""
    count = problem.trajectory_counts[place.ring]
    if place.trajectory is None and count:
        return [Place(place.ring, trajectory) for trajectory in range(count)]
    return [place]


def _factors_by_option_and_place(
    problem: Problem, places: list[Place]
) -> dict[tuple[int, int], tuple[float, float, float]]:
    """Returns the factors on probability, on tolls, and by way of the sections."""
    numbers = {place: number for number, place in enumerate(places)}
    factors: dict[tuple[int, int], tuple[float, float, float]] = {}
    for number, option in enumerate(problem.options):
        for effect in option.effects:
            ring = problem.rings[effect.place.ring]
            for place in _within(problem, effect.place):
                entry = number, numbers[place]
                probability_factor, toll_factor, section_factor = factors.get(entry, (1.0, 1.0, 1.0))
                if effect.on_sections is None:
                    probability_factor *= effect.probability_factor
                else:
                    section_factor *= effect.probability_factor
                toll_factor *= effect.fatalities_factor * _evacuation_factor(ring, place.trajectory, effect)
                factors[entry] = probability_factor, toll_factor, section_factor
    return factors


def _evacuation_factor(ring: Ring, trajectory: int | None, effect: Effect) -> float:
    """Returns the lowest factor that a new evacuation gives any toll of the trajectory."""
    if effect.f_e is None or not isinstance(ring, BreachRing):
        return 1.0
    rows = (ring.breaches.trajectory == trajectory) & (share_remaining(ring.breaches.f_e) > 0)
    factors = share_remaining(effect.f_e[rows]) / share_remaining(ring.breaches.f_e[rows])
    return float(factors.min()) if len(factors) else 1.0


def _exclusion_table(problem: Problem) -> sparse.csr_array:
    numbers: dict[Exclusion, int] = {}
    options, exclusions = [], []
    for number, option in enumerate(problem.options):
        for exclusion in sorted(option.exclusions):
            options.append(number)
            exclusions.append(numbers.setdefault(exclusion, len(numbers)))
    shape = len(problem.options), len(numbers)
    return sparse.csr_array((np.ones(len(options)), (options, exclusions)), shape=shape)
