"""The outlook's tables: the nation in every year, and the rings, curves and trajectories in some."""

import itertools
import math
from collections.abc import Iterator
from typing import Any

import numpy as np
import pandas as pd

from dijkring.in_force.projects import Project, Span, projects_in_force
from dijkring.in_force.replay import InForce
from dijkring.in_force.ring_set import RingSet
from dijkring.messages import Message
from dijkring.results import progress
from dijkring.results.collecting import Tables
from dijkring.results.outlook import Outlook
from dijkring.results.outlook_law import assessed_trajectories, probabilities_by_year
from dijkring.risk import ExponentialRing, norms
from dijkring.risk.outlook import Growth, RingPath
from dijkring.schemas.notes import Note, note_columns
from dijkring.schemas.outlook_results import CAUSES, YEAR_OF_THE_LAW

_READY_ALREADY = Note(
    "ready_already", "ready by the base year, so it may be in the figures already; left out"
)
_NO_COST = Note("no_cost", "a row has no cost, so the spending is too low")


def year_of_the_law(outlook: Outlook) -> int:
    """2050, or the last year if the outlook does not reach it."""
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
    with_projects, without = probabilities_by_year(built, assessed), probabilities_by_year(unbuilt, assessed)

    # A sum of exponential rings takes no time, so that can have its C in every year.
    is_quick = all(isinstance(model, ExponentialRing) for model in rings.models)
    c_without, c_with = _tangents(unbuilt, built, built.years.tolist() if is_quick else key_years)
    national = [
        _nation(built, c_with, with_projects, assessed).assign(with_projects=True),
        _nation(unbuilt, c_without, without, assessed).assign(with_projects=False),
    ]
    curves = [
        unbuilt.fn_points(first_year).assign(with_projects=False),
        unbuilt.fn_points(law_year).assign(with_projects=False),
        built.fn_points(law_year).assign(with_projects=True),
    ]
    trajectories = assessed.drop(columns="ring_id").assign(
        year=law_year,
        flood_probability=with_projects.loc[law_year],
        probability_without_projects=without.loc[law_year],
        exceeds_lower_limit=norms.exceeds(with_projects.loc[law_year], assessed["lower_limit"]),
    )
    return {
        "national_outlook": pd.concat(national),
        "ring_outlook": [row for year in key_years for row in _ring_rows(built, year)],
        "outlook_norms": [built.years_met(beta)._asdict() for beta in rings.settings.betas],
        "outlook_fn": pd.concat(curves),
        "outlook_causes": _causes(built, sorted({law_year, last_year})),
        "outlook_projects": [row for project in built.projects for row in project_rows(built, project)],
        "trajectory_outlook": trajectories.reset_index(),
        "outlook_growth": growth_table(built),
    }


def _tangents(
    unbuilt: Outlook, built: Outlook, years: list[int]
) -> tuple[dict[int, float], dict[int, float]]:
    """C by year, without the projects and with them. Until the first is ready those are the same."""
    first_ready = min((work.ready for path in built.paths for work in path.works), default=math.inf)
    without, with_projects = {}, {}
    for year in years:
        progress.now_at(Message("run.at_year", year=year))
        without[year] = unbuilt.tangent_c(year)
        with_projects[year] = without[year] if year < built.base_year + first_ready else built.tangent_c(year)
    return without, with_projects


def _nation(
    outlook: Outlook, c: dict[int, float], by_year: pd.DataFrame, assessed: pd.DataFrame
) -> pd.DataFrame:
    within = ~norms.exceeds(by_year.to_numpy(), assessed["lower_limit"].to_numpy())
    return pd.DataFrame(
        {
            "year": outlook.years,
            "expected_fatalities": outlook.expected,
            "total_risk": outlook.total_risk,
            "tangent_c": [c.get(year, math.nan) for year in outlook.years.tolist()],
            "trajectories_within_limit": within.sum(axis=1) if len(assessed) else None,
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
    """E(N) in each year and under that the total risk, if only these causes were at work."""
    moments = np.zeros((2, len(years)))
    for path in outlook.paths:
        none = np.zeros_like(path.growth.probability)
        growth = Growth(
            path.growth.probability if "climate" in causes else none,
            path.growth.fatalities if "population" in causes else none,
        )
        works = path.works if "works" in causes else []
        moments += RingPath(path.ring, growth, works).moments(np.array(years) - outlook.base_year)
    expected, variance = moments
    return np.stack([expected, norms.total_risk(expected, variance, outlook.rings.settings.risk_aversion)])


def _causes(outlook: Outlook, years: list[int]) -> list[dict[str, Any]]:
    """Each cause's step, averaged over all orders (its Shapley value). The parts add up to the change."""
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


def project_rows(outlook: Outlook, project: Project) -> Iterator[dict[str, Any]]:
    """Those of `outlook_projects`."""
    rings, measure = outlook.rings, project.measure
    by_span: dict[Span, list[Any]] = {}
    for row, span in project.dated_rows():
        by_span.setdefault(span, []).append(row)
    for span, rows in sorted(by_span.items(), key=lambda entry: entry[0]):
        cost = math.fsum(row.get("cost_meur", math.nan) for row in rows)
        notes = [*measure.without_effect(rings), *measure.applied(rings).no_effect_notes()]
        if span.ready <= outlook.base_year:
            notes = [_READY_ALREADY]
        elif math.isnan(cost):
            notes.append(_NO_COST)
        is_everywhere = any("ring_id" not in row for row in rows)
        yield {
            "measure": measure.name,
            "locations": None if is_everywhere else ", ".join(row["ring_id"] for row in rows),
            "start_year": span.start,
            "ready_year": span.ready,
            "cost_meur": cost,
            "is_counted": span.ready > outlook.base_year,
            **note_columns(notes),
        }


def _growth_rows(outlook: Outlook) -> Iterator[dict[str, Any]]:
    for ring, path in enumerate(outlook.paths):
        parts = outlook.rings.trajectory_ids(ring) or [""]
        for trajectory_id, on_probability, on_toll in zip(parts, *path.growth, strict=True):
            yield {
                "ring_id": outlook.rings.ids[ring],
                "trajectory_id": trajectory_id or None,
                "probability_growth": on_probability,
                "fatalities_growth": on_toll,
            }


def growth_table(outlook: Outlook) -> pd.DataFrame:
    return pd.DataFrame(_growth_rows(outlook))
