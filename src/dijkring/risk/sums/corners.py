"""The combinations of floods that show as a corner in the national curve, found by beam search.

Discrete convolution rounds each toll, and FFT inversion smooths it. That matters only where one
combination of floods is likely beside all heavier ones: an atom of the distribution, at which the
curve jumps. There are few of those, so they are listed with their exact toll and probability.

The search takes the rings one by one. Each flood of a ring is joined to each combination in the beam.
Of the old and the new combinations, those with the largest relative jump form the next beam.
A block is a group of rings with a common factor Z, and a node is one value of Z. Given Z, its rings
flood independently.
"""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np
from scipy import sparse

from dijkring.risk.dependence import Block
from dijkring.risk.rings import Floats, tail_sums

# Combinations for one search. More take longer, and leave a smaller stated error.
_COMBINATIONS_TRIED = 600_000
# Bounds the memory and time for a few rings. A longer list of corners also loses its smallest.
_WIDEST_BEAM = 20_000
# Those are the corners with a relative jump under this. A lower value makes every reading slower.
_LEAST_RELATIVE_JUMP = 1e-5
# A jump is measured against at least this probability, so that the unread far tail does not fill the beam.
_LEAST_TAIL = 1e-15
# Tolls and offsets that differ by less than the last of these decimals count as equal.
_DECIMALS = 8
_SAME_WITHIN = 1e-8


class Corners(NamedTuple):
    """Floods, or combinations of floods: one entry for each in every array.

    The `tolls`, `offsets` and `ring_bits` of a combination are the sums of those of its floods.
    """

    tolls: Floats
    probabilities: Floats
    # What comes on top of the fixed toll: a rounding error in steps, or the mean of an exponential toll.
    offsets: Floats
    # A bit for each ring that the caller wants to recognise in a combination.
    ring_bits: np.ndarray

    @classmethod
    def of(cls, tolls: Floats, probabilities: Floats, offsets: Floats) -> "Corners":
        """Returns corners with these figures, and with no ring bit set."""
        return cls(tolls, probabilities, offsets, np.zeros(len(tolls), np.int8))

    @classmethod
    def concatenated(cls, lists: Sequence["Corners"]) -> "Corners":
        return cls(*(np.concatenate(field) for field in zip(*lists, strict=True)))

    def where(self, chosen: np.ndarray) -> "Corners":
        return Corners(*(values[chosen] for values in self))


class ListedCorners(NamedTuple):
    # Sorted by toll.
    corners: Corners
    # Whether these are all combinations that there are.
    is_complete: bool


def find_corners(
    floods: Mapping[int, Corners], blocks: Sequence[Block], effort: float = 1.0
) -> ListedCorners:
    """The largest corners, each with the yearly probability that just its floods occur.

    `floods` has, by ring index, the ring's possible floods with their probabilities given that it floods.
    `effort` scales the number of combinations that are tried.
    """
    beam_width = _beam_width(floods, blocks, effort)
    found, is_complete = _beam_search(floods, blocks, beam_width)
    if len(found.tolls) == 0:
        return ListedCorners(found, is_complete=True)
    order, starts_run = _runs_of_equal_corners(found)
    starts = np.flatnonzero(starts_run)
    probabilities = np.add.reduceat(found.probabilities[order], starts)
    distinct = found.where(order[starts])._replace(probabilities=probabilities)
    if len(starts) <= _WIDEST_BEAM:
        return ListedCorners(distinct, is_complete)
    is_large = _relative_jumps(probabilities, distinct.offsets) > _LEAST_RELATIVE_JUMP
    return ListedCorners(distinct.where(is_large), is_complete=False)


def _beam_width(floods: Mapping[int, Corners], blocks: Sequence[Block], effort: float) -> int:
    # A combination in the beam meets every flood, and every ring at every node. The latter is far cheaper.
    flood_count = sum(len(of_ring.tolls) for of_ring in floods.values())
    work_of_nodes = sum(block.flood_given_z.size for block in blocks) / 50
    work_per_combination = max(flood_count, work_of_nodes)
    return int(np.clip(effort * _COMBINATIONS_TRIED / work_per_combination, 1, _WIDEST_BEAM))


def _beam_search(
    floods: Mapping[int, Corners], blocks: Sequence[Block], beam_width: int
) -> tuple[Corners, bool]:
    """Every combination that was tried, unsorted, and whether the beam always had room to spare."""
    no_flood_by_block = [float(block.weights @ np.prod(1 - block.flood_given_z, axis=0)) for block in blocks]
    # It starts with the year without a flood.
    beam = Corners.of(np.zeros(1), np.ones(1), np.zeros(1))
    largest_beam = 1
    found = []
    for number, (members, weights, flood_given_z) in enumerate(blocks):
        highest_tolls = np.array([floods[index].tolls.max(initial=0) for index in members])
        deadliest_first = np.argsort(-highest_tolls, kind="stable")
        later_blocks_hold = float(np.prod(no_flood_by_block[number + 1 :]))
        later_rings_hold = _no_later_flood(flood_given_z, deadliest_first, later_blocks_hold)
        # By combination and node: the probability of that node, and of just these floods so far.
        beam_by_node = np.outer(beam.probabilities, weights)
        for row, rest_holds in zip(deadliest_first, later_rings_hold, strict=True):
            ring_floods = floods[members[row]]
            if_it_floods = beam_by_node * flood_given_z[row]
            if_it_holds = beam_by_node * (1 - flood_given_z[row])
            joined = _all_pairs(ring_floods, beam, if_it_floods @ rest_holds)
            found.append(joined)
            largest_beam = max(largest_beam, len(beam.tolls))
            if beam_width == 1 or len(joined.tolls) == 0:  # Nothing new can enter the beam.
                beam_by_node = if_it_holds
                beam = beam._replace(probabilities=beam_by_node.sum(axis=1))
            else:
                candidates = Corners.concatenated([beam, joined])
                by_node = np.vstack([if_it_holds, if_it_floods])
                beam, beam_by_node = _next_beam(candidates, by_node, ring_floods.probabilities, beam_width)
    return Corners.concatenated(found), largest_beam < beam_width


