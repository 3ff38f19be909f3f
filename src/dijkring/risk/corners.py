"""The combinations of scenarios that make a visible corner in the national curve.

A combination matters when its probability is large beside that of all heavier tolls.
Those are tracked with their exact toll and with the lattice cell that the FFT gave
them, so that the one can replace the other. The rest are too light to show a corner.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy import sparse

from dijkring.risk.dependence import Block
from dijkring.risk.rings import SAME_TOLL, Floats, ScenarioRing, tail_sums

_PAIRS_PER_CORNER = 4
Ints = NDArray[np.int64]


class Cells(NamedTuple):
    """A ring's scenarios, each shared between the two lattice cells round its toll."""

    tolls: Floats
    cells: Ints
    shares: Floats
    exact: bool

    @classmethod
    def of(cls, ring: ScenarioRing, step: float, used: int) -> "Cells":
        count = np.searchsorted(ring.tolls, step * (used - 1))
        tolls, shares = ring.tolls[:count], ring.shares[:count]
        lower = np.floor(tolls / step * (1 + SAME_TOLL)).astype(np.int64)
        upper_share = tolls / step - lower
        upper_share[upper_share <= SAME_TOLL * lower] = 0.0
        split = upper_share > 0
        return cls(
            np.append(tolls, tolls[split]),
            np.minimum(np.append(lower, lower[split] + 1), used - 1),
            np.append(shares * (1 - upper_share), (shares * upper_share)[split]),
            not split.any(),
        )

    def masses(self, used: int) -> Floats:
        return np.bincount(self.cells, self.shares, used).astype(float)


def heavy_corners(
    cells: dict[int, Cells], moved: Floats, parts: Sequence[Block], used: int, count: int
) -> tuple[Floats, Floats, Floats]:
    """Sorted tolls of up to `count` corners, their probabilities, and their masses on the lattice.

    `moved` is, for each ring without `cells`, the share of its floods that takes a sum off its corner.
    """
    if count == 0:
        return np.empty(0), np.empty(0), np.zeros(used)
    # Entry 0 is the year without a flood. It stays in front, and is dropped at the end.
    tolls, at, weight = np.zeros(1), np.zeros(1, dtype=np.int64), np.ones(1)
    standing = np.ones(1)
    for members, weights, wet in parts:
        smooth = np.array([index not in cells for index in members])
        given_z = weight[:, None] * np.prod(1 - (wet * moved[members, None])[smooth], axis=0)
        for row in np.flatnonzero(~smooth):
            ring = cells[members[row]]
            parents = np.argsort(-standing, kind="stable")[
                : 1 + _PAIRS_PER_CORNER * count // (len(ring.cells) + 1)
            ]
            tolls, at, given_z, standing = _extend(
                tolls, at, given_z, parents, ring, wet[row], weights, used, count
            )
        weight = given_z @ weights
    return tolls[1:], weight[1:], np.bincount(at[1:], weight[1:], used).astype(float)


def _extend(
    tolls: Floats,
    at: Ints,
    given_z: Floats,
    parents: Ints,
    ring: Cells,
    wet: Floats,
    weights: Floats,
    used: int,
    count: int,
) -> tuple[Floats, Ints, Floats, Floats]:
    """Add one ring: it stays dry, or one of its scenarios joins one of the `parents`."""
    before = len(tolls)
    # Rows of `states`: each combination with the ring dry, then each with the ring flooded.
    states = np.concatenate([given_z * (1 - wet), given_z * wet])
    source = np.append(np.arange(before), np.repeat(parents + before, len(ring.cells)))
    share = np.append(np.ones(before), np.tile(ring.shares, len(parents)))
    tolls = np.append(tolls, np.round(tolls[parents, None] + ring.tolls, 10))
    at = np.append(at, at[parents, None] + ring.cells)
    inside = np.flatnonzero(at < used)
    order = inside[np.lexsort((at[inside], tolls[inside]))]
    tolls, at, source, share = tolls[order], at[order], source[order], share[order]
    new = np.append(True, (np.diff(tolls) > 0) | (np.diff(at) != 0))
    new[1:2] = True
    starts = np.flatnonzero(new)
    merge = sparse.csr_array((share, source, np.append(starts, len(order))), (len(starts), len(states)))
    weight = merge @ (states @ weights)
    standing = weight / np.maximum(tail_sums(weight)[:-1], 1e-19)
    standing[0] = np.inf
    kept = np.flatnonzero(standing > 1e-9)
    if len(kept) > count:
        kept = np.sort(kept[np.argpartition(-standing[kept], count)[:count]])
    return tolls[starts[kept]], at[starts[kept]], merge[kept] @ states, standing[kept]
