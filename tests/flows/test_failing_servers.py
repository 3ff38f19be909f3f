"""A temporary Prefect server that dies, or cannot start, is told for what it is."""

import contextlib
import os
import shutil
import sqlite3
import subprocess
import sys
from pathlib import Path
from unittest import mock

import psutil
import pytest
from driving import COMMAND, one, ring_row

from dijkring.errors import DijkringError
from dijkring.flows import client, database_template, server


@contextlib.contextmanager
def run_whose_server_dies(workspace, file, after_line):
    environment = {name: value for name, value in os.environ.items() if name != "PREFECT_API_URL"}
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "encoding": "utf-8"}
    with subprocess.Popen([COMMAND, "run", file, "--workspace", workspace], env=environment, **pipes) as run:
        try:
            assert any(line.startswith(after_line) for line in run.stderr)
            for child in psutil.Process(run.pid).children():
                if "dijkring.flows.server_process" in child.cmdline():
                    child.kill()
            yield run
        finally:
            run.kill()


@pytest.mark.server
def test_a_run_outlives_its_temporary_server_and_says_so(workspace, write):
    with run_whose_server_dies(workspace, write("ring.csv", ring_row(1)), "Ring curves") as run:
        assert any("Publish" in line for line in run.stderr)
        # Prefect's first round of retries alone takes a minute.
        run.wait(timeout=45)
        out, err = run.stdout.read(), run.stderr.read()
    assert (run.returncode, "Report:" in out, "PREFECT_API_URL" in err) == (0, True, False), err
    assert "The temporary Prefect server stopped" in err
    assert "Run 1 is published" in err
    assert one(workspace, "SELECT status FROM runs") == "succeeded"


@pytest.mark.server
def test_a_server_that_dies_before_the_flow_begins_leaves_nothing(workspace, write):
    from dijkring.flows import client, recompute

    with server.own_server() as own, client.connected(own):
        own.stop()
        with pytest.raises(DijkringError, match=r"temporary Prefect server stopped.*Nothing was taken in"):
            recompute(workspace, [write("ring.csv", ring_row(1))])
    assert not (workspace / "warehouse.duckdb").exists()


def test_a_template_with_one_changed_byte_is_not_used(tmp_path):
    made, template = tmp_path / "made.db", tmp_path / "template"
    with contextlib.closing(sqlite3.connect(made)) as database:
        database.executescript(
            "CREATE TABLE alembic_version (v); INSERT INTO alembic_version VALUES (1);"
            "CREATE TABLE flow_run (state_name)"
        )
    database_template.keep_as_template(made, template)
    assert database_template.start_from(template, tmp_path / "whole.db")
    # SQLite's own check finds nothing wrong with a column of another name.
    template.write_bytes(template.read_bytes().replace(b"state_name", b"state_namf"))
    assert not database_template.start_from(template, tmp_path / "changed.db")
    assert not (tmp_path / "changed.db").exists()


def test_a_server_that_answers_with_errors_on_a_full_disk_says_so(monkeypatch):
    monkeypatch.setattr(client, "trouble", lambda own: "It answers with status 500.")
    monkeypatch.setattr(server.Server, "wait_until_ready", lambda own: None)
    own = server.Server(mock.Mock(), 1, mock.Mock(), Path("temporary"), True, None)
    for free_bytes, reason in ((4096, "the disk of temporary is full"), (2**40, "status 500")):
        monkeypatch.setattr(shutil, "disk_usage", mock.Mock(return_value=mock.Mock(free=free_bytes)))
        with pytest.raises(DijkringError, match=reason), client.connected(own):
            pass


def test_a_full_temporary_disk_is_named(tmp_path, monkeypatch):
    """On a full disk the server cannot write its last words either."""
    start = subprocess.Popen
    silent_failure = [sys.executable, "-c", "raise SystemExit(1)"]
    monkeypatch.setattr(subprocess, "Popen", lambda _, **options: start(silent_failure, **options))
    monkeypatch.setattr("tempfile.tempdir", str(tmp_path))
    for free_bytes, reason in ((4096, f"the disk of {tmp_path} is full"), (2**40, "ended with status 1")):
        monkeypatch.setattr(shutil, "disk_usage", mock.Mock(return_value=mock.Mock(free=free_bytes)))
        with server.own_server() as own, pytest.raises(DijkringError) as stopped:
            own.wait_until_ready()
        assert reason in str(stopped.value)
