"""What a command meets around it: environment variables, the time zone, Ctrl-C and a talkative solver."""

import csv
import os
import signal
import subprocess
import sys
import time

import psutil
import pytest
from driving import COMMAND, INVENTORY_2008, QUICK, installed, wait_for
from references import SAMPLES

# Python runs this at the start of each process. It stands in for HiGHS, before or instead of its work.
SOLVER = """
import ctypes, os, pathlib, signal, time
from scipy import optimize
solve = optimize.milp
def milp(*arguments, **options):
    if mark := os.environ.get("BUSY_MARK"):
        signal.pthread_sigmask(signal.SIG_BLOCK, [signal.SIGINT])
        pathlib.Path(mark).write_text(str(os.getpid()))
        ctypes.CDLL(None).sleep(100)
    ctypes.CDLL(None).printf(b"HighsMipSolverData::transformNewIntegerFeasibleSolution\\\\n")
    return solve(*arguments, **options)
optimize.milp = milp
"""
on_posix = pytest.mark.skipif(sys.platform == "win32", reason="it needs signals and the C library of POSIX")


@pytest.mark.parametrize(
    "variable", [{"PANDERA_VALIDATION_ENABLED": "False"}, {"PANDERA_VALIDATION_DEPTH": "SCHEMA_ONLY"}]
)
def test_no_variable_turns_validation_off(workspace, write, variable):
    path = write("ring.csv", "ring_id,inhabitants,f_exp,f_e,f_d,flood_probability\n17,1000,80,0.5,0.01,0.001")
    done = installed("check", path, "--workspace", workspace, env=os.environ | variable)
    assert (done.code, "row 2, column f_exp, value '80'" in done.err) == (2, True)


@pytest.mark.parametrize("zone", ["Europe/Amsterdam", "America/New_York"])
def test_times_in_sql_do_not_depend_on_the_zone(bundled, zone):
    query = (
        "SELECT round(epoch(now() - started_at) - (epoch(now()) - epoch(started_at))) = 0 AS same FROM runs"
    )
    done = installed("sql", query, "--workspace", bundled, "--format", "csv", env=os.environ | {"TZ": zone})
    assert done.out.split() == ["same", "true"]


def after_ctrl_c(arguments, is_busy, **environment):
    """The exit status and the messages."""
    with subprocess.Popen(
        [COMMAND, *map(str, arguments)],
        stderr=subprocess.PIPE,
        text=True,
        env=os.environ | environment,
        start_new_session=True,
        # Tests that a script starts in the background ignore Ctrl-C, and would pass that on.
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    ) as command:
        try:
            wait_for(lambda: is_busy(psutil.Process(command.pid)), 100)
            os.killpg(command.pid, signal.SIGINT)
            _, messages = command.communicate(timeout=30)
        finally:
            command.kill()
    return command.returncode, messages


@on_posix
def test_ctrl_c_in_a_query(bundled):
    def is_in_the_query(process):
        is_open = any(file.path.endswith("warehouse.duckdb") for file in process.open_files())
        time.sleep(2 if is_open else 0)
        return is_open

    endless = "SELECT sum(hash(n)) FROM range(10000000000000) AS numbers(n)"
    assert after_ctrl_c(["sql", endless, "--workspace", bundled], is_in_the_query) == (130, "")


@pytest.fixture
def ordering(dijkring, workspace, write):
    """The arguments for an order of work, and the environment that brings the stand-in for HiGHS."""
    (workspace / "settings.toml").write_text(QUICK + "[outlook]\nbase_year = 2025\nend_year = 2050\n")
    assert dijkring("run", INVENTORY_2008, SAMPLES / "projects-undated-invented.csv").code == 0
    folder = write("sitecustomize.py", SOLVER).parent
    path = os.pathsep.join(filter(None, [str(folder), os.environ.get("PYTHONPATH")]))
    return ["programme", "--budget-per-year", "100", "--workspace", workspace], {"PYTHONPATH": path}


@on_posix
def test_ctrl_c_in_the_order_of_work_ends_the_solver(ordering, tmp_path):
    arguments, environment = ordering
    mark = tmp_path / "busy"
    status, messages = after_ctrl_c(arguments, lambda _: mark.exists(), BUSY_MARK=str(mark), **environment)
    assert (status, "Traceback" in messages) == (130, False)
    assert not psutil.pid_exists(int(mark.read_text()))


@on_posix
def test_what_the_solver_prints_stays_out_of_the_csv(ordering):
    arguments, environment = ordering
    buffered = {name: value for name, value in os.environ.items() if name != "PYTHONUNBUFFERED"}
    done = installed(*arguments, "--format", "csv", env=buffered | environment)
    header, *rows = csv.reader(done.out.splitlines())
    assert (header[0], {len(row) for row in rows}) == ("measure", {len(header)})
