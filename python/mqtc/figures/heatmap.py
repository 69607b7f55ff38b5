"""A dendrogram beside the matrix, whose rows and columns are in the order of its leaves."""

from __future__ import annotations

from collections.abc import Sequence
from math import pi
from typing import Any

import numpy as np
from matplotlib.figure import Figure
from numpy.typing import NDArray

from mqtc.base.arrays import Floats
from mqtc.figures.canvas import Canvas
from mqtc.figures.rooted import branches
from mqtc.figures.style import Style, lettering, support_texts
from mqtc.shapes.shape import Shape

_COLOUR_MAP = "viridis"
# So many of the lowest and highest distances, in percent, lie beyond the ends of the scale.
_CLIPPED = 2
# In points, and in cells; a larger matrix is averaged in blocks.
_MOST_SIDE, _MOST_CELLS = 760, 1000


def draw(
    labels: Sequence[str], shape: Shape, values: Floats, rows: Sequence[int], style: Style
) -> Figure:
    size, row_height, step = lettering(shape.leaves, _MOST_SIDE)
    side = row_height * shape.leaves
    order = [node for node in shape.preorder() if node < shape.leaves]
    shown = np.array(rows)[order]
    heights = np.empty(shape.leaves)
    heights[order] = -row_height * (np.arange(shape.leaves) + 0.5)

    canvas = Canvas(style)
    _dendrogram(canvas, shape, heights, max(0.3 * side, 100), style, size)
    _cells(canvas, values, shown, side)
    corners = np.array([(3, -0.5), (12, -0.5), (12, 0.5), (3, 0.5)]) * (1, row_height)
    if style.looks:
        canvas.strips(style, np.array([corners + np.array([side, y]) for y in heights]))
    gap = 0.4 * size + 12 * bool(style.looks)
    for label, y in ((labels[leaf], heights[leaf]) for leaf in order[::step]):
        canvas.label(label, (side + gap, y), 0, size)
        canvas.label(label, (-y, -side - 0.4 * size), -pi / 2, size)
    canvas.footnote(step, 10)
    return canvas.finish(shape, style, has_markers=False)


def _dendrogram(
    canvas: Canvas, shape: Shape, of_leaves: Floats, width: float, style: Style, size: float
) -> None:
    """Leaves end at the matrix, and a node stands one step behind its deepest child."""
    steps, ys = np.zeros(shape.root + 1), np.append(of_leaves, np.zeros(len(shape.internal_nodes)))
    for node in shape.internal_nodes:
        children = shape.children[node]
        steps[node], ys[node] = steps[children].max() + 1, ys[[children[0], children[-1]]].mean()
    xs = -0.3 * size - width * steps / steps.max()
    canvas.lines(
        *branches(shape, style, ys, lambda node, *ends: np.array([(xs[node], y) for y in ends])),
        linewidths=max(min(size / 9, 100 / shape.leaves), 0.3),
    )
    texts, small = support_texts(shape, style).items(), max(0.5 * size, 4)
    points, rightward = np.stack([xs, ys], axis=1), np.array([1.0, 0.0])
    canvas.notes(((text, points[node], rightward) for node, text in texts), small)


def _cells(canvas: Canvas, matrix: Floats, shown: NDArray[np.intp], side: float) -> None:
    """The matrix with its scale above. The diagonal is blank, or it would use up the scale."""
    starts = np.arange(0, len(shown), -(-len(shown) // _MOST_CELLS))
    counts = np.diff(starts, append=len(shown))
    means = (matrix[rows].mean(axis=0)[shown] for rows in np.split(shown, starts[1:]))
    values = np.array([np.add.reduceat(row, starts) / counts for row in means])
    np.fill_diagonal(values, np.nan)
    low, high = np.nanpercentile(values, [_CLIPPED, 100 - _CLIPPED]) if len(values) > 1 else (0, 1)
    extent = (0, side, -side, 0)
    # Resampling colours, and not values, would take many times the memory.
    sampling: Any = {"interpolation": "none", "interpolation_stage": "data"}
    canvas.axes.imshow(values, _COLOUR_MAP, vmin=low, vmax=high, extent=extent, **sampling)
    size = max(9.0, side / 80)
    length, ramp = max(side / 3, 80), np.linspace(0, 1, 256)[None]
    start = 4.5 * size
    canvas.axes.imshow(ramp, _COLOUR_MAP, extent=(start, start + length, size, 2 * size))
    canvas.label(f"≤ {low:.3g}", (start - size / 3, 1.5 * size), pi, size)
    canvas.label(f"≥ {high:.3g}  distance", (start + length + size / 3, 1.5 * size), 0, size)
    canvas.include([(0, 2 * size), (side, -side)])
