"""Each measure by itself: what it saves, and for what price."""

import math
from typing import Any

import pandas as pd

from dijkring.in_force.losses import DAMAGE
from dijkring.in_force.measure_notes import about_its_years, where_it_does_nothing, why_left_out
from dijkring.in_force.ring_set import RingSet
from dijkring.measures.effects import Effect, by_ring, with_effects
from dijkring.measures.options import Option
from dijkring.measures.price import yearly_equivalent
from dijkring.risk.rings import Ring
from dijkring.risk.strengthening import Nation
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

    def risk_fall(self, option: Option) -> float:
        return self._fall(*self._before_and_after(option))

    def _fall(self, old: list[Ring], new: list[Ring]) -> float:
        return self._nation.total_risk() - self._nation.total_risk(old, new)

    def _before_and_after(self, option: Option) -> tuple[list[Ring], list[Ring]]:
        """Returns the rings that an option changes, without it and with it."""
        old, new = [], []
        for ring, effects in by_ring(option.effects).items():
            model = self._rings.models[ring]
            old.append(model)
            new.append(with_effects(model, effects))
        return old, new

    def _yearly_damage(self, ring: int, effects: list[Effect]) -> tuple[float, bool]:
        """Returns the damage in M€ a year with these effects or NaN, and whether it is from the cost data."""
        loss = self._rings.losses[DAMAGE][ring]
        model = loss.model
        if effects:
            model = with_effects(model, [effect.on_losses(of_people=False) for effect in effects])
        if loss.is_lacking.any():
            return model.probability * self._studied_damage.get(self._rings.ids[ring], math.nan), True
        return model.expected, False

    def row(self, option: Option) -> dict[str, Any]:
        """Returns the option's row of `measure_appraisals`."""
        rings, measure = self._rings, option.measure
        changed_rings = list(by_ring(option.effects))
        is_heightening = measure.heightening_cm is not None
        row = {
            "measure": option.name,
            "ring_id": rings.ids[changed_rings[0]] if len(changed_rings) == 1 else None,
            "heightening_cm": measure.heightening_cm,
            "alternative": option.alternative.subject if option.alternative and not is_heightening else None,
            "reduces": option.reduces,
            "cost_meur": option.price_meur,
            "other_base_year": is_heightening,
            **note_columns(why_left_out(option), "left_out"),
            **note_columns([*where_it_does_nothing(rings, option), *about_its_years(rings, measure)]),
        }
        if option.effects and not option.raises_a_toll_from_zero:
            row |= self._benefits(option)
        return row

    def _benefits(self, option: Option) -> dict[str, Any]:
        """Returns the lives, risk and damage that an option saves in a year, against its price."""
        economics = self._rings.settings.economics
        cost = option.price_meur
        yearly_cost = yearly_equivalent(cost, self._rings.discount_rate)
        old, new = self._before_and_after(option)
        lives = math.fsum(before.expected - after.expected for before, after in zip(old, new, strict=True))
        avoided, is_from_study = self._damage_avoided(option)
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

    def _damage_avoided(self, option: Option) -> tuple[float, bool]:
        """Returns the damage avoided in M€ a year or NaN, and whether any of it comes from the cost data."""
        avoided = 0.0
        any_from_study = False
        for ring, effects in by_ring(option.effects).items():
            damage_before, is_from_study = self._yearly_damage(ring, [])
            damage_after, _ = self._yearly_damage(ring, effects)
            damage_after *= option.measure.damage_factor
            if not math.isclose(damage_before, damage_after, rel_tol=_ROUNDING):
                avoided += damage_before - damage_after
            any_from_study |= is_from_study
        return avoided, any_from_study
