import contextlib

import duckdb
import pytest

from dijkring.files.workspace import Workspace
from dijkring.warehouse import reading
from dijkring.warehouse.draft import Draft, now
from dijkring.warehouse.views import has_current_views

CATALOGUE = """SELECT view_name, sql, v.comment, column_name, data_type, c.comment
               FROM duckdb_views() v JOIN duckdb_columns() c ON view_oid = table_oid
               WHERE NOT v.internal AND view_name <> 'mine' ORDER BY ALL"""


def published(folder):
    workspace = Workspace(folder)
    with contextlib.closing(Draft(workspace)) as draft:
        draft.publish()
    return duckdb.connect(str(workspace.warehouse))


def other_rows_under_the_same_comments(connection):
    of_view = "SELECT sql, comment FROM duckdb_views() WHERE view_name = 'ring_risk'"
    of_columns = """SELECT column_name, comment FROM duckdb_columns()
                    WHERE table_name = 'ring_risk' AND schema_name = 'main'"""
    ((definition, comment),) = connection.execute(of_view).fetchall()
    comments = {f"COLUMN ring_risk.{name}": text for name, text in connection.execute(of_columns).fetchall()}
    assert "arg_max" in definition
    connection.execute("DROP VIEW ring_risk; " + definition.replace("arg_max", "arg_min"))
    for owner, text in (comments | {"VIEW ring_risk": comment}).items():
        connection.execute(f"COMMENT ON {owner} IS $${text}$$")


@pytest.mark.parametrize(
    "change",
    [
        "DROP VIEW ring_risk",
        "CREATE OR REPLACE VIEW ring_risk (a) AS SELECT 1",
        "COMMENT ON VIEW runs IS 'mine'",
        "COMMENT ON COLUMN ring_risk_history.tangent_c IS NULL",
        other_rows_under_the_same_comments,
    ],
)
def test_a_view_that_a_client_changed_is_put_back(tmp_path, change):
    with published(tmp_path) as connection:
        before = connection.execute(CATALOGUE).fetchall()
        change(connection) if callable(change) else connection.execute(change)
        assert connection.execute(CATALOGUE).fetchall() != before
    with published(tmp_path) as connection:
        assert connection.execute(CATALOGUE).fetchall() == before


def test_views_count_as_current_beside_a_broken_one_of_the_user(tmp_path):
    with published(tmp_path) as connection:
        connection.execute("CREATE TABLE gone (a INT); CREATE VIEW mine AS FROM gone; DROP TABLE gone")
    with published(tmp_path) as connection:
        assert has_current_views(connection)


def test_a_new_warehouse_has_its_own_record_whatever_is_cached(tmp_path, monkeypatch):
    monkeypatch.setenv("PREFECT_HOME", str(tmp_path / "cache"))
    published(tmp_path / "first").close()
    (cached,) = (tmp_path / "cache").iterdir()
    for name, content in (("whole", cached.read_bytes()), ("cut", cached.read_bytes()[:-9000])):
        cached.write_bytes(content)
        start = now()
        with published(tmp_path / name) as connection:
            steps = connection.execute("SELECT version, applied_at FROM store.format").fetchall()
            assert has_current_views(connection)
        assert [version for version, _ in steps] == list(range(1, len(reading.migrations()) + 1))
        assert all(applied_at >= start for _, applied_at in steps)


def test_a_new_migration_is_not_missed_for_a_cached_warehouse(tmp_path, monkeypatch):
    monkeypatch.setenv("PREFECT_HOME", str(tmp_path / "cache"))
    published(tmp_path / "before").close()
    steps = [*reading.migrations(), tmp_path / "next.sql"]
    steps[-1].write_text("ALTER TABLE store.runs ADD COLUMN remark VARCHAR")
    monkeypatch.setattr(reading, "migrations", lambda: steps)
    with published(tmp_path / "after") as connection:
        assert connection.execute("SELECT count(remark) FROM store.runs").fetchall() == [(0,)]
