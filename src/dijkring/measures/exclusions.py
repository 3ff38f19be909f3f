"""Which measures cannot be taken together.

There is one rule: two measures exclude each other if they have an `Exclusion` in common. `exclusions_at`
gives those at a place, and `alternative_exclusion` the one that holds wherever the measures are. The searches
know of no others. They rely on it that only one measure sets the evacuation of a place.
"""

from collections.abc import Iterable, Sequence
from typing import NamedTuple

from dijkring.measures.measure import Measure, Part

ALTERNATIVE = "alternative"
_HEIGHTENING = "heightening"


class Exclusion(NamedTuple):
    """Something that only one measure can have, such as the new f_e of ring 17."""

    # The column of the figure that is set, or else ALTERNATIVE or _HEIGHTENING.
    reason: str
    # The id of the place, or the text of the alternative.
    subject: str


def exclusions_at(part: Part, place_ids: Sequence[str]) -> frozenset[Exclusion]:
    """Returns an exclusion for each figure that a part sets at each of these places.

    Factors give none, since they multiply. With a ring, pass its trajectories too.
    """
    return frozenset(Exclusion(figure, place_id) for figure in part.figures_set for place_id in place_ids)


def alternative_of(parts: Iterable[Part]) -> str | None:
    """Returns the first alternative that these parts name. Case and spacing do not count."""
    for part in parts:
        if part.alternative is not None:
            return " ".join(part.alternative.casefold().split())
    return None


def alternative_exclusion(measure: Measure) -> Exclusion | None:
    """Returns the exclusion that a measure shares with its alternatives, or None if it has none or is built.

    Those are the measures with the same text in that column, or the other heightenings of its ring.
    """
    if measure.heightening_cm:
        return Exclusion(_HEIGHTENING, str(measure.parts[0].place_id))
    alternative = alternative_of(measure.parts)
    return Exclusion(ALTERNATIVE, alternative) if alternative and measure.parts_to_come else None


class Taken:
    """The exclusions of the measures that have been taken so far."""

    def __init__(self) -> None:
        self._holders: dict[Exclusion, str] = {}

    def take(self, name: str, exclusions: Iterable[Exclusion]) -> None:
        self._holders |= dict.fromkeys(exclusions, name)

    def rivals_of(self, exclusions: Iterable[Exclusion]) -> dict[Exclusion, str]:
        """Returns those of these exclusions that are taken, in a fixed order, each with its holder's name."""
        return {
            exclusion: self._holders[exclusion]
            for exclusion in sorted(exclusions)
            if exclusion in self._holders
        }
