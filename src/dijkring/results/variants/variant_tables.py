"""The figures of one combination of variants. They come from the same functions as those of the base."""

import json
import math
from collections.abc import Iterator, Sequence
from typing import Any

import pandas as pd

from dijkring.errors import InputError
from dijkring.in_force.areas import areas_in_force
from dijkring.in_force.losses import AFFECTED, DAMAGE, summed
from dijkring.in_force.replay import InForce
from dijkring.in_force.ring_set import RingSet
from dijkring.in_force.variants import AllInForce, Combination, combinations_of, reason_of
from dijkring.measures.law import Assessed
from dijkring.measures.measure import Measure
from dijkring.messages import Message, Text, worded
from dijkring.results.areas.area_tables import area_tables
from dijkring.results.collecting import Results, Tables, checked
from dijkring.results.law.standing import standing_of
from dijkring.results.outlook.course import Course
from dijkring.results.outlook.outlook_tables import trajectory_outlook, year_of_the_law, years_with_c
from dijkring.results.outlook.trajectories import assessed_trajectories, trajectories_by_year
from dijkring.results.outlook.years_ahead import Outlook
from dijkring.risk import NationalCurve, norms
from dijkring.settings.variant_names import PLUS


class Case:
    """One combination with all that it needs, so that another process can work it out."""

    def __init__(self, combination: Combination, position: int, base: InForce, base_rings: RingSet) -> None:
        self.combination = combination
        self.position = position
        self.base = base
        self.base_rings = base_rings
        self.name = combination.name
        self.settings = base_rings.settings

    def tables(self) -> Results:
        """Returns its rows of each table. An impossible one has only that of `variants`, with the reason."""
        row = {
            "position": self.position,
            "policy": self.combination.policy,
            "climate": self.combination.climate,
            "own_delivery_ids": str([own.delivery_id for own in self.combination.deliveries]),
            "own_settings": json.dumps(self.combination.own_settings, ensure_ascii=False),
        }
        tables: Tables = {}
        try:
            in_force, rings, projects = self.combination.worked_out(self.base, self.base_rings)
        except InputError as error:
            row["left_out"] = worded(reason_of(error), self.settings.language)
        else:
            tables = _figures(rings, in_force, projects)
        tables["variants"] = [row]
        filled = {name: pd.DataFrame(rows) for name, rows in tables.items() if len(rows)}
        return checked({name: rows.assign(variant=self.name) for name, rows in filled.items()})


def cases_of(held: AllInForce, base_rings: RingSet) -> list[Case]:
    """Returns the base and each combination, or none at all if there are no variants."""
    variants = held.variants(base_rings.settings)
    combinations = combinations_of(variants) if variants else []
    return [Case(own, position, held.base, base_rings) for position, own in enumerate(combinations, 1)]


def side_by_side(of_cases: Sequence[Results]) -> Results:
    """Returns each table with the rows of all combinations."""
    names = dict.fromkeys(name for tables in of_cases for name in tables)
    return {
        name: pd.concat([tables[name] for tables in of_cases if name in tables], ignore_index=True)
        for name in names
    }


def warnings_on(variants: pd.DataFrame) -> Iterator[Text]:
    """Yields a warning for each variant that is empty or left out, from the rows of `variants`.

    A combination that is left out for the same reason as an earlier one gets none.
    """
    for row in variants.dropna(subset="left_out").drop_duplicates("left_out").itertuples():
        yield Message("variants.left_out", name=row.variant, reason=row.left_out)
    is_empty = (variants["own_delivery_ids"] == "[]") & (variants["own_settings"] == "{}")
    for name in variants["variant"][is_empty & (variants["position"] > 1)]:
        if PLUS not in name:
            yield Message("variants.is_empty", name=name)


