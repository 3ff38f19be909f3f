"""Says where the files and folders of a workspace are."""

import codecs
import re
from dataclasses import dataclass
from pathlib import Path

from dijkring.errors import InputError
from dijkring.messages import LANGUAGES, Message

# Also in a file that is no valid TOML, since the error about that has to be worded too.
_LANGUAGE = re.compile(r"""^[ \t]*["']?language["']?[ \t]*=[ \t]*["']*(\w+)""", re.MULTILINE)


@dataclass(frozen=True)
class Workspace:
    root: Path

    @classmethod
    def at(cls, path: str | Path) -> "Workspace":
        root = Path(path).expanduser().resolve()
        if root.exists() and not root.is_dir():
            raise InputError(Message("workspace.is_a_file", root=root))
        return cls(root)

    @property
    def settings(self) -> Path:
        return self.root / "settings.toml"

    @property
    def language(self) -> str:
        """Returns the language in settings.toml, whatever else is wrong there, or else English.

        It loads no settings.
        """
        try:
            content = self.settings.read_bytes()
        except OSError:
            return "en"
        is_wide = content.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE))
        stated = _LANGUAGE.search(content.decode("utf-16" if is_wide else "utf-8-sig", errors="replace"))
        return stated[1] if stated and stated[1] in LANGUAGES else "en"

    @property
    def warehouse(self) -> Path:
        return self.root / "warehouse.duckdb"

    @property
    def inbox(self) -> Path:
        return self.root / "inbox"

    @property
    def report(self) -> Path:
        return self.root / "report"

    @property
    def backups(self) -> Path:
        return self.root / "backups"

    @property
    def private(self) -> Path:
        """Returns the folder for the lock, unfinished work and the service's Prefect database."""
        return self.root / ".dijkring"

    @property
    def staging(self) -> Path:
        return self.private / "staging"

    @property
    def pending(self) -> Path:
        return self.private / "pending"

    @property
    def lock(self) -> Path:
        return self.private / "lock"

    def create(self) -> None:
        for path in (self.warehouse, self.report):
            if path.is_symlink():
                raise InputError(Message("workspace.is_a_link", path=path))
        for folder in (self.inbox, self.private):
            folder.mkdir(parents=True, exist_ok=True)
