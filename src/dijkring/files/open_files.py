"""Finds out whether another program is writing to a file."""

import contextlib
import ctypes
import sys
from collections.abc import Iterable
from pathlib import Path

# From the Windows API, for CreateFileW.
_READ = 0x80000000  # GENERIC_READ
_SHARE_WITH_ALL_BUT_WRITERS = 5  # FILE_SHARE_READ | FILE_SHARE_DELETE
_EXISTING = 3  # OPEN_EXISTING
_NO_HANDLE = -1  # INVALID_HANDLE_VALUE
_SHARING_VIOLATION = 32  # ERROR_SHARING_VIOLATION


def being_written(paths: Iterable[Path]) -> set[Path]:
    """Returns those of the paths that a program has open for writing.

    Linux knows of local processes only, and macOS does not tell.
    """
    if sys.platform == "win32":
        return set(filter(_refuses_to_share, paths))
    written = set()
    if sys.platform == "linux":
        import psutil

        for process in psutil.process_iter():
            with contextlib.suppress(psutil.Error, OSError):
                written |= {file.path for file in process.open_files() if file.mode != "r"}
    return {path for path in paths if str(path.resolve()) in written}


def _refuses_to_share(path: Path) -> bool:
    if sys.platform == "win32":
        kernel = ctypes.WinDLL("kernel32", use_last_error=True)
        kernel.CreateFileW.restype = ctypes.c_ssize_t
        access = ctypes.c_uint32(_READ)
        handle = kernel.CreateFileW(str(path), access, _SHARE_WITH_ALL_BUT_WRITERS, None, _EXISTING, 0, None)
        if handle == _NO_HANDLE:
            return ctypes.get_last_error() == _SHARING_VIOLATION
        kernel.CloseHandle(ctypes.c_ssize_t(handle))
    return False
