"""What each section and mechanism adds to the probability of its trajectory or ring."""

from typing import Any

import numpy as np
import pandas as pd
from scipy.stats import rankdata

from dijkring.in_force.replay import InForce
from dijkring.in_force.ring_set import RingSet, natural_order
from dijkring.in_force.sections import incomplete_notes
from dijkring.measures.sections import Sections, plain_name
from dijkring.results.collecting import Tables
from dijkring.risk.assembly import assemble_sections
from dijkring.schemas.kinds.sections import TOTAL
from dijkring.schemas.notes import note_columns


def section_tables(rings: RingSet, in_force: InForce) -> Tables:
    totals, columns = [], []
    for place_id in sorted(rings.sections, key=natural_order):
        sections = rings.sections[place_id]
        rows = in_force.rows["sections"][place_id].rows
        of_the_place = {
            "trajectory_id": rows["trajectory_id"].iloc[0],
            "ring_id": rows["ring_id"].iloc[0],
            "probability_is_lower_bound": bool(sections.incomplete),
        }
        totals.append(of_the_place | _total(sections))
        repeated = {name: np.full(len(sections.names), value, object) for name, value in of_the_place.items()}
        columns.append(repeated | _by_row(sections, rows))
    if not totals:
        return {}
    by_row = pd.DataFrame({name: np.concatenate([own[name] for own in columns]) for name in columns[0]})
    return {"section_totals": totals, "section_risk": by_row}


def _total(sections: Sections) -> dict[str, Any]:
    probabilities = sections.assembly.row_probabilities
    return {
        "flood_probability": sections.probability,
        "worst_row_probability": probabilities.max(),
        "independent_probability": assemble_sections(probabilities),
        "section_count": len({plain_name(name) for name in sections.names if name}),
        "mechanism_count": len({plain_name(name) for name in sections.mechanisms if name}),
        **note_columns(incomplete_notes(sections)),
    }


def _by_row(sections: Sections, delivered: pd.DataFrame) -> dict[str, np.ndarray]:
    """Returns the columns of `section_risk`. The assembly has the delivered rows, and then any rest."""
    assembly = sections.assembly
    is_a_part = delivered["section"].to_numpy(object) != TOTAL
    count = int(is_a_part.sum())
    probabilities = assembly.row_probabilities.copy()
    probabilities[:count] = delivered["failure_probability"].to_numpy()[is_a_part]
    lengths, length_effects = np.full((2, len(probabilities)), np.nan)
    lengths[:count] = delivered["length_km"].to_numpy()[is_a_part]
    is_correlated = np.zeros(len(probabilities), bool)
    for mechanism in assembly.mechanisms:
        length_effects[mechanism.rows] = mechanism.length_effect or np.nan
        is_correlated[mechanism.rows] = mechanism.is_correlated
    shares = assembly.shares()
    return {
        "section": np.array(sections.names, object),
        "mechanism": np.array(sections.mechanisms, object),
        "failure_probability": probabilities,
        "share": shares,
        "rank": rankdata(-shares, method="min"),
        "length_km": lengths,
        "length_effect": length_effects,
        "correlated": is_correlated,
    }
