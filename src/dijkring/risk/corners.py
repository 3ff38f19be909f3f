"""The combinations of floods that show as a corner in the national curve.

Both ways of summing scenario rings shift or blur a toll slightly. That matters only for a
combination whose probability is large beside that of all heavier tolls, and there are few of those.
"""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np
from scipy import sparse

from dijkring.risk.dependence import Block
from dijkring.risk.rings import Floats, tail_sums

_COMBINATIONS_TRIED, _MOST_EXTENDED = 600_000, 20_000
_LEAST_PROMINENCE, _LEAST_TAIL = 1e-5, 1e-15


class Corners(NamedTuple):
    """Tolls with their probabilities. The `tags` of floods add up as their tolls do."""

    tolls: Floats
    probabilities: Floats
    tags: Floats

    def where(self, chosen: np.ndarray) -> "Corners":
        return Corners(*(values[chosen] for values in self))


def find_corners(floods: Mapping[int, Corners], parts: Sequence[Block], effort: float = 1.0) -> Corners:
    """Sorted by toll. `floods` has each ring's possible floods, with their shares given that it floods.

    Rings are taken from the deadliest down. Each one's floods join the most prominent combinations so far.
    """
    # Each combination that is extended meets every flood, and has a probability for every Z.
    work = max(sum(len(ring.tolls) for ring in floods.values()), sum(part.wet.size for part in parts) / 50)
    most = int(np.clip(effort * _COMBINATIONS_TRIED / work, 1, _MOST_EXTENDED))
    none_floods = [float(weights @ np.prod(1 - wet, axis=0)) for _, weights, wet in parts]
    # These begin with the year without a flood.
    extended, found = Corners(np.zeros(1), np.ones(1), np.zeros(1)), []
    for number, (members, weights, wet) in enumerate(parts):
        order = np.argsort([-floods[index].tolls.max(initial=0) for index in members], kind="stable")
        dry_from = np.cumprod(1 - wet[order][::-1], axis=0)[::-1] * np.prod(none_floods[number + 1 :])
        dry_after = np.vstack([dry_from[1:], np.full(len(weights), np.prod(none_floods[number + 1 :]))])
        # For each combination and each Z: the probability that just these have flooded so far.
        given_z = np.outer(extended.probabilities, weights)
        for row, rest_stays_dry in zip(order, dry_after, strict=True):
            ring, flooded, dry = floods[members[row]], given_z * wet[row], given_z * (1 - wet[row])
            tolls, tags = (
                np.add.outer(ring.tolls, extended.tolls).ravel(),
                np.add.outer(ring.tags, extended.tags).ravel(),
            )
            found.append(Corners(tolls, np.outer(ring.probabilities, flooded @ rest_stays_dry).ravel(), tags))
            if most == 1 or not len(tolls):  # Nothing new can take a place.
                given_z = dry
                continue
            extended, given_z = _most_prominent(extended, ring, tolls, tags, np.vstack([dry, flooded]), most)
    every = Corners(*map(np.concatenate, zip(*found, strict=True)))
    if not len(every.tolls):
        return every
    order, starts = _sorted_and_grouped(every.tolls, every.tags)
    merged = Corners(
        every.tolls[order[starts]],
        np.add.reduceat(every.probabilities[order], starts),
        every.tags[order[starts]],
    )
    shows = (_prominence(merged) > _LEAST_PROMINENCE) | (len(starts) <= _MOST_EXTENDED)
    return merged.where(shows)


def _sorted_and_grouped(tolls: Floats, tags: Floats) -> tuple[np.ndarray, np.ndarray]:
    """The order by toll, and where in it each run of equal tolls and tags starts."""
    key = np.round(tolls, 8) + 1e-9 * np.arctan(tags)
    order = np.argsort(key)
    differs = (np.diff(tolls[order]) > 1e-8) | (np.abs(np.diff(tags[order])) > 1e-8)
    return order, np.flatnonzero(np.append(True, differs))


def _prominence(corners: Corners) -> Floats:
    """The share of the curve that drops away at each corner. A large tag stands for a gradual drop."""
    tails = np.maximum(tail_sums(corners.probabilities)[:-1], _LEAST_TAIL)
    return corners.probabilities / tails / (1 + np.abs(corners.tags))


def _most_prominent(
    old: Corners, ring: Corners, tolls: Floats, tags: Floats, dry_and_flooded: Floats, most: int
) -> tuple[Corners, Floats]:
    """Of the old combinations with the ring dry, and the new ones with it flooded."""
    count = len(old.tolls)
    tolls, tags = np.append(old.tolls, tolls), np.append(old.tags, tags)
    source = np.append(np.arange(count), np.tile(np.arange(count, 2 * count), len(ring.tolls)))
    share = np.append(np.ones(count), np.repeat(ring.probabilities, count))
    order, starts = _sorted_and_grouped(tolls, tags)
    merge = sparse.csr_array(
        (share[order], source[order], np.append(starts, len(order))), (len(starts), 2 * count)
    )
    merged = Corners(tolls[order[starts]], merge @ dry_and_flooded.sum(axis=1), tags[order[starts]])
    prominence = np.where((merged.tolls == 0) & (merged.tags == 0), np.inf, _prominence(merged))
    kept = np.sort(np.argpartition(-prominence, min(most, len(starts)) - 1)[:most])
    return merged.where(kept), merge[kept] @ dry_and_flooded
