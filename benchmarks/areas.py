"""what areas, losses and layers add to a run of the invented country, and the time of an area's report."""

import itertools
import sys
import tempfile
from functools import partial
from pathlib import Path

from benchmarks.measuring import COMMAND, call, judge, medians
from benchmarks.outlook import COUNTRY, SETTINGS
from dijkring import data

_ROUNDS = 3
_PROJECTS = data.FOLDER / "example-measures-dated-invented.csv"
# No setting turns these off, so this is the command with stand-ins for them.
_COMMAND = """
import dijkring.flows.start_up as start_up
start_up.keep_blas_to_one_thread()
start_up.collect_garbage_rarely()
import pkgutil
from unittest import mock
import numpy as np
from dijkring.cli import main

for target, stand_in in {{
    "dijkring.flows.recomputation.area_tables": lambda *_: {{}},
    "dijkring.results.outlook.outlook_tables.areas_in_force": lambda *_: [],
    "dijkring.results.outlook.years_ahead.Outlook.expected_loss": lambda own, _: own.years * np.nan,
    "dijkring.results.law.trajectory_tables.location_table": lambda _: [],
    "dijkring.report.writer.write_layers": lambda *_: None,
}}.items():
    pkgutil.resolve_name(target)
    if {are_off}:
        mock.patch(target, stand_in).start()
main()
"""


def main() -> None:
    with tempfile.TemporaryDirectory() as name:
        folders = (Path(name, str(number)) for number in itertools.count())

        def run(command: list[str], settings: str, *files: Path) -> Path:
            (workspace := next(folders)).mkdir()
            (workspace / "settings.toml").write_text(settings)
            call(*command, "run", *files, "--workspace", workspace)
            return workspace

        with_outlook = run([COMMAND], SETTINGS, *COUNTRY, _PROJECTS)

        def report() -> None:
            call(COMMAND, "report", next(folders), "--area", "Rivierenland", "--workspace", with_outlook)

        # Both start alike, so that only the stand-ins differ.
        whole, without = ([sys.executable, "-c", _COMMAND.format(are_off=own)] for own in (False, True))
        default, reported, off, on = medians(
            partial(run, [COMMAND], ""),
            report,
            partial(run, without, "", *COUNTRY),
            partial(run, whole, "", *COUNTRY),
            rounds=_ROUNDS,
        )
        print(
            f"  default {default:.1f} s; report {reported:.1f} s; country {off:.1f} s, with areas {on:.1f} s"
        )
        judge("added to the country's run", on / off - 1, at_most=0.15)
        judge("report --area, over a default run", reported / default, at_most=0.5)
