import contextlib
import json
import pkgutil
import re
import shutil
import signal
import subprocess
import sys
from collections import Counter
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import duckdb
import pytest
from apart import apart
from driving import installed, one, ring_row, sql
from references import ROOT
from sharing import shared_reports

from dijkring.errors import BusyError, InputError
from dijkring.files import durable
from dijkring.programmes import best_programme
from dijkring.report import writer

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
def small(dijkring, workspace, write, tmp_path_factory, monkeypatch):
    """A workspace with one ring, made once and then copied. So is the report of each result."""
    monkeypatch.setattr(writer, "write_report", shared_reports(tmp_path_factory.getbasetemp()))
    made = tmp_path_factory.getbasetemp() / "one ring"
    if not made.exists():
        assert dijkring("run", write("first.csv", ring_row(1))).code == 0
        shutil.copytree(workspace, made)
    return shutil.copytree(made, workspace, dirs_exist_ok=True)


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
        ("before dijkring.files.durable replace", 1, 1),  # The client's log is gone, and the run is pending.
        ("after dijkring.files.durable replace", 3, 1),
        ("after dijkring.files.durable replace_folder", 3, 3),
        ("after dijkring.files.inbox file_away", 3, 3),
    ],
)
def test_killed_at_each_stage_of_publication(dijkring, small, point, in_warehouse, in_report):
    with client(small, "write") as ask:  # It dies with its last work still in its log.
        assert ask("CREATE TABLE mine AS SELECT 42 AS answer") == "[(1,)]"
        ask.process.kill()
    assert (small / "warehouse.duckdb.wal").exists()
    for ring in (2, 3):
        (small / "inbox" / f"{ring}.csv").write_text(ring_row(ring))

    assert apart("run", "--workspace", small, killed=point).code == -signal.SIGKILL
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
    killed = "failed" if "write_tables" in point else "succeeded"
    assert sql(small, "SELECT status FROM runs") == [("succeeded",), (killed,), ("succeeded",)]
    assert one(small, "FROM mine") == 42
    assert [
        path.name for path in (small / ".dijkring").rglob("*") if path.is_file() and path.name != "lock"
    ] == []


@pytest.mark.parametrize(
    "point", ["dijkring.pipeline.input_files parts_of", "dijkring.flows.recomputation ring_tables"]
)
def test_a_file_that_kills_the_process_is_rejected_and_its_batch_is_not(dijkring, small, point):
    (small / "inbox" / "2.csv").write_text(ring_row(2))
    (small / "inbox" / "fatal.csv").write_text(ring_row(13))
    assert apart("run", "--workspace", small, killed=f"before {point}").code < 0
    for path in (small / ".dijkring" / "claims").iterdir():  # As after a second death.
        claim = json.loads(path.read_text())
        path.write_text(json.dumps(claim | {"deaths": {step: 2 * n for step, n in claim["deaths"].items()}}))
    if "ring_tables" in point:  # Either file could be the cause, so the first goes alone.
        assert "later files wait" in dijkring("run").err
    assert apart("run", "--workspace", small, killed=f"before {point}").code < 0
    assert dijkring("run").code == 2
    assert "died 3 times" in (small / "inbox" / "rejected" / "fatal.csv.problems.txt").read_text()
    assert sql(small, "SELECT ring_id FROM rings ORDER BY 1") == [("1",), ("2",)]


@contextlib.contextmanager
def in_use(path):
    """As on Windows, where nothing can replace or move what a program has open."""

    def unless_in_use(original):
        def move(source, target):
            if path in (source, target):
                raise PermissionError(13, "in use")
            return original(source, target)

        return move

    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(durable, "PAUSES", [])
        patch.setattr(durable, "_exchange", lambda *_: False)
        for name in ("replace", "rename"):
            patch.setattr(Path, name, unless_in_use(getattr(Path, name)))
        yield


