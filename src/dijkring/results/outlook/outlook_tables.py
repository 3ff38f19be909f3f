"""The outlook's tables: the nation and the areas in every year, and rings and trajectories in some."""

import itertools
import math
from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np
import pandas as pd

from dijkring.in_force.areas import Area, areas_in_force
from dijkring.in_force.measure_notes import where_it_does_nothing
from dijkring.in_force.projects import projects_in_force
from dijkring.in_force.replay import InForce
from dijkring.in_force.ring_set import RingSet
from dijkring.measures.law import Assessed
from dijkring.measures.measure import Measure, Part
from dijkring.measures.price import cost_of_part
from dijkring.measures.years import Span
from dijkring.messages import Message
from dijkring.results import progress
from dijkring.results.collecting import Tables
from dijkring.results.outlook.course import Course
from dijkring.results.outlook.trajectories import (
    ByYear,
    assessed_trajectories,
    once_built,
    standing_in,
    trajectories_by_year,
)
from dijkring.results.outlook.years_ahead import Outlook, trend_columns
from dijkring.risk import ExponentialRing, norms
from dijkring.risk.outlook import NO_TREND, Growth
from dijkring.schemas.notes import Note, note_columns
from dijkring.schemas.outlook_results import CAUSES, YEAR_OF_THE_LAW

_READY_ALREADY = Note(
    "ready_already", "ready by the base year, so it may be in the figures already; left out"
)
_PRICE_SHARED = Note("price_shared", "it serves another area too, and counts here at its full price")
_NO_COST = Note("no_cost", "a row has no cost, so the spending is too low")


def year_of_the_law(outlook: Outlook) -> int:
    """Returns 2050, or the last year if the outlook does not reach it."""
    return YEAR_OF_THE_LAW if YEAR_OF_THE_LAW in outlook.years[1:] else int(outlook.years[-1])


def _key_years(outlook: Outlook) -> list[int]:
    years = outlook.years.tolist()
    return [year for year in years if year in (years[0], years[-1]) or year % 10 == 0]


def years_with_c(outlook: Outlook) -> list[int]:
    """Returns the years in which the nation gets a C. That is all of them if its sum takes no time."""
    is_quick = all(isinstance(model, ExponentialRing) for model in outlook.rings.models)
    return outlook.years.tolist() if is_quick else _key_years(outlook)


def outlook_tables(rings: RingSet, in_force: InForce) -> Tables:
    if rings.settings.outlook.base_year is None:
        return {}
    assessed = assessed_trajectories(rings)
    if not (rings.models or assessed):
        return {}
    last_year = rings.settings.outlook.end_year
    built = Outlook(rings, projects_in_force(in_force, rings), last_year)
    unbuilt = Outlook(rings, [], last_year) if built.projects else built
    areas = areas_in_force(in_force, rings)
    with_projects = trajectories_by_year(built, assessed)
    # The law needs no tolls.
    tables: Tables = {
        "trajectory_outlook": trajectory_outlook(built, assessed, with_projects),
        "outlook_projects": [row for project in built.projects for row in project_rows(built, project)],
        "area_projects": [row for area in areas for row in _area_project_rows(built, area)],
    }
    if rings.models:
        without = trajectories_by_year(unbuilt, assessed)
        both = [Course(True, built, with_projects), Course(False, unbuilt, without)]
        tables |= _national_tables(*both) | _area_tables(both, [area for area in areas if area.by_ring])
    return tables


def trajectory_outlook(built: Outlook, assessed: list[Assessed], by_year: ByYear) -> pd.DataFrame:
    """Returns each assessed trajectory in the year of the law. `by_year` has them with the projects."""
    year = year_of_the_law(built)
    elapsed = np.array([year - built.base_year])
    table = standing_in(year, assessed, by_year).assign(
        year=year,
        probability_without_projects=[own.probability([], elapsed)[0] for own in assessed],
        **once_built(built, assessed),
    )
    trends = pd.DataFrame([trend_columns(own.trend, built.base_year) for own in assessed])
    return table.drop(columns=["ring_id", "length_km"]).join(trends)


def _national_tables(with_projects: Course, without: Course) -> Tables:
    built, unbuilt, rings = with_projects.outlook, without.outlook, with_projects.outlook.rings
    first_year, law_year, last_year = built.base_year, year_of_the_law(built), int(built.years[-1])
    c_without, c_with = _tangents(unbuilt, built, years_with_c(built))
    curves = [
        unbuilt.fn_points(first_year).assign(with_projects=False),
        unbuilt.fn_points(law_year).assign(with_projects=False),
        built.fn_points(law_year).assign(with_projects=True),
    ]
    return {
        "national_outlook": pd.concat([with_projects.by_year(c_with), without.by_year(c_without)]),
        "outlook_value": [with_projects.value(), without.value()],
        "ring_outlook": [row for year in _key_years(built) for row in _ring_rows(built, year)],
        "outlook_norms": [built.years_met(beta)._asdict() for beta in rings.settings.betas],
        "outlook_fn": pd.concat(curves),
        "outlook_causes": _causes(built, sorted({law_year, last_year})),
        "outlook_growth": growth_table(built),
    }


