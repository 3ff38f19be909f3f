"""What a row of a measures table does to its ring or trajectory."""

import math
from collections.abc import Iterator, Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from dijkring.in_force import ring_figures
from dijkring.in_force.naming import with_and
from dijkring.in_force.ring_set import RingSet
from dijkring.messages import Message, Text
from dijkring.risk import ExponentialRing, requirements
from dijkring.risk.breaches import BreachRing
from dijkring.risk.effects import Effect, with_effects
from dijkring.risk.rings import Ring
from dijkring.schemas.kinds.inventory import FACTORS
from dijkring.schemas.kinds.measures import alternative_of, factors_set_by, has_a_price
from dijkring.schemas.notes import Note
from dijkring.schemas.table import filled_rows

Row = Mapping[str, Any]
# A ring's rows of one measure, by trajectory. That for the ring as a whole is under None.
RingRows = dict[int | None, Row]
_NO_CHANGE = dict.fromkeys(FACTORS, 1.0) | {"f_e": 0.0}


class Reason(NamedTuple):
    """Why a row cannot be applied: as a message, and as a note for the result tables."""

    message: Text
    note: Note


class Inapplicable(Exception):
    """The ring lacks what the measure changes."""

    def __init__(self, message: Text, *, code: str, **figures: str) -> None:
        super().__init__(message)
        self.reason = Reason(message, Note(code, str(message), figures))


def price_of(rings: RingSet, row: Row) -> float:
    """In M€: the cost, renewed after each lifetime, and the yearly cost, for ever. NaN if it has neither."""
    if not has_a_price(row):
        return math.nan
    rate = rings.settings.economics.discount_rates[0]
    discount_per_lifetime = (1 + rate) ** -row.get("lifetime_years", math.inf)
    renewed = row.get("cost_meur", 0.0) / (1 - discount_per_lifetime)
    return renewed + row.get("yearly_cost_meur", 0.0) / rate


class Measure(NamedTuple):
    name: str
    rows: list[Row]
    # Its other rows, which were ready by the base year. They do nothing, and cost nothing.
    built: Sequence[Row] = ()

    def price(self, rings: RingSet) -> float:
        """NaN unless it has rows, and each has one."""
        return math.fsum(price_of(rings, row) for row in self.rows) if self.rows else math.nan

    @property
    def alternative(self) -> str | None:
        return alternative_of([*self.rows, *self.built]) if self.rows else None

    def by_ring(self, rings: RingSet) -> dict[int, RingRows]:
        """A row without a ring reaches each ring, and each trajectory, that no other row does."""
        found: dict[int, RingRows] = {}
        every_row = [*self.rows, *self.built]
        for row in every_row:
            if place := rings.places_of.get(row.get("ring_id", "")):
                ring, trajectory = place
                found.setdefault(ring, {})[trajectory] = row
        general = next((row for row in every_row if "ring_id" not in row), None)
        if general is not None:
            for ring in range(len(rings.models)):
                own = found.setdefault(ring, {None: general})
                if None not in own:
                    for trajectory in range(len(rings.trajectory_ids(ring))):
                        own.setdefault(trajectory, general)
        to_come = {}
        for ring, rows in sorted(found.items()):
            if own := {trajectory: row for trajectory, row in rows.items() if row not in self.built}:
                to_come[ring] = own
        return to_come

    def without_effect(self, rings: RingSet) -> Iterator[Note]:
        named = {row["ring_id"] for row in self.rows if "ring_id" in row}
        for subject in sorted(named - rings.places_of.keys()):
            text = f"trajectory {subject} has no breach rows that count"
            yield Note("idle_trajectory", text, {"trajectory": subject})

    def applied(self, rings: RingSet) -> "Applied":
        """To all of its rings."""
        everywhere = Applied([], [])
        for ring, rows in self.by_ring(rings).items():
            on_the_ring = effects_of(rings, ring, rows)
            everywhere.effects.extend(on_the_ring.effects)
            everywhere.skipped.extend(on_the_ring.skipped)
        return everywhere


def delivered_measures(table: pd.DataFrame) -> list[Measure]:
    packages: dict[str, list[Row]] = {}
    for row in filled_rows(table):
        packages.setdefault(row["measure"], []).append(row)
    return [Measure(name, rows) for name, rows in packages.items()]


