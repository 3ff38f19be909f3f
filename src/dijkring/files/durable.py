"""File moves that a crash or a power cut leaves either done or not done."""

import contextlib
import ctypes
import os
import sys
import time
import uuid
from collections.abc import Callable
from functools import partial
from pathlib import Path

# Linux's AT_FDCWD and RENAME_EXCHANGE, for renameat2.
_AT_CWD = -100
_EXCHANGE = 2
# Seconds between tries. More outlast a slower scanner, and delay the error for a file that stays open.
PAUSES = [0.02, 0.05, 0.1, 0.2, 0.4, 0.8]


def patiently(action: Callable[[], object]) -> None:
    """Runs a file operation, and tries it again after pauses while permission is refused.

    A virus scanner or OneDrive holds a file for a moment, which Windows reports as no permission.
    """
    for pause in PAUSES:
        with contextlib.suppress(PermissionError):
            action()
            return
        time.sleep(pause)
    action()


def rename(source: Path, target: Path) -> None:
    patiently(lambda: source.rename(target))


def remove(path: Path) -> None:
    patiently(lambda: path.unlink(missing_ok=True))


def flush(path: Path) -> None:
    if sys.platform == "win32" and path.is_dir():
        return
    descriptor = os.open(path, os.O_RDWR if sys.platform == "win32" else os.O_RDONLY)
    try:
        os.fsync(descriptor)
    finally:
        os.close(descriptor)


def replace(source: Path, target: Path) -> None:
    patiently(lambda: flush(source))
    patiently(lambda: source.replace(target))
    flush(target.parent)


def write_text(target: Path, text: str) -> None:
    unfinished = target.with_name("unfinished")
    patiently(lambda: unfinished.write_text(text, encoding="utf-8"))
    replace(unfinished, target)


def flush_folder(folder: Path) -> None:
    for path in folder.rglob("*"):
        patiently(partial(flush, path))


def replace_folder(source: Path, target: Path) -> None:
    """Replaces the folder `target` by `source`. The old content ends up beside or at `source`.

    Linux does it in one step. Elsewhere there is an instant without a `target`.
    """
    flush_folder(source)
    if not target.exists():
        rename(source, target)
    elif not _exchange(source, target):
        parked = source.with_name(f"old-{uuid.uuid4().hex[:8]}")
        rename(target, parked)
        try:
            rename(source, target)
        except OSError:
            rename(parked, target)
            raise
    flush(target.parent)


def _exchange(first: Path, second: Path) -> bool:
    """Swaps two paths in one step, and returns whether the system could do that."""
    renameat2 = getattr(ctypes.CDLL(None), "renameat2", None) if sys.platform == "linux" else None
    if renameat2 is None:
        return False
    return renameat2(_AT_CWD, bytes(first), _AT_CWD, bytes(second), _EXCHANGE) == 0
