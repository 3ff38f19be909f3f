"""Any result table of two runs, compared. A new table takes part by being in the schemas."""

import pandas as pd

from dijkring.errors import InputError
from dijkring.messages import Message
from dijkring.schemas import RESULTS
from dijkring.warehouse.differences import TwoRuns, differences
from dijkring.warehouse.reading import has_view

_CHANGED_ROWS = """
    WITH old AS (SELECT * EXCLUDE run_id FROM {name}_history WHERE run_id = $1),
         new AS (SELECT * EXCLUDE run_id FROM {name}_history WHERE run_id = $2)
    SELECT greatest((SELECT count(*) FROM (FROM old EXCEPT ALL FROM new)),
                    (SELECT count(*) FROM (FROM new EXCEPT ALL FROM old)))"""

# In a table of variants these always name a row, also while there is just one β, area or trajectory.
_WITH_A_VARIANT = ["variant", "area", "trajectory_id", "beta"]


def _stored_tables(runs: TwoRuns) -> list[str]:
    """Returns the names of the result tables. A warehouse that no run has migrated yet can lack some."""
    return [name for name in RESULTS if has_view(runs.connection, f"{name}_history")]


def changed_tables(runs: TwoRuns) -> dict[str, int]:
    """Returns each result table that differs, with the number of its rows that do."""
    counts = {}
    for name in _stored_tables(runs):
        query = _CHANGED_ROWS.format(name=name)
        ((counts[name],),) = runs.connection.execute(query, [runs.before, runs.after]).fetchall()
    return {name: count for name, count in counts.items() if count}


def changed_cells(runs: TwoRuns, name: str) -> pd.DataFrame:
    """Returns a row for each cell of one result table that differs, after the columns that name its row."""
    if name not in (known := _stored_tables(runs)):
        raise InputError(Message("diff.no_such_table", name=name, known=", ".join(sorted(known))))
    query = f"SELECT * EXCLUDE run_id FROM {name}_history WHERE run_id = ?"
    tables = [runs.connection.execute(query, [run]).df() for run in (runs.before, runs.after)]
    key = _key_of(tables)
    cells = differences(*(_by_key(table, key) for table in tables))
    subjects = pd.DataFrame([subject[:-1] for subject in cells.pop("subject")], columns=key, dtype=object)
    return pd.concat([subjects, cells], axis=1)


def _key_of(tables: list[pd.DataFrame]) -> list[str]:
    """Returns the fewest leading columns that tell the rows apart. A table starts with its subject."""
    columns = list(tables[0])
    least = sum(name in _WITH_A_VARIANT for name in columns[:2]) if columns[0] == "variant" else 0
    for count in range(least, len(columns) - 1):
        key = columns[:count]
        if not any(table.duplicated(key).any() if key else len(table) > 1 for table in tables):
            return key
    return columns[:-1]


def _by_key(table: pd.DataFrame, key: list[str]) -> pd.DataFrame:
    """Returns the other columns, indexed by the key and by a count that tells equal keys apart."""
    seen: dict[tuple, int] = {}
    subjects = []
    for cells in table[key].astype(object).where(table[key].notna(), None).to_numpy().tolist():
        own = tuple(cells)
        seen[own] = seen.get(own, 0) + 1
        subjects.append((*own, seen[own]))
    return table.drop(columns=key).set_axis(pd.Index(subjects, dtype=object, tupleize_cols=False))
