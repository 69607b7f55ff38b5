"""What the figures share: fonts, colours, and the choices of the caller."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from mqtc.shapes.shape import Shape

INK, FAINT = "#333333", "#bbbbbb"
POINTS_PER_INCH = 72
LINE_SPACING = 1.25

# Okabe and Ito's colours, which colour-blind readers tell apart; their yellow is too pale here.
_COLOURS = ("#0072B2", "#E69F00", "#009E73", "#D55E00", "#56B4E9", "#CC79A7", "#000000")
# A marker goes with each colour, so that no two of the first 56 groups look alike.
_MARKERS = "os^DvPX*"


@dataclass(frozen=True)
class Style:
    groups: Sequence[str | None]
    """The group of each leaf, if it has one."""
    support: bool = False
    to_scale: bool = False
    title: str | None = None

    @cached_property
    def looks(self) -> dict[str, tuple[str, str]]:
        """The colour and marker of each group."""
        names = dict.fromkeys(group for group in self.groups if group is not None)
        ordered = sorted(
            names, key=lambda name: (len(name), name) if name[-1:].isdigit() else (0, name)
        )
        return {
            name: (_COLOURS[place % len(_COLOURS)], _MARKERS[place % len(_MARKERS)])
            for place, name in enumerate(ordered)
        }

    def edge_colours(self, shape: Shape) -> list[str]:
        """For each node, the colour of the group that all its leaves are in, if there is one."""
        groups = list(self.groups)
        for fork in shape.forks:
            below = {groups[child] for child in shape.children[fork]}
            groups.append(below.pop() if len(below) == 1 else None)
        return [INK if group is None else self.looks[group][0] for group in groups]


def font_size(leaves: int) -> float:
    """In points. It shrinks as the tree grows, so that the figure stays one that opens."""
    return min(10.0 if leaves <= 60 else 8.0, 4000 / leaves)


def support_texts(shape: Shape, style: Style) -> dict[int, str]:
    """What to write on each inner edge: a share to two digits, or a percentage to three."""
    known = (
        node for node in shape.forks[:-1] if style.support and not np.isnan(shape.support[node])
    )
    return {
        node: f"{shape.support[node]:.{2 if shape.support[node] <= 1 else 3}g}" for node in known
    }
