"""One flood probability from those of dike sections and failure mechanisms.

They are put together as Rijkswaterstaat's assembly kernel does (its steps BOI-1A-1, 1A-2, 2A-1 and 2A-2).
"""

from collections.abc import Collection, Hashable, Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy import special

from dijkring.risk.rings import Floats, any_of

# A probability counts as at most this in a logarithm of 1 − P.
_NEARLY_CERTAIN = 1 - 1e-16


class Mechanism(NamedTuple):
    # The numbers of its rows.
    rows: NDArray[np.int64]
    length_effect: float | None
    is_correlated: bool

    def probability(self, row_probabilities: Floats) -> Any:
        """Returns 1 − Π(1 − P) over its sections, or with a length effect N, the worst of them times N."""
        own = row_probabilities[..., self.rows]
        if self.length_effect is None:
            return any_of(own)
        return np.minimum(self.length_effect * own.max(axis=-1), 1)


class Assembly(NamedTuple):
    """The failure probabilities of one place, with a row for each section and mechanism."""

    row_probabilities: Floats
    mechanisms: list[Mechanism]
    # It is below 1 only where a lower total was delivered with the rows.
    scale: float = 1.0

    def probability(self, row_factors: Floats | float = 1.0) -> Any:
        """Returns the yearly flood probability, with these factors on the rows (along their last axis).

        Of the correlated mechanisms only the highest counts. That one and the others are independent.
        """
        rows = np.minimum(self.row_probabilities * row_factors, 1)
        counting = [own.probability(rows) for own in self.mechanisms if not own.is_correlated]
        if correlated := [own.probability(rows) for own in self.mechanisms if own.is_correlated]:
            counting.append(np.max(correlated, axis=0))
        return self.scale * any_of(np.stack(counting, axis=-1))

    def hazards(self, row_factors: Floats | float = 1.0) -> Floats:
        """Returns what each row adds to −ln(1 − P), which is a plain sum, with these factors on the rows.

        A row that is not the worst under a length effect adds nothing, nor does an outdone correlated
        mechanism. Which those are is judged without the factors, so the sum is never too high with them.
        """
        rows = np.minimum(self.row_probabilities * row_factors, 1)
        counting = [own for own in self.mechanisms if not own.is_correlated]
        if correlated := [own for own in self.mechanisms if own.is_correlated]:
            counting.append(max(correlated, key=lambda own: own.probability(self.row_probabilities)))
        counted = np.zeros_like(rows)
        for own in counting:
            if own.length_effect is None:
                counted[..., own.rows] = rows[..., own.rows]
            else:
                worst = own.rows[self.row_probabilities[own.rows].argmax()]
                counted[..., worst] = own.length_effect * rows[..., worst]
        return -np.log1p(-np.minimum(counted, _NEARLY_CERTAIN))

    def shares(self) -> Floats:
        """Returns each row's share of the probability, by its hazard. Rows that tie share equally."""
        hazards = self.hazards()
        for own in self.mechanisms:
            if own.length_effect is not None:
                probabilities = self.row_probabilities[own.rows]
                is_worst = probabilities == probabilities.max()
                hazards[own.rows] = is_worst * hazards[own.rows].sum() / is_worst.sum()
        return np.minimum(hazards / (hazards.sum() or 1), 1)


def assembly_of(
    probabilities: ArrayLike,
    mechanisms: Sequence[Hashable] | None = None,
    length_effect: Mapping[Any, float] | None = None,
    correlated: Collection[Hashable] = (),
) -> Assembly:
    """Returns the rows grouped by mechanism. The arguments are those of `assemble_sections`."""
    rows = np.asarray(probabilities, dtype=float)
    names = [None] * rows.size if mechanisms is None else list(mechanisms)
    length_effect = length_effect or {}
    if rows.ndim != 1 or not 0 < len(rows) == len(names) or not np.all((rows >= 0) & (rows <= 1)):
        raise ValueError("need at least one probability from 0 to 1, and a mechanism for each")
    if not all(1 <= factor < np.inf for factor in length_effect.values()):
        raise ValueError("a length effect is a factor of at least 1")
    by_name: dict[Hashable, list[int]] = {}
    for row, name in enumerate(names):
        by_name.setdefault(name, []).append(row)
    grouped = [
        Mechanism(np.array(own), length_effect.get(name), name in correlated) for name, own in by_name.items()
    ]
    return Assembly(rows, grouped)


def assemble_sections(
    probabilities: ArrayLike,
    mechanisms: Sequence[Hashable] | None = None,
    *,
    length_effect: Mapping[Any, float] | None = None,
    correlated: Collection[Hashable] = (),
) -> float:
    """Returns the yearly flood probability of a dike, from the failure probabilities of its sections.

    `mechanisms` names the failure mechanism of each probability. A mechanism's sections are independent,
    unless `length_effect` has a factor N for it: it then has the probability of its worst section times N.
    Of the mechanisms in `correlated` only the highest counts. That one and the others are independent.
    """
    return float(assembly_of(probabilities, mechanisms, length_effect, correlated).probability())


def probability_of_index(reliability_index: Floats) -> Floats:
    """Returns the failure probability Φ(−b) of each reliability index b."""
    return special.ndtr(-reliability_index)
