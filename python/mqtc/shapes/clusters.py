"""Flat clusters, by cutting one edge after another.

Think of each edge as an axis of its own, so that the path between two leaves is their squared
distance. The edge cut next is the one whose two sides have their centres furthest apart, weighted
by the sizes of the sides. Ward's criterion is the same with a heavier weight.
"""

from __future__ import annotations

import heapq

import numpy as np
from numpy.typing import NDArray

from mqtc.base.arrays import Floats
from mqtc.shapes.shape import Shape

# At 1 a large group is split before a small one is found; near 0 single leaves are split off.
_SIZE_POWER = 2 / 3


def clusters(shape: Shape, count: int) -> NDArray[np.intp]:
    """The cluster of each leaf, numbered from 0 in the order of their first leaves."""
    # In preorder every clade is one span, so sums over clades and paths are running sums.
    order = np.array(shape.preorder())
    nodes_below = [1] * (shape.root + 1)
    for node, parent in enumerate(shape.parents):
        nodes_below[parent] += nodes_below[node]
    ends = np.arange(len(order)) + np.array(nodes_below)[order]
    is_leaf = order < shape.leaves
    lengths = np.append(_tempered_lengths(shape), 0.0)[order]

    parts: list[tuple[float, int, int, NDArray[np.intp]]] = []

    def add(places: NDArray[np.intp]) -> None:
        own_ends = np.searchsorted(places, ends[places])
        gain, cut = _best_cut(is_leaf[places], lengths[places], own_ends)
        heapq.heappush(parts, (-gain, int(places[0]), cut, places))

    add(np.arange(len(order)))
    while len(parts) < count:
        _, _, cut, places = heapq.heappop(parts)
        is_below = (places >= places[cut]) & (places < ends[places[cut]])
        add(places[is_below])
        add(places[~is_below])

    members = [order[places[is_leaf[places]]] for *_, places in parts]
    numbers = np.empty(shape.leaves, np.intp)
    for number, leaves in enumerate(sorted(members, key=np.min)):
        numbers[leaves] = number
    return numbers


def _tempered_lengths(shape: Shape) -> Floats:
    """A leaf's own edge says how odd the leaf is and not where it belongs, so it counts only for
    what it exceeds the usual one by, and for no more than the longest inner edge."""
    lengths = np.array(shape.usable_lengths())
    own, inner = lengths[: shape.leaves], lengths[shape.leaves :]
    own[:] = np.clip(own - np.median(own), 0.0, inner.max() if inner.any() else np.inf)
    return lengths


def _best_cut(
    is_leaf: NDArray[np.bool_], lengths: Floats, ends: NDArray[np.intp]
) -> tuple[float, int]:
    """The gain and place of the best edge in a connected part of the tree, given in preorder."""

    def over_clades(values: Floats) -> Floats:
        running = np.append(0.0, np.cumsum(values))
        sums: Floats = running[ends] - running[:-1]
        return sums

    def over_paths(values: Floats) -> Floats:
        return np.cumsum(values - np.bincount(ends, values, len(values) + 1)[:-1])

    below = over_clades(is_leaf.astype(float))
    above = below[0] - below
    # An edge adds its length times the squared share of one side's leaves that lie beyond it.
    down, up = lengths * below**2, lengths * above**2
    inside = over_clades(down) - down
    outside = down.sum() - inside - over_paths(down - up) - up
    with np.errstate(divide="ignore", invalid="ignore"):
        gaps = lengths + inside / below**2 + outside / above**2
        gains = gaps * (below * above / below[0]) ** _SIZE_POWER
    gains[below * above == 0] = -np.inf
    return float(gains.max()), int(gains.argmax())
