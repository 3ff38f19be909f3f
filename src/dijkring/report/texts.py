"""Reads the report's texts, apart from `Words` so that a light command needs no pandas for a sentence."""

import tomllib
from functools import cache
from pathlib import Path
from typing import Any

_FOLDER = Path(__file__).parent


def text_files(name: str) -> list[Path]:
    """Returns the paths of the shared text file of this name, and then of the others of that name."""
    own = [*sorted(_FOLDER.glob(f"sections/*/{name}.toml")), *_FOLDER.glob(f"area/{name}.toml")]
    return [_FOLDER / "text" / f"{name}.toml", *own]


@cache
def load_texts(name: str) -> dict[str, dict[str, Any]]:
    """Returns the texts by group, such as `heading`. Several files can add to one group."""
    texts: dict[str, dict[str, Any]] = {}
    for path in text_files(name):
        for group, own in tomllib.loads(path.read_text(encoding="utf-8")).items():
            texts.setdefault(group, {}).update(own)
    return texts
