import contextlib
import os
import shutil
import sys
from pathlib import Path
from unittest import mock

import pytest
from apart import DRAWING, NO_SCAN_FOR_FLIPS
from browsing import browse  # noqa: F401  A fixture.
from driving import QUICK, Done, installed
from hypothesis import HealthCheck, settings
from references import ROOT
from sharing import shared_work

from dijkring.flows.client import set_verbosity
from dijkring.flows.start_up import collect_garbage_rarely

settings.register_profile(
    "seeded", derandomize=True, database=None, deadline=None, suppress_health_check=list(HealthCheck)
)
settings.load_profile("seeded")

# The tests use servers and workspaces of their own, whatever the shell points at.
for name in [name for name in os.environ if name.startswith("PREFECT_") or name == "DIJKRING_WORKSPACE"]:
    del os.environ[name]
(ROOT / "build").mkdir(exist_ok=True)
os.environ["PREFECT_HOME"] = str(ROOT / "build" / "prefect-home")
set_verbosity(False)
collect_garbage_rarely()


@pytest.hookimpl(tryfirst=True)
def pytest_collection_modifyitems(items):
    for item in items:
        if {"prefect_server", "browse", "bundled", "country"} & set(item.fixturenames):
            item.add_marker("server")
        # So that only one worker makes each.
        if "country" in item.fixturenames:
            item.add_marker(pytest.mark.xdist_group("country"))
        elif "bundled" in item.fixturenames:
            item.add_marker(pytest.mark.xdist_group("bundled"))
        elif "prefect_server" in item.fixturenames:
            item.add_marker(pytest.mark.xdist_group("prefect"))
        elif "small" in item.fixturenames:
            item.add_marker(pytest.mark.xdist_group("small"))
    # The slowest first, so that no worker is left alone with them at the end.
    items.sort(key=lambda item: (item.path.name != "test_service.py", not item.get_closest_marker("server")))


@pytest.fixture(scope="session")
def prefect_server():
    """One temporary server for all tests, and for the commands that they start."""
    from dijkring.flows import client, server

    with server.own_server() as own, client.connected(own), mock.patch.dict(os.environ, own.environment):
        yield own.api_url


@pytest.fixture(scope="session")
def bundled(tmp_path_factory):
    """A workspace after a plain `dijkring run` by the installed command. Not to be changed."""
    folder = tmp_path_factory.mktemp("bundled")
    done = installed("run", cwd=folder)
    assert done.code == 0, done.err
    (folder / "stdout").write_text(done.out, encoding="utf-8")
    (folder / "stderr").write_text(done.err, encoding="utf-8")
    return folder / "workspace"


@pytest.fixture(scope="session")
def country(tmp_path_factory):
    """A workspace after a run on the invented breaches and probabilities of every ring. Not to be changed."""
    folder = tmp_path_factory.mktemp("country")
    (folder / "settings.toml").write_text(QUICK)
    files = [ROOT / "data" / f"example-{kind}-invented.csv" for kind in ("breaches", "trajectories")]
    done = installed("run", "--workspace", folder, *files)
    assert done.code == 0, done.err
    return folder


@pytest.fixture
def workspace(tmp_path):
    """An empty workspace with a small ensemble, and independent rings."""
    folder = tmp_path / "work space"
    (folder / "inbox").mkdir(parents=True)
    (folder / "settings.toml").write_text(QUICK)
    return folder


@pytest.fixture
def filled(workspace, bundled):
    """The same, with the bundled run in it."""
    shutil.copy(bundled / "warehouse.duckdb", workspace)
    shutil.copytree(bundled / "report", workspace / "report")
    return workspace


@pytest.fixture(scope="session", autouse=True)
def _shared_work():
    with shared_work():
        yield


@pytest.fixture
def dijkring(workspace, command):
    """Runs a command on `workspace`."""
    return lambda name, *arguments: command(name, "--workspace", workspace, *arguments)


@pytest.fixture
def command(request, capsys, monkeypatch):
    """Runs the command with these arguments, in this process.

    Only a browser test gets charts and a workbook, and only a test with `prefect_server` gets Prefect.
    """
    from without_prefect import without_prefect

    from dijkring.cli import main

    for target, stand_in in DRAWING.items():
        if "browse" not in request.fixturenames or target.endswith("ChartFiles"):
            monkeypatch.setattr(target, stand_in)
    monkeypatch.setattr(*NO_SCAN_FOR_FLIPS)

    def run(*arguments):
        capsys.readouterr()
        monkeypatch.setattr(sys, "argv", ["dijkring", *map(str, arguments)])
        with pytest.raises(SystemExit) as ended:
            main()
        return Done(ended.value.code or 0, *capsys.readouterr())

    with contextlib.nullcontext() if "prefect_server" in request.fixturenames else without_prefect():
        yield run


@pytest.fixture(scope="session")
def _warehouses():
    return {}


@pytest.fixture
def run_once(dijkring, workspace, _warehouses):
    """Fills `workspace` as a run of these settings and files would. Tests with the same share that run."""

    def fill(settings, *files):
        (workspace / "settings.toml").write_text(settings)
        key = settings, *(file.read_bytes() for file in files)
        if key not in _warehouses:
            assert dijkring("run", *files).code == 0
            _warehouses[key] = (workspace / "warehouse.duckdb").read_bytes()
        (workspace / "warehouse.duckdb").write_bytes(_warehouses[key])

    return fill


@pytest.fixture
def write(tmp_path):
    def file(name, text):
        Path(tmp_path / name).write_text(text, encoding="utf-8")
        return tmp_path / name

    return file
