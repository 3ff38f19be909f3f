"""Ways to run the product and to look at what it left."""

import os
import shutil
import subprocess
import sys
import time
from pathlib import Path
from typing import NamedTuple

import duckdb
import httpx
from references import ROOT

from dijkring.files import caches
from dijkring.intake.delivery import Options
from dijkring.intake.read import read_delivery
from dijkring.report.charts.files import vega_bundle
from dijkring.settings.answers import Answers, answers_of

COMMAND = str(Path(sys.executable).with_name("dijkring"))
# An install without scripts, as under Wine, has the module only.
_STARTER = (COMMAND,) if shutil.which(COMMAND) else (sys.executable, "-m", "dijkring")
INVENTORY_2008 = ROOT / "data" / "inventory-2008.csv"
# Rings that flood together take most of a small run. The bundled run, which the tests share, has those.
QUICK = (
    "correlations = [0]\n[uncertainty]\nsamples = 64\ncurve_samples = 16\n[service]\nsettle_seconds = 0.2\n"
)


class Done(NamedTuple):
    code: int
    out: str
    err: str


def installed(*arguments, command=_STARTER, **options):
    done = subprocess.run(
        [*command, *map(str, arguments)], capture_output=True, encoding="utf-8", timeout=300, **options
    )
    return Done(done.returncode, done.stdout, done.stderr)


def with_profile(home, **profile):
    """The environment for a command with a Prefect home of its own, and these settings in its profile."""
    home.mkdir()
    vega_bundle()  # Made once for all tests, since it takes seconds.
    for pattern in ("dijkring-vega-*", "dijkring-empty-warehouse-*"):
        for cached in caches.folder().glob(pattern):
            shutil.copy(cached, home)
    settings = [f'{name} = "{value}"' for name, value in profile.items()]
    (home / "profiles.toml").write_text("\n".join(['active = "team"', "[profiles.team]", *settings]))
    environment = {name: value for name, value in os.environ.items() if name != "PREFECT_API_URL"}
    return environment | {"PREFECT_HOME": str(home)}


def sql(workspace, query):
    with duckdb.connect(str(workspace / "warehouse.duckdb"), read_only=True) as connection:
        return connection.execute(query).fetchall()


def one(workspace, query):
    ((value,),) = sql(workspace, query)
    return value


def ring_row(ring_id, probability=1e-3, mean=100):
    return f"ring_id,flood_probability,mean_fatalities\n{ring_id},{probability},{mean}\n"


def read(content, aliases=(), **answers):
    options = Options(Answers(**answers), aliases=dict(aliases))
    return read_delivery("file", content.encode() if isinstance(content, str) else content, options)


class _Patient(httpx.HTTPTransport):
    """Prefect's server answers 503 while its database is locked, and expects to be asked again."""

    def handle_request(self, request):
        deadline = time.monotonic() + 60
        answer = super().handle_request(request)
        while answer.status_code == httpx.codes.SERVICE_UNAVAILABLE:
            assert time.monotonic() < deadline, f"{request.url} stays busy"
            answer.close()
            time.sleep(0.1)
            answer = super().handle_request(request)
        return answer


def prefect_api(address):
    return httpx.Client(
        base_url=address, transport=_Patient(), trust_env=False, timeout=60, follow_redirects=True
    )


def wait_for(condition, seconds):
    deadline = time.monotonic() + seconds
    while not condition():
        assert time.monotonic() < deadline, f"not so within {seconds} s"
        time.sleep(0.3)


def said(findings):
    """Notes and warnings as English text, a line each."""
    return "\n".join(str(finding.as_a_note) for finding in findings)


def answers_in(choice):
    return answers_of(answer.as_typed for answer in choice.answers)
