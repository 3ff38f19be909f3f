import contextlib
import pkgutil
import resource
import signal
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import duckdb
import pytest
from driving import installed, one, ring_row, sql

from dijkring import durable
from dijkring.errors import BusyError, InputError

pytestmark = pytest.mark.server

CRASHING = (sys.executable, str(Path(__file__).with_name("crashing.py")))
CLIENT = """
import sys, duckdb
connection = duckdb.connect(sys.argv[1], read_only=sys.argv[2] == "read")
for query in sys.stdin:
    print(connection.execute(query).fetchall(), flush=True)
"""


@contextlib.contextmanager
def client(workspace, mode):
    """An analyst's connection in another process."""
    command = [sys.executable, "-c", CLIENT, workspace / "warehouse.duckdb", mode]
    with subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE, text=True) as process:

        def ask(query):
            print(query, file=process.stdin, flush=True)
            return process.stdout.readline().strip()

        ask.process = process
        yield ask


@pytest.fixture
def small(dijkring, workspace, write):
    assert dijkring("run", write("first.csv", ring_row(1))).code == 0
    return workspace


def rings_in_report(workspace):
    page = (workspace / "report" / "index.html").read_text(encoding="utf-8")
    in_table = (
        len((workspace / "report" / "tables" / "ring_risk.csv").read_text(encoding="utf-8").splitlines()) - 1
    )
    assert page.endswith("</html>")
    assert page.count("data-has-curve hidden") == in_table
    return in_table


@pytest.mark.parametrize(
    ("point", "in_warehouse", "in_report"),
    [
        ("after dijkring.report.writer write_tables", 1, 1),
        ("before dijkring.durable replace", 1, 1),
        ("after dijkring.durable replace", 3, 1),
        ("after dijkring.durable replace_folder", 3, 3),
        ("after dijkring.inbox file_away", 3, 3),
    ],
)
def test_killed_at_each_stage_of_publication(dijkring, small, point, in_warehouse, in_report):
    with client(small, "write") as ask:  # It dies with its last work still in its log.
        assert ask("CREATE TABLE mine AS SELECT 42 AS answer") == "[(1,)]"
        ask.process.kill()
    assert (small / "warehouse.duckdb.wal").exists()
    for ring in (2, 3):
        (small / "inbox" / f"{ring}.csv").write_text(ring_row(ring))

    assert installed(*point.split(), "run", "--workspace", small, command=CRASHING).code == -signal.SIGKILL
    assert (one(small, "SELECT count(*) FROM ring_risk"), rings_in_report(small)) == (in_warehouse, in_report)

    for path in (small / "inbox").glob("*.csv"):
        path.chmod(0o600)  # As a backup or a virus scanner might; it is still the same file.
    assert dijkring("run").code == 0
    assert (one(small, "SELECT count(*) FROM ring_risk"), rings_in_report(small)) == (3, 3)
    assert sql(small, "SELECT file_name FROM deliveries ORDER BY 1") == [
        ("2.csv",),
        ("3.csv",),
        ("first.csv",),
    ]
    assert sorted(str(path.relative_to(small)) for path in small.glob("inbox/**/*.csv")) == [
        "inbox/accepted/2.csv",
        "inbox/accepted/3.csv",
    ]
    killed = "failed" if in_warehouse == 1 else "succeeded"
    assert sql(small, "SELECT status FROM runs") == [("succeeded",), (killed,), ("succeeded",)]
    assert one(small, "FROM mine") == 42
    assert [
        path.name for path in (small / ".dijkring").rglob("*") if path.is_file() and path.name != "lock"
    ] == []


def test_two_runs_at_once_queue_up(small, write):
    with ThreadPoolExecutor() as pool:
        runs = list(
            pool.map(
                lambda ring: installed("run", write(f"{ring}.csv", ring_row(ring)), "--workspace", small),
                (2, 3),
            )
        )
    assert [run.code for run in runs] == [0, 0]
    assert sum("waiting for it" in run.err for run in runs) == 1
    assert sql(small, "SELECT count(*) FROM rings_history GROUP BY run_id ORDER BY run_id") == [
        (1,),
        (2,),
        (3,),
    ]


