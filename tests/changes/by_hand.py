"""The national figures of a few independent rings, by listing every year that there can be."""

import itertools
import math

import pandas as pd

from dijkring.pipeline.comparing import why_figures_moved
from dijkring.warehouse.differences import TwoRuns
from dijkring.warehouse.reading import open_for_reading

FIGURES = ["expected_fatalities", "total_risk", "tangent_c", "expected_damage_meur"]


def figures_of(rings, k=3, n_min=10):
    """Returns E, E + kσ, C and the damage. Each ring is a list of (probability, toll, damage)."""
    outcomes = [[*rows, (1 - sum(row[0] for row in rows), 0, 0)] for rows in rings.values()]
    years = [
        (math.prod(row[0] for row in year), sum(row[1] for row in year), sum(row[2] for row in year))
        for year in itertools.product(*outcomes)
    ]
    expected = sum(p * n for p, n, _ in years)
    sigma = math.sqrt(sum(p * (n - expected) ** 2 for p, n, _ in years))
    tolls = {n_min, *(n for _, n, _ in years if n >= n_min)}
    c = max(toll**2 * sum(p for p, n, _ in years if n >= toll) for toll in tolls)
    return pd.Series([expected, expected + k * sigma, c, sum(p * damage for p, _, damage in years)], FIGURES)


def as_csv(rings):
    rows = [
        f"{ring},invented {number},{p},{toll},{damage}"
        for ring, own in rings.items()
        for number, (p, toll, damage) in enumerate(own)
    ]
    return "\n".join(["ring_id,scenario,probability,fatalities,damage_meur", *rows]) + "\n"


def splits(workspace, before, after):
    """Returns the product's two splits, each as the figures by the English name of the part."""
    with open_for_reading(workspace / "warehouse.duckdb") as connection:
        why = why_figures_moved(TwoRuns(connection, before, after))
    return [
        {str(row["name"]): list(row[FIGURES]) for _, row in parts.iterrows()}
        for parts in (why.by_delivery, why.by_place)
    ]
