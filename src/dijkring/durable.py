"""File moves that a crash or a power cut leaves either done or not done."""

import ctypes
import os
import sys
from pathlib import Path

_AT_CWD, _EXCHANGE = -100, 2


def flush(path: Path) -> None:
    if sys.platform == "win32" and path.is_dir():
        return
    descriptor = os.open(path, os.O_RDWR if sys.platform == "win32" else os.O_RDONLY)
    try:
        os.fsync(descriptor)
    finally:
        os.close(descriptor)


def replace(source: Path, target: Path) -> None:
    flush(source)
    source.replace(target)
    flush(target.parent)


def write_text(target: Path, text: str) -> None:
    unfinished = target.with_name("unfinished")
    unfinished.write_text(text, encoding="utf-8")
    replace(unfinished, target)


def replace_folder(source: Path, target: Path) -> None:
    """Put `source` in the place of `target`, whose content ends up beside or at `source`.

    Linux does it in one step. Elsewhere there is an instant without a `target`.
    """
    for path in source.rglob("*"):
        flush(path)
    if not target.exists():
        source.rename(target)
    elif not _exchange(source, target):
        parked = target.rename(source.with_name(source.name + "-old"))
        try:
            source.rename(target)
        except OSError:
            parked.rename(target)
            raise
    flush(target.parent)


def _exchange(first: Path, second: Path) -> bool:
    rename = getattr(ctypes.CDLL(None), "renameat2", None) if sys.platform == "linux" else None
    return rename is not None and rename(_AT_CWD, bytes(first), _AT_CWD, bytes(second), _EXCHANGE) == 0
