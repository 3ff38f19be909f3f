"""Result tables on their way from the functions that make them to the warehouse."""

from collections.abc import Iterable
from typing import Any

import pandas as pd

from dijkring.schemas import RESULTS
from dijkring.schemas.table import typed, validated

# By name in SQL: as they are made, and once they have been checked.
Tables = dict[str, pd.DataFrame | list[dict[str, Any]]]
Results = dict[str, pd.DataFrame]


def checked(tables: Tables) -> Results:
    """Returns each table in the form of its schema, and valid under it."""
    return {
        name: validated(RESULTS[name], typed(RESULTS[name], rows).reset_index(drop=True))
        for name, rows in tables.items()
    }


def complete(parts: Iterable[Results]) -> Results:
    """Returns every result table, in a fixed order. One that no stage made is empty."""
    made = {name: frame for part in parts for name, frame in part.items()}
    return {name: made[name] if name in made else typed(table, []) for name, table in RESULTS.items()}
