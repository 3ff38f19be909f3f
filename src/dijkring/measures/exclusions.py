"""Which measures cannot be taken together.

There is one rule: two measures exclude each other if they have an `Exclusion` in common. A measure has one
for its alternative, and one for each figure that it sets at a place. Factors have none, since they multiply.
"""

from collections.abc import Iterable, Sequence
from typing import NamedTuple

from dijkring.measures.measure import Measure, Part

ALTERNATIVE = "alternative"


class Exclusion(NamedTuple):
    """Something that only one measure can have: a figure of a place, or an alternative."""

    # The figure's column, or ALTERNATIVE.
    what: str
    # The id of the place, or the text of the alternative.
    of: str


def figures_set_by(part: Part) -> set[str]:
    """Returns the columns of the figures to which this part gives a new value."""
    new_values = {
        "flood_probability": part.flood_probability,
        "f_exp": part.f_exp,
        "f_e": part.f_e_change if part.f_e is None else part.f_e,
        "f_d": part.f_d,
    }
    return {figure for figure, value in new_values.items() if value is not None}


def exclusions_at(part: Part, place_ids: Sequence[str]) -> frozenset[Exclusion]:
    """Returns the exclusions of a part at these places. With a ring, pass its trajectories too."""
    return frozenset(Exclusion(figure, place_id) for figure in figures_set_by(part) for place_id in place_ids)


def alternative_of(parts: Iterable[Part]) -> str | None:
    """Returns the first alternative that these parts name. Case and spacing do not count."""
    for part in parts:
        if part.alternative is not None:
            return " ".join(part.alternative.casefold().split())
    return None


def alternative_exclusion(measure: Measure) -> Exclusion | None:
    """Returns the only exclusion that can tie a measure to those elsewhere. A built measure has none."""
    if measure.heightening_cm:
        return Exclusion("heightening", str(measure.parts[0].place_id))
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
