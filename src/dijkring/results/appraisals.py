"""Each measure by itself: what it saves, and for what price."""

import math
from typing import Any

import pandas as pd

from dijkring.in_force.ring_set import RingSet
from dijkring.results.priced_options import Candidate
from dijkring.risk.effects import by_ring, with_effects
from dijkring.risk.measures import Nation
from dijkring.risk.rings import Ring
from dijkring.schemas.notes import note_columns

# A smaller relative change of the damage comes from adding the same rows in another order.
_ROUNDING = 1e-12


def _ratio_or_nan(numerator: float, denominator: float) -> float:
    ratio = numerator / denominator if denominator > 0 else math.nan
    return ratio if math.isfinite(ratio) else math.nan


class Appraiser:
    def __init__(self, rings: RingSet, costs: pd.DataFrame) -> None:
        self._rings = rings
        self._nation = Nation(rings.models, rings.settings.risk_aversion)
        self._studied_damage = dict(zip(costs["ring_id"], costs["damage_meur"], strict=True))

    def risk_fall(self, candidate: Candidate) -> float:
        return self._fall(*self._before_and_after(candidate))

    def _fall(self, old: list[Ring], new: list[Ring]) -> float:
        return self._nation.total_risk() - self._nation.total_risk(old, new)

    def _before_and_after(self, candidate: Candidate) -> tuple[list[Ring], list[Ring]]:
        """The rings that it changes, without it and with it."""
        old, new = [], []
        for ring, effects in by_ring(candidate.option.effects).items():
            model = self._rings.models[ring]
            old.append(model)
            new.append(with_effects(model, effects))
        return old, new

    def _yearly_damage(self, ring: int, model: Ring) -> tuple[float, bool]:
        """M€ a year or NaN, and whether that comes from the cost data."""
        expected = self._rings.data[ring].expected_damage(model)
        if math.isnan(expected):
            return model.probability * self._studied_damage.get(self._rings.ids[ring], math.nan), True
        return expected, False

    def row(self, candidate: Candidate) -> dict[str, Any]:
        """A row of `measure_appraisals`."""
        cost, effects, alternative = candidate.option
        is_heightening = candidate.heightening_cm is not None
        row = {
            "measure": candidate.name,
            "ring_id": self._rings.ids[effects[0].ring] if len(by_ring(effects)) == 1 else None,
            "heightening_cm": candidate.heightening_cm,
            "alternative": None if is_heightening else alternative,
            "reduces": candidate.reduces,
            "cost_meur": cost,
            "other_base_year": is_heightening,
            **note_columns([candidate.left_out] if candidate.left_out else [], "left_out"),
            **note_columns(candidate.notes),
        }
        if effects and not any(math.isnan(effect.fatalities_factor) for effect in effects):
            row |= self._benefits(candidate)
        return row

    def _benefits(self, candidate: Candidate) -> dict[str, Any]:
        """The lives, risk and damage that it saves in a year, against its price."""
        economics = self._rings.settings.economics
        cost = candidate.option.cost_meur
        yearly_cost = economics.discount_rates[0] * cost
        old, new = self._before_and_after(candidate)
        lives = math.fsum(before.expected - after.expected for before, after in zip(old, new, strict=True))
        avoided, is_from_study = self._damage_avoided(candidate, old, new)
        fall = self._fall(old, new)
        ratio = _ratio_or_nan(avoided + economics.value_of_life_meur * lives, yearly_cost)
        return {
            "lives_saved": lives,
            "cost_per_life_meur": _ratio_or_nan(yearly_cost, lives),
            "total_risk_fall": fall,
            "total_risk_fall_per_meur": _ratio_or_nan(fall, cost),
            "benefit_cost_ratio": ratio,
            "damage_from_cost_data": None if math.isnan(ratio) else is_from_study,
        }

    def _damage_avoided(self, candidate: Candidate, old: list[Ring], new: list[Ring]) -> tuple[float, bool]:
        """M€ a year or NaN, and whether any of it comes from the cost data."""
        avoided = 0.0
        any_from_study = False
        for ring, before, after in zip(by_ring(candidate.option.effects), old, new, strict=True):
            damage_before, is_from_study = self._yearly_damage(ring, before)
            damage_after, _ = self._yearly_damage(ring, after)
            damage_after *= candidate.damage_factor
            if not math.isclose(damage_before, damage_after, rel_tol=_ROUNDING):
                avoided += damage_before - damage_after
            any_from_study |= is_from_study
        return avoided, any_from_study
