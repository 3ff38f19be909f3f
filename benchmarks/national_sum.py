"""the independent national curve, beside the package `aggregate`, and as rings are added."""

import csv
import json
import sys
from decimal import Decimal, localcontext
from functools import partial
from math import prod

import numpy as np

from benchmarks.measuring import ROOT, call, judge, medians, time_and_memory
from dijkring import data
from dijkring.risk import ExponentialRing, mean_fatalities, national_curve
from dijkring.risk.rings import Floats

Figures = list[tuple[float, float]]


def figures(count: int) -> Figures:
    """The 19 rings of 2008, then invented ones: copies with tolls up to 30% off."""
    with (data.FOLDER / "inventory-2008.csv").open(encoding="utf-8") as file:
        rows = [[float(value) for value in row[2:]] for row in list(csv.reader(file))[1:]]
    factors = np.append(np.ones(19), np.random.default_rng(1).uniform(0.7, 1.3, count))
    return [(rows[i % 19][4], mean_fatalities(*rows[i % 19][:4]) * float(factors[i])) for i in range(count)]


def curve(rings: Figures) -> tuple[Floats, Floats]:
    return national_curve([ExponentialRing(*ring) for ring in rings]).points()


def partial_fractions(rings: Figures, n: Floats) -> Floats:
    with localcontext(prec=80):
        exact = [(Decimal(p), Decimal(m)) for p, m in rings]
        terms = [(p * prod(1 - q + q * m / (m - u) for q, u in exact if u != m), m) for p, m in exact]
        return np.array([float(sum(w * (-Decimal(toll) / m).exp() for w, m in terms)) for toll in n])


def main() -> None:
    for count in (19, 200):
        rings = figures(count)
        n, found = curve(rings)
        truth = partial_fractions(rings, n)
        error = np.abs(found / truth - 1)[truth >= 1e-15].max()
        # The rival is held to 1% from 100 deaths on only, which lets it use a coarser grid.
        counted = (truth >= 1e-12) & (n >= 100)
        case = {"rings": rings, "n": list(n[counted]), "exceedance": list(truth[counted])}
        answer = call(
            ROOT / ".venv-bench/bin/python", ROOT / "benchmarks/rival_aggregate.py", json.dumps(case)
        )
        rival = json.loads(answer.splitlines()[-1])
        (own,) = medians(partial(curve, rings), rounds=31)
        print(
            f"  {count} rings: {own * 1e3:.2f} ms; aggregate {rival['seconds'] * 1e3:.0f} ms with "
            f"log2={rival['log2']}, bs={rival['bs']:g}, error {rival['error']:.1e} "
            f"({rival['update_seconds'] / own:.0f} times ours without building its model)"
        )
        judge("times faster", rival["seconds"] / own, at_least=30)
        judge("largest relative error down to 1e-15", error, at_most=1e-6)
    small, middle, large = medians(*(partial(curve, figures(count)) for count in (20, 200, 2000)), rounds=11)
    judge("time, 200 over 20 rings", middle / small, at_most=12)
    judge("time, 2,000 over 200 rings", large / middle, at_most=12)
    program = "from benchmarks.national_sum import *; curve(figures(2000))"
    judge("MB for 2,000 rings", time_and_memory(sys.executable, "-c", program)[1], at_most=1000)
