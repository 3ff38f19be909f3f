"""The sections in force, assembled into the probability of their trajectory or ring."""

import math
from typing import Any

import numpy as np
import pandas as pd

from dijkring.in_force.held import Held
from dijkring.measures.sections import Sections, plain_name
from dijkring.registers import trajectory_register
from dijkring.risk.assembly import Assembly, Mechanism, assembly_of
from dijkring.schemas.kinds.sections import TOTAL
from dijkring.schemas.notes import Note
from dijkring.settings.model import SectionSettings

# Sections that are together shorter than this share of their trajectory may be incomplete.
_SHARE_OF_THE_LENGTH = 0.9
_INCOMPLETE = [
    Note("one_section", "a lower bound, since only one section is given"),
    Note("empty_cells", "a lower bound, since some sections or mechanisms have no probability"),
    Note("too_short", "a lower bound, since its sections cover less than 90% of its length"),
]


def sections_that_count(held: Held, settings: SectionSettings) -> dict[str, Sections]:
    """Returns the sections of each place, by its id, unless a later delivery gave its whole probability."""
    return {
        place_id: sections_of(place_id, entry.rows, settings)
        for place_id, entry in held.rows["sections"].items()
        if held.whole_probability(place_id) is None
    }


def sections_of(place_id: str, rows: pd.DataFrame, settings: SectionSettings) -> Sections:
    """Returns one place's rows, assembled. They keep their order, without a total among them."""
    cells = {name: rows[name].to_numpy(dtype=object, na_value=None) for name in rows}
    is_total = cells["section"] == TOTAL
    total = next(iter(cells["failure_probability"][is_total]), None)
    cells = {name: column[~is_total] for name, column in cells.items()}
    names, mechanisms = list(cells["section"]), list(cells["mechanism"])
    if not names:
        incomplete = "empty_cells" if total is None else None
        return Sections(assembly_of([total or 0.0]), total or 0.0, [None], [None], incomplete)

    plain = [plain_name(mechanism) for mechanism in mechanisms]
    length_effect = {plain_name(name): factor for name, factor in settings.length_effect.items()}
    length_effect |= _stated(plain, cells["length_effect"])
    correlated = dict.fromkeys(map(plain_name, settings.correlated), "yes") | _stated(
        plain, cells["correlated"]
    )
    assembly = assembly_of(
        [probability or 0.0 for probability in cells["failure_probability"]],
        plain,
        length_effect,
        [name for name, answer in correlated.items() if answer == "yes"],
    )
    if total is None:
        return Sections(
            assembly, float(assembly.probability()), names, mechanisms, _why_incomplete(place_id, cells)
        )
    assembly = _fitted_to(assembly, total)
    rest = [None] * (len(assembly.row_probabilities) - len(names))
    return Sections(assembly, total, names + rest, mechanisms + rest)


def _stated(mechanisms: list[str], column: np.ndarray) -> dict[str, Any]:
    """Returns the cell of each mechanism that has one. One row can give it for all of that mechanism."""
    return {mechanism: cell for mechanism, cell in zip(mechanisms, column, strict=True) if cell is not None}


def _fitted_to(assembly: Assembly, total: float) -> Assembly:
    """Returns an assembly that gives this total.

    What the rows leave unexplained becomes one more row, which no measure on sections reaches.
    """
    assembled = float(assembly.probability())
    if total <= assembled:
        return assembly._replace(scale=total / assembled if assembled else 1.0)
    rows = assembly.row_probabilities
    rest = Mechanism(np.array([len(rows)]), None, False)
    return Assembly(np.append(rows, (total - assembled) / (1 - assembled)), [*assembly.mechanisms, rest])


def _why_incomplete(place_id: str, cells: dict[str, np.ndarray]) -> str | None:
    if len(cells["section"]) == 1 or len(set(map(plain_name, filter(None, cells["section"])))) == 1:
        return "one_section"
    if any(probability is None for probability in cells["failure_probability"]):
        return "empty_cells"
    lengths = _stated([plain_name(name) for name in cells["section"]], cells["length_km"])
    whole_km = trajectory_register.register()["length_km"].get(place_id, math.nan)
    return "too_short" if lengths and sum(lengths.values()) < _SHARE_OF_THE_LENGTH * whole_km else None


def incomplete_notes(sections: Sections) -> list[Note]:
    """Returns the reason why a place's probability is a lower bound, or no note if it is none."""
    return [note for note in _INCOMPLETE if note.code == sections.incomplete]
