"""The workbook's own texts, in the workspace's language."""

import tomllib
from pathlib import Path
from typing import Any

from dijkring.report.words import Words
from dijkring.schemas.kind import Kind
from dijkring.schemas.table import Column

_HOW_TO_WRITE = {"per year": "probability", "fraction": "share", "fraction per year": "growth"}


class Wording:
    def __init__(self, language: str) -> None:
        self.words = Words(language)
        self.texts = tomllib.loads(Path(__file__).with_name(f"{language}.toml").read_text(encoding="utf-8"))

    def __call__(self, name: str, **values: Any) -> str:
        return str(self.texts["sheet"][name]).format(**values)

    def title(self, kind: Kind) -> str:
        return kind.titles[self.words.language]

    def header(self, column: Column) -> str:
        name = self.words.header(column.name)
        unit = self.words.header(column.unit, "units")
        return name if unit in ("", name) else f"{name} [{unit}]"

    def explanation(self, kind: Kind, column: Column) -> str:
        """Returns the explanation over a column: the workbook's own text, or else the data dictionary's."""
        return str(self.texts.get(kind.name, {}).get(column.name, column.meaning))

    def expectation(self, column: Column) -> str:
        if "isin" in column.limits:
            return self("one_of", values=", ".join(column.limits["isin"]))
        in_words = str if column.unit == "year" else self.words.exact
        bounds = [self(how, bound=in_words(bound)) for how, bound in column.limits.items()]
        parts = [self("whole" if column.sql_type == "BIGINT" else "number"), *bounds]
        how_to_write = [self(_HOW_TO_WRITE[column.unit])] if column.unit in _HOW_TO_WRITE else []
        return " ".join([" ".join(parts) + ".", *how_to_write])
