"""the cheapest programme for 100 rings with five options each and ten packages, beside best ratio first."""

import itertools
import tempfile
from functools import partial
from pathlib import Path

import numpy as np
import pandas as pd

from benchmarks.measuring import COMMAND, call, judge, medians
from dijkring.in_force.replay import InForce
from dijkring.in_force.ring_set import RingSet
from dijkring.in_force.vetting import vet
from dijkring.intake.delivery import Options
from dijkring.intake.read import read_delivery
from dijkring.results.programmes.choice import ProgrammeChoice
from dijkring.results.programmes.programme_tables import programme_tables
from dijkring.settings.model import Settings


def invented(seed: int, rings_per_package: int = 6) -> tuple[pd.DataFrame, pd.DataFrame]:
    """Returns invented rings and their measures. One of the packages is nationwide."""
    draw, ids = np.random.default_rng(seed), np.arange(1001, 1101)
    rings = pd.DataFrame(
        {
            "ring_id": ids,
            "flood_probability": 10 ** draw.uniform(-4.3, -3, 100),
            "mean_fatalities": 10 ** draw.uniform(1.5, 3.2, 100),
        }
    )
    options = {
        "dikes x3": (1 / 3, 1, 120),
        "dikes x10": (0.1, 1, 260),
        "inner dike": (1, 0.6, 150),
        "shelters": (1, 0.75, 60),
        "wide dike": (0.5, 0.8, 170),
    }
    rows = [
        (
            f"{name} {ring}",
            ring,
            *draw.uniform(0.9, 1.1, 2) ** (np.array(factors) < 1) * factors,
            price,
            rival,
        )
        for ring in ids
        for name, (*factors, typical) in options.items()
        for price, rival in [(typical * draw.lognormal(0, 0.6), f"dikes {ring}" if "dikes" in name else None)]
    ]
    for package in range(9):
        members = draw.choice(ids, rings_per_package, replace=False)
        rows += [
            (f"barrier {package}", ring, draw.uniform(0.2, 0.6), 1, draw.uniform(10, 70), None)
            for ring in members
        ]
    rows.append(("warning", None, 1, 0.9, 700, None))
    columns = ["measure", "ring_id", "probability_factor", "fatalities_factor", "cost_meur", "alternative"]
    return rings, pd.DataFrame(rows, columns=columns).astype({"ring_id": "Int64"})


def best_ratio_first(rings: pd.DataFrame, measures: pd.DataFrame, limit: float) -> float:
    """The cost of always taking the measure with the largest fall in total risk for its price."""
    number, names = pd.factorize(measures["measure"])
    factors = np.ones((len(names), 2, len(rings)))
    for own, row in zip(number, measures.itertuples(), strict=True):
        where = slice(None) if pd.isna(row.ring_id) else [row.ring_id - 1001]
        factors[own][:, where] = [[row.probability_factor], [row.fatalities_factor]]
    costs = np.bincount(number, measures["cost_meur"])
    rival = pd.factorize(measures["alternative"].fillna(measures["measure"]).groupby(number).first())[0]

    def risk(state: np.ndarray) -> np.ndarray:
        p, mean = state[..., 0, :], state[..., 1, :]
        return (p * mean).sum(axis=-1) + 3 * np.sqrt((p * (2 - p) * mean**2).sum(axis=-1))

    state, is_open, spent = rings.to_numpy()[:, 1:].T, np.ones(len(names), bool), 0.0
    while risk(state) > limit:
        if not is_open.any():
            return np.inf
        best = np.where(is_open, (risk(state) - risk(state * factors)) / costs, -1).argmax()
        state, is_open, spent = state * factors[best], is_open & (rival != rival[best]), spent + costs[best]
    return spent


def in_force_of(*tables: pd.DataFrame) -> tuple[RingSet, InForce]:
    deliveries = [read_delivery("table", table.to_csv(index=False).encode(), Options()) for table in tables]
    in_force = vet(InForce(), deliveries, 1, Settings())[0]
    return RingSet(in_force, Settings()), in_force


def choices() -> None:
    for seed, size in ((1, 6), (2, 6), (3, 20)):
        tables = invented(seed, size)
        held = in_force_of(*tables)

        def cheapest(held: tuple = held) -> tuple:
            return ProgrammeChoice(*held).answer(1)

        greedy = partial(best_ratio_first, *tables, 100)
        times = medians(cheapest, greedy, partial(programme_tables, *held), rounds=3)
        (outcome, gap, _), points = cheapest(), programme_tables(*held)["programme_frontier"]
        print(
            f"  packages of {size} rings, β = 1: {outcome.euros / 1e6:.0f} M€ in {times[0]:.2f} s, gap "
            f"{gap:.2%}; "
            f"best ratio first {greedy() * 1e6 / outcome.euros - 1:.1%} dearer, in {times[1]:.3f} s. "
            f"Whole stage {times[2]:.2f} s, largest gap on the frontier {max(p['gap'] for p in points):.1%}"
        )


def runs(folder: Path) -> None:
    files, numbers = [folder / "rings.csv", folder / "measures.csv"], itertools.count()
    for table, path in zip(invented(1), files, strict=True):
        table.to_csv(path, index=False)

    def run(count: int) -> None:
        call(COMMAND, "run", *files[:count], "--workspace", folder / str(next(numbers)))

    default, bare, priced = medians(*(partial(run, count) for count in range(3)), rounds=5)
    print(f"  default run {default:.1f} s, these rings {bare:.1f} s, with their measures {priced:.1f} s")
    judge("added by the measures, over the default run", (priced - bare) / default, at_most=0.25)
    judge("added by rings and measures", priced / default - 1, at_most=0.25)


def main() -> None:
    choices()
    with tempfile.TemporaryDirectory() as folder:
        runs(Path(folder))
