"""A ring's scenarios from tolls per breach location and load. docs/trajectories.md numbers the steps."""

from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from dijkring.risk.rings import Floats, ScenarioRing, any_of, mean_fatalities


class Loads(NamedTuple):
    """For each breach row: the return periods between which it serves, and its share of those."""

    lower: Floats
    upper: Floats
    share: Floats

    @classmethod
    def stated(cls, conditional_probabilities: ArrayLike) -> "Loads":
        """Rows whose probability given a breach is known, and holds for any load."""
        share = np.asarray(conditional_probabilities, dtype=float)
        return cls(np.zeros_like(share), np.full_like(share, np.inf), share / share.sum())

    @classmethod
    def of_trajectory(cls, locations: ArrayLike, return_periods: ArrayLike) -> "Loads":
        """Locations share equally (step 2), and each load serves the loads nearest to it (step 3)."""
        names, location = np.unique(locations, return_inverse=True)
        years = np.asarray(return_periods, dtype=float)
        loads = cls(*np.empty((3, len(years))))
        for here in (location == number for number in range(len(names))):
            periods, load, rows = np.unique(years[here], return_inverse=True, return_counts=True)
            bounds = np.concatenate([[0], np.sqrt(periods[:-1] * periods[1:]), [np.inf]])
            loads.lower[here], loads.upper[here] = bounds[load], bounds[load + 1]
            loads.share[here] = 1 / (len(names) * rows[load])
        return loads

    @classmethod
    def of_open_area(cls, return_periods: ArrayLike) -> "Loads":
        """Outside the dikes a return period is the flood's own: each keeps the probability up to the next."""
        periods, load, rows = np.unique(return_periods, return_inverse=True, return_counts=True)
        return cls.stated((-np.diff(1 / periods, append=0.0) / rows)[load])

    def given_a_breach(self, probability: Floats, rows: NDArray[np.bool_] | slice = slice(None)) -> Floats:
        """The share of each of these rows, for a trajectory with this probability."""
        lower, upper, share = (values[rows] for values in self)
        return share * (load_is_beyond(lower, probability) - load_is_beyond(upper, probability))


def part_of_ring(probabilities: Floats) -> Floats:
    """P·P_t/ΣP_t: each trajectory's part of its ring's probability, along the last axis (step 5)."""
    summed = probabilities.sum(axis=-1, keepdims=True)
    return np.expand_dims(any_of(probabilities), -1) * (probabilities / np.where(summed, summed, 1))


def load_is_beyond(return_period: Floats, probability: Floats) -> Floats:
    """G(b) = min(1, 1/(b·P)): given a breach of a trajectory with probability P, the load is beyond b."""
    finite = np.isfinite(return_period)
    return finite / np.maximum(np.where(finite, return_period, 0) * probability, 1)


class Breaches(NamedTuple):
    """A ring's breach rows. `trajectory` numbers that of each row."""

    trajectory: NDArray[np.int64]
    loads: Loads
    tolls_before_evacuation: Floats
    f_e: Floats


class BreachRing(ScenarioRing):
    """Each row is a scenario. Trajectories flood the same people, so all exclude each other (step 5)."""

    def __init__(self, breaches: Breaches, trajectory_probabilities: Floats) -> None:
        self.breaches, self.trajectory_probabilities = breaches, trajectory_probabilities
        shares = breaches.loads.given_a_breach(trajectory_probabilities[breaches.trajectory])
        self.row_probabilities = part_of_ring(trajectory_probabilities)[breaches.trajectory] * shares
        everyone = np.ones_like(breaches.f_e)
        self.row_tolls: Floats = mean_fatalities(
            breaches.tolls_before_evacuation, everyone, breaches.f_e, everyone
        )
        super().__init__(self.row_probabilities, self.row_tolls)

    def at_most(self, limits: Floats) -> "BreachRing":
        """With each trajectory at its limit, unless it is safer already or has none."""
        return BreachRing(self.breaches, np.fmin(self.trajectory_probabilities, limits))

    def with_evacuation(self, f_e: ArrayLike) -> "BreachRing":
        changed = np.clip(np.broadcast_to(f_e, self.row_tolls.shape), 0, 1)
        return BreachRing(self.breaches._replace(f_e=changed), self.trajectory_probabilities)

    def with_trajectory_scaled(
        self, number: int, probability_factor: float, fatalities_factor: float
    ) -> "BreachRing":
        probabilities, rows = self.trajectory_probabilities.copy(), self.breaches
        probabilities[number] = min(probabilities[number] * probability_factor, 1)
        tolls = rows.tolls_before_evacuation * np.where(rows.trajectory == number, fatalities_factor, 1)
        return BreachRing(rows._replace(tolls_before_evacuation=tolls), probabilities)
