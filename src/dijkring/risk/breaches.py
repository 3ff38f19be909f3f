"""A ring's scenarios from tolls per breach location and load.

docs/method/breach-lists.md numbers the steps.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from dijkring.risk.evacuation import share_remaining
from dijkring.risk.rings import Floats, ScenarioRing


class Loads(NamedTuple):
    """The return periods between which each breach row serves, and its share of those."""

    lower: Floats
    upper: Floats
    share: Floats

    @classmethod
    def stated(cls, conditional_probabilities: ArrayLike) -> "Loads":
        """Returns the loads of rows whose probability given a breach is known, and holds for any load."""
        share = np.asarray(conditional_probabilities, dtype=float)
        return cls(np.zeros_like(share), np.full_like(share, np.inf), share / share.sum())

    @classmethod
    def of_trajectory(cls, locations: ArrayLike, return_periods: ArrayLike) -> "Loads":
        """Returns a trajectory's loads, in which each row serves those nearest to it (steps 2 and 3)."""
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
        """Returns the loads outside the dikes, where a row keeps the probability up to the next."""
        periods, load, rows = np.unique(return_periods, return_inverse=True, return_counts=True)
        return cls.stated((-np.diff(1 / periods, append=0.0) / rows)[load])

    def of_rows(self, rows: NDArray[np.bool_]) -> "Loads":
        return Loads(self.lower[rows], self.upper[rows], self.share[rows])

    def probabilities(self, trajectory_probability: Floats) -> Floats:
        """The yearly probability of each row, if its trajectory were the ring's only one."""
        from_lower = breach_beyond(self.lower, trajectory_probability)
        from_upper = breach_beyond(self.upper, trajectory_probability)
        return self.share * (from_lower - from_upper)


def breach_beyond(return_period: Floats, probability: Floats) -> Floats:
    """P·G(b) = min(P, 1/b): the yearly probability of a breach under a load beyond b (step 3)."""
    with np.errstate(divide="ignore"):
        return np.minimum(probability, 1 / return_period)


def worst_of_the_year(probabilities: Floats, tolls: Floats, trajectory: NDArray[np.int64]) -> Floats:
    """The probability that each row occurs, and no deadlier row of another trajectory does (step 5).

    Rows go along the last axis, and any versions of the ring along the first.
    Of equal tolls, the first row counts as the worst.
    """
    first_version = tolls if tolls.ndim == 1 else tolls[0]
    if tolls.ndim == 1 or (tolls == first_version).all():
        # One order serves every version of the ring, which is much quicker.
        order = np.argsort(-first_version, kind="stable")
        by_row = np.empty(probabilities.shape)
        by_row[..., order] = _unless_outdone(probabilities[..., order], trajectory[order])
        return by_row
    orders = np.argsort(-tolls, axis=-1, kind="stable")
    worst = _unless_outdone(np.take_along_axis(probabilities, orders, axis=-1), trajectory[orders])
    by_row = np.empty_like(worst)
    np.put_along_axis(by_row, orders, worst, axis=-1)
    return by_row


def _unless_outdone(probabilities: Floats, trajectory: NDArray[np.int64]) -> Floats:
    """Returns what `worst_of_the_year` does, for rows that are sorted from the deadliest down."""
    worst = probabilities.copy(order="K")
    for number in range(trajectory.max() + 1):
        is_its_row = trajectory == number
        worse_breach = (probabilities * is_its_row).cumsum(axis=-1)
        # The trajectory's own rows keep their probability: for those the floor is 1, and not 0.
        worst *= np.maximum(1 - worse_breach, is_its_row)
    return worst


class Breaches(NamedTuple):
    """A ring's breach rows. `trajectory` numbers that of each row."""

    trajectory: NDArray[np.int64]
    loads: Loads
    tolls_before_evacuation: Floats
    f_e: Floats

    @property
    def tolls(self) -> Floats:
        """The toll of each row after evacuation (step 4)."""
        return self.tolls_before_evacuation * share_remaining(self.f_e)

    def scenario_probabilities(self, trajectory_probabilities: Floats, tolls: Floats) -> Floats:
        """Returns the yearly probability that each row is the worst breach (steps 3 and 5).

        Both arguments can have a leading axis, for many versions of the ring.
        """
        own = self.loads.probabilities(trajectory_probabilities[..., self.trajectory])
        return worst_of_the_year(own, tolls, self.trajectory)


