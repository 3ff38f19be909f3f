"""One card for each ring: its inputs and their source, what it needs to pass, and the advice."""

from dataclasses import dataclass, field
from typing import Any

import pandas as pd

from dijkring.report.latest_run import LatestRun
from dijkring.report.page_table import with_loss_texts
from dijkring.report.sections.law.advice import limits_in_words, trajectories_by_ring
from dijkring.report.sections.law.sentences import status_of
from dijkring.report.sections.programme.comparison import level_rings
from dijkring.report.sections.rings.tables import NEEDS, needed_probabilities, with_known_damage
from dijkring.report.sections.standards.tables import advised_rings
from dijkring.report.words import NOTHING, Words


@dataclass
class Card:
    ring: str
    label: str
    facts: list[tuple[str, str, str]] = field(default_factory=list)
    source: str = ""
    note: str = ""
    # Its verdict, what it needs and the advice, for each β.
    by_beta: dict[float, dict[str, Any]] = field(default_factory=dict)
    # Whether its probabilities come with a factor on each trajectory.
    has_factors: bool = False
    # Its legal lower limits, and which of its trajectories are over them.
    law: str = ""
    level: str = ""
    economics: str = ""


def ring_cards(found: LatestRun, say: Words) -> list[Card]:
    """Returns a card for each ring: in order of rank, and then the rings without risk data."""
    cards = {
        ring_id: Card(ring_id, found.label(ring_id))
        for ring_id in [*found.ranked()["ring_id"], *found.labels]
    }
    _add_risk(cards, found, say)
    probabilities = found.view("ring_risk").set_index("ring_id")["flood_probability"]
    for ring_id, trajectories in trajectories_by_ring(found).items():
        cards[ring_id].law = _under_the_law(say, trajectories, probabilities[ring_id])
    for ring_id, trajectory in found.likelier_trajectories.items():
        cards[ring_id].law += " " + say("card.contradicted", trajectory=trajectory)
    for ring_id in level_rings(found):
        cards[ring_id].level = say("comparison.level_here")
    economics = found.view("ring_economics", discount_rate=found.discount_rate)
    for row in economics.dropna(subset="middle_probability").itertuples():
        middle, lead = say.probability(row.middle_probability), say.whole(row.lead_time_years)
        cards[row.ring_id].economics = say("card.economics", middle=middle, lead=lead)
    return list(cards.values())


def _add_risk(cards: dict[str, Card], found: LatestRun, say: Words) -> None:
    files = {
        row.delivery_id: f"{row.file_name}; {row.source}" if pd.notna(row.source) else row.file_name
        for row in found.deliveries.itertuples()
    }
    inputs = {row.ring_id: row for row in found.view("rings").itertuples()}
    advice = {(row.ring_id, row.beta): row for row in advised_rings(found, say).itertuples()}
    rings = with_known_damage(needed_probabilities(found, say))
    for risk in with_loss_texts(say, rings, ~rings["complete"].astype(bool)).itertuples():
        card, given = cards[risk.ring_id], inputs[risk.ring_id]
        card.facts = _facts(say, given, risk)
        card.source = say(
            f"card.source_{risk.model}", delivery=given.delivery_id, file=files[given.delivery_id]
        )
        card.by_beta[risk.beta] = {
            "verdict": _verdict(say, risk),
            "needs": say.facts({heading: getattr(risk, heading) for heading in NEEDS}),
            "advice": _advice(say, advice[risk.ring_id, risk.beta]),
        }
    for risk in found.view("ring_risk", model="breaches").itertuples():
        cards[risk.ring_id].note = say.notes(risk.note, risk.note_codes)
        cards[risk.ring_id].has_factors = True


def _under_the_law(say: Words, trajectories: pd.DataFrame, ring_probability: float) -> str:
    parts = [say("card.law", limits=limits_in_words(say, trajectories))]
    if over := list(trajectories.index[status_of(trajectories) == "over_limit"]):
        parts.append(say("card.over_limit", count=len(over), names=say.series(over)))
    elif ring_probability > trajectories["lower_limit"].sum() * (1 + 1e-9):
        parts.append(say("card.over_together"))
    if undecided := list(trajectories.index[status_of(trajectories) == "undecided"]):
        parts.append(say("card.undecided", names=say.series(undecided)))
    return " ".join(parts)


def _facts(say: Words, given: Any, risk: Any) -> list[tuple[str, str, str]]:
    def spread(low: str, high: str) -> str:
        return f"{low} – {high}"

    facts = {
        "rank": say.whole(risk.rank),
        "tangent_c": say.number(risk.tangent_c),
        "c_spread": spread(say.number(risk.tangent_c_p05, 2), say.number(risk.tangent_c_p95, 2)),
        "rank_spread": spread(say.whole(risk.rank_p05), say.whole(risk.rank_p95)),
        "flood_probability": say.probability_at_least(risk.flood_probability, not risk.complete),
        "mean_fatalities": say.number(risk.mean_fatalities),
        "inhabitants": say.whole(given.inhabitants),
    }
    if risk.model != "exponential":
        facts["scenario_count"] = say.whole(given.scenario_count)
        facts["tangent_c_upper"] = (
            say.number(risk.tangent_c_upper) if risk.tangent_c_upper > risk.tangent_c else NOTHING
        )
        facts["tangent_c_exponential"] = say.number(risk.tangent_c_exponential)
    elif pd.isna(given.mean_fatalities):
        facts |= {name: say.percent(getattr(given, name), 3) for name in ("f_exp", "f_e", "f_d")}
    facts |= {
        "expected_damage_meur": risk.expected_damage_meur_text,
        "expected_affected": risk.expected_affected_text,
    }
    return say.facts(facts)


def _verdict(say: Words, risk: Any) -> str:
    name = risk.verdict
    if name == "open" and not risk.complete:
        name = "partial"
    if name == "exceeds" and (not risk.complete or risk.tangent_c_upper > risk.tangent_c):
        name = "exceeds_already"
    return say(
        f"card.{name}",
        c=say.number(risk.tangent_c),
        upper=say.number(risk.tangent_c_upper),
        limit=say.number(risk.limit_c),
        cut=say.at_most_percent(risk.required_fatality_reduction),
    )


def _advice(say: Words, advice: Any) -> str:
    if not advice.offer.criterion_counts:
        return say("card.advice_by_law", offer=advice.offer.text)
    key = "card.advice_beside_law" if advice.offer.law_governs else "card.advice"
    parts = [say(key, offer=advice.offer.text, criterion=say(f"criterion.{advice.governing}").lower())]
    if advice.criteria_count < 3:
        parts.append(say("card.fewer_criteria", count=advice.criteria_count))
    parts += [
        say(f"card.no_{name}")
        for name in ("individual", "economic")
        if pd.isna(getattr(advice, f"{name}_probability"))
    ]
    return " ".join(parts)
