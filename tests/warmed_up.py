"""Importing this does what is slow only the first time, so that processes forked afterwards need not."""

import sharing  # noqa: F401
import without_prefect  # noqa: F401
from driving import read, ring_row

import dijkring.cli  # noqa: F401
from dijkring.flows.start_up import collect_garbage_rarely

collect_garbage_rarely()
read(ring_row(1))
