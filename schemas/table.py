"""How a table and its columns are described, once."""

import inspect
import itertools
import re
from collections.abc import Iterable, Mapping
from functools import cache, lru_cache
from types import ModuleType
from typing import Any, NamedTuple

import pandas as pd
import pandera.pandas as pa
from pandera.config import ValidationDepth, config_context

from dijkring.messages import Joined, Message, Text, templates

_TYPES = {
    "float64": ("DOUBLE", "float64"),
    "Int64": ("BIGINT", "Int64"),
    "boolean": ("BOOLEAN", "boolean"),
    "datetime64[ns]": ("TIMESTAMP", "datetime64[ns]"),
}

# Inherited columns would otherwise come before those that say what a row is about.
_LEADING = (
    "area",
    "situation",
    "activity",
    "activity_group",
    "ring_id",
    "name",
    "measure",
    "correlation",
    "beta",
)

Whole = pd.Int64Dtype
Flag = pd.BooleanDtype


def column(meaning: str, unit: str = "", *, optional: bool = False, **limits: Any) -> Any:
    """A column with its meaning, its unit, and pandera's `ge`, `gt`, `le`, `lt` or `isin`."""
    return pa.Field(
        description=meaning, nullable=optional, metadata={"unit": unit, "limits": limits}, **limits
    )


def yearly_probability(meaning: str, *, optional: bool = False) -> Any:
    return column(meaning, "per year", optional=optional, ge=0, le=1)


def share(meaning: str, *, optional: bool = False) -> Any:
    return column(meaning, "fraction", optional=optional, ge=0, le=1)


def amount(meaning: str, unit: str, *, optional: bool = False) -> Any:
    return column(meaning, unit, optional=optional, ge=0)


class Column(NamedTuple):
    name: str
    sql_type: str
    dtype: str
    meaning: str
    unit: str
    optional: bool
    limits: dict[str, Any]

    @property
    def is_text(self) -> bool:
        return self.sql_type == "VARCHAR"

    @property
    def is_part(self) -> bool:
        """Whether a percentage or a ratio makes sense here."""
        return self.unit in ("fraction", "fraction per year", "per year", "factor")

    @property
    def is_money(self) -> bool:
        return self.unit.startswith(("M€", "money_unit"))

    @property
    def comment(self) -> str:
        return f"{self.meaning} [{self.unit or '-'}]"

    @property
    def expectation(self) -> Text:
        """What a valid value is, in words."""
        if "isin" in self.limits:
            return Message("values.one_of", values=", ".join(self.limits["isin"]))
        if self.is_text:
            return Message("values.text")
        parts: list[Text] = [
            Message("values.whole") if self.sql_type == "BIGINT" else Message("values.number")
        ]
        for how, bound in self.limits.items():
            figure = f"{bound:.0f}" if self.unit == "year" else Message("bound.figure", bound=bound)
            parts.append(Message(f"bound.{how}", bound=figure))
        if self.unit:
            parts.append(Joined(["(", self.unit_in_words, ")"], ""))
        return Joined(parts, " ")

    @property
    def unit_in_words(self) -> Text:
        return Message(f"unit.{self.unit}") if self.unit in templates("unit", "en") else self.unit


class Table(pa.DataFrameModel):
    """The class docstring is the table's comment in SQL."""

    class Config:
        strict = True


def validated(table: type[Table], frame: pd.DataFrame, lazy: bool = False) -> pd.DataFrame:
    """The frame, or pandera's error. Its environment variables cannot turn any of the checks off."""
    with config_context(validation_enabled=True, validation_depth=ValidationDepth.SCHEMA_AND_DATA):
        return table.validate(frame, lazy=lazy)


@cache
def columns_of(table: type[Table]) -> dict[str, Column]:
    found = {}
    for name, field in table.to_schema().columns.items():
        sql_type, dtype = _TYPES.get(str(field.dtype), ("VARCHAR", "str"))
        facts = field.metadata or {}
        found[name] = Column(
            name, sql_type, dtype, field.description or "", facts["unit"], field.nullable, facts["limits"]
        )
    # The columns that identify a row go first. With a trajectory that would put the ring before it.
    names = [] if "trajectory_id" in found else list(_LEADING)
    if "variant" in found and not found["variant"].optional:
        names.insert(0, "variant")
    leading = {name: found[name] for name in names if name in found}
    return leading | found


def comment_of(table: type[Table]) -> str:
    return " ".join((table.__doc__ or "").split())


def typed(table: type[Table], rows: pd.DataFrame | Iterable[Mapping[str, Any]]) -> pd.DataFrame:
    """The rows as a frame with exactly the table's columns and types. Absent columns are empty."""
    frame = rows if isinstance(rows, pd.DataFrame) else pd.DataFrame(list(rows))
    columns = columns_of(table)
    if unknown := set(frame) - set(columns):
        raise KeyError(f"{table.__name__} has no column {sorted(unknown)}")
    arrays = {}
    for name, spec in columns.items():
        dtype = _pandas_dtype(spec.dtype)
        values = frame[name] if name in frame else _empty(spec.dtype, len(frame))
        if values.dtype != dtype:
            values = values.astype(dtype)
        arrays[name] = values.array
    return pd.DataFrame(arrays, frame.index)


# Finding a type by its name takes longer than converting a short column.
_pandas_dtype = cache(pd.api.types.pandas_dtype)


@lru_cache(maxsize=64)
def _empty(dtype: str, length: int) -> pd.Series:
    return pd.Series([None] * length, dtype=object).astype(dtype)


def filled(record: Mapping[str, Any]) -> dict[str, Any]:
    """A row without its empty cells."""
    return {name: value for name, value in record.items() if not pd.isna(value)}


def filled_rows(table: pd.DataFrame) -> list[dict[str, Any]]:
    """Returns each row without its empty cells. Going by column is much quicker for a sparse table."""
    rows: list[dict[str, Any]] = [{} for _ in range(len(table))]
    for name in table:
        is_filled = table[name].notna().to_numpy()
        for row, value in zip(
            itertools.compress(rows, is_filled), table[name][is_filled].tolist(), strict=True
        ):
            row[name] = value
    return rows


def tables_in(module: ModuleType) -> dict[str, type[Table]]:
    """The module's public tables, by their name in SQL: `FnPoints` is `fn_points`."""
    tables = {}
    for name, member in vars(module).items():
        is_a_table = inspect.isclass(member) and issubclass(member, Table)
        if is_a_table and member.__module__ == module.__name__ and not name.startswith("_"):
            sql_name = re.sub(r"(?<!^)(?=[A-Z])", "_", name).lower()
            tables[sql_name] = member
    return tables
