"""a whole country of scenarios: the sum beside plain NumPy, its growth, and whole commands."""

import itertools
import tempfile
from functools import partial
from pathlib import Path

import numpy as np

from benchmarks.country_cases import Scenarios, country, plain_convolution
from benchmarks.measuring import COMMAND, call, judge, medians, peak_bytes
from benchmarks.national_sum import figures
from dijkring import data
from dijkring.risk import ExponentialRing, NationalCurve, ScenarioRing, national_curve, uncertainty
from dijkring.risk.national import toll_grid


def curve(rings: Scenarios, exponentials: int = 0, correlation: float = 0.0) -> NationalCurve:
    """Returns the national curve, after working out its stored points and its C."""
    models = [ScenarioRing(*ring) for ring in rings] + [
        ExponentialRing(*pair) for pair in figures(exponentials)
    ]
    nation = national_curve(models, correlation)
    nation.points([nation.tangent().n])
    return nation


def all_curves(rings: Scenarios) -> None:
    """Computes what grows with the rings in a run: four correlations, and 512 sampled curves."""
    for correlation in (0, 0.5, 0.9, 1):
        curve(rings, 0, correlation)
    models = [ScenarioRing(*ring) for ring in rings]
    errors = uncertainty.Factors(np.full(len(models), 3.0), np.full(len(models), 2.0))
    factors = uncertainty.draw(models, errors, 512, 1)[0]
    for first in range(0, 512, 64):
        uncertainty.national_curves(models, factors.rows(first, first + 64), toll_grid(1e5), 10)


def sums() -> None:
    whole, fractional = country(), country(decimals=9)
    cases = {
        "whole tolls": (partial(curve, whole), 1),
        "fractional tolls": (partial(curve, fractional), 3),
        "whole tolls and 19 exponential rings": (partial(curve, whole, 19), 3),
        "fractional tolls and 19 exponential rings": (partial(curve, fractional, 19), 3),
    }
    plain, *own = medians(partial(plain_convolution, whole), *(work for work, _ in cases.values()), rounds=7)
    print(f"  plain convolution {plain:.3f} s")
    for (name, (_, target)), time in zip(cases.items(), own, strict=True):
        judge(f"{name} ({time:.3f} s) over that", time / plain, at_most=target)
    truth = plain_convolution(whole)[0][1:]
    error = (
        np.abs(curve(whole).exceedance(np.arange(1, len(truth) + 1)) - truth)[truth >= 1e-12]
        / truth[truth >= 1e-12]
    )
    judge("largest relative error down to 1e-12", error.max(), at_most=1e-6)


def growth() -> None:
    cases = {
        "234 rings of 20": country(),
        "200 scenarios each": country(scenarios=200),
        "2,340 rings": country(2340),
    }
    for what, measure in (
        (
            "time of the independent curve",
            lambda: medians(*(partial(curve, rings) for rings in cases.values()), rounds=5),
        ),
        (
            "time of all curves",
            lambda: medians(*(partial(all_curves, rings) for rings in cases.values()), rounds=3),
        ),
        (
            "memory of all curves",
            lambda: [peak_bytes(partial(all_curves, rings)) for rings in cases.values()],
        ),
    ):
        base, *larger = measure()
        for name, value in zip(list(cases)[1:], larger, strict=True):
            judge(f"{what}, {name} over 234 rings of 20 ({base:.3g})", value / base, at_most=12)


def commands(folder: Path) -> None:
    rows = (
        f"{1000 + i},{j},{p:.6e},{t:.0f}\n"
        for i, ring in enumerate(country())
        for j, (p, t) in enumerate(zip(*ring, strict=True))
    )
    (folder / "country.csv").write_text("ring_id,scenario,probability,fatalities\n" + "".join(rows))
    cases = {
        "bundled": ([], "17"),
        "234 rings": ([folder / "country.csv"], "1005"),
        "breach list": (
            [data.FOLDER / f"example-{kind}-invented.csv" for kind in ("breaches", "trajectories")],
            "17",
        ),
    }
    numbers, latest = itertools.count(), dict[str, Path]()

    def run(name: str) -> None:
        latest[name] = folder / str(next(numbers))
        call(COMMAND, "run", *cases[name][0], "--workspace", latest[name])

    def whatif(name: str) -> None:
        call(COMMAND, "whatif", cases[name][1], "--probability-factor", "0.1", "--workspace", latest[name])

    for work in (run, whatif):
        bundled, *others = medians(*(partial(work, name) for name in cases), rounds=3)
        for name, time in zip(list(cases)[1:], others, strict=True):
            judge(f"{work.__name__}, {name} ({time:.1f} s) over bundled", time / bundled, at_most=1.5)
    for name, most in (("bundled", 3), ("breach list", 6)):
        judge(
            f"megabytes of the page, {name}",
            (latest[name] / "report" / "index.html").stat().st_size / 1e6,
            at_most=most,
        )


def main() -> None:
    sums()
    growth()
    with tempfile.TemporaryDirectory() as folder:
        commands(Path(folder))
