"""Where to root a tree: by an outgroup, or at the middle of its longest path."""

from __future__ import annotations

from collections.abc import Collection

from mqtc.shapes.shape import Edge, Shape


def by_outgroup(shape: Shape, outgroup: Collection[int]) -> tuple[Shape, int]:
    """Roots on the edge that cuts off the whole outgroup with the fewest other leaves.

    Returns the tree and the number of those others.
    """
    held = shape.sums([leaf in outgroup for leaf in range(shape.leaves)])
    below = [(shape.sizes[node], node) for node in range(shape.root) if held[node] == len(outgroup)]
    above = [
        (shape.leaves - shape.sizes[node], node) for node in range(shape.root) if not held[node]
    ]
    size, node = min(below + above)
    return _rooted_above(shape, node, 0.5), size - len(outgroup)


def at_midpoint(shape: Shape) -> Shape:
    lengths = shape.usable_lengths()
    # The longest way down from each node, and the child that it goes through.
    depths, deepest = [0.0] * (shape.root + 1), list(range(shape.root + 1))
    longest, top = -1.0, shape.root
    for node in shape.internal_nodes:
        ways = sorted((-depths[child] - lengths[child], child) for child in shape.children[node])
        depths[node], deepest[node] = -ways[0][0], ways[0][1]
        if depths[node] - ways[1][0] > longest:
            longest, top = depths[node] - ways[1][0], node
    node = deepest[top]
    while depths[node] > longest / 2:
        node = deepest[node]
    share = (longest / 2 - depths[node]) / lengths[node] if lengths[node] else 0.5
    return _rooted_above(shape, node, min(share, 1.0))


def _rooted_above(shape: Shape, node: int, share: float) -> Shape:
    """Puts the root on the edge above `node`, this share of the way up."""
    edges, root = shape.edges(), shape.root + 1
    _, parent, length, values = edges[node]
    edges[node] = Edge(node, root, share * length, values)
    edges.append(Edge(parent, root, (1 - share) * length, values))
    return Shape.rooted_at(shape.leaves, edges, root)
