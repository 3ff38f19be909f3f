"""Finds which row of one table is which row of another, in whatever order they stand."""

from collections.abc import Mapping, Sequence

from dijkring.in_force.held import Fields
from dijkring.workbook.cells import differing, key_of

# Among more namesakes than this, the nearest is not looked for.
_MOST_COMPARED = 50


def pair_by(
    rows: Mapping[int, Fields], others: Mapping[int, Fields], key: Sequence[str], compared: Sequence[str] = ()
) -> dict[int, int]:
    """Returns for each row the number of the other row with the same key that differs least from it.

    A row without such a partner is left out, and no other row is taken twice.
    """
    free: dict[tuple[str, ...], list[int]] = {}
    for number, cells in others.items():
        free.setdefault(key_of(cells, key), []).append(number)
    pairs = {}
    for number, cells in rows.items():
        if namesakes := free.get(key_of(cells, key)):
            distances = [
                len(differing(cells, others[other], compared)) for other in namesakes[:_MOST_COMPARED]
            ]
            pairs[number] = namesakes.pop(distances.index(min(distances)))
    return pairs


def pair_in_turn(
    rows: Mapping[int, Fields],
    others: Mapping[int, Fields],
    keys: Sequence[Sequence[str]],
    compared: Sequence[str],
) -> dict[int, int]:
    """Returns for each row the number of its partner among the others, trying the keys in turn.

    Rows are paired by the first key, then what is left by the second, and so on.
    """
    pairs: dict[int, int] = {}
    for key in keys:
        pairs |= pair_by(without(rows, set(pairs)), without(others, set(pairs.values())), key, compared)
    return pairs


def without(rows: Mapping[int, Fields], numbers: set[int]) -> dict[int, Fields]:
    return {number: cells for number, cells in rows.items() if number not in numbers}
