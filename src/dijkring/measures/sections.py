"""What a measure does to the dike sections of a place, and how several such measures add up."""

import math
import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy.optimize import brentq

from dijkring.measures.measure import Part
from dijkring.risk.assembly import Assembly
from dijkring.risk.rings import Floats, any_of

Rows = NDArray[np.int64]

# What stands between several names in one cell, from the surest sign to the least sure.
_BETWEEN_NAMES = [re.compile(r";"), re.compile(r";|, |\n"), re.compile(r"[;,+&\n]| en | and ")]
# Sections of one name have their chainage after it, in brackets.
_CHAINAGE = re.compile(r" \([^()]*\)$")


def plain_name(name: str | None) -> str:
    """Returns the name of a section or mechanism in one spelling. Case and spacing do not count."""
    return "".join((name or "").casefold().split())


class NotInForce(Exception):
    """A part names a section or mechanism that its place does not have."""

    def __init__(self, column: str, name: str, known: Sequence[str]) -> None:
        super().__init__(column, name, known)
        self.column = column
        self.name = name
        self.known = known


@dataclass(frozen=True, eq=False)
class Sections:
    """The assessment of one place. The lists have an entry for each row of the assembly."""

    assembly: Assembly
    probability: float
    names: Sequence[str | None]
    mechanisms: Sequence[str | None]
    # The code of the reason why it may be incomplete. Its probability is then a lower bound.
    incomplete: str | None = None

    @cached_property
    def _rows_by_name(self) -> dict[str, list[int]]:
        rows: dict[str, list[int]] = {}
        for row, name in enumerate(self.names):
            if name:
                rows.setdefault(plain_name(name), []).append(row)
        return rows

    def _called(self, text: str) -> list[str]:
        """Returns the plain names that one name stands for: itself, or else each of its stretches."""
        if plain_name(text) in self._rows_by_name:
            return [plain_name(text)]
        stretches = [
            name for name in self.names if name and plain_name(_CHAINAGE.sub("", name)) == plain_name(text)
        ]
        return list(dict.fromkeys(map(plain_name, stretches)))

    def _named_in(self, cell: str) -> list[str]:
        """Returns the plain names of the sections in a cell. A name can have a comma in it too."""
        texts = [cell]
        for between in _BETWEEN_NAMES:
            if not all(map(self._called, texts)):
                texts = [text.strip() for text in between.split(cell) if text.strip()] or [cell]
        for text in texts:
            if not self._called(text):
                raise NotInForce("section", text, _distinct(self.names))
        return list(dict.fromkeys(name for text in texts for name in self._called(text)))

    def rows_reached_by(self, part: Part) -> list[Rows]:
        """Returns the rows of each section that a part names, or else those of its mechanism as one group.

        Raises NotInForce.
        """
        groups = [list(range(len(self.names)))]
        if part.section is not None:
            groups = [self._rows_by_name[name] for name in self._named_in(part.section)]
        if part.mechanism is None:
            return [np.array(rows) for rows in groups]
        reached = []
        for rows in groups:
            own = [row for row in rows if plain_name(self.mechanisms[row]) == plain_name(part.mechanism)]
            if not own:
                raise NotInForce("mechanism", part.mechanism, _distinct(self.mechanisms[row] for row in rows))
            reached.append(np.array(own))
        return reached

    def probability_of(self, rows: Rows, part: Part, factor: float = 1.0) -> float:
        """Returns the probability of one group of `rows_reached_by`, with a factor on its rows."""
        probabilities = np.minimum(self.assembly.row_probabilities * factor, 1)
        if part.section is not None:
            return float(any_of(probabilities[rows]))
        mechanism = next(own for own in self.assembly.mechanisms if rows[0] in own.rows)
        return float(mechanism.probability(probabilities))

    def change_by(self, part: Part) -> "SectionChange":
        """Returns what a part on sections, or a new probability for the whole, does. Raises NotInForce."""
        row_factors = np.ones(len(self.names))
        if not part.is_on_sections:
            assert part.flood_probability is not None
            return SectionChange(self.assembly, row_factors, part.flood_probability)
        for rows in self.rows_reached_by(part):
            if part.flood_probability is not None:
                row_factors[rows] = self._factor_to(part.flood_probability, rows, part)
            elif part.probability_factor is not None:
                row_factors[rows] = part.probability_factor
        return SectionChange(self.assembly, row_factors)

    def _factor_to(self, probability: float, rows: Rows, part: Part) -> float:
        """Returns the common factor that takes a group of rows to this probability. It never raises it."""
        if probability >= self.probability_of(rows, part):
            return 1.0
        if probability == 0:
            return 0.0

        def excess(factor: float) -> float:
            return self.probability_of(rows, part, factor) / probability - 1

        return float(brentq(excess, 0, 1, xtol=1e-300, rtol=1e-15, maxiter=2000))

    def ids_set_by(self, part: Part, place_id: str) -> list[str]:
        """Returns a name for each row that a part reaches, such as "16-1 V2 STPH". Raises NotInForce."""
        rows = np.concatenate(self.rows_reached_by(part))
        return [" ".join(filter(None, [place_id, self.names[row], self.mechanisms[row]])) for row in rows]


def _distinct(names: Iterable[str | None]) -> list[str]:
    return list(dict.fromkeys(filter(None, names)))


class SectionChange(NamedTuple):
    """Factors on the rows of an assembly, and a cap on the probability that is then assembled."""

    assembly: Assembly
    row_factors: Floats
    cap: float = math.inf


# A plain number is a factor on the whole place.
DikeChange = SectionChange | float


def lowers(change: DikeChange) -> bool:
    """Returns whether a change lowers the probability of its place, or that of any section."""
    if isinstance(change, SectionChange):
        return bool(change.row_factors.min() < 1 or change.cap < change.assembly.probability())
    return change < 1


def joint_factor(changes: Iterable[DikeChange]) -> float:
    """Returns the factor on one place's probability of these changes together.

    The sections are changed and assembled anew, a new probability for the whole caps the outcome, and factors
    on the whole come last. So works on two sections add up, where factors on the whole multiply.
    """
    on_the_whole = 1.0
    on_sections = []
    for change in changes:
        if isinstance(change, SectionChange):
            on_sections.append(change)
        else:
            on_the_whole *= change
    if not on_sections:
        return on_the_whole
    assembly = on_sections[0].assembly
    present = assembly.probability()
    after = assembly.probability(np.prod([change.row_factors for change in on_sections], axis=0))
    after = min(after, *(change.cap for change in on_sections))
    return on_the_whole * float(after / present) if present else on_the_whole
