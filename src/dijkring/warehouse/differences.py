"""The cells in which the tables of two runs differ."""

import math
from dataclasses import dataclass
from typing import Any

import pandas as pd

from dijkring.messages import Message
from dijkring.warehouse.reading import Connection

CHANGE = ["subject", "field", "before", "after"]
# A smaller relative change is rounding.
_ROUNDING = 1e-12


@dataclass(frozen=True)
class _Subject:
    """A message as the key of a row."""

    code: str
    facts: tuple[tuple[str, Any], ...]

    @classmethod
    def of(cls, struct: dict[str, Any]) -> "_Subject":
        return cls(struct["code"], tuple(item for item in struct.items() if item[0] != "code"))


def as_text(subject: Any) -> Any:
    return Message(subject.code, **dict(subject.facts)) if isinstance(subject, _Subject) else subject


def indexed(table: pd.DataFrame, index: str) -> pd.DataFrame:
    keys = [_Subject.of(key) if isinstance(key, dict) else key for key in table.pop(index)]
    return table.set_axis(pd.Index(keys, dtype=object))


@dataclass(frozen=True)
class TwoRuns:
    """Two runs, of which the same is asked. Each query takes the run's number as its parameter."""

    connection: Connection
    before: int
    after: int

    def tables(self, query: str, index: str) -> tuple[pd.DataFrame, pd.DataFrame]:
        old = self.connection.execute(query, [self.before]).df()
        new = self.connection.execute(query, [self.after]).df()
        return indexed(old, index), indexed(new, index)

    def differences(self, *queries: str) -> pd.DataFrame:
        """Returns the cells that differ, for queries with a column `subject`."""
        parts = [differences(*self.tables(query, "subject")) for query in queries]
        return pd.concat(parts, ignore_index=True)


def differences(old: pd.DataFrame, new: pd.DataFrame) -> pd.DataFrame:
    """Returns a row for each cell that differs. The index names the subjects, and what is lacking is None."""
    old_rows = old.to_dict("index")
    new_rows = new.to_dict("index")
    fields = list(dict.fromkeys([*new.columns, *old.columns]))
    rows = []
    for subject in new_rows | old_rows:
        for name in fields:
            before = _cell(old_rows, subject, name)
            after = _cell(new_rows, subject, name)
            if not same(before, after):
                rows.append((as_text(subject), name, before, after))
    return pd.DataFrame(rows, columns=CHANGE, dtype=object)


def _cell(rows: dict[Any, dict[str, Any]], subject: Any, name: str) -> Any:
    value = rows.get(subject, {}).get(name)
    return None if pd.isna(value) else value


def same(before: Any, after: Any) -> bool:
    if isinstance(before, float) and isinstance(after, float):
        return math.isclose(before, after, rel_tol=_ROUNDING)
    return bool(before == after)
