"""Rings that flood together: a one-factor Gaussian copula for each hazard group.

Ring i floods when √ρ·Z + √(1−ρ)·ε_i > Φ⁻¹(1 − P_i), with Z and all ε_i standard normal. Given the
common factor Z the rings are independent, and ring i floods with the conditional probability

    p_i(z) = Φ((√ρ·z + Φ⁻¹(P_i)) / √(1−ρ))

So a figure is computed for independent rings at each quadrature node z, and then averaged. Credit
portfolios are summed in the same way (Andersen, Sidenius and Basu 2003). The quadrature is the
trapezoidal rule, which converges geometrically here (Trefethen and Weideman 2014).
"""

import math
from collections.abc import Hashable, Sequence
from typing import NamedTuple

import numpy as np
from scipy.special import ndtr, ndtri

from dijkring.risk.rings import Floats, Ring, yearly_variance

# Closer to 1 the quadrature needs too many nodes; 1 itself has a closed form.
HIGHEST_BELOW_ONE = 0.9999
# Wide enough for a relative 1e-6 at an exceedance of 1e-15. A wider range takes more nodes.
_Z_RANGE = (-6.5, 9.7)
# Resolves the normal density of Z itself. A smaller spacing takes more nodes.
_WIDEST_NODE_SPACING = 0.5
# A coarse quadrature has its nodes this much further apart, and is good to 1e-4 in place of 1e-6.
_COARSE_SPACING_FACTOR = 1.35
# A flood this close to certain or impossible counts as such. A larger value merges more nodes.
_CERTAINTY_TOLERANCE = 1e-9
_COARSE_CERTAINTY_TOLERANCE = 1e-5
# A coarse quadrature merges its lowest nodes, up to this share of all pairs of floods in one year.
_NEGLIGIBLE_SHARE_OF_PAIRS = 1e-7


def check_correlation(correlation: float) -> float:
    if not (0 <= correlation <= HIGHEST_BELOW_ONE or correlation == 1):
        raise ValueError(f"a correlation lies between 0 and {HIGHEST_BELOW_ONE}, or is 1; got {correlation}")
    return correlation


class Block(NamedTuple):
    """Rings that share one common factor Z. Blocks are independent of each other."""

    # The index of each ring in the list of all rings.
    members: list[int]
    # The quadrature weight of each node of Z. They add up to 1.
    weights: Floats
    # By member and node: the probability of a flood, given Z.
    flood_given_z: Floats


def copula_blocks(
    rings: Sequence[Ring], correlation: float, groups: Sequence[Hashable] | None, coarse: bool = False
) -> list[Block]:
    """Returns the blocks of the copula, which together hold every ring that can take a life.

    Their nodes are close enough for a relative 1e-6, or if `coarse` for 1e-4.
    """
    check_correlation(correlation)
    if groups is not None and len(groups) != len(rings):
        raise ValueError("need one hazard group for each ring")
    if groups is None or correlation == 0:
        groups = [None] * len(rings)
    members_by_group: dict[Hashable, list[int]] = {}
    for index, ring in enumerate(rings):
        if ring.expected > 0:
            members_by_group.setdefault(groups[index], []).append(index)
    blocks = []
    for members in members_by_group.values():
        probabilities = np.array([rings[index].probability for index in members])
        weights, flood_given_z = _quadrature(probabilities, correlation, coarse)
        blocks.append(Block(members, weights, flood_given_z))
    return blocks


def independent_blocks(rings: Sequence[Ring]) -> list[Block]:
    """Returns one block with a single node, which holds all of these rings as independent ones."""
    probabilities = np.array([[ring.probability] for ring in rings])
    return [Block(list(range(len(rings))), np.ones(1), probabilities)]


def rings_in(blocks: Sequence[Block], rings: Sequence[Ring]) -> list[Ring]:
    """Returns the rings that are members of the blocks, block by block."""
    return [rings[index] for block in blocks for index in block.members]


def _quadrature(probabilities: Floats, correlation: float, coarse: bool) -> tuple[Floats, Floats]:
    """The weights of the nodes of Z, and the conditional flood probabilities by ring and node."""
    if correlation == 0 or len(probabilities) == 1:
        return np.ones(1), probabilities[:, None]
    if correlation == 1:
        # One uniform number decides for all rings. Between two of their probabilities, the same ones flood.
        edges = np.unique(np.concatenate([[0.0, 1.0], probabilities]))
        return np.diff(edges), (probabilities[:, None] >= edges[1:]).astype(float)
    z = np.arange(*_Z_RANGE, _node_spacing(correlation, len(probabilities), coarse))
    weights = np.exp(-(z**2) / 2)
    weights /= weights.sum()
    thresholds = ndtri(probabilities)[:, None]
    flood_given_z = ndtr((math.sqrt(correlation) * z + thresholds) / math.sqrt(1 - correlation))

    starts = _starts_of_alike_nodes(probabilities, weights, flood_given_z, coarse)
    merged_weights = np.add.reduceat(weights, starts)
    merged_flood_given_z = np.add.reduceat(flood_given_z * weights, starts, axis=1) / merged_weights
    return merged_weights, np.minimum(merged_flood_given_z, 1.0)


def _node_spacing(correlation: float, ring_count: int, coarse: bool) -> float:
    """Returns a spacing of the nodes of Z that resolves how the number of floods rises with Z."""
    width_of_rise = math.sqrt((1 - correlation) / correlation)
    # With more rings, a given number of floods belongs to a narrower range of Z.
    share_of_width = min(0.6, 1.3 / math.sqrt(ring_count))
    spacing = min(_WIDEST_NODE_SPACING, width_of_rise * share_of_width)
    return spacing * _COARSE_SPACING_FACTOR if coarse else spacing


def _starts_of_alike_nodes(
    probabilities: Floats, weights: Floats, flood_given_z: Floats, coarse: bool
) -> np.ndarray:
    """The first node of each run of neighbours that can be merged into one.

    Those are nodes at which the same rings are certain to flood, and all others certain not to.
    """
    tolerance = _COARSE_CERTAINTY_TOLERANCE if coarse else _CERTAINTY_TOLERANCE
    surely_floods = flood_given_z > 1 - tolerance
    surely_holds = flood_given_z < tolerance * probabilities[:, None]
    is_certain = np.all(surely_floods | surely_holds, axis=0)
    has_same_floods = np.diff(surely_floods.sum(axis=0)) == 0
    joins_previous = is_certain[1:] & is_certain[:-1] & has_same_floods
    if coarse:
        # While two floods in a year hardly ever happen, only the mean flood probability matters.
        pairs_so_far = np.cumsum(weights * flood_given_z.sum(axis=0) ** 2)
        joins_previous |= pairs_so_far[1:] < _NEGLIGIBLE_SHARE_OF_PAIRS * pairs_so_far[-1]
    return np.flatnonzero(np.append(True, ~joins_previous))


def covariances_with_total(rings: Sequence[Ring], blocks: Sequence[Block]) -> Floats:
    """Cov(N_i, N) of each ring with the national toll. They add up to Var(N)."""
    covariances = np.array(
        [yearly_variance(ring.probability, ring.mean, ring.toll_variance) for ring in rings]
    )
    for members, weights, flood_given_z in blocks:
        means = np.array([rings[index].mean for index in members])
        # By ring and node: E(N_i | Z) − E(N_i). Two rings covary only through these.
        deviation = means[:, None] * (flood_given_z - (flood_given_z @ weights)[:, None])
        deviation_of_others = deviation.sum(axis=0) - deviation
        covariances[members] += (deviation * deviation_of_others) @ weights
    return covariances
