"""Caches what takes seconds to make and is the same for every workspace.

Any of it may be deleted at any time.
"""

import contextlib
import hashlib
import os
from collections.abc import Callable
from pathlib import Path


def folder() -> Path:
    """Returns the folder of the caches: Prefect's own, so that the user's home gets no second one."""
    return Path(os.environ.get("PREFECT_HOME", "~/.prefect")).expanduser()


def _checksum(content: bytes) -> bytes:
    return hashlib.sha256(content).hexdigest().encode()


def kept(path: Path) -> bytes | None:
    """Returns what `keep` wrote to this path, or None if that is absent or has changed in any byte."""
    with contextlib.suppress(OSError):
        checksum, _, content = path.read_bytes().partition(b"\n")
        if checksum == _checksum(content):
            return content
    return None


def keep(path: Path, content: bytes) -> None:
    """Writes the content with its checksum, if it can. A folder that cannot be written only costs time."""
    with contextlib.suppress(OSError):
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_bytes(_checksum(content) + b"\n" + content)


def cached_bytes(name: str, make: Callable[[], bytes]) -> bytes:
    """Returns the cached content of this name, which is made anew if its file is absent or damaged."""
    try:
        path = folder() / name
    except RuntimeError:  # The user has no home folder.
        return make()
    content = kept(path)
    if content is None:
        content = make()
        keep(path, content)
    return content


def cached_text(name: str, make: Callable[[], str]) -> str:
    return cached_bytes(name, lambda: make().encode()).decode()