def _no_later_flood(flood_given_z: Floats, order: np.ndarray, later_blocks_hold: float) -> Floats:
    """Returns the probability that no later ring floods, by index in `order` and by node.

    Later rings are those further on in this block, and all those of later blocks.
    """
    by_index = np.empty_like(flood_given_z)
    later_rings_hold = np.ones(flood_given_z.shape[1])
    for index in reversed(range(len(order))):
        by_index[index] = later_rings_hold * later_blocks_hold
        later_rings_hold *= 1 - flood_given_z[order[index]]
    return by_index


def _all_pairs(ring_floods: Corners, beam: Corners, with_ring_flooded: Floats) -> Corners:
    """Returns each flood of a ring joined to each combination in the beam, flood by flood.

    `with_ring_flooded` is the probability that a combination occurs, the ring floods, and no other does.
    """
    return Corners(
        np.add.outer(ring_floods.tolls, beam.tolls).ravel(),
        np.outer(ring_floods.probabilities, with_ring_flooded).ravel(),
        np.add.outer(ring_floods.offsets, beam.offsets).ravel(),
        np.add.outer(ring_floods.ring_bits, beam.ring_bits).ravel(),
    )


def _next_beam(
    candidates: Corners, by_node: Floats, flood_shares: Floats, beam_width: int
) -> tuple[Corners, Floats]:
    """The distinct candidates with the largest relative jumps, and their probabilities by node.

    `candidates` are the old beam, followed by its `_all_pairs` with a ring whose floods have `flood_shares`.
    `by_node` has a row for each old combination if that ring holds, and then one for each if it floods.
    """
    order, starts_run = _runs_of_equal_corners(candidates)
    run_of_candidate = starts_run.cumsum() - 1
    # The probability of a candidate is a share of one row of `by_node`. Flood 0 stands for a ring that holds.
    old_count = len(by_node) // 2
    flood, old = np.divmod(order, old_count)
    rows = old + old_count * (flood > 0)
    shares = np.concatenate([[1.0], flood_shares])[flood]

    probabilities = np.bincount(run_of_candidate, shares * by_node.sum(axis=1)[rows]).astype(float)
    firsts = order[starts_run]
    tolls = candidates.tolls[firsts]
    offsets = candidates.offsets[firsts]
    priority = _relative_jumps(probabilities, offsets)
    # The year without a flood always stays, since each single flood is joined to it.
    priority[(tolls == 0) & (offsets == 0)] = np.inf
    kept_count = min(beam_width, len(firsts))
    kept = np.sort((-priority).argpartition(kept_count - 1)[:kept_count])
    beam = Corners(tolls[kept], probabilities[kept], offsets[kept], candidates.ring_bits[firsts[kept]])

    is_kept = np.zeros(len(firsts), bool)
    is_kept[kept] = True
    in_beam = np.flatnonzero(is_kept[run_of_candidate])
    return beam, _summed_runs(by_node, rows[in_beam], shares[in_beam], starts_run[in_beam])


def _summed_runs(by_node: Floats, rows: np.ndarray, shares: Floats, starts_run: np.ndarray) -> Floats:
    """Returns, for each run of equal candidates, the sum of their shares of their rows."""
    if starts_run.all():
        return shares[:, None] * by_node[rows]
    # A sparse matrix adds them up without a table of all candidates by node.
    run_bounds = np.append(np.flatnonzero(starts_run), len(rows))
    return sparse.csr_array((shares, rows, run_bounds), shape=(len(run_bounds) - 1, len(by_node))) @ by_node


def _runs_of_equal_corners(corners: Corners) -> tuple[np.ndarray, np.ndarray]:
    """Returns the order by toll, and at each index of it whether a run of equal combinations starts."""
    # One key sorts faster than two. The arctangent keeps the offset below the toll's last decimal.
    key = corners.tolls.round(_DECIMALS) + 1e-9 * np.arctan(corners.offsets)
    order = key.argsort()
    tolls = corners.tolls[order]
    offsets = corners.offsets[order]
    ring_bits = corners.ring_bits[order]
    starts_run = np.ones(len(order), bool)
    starts_run[1:] = tolls[1:] - tolls[:-1] > _SAME_WITHIN
    starts_run[1:] |= np.abs(offsets[1:] - offsets[:-1]) > _SAME_WITHIN
    starts_run[1:] |= ring_bits[1:] != ring_bits[:-1]
    return order, starts_run


def _relative_jumps(probabilities: Floats, offsets: Floats) -> Floats:
    """The share of the curve that falls away at each corner, in order of toll.

    A large offset is a wide exponential toll. That makes the fall gradual, so it counts for less.
    """
    tails = np.maximum(tail_sums(probabilities)[:-1], _LEAST_TAIL)
    return probabilities / tails / (1 + np.abs(offsets))
