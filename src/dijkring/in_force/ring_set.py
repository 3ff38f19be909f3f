"""The rings in force, as models and as a table of their inputs."""

import math
import re
from functools import cache, cached_property
from typing import NamedTuple

import numpy as np
import pandas as pd

from dijkring import data
from dijkring.errors import refusal
from dijkring.findings import Finding
from dijkring.in_force import ring_figures, step_curves
from dijkring.in_force.breach_rings import RingOfBreaches, breach_rings, trajectories_in_force
from dijkring.in_force.capacity import overload, overpopulation
from dijkring.in_force.held import Fields, HeldRows
from dijkring.in_force.losses import AFFECTED, DAMAGE, Loss, loss_of
from dijkring.in_force.replay import InForce
from dijkring.in_force.sections import sections_that_count
from dijkring.in_force.trends import trends_in_force
from dijkring.measures.measure import Measure, measures_of
from dijkring.measures.options import Option, option_of
from dijkring.measures.places import Places
from dijkring.risk import ExponentialRing, norms
from dijkring.risk.outlook import Trend
from dijkring.risk.rings import Floats, Ring
from dijkring.schemas import RESULTS
from dijkring.schemas.notes import Note
from dijkring.schemas.table import filled_rows, typed
from dijkring.settings.model import Settings

# Numbers sort by their count of digits first. Text counts as longer than any, so it comes last.
_LONGER_THAN_ANY_NUMBER = 1000
_ON_AN_INCOMPLETE_ASSESSMENT = Note(
    "incomplete_assessment", "a lower bound, since its sections may be incomplete"
)


def natural_order(ring_id: str) -> list[tuple[int, str]]:
    """Returns a sort key that puts 6 before 13, and 13 before 13a."""
    parts = re.findall(r"\d+|\D+", ring_id)
    return [(len(part) if part.isdigit() else _LONGER_THAN_ANY_NUMBER, part) for part in parts]


@cache
def read_register() -> pd.DataFrame:
    """Returns the register of rings. All callers share it, so they must not change it."""
    return typed(RESULTS["ring_register"], pd.read_csv(data.REGISTER, dtype={"ring_id": str}))


class RingData(NamedTuple):
    """A ring's curve, and what there is to know beside it."""

    model: Ring
    # The highest curve that its data allows, if there is one.
    highest: Ring | None
    # For a step curve: its rows, each with a probability and a toll.
    scenarios: pd.DataFrame | None
    notes: list[Note]


def _from_scenarios(held: HeldRows) -> RingData:
    rows = step_curves.as_scenarios(held.rows.assign(delivery_id=held.row_deliveries))
    model = step_curves.curve_of(held.rows)
    highest = step_curves.upper_curve_of(held.rows) or model
    return RingData(model, highest, rows.rename_axis("file_row").reset_index(), [])


def _from_breaches(ring: RingOfBreaches) -> RingData:
    rows = ring.rows.assign(probability=ring.model.row_probabilities, fatalities=ring.model.row_tolls)
    return RingData(ring.model, None if ring.lacking else ring.model, rows, ring.notes)


def _from_inventory(fields: Fields) -> RingData:
    model = ExponentialRing(fields["flood_probability"], ring_figures.mean_of(fields))
    return RingData(model, model, None, [])


def _sources(in_force: InForce, ring_id: str, ring: RingData) -> Fields:
    """The columns of `rings` that say which deliveries the ring comes from."""
    cells = in_force.cells["inventory"].get(ring_id)
    of_inventory = cells.delivery_id if cells else None
    sources = {"delivery_id": of_inventory, "inventory_delivery_id": of_inventory}
    if ring.scenarios is not None:
        of_scenarios = ring.scenarios["delivery_id"].max()
        sources["delivery_id"] = of_scenarios
        sources["scenarios_delivery_id"] = of_scenarios
        sources["scenario_count"] = len(ring.scenarios)
    return sources