class BreachRing(ScenarioRing):
    """A ring whose scenarios are its breach rows. A change makes a new ring, as a delivery does."""

    def __init__(self, breaches: Breaches, trajectory_probabilities: Floats) -> None:
        self.breaches = breaches
        self.trajectory_probabilities = trajectory_probabilities
        self.row_tolls = breaches.tolls
        self.row_probabilities = breaches.scenario_probabilities(trajectory_probabilities, self.row_tolls)
        super().__init__(self.row_probabilities, self.row_tolls)

    def with_losses(self, losses: Floats) -> "BreachRing":
        """Returns the ring with another figure of each row, such as its damage, in the place of its toll.

        That gets a step 5 of its own: the largest of the year counts, whichever breach is the deadliest.
        """
        breaches = self.breaches._replace(tolls_before_evacuation=losses, f_e=np.zeros_like(losses))
        return BreachRing(breaches, self.trajectory_probabilities)

    def with_only(self, can_fail: NDArray[np.bool_]) -> "BreachRing":
        """Returns the ring in which only these trajectories can fail."""
        return BreachRing(self.breaches, np.where(can_fail, self.trajectory_probabilities, 0.0))

    def at_most(self, limits: Floats) -> "BreachRing":
        """Returns the ring with each trajectory at its limit, unless it is safer already or has none."""
        return BreachRing(self.breaches, np.fmin(self.trajectory_probabilities, limits))

    def probabilities_times(self, factors: Floats) -> Floats:
        """Returns the trajectories' probabilities times these factors, up to 1, along the last axis."""
        return np.minimum(self.trajectory_probabilities * factors, 1.0)

    def changed(self, on_probability: Floats, on_toll: Floats, f_e: Floats) -> "BreachRing":
        """Returns the ring with two factors on each trajectory, and a new evacuation for each row."""
        tolls = self.breaches.tolls_before_evacuation * on_toll[self.breaches.trajectory]
        breaches = self.breaches._replace(tolls_before_evacuation=tolls, f_e=f_e)
        return BreachRing(breaches, self.probabilities_times(on_probability))

    def scaled(self, probability_factor: float = 1.0, fatalities_factor: float = 1.0) -> "BreachRing":
        """Returns the ring with these factors on each trajectory. The mildest floods go first."""
        each = np.ones_like(self.trajectory_probabilities)
        return self.changed(probability_factor * each, fatalities_factor * each, self.breaches.f_e)

    def moments_at(self, probability_factors: Floats) -> tuple[Floats, Floats]:
        return self.moments_with(probability_factors[:, None], self.row_tolls[None, :])

    def moments_with(self, on_probability: Floats, tolls: Floats) -> tuple[Floats, Floats]:
        """E(N) and σ²(N) of many versions: each has a row of factors by trajectory, and a row of tolls."""
        masses = self.breaches.scenario_probabilities(self.probabilities_times(on_probability), tolls)
        expected = (masses * tolls).sum(axis=1)
        no_flood = np.maximum(1 - masses.sum(axis=1), 0)
        return expected, (masses * (tolls - expected[:, None]) ** 2).sum(axis=1) + no_flood * expected**2

    def moments_of_trajectory(self, trajectory: int, factors: Floats, tolls: Floats) -> tuple[Floats, Floats]:
        """Returns E(N) and E(N²) of one trajectory by itself, for each factor on its probability.

        `tolls` has a row for each version of the breach rows' tolls, and the results a column for each.
        """
        own_rows = self.breaches.trajectory == trajectory
        probabilities = np.minimum(self.trajectory_probabilities[trajectory] * factors, 1)
        row_probabilities = self.breaches.loads.of_rows(own_rows).probabilities(probabilities[:, None])
        row_tolls = tolls[:, own_rows].T
        return row_probabilities @ row_tolls, row_probabilities @ row_tolls**2
