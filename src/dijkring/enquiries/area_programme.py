"""The measures of one area that lower its own risk index most within a budget."""

import math
from typing import NamedTuple

import pandas as pd

from dijkring.in_force.areas import BEYOND_THE_AREA, Area
from dijkring.in_force.replay import InForce
from dijkring.in_force.ring_set import RingSet
from dijkring.results.collecting import checked
from dijkring.results.law.standing import under_the_law
from dijkring.results.outlook.trajectories import assessed_trajectories
from dijkring.results.programmes.choice import ProgrammeChoice
from dijkring.risk import NationalCurve
from dijkring.schemas.notes import note_columns


class AreaProgramme(NamedTuple):
    area: str
    # One row: `area`, `cost_meur`, `gap`, and the area's figures afterwards and with `_before`.
    figures: pd.DataFrame
    # As `programme_measures`, without β.
    bought: pd.DataFrame
    # As `measure_appraisals`, for the reasons why measures are left out.
    considered: pd.DataFrame
    cut_evacuations: pd.DataFrame
    # One row, with the counts of `area_risk`.
    standing: pd.DataFrame


def best_for_area(rings: RingSet, in_force: InForce, area: Area, budget_meur: float) -> AreaProgramme:
    choice = ProgrammeChoice(rings, in_force, area=area)
    # A budget buys the same at every β.
    beta = rings.settings.betas[0]
    answer = choice.answer(beta, budget_meur)
    chosen = [choice.options[number] for number in answer.outcome.options]
    before = NationalCurve(area.models(rings), 0.0, None)
    figures = {
        "area": area.name,
        "cost_meur": math.fsum(option.price_meur for option in chosen),
        "total_risk_before": before.total_risk(rings.settings.risk_aversion),
        "total_risk": answer.outcome.total_risk,
        "expected_fatalities_before": before.expected,
        "expected_fatalities": answer.outcome.expected,
        "gap": answer.gap,
    }
    beyond = [
        {"measure": measure.name, **note_columns([BEYOND_THE_AREA], "left_out")}
        for measure in rings.measures_in(in_force.table("measures"))
        if area.shares_in(measure)
    ]
    tables = checked(
        {
            "programme_measures": choice.bought(beta, chosen),
            "measure_appraisals": choice.appraisals({option.name for option in chosen}),
            "cut_evacuations": choice.cut_evacuations(),
        }
    )
    assessed = area.own_trajectories(assessed_trajectories(rings))
    return AreaProgramme(
        area.name,
        pd.DataFrame([figures]),
        tables["programme_measures"].drop(columns="beta"),
        pd.concat([tables["measure_appraisals"], pd.DataFrame(beyond)]),
        tables["cut_evacuations"],
        pd.DataFrame([under_the_law(assessed)]),
    )
