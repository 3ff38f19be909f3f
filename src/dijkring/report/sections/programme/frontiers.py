"""Reads the frontiers, the lowest risk for each budget: with all measures, and with those of one kind."""

from typing import Any

import numpy as np
import pandas as pd

from dijkring.report.latest_run import LatestRun


def has_options(found: LatestRun) -> bool:
    return len(found.view("programme_frontier")) > 1


def frontiers_of(found: LatestRun) -> dict[str, pd.DataFrame]:
    """Returns the frontiers by what their measures reduce, each with its points from cheap to dear."""
    frames = {"all": found.view("programme_frontier")}
    for kind in ("probability", "consequences"):
        frames[kind] = found.view("programme_frontier_by_kind", reduces=kind)
    return {kind: frame.sort_values("cost_meur") for kind, frame in frames.items()}


def reaching(frontier: pd.DataFrame, share: float) -> Any:
    """Returns the cheapest point of a frontier that gives this share of the whole fall in risk."""
    risk = frontier["total_risk"]
    return frontier[risk <= risk.max() - share * (risk.max() - risk.min())].iloc[0]


def at_budget(frontier: pd.DataFrame, budget: Any) -> Any:
    return frontier.iloc[np.searchsorted(frontier["cost_meur"], budget, "right") - 1]
