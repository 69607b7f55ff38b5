"""A rooted tree, ladderised, from left to right or from the centre outward."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from math import pi

import numpy as np
from matplotlib.figure import Figure

from mqtc.base.arrays import Floats
from mqtc.figures.canvas import Canvas
from mqtc.figures.style import FAINT, Style, lettering, support_texts
from mqtc.shapes.shape import Shape

# The points that the leaves may take up, down a page or round a circle.
_MOST_DOWN, _MOST_AROUND = 1300, 3100
_OPENING = 0.03


def places(shape: Shape, to_scale: bool) -> tuple[Floats, Floats]:
    """Each node's depth, and its row among the leaves, with small clades before large ones.

    Without lengths, the leaves are level and a node stands one step behind its deepest child.
    """
    depths, rows = np.zeros(shape.root + 1), np.zeros(shape.root + 1)
    lengths, firsts = shape.usable_lengths(), [0] * (shape.root + 1)
    for node in reversed(shape.internal_nodes):
        first = firsts[node]
        for child in sorted(shape.children[node], key=shape.sizes.__getitem__):
            firsts[child], first = first, first + shape.sizes[child]
            depths[child] = depths[node] + lengths[child]
    rows[: shape.leaves], steps = firsts[: shape.leaves], np.zeros(shape.root + 1)
    for node in shape.internal_nodes:
        children = shape.children[node]
        rows[node] = (rows[children].min() + rows[children].max()) / 2
        steps[node] = steps[children].max() + 1
    return depths if to_scale else steps.max() - steps, rows


def branches(
    shape: Shape, style: Style, rows: Floats, arc: Callable[[int, float, float], Floats]
) -> tuple[list[Floats], list[str]]:
    """Lines and their colours. `arc` gives the points from one row to another, at a node's depth.

    The children of a polytomy would paint over each other, so it has a bar in its own colour.
    """
    bars = {node: rows[own] for node, own in enumerate(shape.children) if len(own) > 2}
    lines, colours = [], style.edge_colours(shape)
    for node, parent in enumerate(shape.parents):
        row, start = rows[node], rows[node if parent in bars else parent]
        lines.append(np.vstack([arc(parent, start, row), arc(node, row, row)[0]]))
    lines += [arc(node, own.min(), own.max()) for node, own in bars.items()]
    return lines, colours[:-1] + [colours[node] for node in bars]


def draw(labels: Sequence[str], shape: Shape, style: Style, is_circular: bool) -> Figure:
    count, (depths, rows) = shape.leaves, places(shape, style.to_scale)
    size, room, step = lettering(count, _MOST_AROUND if is_circular else _MOST_DOWN)
    turn = 2 * pi * (1 - _OPENING) / count if is_circular else 0.0
    if is_circular:
        rim = max(room / turn, 60 + 9 * np.sqrt(count))
    else:
        steps = places(shape, False)[0].max()
        rim = float(
            np.clip(
                steps * size * (2.4 if style.support else 1.5),
                max(28 * size * style.to_scale, 0.35 * room * count),
                480,
            )
        )
    hub = 0.04 * rim * is_circular
    unit = (rim - hub) / depths.max()
    depths = hub + unit * depths

    def point(depth: Floats | float, row: Floats | float) -> Floats:
        if is_circular:
            return np.stack([depth * np.cos(turn * row), -depth * np.sin(turn * row)], axis=-1)
        return np.stack(np.broadcast_arrays(depth, -room * row), axis=-1)

    def arc(node: int, start: float, end: float) -> Floats:
        return point(depths[node], np.linspace(start, end, 2 + int(30 * turn * abs(end - start))))

    canvas, tips = Canvas(style), rows[:count]
    named = np.flatnonzero(tips % step == 0)
    is_aligned = is_circular or bool(style.looks) or step > 1
    if style.to_scale and is_aligned:
        leaders = np.stack([point(depths[named], tips[named]), point(rim, tips[named])], axis=1)
        canvas.lines(list(leaders), FAINT, linewidths=size / 16, linestyles=":")
    canvas.lines(*branches(shape, style, rows, arc), linewidths=max(room / 11, 0.55))
    gap = 0.35 * size + (_strips(canvas, style, point, rim, tips) if style.looks else 0)
    for leaf in named.tolist():
        start = point((rim if is_aligned else depths[leaf]) + gap, rows[leaf])
        canvas.label(labels[leaf], start, -turn * rows[leaf], size)
    texts = ((text, depths[node], rows[node]) for node, text in support_texts(shape, style).items())
    notes = (
        (t, point(depth, row), point(depth + 1, row) - point(depth, row)) for t, depth, row in texts
    )
    canvas.notes(notes, max(0.6 * size, 4.5))
    if style.to_scale and shape.has_lengths:
        canvas.scale_bar(unit, rim / 4, max(size, rim / 40))
    canvas.footnote(step, max(size, rim / 40))
    return canvas.finish(shape, style, has_markers=False)


def _strips(
    canvas: Canvas, style: Style, point: Callable[[float, Floats], Floats], rim: float, tips: Floats
) -> float:
    """Returns how far they reach past the rim."""
    near, far = 3.0, 3.0 + max(9, rim / 35)
    sides = np.linspace(-0.5, 0.5, 2 + 200 // len(tips))
    corners = [*((near, side) for side in sides), *((far, side) for side in sides[::-1])]
    canvas.strips(style, np.stack([point(rim + out, tips + side) for out, side in corners], axis=1))
    return far
