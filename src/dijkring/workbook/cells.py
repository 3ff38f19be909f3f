"""Decides when two cells count as the same, and how a row is named."""

import math
import re
from collections.abc import Iterable
from typing import Any

from dijkring.in_force.held import Fields
from dijkring.intake.cells.sheet import text_of
from dijkring.schemas.kind import Kind

# Spreadsheet programs keep fifteen digits, and texts of this length.
_ROUNDING = 1e-13
_LONGEST_TEXT = 32_767
# What a shell would change in an option.
_UNSAFE = re.compile(r'["$`\\!“”%]')


def shown(cell: Any) -> str:
    """Returns a cell as text, in a form in which it agrees with its value in the warehouse.

    A spreadsheet may have made a number of the id 17.
    """
    if isinstance(cell, str):
        return text_of(cell[:_LONGEST_TEXT])
    return "" if cell is None else f"{cell:.12g}"


def same(first: Any, second: Any) -> bool:
    if isinstance(first, int | float) and isinstance(second, int | float):
        return math.isclose(first, second, rel_tol=_ROUNDING)
    return shown(first) == shown(second)


def differing(first: Fields, second: Fields, names: Iterable[str]) -> list[str]:
    return [name for name in names if not same(first.get(name), second.get(name))]


def key_of(cells: Fields, names: Iterable[str]) -> tuple[str, ...]:
    return tuple(shown(cells.get(name)) for name in names)


def label_of(kind: Kind, cells: Fields) -> str:
    return " / ".join(filter(None, key_of(cells, kind.identifying)))


def handle_of(kind: Kind, *labels: str) -> str:
    """Returns the name by which an option refers to a row or a cell, such as "inventory 17 / f_e"."""
    return _UNSAFE.sub("?", f"{kind.name} {' / '.join(labels)}")
