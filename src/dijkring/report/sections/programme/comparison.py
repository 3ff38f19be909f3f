"""Compares a ten times lower flood probability with half the deaths, whatever their price."""

import pandas as pd

from dijkring.report.latest_run import LatestRun
from dijkring.report.page_table import Field, PageTable, page_table, ring_field
from dijkring.report.words import Words
from dijkring.schemas.kinds.measures import FATALITIES_CUT, PROBABILITY_CUT

# The built-in measures, by the word for each in the texts.
BUILT_IN = {PROBABILITY_CUT: "probability", FATALITIES_CUT: "fatalities"}


def _leader(found: LatestRun) -> str:
    """Returns the id of the highest-ranked ring, whose curve is shown under both measures."""
    return str(found.ranked()["ring_id"].iloc[0])


def _by_ring(found: LatestRun, column: str) -> pd.DataFrame:
    """Returns one figure of `measure_effects`, with a row per ring and a column per built-in measure."""
    effects = found.view("measure_effects")
    built_in = effects[effects["measure"].isin(BUILT_IN)]
    return built_in.pivot(index="ring_id", columns="measure", values=column).rename(columns=BUILT_IN)


def level_rings(found: LatestRun) -> list[str]:
    """Returns the rings whose C stays level with a tenfold safer dike, in order of rank."""
    effects = found.view("measure_effects", measure=PROBABILITY_CUT)
    level = effects["ring_id"][effects["deadly_loads_still_breach"].astype(bool)]
    return list(found.ranked()["ring_id"][found.ranked()["ring_id"].isin(level)])


def dikes_or_consequences(found: LatestRun, say: Words, most_named: int = 2) -> str:
    now = found.headline(found.betas[0]).total_risk
    if now == 0:
        return say("answer.nothing_to_gain")
    totals = found.view("measure_totals").set_index("measure")["national_total_risk"]
    after = {kind: say.number(totals[name]) for name, kind in BUILT_IN.items()}
    parts = [say("comparison.nation", now=say.number(now), **after)]
    if c_now := found.ranked()["tangent_c"].iloc[0]:
        c_after = _by_ring(found, "tangent_c").loc[_leader(found)].map(say.number)
        parts.append(
            say("comparison.leader", ring=found.named(_leader(found)), now=say.number(c_now), **c_after)
        )
    if names := [found.named(ring_id) for ring_id in level_rings(found)]:
        parts.append(say("comparison.level", names=say.series(names, most_named)))
    return " ".join(parts)


def why_they_differ(found: LatestRun, say: Words) -> str:
    ranked = found.ranked()
    parts = [
        say("comparison.mildest_first" if (ranked["model"] == "breaches").any() else "comparison.in_step")
    ]
    cuts = ranked["break_even_fatality_reduction"].dropna()
    if len(cuts):
        low, high = say.percent(cuts.min()), say.percent(cuts.max())
        if low == high:
            parts.append(say("comparison.break_even", cut=low))
        else:
            parts.append(say("comparison.break_even_range", low=low, high=high))
    return " ".join(parts)


def name_of_the_leader(found: LatestRun, _: Words) -> str:
    return found.named(_leader(found))


def on_the_nation(found: LatestRun, say: Words) -> PageTable | None:
    totals = found.view("measure_totals")
    totals = totals[totals["measure"].isin(BUILT_IN)]
    now = found.view("national_risk", correlation=0).add_prefix("national_").assign(measure=say("chart.now"))
    after = totals.assign(measure=[say(f"chart.{BUILT_IN[name]}_cut") for name in totals["measure"]])
    return page_table(
        say,
        pd.concat([now, after]),
        Field("measure", str, "text"),
        Field("national_expected_fatalities", say.rounded, heading="yearly_deaths"),
        Field("national_total_risk", say.number, heading="total_risk"),
        Field("national_tangent_c", say.number, heading="tangent_c"),
    )


def on_each_ring(found: LatestRun, say: Words) -> PageTable | None:
    rings = (
        found.ranked()[["ring_id", "tangent_c"]]
        .join(_by_ring(found, "tangent_c").add_prefix("c_"), on="ring_id")
        .join(_by_ring(found, "national_total_risk_change").add_prefix("change_"), on="ring_id")
    )
    return page_table(
        say,
        rings,
        ring_field(found),
        Field("tangent_c", say.number, heading="c_now"),
        Field("c_probability", say.number),
        Field("c_fatalities", say.number),
        Field("change_probability", say.two_digits, "minor"),
        Field("change_fatalities", say.two_digits, "minor"),
    )


def order_of_strengthening(found: LatestRun, say: Words) -> PageTable | None:
    return page_table(
        say,
        found.view("strengthening_order"),
        Field("step", say.whole),
        ring_field(found),
        Field("probability_factor", lambda factor: say.number(1 / factor), heading="step_factor"),
        Field("flood_probability", say.probability, "minor", "probability_after"),
        Field("total_risk", say.number, heading="national_total_risk"),
    )
