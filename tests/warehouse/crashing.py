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
    if name == "replace" and arguments[1].parts[-2:] != ("work space", "warehouse.duckdb"):
        return original(*arguments)
    if name == "read_delivery" and arguments[0] != "fatal.csv":
        return original(*arguments)
    if name == "ring_tables" and "13" not in arguments[0].ids:
        return original(*arguments)
    if moment == "after":
        original(*arguments)
    os.kill(os.getpid(), signal.SIGKILL)


setattr(pkgutil.resolve_name(owner), name, fatal)
main()
