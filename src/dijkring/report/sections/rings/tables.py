"""Tables of the ranking, and of the flood probabilities that each ring needs."""

import pandas as pd

from dijkring.report.latest_run import LatestRun
from dijkring.report.page_table import (
    Field,
    PageTable,
    loss_fields,
    page_table,
    probability_field,
    ring_field,
    with_loss_texts,
    with_probability_text,
)
from dijkring.report.sections.law.advice import offers
from dijkring.report.words import Words

# By the heading of each question: how the names of its probability and its factor begin.
NEEDS = {"needs_share": "required", "needs_all_alike": "societal", "needs_in_turn": "order"}


def _with_open_verdicts(norms: pd.DataFrame) -> pd.DataFrame:
    return norms.assign(exceeds=norms["exceeds"].astype(object).mask(norms["verdict"] == "open", "open"))


def with_known_damage(rings: pd.DataFrame) -> pd.DataFrame:
    """Returns rows of `ring_risk` with an expected damage also where some scenarios have none."""
    return rings.assign(expected_damage_meur=rings["expected_damage_meur"].fillna(rings["known_damage_meur"]))


def ranking(found: LatestRun, say: Words) -> PageTable | None:
    by_inhabitants = _with_open_verdicts(found.view("ring_norms", allocation="inhabitants"))
    rows = _with_open_verdicts(found.ranking).merge(
        by_inhabitants[["ring_id", "beta", "exceeds"]],
        on=["ring_id", "beta"],
        suffixes=("", "_by_inhabitants"),
    )
    is_lower_bound = ~rows["complete"].astype(bool)
    rows = with_known_damage(rows).assign(probability_is_lower_bound=is_lower_bound)
    return page_table(
        say,
        with_loss_texts(say, with_probability_text(say, rows), is_lower_bound),
        Field("rank", say.whole),
        ring_field(found),
        probability_field("minor"),
        Field("mean_fatalities", say.number, "minor"),
        Field("tangent_c", say.number),
        Field("exceeds", say.verdict, "verdict"),
        Field("chance_exceeds", say.chance, "minor"),
        Field("exceeds_by_inhabitants", say.verdict, "verdict minor"),
        *loss_fields(rows),
    )


def scenarios(found: LatestRun, say: Words) -> PageTable | None:
    return page_table(
        say,
        found.view("ring_risk").query("model != 'exponential'"),
        ring_field(found),
        Field("tangent_c", say.number),
        Field("tangent_c_upper", say.number),
        Field("tangent_c_exponential", say.number),
    )


def needed_probabilities(found: LatestRun, say: Words) -> pd.DataFrame:
    """Returns for each ring and β the flood probabilities that answer the questions in `NEEDS`.

    Each of the three is there as a figure per year, and as text.
    """
    steps = (
        found.view("strengthening_order")
        .groupby(["beta", "ring_id"], as_index=False)
        .agg(order_probability=("flood_probability", "min"), order_factor=("probability_factor", "min"))
        .astype({"beta": float, "ring_id": "str"})
    )
    societal = found.view("ring_advice")[["ring_id", "beta", "societal_probability", "societal_factor"]]
    rings = found.ranking.merge(societal).merge(steps, how="left")
    for heading, name in NEEDS.items():
        rings[heading] = [
            own.text for own in offers(found, say, rings, f"{name}_probability", f"{name}_factor")
        ]
    rings.loc[rings["order_probability"].isna(), "needs_in_turn"] = say("page.no_step")
    return rings


def needs(found: LatestRun, say: Words) -> PageTable | None:
    return page_table(
        say,
        needed_probabilities(found, say),
        ring_field(found),
        Field("flood_probability", say.probability, "minor", "present"),
        *(Field(f"{name}_probability", str, "offer", heading=key, text=key) for key, name in NEEDS.items()),
    )


def rings_with_steps(found: LatestRun, say: Words, beta: float) -> str:
    count = found.view("strengthening_order", beta=beta)["ring_id"].nunique()
    return say("page.steps_in", beta=say.exact(beta), rings=count, of=len(found.ranked()))
