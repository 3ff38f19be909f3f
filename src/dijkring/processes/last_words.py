"""Says why a process that we started is gone, as far as that can be told."""

import contextlib
import shutil
from pathlib import Path
from typing import IO

from dijkring.messages import Joined, Message, Text

_LAST_CHARACTERS = 300
# With less than this, a disk is taken to be full. The process may have freed a little as it ended.
_NEEDED_BYTES = 20 * 2**20


def full_disk(folder: Path) -> Text:
    """Returns a message if the disk of this folder is full, and else an empty text."""
    with contextlib.suppress(OSError):
        if shutil.disk_usage(folder).free < _NEEDED_BYTES:
            return Message("server.disk_full", folder=folder)
    return ""


def why_it_stopped(exit_status: int, log: IO[bytes], folder: Path) -> Text:
    """Returns why a process stopped: the end of its log and any full disk, or else its exit status.

    `folder` holds the log, which stays empty if the disk is full.
    """
    log.seek(0)
    said = log.read().decode(errors="replace").strip()[-_LAST_CHARACTERS:].removesuffix(".")
    if reasons := [reason for reason in (said, full_disk(folder)) if reason]:
        return Joined(reasons, "; ")
    if exit_status < 0:
        return Message("server.ended_by_signal", signal=-exit_status)
    return Message("server.ended_with_status", exit_status=exit_status)
