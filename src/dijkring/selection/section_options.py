"""The options that change the sections of one place. Their factors on its probability do not multiply."""

from collections.abc import Mapping, Sequence

import numpy as np

from dijkring.measures.sections import SectionChange
from dijkring.risk.rings import Floats

# Stands in for a factor of zero in a logarithm.
_TINY_FACTOR = 1e-300
# So many rows of sections are worked out at once. More takes memory, and is no quicker.
_ROWS_PER_BATCH = 200_000


class SectionOptions:
    """Gives what `joint_factor` does, for many sets of these options at once."""

    def __init__(self, changes: Mapping[int, Sequence[SectionChange]]) -> None:
        """Takes the changes of each option, by its number."""
        self.options = list(changes)
        self.assembly = changes[self.options[0]][0].assembly
        # [option, row].
        self.row_factors = np.array(
            [np.prod([one.row_factors for one in own], axis=0) for own in changes.values()]
        )
        self.caps = np.array([min(one.cap for one in own) for own in changes.values()])
        self._log_factors = np.log(np.maximum(self.row_factors, _TINY_FACTOR))
        self.present = float(self.assembly.probability())

    def factors(self, is_taken: np.ndarray) -> Floats:
        """Returns the factor on the place's probability of each set. `is_taken` is [set, option]."""
        if self.present == 0:
            return np.ones(len(is_taken))
        after = []
        for batch in np.array_split(
            is_taken, 1 + len(is_taken) * self.row_factors.shape[1] // _ROWS_PER_BATCH
        ):
            assembled = self.assembly.probability(np.exp(batch @ self._log_factors))
            after.append(np.minimum(assembled, np.where(batch, self.caps, np.inf).min(axis=1)))
        return np.concatenate(after) / self.present