class RingSet:
    """The rings in force. Scenarios or FN points outrank breaches, and those outrank an inventory row."""

    def __init__(self, in_force: InForce, settings: Settings, base: "RingSet | None" = None) -> None:
        """For a variant, `base` gives the rings of breach rows that it leaves alone."""
        if cause := overload(len(in_force.ring_ids()), settings) or overpopulation(in_force, settings):
            raise refusal([Finding("settings.toml", cause)])
        self.settings = settings
        self.register = read_register()
        self._in_force = in_force
        self.sections = sections_that_count(in_force, settings.sections)
        self.trajectories = trajectories_in_force(in_force, self.sections)
        earlier = base.of_breaches if base else {}
        self.of_breaches: dict[str, RingOfBreaches] = breach_rings(
            in_force, self.trajectories, self._inventory_of, earlier
        )
        names = dict(zip(self.register["ring_id"], self.register["name"], strict=True))
        self.data: list[RingData] = []
        rows = []
        for ring_id in sorted(in_force.ring_ids(), key=natural_order):
            model_name, ring = self._best_described(in_force, ring_id)
            ring = self._with_its_sections(ring_id, model_name, ring)
            self.data.append(ring)
            rows.append(
                {
                    "ring_id": ring_id,
                    "name": names.get(ring_id, ring_id),
                    **self._inventory_of(ring_id),
                    "model": model_name,
                    **_sources(in_force, ring_id, ring),
                }
            )
        self.inputs = typed(RESULTS["rings"], rows)
        self.models = [ring.model for ring in self.data]

    def _best_described(self, in_force: InForce, ring_id: str) -> tuple[str, RingData]:
        """The name of the model of the highest rank that the ring has data for, and the ring in it."""
        if held := in_force.rows["scenarios"].get(ring_id):
            return "scenarios", _from_scenarios(held)
        if ring_id in self.of_breaches:
            return "breaches", _from_breaches(self.of_breaches[ring_id])
        return "exponential", _from_inventory(self._inventory_of(ring_id))

    def _inventory_of(self, ring_id: str) -> Fields:
        """Returns a ring's cells in the inventory, with the probability of its sections if it has those."""
        fields = self._in_force.inventory_of(ring_id)
        if ring_id in self.sections:
            return fields | {"flood_probability": self.sections[ring_id].probability}
        return fields

    def _with_its_sections(self, ring_id: str, model_name: str, ring: RingData) -> RingData:
        """Returns the ring, as a lower bound if its curve rests on an incomplete assessment.

        Sections of the ring itself that its curve does not rest on are dropped from those that count.
        """
        rests_on = [ring_id] if model_name == "exponential" else []
        if own := self.of_breaches.get(ring_id):
            rests_on = own.trajectory_ids or (
                [ring_id] if "flood_probability" in own.inventory_fields else []
            )
        if ring_id not in rests_on and ring_id not in self.trajectories.index:
            self.sections.pop(ring_id, None)
        if any(key in self.sections and self.sections[key].incomplete for key in rests_on):
            return ring._replace(highest=None, notes=[*ring.notes, _ON_AN_INCOMPLETE_ASSESSMENT])
        return ring

    @cached_property
    def ids(self) -> list[str]:
        return list(self.inputs["ring_id"])

    @cached_property
    def fields(self) -> list[Fields]:
        """Each ring's inputs, without the empty ones."""
        return filled_rows(self.inputs)

    @cached_property
    def places(self) -> Places:
        """The rings, and the trajectories with breach rows, as measures see them."""
        trajectory_ids = [self.trajectory_ids(ring) for ring in range(len(self.ids))]
        base_year = self.settings.outlook.base_year
        return Places(
            self.ids, self.models, self.fields, trajectory_ids, self.sections, self.trends, base_year
        )

    @cached_property
    def trends(self) -> dict[str, Trend]:
        """How the flood probability of each ring and each trajectory grows, by its id."""
        models = dict(zip(self.ids, self.models, strict=True))
        fields = dict(zip(self.ids, self.fields, strict=True))
        return trends_in_force(self._in_force, models, fields, self.trajectories, self.settings.outlook)

    @cached_property
    def losses(self) -> dict[str, list[Loss]]:
        """Each ring's damage, and each ring's people affected."""
        return {
            name: [
                loss_of(name, ring.model, ring.scenarios, fields)
                for ring, fields in zip(self.data, self.fields, strict=True)
            ]
            for name in (DAMAGE, AFFECTED)
        }

    def trajectory_ids(self, ring: int) -> list[str]:
        """Returns the ids of a ring's trajectories with breach rows, in the order of its model."""
        of_breaches = self.of_breaches.get(self.ids[ring])
        return of_breaches.trajectory_ids if of_breaches else []

    def probability_of(self, place_id: str) -> float:
        """Returns the flood probability in force of a ring or trajectory, or NaN if it has none."""
        if place_id in self.places.by_id:
            return self.places.probability_of(self.places.by_id[place_id])
        return float(self.trajectories["flood_probability"].get(place_id, math.nan))

    def measures_in(self, table: pd.DataFrame) -> list[Measure]:
        """Returns the measures of a table, with the parts marked that were built by the base year."""
        return measures_of(filled_rows(table), self.settings.outlook.base_year)

    @property
    def discount_rate(self) -> float:
        """The rate at which measures are priced, which is the first of the settings."""
        return self.settings.economics.discount_rates[0]

    def option_of(self, measure: Measure) -> Option:
        return option_of(self.places, measure, self.discount_rate)

    @cached_property
    def upper_c(self) -> list[float]:
        """The highest C that each ring's data allows, or NaN for a ring that is known only in part."""
        return [
            ring.highest.tangent(self.settings.n_min).c if ring.highest else math.nan for ring in self.data
        ]

    @property
    def groups(self) -> list[str]:
        return list(self.inputs["hazard_group"].fillna(""))

    @property
    def place_count(self) -> int:
        """N_A, the number of independent places among which the norm is shared."""
        return max(self.settings.places, len(self.models))

    def legal_probability(self, ring_id: str) -> float:
        years = self.register["legal_return_period_years"][self.register["ring_id"] == ring_id]
        return 1 / years.iloc[0] if len(years) else math.nan

    def limit_c(self, beta: float) -> float:
        return norms.norm_c(beta, k=self.settings.risk_aversion, population=self.settings.national_population)

    def limit_total_risk(self, beta: float) -> float:
        return beta * norms.deaths_per_beta(self.settings.national_population)

    def equal_share(self, beta: float) -> float:
        """The limit on each ring's C, if all get the same."""
        return self.limit_c(beta) * (1 / self.place_count)

    def ring_limits(self) -> dict[tuple[float, str], Floats]:
        """Each ring's share of the norm, by β and allocation. NaN where its inhabitants are not known."""
        inhabitants = self.inputs["inhabitants"].to_numpy()
        protected = self.settings.protected_population or float(np.nansum(inhabitants))
        shares = {
            "equal": np.full(len(inhabitants), 1 / self.place_count),
            "inhabitants": inhabitants / (protected or 1),
        }
        return {
            (beta, name): self.limit_c(beta) * share
            for beta in self.settings.betas
            for name, share in shares.items()
        }
