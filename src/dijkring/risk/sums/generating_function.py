"""The moment generating function (MGF) of the national toll, M(s) = E[exp(s·N)], at complex s.

Given the common factor Z the rings are independent. So for one block of the copula

    M(s) = Σ_z weight(z) · Π_i (1 − p_i(z) + p_i(z)·M_i(s))

with M_i the MGF of the toll of one flood of ring i. The MGFs of the blocks multiply.
The values of s, or "frequencies", are evenly spaced and go along the last axis of every array.
"""

import math
from collections.abc import Callable, Sequence

import numpy as np
from numpy.typing import NDArray

from dijkring.risk.dependence import Block
from dijkring.risk.rings import Floats, Ring, ScenarioRing

Complexes = NDArray[np.complex128]
# From a ring's index to its M_i(s), or to 0 to leave out the years in which it floods.
_TollMgf = Callable[[int], Complexes | int]

# Rings in one matrix product. More take fewer passes over the frequencies, but each doubles the matrix.
_RINGS_AT_ONCE = 4
# Nodes in one matrix product: few enough to stay in the processor's cache, enough to be worth a call.
_NODES_AT_ONCE = 6
# Negligible values are cleared after this many rings. That costs a pass, and speeds up the later ones.
_RINGS_BETWEEN_CLEARINGS = 24
# A frequency is dropped under this share of the lowest one. A higher share is faster and less accurate.
_NEGLIGIBLE_SHARE = 1e-10
# It is also dropped under this size, whatever its share.
_NEGLIGIBLE_SIZE = 1e-18
# Smaller products are set to 0 before they become subnormal numbers, which are slow.
_NEAR_UNDERFLOW = 1e-100


def national_mgf(
    rings: Sequence[Ring], blocks: Sequence[Block], s: Complexes, discrete_only: bool
) -> Complexes:
    """Returns M(s), the MGF of the national toll.

    With `discrete_only`, the years in which an exponential ring floods count for nothing.
    """

    def toll_mgf(index: int) -> Complexes | int:
        ring = rings[index]
        if isinstance(ring, ScenarioRing):
            return _scenario_mgf(ring, s)
        if discrete_only:
            return 0
        return 1 / (1 - ring.mean * s)

    mgf = np.ones_like(s)
    for block in blocks:
        is_certain_given_z = np.array_equal(block.flood_given_z, block.flood_given_z > 0)
        if is_certain_given_z:
            mgf *= _comonotonic_mgf(block, toll_mgf, len(s))
        else:
            mgf *= _quadrature_mgf(block, toll_mgf, len(s))
    return mgf


def _scenario_mgf(ring: ScenarioRing, s: Complexes) -> Complexes:
    """Returns the MGF of one flood's toll: Σ share·exp(s·toll) over the ring's scenarios.

    With s = s[0] + (side·i + j)·Δs, each exponential is a factor for i times a factor for j. Two short
    tables of powers and a matrix product then save nearly all of the exponentials.
    """
    side = math.isqrt(len(s)) + 1
    factor_per_frequency = np.exp((s[1] - s[0]) * ring.tolls)
    # By scenario and j, up to and including j = side.
    small_steps = np.vander(factor_per_frequency, side + 1, increasing=True)
    at_first_frequency = ring.shares * np.exp(s[0] * ring.tolls)
    # By i and scenario.
    large_steps = np.vander(small_steps[:, -1], side, increasing=True).T * at_first_frequency
    return (large_steps @ small_steps[:, :-1]).ravel()[: len(s)]


