"""Writes a command so that the user's own shell passes each word on as it is."""

import contextlib
import re
import shlex
import sys
from collections.abc import Iterable

import psutil

_BARE = re.compile(r"[\w./:-]+")
# What sh, PowerShell or cmd acts on between double quotes.
_ACTED_ON = re.compile(r'["$`\\!“”„]|%.*%')
# By the name of their program. Any other shell is taken to quote as sh does.
_SHELLS = {"cmd": "cmd", "powershell": "powershell", "pwsh": "powershell", "bash": "sh", "zsh": "sh"}


def users_shell() -> str:
    """Returns "sh", "powershell" or "cmd": the nearest of them among the programs that started this one."""
    with contextlib.suppress(psutil.Error):
        for parent in psutil.Process().parents():
            if shell := _SHELLS.get(parent.name().lower().removesuffix(".exe")):
                return shell
    return "powershell" if sys.platform == "win32" else "sh"


def command_line(words: Iterable[str], shell: str) -> str:
    return " ".join(_quoted(word, shell) for word in words)


def _quoted(word: str, shell: str) -> str:
    if _BARE.fullmatch(word):
        return word
    if not _ACTED_ON.search(word):
        return f'"{word}"'
    if shell == "sh":
        return shlex.quote(word)
    if shell == "powershell":
        return "'" + re.sub("['‘’‚‛]", r"\g<0>\g<0>", word) + "'"
    # For cmd, a percent sign goes outside the quotes, and backslashes before a quote are doubled.
    parts = [re.sub(r'(\\+)(?="|$)', r"\1\1", part).replace('"', '""') for part in word.split("%")]
    return "^%".join(f'"{part}"' if part else "" for part in parts)
