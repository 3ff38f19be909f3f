"""Reads the files in text/. Apart from `Words`, so that a light command needs no pandas for a sentence."""

import tomllib
from importlib.resources import files
from typing import Any


def load_texts(name: str) -> dict[str, Any]:
    return tomllib.loads(files(__package__).joinpath("text", f"{name}.toml").read_text(encoding="utf-8"))