def _comonotonic_mgf(block: Block, toll_mgf: _TollMgf, frequency_count: int) -> Complexes:
    """The MGF of a block with correlation 1, where a ring floods only if every likelier one does.

    A year with k floods is one in which the k likeliest rings flood, so a running product does.
    """
    members, weights, flood_given_z = block
    floods_at_node = flood_given_z.sum(axis=0).astype(int)
    probability_of_count = np.bincount(floods_at_node, weights, len(members) + 1)
    likeliest_first = np.argsort(-flood_given_z.sum(axis=1), kind="stable")
    product = np.ones(frequency_count, dtype=complex)
    mgf = np.full(frequency_count, probability_of_count[0], dtype=complex)
    for count, row in enumerate(likeliest_first, 1):
        product *= toll_mgf(members[row])
        mgf += probability_of_count[count] * product
        if count % _RINGS_BETWEEN_CLEARINGS == 0:
            product[np.abs(product) < _NEAR_UNDERFLOW] = 0
    return mgf


def _quadrature_mgf(block: Block, toll_mgf: _TollMgf, frequency_count: int) -> Complexes:
    """The MGF of a block: the product over its rings at each node of Z, averaged over the nodes.

    For speed, the factor of a few rings is one matrix product over the subsets of them that can flood.
    """
    members, weights, flood_given_z = block
    node_batches = _batches(len(weights), _NODES_AT_ONCE)
    # For each batch of nodes, the product so far by node and frequency.
    products = [np.ones((len(nodes), frequency_count), dtype=complex) for nodes in node_batches]
    likeliest_first = np.argsort(-flood_given_z @ weights, kind="stable")
    for number, ring_batch in enumerate(_batches(len(members), _RINGS_AT_ONCE), 1):
        rows = likeliest_first[ring_batch]
        subset_probabilities = _subset_probabilities(flood_given_z[rows])
        subset_mgfs = _subset_mgfs([toll_mgf(members[row]) for row in rows], frequency_count)
        for product, nodes in zip(products, node_batches, strict=True):
            frequencies_left = product.shape[1]
            product *= _real_times_complex(subset_probabilities[nodes], subset_mgfs[:, :frequencies_left])
        if (number * _RINGS_AT_ONCE) % _RINGS_BETWEEN_CLEARINGS == 0:
            products = [_without_negligible_frequencies(product) for product in products]
    mgf = np.zeros(frequency_count, dtype=complex)
    for product, nodes in zip(products, node_batches, strict=True):
        mgf[: product.shape[1]] += weights[nodes] @ product
    return mgf


def _batches(count: int, size: int) -> list[np.ndarray]:
    """Returns the indices below `count`, in batches of `size`."""
    return np.split(np.arange(count), range(size, count, size))


def _subset_probabilities(flood_given_z: Floats) -> Floats:
    """Returns the probability that just a subset's rings flood, by node and subset.

    Bit i of a subset is ring i.
    """
    probabilities = np.ones((flood_given_z.shape[1], 1))
    for flood in flood_given_z[:, :, None]:
        probabilities = np.hstack([probabilities * (1 - flood), probabilities * flood])
    return probabilities


def _subset_mgfs(toll_mgfs: list[Complexes | int], frequency_count: int) -> Complexes:
    """Returns the MGF of the summed toll of a subset's rings, by subset and frequency.

    Bit i of a subset is ring i.
    """
    mgfs = np.empty((2 ** len(toll_mgfs), frequency_count), dtype=complex)
    mgfs[0] = 1
    for bit, toll_mgf in enumerate(toll_mgfs):
        subsets_so_far = 2**bit
        np.multiply(mgfs[:subsets_so_far], toll_mgf, out=mgfs[subsets_so_far : 2 * subsets_so_far])
    return mgfs


def _real_times_complex(left: Floats, right: Complexes) -> Complexes:
    """Returns left @ right in half the multiplications, by seeing each complex number as two floats."""
    return (left @ right.view(float)).view(complex)


def _without_negligible_frequencies(product: Complexes) -> Complexes:
    """Returns the product without the high frequencies that have died out at every node.

    More rings cannot revive them.
    """
    size = np.abs(product)
    threshold = np.maximum(_NEGLIGIBLE_SHARE * size[:, :1], _NEGLIGIBLE_SIZE)
    matters = (size > threshold).any(axis=0)
    last = np.flatnonzero(matters).max(initial=0)
    return np.ascontiguousarray(product[:, : last + 1])
