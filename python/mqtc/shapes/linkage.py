"""A rooted tree as SciPy's linkage matrix."""

from __future__ import annotations

from math import inf, nextafter

import numpy as np

from mqtc.base.arrays import Floats
from mqtc.shapes.shape import Shape


def linkage(shape: Shape) -> Floats:
    """The height of a fork is the mean path between the leaves on its two sides.

    It is raised where needed to lie above all forks before it, so that SciPy finds the tree
    monotonic and can cut it into any number of clusters.
    """
    shape = Shape.of(shape.leaves, shape.parents, shape.usable_lengths()).resolved(at_root=2)
    depths, heights = [0.0] * (shape.root + 1), [0.0] * (shape.root + 1)
    for fork in shape.forks:
        children = shape.children[fork]
        means = [depths[child] + shape.lengths[child] for child in children]
        for child, mean in zip(children, means, strict=True):
            depths[fork] += mean * shape.sizes[child] / shape.sizes[fork]
        heights[fork] = max(sum(means), *(heights[child] for child in children))

    number = list(range(shape.root + 1))
    rows, previous = np.empty((shape.leaves - 1, 4)), -inf
    for row, fork in enumerate(sorted(shape.forks, key=heights.__getitem__)):
        number[fork] = shape.leaves + row
        previous = max(heights[fork], nextafter(previous, inf))
        rows[row] = *(number[child] for child in shape.children[fork]), previous, shape.sizes[fork]
    return rows
