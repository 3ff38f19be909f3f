"""The sections and mechanisms that moved the probability of a trajectory or ring between two runs."""

import pandas as pd

from dijkring.messages import Message
from dijkring.warehouse.differences import TwoRuns
from dijkring.warehouse.reading import has_view

_NAMED = 5
_ROW = ["place_id", "section", "mechanism"]
_COLUMNS = ["subject", "section", "mechanism", "before", "after", "probability_moved"]
# A row's part is its share of its place's probability, so the parts of a place add up to that probability.
_PARTS = """
    SELECT coalesce(r.trajectory_id, r.ring_id) AS place_id, coalesce(section, '') AS section,
           coalesce(mechanism, '') AS mechanism, failure_probability, share * t.flood_probability AS part
    FROM section_risk_history r JOIN section_totals_history t
      ON r.run_id = t.run_id AND coalesce(r.trajectory_id, r.ring_id) = coalesce(t.trajectory_id, t.ring_id)
    WHERE r.run_id = ?"""


def section_changes(runs: TwoRuns) -> pd.DataFrame:
    """Returns for each place the rows that moved its probability most, and the others as one.

    What they moved adds up to the change of its probability. For a place that had no sections before, the
    rows are those that make up its new probability, and what they moved is empty.
    """
    if not has_view(runs.connection, "section_risk_history"):
        return pd.DataFrame(columns=_COLUMNS)
    old, new = (runs.connection.execute(_PARTS, [run]).df() for run in (runs.before, runs.after))
    both = old[old["place_id"].isin(new["place_id"])].merge(new, "outer", _ROW, suffixes=("_old", "_new"))
    both = both.rename(columns={"failure_probability_old": "before", "failure_probability_new": "after"})
    both["probability_moved"] = both["part_new"].fillna(0) - both["part_old"].fillna(0)
    both["size"] = both["probability_moved"].abs()
    both["is_changed"] = both["before"].fillna(-1) != both["after"].fillna(-1)
    had_sections = set(old["place_id"])
    rows = []
    for place_id, own in both[both["place_id"].isin(both["place_id"][both["is_changed"]])].groupby(
        "place_id"
    ):
        named = own[own["is_changed"]].nlargest(_NAMED, "size")
        others = own.drop(named.index)
        if place_id not in had_sections:
            named = named.assign(probability_moved=None)
        rows += named[["place_id", *_COLUMNS[1:]]].to_numpy().tolist()
        if place_id in had_sections and others["size"].any():
            rows.append(
                [place_id, Message("diff.other_sections"), "", None, None, others["probability_moved"].sum()]
            )
    return pd.DataFrame(rows, columns=_COLUMNS, dtype=object)
