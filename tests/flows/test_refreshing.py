import hashlib
import json
import math
import os
import re
import time
from contextlib import closing

import pytest
from driving import INVENTORY_2008, one, ring_row, sql
from references import SAMPLES

from dijkring.files.inbox import survey
from dijkring.files.workspace import Workspace
from dijkring.processes.other_process import OtherProcess

SCENARIOS = SAMPLES / "scenarios-invented.csv"


def test_deliver_diff_and_withdraw(dijkring, workspace):
    assert dijkring("run", INVENTORY_2008).code == 0
    assert dijkring("run", SCENARIOS, "--beta", "2,5", "--beta", "1").code == 0
    ring_17 = "SELECT model, rank, tangent_c FROM ring_risk WHERE ring_id = '17'"
    assert sql(workspace, ring_17) == [("scenarios", 2, pytest.approx(115.2))]

    diff = dijkring("diff").out
    # Each factor's change at the mean of the other: 1.3e-4 · 638,465 and −670,614 · 3.15e-4.
    assert re.search(r"17 +IJsselmonde +243.443 +115.2 +83.0006 +-211.244 +1 +2", diff)
    assert re.search(r"model +exponential +scenarios", diff)
    assert re.search(r"betas +\[1.0, 0.1\] +\[2.5, 1.0\]", diff)
    assert re.search(r"the nation, at the first β of the run +exceeds +open", diff)

    assert dijkring("withdraw", 2).code == 0
    for view in ("ring_risk", "national_risk", "rings"):
        assert sql(workspace, f"FROM {view}") == sql(
            workspace, f"SELECT * EXCLUDE run_id FROM {view}_history WHERE run_id = 1"
        )
    assert sql(workspace, "SELECT run_id, count(*) FROM ring_risk_history GROUP BY 1 ORDER BY 1") == [
        (1, 19),
        (2, 19),
        (3, 19),
    ]
    stored = sql(
        workspace,
        "SELECT status, file_hash, content FROM deliveries JOIN delivery_files USING (file_hash) "
        "WHERE delivery_id = 2",
    )
    assert stored == [
        ("withdrawn", hashlib.sha256(SCENARIOS.read_bytes()).hexdigest(), SCENARIOS.read_bytes())
    ]
    assert "nothing changed" in dijkring("diff", 1, 3).out
    # No query of `diff` names this table. The file gives its ring five scenarios.
    assert "ring_scenarios (5)" in " ".join(dijkring("diff", 1, 2).out.split())
    assert re.search(r"fatalities +1200\n", dijkring("diff", 1, 2, "--table", "ring_scenarios").out)
    assert "nothing changed in ring_register" in dijkring("diff", "--table", "ring_register").out
    assert "no result table 'runs; --'" in dijkring("diff", "--table", "runs; --").err
    assert re.search(r"2 .* withdrawn +scenarios +5 +scenarios-invented.csv", dijkring("history").out)
    assert all("not a number of deaths" in dijkring(name).err for name in ("history", "diff"))
    assert "already withdrawn" in dijkring("withdraw", 2).err
    assert dijkring("diff", 1, 9).code == 2


@pytest.mark.usefixtures("prefect_server")
def test_a_file_with_mistakes_is_refused_whole(dijkring, filled, write):
    before = (filled / "warehouse.duckdb").read_bytes()
    done = dijkring("run", write("good.csv", ring_row(1)), SAMPLES / "inventory-with-mistakes.csv")
    assert done.code == 2
    assert re.findall(r"mistakes.csv, row (\d), column (\w+), value '(.*?)': .*expected", done.err) == [
        ("2", "f_exp", "80"),
        ("3", "flood_probability", "10000"),
        ("4", "inhabitants", "-999"),
        ("5", "ring_id", "22"),
    ]
    # This one is found only in the flow, against what the warehouse holds.
    done = dijkring(
        "run", write("good.csv", ring_row(1)), write("new.csv", "ring_id,flood_probability\n2,0.001")
    )
    assert (done.code, "must be complete" in done.err) == (2, True)
    assert (filled / "warehouse.duckdb").read_bytes() == before
    assert not list((filled / ".dijkring" / "attempts").iterdir())


def test_withdrawing_what_others_rest_on_and_withdrawing_everything(dijkring, workspace, write):
    files = write("a.csv", ring_row(1)), write("b.csv", "ring_id,flood_probability\n1,1e-5")
    assert dijkring("run", *files).code == 0
    assert "withdraw those first" in dijkring("withdraw", 1).err
    assert dijkring("withdraw", 2).code == 0
    assert re.search(r"ring 1, β = 0.1, equal share +meets +exceeds", dijkring("diff").out)
    assert "no verdict" in dijkring("withdraw", 1).out
    assert dijkring("run").code == 0
    assert one(workspace, "SELECT count(*) FROM rings") == 0


def test_an_unchanged_run_stores_its_results_once(dijkring, workspace, write):
    for _ in range(2):
        assert "it is undecided" in dijkring("run", write("a.csv", ring_row(1, probability=0))).out
    assert sql(workspace, "SELECT status FROM deliveries") == [("accepted",), ("unchanged",)]
    assert sql(workspace, "SELECT result_id FROM runs") == [(1,), (1,)]
    assert (
        json.loads(one(workspace, "SELECT settings FROM runs WHERE run_id = 2"))["uncertainty"]["samples"]
        == 64
    )


