"""A dendrogram beside the matrix, whose rows and columns are in the order of its leaves."""

from __future__ import annotations

from collections.abc import Sequence
from math import pi

import numpy as np
from matplotlib.figure import Figure

from mqtc.base.arrays import Floats
from mqtc.figures.canvas import Canvas, plain
from mqtc.figures.style import INK, LINE_SPACING, Style, font_size, support_texts
from mqtc.shapes.shape import Shape

_COLOUR_MAP = "viridis"
# So many of the lowest and highest distances, in percent, lie beyond the ends of the scale.
_CLIPPED = 2


def draw(
    labels: Sequence[str], shape: Shape, values: Floats, rows: Sequence[int], style: Style
) -> Figure:
    size = font_size(shape.leaves)
    row_height = LINE_SPACING * size
    side = row_height * shape.leaves
    order = [node for node in shape.preorder() if node < shape.leaves]
    shown = np.array(rows)[order]
    heights = np.empty(shape.leaves)
    heights[order] = -row_height * (np.arange(shape.leaves) + 0.5)

    canvas = Canvas()
    _dendrogram(canvas, shape, heights, max(0.3 * side, 100), style, size)
    _cells(canvas, values[np.ix_(shown, shown)], side)
    canvas.markers(style, [(side + 0.7 * size, y) for y in heights], size)
    gap = 1.4 * size if style.looks else 0.4 * size
    for label, y in zip(labels, heights, strict=True):
        canvas.label(label, (side + gap, y), 0, size)
        canvas.label(label, (-y, -side - 0.4 * size), -pi / 2, size)
    return canvas.finish(style)


def _dendrogram(
    canvas: Canvas, shape: Shape, of_leaves: Floats, width: float, style: Style, size: float
) -> None:
    """Leaves end at the matrix, and a fork stands one step behind its deepest child."""
    steps, ys = np.zeros(shape.root + 1), np.append(of_leaves, np.zeros(len(shape.forks)))
    for fork in shape.forks:
        children = shape.children[fork]
        steps[fork], ys[fork] = steps[children].max() + 1, ys[[children[0], children[-1]]].mean()
    xs = -0.3 * size - width * steps / steps.max()
    elbows = [
        np.array([(xs[node], ys[node]), (xs[parent], ys[node]), (xs[parent], ys[parent])])
        for node, parent in enumerate(shape.parents)
    ]
    canvas.lines(elbows, style.edge_colours(shape)[:-1], linewidths=size / 9)
    for node, text in support_texts(shape, style).items():
        canvas.axes.text(
            xs[node] - 1, ys[node], text, color=INK, ha="right", va="bottom", **plain(0.5 * size)
        )


def _cells(canvas: Canvas, values: Floats, side: float) -> None:
    """The matrix with its scale above. The diagonal is blank, or it would use up the scale."""
    np.fill_diagonal(values, np.nan)
    low, high = np.nanpercentile(values, [_CLIPPED, 100 - _CLIPPED]) if len(values) > 1 else (0, 1)
    extent = (0, side, -side, 0)
    canvas.axes.imshow(
        values, _COLOUR_MAP, vmin=low, vmax=high, extent=extent, interpolation="none"
    )
    size = max(9.0, side / 80)
    length, ramp = max(side / 3, 80), np.linspace(0, 1, 256)[None]
    start = 4.5 * size
    canvas.axes.imshow(ramp, _COLOUR_MAP, extent=(start, start + length, size, 2 * size))
    canvas.label(f"≤ {low:.3g}", (start - size / 3, 1.5 * size), pi, size)
    canvas.label(f"≥ {high:.3g}  distance", (start + length + size / 3, 1.5 * size), 0, size)
    canvas.include([(0, 2 * size), (side, -side)])
