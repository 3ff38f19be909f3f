"""Flood scenarios, as VNK gives them."""

import pandas as pd

from dijkring.risk import ScenarioRing
from dijkring.schemas.checks import tenfold
from dijkring.schemas.common_headers import ANY_PROBABILITY
from dijkring.schemas.keys import OfRing, deaths, meur
from dijkring.schemas.kind import AllRows, Held, Kind, Remarks
from dijkring.schemas.kinds import inventory
from dijkring.schemas.table import column, yearly_probability


class Scenarios(OfRing):
    """Flood scenarios. Those of one ring exclude each other."""

    scenario: str = column("Name of the scenario")
    probability: float = yearly_probability("Probability of this scenario")
    fatalities: float = deaths("Toll of this scenario")
    damage_meur: float = meur("Damage of this scenario")


def _marked_by(meanings: set[str]) -> bool:
    exceedances = "fatalities" in meanings and meanings & {"exceedance_probability", "exceedance_frequency"}
    return "scenario_probability" in meanings or ("scenario" in meanings and not exceedances)


def _check(remarks: Remarks, table: pd.DataFrame) -> None:
    running = table.groupby("ring_id")["probability"].cumsum()
    totals = table.groupby("ring_id")["probability"].sum()
    if remarks.has_return_periods("probability"):
        remarks.note(
            "each return period is read as that scenario's own, and they are added up; "
            "if they are exceedance frequencies, use --kind fn_points"
        )
    for ring, total in totals[totals > 0.9].items():
        remarks.warn(
            f"the probabilities of ring {ring} add up to {total:.3g}; "
            "they are read as per year, not given a flood"
        )
    for row, ring in table["ring_id"][running > 1 + 1e-10].drop_duplicates().items():
        cause = (
            f"the scenario probabilities of ring {ring} add up to {totals[ring]:.10g}, which is more than 1"
        )
        remarks.refuse(row, "probability", cause)


def curve_jumps(held: Held, ring_id: str, new: ScenarioRing) -> list[str]:
    """Warnings for a ring's new curve, against its old one or else its inventory row."""
    fields = inventory.fields_of(held, ring_id)
    probability, mean = fields.get("flood_probability"), inventory.mean_of(fields)
    if old := held.rows["scenarios"].get(ring_id):
        earlier = old.curve()
        probability, mean = earlier.probability, earlier.mean
    return tenfold("flood_probability", probability, new.probability) + tenfold(
        "mean_fatalities", mean, new.mean
    )


def _curve(rows: pd.DataFrame) -> ScenarioRing:
    return ScenarioRing(rows["probability"], rows["fatalities"])


KIND = Kind(
    name="scenarios",
    titles={"en": "scenarios", "nl": "scenario's"},
    table=Scenarios,
    marked_by=_marked_by,
    precedence=50,
    key=("ring_id", "scenario"),
    replaces=AllRows(warnings=lambda held, ring_id, rows: curve_jumps(held, ring_id, _curve(rows))),
    headers={
        "scenario": [
            "scenario id",
            "scenario nr",
            "scenarionummer",
            "scenarionaam",
            "naam scenario",
            "scenario name",
            "overstromingsscenario",
        ],
        "scenario_probability": ["scenariokans", "kans scenario", "scenario probability"],
    },
    filled_by={"probability": ANY_PROBABILITY, "damage_meur": {"damage"}},
    # Not the ring: scenarios are often numbered themselves, and would each become one.
    last_resorts={"scenario": ["number", "name"]},
    totalled="probability",
    check=_check,
    curve=_curve,
)