@pytest.mark.usefixtures("prefect_server")
def test_run_drains_the_inbox(dijkring, workspace):
    inbox = workspace / "inbox"
    alone = {"~$book.xlsx", ".hidden.csv", "download.part", "copying.csv"}
    for name in alone:
        (inbox / name).write_text(ring_row(9))
    (inbox / "a.csv").write_text(ring_row(1))
    (inbox / "bad.csv").write_text(ring_row(2, probability=80))
    with (inbox / "copying.csv").open("a"):
        done = dijkring("run")
        assert (done.code, "Report:" in done.out, "value '80'" in done.err) == (2, True, True)
        assert "row 2, column flood_probability" in (inbox / "rejected" / "bad.csv.problems.txt").read_text()
        (inbox / "a.csv").write_text(ring_row(3))
        assert dijkring("run").code == 0
    assert {path.name for path in inbox.iterdir() if path.is_file()} == alone
    assert {path.name: path.read_text() for path in (inbox / "accepted").iterdir()} == {
        "a.csv": ring_row(1),
        "a (2).csv": ring_row(3),
    }
    assert sql(workspace, "SELECT ring_id FROM rings") == [("1",), ("3",)]
    assert sql(workspace, "SELECT status FROM deliveries") == [("accepted",), ("rejected",), ("accepted",)]


def test_an_answered_file_passes_the_inbox_and_its_warnings_stay_in_the_report(dijkring, filled, write):
    with (filled / "settings.toml").open("a") as settings:
        settings.write('[[intake.files]]\npattern = "maand-*"\ncolumn = "sterfte <b>=f_d"\n')
    (filled / "inbox" / "maand-07.csv").write_text("ring;sterfte <b>\n45;0,7")
    assert dijkring("run").code == 0
    assert (
        one(filled, "SELECT answers FROM deliveries WHERE delivery_id = 5")
        == '{"column": ["sterfte <b>=f_d"]}'
    )

    assert dijkring("run", SAMPLES / "misreads" / "costs-update-drops-plan.csv").code == 0
    page = (filled / "report" / "index.html").read_text(encoding="utf-8")
    assert "a mortality above 10%" in page
    assert "sterfte &lt;b&gt;" in page
    assert one(filled, "SELECT count(*) > 0 FROM investment_plans WHERE ring_id = '45'")
    diff = dijkring("diff").out
    assert re.search(r"ring 45 +damage_meur +10421.2 +11000", diff)
    assert re.search(r"ring 45, δ = 0.025 +middle_probability", diff)


def test_a_file_that_crashes_the_run_is_found_and_rejected(dijkring, workspace, monkeypatch):
    def fragile(rings, _):
        if "13" in rings.ids:
            raise ZeroDivisionError
        return []

    monkeypatch.setattr("dijkring.results.nation.national_tables._flips", fragile)
    for name, ring in (("a.csv", 13), ("b.csv", 1)):
        (workspace / "inbox" / name).write_text(ring_row(ring))
    for _ in range(2):
        assert "ZeroDivisionError" in dijkring("run").err
    assert "the run fails with this file" in dijkring("run").err
    assert sql(workspace, "SELECT file_name, status FROM deliveries") == [
        ("a.csv", "rejected"),
        ("b.csv", "accepted"),
    ]


@pytest.mark.parametrize(
    ("fatal_work", "runs", "said", "reason"),
    [
        ((math.sqrt, -1), 2, "ValueError", "the run fails with this file"),
        ((os._exit, 1), 3, "the planner stopped", "died 3 times"),
    ],
)
def test_so_is_one_that_crashes_or_kills_another_process(
    dijkring, workspace, monkeypatch, fatal_work, runs, said, reason
):
    def in_another_process(*_):
        with closing(OtherProcess("planner", *fatal_work)) as planner:
            planner.made()

    (workspace / "inbox" / "a.csv").write_text(ring_row(13))
    with monkeypatch.context() as patch:
        patch.setattr("dijkring.flows.recomputation.ring_tables", in_another_process)
        for _ in range(runs):
            assert said in dijkring("run").err
    assert reason in dijkring("run").err
    assert (workspace / "inbox" / "rejected" / "a.csv").exists()


def test_a_file_that_is_still_growing_is_not_ready(workspace, monkeypatch):
    for name in ("growing.csv", "done.csv"):
        (workspace / "inbox" / name).write_text("ring")
    monkeypatch.setattr(time, "sleep", lambda _: os.truncate(workspace / "inbox" / "growing.csv", 99))
    assert [arrival.path.name for arrival in survey(Workspace(workspace), 5).ready] == ["done.csv"]


@pytest.mark.usefixtures("prefect_server")
def test_threads_and_dask_give_the_same_figures(dijkring, workspace):
    for compute in ("workers = 1", "workers = 3", 'workers = 2\ndask = "local"'):
        settings = (
            f"correlations = [0]\n[uncertainty]\nsamples = 256\ncurve_samples = 256\n[compute]\n{compute}"
        )
        (workspace / "settings.toml").write_text(settings)
        assert dijkring("run", INVENTORY_2008).code == 0
    assert sql(workspace, "SELECT status, result_id FROM runs") == [("succeeded", 1)] * 3
    assert one(workspace, "SELECT count(*) FROM national_fn_band") > 50
