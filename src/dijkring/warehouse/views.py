"""The views that users query, with their comments. Every write holds them to the schemas."""

from collections.abc import Iterator
from typing import NamedTuple

from dijkring.schemas import INPUTS, PROVENANCE, RESULTS
from dijkring.schemas.table import Column, columns_of, comment_of
from dijkring.warehouse.reading import Connection

_LATEST = "(SELECT arg_max(result_id, run_id) FROM store.runs WHERE status = 'succeeded')"
_RUN_ID = columns_of(PROVENANCE["runs"])["run_id"]
_DELIVERY_ID = columns_of(PROVENANCE["deliveries"])["delivery_id"]
_FILE_ROW = _DELIVERY_ID._replace(name="file_row", meaning="Row in the delivered file")
# For each view: its SQL, and its comment followed by those of its columns.
_CATALOGUE = """
    SELECT view_name, v.sql, list_prepend(v.comment, list(c.comment ORDER BY c.column_index))
    FROM duckdb_views() v JOIN duckdb_columns() c ON c.table_oid = v.view_oid
    WHERE v.schema_name = 'main' AND NOT v.internal GROUP BY view_name, v.sql, v.comment"""
# DuckDB keeps a query in a spelling of its own, so both lists are parsed and spelled anew.
_SAME_QUERIES = """
    SELECT bool_and(try(json_deserialize_sql(json_serialize_sql(stored))) IS NOT DISTINCT FROM
                    json_deserialize_sql(json_serialize_sql(wanted)))
    FROM (SELECT unnest(?) AS stored, unnest(?) AS wanted)"""


class View(NamedTuple):
    name: str
    comment: str
    columns: list[Column]
    source: str
    # Columns that do not simply come from the table aliased `t`.
    expressions: dict[str, str]


def views() -> Iterator[View]:
    for name, table in RESULTS.items():
        columns = list(columns_of(table).values())
        yield View(name, comment_of(table), columns, f"store.{name} t WHERE t.result_id = {_LATEST}", {})
        source = f"store.{name} t JOIN store.runs r ON r.result_id = t.result_id"
        yield View(
            f"{name}_history",
            f"{name}, for every successful run.",
            [_RUN_ID, *columns],
            source,
            {"run_id": "r.run_id"},
        )
    for kind, table in INPUTS.items():
        yield View(
            f"delivered_{kind}",
            f"The rows of every {kind} delivery as they were understood, withdrawn ones included.",
            [_DELIVERY_ID, _FILE_ROW, *columns_of(table).values()],
            f"store.input_{kind} t JOIN store.deliveries d ON d.table_id = t.table_id",
            {"delivery_id": "d.delivery_id"},
        )
    for name, table in PROVENANCE.items():
        source = f"store.{name} t"
        expressions = {}
        if name == "deliveries":
            source += " LEFT JOIN store.withdrawals w ON w.delivery_id = t.delivery_id ORDER BY t.delivery_id"
            status = "CASE WHEN w.run_id IS NULL THEN t.status ELSE 'withdrawn' END"
            expressions = {"status": status, "withdrawn_in_run_id": "w.run_id"}
        yield View(name, comment_of(table), list(columns_of(table).values()), source, expressions)


def _literal(text: str) -> str:
    return "'" + text.replace("'", "''") + "'"


def _query(view: View) -> str:
    selected = []
    for column in view.columns:
        expression = view.expressions.get(column.name, f"t.{column.name}")
        # Every expression has an alias, without which 1.x clients cannot read the view.
        selected.append(f'{expression} AS "{column.name}"')
    return f"SELECT {', '.join(selected)} FROM {view.source}"


def _statements(view: View) -> Iterator[str]:
    yield f"CREATE OR REPLACE VIEW main.{view.name} AS {_query(view)}"
    yield f"COMMENT ON VIEW main.{view.name} IS {_literal(view.comment)}"
    for column in view.columns:
        yield f'COMMENT ON COLUMN main.{view.name}."{column.name}" IS {_literal(column.comment)}'


def create_views(connection: Connection) -> None:
    statements: list[str] = []
    for view in views():
        statements.extend(_statements(view))
    connection.execute(";\n".join(["BEGIN", *statements, "COMMIT"]))


def has_current_views(connection: Connection) -> bool:
    """Returns whether every view is there, with the query and the comments that the schemas give it.

    Checking that is quicker than making the views.
    """
    stored = {name: (sql, comments) for name, sql, comments in connection.execute(_CATALOGUE).fetchall()}
    stored_queries = []
    wanted_queries = []
    for view in views():
        if view.name not in stored:
            return False
        sql, comments = stored[view.name]
        if comments != [view.comment, *(column.comment for column in view.columns)]:
            return False
        stored_queries.append(sql.removeprefix(f"CREATE VIEW {view.name} AS "))
        wanted_queries.append(_query(view))
    ((are_the_same,),) = connection.execute(_SAME_QUERIES, [stored_queries, wanted_queries]).fetchall()
    return bool(are_the_same)