def _figures(rings: RingSet, in_force: InForce, projects: Sequence[Measure]) -> Tables:
    today = _today(rings)
    tables: Tables = {"variant_risk": [today], "variant_area_risk": area_tables(rings, in_force)["area_risk"]}
    outlook = None
    if rings.settings.outlook.base_year is not None:
        outlook = Outlook(rings, projects, rings.settings.outlook.end_year)
        tables |= _years_ahead(outlook, in_force)
    if rings.models:
        tables["variant_norms"] = [
            {
                "beta": beta,
                "exceeds_fn": norms.exceeds(today["tangent_c"], rings.limit_c(beta)),
                "exceeds_total_risk": norms.exceeds(today["total_risk"], rings.limit_total_risk(beta)),
                **(outlook.years_met(beta)._asdict() if outlook else {}),
            }
            for beta in rings.settings.betas
        ]
    return tables


def _today(rings: RingSet) -> dict[str, Any]:
    """Returns the row of `variant_risk`."""
    row = standing_of(rings)._asdict()
    row["places_with_tolls"] = sum(len(ids) or 1 for ids in rings.places.trajectory_ids)
    if rings.models:
        curve = NationalCurve(rings.models, 0.0, rings.groups)
        row["expected_fatalities"] = curve.expected
        row["total_risk"] = curve.total_risk(rings.settings.risk_aversion)
        row["tangent_c"] = curve.tangent(rings.settings.n_min).c
        row |= summed(DAMAGE, rings.losses[DAMAGE]) | summed(AFFECTED, rings.losses[AFFECTED])
    return row


def _years_ahead(outlook: Outlook, in_force: InForce) -> Tables:
    rings = outlook.rings
    assessed = assessed_trajectories(rings)
    nation = Course(True, outlook, trajectories_by_year(outlook, assessed))
    totals = [_totals(nation, assessed, has_tolls=bool(rings.models))]
    of_areas = []
    for area in areas_in_force(in_force, rings):
        own_assessed = area.own_trajectories(assessed)
        if not (area.by_ring or own_assessed):
            continue
        own = nation.within(area)
        totals.append({"area": area.name, **_totals(own, own_assessed, has_tolls=bool(area.by_ring))})
        if area.by_ring:
            of_areas.append(
                _by_year(own, [outlook.base_year, year_of_the_law(outlook)]).assign(area=area.name)
            )
    return {
        "variant_outlook": _by_year(nation, years_with_c(outlook)) if rings.models else [],
        "variant_area_outlook": pd.concat(of_areas) if of_areas else [],
        "variant_trajectories": trajectory_outlook(outlook, assessed, nation.trajectories),
        "variant_totals": totals,
    }


def _by_year(course: Course, years_with_a_c: list[int]) -> pd.DataFrame:
    return course.by_year({year: course.outlook.tangent_c(year) for year in years_with_a_c})


def _totals(course: Course, assessed: list[Assessed], has_tolls: bool) -> dict[str, Any]:
    """Returns a row of `variant_totals`. `assessed` are the trajectories of that course, in its order."""
    outlook, year = course.outlook, year_of_the_law(course.outlook)
    is_within = course.trajectories.is_within
    within = [own for own in assessed if is_within.at[year, own.trajectory_id]]
    all_within = is_within.all(axis=1) & bool(assessed)
    first = next(iter(all_within.index[all_within]), None)
    lapses = [] if first is None else all_within.index[~all_within & (all_within.index > first)]
    value = course.value()
    del value["with_projects"]
    return {
        "year": year,
        "deaths_to_year": outlook.expected[outlook.years <= year].sum() if has_tolls else math.nan,
        "deaths_to_end": outlook.expected.sum() if has_tolls else math.nan,
        **value,
        "km_within_limit": math.fsum(own.length_km for own in within),
        "km_assessed": math.fsum(own.length_km for own in assessed),
        "all_within_from": first,
        "all_within_lapses_in": next(iter(lapses), None),
        "has_design_years": any(part.design_year for own in outlook.works for part in own.parts_to_come),
    }
