"""What differs in the variants of two runs. None of it moves a figure of the base."""

import pandas as pd

from dijkring.schemas import RESULTS
from dijkring.warehouse.differences import TwoRuns
from dijkring.warehouse.reading import has_view

# The union with no rows adds a column that a warehouse which no run has migrated yet lacks.
_DELIVERIES = """
    SELECT delivery_id, if(counts_after, 'added', 'withdrawn') AS change, kind, file_name, variant
    FROM (SELECT *, d.run_id <= $1 AND coalesce(w.run_id > $1, true) AS counts_before,
                    d.run_id <= $2 AND coalesce(w.run_id > $2, true) AS counts_after
          FROM (FROM store.deliveries UNION ALL BY NAME SELECT '' AS variant WHERE false) d
               LEFT JOIN store.withdrawals w USING (delivery_id))
    WHERE variant IS NOT NULL AND counts_before <> counts_after AND (status = 'accepted' OR counts_before)
    ORDER BY 1"""
_WITH_OTHER_ROWS = """
    SELECT variant FROM (SELECT * EXCLUDE run_id FROM {name}_history WHERE run_id IN ($1, $2)
                         GROUP BY ALL HAVING count(DISTINCT run_id) = 1)"""


def variant_deliveries(runs: TwoRuns) -> pd.DataFrame:
    """Returns the deliveries to a variant that count in just one of the two runs."""
    return runs.connection.execute(_DELIVERIES, [runs.before, runs.after]).df()


def changed_variants(runs: TwoRuns) -> list[str]:
    """Returns the variants and combinations whose figures differ, or that only one of the runs has."""
    if runs.before == runs.after or not has_view(runs.connection, "variants_history"):
        return []
    tables = [_WITH_OTHER_ROWS.format(name=name) for name in RESULTS if name.startswith("variant_")]
    query = f"""SELECT variant FROM variants_history
                WHERE run_id IN ($1, $2) AND position > 1 AND variant IN ({" UNION ".join(tables)})
                GROUP BY variant ORDER BY min(position), variant"""
    return [name for (name,) in runs.connection.execute(query, [runs.before, runs.after]).fetchall()]
