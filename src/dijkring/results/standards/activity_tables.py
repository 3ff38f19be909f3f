"""The risk of activities other than dike rings, and the advice for each."""

import math
from typing import Any

import numpy as np
import pandas as pd

from dijkring.economics import criteria
from dijkring.economics.tolls import CURVE_FLOOR, Toll, yearly_exceedance
from dijkring.results.collecting import Tables
from dijkring.results.rings.ring_tables import JUST_PAST
from dijkring.results.standards.advice_tables import strictest_of_three
from dijkring.risk import national, norms
from dijkring.settings.model import Settings

_OPTIMUM_FIGURES = (
    "cost_per_m",
    "level_scale_m",
    "net_discount_rate",
    "level_location_m",
    "height_m",
    "fixed_cost",
)
# A curve's tolls reach this many σ past the yearly mean, and this many large accidents past that.
_SIGMAS_DRAWN = 10
_ACCIDENTS_DRAWN = 100
# A fixed toll gives a step for each number of accidents in a year. So many are drawn as sharp steps.
_STEPS_DRAWN = 12


def activity_tables(activities: pd.DataFrame, settings: Settings) -> Tables:
    rows = []
    curves = []
    for given in activities.to_dict("records"):
        toll = _toll_of(given)
        row = _activity(given, toll, settings)
        rows.append(row)
        if pd.notna(given["probability"]):
            bulk_end = row["expected_fatalities"] + _SIGMAS_DRAWN * row["sigma_fatalities"]
            curves.append(_curve(given, toll, bulk_end))
    tables: Tables = {
        "activity_risk": rows,
        "activity_groups": _groups(activities, rows, settings.risk_aversion),
    }
    if curves:
        tables["activity_fn"] = pd.concat(curves)
    return tables


def _toll_of(given: dict[str, Any]) -> Toll:
    if pd.notna(given["toll"]):
        shape = given["toll"]
    elif given["deaths_sd"] > 0:
        shape = "moments"
    else:
        shape = "fixed"
    return Toll(shape, given["deaths"], given["deaths_sd"], given["deaths_max"])


def _groups(activities: pd.DataFrame, rows: list[dict[str, Any]], k: float) -> list[dict[str, Any]]:
    """The risk of each group of activities together. `rows` has the risk of each by itself."""
    groups = []
    for name, members in activities.dropna(subset="probability").groupby("activity_group"):
        moments = [(rows[i]["expected_fatalities"], rows[i]["sigma_fatalities"]) for i in members.index]
        expected, sigma = criteria.combined_moments(moments)
        groups.append({"activity_group": name} | _totals(expected, sigma, k))
    return groups


def _totals(expected: float, sigma: float, k: float) -> dict[str, float]:
    return {
        "expected_fatalities": expected,
        "sigma_fatalities": sigma,
        "total_risk": norms.total_risk(expected, sigma**2, k),
    }


def _activity(given: dict[str, Any], toll: Toll, settings: Settings) -> dict[str, Any]:
    """Returns a row of `activity_risk`, with the figures that the given ones allow."""
    beta = given["beta"]
    places = given["places"]
    k = settings.risk_aversion
    population = given["population"] if pd.notna(given["population"]) else settings.national_population

    row = {name: given[name] for name in ("activity", "places", "probability", "money_unit")}
    row["limit_c"] = norms.norm_c(beta, places, k=k, population=population)
    if pd.notna(given["probability"]):
        expected, sigma = criteria.national_moments(places, given["probability"], toll.mean, toll.deviation)
        row |= _totals(expected, sigma, k)
        row["smallest_beta"] = row["total_risk"] / norms.deaths_per_beta(population)
        row["exceeds_total_risk"] = norms.exceeds(row["smallest_beta"], beta)
    if toll.deviation == 0 and toll.mean > 0:
        row["taw_probability"] = criteria.taw_probability(beta, places, toll.mean, k, population)
        row["local_c"] = criteria.local_c(beta, places, toll.mean, k, population)

    economic, optimum_columns = _economic_optimum(given, toll)
    societal = criteria.societal_probability(
        beta, places, toll.mean, toll.deviation, k=k, population=population
    )
    return row | optimum_columns | strictest_of_three(beta, given["death_probability"], societal, economic)


def _economic_optimum(given: dict[str, Any], toll: Toll) -> tuple[float, dict[str, Any]]:
    """Van Dantzig's optimal probability, and the columns that go with it. NaN without a damage."""
    if pd.isna(given["damage"]):
        return math.nan, {}
    damage = given["damage"] + toll.mean * np.nan_to_num(given["value_of_life"])
    figures = {name: given[name] for name in _OPTIMUM_FIGURES}
    probability, height, total_cost, cost_of_nothing, worthwhile = criteria.van_dantzig(
        damage=damage, **figures
    )
    if worthwhile is False and damage > 0:
        # Then the best choice is to leave the dike as it is.
        probability = min(cost_of_nothing * given["net_discount_rate"] / damage, 1.0)
    return probability, {
        "optimal_height_m": height,
        "total_cost": total_cost,
        "cost_of_nothing": cost_of_nothing,
        "worthwhile": worthwhile,
    }


def _curve(given: dict[str, Any], toll: Toll, bulk_end: float) -> pd.DataFrame:
    """Returns the FN curve of all of an activity's places together, to the first point below the floor."""
    n = national.toll_grid(bulk_end + _ACCIDENTS_DRAWN * (toll.mean + toll.deviation))
    if toll.deviation == 0 and toll.mean >= 1:
        corners = toll.mean * np.arange(1, _STEPS_DRAWN + 1)
        n = np.union1d(n, np.append(corners, corners * JUST_PAST))
    exceedance = np.minimum.accumulate(yearly_exceedance(toll, given["places"], given["probability"], n))
    shown = np.count_nonzero(exceedance >= CURVE_FLOOR) + 1
    return pd.DataFrame({"activity": given["activity"], "n": n[:shown], "exceedance": exceedance[:shown]})
