"""What the sliders show: figures that the run has worked out for each step."""

from typing import Any

import pandas as pd

from dijkring.report.latest_run import LatestRun
from dijkring.report.sections.cards.chart import frames
from dijkring.report.words import Words


def slider_grid(found: LatestRun, say: Words) -> dict[str, Any]:
    """Returns the view `whatif_grid` as data for the page's sliders.

    A ring's figures are ordered by probability factor, then by toll factor.
    """
    grid = found.view("whatif_grid").sort_values(["probability_factor", "fatalities_factor"], kind="stable")
    on_probability = sorted(set(grid["probability_factor"]))
    on_toll = sorted(set(grid["fatalities_factor"]))
    # A verdict goes by its first letter, to keep the page small.
    grid = grid.assign(
        tangent_n=grid["tangent_n"].fillna(0),
        verdict=grid["verdict"].astype("str").str[0],
        total_verdict=grid["exceeds_total_risk"].map({True: "e", False: say.national_outcome(False)[0]}),
    )
    reshaped = set(found.view("whatif_fn")["ring_id"])
    rings = []
    for ring_id, own in grid.groupby("ring_id"):
        figures = _of_one_ring(say, own, found.betas)
        rings.append((ring_id, figures | {"is_reshaped": ring_id in reshaped}))
    return {
        "locale": say.language,
        "factors": [on_probability, on_toll],
        "names": [
            [
                f"÷ {say.number(1 / factor)}" if factor < 1 else f"× {say.number(factor)}"
                for factor in on_probability
            ],
            [f"× {say.number(factor)}" for factor in on_toll],
        ],
        "verdicts": {word[0]: say.verdict(word) for word in ("exceeds", "meets", "open")},
        "rings": rings,
        "frames": frames(found) if found.has_rings else [],
    }


def _of_one_ring(say: Words, rows: pd.DataFrame, betas: list[float]) -> dict[str, Any]:
    column = {name: values.to_numpy() for name, values in rows.items()}
    # Only the verdicts depend on β, so the figures are those of the first.
    at_first_beta = column["beta"] == betas[0]

    def rounded(name: str, digits: int) -> list[float]:
        return [float(f"{value:.{digits}g}") for value in column[name][at_first_beta]]

    def letters(name: str) -> list[str]:
        return ["".join(column[name][column["beta"] == beta]) for beta in betas]

    with_the_present_toll = at_first_beta & (column["fatalities_factor"] == 1)
    probabilities = column["flood_probability"][with_the_present_toll].tolist()
    (present,) = column["flood_probability"][
        with_the_present_toll & (column["probability_factor"] == 1)
    ].tolist()
    return {
        "mean": rounded("mean_fatalities", 3),
        "c": rounded("tangent_c", 3),
        "n": rounded("tangent_n", 3),
        "expected": rounded("national_expected_fatalities", 3),
        "total": rounded("national_total_risk", 4),
        "verdict": letters("verdict"),
        "total_verdict": letters("total_verdict"),
        "probabilities": list(map(say.probability, probabilities)),
        # A probability stops at 1, and its curve with it.
        "on_probability": [round(probability / (present or 1), 4) for probability in probabilities],
    }