@pytest.mark.parametrize(("name", "meanwhile"), [("warehouse.duckdb", (1, 1)), ("report", (3, 1))])
def test_runs_wait_for_an_open_file_and_are_published_when_it_is_free(dijkring, small, name, meanwhile):
    with in_use(small / name):
        for ring in (2, 3):
            (small / "inbox" / f"{ring}.csv").write_text(ring_row(ring))
            done = dijkring("run")
            assert (done.code, f"{small / name} cannot be replaced" in done.err) == (0, True)
        assert "A finished run is kept" in dijkring("sql", "SELECT 1").err
        assert (one(small, "SELECT count(*) FROM ring_risk"), rings_in_report(small)) == meanwhile
    assert dijkring("history").err == (
        "The risk index (total risk, E + kσ) is a risk-averse score in which rare disasters weigh heavily. "
        "It is not a number of deaths.\n"
    )
    assert (one(small, "SELECT count(*) FROM runs"), rings_in_report(small)) == (3, 3)
    assert not (small / "backups").exists()


def test_what_a_client_writes_while_a_run_waits_is_kept(dijkring, small, write):
    with in_use(small / "warehouse.duckdb"):
        dijkring("run", write("second.csv", ring_row(2)))
    with client(small, "write") as ask:
        ask("CREATE TABLE mine AS SELECT 42")
        ask.process.kill()
    assert "Those changes are only in" in dijkring("run").err
    (backup,) = (small / "backups").glob("*.duckdb")
    with duckdb.connect(str(backup), read_only=True) as connection:
        assert connection.execute("FROM mine").fetchall() == [(42,)]
    assert one(small, "SELECT count(*) FROM ring_risk") == 2


# The open reader makes DuckDB checkpoint beside other work, which then goes to a second log.
DIES_IN_A_CHECKPOINT = """
import os, sys, threading, time, duckdb
connection = duckdb.connect(sys.argv[1])
connection.execute("CREATE TABLE mine AS SELECT 1 AS n; CREATE TABLE other (n INT); CHECKPOINT")
reader, checkpointer, writer = (connection.cursor() for _ in range(3))
reader.execute("BEGIN; FROM mine").fetchall()
connection.execute("INSERT INTO other VALUES (1); SET debug_checkpoint_sleep_ms = 100000")
threading.Thread(target=checkpointer.execute, args=["CHECKPOINT"]).start()
time.sleep(1)
writer.execute("INSERT INTO mine VALUES (2)").execute("INSERT INTO mine VALUES (3)")
os._exit(0)
"""


@pytest.mark.parametrize("is_a_run_waiting", [False, True])
def test_a_client_that_dies_in_a_checkpoint_keeps_its_rows(dijkring, small, write, is_a_run_waiting):
    if is_a_run_waiting:
        with in_use(small / "warehouse.duckdb"):
            dijkring("run", write("second.csv", ring_row(2)))
    subprocess.run([sys.executable, "-c", DIES_IN_A_CHECKPOINT, small / "warehouse.duckdb"], timeout=60)
    assert (small / "warehouse.duckdb.wal.checkpoint").exists()
    assert dijkring("run").code == 0
    assert list(small.glob("warehouse.duckdb.*")) == []
    (kept_in,) = small.glob("backups/*.duckdb" if is_a_run_waiting else "warehouse.duckdb")
    with duckdb.connect(str(kept_in)) as connection:
        assert connection.execute("FROM mine ORDER BY n").fetchall() == [(1,), (2,), (3,)]


def test_a_notebooks_own_connection_is_no_damage(dijkring, small, write):
    path = str(small / "warehouse.duckdb")
    with duckdb.connect(path, read_only=True):
        before = best_programme(small).expected_fatalities
        assert dijkring("run", write("second.csv", ring_row(2))).code == 0
        assert [before, best_programme(small).expected_fatalities] == pytest.approx([0.1, 0.2])
    with duckdb.connect(path), pytest.raises(BusyError, match="open for writing"):
        best_programme(small)


