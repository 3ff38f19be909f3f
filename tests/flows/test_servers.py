"""Which Prefect server is used, who may use it, and what happens when it misbehaves."""

import asyncio
import os
import socket
import sys
import time
from datetime import datetime

import httpx
import pytest
from driving import installed, one, ring_row, with_profile

from dijkring.files.workspace import Workspace
from dijkring.flows import database_template, naming, prefect_internals, server
from dijkring.flows.own_origin import OwnOriginOnly
from dijkring.settings.model import Service


@pytest.mark.server
def test_the_flow_starts_from_python_with_a_damaged_template_and_leaves_nothing(workspace, tmp_path, write):
    (scratch := tmp_path / "temp").mkdir()
    env = with_profile(tmp_path / "home") | dict.fromkeys(("TMPDIR", "TEMP"), str(scratch))
    template = tmp_path / "home" / database_template.template_path().name
    template.write_bytes(b"SQLite format 3\0" + bytes(500))
    program = (
        "import sys; from dijkring.flows import recompute; print(recompute(sys.argv[1], sys.argv[2:]).run_id)"
    )
    done = installed(
        workspace, write("ring.csv", ring_row(1)), command=(sys.executable, "-c", program), env=env
    )
    assert (done.code, done.out.strip(), list(scratch.glob("dijkring*"))) == (0, "1", [])
    assert database_template.start_from(template, tmp_path / "whole.db")
    for size in (0, template.stat().st_size // 2):
        (tmp_path / "cut.db").write_bytes(template.read_bytes()[:size])
        assert not database_template.start_from(tmp_path / "cut.db", tmp_path / "copy.db")


@pytest.mark.usefixtures("prefect_server")
def test_a_renamed_internal_cannot_fail_a_published_run(dijkring, workspace, write, monkeypatch):
    monkeypatch.setattr(prefect_internals, "_WORKERS", {"prefect.moved": "Worker"})
    monkeypatch.delattr("prefect.artifacts.create_markdown_artifact")
    assert dijkring("run", write("ring.csv", ring_row(1))).code == 0
    assert one(workspace, "SELECT status FROM runs") == "succeeded"


@pytest.mark.server
def test_cron_is_read_as_prefect_runs_it():
    from dijkring.errors import InputError
    from dijkring.flows.deployments import next_run

    due = datetime.fromisoformat(next_run("0 6 */2 * 1")[:16])
    assert (due.hour, (due - datetime.now()).days <= 2) == (6, True)  # Odd days or Mondays, not both.
    for cron in ("daily", "0 6 LW * *", "0 6 31 2 *"):
        with pytest.raises(InputError, match="not a cron schedule"):
            next_run(cron)


def test_workspaces_on_two_hosts_have_names_of_their_own(tmp_path, monkeypatch):
    names = set()
    for host in ("one", "two"):
        monkeypatch.setattr(socket, "gethostname", lambda host=host: host)
        names.add(naming.workspace_name(Workspace(tmp_path / "Één_map"), Service()))
    assert len(names) == 2
    assert naming.workspace_name(Workspace(tmp_path), Service(name="delta")) == "delta"


@pytest.mark.parametrize(
    ("host", "origin", "status"),
    [
        ("127.0.0.1:4200", None, 200),
        ("localhost:9000", "http://localhost:9000", 200),
        ("127.0.0.1:4200", "https://risk.example.org", 200),
        ("risk.example.org", None, 200),
        ("127.0.0.1:4200", "https://elsewhere.example", 403),
        ("127.0.0.1:4200", "http://127.0.0.1:8000", 403),
        ("127.0.0.1:4200", "null", 403),
        ("elsewhere.example:4200", "http://elsewhere.example:4200", 403),
        ("[", None, 403),
    ],
)
def test_only_its_own_pages_are_answered(host, origin, status):
    sent = []

    async def application(scope, receive, send):
        await send({"status": 200})

    async def send(message):
        sent.append(message)

    headers = [(b"host", host.encode())] + [(b"origin", str(origin).encode())] * bool(origin)
    asyncio.run(
        OwnOriginOnly(application, ["risk.example.org"])({"type": "http", "headers": headers}, None, send)
    )
    assert sent[0]["status"] == status


def test_temporary_folders_of_killed_runs_are_swept_once_they_are_old(tmp_path, monkeypatch):
    monkeypatch.setattr("tempfile.tempdir", str(tmp_path))
    for name, age in ((f"{server._TEMPORARY}old", 9e6), (f"{server._TEMPORARY}new", 0), ("other", 9e6)):
        (tmp_path / name).mkdir()
        (tmp_path / name / "prefect.db").touch()
        for path in (tmp_path / name / "prefect.db", tmp_path / name):
            os.utime(path, (time.time() - age,) * 2)
    with server._temporary_home():
        pass
    assert {path.name for path in tmp_path.iterdir()} == {f"{server._TEMPORARY}new", "other"}


def test_a_deployment_named_by_path_is_kept_by_the_first_host_that_serves_it(
    workspace, prefect_server, monkeypatch
):
    from prefect.client.orchestration import get_client

    from dijkring.flows import deployments, recompute

    place = Workspace.at(workspace)

    async def names():
        async with get_client() as client:
            await client.create_deployment(await client.create_flow(recompute), naming.name_by_path(place))
            for host in ("one", "two", "one"):
                monkeypatch.setattr(socket, "gethostname", lambda host=host: host)
                yield (await deployments.deploy(client, place, Service(), is_alone=False)).name

    async def collected():
        return [name == naming.name_by_path(place) async for name in names()]

    assert asyncio.run(collected()) == [True, False, True]


@pytest.mark.parametrize(("status", "tries"), [(503, 2), (422, 1)])
def test_only_a_busy_server_is_waited_for_at_the_start(tmp_path, monkeypatch, status, tries):
    from dijkring.errors import DijkringError
    from dijkring.flows import service

    asked = []

    async def deploy(*_, **__):
        asked.append(status if not asked else 422)
        answer = httpx.HTTPStatusError("", request=None, response=httpx.Response(asked[-1]))
        raise RuntimeError("not deployed") from answer

    monkeypatch.setattr(service.deployments, "deploy", deploy)
    monkeypatch.setattr(service, "_CHECK_SECONDS", 0)
    with pytest.raises(DijkringError, match=r"did not take the deployments.*status 422"):
        asyncio.run(service._Service(Workspace(tmp_path), Service(), None)._keep_serving(None))
    assert len(asked) == tries
