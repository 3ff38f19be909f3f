"""The tables of the `store` schema: appends deliveries, results and runs, and reads deliveries back.

Identical tables, files and results are stored once, so that a year of unchanged runs
adds little more than a row a day.
"""

import hashlib
import json
from collections.abc import Iterable, Mapping
from typing import Any, NamedTuple

import pandas as pd

from dijkring.schemas import INPUTS
from dijkring.schemas.edits import Edit, from_json
from dijkring.schemas.table import typed
from dijkring.warehouse.reading import Connection

_DELIVERIES = """
    SELECT delivery_id, kind, table_id, file_columns, edits, variant, axis, table_hash
    -- The commands that only read may meet a warehouse that no run has migrated yet.
    FROM (FROM store.deliveries UNION ALL BY NAME
          SELECT '' AS file_columns, '' AS edits, '' AS variant, '' AS axis WHERE false)
    WHERE {} ORDER BY delivery_id"""
_COUNTS = "status <> 'rejected' AND delivery_id NOT IN (SELECT delivery_id FROM store.withdrawals)"
_IN_FORCE = _DELIVERIES.format(f"{_COUNTS} AND variant IS NULL")
_IN_VARIANTS = _DELIVERIES.format(f"{_COUNTS} AND variant IS NOT NULL")


class Stored(NamedTuple):
    delivery_id: int
    kind: str
    table: pd.DataFrame
    # Those that its file has. Format 1 did not record them.
    columns: list[str] | None
    # Of a delivery from the workbook of inputs, which takes effect by these alone.
    edits: list[Edit] | None = None
    # The one variant in which it counts, and the axis that it gives that variant.
    variant: str | None = None
    axis: str | None = None


def digest(tables: Iterable[tuple[str, pd.DataFrame]]) -> str:
    result = hashlib.sha256()
    for name, table in tables:
        result.update(f"{name}:{list(table)}:{len(table)}".encode())
        result.update(pd.util.hash_pandas_object(table).to_numpy().tobytes())
    return result.hexdigest()


class Store:
    def __init__(self, connection: Connection) -> None:
        self.connection = connection

    def one(self, query: str, *parameters: Any) -> Any:
        rows = self.connection.execute(query, parameters).fetchall()
        return rows[0][0] if rows else None

    def next_id(self, table: str, column: str) -> int:
        return int(self.one(f"SELECT coalesce(max({column}), 0) + 1 FROM store.{table}"))

    def add_row(self, table: str, **values: Any) -> None:
        marks = ", ".join("?" for _ in values)
        self.connection.execute(
            f"INSERT INTO store.{table} ({', '.join(values)}) VALUES ({marks})", list(values.values())
        )

    def _add_frame(self, table: str, frame: pd.DataFrame) -> None:
        if frame.empty:
            return
        self.connection.register("new_rows", frame)
        self.connection.execute(f"INSERT INTO store.{table} BY NAME SELECT * FROM new_rows")
        self.connection.unregister("new_rows")

    def add_delivery(self, content: bytes | None, table: pd.DataFrame | None, **values: Any) -> None:
        if content is not None:
            values["file_hash"] = hashlib.sha256(content).hexdigest()
            if not self.one("SELECT 1 FROM store.delivery_files WHERE file_hash = ?", values["file_hash"]):
                # As a parameter of a query, a large file would be copied several times over.
                file = pd.DataFrame({"file_hash": [values["file_hash"]], "content": [content]})
                self._add_frame("delivery_files", file)
        if table is not None:
            table_hash = digest([(values["kind"], table)])
            table_id = self.one("SELECT table_id FROM store.deliveries WHERE table_hash = ?", table_hash)
            if table_id is None:
                table_id = self.next_id("deliveries", "table_id")
                self._add_frame(
                    f"input_{values['kind']}", table.assign(table_id=table_id, file_row=table.index)
                )
            values |= {"table_hash": table_hash, "table_id": table_id, "row_count": len(table)}
        self.add_row("deliveries", **values)

    def add_results(self, results: Mapping[str, pd.DataFrame]) -> int:
        result_hash = digest(results.items())
        result_id = self.one("SELECT result_id FROM store.results WHERE result_hash = ?", result_hash)
        if result_id is None:
            result_id = self.next_id("results", "result_id")
            self.add_row("results", result_id=result_id, result_hash=result_hash)
            for name, frame in results.items():
                self._add_frame(name, frame.assign(result_id=result_id))
        return int(result_id)

    def has_been_filled(self) -> bool:
        return bool(self.one("SELECT count(*) FROM store.deliveries WHERE status <> 'rejected'"))

    def in_force(self) -> list[Stored]:
        """Returns the deliveries that count in the base, oldest first."""
        return self._with_tables(self.connection.execute(_IN_FORCE).fetchall())

    def in_variants(self) -> list[Stored]:
        """Returns the deliveries that count in one variant only, oldest first."""
        return self._with_tables(self.connection.execute(_IN_VARIANTS).fetchall())

    def variants_by_file_name(self) -> dict[str, str]:
        """Returns the variant of each file name that counts in a variant, and not in the base."""
        query = f"""SELECT file_name, arg_max(variant, delivery_id)
                    FROM (FROM store.deliveries UNION ALL BY NAME SELECT '' AS variant WHERE false)
                    WHERE {_COUNTS} GROUP BY file_name HAVING count(variant) = count(*)"""
        return dict(self.connection.execute(query).fetchall())

    def in_force_at(self, run_id: int) -> list[Stored]:
        """Returns the deliveries that counted in this successful run, oldest first."""
        ids = json.loads(self.one("SELECT delivery_ids FROM store.runs WHERE run_id = ?", run_id))
        # No delivery has number 0, which keeps the list from being empty.
        found = self.connection.execute(_DELIVERIES.format("delivery_id IN ?"), [[0, *ids]])
        return self._with_tables(found.fetchall())

    def _with_tables(self, deliveries: list[tuple]) -> list[Stored]:
        """Returns these deliveries, each with its table.

        Deliveries of the same table share one object, which is read once.
        """
        tables: dict[int, pd.DataFrame] = {}
        stored = []
        for delivery_id, kind, table_id, file_columns, edits, variant, axis, _ in deliveries:
            if table_id not in tables:
                tables[table_id] = self._input_table(kind, table_id)
            columns = json.loads(file_columns) if file_columns else None
            stored.append(
                Stored(delivery_id, kind, tables[table_id], columns, from_json(edits), variant, axis)
            )
        return stored

    def _input_table(self, kind: str, table_id: int) -> pd.DataFrame:
        query = f"SELECT * EXCLUDE table_id FROM store.input_{kind} WHERE table_id = ? ORDER BY rowid"
        rows = self.connection.execute(query, [table_id]).df()
        return typed(INPUTS[kind], rows.set_index("file_row"))

    def identity(self) -> dict[str, str]:
        """Returns what identifies a run's inputs: the ids of the deliveries in force, and their hash."""
        deliveries = self.connection.execute(_IN_FORCE).fetchall()
        hashes = "".join(table_hash + (edits or "") for *_, edits, _, _, table_hash in deliveries)
        return {
            "delivery_ids": str([row[0] for row in deliveries]),
            "inputs_hash": hashlib.sha256(hashes.encode()).hexdigest(),
        }
