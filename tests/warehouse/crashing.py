"""Runs the command, and kills it with SIGKILL on the way into or out of one function."""

import os
import pkgutil
import signal
import sys

from dijkring.cli import main
from dijkring.report import writer

moment, owner, name = sys.argv[1:4]
del sys.argv[1:4]
writer._export_charts = writer.vega_bundle = lambda *_: ""
original = getattr(pkgutil.resolve_name(owner), name)


def fatal(*arguments):
    if name == "replace" and arguments[1].name != "warehouse.duckdb":
        return original(*arguments)
    if moment == "after":
        original(*arguments)
    os.kill(os.getpid(), signal.SIGKILL)


setattr(pkgutil.resolve_name(owner), name, fatal)
main()
