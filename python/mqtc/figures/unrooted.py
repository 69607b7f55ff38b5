"""The unrooted tree, laid out by equal angles.

Each leaf points in a direction of its own, so the rays that continue the leaves never cross.
A label slides out along its ray until its two neighbours leave it room, and so none collide.
"""

from __future__ import annotations

from collections.abc import Sequence
from itertools import pairwise
from math import pi

import numpy as np
from matplotlib.figure import Figure

from mqtc.base.arrays import Floats
from mqtc.figures.canvas import Canvas
from mqtc.figures.style import FAINT, LINE_SPACING, Style, lettering, support_texts
from mqtc.shapes.shape import Shape

# The edges of small clades part at narrow angles, so they are drawn longer to be told apart.
_TAPER = 0.6
_MOST_AROUND = 1900


def draw(labels: Sequence[str], shape: Shape, style: Style) -> Figure:
    shape, (size, room, step) = _centred(shape.unrooted()), lettering(len(labels), _MOST_AROUND)
    angles, points = _equal_angles(shape, style)
    span = max(float(np.ptp(points, axis=0).max()), 1e-300)
    scale = max(7 * room / LINE_SPACING * np.sqrt(len(labels)), 0.5 * room * len(labels)) / span
    # With support, each edge has to be long enough for its number.
    points *= max(scale, 4 * size / step) if style.support and not style.to_scale else scale
    directions = np.stack([np.cos(angles), np.sin(angles)], axis=1)
    slides = _slides(shape, points, directions, room)
    tips = points[: shape.leaves]
    starts = tips + directions[: shape.leaves] * slides[:, None]

    canvas = Canvas(style)
    if style.to_scale:
        leaders = list(np.stack([tips, starts], axis=1))
        canvas.lines(leaders, FAINT, linewidths=size / 12, linestyles=":")
    else:
        points[: shape.leaves] = starts
    edges = [points[[node, parent]] for node, parent in enumerate(shape.parents)]
    canvas.lines(edges, style.edge_colours(shape)[:-1], linewidths=max(room / 11, 0.5))
    canvas.markers(style, starts + directions[: shape.leaves] * 0.4 * size, max(size / step, 3))
    order = [node for node in shape.preorder() if node < shape.leaves]
    for leaf in order[::step]:
        gap = size if style.looks else 0.3 * size
        canvas.label(labels[leaf], starts[leaf] + directions[leaf] * gap, angles[leaf], size)
    texts = support_texts(shape, style).items()
    canvas.notes(((text, points[node], directions[node]) for node, text in texts), 0.6 * size)
    if style.to_scale and shape.has_lengths:
        canvas.scale_bar(scale, scale * span / 5, max(size, 8))
    canvas.footnote(step, 10)
    return canvas.finish(shape, style)


def _centred(shape: Shape) -> Shape:
    """The tree rooted at a node that has no more than half of the leaves on any side."""
    if shape.leaves < 4:
        return shape
    centre = next(node for node in shape.internal_nodes if 2 * shape.sizes[node] > shape.leaves)
    return Shape.rooted_at(shape.leaves, shape.edges(), centre)


def _equal_angles(shape: Shape, style: Style) -> tuple[Floats, Floats]:
    """The direction of the edge to each node, and the node's place."""
    taper = 0.0 if style.support else _TAPER
    lengths = shape.usable_lengths() if style.to_scale else np.power(shape.sizes, -taper)
    angles, points = np.zeros(shape.root + 1), np.zeros((shape.root + 1, 2))
    passed = 0
    for node in shape.preorder()[1:]:
        angles[node] = 2 * pi * (passed + shape.sizes[node] / 2) / shape.leaves
        step = lengths[node] * np.array([np.cos(angles[node]), np.sin(angles[node])])
        points[node] = points[shape.parents[node]] + step
        passed += node < shape.leaves
    return angles, points


def _slides(shape: Shape, points: Floats, directions: Floats, room: float) -> Floats:
    """How far out from its leaf each label has to begin."""
    slides = np.zeros(shape.leaves)
    if shape.leaves < 5:
        return slides
    for node in shape.internal_nodes:
        children = shape.children[node]
        around = [*children, children[0]] if node == shape.root else children
        for before, after in pairwise(around):
            # The two paths that bound the gap between neighbouring leaves.
            one, other = _rim(shape, node, before, -1), _rim(shape, node, after, 0)
            for leaf, path, side in ((one[-1], other, 1), (other[-1], one, -1)):
                along = directions[leaf]
                across = side * np.array([-along[1], along[0]])
                offsets = points[path] - points[leaf]
                ray = directions[path[-1]]
                far = offsets[-1] + ray * max(room - offsets[-1] @ across, 0) / (ray @ across)
                corners = np.vstack([offsets, far])
                clear = np.interp(
                    room, corners @ across, np.maximum.accumulate(corners @ along), left=0
                )
                slides[leaf] = max(slides[leaf], clear)
    return slides


def _rim(shape: Shape, node: int, child: int, end: int) -> list[int]:
    """The path from a node through a child to its first or last leaf."""
    path = [node, child]
    while path[-1] >= shape.leaves:
        path.append(shape.children[path[-1]][end])
    return path
