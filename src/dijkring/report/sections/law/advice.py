"""Sets the probability that a criterion allows a ring beside the law, so that none laxer is offered."""

from collections.abc import Iterator
from typing import NamedTuple

import pandas as pd

from dijkring.registers import trajectory_register
from dijkring.report.latest_run import LatestRun
from dijkring.report.words import Words

# A probability that was worked out to be at a limit can lie this factor above it.
_ROUNDING = 1 + 1e-9


class Offer(NamedTuple):
    text: str
    # Whether it has to say that the law governs, and whether the criterion still asks for anything then.
    law_governs: bool = False
    criterion_counts: bool = True


def trajectories_by_ring(found: LatestRun) -> dict[str, pd.DataFrame]:
    """Returns, by ring, the trajectories whose lower limits hold for it.

    A trajectory can be a ring itself.
    """
    listed = found.view("trajectories").dropna(subset="lower_limit").set_index("trajectory_id")
    of_rings = trajectory_register.by_ring()
    by_ring = {}
    for ring_id in found.view("rings")["ring_id"]:
        if ring_id in of_rings:
            by_ring[ring_id] = listed.loc[of_rings[ring_id]]
        elif ring_id in listed.index:
            by_ring[ring_id] = listed.loc[[ring_id]]
    return by_ring


def limits_in_words(say: Words, trajectories: pd.DataFrame) -> str:
    """Returns the laxest and the strictest lower limit of these trajectories, as text."""
    limits = trajectories["lower_limit"]
    laxest, strictest = say.probability(limits.max()), say.probability(limits.min())
    return laxest if laxest == strictest else f"{laxest} – {strictest}"


def offers(
    found: LatestRun, say: Words, rings: pd.DataFrame, probability: str, factor: str
) -> Iterator[Offer]:
    """Yields for each row of `rings` the probability that the page offers, given the law.

    `probability` and `factor` name the columns with what the criterion allows.
    """
    by_ring = trajectories_by_ring(found)
    for ring_id, model, allowed, times in rings[["ring_id", "model", probability, factor]].to_numpy():
        text = say.probability(allowed)
        has_a_factor = model == "breaches" and pd.notna(times)
        if has_a_factor:
            text += f" (×\u00a0{say.safe_factor(times)})"
        trajectories = by_ring.get(ring_id)
        if trajectories is None or pd.isna(allowed):
            yield Offer(text)
        elif has_a_factor and trajectories["breach_count"].any():
            yield _for_each_trajectory(say, trajectories, allowed, times) or Offer(text)
        else:
            yield _for_the_whole_ring(say, trajectories, allowed) or Offer(text)


def _for_each_trajectory(
    say: Words, trajectories: pd.DataFrame, allowed: float, times: float
) -> Offer | None:
    """Returns the offer for a ring with a factor on each trajectory, if the law is stricter on any.

    It is None if the factor keeps every trajectory within its limit.
    """
    to_limit = times * trajectories["flood_probability"] / trajectories["lower_limit"]
    if (to_limit <= _ROUNDING).all():
        return None
    if allowed < 1 and (to_limit[trajectories["breach_count"] > 0] < 1).any():
        return Offer(say("law.governs_with_factor", factor=say.safe_factor(times)), law_governs=True)
    return _the_law_alone(say, trajectories)


def _for_the_whole_ring(say: Words, trajectories: pd.DataFrame, allowed: float) -> Offer | None:
    """Returns the offer for a ring with one `allowed` probability per year, if the law can be stricter.

    It is None if no trajectory can then be over its limit, as none fails more often than its ring floods.
    """
    limits = trajectories["lower_limit"]
    if allowed <= limits.min() * _ROUNDING:
        return None
    if allowed < limits.sum():  # With every trajectory at its limit, the ring would flood too often.
        return Offer(say("law.governs_with_ring", probability=say.probability(allowed)), law_governs=True)
    return _the_law_alone(say, trajectories)


def _the_law_alone(say: Words, trajectories: pd.DataFrame) -> Offer:
    text = say("law.governs", limits=limits_in_words(say, trajectories))
    return Offer(text, law_governs=True, criterion_counts=False)