def effect_of(rings: RingSet, ring: int, trajectory: int | None, row: Row) -> Effect:
    """Its factor on the tolls is NaN if the row raises them from zero."""
    model = rings.models[ring]
    present = rings.fields[ring]
    new_shares = {name: row[name] for name in FACTORS if name in row}
    f_e_by_breach = None
    if isinstance(model, BreachRing) and "f_e" in factors_set_by(row):
        # Each of its rows has an evacuation of its own, which the new one replaces.
        new = new_shares.pop("f_e", model.breaches.f_e + row.get("f_e_change", 0.0))
        is_reached = (model.breaches.trajectory == trajectory) | (trajectory is None)
        f_e_by_breach = np.clip(np.where(is_reached, new, np.nan), 0, 1)
    elif "f_e_change" in row:
        new_shares["f_e"] = _evacuation_after(present, row)
    on_toll = _toll_factor(model, present, new_shares, row.get("fatalities_factor", 1.0))
    on_probability = row.get("probability_factor", 1.0)
    if "flood_probability" in row:
        on_probability = _factor_to(rings, ring, trajectory, row["flood_probability"])
    return Effect(ring, trajectory, on_probability, on_toll, f_e_by_breach, factors_set_by(row))


def _toll_factor(model: Ring, present: Row, new_shares: dict[str, float], stated_factor: float) -> float:
    """The toll with the new shares over that with the present ones, times the factor that the row states."""
    if absent := [name for name in new_shares if name not in present]:
        text = Message("in_force.share_unknown", shares=with_and(absent))
        raise Inapplicable(text, code="share_unknown", shares=", ".join(absent))
    before = ring_figures.from_factors(_NO_CHANGE | {name: present[name] for name in new_shares})
    after = stated_factor * ring_figures.from_factors(_NO_CHANGE | new_shares)
    if before:
        return after / before
    can_be_worked_out_anew = isinstance(model, ExponentialRing) and "mean_fatalities" not in present
    if not can_be_worked_out_anew:
        text = Message("in_force.no_toll_to_scale")
        raise Inapplicable(text, code="no_toll_to_scale")
    return math.nan if after else 0.0


def probability_of(rings: RingSet, ring: int, trajectory: int | None) -> float:
    model = rings.models[ring]
    if trajectory is not None and isinstance(model, BreachRing):
        return float(model.trajectory_probabilities[trajectory])
    return model.probability


def _factor_to(rings: RingSet, ring: int, trajectory: int | None, probability: float) -> float:
    """The factor that takes the place to this probability. It never raises it."""
    present = probability_of(rings, ring, trajectory)
    if probability >= present:
        return 1.0
    if trajectory is None:
        return requirements.for_probability(rings.models[ring], probability).factor
    return probability / present


def _evacuation_after(fields: Row, row: Row) -> float:
    return min(max(fields.get("f_e", 0.0) + row["f_e_change"], 0.0), 1.0)


class Applied(NamedTuple):
    effects: list[Effect]
    # Each ring or trajectory whose row cannot be applied, with the reason.
    skipped: list[tuple[str, Reason]]

    def reasons(self) -> list[Note]:
        """Each once."""
        return [reason.note for reason, _ in self._by_reason()]

    def _by_reason(self) -> Iterator[tuple[Reason, str]]:
        """Each reason once, with the ids of the places that it holds for."""
        for reason in {reason.message: reason for _, reason in self.skipped}.values():
            yield reason, ", ".join(subject for subject, own in self.skipped if own == reason)

    def no_effect_notes(self) -> list[Note]:
        return [
            Note("no_effect", f"no effect on ring {subjects}", {"rings": subjects}, reason.note)
            for reason, subjects in self._by_reason()
        ]

    def no_effect_warnings(self) -> list[Text]:
        return [
            Message("in_force.no_effect_on_rings", rings=subjects, reason=reason.message)
            for reason, subjects in self._by_reason()
        ]


def effects_of(rings: RingSet, ring: int, rows: RingRows) -> Applied:
    """One row that cannot be applied does not stop the others."""
    applied = Applied([], [])
    for trajectory in sorted(rows, key=str):
        try:
            applied.effects.append(effect_of(rings, ring, trajectory, rows[trajectory]))
        except Inapplicable as error:
            applied.skipped.append((rings.subject(ring, trajectory), error.reason))
    return applied


def ring_after(rings: RingSet, ring: int, rows: RingRows, effects: list[Effect]) -> Ring:
    """The ring after one measure, whose `rows` have these `effects`."""
    if not math.isnan(effects[0].fatalities_factor):
        return with_effects(rings.models[ring], effects)
    # No factor takes a toll of zero anywhere, so it is worked out from the new shares.
    row = rows[None]
    fields = rings.fields[ring]
    new_fields = {**fields, **row}
    if "f_e_change" in row:
        new_fields["f_e"] = _evacuation_after(fields, row)
    refilled = ExponentialRing(fields["flood_probability"], ring_figures.from_factors(new_fields))
    return refilled.scaled(effects[0].probability_factor, row.get("fatalities_factor", 1.0))
