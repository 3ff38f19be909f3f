"""Runs the command in a process of its own, which can be killed at a chosen point."""

import contextlib
import multiprocessing
import os
import pkgutil
import signal
import sys
import tempfile
from pathlib import Path
from unittest import mock

# Stand-ins for the slow parts of the report, in tests that do not look at them.
DRAWING = {
    "dijkring.flows.recomputation.ChartFiles": mock.Mock,
    "dijkring.pipeline.reissuing.ChartFiles": mock.Mock,
    "dijkring.report.writer.charts_of": lambda *_: {},
    "dijkring.report.writer.write_layers": lambda *arguments: arguments[-1].touch(),
    "dijkring.report.writer.vega_bundle": str,
    "dijkring.report.writer.begin_workbook": lambda *_: mock.Mock(made=bytes),
}
# Verdicts are then compared only at the correlations of the settings. The bundled run has the whole scan.
NO_SCAN_FOR_FLIPS = "dijkring.results.nation.national_tables._SCANNED", ()


def _kill_at(moment, owner, name):
    """With SIGKILL, on the way into or out of one function."""
    original = getattr(pkgutil.resolve_name(owner), name)

    def fatal(*arguments):
        if name == "replace" and arguments[1].parts[-2:] != ("work space", "warehouse.duckdb"):
            return original(*arguments)
        if name == "parts_of" and arguments[0] != "fatal.csv":
            return original(*arguments)
        if name == "ring_tables" and "13" not in arguments[0].ids:
            return original(*arguments)
        if moment == "after":
            original(*arguments)
        os.kill(os.getpid(), signal.SIGKILL)

    setattr(pkgutil.resolve_name(owner), name, fatal)


def _command(arguments, killed, folder):
    from sharing import shared_work
    from without_prefect import without_prefect

    from dijkring.cli import main

    for target, stand_in in DRAWING.items():
        mock.patch(target, stand_in).start()
    mock.patch(*NO_SCAN_FOR_FLIPS).start()
    if killed:
        _kill_at(*killed.split())
    sys.argv = ["dijkring", *arguments]
    with (
        (folder / "out").open("w") as out,
        (folder / "err").open("w") as err,
        contextlib.redirect_stdout(out),
        contextlib.redirect_stderr(err),
        without_prefect(),
        shared_work(),
    ):
        main()


def apart(*arguments, killed=None):
    """Forked from a process that has warmed up, which takes longer than a small run."""
    from driving import Done  # Not at the top, where each forked process would import it anew.

    forking = multiprocessing.get_context("forkserver")
    forking.set_forkserver_preload(["warmed_up"])
    with tempfile.TemporaryDirectory() as folder:
        given = list(map(str, arguments)), killed, Path(folder)
        process = forking.Process(target=_command, args=given)
        # The server that forks does not get this process's `sys.path`.
        with mock.patch.dict(os.environ, PYTHONPATH=str(Path(__file__).parent)):
            process.start()
        process.join(300)
        process.kill()
        return Done(process.exitcode, *(Path(folder, name).read_text("utf-8") for name in ("out", "err")))
