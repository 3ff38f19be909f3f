"""The rule of thumb: take next the measure that saves most lives for its money (Eijgenraam 2008)."""

import heapq
from collections.abc import Sequence

from dijkring.measures.exclusions import Taken
from dijkring.measures.options import Option
from dijkring.measures.price import building_cost
from dijkring.selection.timing.deaths import PlaceDeaths

# Keeps an option that is free from dividing by zero.
NEXT_TO_NOTHING_MEUR = 1e-9
# After each choice, so many of the best options on its places are weighed anew. More is slower.
_WEIGHED_ANEW = 20


def order_of_return(options: Sequence[Option], places: Sequence[PlaceDeaths]) -> list[int]:
    """Returns the options that save lives, each with the best ratio given those before it.

    One that an earlier option excludes is left out.
    """
    places_of_option: list[list[PlaceDeaths]] = [[] for _ in options]
    for place in places:
        for option in place.options:
            places_of_option[option].append(place)
    order: list[int] = []

    def ratio(option: int) -> float:
        saved = sum(
            own.deaths(order)[-1] - own.deaths([*order, option])[-1] for own in places_of_option[option]
        )
        return saved / (building_cost(options[option].measure) + NEXT_TO_NOTHING_MEUR)

    taken = Taken()
    ratios = {option: ratio(option) for option in range(len(options))}
    while ratios:
        best = max(ratios, key=ratios.__getitem__)
        if ratios[best] <= 0:
            # A section can save lives only once a worse one is done, so all get another look.
            ratios = {option: ratio(option) for option in ratios}
            if max(ratios.values()) <= 0:
                break
            continue
        del ratios[best]
        if taken.rivals_of(options[best].exclusions):
            continue
        order.append(best)
        taken.take(options[best].name, options[best].exclusions)
        for place in places_of_option[best]:
            waiting = sorted(ratios.keys() & place.options)
            for neighbour in heapq.nlargest(_WEIGHED_ANEW, waiting, key=ratios.__getitem__):
                ratios[neighbour] = ratio(neighbour)
    return order
