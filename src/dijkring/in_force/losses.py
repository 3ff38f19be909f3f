"""What floods cost besides lives: their damage, and the people whom they affect."""

import math
from collections.abc import Iterable
from typing import NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from dijkring.in_force.held import Fields
from dijkring.risk.breaches import BreachRing
from dijkring.risk.rings import ExponentialRing, Ring, ScenarioRing

# The two losses go by their column in a breach list.
DAMAGE, AFFECTED = "damage_meur", "affected"
# For each: the result columns of its yearly mean, and of whether that lacks some floods.
RESULT_COLUMNS = {
    DAMAGE: ("expected_damage_meur", "damage_is_lower_bound"),
    AFFECTED: ("expected_affected", "affected_is_lower_bound"),
}
# A flag for each trajectory of a ring of breach rows. Any other ring has a single flag.
ByTrajectory = NDArray[np.bool_]


class Loss(NamedTuple):
    """One loss of one ring."""

    # The ring with this loss in the place of its tolls. A flood that has no figure counts as 0.
    model: Ring
    is_given: ByTrajectory
    is_lacking: ByTrajectory

    def only(self, own: ByTrajectory) -> "Loss":
        """Returns the loss if only these trajectories can fail."""
        return Loss(with_only(self.model, own), self.is_given & own, self.is_lacking & own)


def with_only(ring: Ring, own: ByTrajectory) -> Ring:
    """Returns the ring in which only these trajectories can fail. Only breach rows can be split so."""
    return ring.with_only(own) if isinstance(ring, BreachRing) and not own.all() else ring


def loss_of(name: str, ring: Ring, rows: pd.DataFrame | None, inventory: Fields) -> Loss:
    """Returns a ring's loss: from the rows of its step curve, or else from its cells in the inventory."""
    model: Ring
    if rows is None:
        in_the_flood = inventory.get("inhabitants", math.nan) * inventory.get("f_exp", math.nan)
        figures = np.array([in_the_flood if name == AFFECTED else inventory.get(DAMAGE, math.nan)])
        model = ExponentialRing(ring.probability, np.nan_to_num(figures[0]))
    else:
        figures = rows[name].to_numpy(float) if name in rows else np.full(len(rows), math.nan)
        if isinstance(ring, BreachRing):
            model = ring.with_losses(np.nan_to_num(figures))
        else:
            model = ScenarioRing(rows["probability"], np.nan_to_num(figures))
    trajectory = ring.breaches.trajectory if isinstance(ring, BreachRing) else np.zeros(len(figures), int)
    is_empty = np.isnan(figures)
    return Loss(model, np.bincount(trajectory, ~is_empty) > 0, np.bincount(trajectory, is_empty) > 0)


def is_known(losses: Iterable[Loss]) -> bool:
    return any(loss.is_given.any() for loss in losses)


def summed(name: str, losses: list[Loss]) -> Fields:
    """Returns the two result cells of these rings' loss together. They are empty if no flood has a figure."""
    mean, is_lower_bound = RESULT_COLUMNS[name]
    if not is_known(losses):
        return {mean: math.nan, is_lower_bound: None}
    return {
        mean: math.fsum(loss.model.expected for loss in losses),
        is_lower_bound: any(loss.is_lacking.any() for loss in losses),
    }
