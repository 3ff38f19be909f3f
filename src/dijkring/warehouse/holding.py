"""Holds the live warehouse, so that no client writes work to it that a swap would lose."""

import shutil
import subprocess
import sys
from pathlib import Path
from typing import BinaryIO

from dijkring.files import durable, open_files
from dijkring.warehouse.reading import held_for_writing

_COPIED_AT_ONCE_BYTES = 4 * 2**20
# The probe's exit code for a file that is locked; Python's own failures give another.
_LOCKED = 75
_PROBE = f"""
import fcntl, sys
file = open(sys.argv[1], "rb")
try:
    fcntl.lockf(file, fcntl.LOCK_SH | fcntl.LOCK_NB)
except OSError:
    sys.exit({_LOCKED})
"""


def logs_of(database: Path) -> list[Path]:
    """Returns the paths of a database's three logs.

    They are DuckDB's main log, the one for work during a checkpoint, and the one into which it merges those
    two.
    """
    return [database.with_name(database.name + end) for end in (".wal", ".wal.checkpoint", ".wal.recovery")]


def remove_logs(database: Path) -> None:
    for log in reversed(logs_of(database)):
        durable.remove(log)


def hold_against_writers(path: Path) -> BinaryIO:
    """Returns the warehouse file, open and with the lock that DuckDB's readers take.

    It raises `BusyError` if a client has the file open for writing.
    """
    if sys.platform == "win32":
        if open_files.being_written([path]):
            raise held_for_writing(path)
        return path.open("rb")
    import fcntl

    # A lock belongs to a process, so only another process can see a writer in this one, as in a notebook.
    probe = subprocess.run([sys.executable, "-IS", "-c", _PROBE, path], capture_output=True)
    if probe.returncode == _LOCKED:
        raise held_for_writing(path)
    file = path.open("rb")
    try:
        fcntl.lockf(file, fcntl.LOCK_SH | fcntl.LOCK_NB)
    except (BlockingIOError, PermissionError):
        file.close()
        raise held_for_writing(path) from None
    return file


def copy_held(held: BinaryIO, target: Path) -> None:
    """Copies a held warehouse and its logs to `target`.

    It reads from the open file, since opening and closing it again would drop this process's lock on it.
    """
    held.seek(0)
    with target.open("wb") as file:
        shutil.copyfileobj(held, file, _COPIED_AT_ONCE_BYTES)
    # A client that died leaves its last work in the logs, which the copy then replays.
    for log, copy in zip(logs_of(Path(held.name)), logs_of(target), strict=True):
        if log.exists():
            shutil.copyfile(log, copy)
