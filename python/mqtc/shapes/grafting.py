"""An old tree with new leaves, that keeps all it had: root, polytomies, lengths and values."""

from __future__ import annotations

from collections import defaultdict
from math import isnan, nan

from mqtc.shapes.shape import Edge, Shape
from mqtc.shapes.splits import keys_of


def grafted(old: Shape, grown: Shape) -> Shape:
    """`grown` is a binary form of `old` with more leaves, and with lengths beside those.

    New leaves divide an old edge into pieces, which share its length and each have its values.
    """
    olds = {key: node for node, key in enumerate(keys_of(old, range(old.leaves))[:-1])}
    places = [leaf if leaf < old.leaves else None for leaf in range(grown.leaves)]
    keys = keys_of(grown, places)[:-1]
    # An edge that only resolved a polytomy is contracted again.
    homes = list(range(grown.root + 1))
    for node in reversed(range(grown.root)):
        if keys[node] and keys[node] not in olds:
            homes[node] = homes[grown.parents[node]]
    pieces = defaultdict(list)
    for node, key in enumerate(keys):
        pieces[olds.get(key) if key else -1].append(node)

    def edge(node: int, length: float) -> Edge:
        return Edge(homes[node], homes[grown.parents[node]], length)

    unit = 1.0 if old.has_lengths else nan
    edges = {node: edge(node, unit * grown.lengths[node]) for node in pieces.pop(-1, ())}
    # The two edges at a root are one edge of the unrooted tree. Its key leads to the last of them.
    tops, lengths = old.children[old.root], list(old.lengths)
    top = max(tops)
    if old.is_rooted:
        lengths[top] += lengths[min(tops)]
    for origin, nodes in pieces.items():
        if origin is not None:
            shares = _shares([grown.lengths[node] for node in nodes]) if nodes[1:] else [1.0]
            for node, share in zip(nodes, shares, strict=True):
                edges[node] = edge(node, share * lengths[origin])
    path = _upward(old, top, grown, {node: edges.pop(node) for node in pieces[top]})
    root = path[-1].other
    if old.is_rooted:
        path = _with_node(path, root := grown.root + 1, old.lengths[top])
    shape = Shape.rooted_at(grown.leaves, [*edges.values(), *path], root)
    origins = [olds.get(key) for key in keys_of(shape, places)[:-1]]
    values = {
        name: [nan if origin is None else column[origin] for origin in origins]
        for name, column in old.values.items()
    }
    return shape.with_values(**values)


def _shares(lengths: list[float]) -> list[float]:
    total = sum(lengths)
    return [own / total if total > 0 else 1 / len(lengths) for own in lengths]


def _upward(old: Shape, top: int, grown: Shape, pieces: dict[int, Edge]) -> list[Edge]:
    """In order from the clade of an old node, each with its nearer end first."""
    while top >= old.leaves:
        top = old.children[top][0]
    holds, path = grown.sums([leaf == top for leaf in range(grown.leaves)]), {}
    for node, edge in pieces.items():
        size = grown.sizes[node] if holds[node] else grown.leaves - grown.sizes[node]
        path[size] = edge if holds[node] else edge._replace(one=edge.other, other=edge.one)
    return [path[size] for size in sorted(path)]


def _with_node(path: list[Edge], node: int, distance: float) -> list[Edge]:
    """The path with a further node, so far along it."""
    place = 0
    while place + 1 < len(path) and distance > path[place].length:
        distance -= path[place].length
        place += 1
    edge = path[place]
    rest = edge.length if isnan(edge.length) else max(edge.length - distance, 0.0)
    halves = edge._replace(other=node, length=distance), edge._replace(one=node, length=rest)
    return [*path[:place], *halves, *path[place + 1 :]]
