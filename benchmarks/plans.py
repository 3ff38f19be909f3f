"""all 21 heightening plans at 4%, beside SciPy's differential evolution."""

import csv

import numpy as np
from scipy.optimize import differential_evolution

from benchmarks.measuring import judge, medians, seconds
from dijkring import data
from dijkring.economics import Dike, heightening_plan
from dijkring.risk.rings import Floats

RATE, HORIZON, STEPS = 0.04, 300, 8


def plan_cost(choice: Floats, dike: Dike) -> float:
    """Years and sizes of the steps; a size under zero means no step."""
    order = np.argsort(choice[:STEPS])
    years, steps = choice[:STEPS][order], np.maximum(choice[STEPS:][order], 0)
    heights = np.append(0, np.cumsum(steps))
    investment = (dike.step_cost(heights[:-1], steps) * (steps > 0)) @ np.exp(-RATE * years)
    net = dike.risk_growth - RATE
    exposure = np.diff(np.exp(net * np.concatenate([[0], years, [HORIZON]]))) / net
    exposure[-1] += np.exp(net * HORIZON) / RATE
    return float(investment + dike.base_risk * np.exp(-dike.theta * heights) @ exposure)


def main() -> None:
    with (data.FOLDER / "dike-costs.csv").open(encoding="utf-8") as file:
        rows = [row for row in csv.DictReader(file) if row["fixed_cost_meur"]]
    dikes = [Dike(**{name: float(value) for name, value in row.items() if name != "ring_id"}) for row in rows]
    (own_time,) = medians(lambda: [heightening_plan(dike, RATE) for dike in dikes], rounds=3)
    own = np.array([heightening_plan(dike, RATE).total_cost_meur for dike in dikes])
    bounds, rival = [(0, HORIZON)] * STEPS + [(-20, 150)] * STEPS, []
    rival_time = seconds(
        lambda: rival.extend(differential_evolution(plan_cost, bounds, (dike,), rng=1).fun for dike in dikes)
    )
    excess = 100 * (np.array(rival) / own - 1)
    print(f"  differential evolution: {rival_time:.0f} s, {rival_time / own_time:.0f} times as long")
    print(
        f"  its plans cost {excess.min():.4f}% to {excess.max():.2f}% more, median {np.median(excess):.3f}%"
    )
    judge("seconds for our 21 plans", own_time, at_most=2)
