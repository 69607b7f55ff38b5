"""What the figures share: fonts, colours, and the choices of the caller."""

from __future__ import annotations

from collections.abc import Sequence
from colorsys import hsv_to_rgb
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from mqtc.shapes.shape import Shape

INK, MUTED, FAINT = "#333333", "#666666", "#bbbbbb"
POINTS_PER_INCH = 72
LINE_SPACING = 1.25

# Okabe and Ito's come first, which colour-blind readers tell apart.
_PALETTE = (
    "#0072B2 #E69F00 #009E73 #D55E00 #56B4E9 #CC79A7 #7B3FB5 #8C564B #9ACD32 #C2184A #777777 "
    "#00CED1 #3F51D9 #F2D024 #FF69B4 #3F7D28 #B39DDB #FFAB91 #8A8500 #D100D1 #7FD6A8 #007A7A"
)
_COLOURS = _PALETTE.split()
LAYOUTS = ("unrooted", "rectangular", "circular")
_LEAST_FONT = 5.0
# A marker goes with each colour, so that groups differ in grey too.
_MARKERS = "os^DvPX*"

MIDPOINT_NOTE = "Rooted at the midpoint by default"


@dataclass(frozen=True, eq=False, repr=False)
class Style:
    groups: Sequence[str | None]
    """The group of each leaf, if it has one."""
    support: bool = False
    to_scale: bool = False
    title: str | None = None
    font: str | None = None
    axes: Any = None
    """matplotlib's, to draw into."""
    is_midpoint_rooted: bool = False
    """By default, and not at the user's request."""

    @cached_property
    def looks(self) -> dict[str, tuple[str, str]]:
        """The colour and marker of each group."""
        names = dict.fromkeys(group for group in self.groups if group is not None)
        ordered = sorted(
            names, key=lambda name: (len(name), name) if name[-1:].isdigit() else (0, name)
        )
        return {
            name: (_colour(place), _MARKERS[place % len(_MARKERS)])
            for place, name in enumerate(ordered)
        }

    def edge_colours(self, shape: Shape) -> list[str]:
        """For each node, the colour of the group that all its leaves are in, if there is one."""
        groups = list(self.groups)
        for node in shape.internal_nodes:
            below = {groups[child] for child in shape.children[node]}
            groups.append(below.pop() if len(below) == 1 else None)
        return [INK if group is None else self.looks[group][0] for group in groups]


def _colour(place: int) -> str:
    if place < len(_COLOURS):
        return _COLOURS[place]
    shade = hsv_to_rgb(place * 0.618034 % 1, 0.45 + 0.2 * (place % 3), 0.9 - 0.25 * (place % 2))
    return "#" + "".join(f"{round(255 * part):02X}" for part in shade)


def lettering(leaves: int, length: float) -> tuple[float, float, int]:
    """For leaves along at most this many points: the size of the font, the room of each leaf, and
    how many leaves there are to a label."""
    size = min(max(length / leaves / LINE_SPACING, _LEAST_FONT), 10.0 if leaves <= 60 else 8.0)
    room = min(LINE_SPACING * size, length / leaves)
    return size, room, int(np.ceil(LINE_SPACING * size / room - 1e-9))


def support_texts(shape: Shape, style: Style) -> dict[int, str]:
    """What to write on each inner edge: a share to two digits, or a percentage to three."""
    known = (
        node
        for node in reversed(shape.internal_nodes[:-1])
        if style.support and not np.isnan(shape.support[node])
    )
    # Those of the largest clades come first, and so are kept where there is no room for all.
    ordered = sorted(
        known, key=lambda node: -min(shape.sizes[node], shape.leaves - shape.sizes[node])
    )
    return {
        node: f"{shape.support[node]:.{2 if shape.support[node] <= 1 else 3}g}" for node in ordered
    }