def _area_tables(both: list[Course], areas: list[Area]) -> Tables:
    by_year, values = [], []
    for area in areas:
        with_projects, without = (course.within(area) for course in both)
        built = with_projects.outlook
        c_without, c_with = _tangents(without.outlook, built, [built.base_year, year_of_the_law(built)])
        for course, c in ((with_projects, c_with), (without, c_without)):
            by_year.append(course.by_year(c).assign(area=area.name))
            values.append({"area": area.name, **course.value()})
    return {"area_outlook": pd.concat(by_year) if by_year else [], "area_value": values}


def _area_project_rows(outlook: Outlook, area: Area) -> Iterator[dict[str, Any]]:
    for works in map(area.own_works, outlook.projects):
        for row in project_rows(outlook, works, [_PRICE_SHARED] if area.pays_for_others(works) else []):
            yield {"area": area.name, **row}


def _tangents(
    unbuilt: Outlook, built: Outlook, years: list[int]
) -> tuple[dict[int, float], dict[int, float]]:
    """Returns C by year, without the projects and with them. Until the first is ready those are the same."""
    first_ready = min(
        (effect.ready_year or 0 for path in built.paths for effect in path.effects), default=math.inf
    )
    without, with_projects = {}, {}
    for year in years:
        progress.now_at(Message("run.at_year", year=year))
        without[year] = unbuilt.tangent_c(year)
        with_projects[year] = without[year] if year < first_ready else built.tangent_c(year)
    return without, with_projects


def _ring_rows(outlook: Outlook, year: int) -> Iterator[dict[str, Any]]:
    for ring_id, ring in zip(outlook.rings.ids, outlook.rings_in(year), strict=True):
        yield {
            "year": year,
            "ring_id": ring_id,
            "flood_probability": ring.probability,
            "expected_fatalities": ring.expected,
            "tangent_c": ring.tangent(outlook.rings.settings.n_min).c,
        }


def _figures_with(outlook: Outlook, causes: frozenset[str], years: list[int]) -> np.ndarray:
    """Returns E(N) in each year and under that the total risk, if only these causes were at work."""
    moments = np.zeros((2, len(years)))
    for path in outlook.paths:
        trends, of_tolls = path.growth
        growth = Growth(
            trends if "climate" in causes else (NO_TREND,) * len(trends),
            of_tolls if "population" in causes else np.zeros_like(of_tolls),
        )
        effects = path.effects if "works" in causes else []
        moments += path._replace(growth=growth, effects=effects).moments(np.array(years))
    expected, variance = moments
    return np.stack([expected, norms.total_risk(expected, variance, outlook.rings.settings.risk_aversion)])


def _causes(outlook: Outlook, years: list[int]) -> list[dict[str, Any]]:
    """Returns each cause's step, averaged over all orders (its Shapley value). They add up to the change."""
    orders = list(itertools.permutations(CAUSES))
    combinations = {frozenset(order[:count]) for order in orders for count in range(len(CAUSES) + 1)}
    figures = {causes: _figures_with(outlook, causes, years) for causes in combinations}
    rows = []
    for cause in CAUSES:
        earlier = [frozenset(order[: order.index(cause)]) for order in orders]
        steps = np.mean([figures[causes | {cause}] - figures[causes] for causes in earlier], axis=0)
        for year, expected, total in zip(years, *steps, strict=True):
            rows.append(
                {
                    "year": year,
                    "cause": cause,
                    "expected_fatalities_change": expected,
                    "total_risk_change": total,
                }
            )
    return rows


def project_rows(
    outlook: Outlook, project: Measure, remarks: Sequence[Note] = ()
) -> Iterator[dict[str, Any]]:
    """Yields a project's rows of `outlook_projects`: one for each span of years that its parts have."""
    by_span: dict[Span, list[Part]] = {}
    for part in project.parts:
        assert part.span is not None
        by_span.setdefault(part.span, []).append(part)
    for span, parts in sorted(by_span.items(), key=lambda entry: entry[0]):
        cost = math.fsum(math.nan if part.cost_meur is None else cost_of_part(part) for part in parts)
        is_built = parts[0].is_built
        notes = where_it_does_nothing(outlook.rings, outlook.rings.option_of(project))
        if is_built:
            notes = [_READY_ALREADY]
        elif math.isnan(cost):
            notes.append(_NO_COST)
        place_ids = [part.where for part in parts if part.place_id]
        yield {
            "measure": project.name,
            "locations": ", ".join(place_ids) if len(place_ids) == len(parts) else None,
            "start_year": span.start,
            "ready_year": span.ready,
            "cost_meur": cost,
            "is_counted": not is_built,
            **note_columns([*notes, *remarks]),
        }


def _growth_rows(outlook: Outlook) -> Iterator[dict[str, Any]]:
    for ring in outlook.rings_reached:
        path = outlook.paths[ring]
        own_ids = outlook.rings.trajectory_ids(ring) or [""]
        for trajectory_id, trend, on_toll in zip(own_ids, *path.growth, strict=True):
            yield {
                "ring_id": outlook.rings.ids[ring],
                "trajectory_id": trajectory_id or None,
                **trend_columns(trend, outlook.base_year),
                "fatalities_growth": on_toll,
            }


def growth_table(outlook: Outlook) -> pd.DataFrame:
    return pd.DataFrame(_growth_rows(outlook))
