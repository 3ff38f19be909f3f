"""What takes seconds to make and is the same for every workspace. Any of it may be deleted at any time."""

import contextlib
import hashlib
import os
from collections.abc import Callable
from pathlib import Path


def folder() -> Path:
    """Prefect's own, so that there is no second place in the user's home."""
    return Path(os.environ.get("PREFECT_HOME", "~/.prefect")).expanduser()


def _checksum(content: bytes) -> bytes:
    return hashlib.sha256(content).hexdigest().encode()


def cached_bytes(name: str, make: Callable[[], bytes]) -> bytes:
    """Made anew if the file is absent or damaged. A folder that cannot be written only costs time."""
    with contextlib.suppress(OSError, RuntimeError):
        checksum, _, content = (folder() / name).read_bytes().partition(b"\n")
        if checksum == _checksum(content):
            return content
    content = make()
    with contextlib.suppress(OSError, RuntimeError):
        folder().mkdir(parents=True, exist_ok=True)
        (folder() / name).write_bytes(_checksum(content) + b"\n" + content)
    return content


def cached_text(name: str, make: Callable[[], str]) -> str:
    return cached_bytes(name, lambda: make().encode()).decode()
