"""The rings in force, as models and as a table of their inputs."""

import math
import re
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd

from dijkring import data
from dijkring.errors import Problem, refusal
from dijkring.in_force.replay import InForce
from dijkring.risk import ExponentialRing, norms
from dijkring.risk.rings import Floats, Ring
from dijkring.schemas import RESULTS
from dijkring.schemas.kinds import inventory
from dijkring.schemas.table import typed
from dijkring.settings import Settings


def natural_order(ring_id: str) -> list[tuple[int, str]]:
    """Sort key that puts 6 before 13, and 13 before 13a."""
    return [(len(part) if part.isdigit() else 1000, part) for part in re.findall(r"\d+|\D+", ring_id)]


def read_register() -> pd.DataFrame:
    return typed(RESULTS["ring_register"], pd.read_csv(data.REGISTER, dtype={"ring_id": str}))


def overpopulation(in_force: InForce, settings: Settings) -> str | None:
    """What is wrong, if the rings hold more people than the norm is shared among."""
    counted = sum(inventory.fields_of(in_force, ring).get("inhabitants", 0) for ring in in_force.ring_ids())
    if settings.protected_population and counted > settings.protected_population:
        return f"the rings have {counted:,.0f} inhabitants, more than protected_population in settings.toml"
    return None


@dataclass(frozen=True)
class RingSet:
    inputs: pd.DataFrame
    models: list[Ring]
    expected_damage_meur: list[float]
    # The highest curve that each ring's data allows.
    highest: list[Ring]
    register: pd.DataFrame
    settings: Settings

    @classmethod
    def of(cls, in_force: InForce, settings: Settings) -> "RingSet":
        if cause := overpopulation(in_force, settings):
            raise refusal([Problem("settings.toml", cause)])
        register = read_register()
        names = dict(zip(register["ring_id"], register["name"], strict=True))
        rows, models, damages, highest = [], list[Ring](), [], []
        for ring_id in sorted(in_force.ring_ids(), key=natural_order):
            cells = in_force.cells["inventory"].get(ring_id)
            fields, source = (cells.fields, cells.delivery_id) if cells else ({}, None)
            row = {
                "ring_id": ring_id,
                "name": names.get(ring_id, ring_id),
                **fields,
                "inventory_delivery_id": source,
            }
            if held := in_force.rows["scenarios"].get(ring_id):
                row |= {"model": "scenarios", "scenario_count": len(held.rows)}
                row |= dict.fromkeys(("delivery_id", "scenarios_delivery_id"), held.delivery_id)
                models.append(held.curve())
            else:
                row |= {"model": "exponential", "delivery_id": source}
                models.append(ExponentialRing(fields["flood_probability"], inventory.mean_of(fields)))
            highest.append(held.kind.upper_curve(held.rows) if held and held.kind.upper_curve else models[-1])
            priced = held is not None and "damage_meur" in held.rows
            damages.append(
                math.fsum(held.rows["probability"] * held.rows["damage_meur"])
                if held and priced
                else math.nan
            )
            rows.append(row)
        return cls(typed(RESULTS["rings"], rows), models, damages, highest, register, settings)

    @property
    def ids(self) -> list[str]:
        return list(self.inputs["ring_id"])

    @cached_property
    def upper_c(self) -> list[float]:
        return [ring.tangent(self.settings.n_min).c for ring in self.highest]

    @property
    def groups(self) -> list[str]:
        return list(self.inputs["hazard_group"].fillna(""))

    @property
    def places(self) -> int:
        return max(self.settings.places, len(self.models))

    def legal_probability(self, ring_id: str) -> float:
        years = self.register["legal_return_period_years"][self.register["ring_id"] == ring_id]
        return 1 / years.iloc[0] if len(years) else math.nan

    def limit_c(self, beta: float) -> float:
        return norms.norm_c(beta, k=self.settings.risk_aversion, population=self.settings.national_population)

    def limit_total_risk(self, beta: float) -> float:
        return beta * norms.deaths_per_beta(self.settings.national_population)

    def ring_limits(self) -> dict[tuple[float, str], Floats]:
        """Each ring's share of the norm, by β and allocation. NaN where its inhabitants are not known."""
        inhabitants = self.inputs["inhabitants"].to_numpy()
        protected = self.settings.protected_population or float(np.nansum(inhabitants))
        shares = {
            "equal": np.full(len(inhabitants), 1 / self.places),
            "inhabitants": inhabitants / (protected or 1),
        }
        return {
            (beta, name): self.limit_c(beta) * share
            for beta in self.settings.betas
            for name, share in shares.items()
        }