def test_a_reader_neither_blocks_a_run_nor_sees_half_of_it(dijkring, small, write):
    counts = "SELECT (SELECT count(*) FROM rings), (SELECT count(*) FROM runs)"
    with client(small, "read") as ask:
        assert ask(counts) == "[(1, 1)]"
        assert dijkring("run", write("second.csv", ring_row(2))).code == 0
        assert ask(counts) == "[(1, 1)]"
        assert sql(small, counts) == [(2, 2)]


def test_a_writer_stops_the_run_and_loses_nothing(dijkring, small, monkeypatch):
    monkeypatch.setattr("dijkring.pipeline.run.RETRY_SECONDS", [0.01, 0.01])
    (small / "inbox" / "2.csv").write_text(ring_row(2))
    with client(small, "write") as ask:
        ask(
            "CREATE TABLE mine AS SELECT '2' AS ring_id; "
            "CREATE VIEW joined AS FROM mine JOIN ring_risk USING (ring_id)"
        )
        for done in (dijkring("run"), dijkring("sql", "SELECT 1")):
            assert (done.code, "open for writing" in done.err) == (1, True)
    with duckdb.connect(str(small / "warehouse.duckdb")):  # A writer in this very process, as in a notebook.
        assert "open for writing" in dijkring("run").err
    assert dijkring("run").code == 0
    assert one(small, "SELECT name FROM joined") == "Ameland"
    assert "open for writing" in one(small, "SELECT DISTINCT message FROM runs WHERE status = 'failed'")


@pytest.mark.parametrize("step", ["run.Draft._open", "publishing.swap_in_warehouse"])
def test_only_a_transient_failure_is_retried(dijkring, small, monkeypatch, step):
    from dijkring.flows import recomputation

    monkeypatch.setattr("dijkring.pipeline.run.RETRY_SECONDS", [0.01] * 3)
    monkeypatch.setattr(recomputation.publish, "retry_delay_seconds", 0.01)
    original = pkgutil.resolve_name(f"dijkring.pipeline.{step}")
    for failure, tries in ((BusyError, 4), (InputError, 1)):
        failures = [failure("no")] * tries

        def fail(own, failures=failures):
            if failures:
                raise failures.pop()
            return original(own)

        monkeypatch.setattr(f"dijkring.pipeline.{step}", fail)
        assert (dijkring("run").code != 0, failures) == (True, [])
    assert sql(small, "SELECT status, message FROM runs WHERE run_id > 1") == [("failed", "no")] * 2


def test_a_report_that_is_briefly_in_use_is_published_after_all(dijkring, small, write, monkeypatch):
    replace_folder, in_use = durable.replace_folder, [PermissionError()]

    def replace_unless_in_use(*folders):
        if in_use:
            raise in_use.pop()
        replace_folder(*folders)

    monkeypatch.setattr(durable, "replace_folder", replace_unless_in_use)
    assert dijkring("run", write("second.csv", ring_row(2))).code == 0
    assert (in_use, one(small, "SELECT count(*) FROM runs"), rings_in_report(small)) == ([], 2, 2)


def test_a_linked_warehouse_is_refused(dijkring, workspace):
    (workspace / "warehouse.duckdb").symlink_to(workspace.parent / "elsewhere.duckdb")
    assert "is a link" in dijkring("run").err


def test_no_room_to_write(dijkring, small):
    def limit_file_size():
        signal.signal(signal.SIGXFSZ, signal.SIG_IGN)
        resource.setrlimit(resource.RLIMIT_FSIZE, (1_000_000, 1_000_000))

    before = (small / "warehouse.duckdb").read_bytes()
    (small / "inbox" / "2.csv").write_text(ring_row(2))
    done = installed("run", "--workspace", small, preexec_fn=limit_file_size)
    assert (done.code, "File too large" in done.err, "Traceback" in done.err) == (1, True, False)
    assert ((small / "warehouse.duckdb").read_bytes() == before, rings_in_report(small)) == (True, 1)
    assert dijkring("run").code == 0
    assert sql(small, "SELECT status FROM runs") == [("succeeded",), ("failed",), ("succeeded",)]
    assert rings_in_report(small) == 2
