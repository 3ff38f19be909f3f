"""Files dropped in the inbox: which are ready, and where they go afterwards."""

import hashlib
import time
from pathlib import Path
from typing import NamedTuple

from dijkring.files import durable, open_files
from dijkring.files.workspace import Workspace

_UNFINISHED = (".part", ".partial", ".tmp", ".crdownload", ".filepart", "~")
_SYSTEM_FILES = ("thumbs.db", "desktop.ini")
_HIDDEN_ON_WINDOWS = 2
# These leave room for a number and ".problems.txt" within the 255 bytes of a file's name.
_STEM_BYTES = 200
_SUFFIX_BYTES = 20


class Arrival(NamedTuple):
    path: Path
    identity: str
    modified_at: float

    @classmethod
    def at(cls, path: Path) -> "Arrival | None":
        try:
            status = path.stat()
        except OSError:
            return None
        if getattr(status, "st_file_attributes", 0) & _HIDDEN_ON_WINDOWS:
            return None
        identity = (path.name, status.st_ino, status.st_size, status.st_mtime_ns)
        return cls(path, hashlib.sha256(ascii(identity).encode()).hexdigest(), status.st_mtime)

    @property
    def is_unchanged(self) -> bool:
        return Arrival.at(self.path) == self


def waiting(workspace: Workspace) -> list[Arrival]:
    """Returns the files in the inbox that are meant for it, oldest first."""
    if not workspace.inbox.is_dir():
        return []
    arrivals = []
    for path in workspace.inbox.iterdir():
        if path.is_file() and _is_meant_for_the_inbox(path.name) and (arrival := Arrival.at(path)):
            arrivals.append(arrival)
    return sorted(arrivals, key=lambda arrival: (arrival.modified_at, arrival.path.name))


def _is_meant_for_the_inbox(name: str) -> bool:
    is_hidden_or_a_lock = name.startswith((".", "~$"))
    is_unfinished = name.lower().endswith(_UNFINISHED)
    return not (is_hidden_or_a_lock or is_unfinished or name.lower() in _SYSTEM_FILES)


class Survey(NamedTuple):
    ready: list[Arrival]
    # The names of those that are at rest, but that a program has open for writing.
    in_use: list[str]


def survey(workspace: Workspace, settle_seconds: float) -> Survey:
    """Returns the inbox files that are ready, and the names of those that a program still has open.

    A file is ready if it stays the same for `settle_seconds` and nobody is writing to it.
    """
    arrivals = waiting(workspace)
    if not arrivals:
        return Survey([], [])
    # A copy can carry an old modification time, so only watching a file shows that it is at rest.
    time.sleep(settle_seconds)
    busy = open_files.being_written([arrival.path for arrival in arrivals])
    at_rest = [arrival for arrival in arrivals if arrival.is_unchanged]
    return Survey(
        [arrival for arrival in at_rest if arrival.path not in busy],
        [arrival.path.name for arrival in at_rest if arrival.path in busy],
    )


def file_away(arrival: Arrival, problems: str | None) -> None:
    """Moves a file to accepted/, or to rejected/ with its problems beside it, never over another file."""
    if not arrival.is_unchanged:
        return  # A newer file has taken its name, and waits for the next run.
    folder = arrival.path.parent / ("accepted" if problems is None else "rejected")
    folder.mkdir(exist_ok=True)
    target = _free_path(folder, arrival.path)
    if problems is not None:
        beside = target.with_name(f"{target.name}.problems.txt")
        durable.patiently(lambda: beside.write_text(problems + "\n", encoding="utf-8"))
    durable.rename(arrival.path, target)


def _free_path(folder: Path, file: Path) -> Path:
    """Returns a free path in the folder: the file's own name, or else "name (2)", "name (3)" and so on."""
    stem = _cut(file.stem, _STEM_BYTES)
    suffix = _cut(file.suffix, _SUFFIX_BYTES)
    target = folder / f"{stem}{suffix}"
    number = 1
    while target.exists():
        number += 1
        target = folder / f"{stem} ({number}){suffix}"
    return target


def _cut(text: str, most_bytes: int) -> str:
    """Returns the text cut to at most this many bytes, never in the middle of a character."""
    return text.encode(errors="replace")[:most_bytes].decode(errors="ignore")
