"""Heightening plans and cost-benefit standards of the rings with cost data."""

import math
from collections.abc import Iterator
from typing import Any

import numpy as np
import pandas as pd

from dijkring.economics import Dike, NoOptimum, heightening_plan, periodic_solution, standard_class
from dijkring.economics.periodic import Periodic, net_benefit_ratio
from dijkring.economics.plans import Plan, trajectory
from dijkring.in_force.ring_set import RingSet, natural_order
from dijkring.results.collecting import Tables
from dijkring.schemas.kinds.costs import HEIGHTENING_FIGURES
from dijkring.schemas.notes import Note, note_columns

# Years between the points of a plan's path. Fewer give a smoother chart and a longer table.
_PATH_EVERY_YEARS = 25
# Where the norm does not bind, the searches with and without it differ by less than this share of the cost.
_ROUNDING = 1e-6


def costs_with_lives(rings: RingSet, costs: pd.DataFrame) -> pd.DataFrame:
    """The costs rows by ring, with the value of the lives lost added to the damage where that is set."""
    value = rings.settings.economics.value_of_life_meur
    costs = costs.set_index("ring_id").loc[sorted(costs["ring_id"], key=natural_order)]
    mean_tolls = pd.Series([ring.mean for ring in rings.models], index=rings.ids, dtype=float)
    deaths = mean_tolls.reindex(costs.index).fillna(0)
    return costs.assign(damage_meur=costs["damage_meur"] + value * deaths)


def _about_lives(rings: RingSet, ring_id: str) -> list[Note]:
    if not rings.settings.economics.value_of_life_meur:
        return []
    if ring_id not in rings.ids or math.isnan(rings.models[rings.ids.index(ring_id)].mean):
        return [Note("lives_left_out", "the ring's toll is not known, so the damage leaves lives out")]
    text = "the damage includes lives from the ring's risk data, which have another base year"
    return [Note("lives_included", text)]


def plan_tables(rings: RingSet, costs: pd.DataFrame) -> Tables:
    options = rings.settings.economics
    names = dict(zip(rings.register["ring_id"], rings.register["name"], strict=True))
    names.update(zip(rings.ids, rings.inputs["name"], strict=True))
    summaries, steps, paths = [], [], []
    for ring_id, figures in costs.dropna(subset=list(HEIGHTENING_FIGURES)).iterrows():
        dike = Dike(**figures, growth=options.growth)
        for rate in options.discount_rates:
            key = {"ring_id": ring_id, "discount_rate": rate}
            periodic, plans, failures = _solve(
                dike, rate, options.horizon_years, rings.legal_probability(ring_id)
            )
            notes = _about_lives(rings, ring_id) + failures
            if "optimal" in plans:
                notes += _caveats(dike, plans["optimal"], options.horizon_years)
            summary = {"name": names.get(ring_id, ring_id), **figures[["base_probability", "damage_meur"]]}
            summaries.append(key | summary | _standard(periodic) | _totals(plans) | note_columns(notes))
            for name, plan in plans.items():
                steps.append(_steps(plan).assign(**key, plan=name))
                paths.append(_path(dike, plan, periodic, options.horizon_years).assign(**key, plan=name))
    tables: Tables = {"ring_economics": summaries}
    if steps:
        tables["investment_plans"] = pd.concat(steps)
        tables["plan_paths"] = pd.concat(paths)
    return tables


def _solve(
    dike: Dike, rate: float, horizon: float, legal_probability: float
) -> tuple[Periodic | None, dict[str, Plan], list[Note]]:
    """Returns the periodic solution and the plans that exist, and why the others do not."""
    periodic = None
    plans = {}
    failures = []
    try:
        periodic = periodic_solution(dike, rate)
    except NoOptimum as reason:
        failures.append(
            Note("no_periodic_optimum", "no periodic optimum", because=Note(reason.code, str(reason)))
        )
    try:
        plans["optimal"] = heightening_plan(dike, rate, horizon)
        if not math.isnan(legal_probability):
            plans["legal_norm"] = heightening_plan(dike, rate, horizon, legal_probability)
    except NoOptimum as reason:
        failures.append(Note("no_plan", "no plan", because=Note(reason.code, str(reason))))
    return periodic, plans, failures


def _caveats(dike: Dike, plan: Plan, horizon: float) -> Iterator[Note]:
    if dike.fixed_cost_meur == 0:
        text = "without a fixed cost heightening is continuous, which the plan's small steps stand for"
        yield Note("no_fixed_cost", text)
    if len(plan.years) == 0:
        text = "not worth heightening within the horizon"
        yield Note("not_worth_it", text)
    years, heights = trajectory(plan, horizon, _PATH_EVERY_YEARS)
    if dike.probability(years, heights).max() > 1:
        text = "the model's probability passes 1 within the horizon, so the plan overstates the damage"
        yield Note("probability_passes_one", text)


def _standard(periodic: Periodic | None) -> dict[str, Any]:
    if periodic is None:
        return {}
    middle = min(periodic.middle_probability, 1.0)
    benefit = net_benefit_ratio(periodic.dike.risk_growth, periodic.discount_rate)
    copied = ("step_cm", "period_years", "first_year", "lead_time_years", "crossing_year")
    return {name: getattr(periodic, name) for name in copied} | {
        "middle_probability": middle,
        "standard_return_period_years": standard_class(middle),
        "net_benefit_ratio": benefit if math.isfinite(benefit) else None,
    }


def _totals(plans: dict[str, Plan]) -> dict[str, Any]:
    totals = {}
    if best := plans.get("optimal"):
        totals = {"investment_meur": best.investment_meur, "total_cost_meur": best.total_cost_meur}
        if legal := plans.get("legal_norm"):
            totals["legal_plan_total_cost_meur"] = legal.total_cost_meur
            extra = legal.total_cost_meur - best.total_cost_meur
            totals["legal_plan_extra_cost_meur"] = extra if extra > _ROUNDING * best.total_cost_meur else 0.0
    return totals


def _steps(plan: Plan) -> pd.DataFrame:
    return pd.DataFrame(
        {
            "step": np.arange(1, len(plan.years) + 1),
            "year": plan.years,
            "step_cm": plan.steps_cm,
            "height_cm": plan.heights_cm[1:],
            "cost_meur": plan.costs_meur,
        }
    )


def _path(dike: Dike, plan: Plan, periodic: Periodic | None, horizon: float) -> pd.DataFrame:
    years, heights = trajectory(plan, horizon, _PATH_EVERY_YEARS)
    with np.errstate(over="ignore"):
        path = {"probability": dike.probability(years, heights)}
        if periodic:
            path["band_low"], path["band_high"] = periodic.band_at(years)
            path["middle_probability"] = periodic.middle_at(years, heights)
    at_most_one = {name: np.minimum(probabilities, 1) for name, probabilities in path.items()}
    return pd.DataFrame({**at_most_one, "point": np.arange(len(years)), "year": years})
