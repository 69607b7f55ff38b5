"""A rooted tree as SciPy's linkage matrix."""

from __future__ import annotations

from collections import defaultdict
from functools import reduce
from math import inf, nextafter, sqrt
from typing import NamedTuple

import numpy as np

from mqtc.base.arrays import Floats
from mqtc.shapes.shape import Shape

# Depths that differ by less than this share are equal but for the digits of a file.
_EVEN = 1e-4


class _Cluster(NamedTuple):
    number: int
    size: int = 1
    depth: float = 0.0
    """The mean path down to its leaves."""
    height: float = 0.0


def linkage(shape: Shape) -> Floats:
    """The height of a node is the mean path between its two sides, of sizes a and b.

    Unless all leaves are equally deep, that is multiplied by √(2ab/(a+b)) as in Ward 1963, so
    that large groups separate before single leaves do. It is raised where needed to lie above all
    nodes before it, so that SciPy can cut the tree into any number of clusters.
    """
    lengths = shape.usable_lengths() if any(shape.lengths) else shape.lengths
    shape = Shape.of(shape.leaves, shape.parents, lengths).resolved(at_root=2)
    is_even, joins = _is_ultrametric(shape), []

    def join(one: _Cluster, other: _Cluster) -> _Cluster:
        size = one.size + other.size
        height = (one.depth + other.depth) * (
            1 if is_even else sqrt(2 * one.size * other.size / size)
        )
        height = max(height, one.height, other.height)
        joins.append((one.number, other.number, height, size))
        depth = (one.size * one.depth + other.size * other.depth) / size
        return _Cluster(shape.leaves + len(joins) - 1, size, depth, height)

    clusters = {leaf: _Cluster(leaf) for leaf in range(shape.leaves)}

    def form(node: int) -> None:
        sides = [(clusters.pop(c), shape.lengths[c]) for c in shape.children[node] if c in clusters]
        if sides:
            clusters[node] = reduce(join, (s._replace(depth=s.depth + up) for s, up in sides))

    # Leaves with no path between them come first, even where other leaves branch off among them.
    later = []
    for node in shape.internal_nodes:
        if all(child in clusters and not shape.lengths[child] for child in shape.children[node]):
            form(node)
        else:
            later.append(node)
    for nodes in _at_one_point(shape, list(clusters)):
        clusters[nodes[0]] = reduce(join, [clusters.pop(node) for node in nodes])
    for node in later:
        form(node)
    return _sorted(np.array(joins, float), shape.leaves)


def _is_ultrametric(shape: Shape) -> bool:
    depths = [0.0] * (shape.root + 1)
    for node in reversed(range(shape.root)):
        depths[node] = depths[shape.parents[node]] + shape.lengths[node]
    return min(depths[: shape.leaves]) >= (1 - _EVEN) * max(depths)


def _at_one_point(shape: Shape, nodes: list[int]) -> list[list[int]]:
    """These nodes, grouped by the edges of no length that join them."""
    tops = list(range(shape.root + 1))
    for node in reversed(range(shape.root)):
        tops[node] = node if shape.lengths[node] else tops[shape.parents[node]]
    groups = defaultdict(list)
    for node in nodes:
        groups[tops[node]].append(node)
    return list(groups.values())


def _sorted(joins: Floats, leaves: int) -> Floats:
    order = joins[:, 2].argsort(kind="stable")
    rows, numbers = joins[order], np.append(np.arange(leaves), leaves + order.argsort())
    rows[:, :2], previous = numbers[rows[:, :2].astype(int)], 0.0
    for row in rows[rows[:, 2].searchsorted(0, "right") :]:
        row[2] = previous = max(row[2], nextafter(previous, inf))
    return rows
