"""One card for each trajectory of the register."""

from typing import Any

import pandas as pd

from dijkring.registers import trajectory_register
from dijkring.report.latest_run import LatestRun
from dijkring.report.page_table import with_loss_texts
from dijkring.report.sections.law.sentences import status_of
from dijkring.report.words import NOTHING, Words


def trajectory_cards(found: LatestRun, say: Words) -> list[dict[str, Any]]:
    listed = found.view("trajectories").set_index("trajectory_id").loc[trajectory_register.register().index]
    listed = with_loss_texts(say, listed, listed["probability_is_lower_bound"].fillna(False))
    cards, rings = [], set(found.view("rings")["ring_id"])
    for row, status in zip(listed.itertuples(), status_of(listed), strict=True):
        is_assessed = row.probability_source == "delivered"
        is_lower_bound = row.probability_is_lower_bound and pd.notna(row.probability_to_limit)
        facts = {
            "lower_limit": say.probability(row.lower_limit),
            "signal_value": say.probability(row.signal_value),
            "assessed": say.probability_at_least(row.flood_probability, row.probability_is_lower_bound)
            if is_assessed
            else say("page.not_delivered"),
            "against_the_law": say(f"trajectory.{status}") if status != "norm_only" else NOTHING,
            "probability_to_limit": say.at_least(say.two_digits(row.probability_to_limit), is_lower_bound),
            "length_km": say.number(row.length_km),
            "breach_count": say.whole(row.breach_count),
            "yearly_deaths": say.at_least(say.two_digits(row.expected_fatalities), is_lower_bound),
            "expected_damage_meur": row.expected_damage_meur_text,
            "expected_affected": row.expected_affected_text,
            "local_individual_risk": say.probability_at_least(
                row.local_individual_risk, row.probability_is_lower_bound
            ),
        }
        ring = "" if pd.isna(row.ring_id) else row.ring_id
        if row.Index in rings:  # It has a toll of its own.
            ring = row.Index
        cards.append({"id": row.Index, "ring": ring, "facts": say.facts(facts)})
    return cards