def test_an_inbox_file_that_cannot_be_moved_is_taken_once(dijkring, small):
    (small / "inbox" / "2.csv").write_text(ring_row(2))
    with in_use(small / "inbox" / "2.csv"):
        assert "2.csv is taken in, but cannot be moved" in dijkring("run").err
    with (small / "inbox" / "3.csv").open("w"):
        assert sys.platform == "darwin" or "3.csv waits in the inbox" in dijkring("run").err
    assert (small / "inbox" / "accepted" / "2.csv").exists()
    assert one(small, "SELECT count(*) FROM deliveries") == 2


@pytest.mark.skipif(sys.platform == "win32", reason="Windows has no ? in names")
def test_a_question_mark_in_the_path(dijkring, workspace, write):
    odd = shutil.copytree(workspace, workspace.with_name("why?a=b"))
    for ring in (1, 2):
        assert dijkring("run", write("ring.csv", ring_row(ring)), "--workspace", odd).code == 0
    assert dijkring("sql", "SELECT count(*) FROM rings", "--format", "csv", "--workspace", odd).out.endswith(
        "\n2\n"
    )


def test_the_recipe_of_the_docs_shows_the_newer_run_in_a_notebook(dijkring, small, write):
    recipe = re.search(
        "```python\n(.*?)```", (ROOT / "docs" / "reference" / "sql.md").read_text(encoding="utf-8"), re.S
    )[1]
    recipe = recipe.replace("workspace/warehouse.duckdb", (small / "warehouse.duckdb").as_posix())
    with duckdb.connect(str(small / "warehouse.duckdb"), read_only=True):  # Forgotten in an earlier cell.
        assert dijkring("run", write("second.csv", ring_row(2))).code == 0
        exec(recipe, names := {})
    assert len(names["ranking"]) == 2


def test_two_runs_at_once_queue_up(small, write):
    with ThreadPoolExecutor() as pool:
        runs = list(
            pool.map(
                lambda ring: apart("run", write(f"{ring}.csv", ring_row(ring)), "--workspace", small),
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
@pytest.mark.usefixtures("prefect_server")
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


def test_files_that_are_briefly_in_use_hold_nothing_up(dijkring, small, monkeypatch):
    tries = Counter()

    def every_other_time(original):
        def move(source, target):
            tries[source, target] += 1
            if tries[source, target] % 2:
                raise PermissionError(13, "a virus scanner has it")
            return original(source, target)

        return move

    monkeypatch.setattr(durable, "_exchange", lambda *_: False)
    for name in ("replace", "rename"):
        monkeypatch.setattr(Path, name, every_other_time(getattr(Path, name)))
    (small / "inbox" / "2.csv").write_text(ring_row(2))
    assert dijkring("run").code == 0
    assert (one(small, "SELECT count(*) FROM runs"), rings_in_report(small)) == (2, 2)
    assert (small / "inbox" / "accepted" / "2.csv").exists()


def test_a_linked_warehouse_is_refused(dijkring, workspace):
    (workspace / "warehouse.duckdb").symlink_to(workspace.parent / "elsewhere.duckdb")
    assert "is a link" in dijkring("run").err


@pytest.mark.usefixtures("prefect_server")
def test_no_room_to_write(dijkring, small):
    resource = pytest.importorskip("resource")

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


def test_a_log_that_a_killed_run_of_format_1_had_parked_is_restored(dijkring, small):
    with client(small, "write") as ask:
        ask("CREATE TABLE mine AS SELECT 42 AS answer")
        ask.process.kill()
    (staging := small / ".dijkring" / "staging").mkdir(exist_ok=True)
    shutil.copy(small / "warehouse.duckdb", staging)
    (small / "warehouse.duckdb.wal").rename(staging / "client.wal")
    assert dijkring("run").code == 0
    assert one(small, "FROM mine") == 42
