"""The outlook's tables: the nation in every year, and the rings, curves and trajectories in some."""

import itertools
import math
from collections.abc import Iterator
from typing import Any

import numpy as np
import pandas as pd

from dijkring.in_force.measure_notes import where_it_does_nothing
from dijkring.in_force.projects import projects_in_force
from dijkring.in_force.replay import InForce
from dijkring.in_force.ring_set import RingSet
from dijkring.measures.measure import Measure, Part
from dijkring.measures.price import cost_of_part
from dijkring.measures.years import Span
from dijkring.messages import Message
from dijkring.results import progress
from dijkring.results.collecting import Tables
from dijkring.results.outlook.trajectories import (
    ByYear,
    assessed_trajectories,
    standing_in,
    trajectories_by_year,
)
from dijkring.results.outlook.years_ahead import Outlook
from dijkring.risk import ExponentialRing, norms
from dijkring.risk.outlook import Growth
from dijkring.schemas.notes import Note, note_columns
from dijkring.schemas.outlook_results import CAUSES, YEAR_OF_THE_LAW

_READY_ALREADY = Note(
    "ready_already", "ready by the base year, so it may be in the figures already; left out"
)
_NO_COST = Note("no_cost", "a row has no cost, so the spending is too low")


def year_of_the_law(outlook: Outlook) -> int:
    """Returns 2050, or the last year if the outlook does not reach it."""
    return YEAR_OF_THE_LAW if YEAR_OF_THE_LAW in outlook.years[1:] else int(outlook.years[-1])


def outlook_tables(rings: RingSet, in_force: InForce) -> Tables:
    if rings.settings.outlook.base_year is None or not rings.models:
        return {}
    last_year = rings.settings.outlook.end_year
    built = Outlook(rings, projects_in_force(in_force, rings), last_year)
    unbuilt = Outlook(rings, [], last_year) if built.projects else built
    first_year, law_year = built.base_year, year_of_the_law(built)
    key_years = [year for year in built.years.tolist() if year in (first_year, last_year) or year % 10 == 0]
    assessed = assessed_trajectories(rings)
    with_projects, without = trajectories_by_year(built, assessed), trajectories_by_year(unbuilt, assessed)

    # A sum of exponential rings takes no time, so that can have its C in every year.
    is_quick = all(isinstance(model, ExponentialRing) for model in rings.models)
    c_without, c_with = _tangents(unbuilt, built, built.years.tolist() if is_quick else key_years)
    national = [
        _nation(built, c_with, with_projects).assign(with_projects=True),
        _nation(unbuilt, c_without, without).assign(with_projects=False),
    ]
    curves = [
        unbuilt.fn_points(first_year).assign(with_projects=False),
        unbuilt.fn_points(law_year).assign(with_projects=False),
        built.fn_points(law_year).assign(with_projects=True),
    ]
    trajectories = standing_in(law_year, assessed, with_projects).assign(
        year=law_year, probability_without_projects=without.probability.loc[law_year].to_numpy()
    )
    return {
        "national_outlook": pd.concat(national),
        "ring_outlook": [row for year in key_years for row in _ring_rows(built, year)],
        "outlook_norms": [built.years_met(beta)._asdict() for beta in rings.settings.betas],
        "outlook_fn": pd.concat(curves),
        "outlook_causes": _causes(built, sorted({law_year, last_year})),
        "outlook_projects": [row for project in built.projects for row in project_rows(built, project)],
        "trajectory_outlook": trajectories.drop(columns=["ring_id", "length_km"]),
        "outlook_growth": growth_table(built),
    }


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


def _nation(outlook: Outlook, c: dict[int, float], by_year: ByYear) -> pd.DataFrame:
    within = by_year.is_within.to_numpy()
    return pd.DataFrame(
        {
            "year": outlook.years,
            "expected_fatalities": outlook.expected,
            "total_risk": outlook.total_risk,
            "tangent_c": [c.get(year, math.nan) for year in outlook.years.tolist()],
            "trajectories_within_limit": within.sum(axis=1) if within.size else None,
            "spending_meur": outlook.spending,
        }
    )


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
        none = np.zeros_like(path.growth.probability)
        growth = Growth(
            path.growth.probability if "climate" in causes else none,
            path.growth.fatalities if "population" in causes else none,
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


def project_rows(outlook: Outlook, project: Measure) -> Iterator[dict[str, Any]]:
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
            **note_columns(notes),
        }


def _growth_rows(outlook: Outlook) -> Iterator[dict[str, Any]]:
    for ring, path in enumerate(outlook.paths):
        own_ids = outlook.rings.trajectory_ids(ring) or [""]
        for trajectory_id, on_probability, on_toll in zip(own_ids, *path.growth, strict=True):
            yield {
                "ring_id": outlook.rings.ids[ring],
                "trajectory_id": trajectory_id or None,
                "probability_growth": on_probability,
                "fatalities_growth": on_toll,
            }


def growth_table(outlook: Outlook) -> pd.DataFrame:
    return pd.DataFrame(_growth_rows(outlook))
