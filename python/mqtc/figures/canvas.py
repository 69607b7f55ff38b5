"""A matplotlib figure whose units are points, so that text and lines can be laid out together."""

from __future__ import annotations

import warnings
from collections.abc import Iterable, Sequence
from functools import cache
from typing import Any

import numpy as np
from matplotlib import font_manager, rc_context
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.textpath import text_to_path
from numpy.typing import ArrayLike

from mqtc.base.arguments import StrPath
from mqtc.base.errors import warn
from mqtc.base.labels import printable
from mqtc.figures.style import INK, POINTS_PER_INCH, Style
from mqtc.io.text.output import replacing

_MARGIN = 12.0
_DPI, _MOST_PIXELS = 150, 7000
_MORE_SCRIPTS = ("Noto Sans CJK", "Noto Sans", "Arial Unicode MS", "Microsoft YaHei", "WenQuanYi")
# Text stays text in SVG and PDF, and one figure always gives the same bytes.
_SAVING: Any = {"svg.fonttype": "none", "svg.hashsalt": "mqtc", "pdf.fonttype": 42}
_UNDATED: dict[str, dict[str, Any]] = {
    "svg": {"Date": None},
    "pdf": {"CreationDate": None},
    "png": {},
}


@cache
def _families() -> list[str]:
    installed = sorted({font.name for font in font_manager.fontManager.ttflist})
    others = (
        next((n for n in installed if n.startswith(wanted)), None) for wanted in _MORE_SCRIPTS
    )
    return ["DejaVu Sans", *filter(None, others), "sans-serif"]


def plain(size: float) -> dict[str, Any]:
    """The settings under which text appears as typed, dollar signs included."""
    return {"fontsize": size, "family": _families(), "parse_math": False, "usetex": False}


def text_width(text: str, size: float) -> float:
    font = font_manager.FontProperties(family=_families(), size=size)
    with warnings.catch_warnings():
        # Missing letters are reported once, on saving.
        warnings.simplefilter("ignore")
        return 1.03 * text_to_path.get_text_width_height_descent(printable(text), font, False)[0]


class Canvas:
    def __init__(self) -> None:
        self.figure = Figure()
        self.axes: Axes = self.figure.add_axes((0, 0, 1, 1))
        self.axes.set_axis_off()
        self._corners: list[np.ndarray] = []

    def include(self, points: ArrayLike) -> None:
        """Makes room for these points."""
        self._corners.append(np.reshape(points, (-1, 2)))

    def lines(self, paths: Sequence[ArrayLike], colours: str | Sequence[str], **looks: Any) -> None:
        self.axes.add_collection(LineCollection(paths, colors=colours, capstyle="round", **looks))
        for path in paths:
            self.include(path)

    def label(
        self, text: str, start: ArrayLike, angle: float, size: float, colour: str = INK
    ) -> None:
        """Writes outward from a point, turned so as never to be upside down."""
        x, y = np.asarray(start)
        direction = np.array([np.cos(angle), np.sin(angle)])
        is_flipped = direction[0] < -1e-9 or direction[1] == -1
        self.axes.text(
            x,
            y,
            printable(text),
            color=colour,
            rotation=np.degrees(angle) + 180 * is_flipped,
            rotation_mode="anchor",
            ha="right" if is_flipped else "left",
            va="center",
            **plain(size),
        )
        self.include([(x, y), (x, y) + direction * text_width(text, size)])

    def markers(self, style: Style, places: Iterable[ArrayLike], size: float) -> None:
        """Marks the place of each leaf with the sign of its group."""
        points = np.array(list(places))
        for group, (colour, marker) in style.looks.items():
            own = points[[leaf_group == group for leaf_group in style.groups]]
            self.axes.plot(*own.T, marker, color=colour, markersize=0.7 * size, markeredgewidth=0)

    def finish(self, style: Style) -> Figure:
        """Adds the legend and the title, and fits the figure to all that is on it."""
        (left, _), (right, top) = self._bounds()
        size = max(10.0, (right - left) / 110)
        for row, (group, (colour, marker)) in enumerate(style.looks.items()):
            x, y = right + 2 * size, top - (row + 0.5) * 1.5 * size
            self.axes.add_line(Line2D([x], [y], color=colour, marker=marker, markersize=0.7 * size))
            self.label(group, (x + size, y), 0, size)
        if style.title:
            self.label(style.title, (left, top + 2 * size), 0, 1.2 * size)
        low, high = self._bounds()
        low, high = low - _MARGIN - size / 2, high + _MARGIN + size / 2
        self.axes.set(xlim=(low[0], high[0]), ylim=(low[1], high[1]), aspect="auto")
        self.figure.set_size_inches(*(high - low) / POINTS_PER_INCH)
        return self.figure

    def _bounds(self) -> tuple[np.ndarray, np.ndarray]:
        corners = np.concatenate(self._corners)
        return corners.min(axis=0), corners.max(axis=0)


def render(figure: Figure, stream: Any, format: str) -> None:
    dpi = min(_DPI, _MOST_PIXELS / max(figure.get_size_inches()))
    with rc_context(_SAVING), warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        figure.savefig(stream, format=format, dpi=dpi, metadata=_UNDATED[format], facecolor="white")
    if format != "svg" and any("missing from" in str(entry.message) for entry in caught):
        warn("no installed font has all the letters of the labels; SVG leaves fonts to its viewer")


def save(figure: Figure, path: StrPath, format: str) -> None:
    with replacing(path) as stream:
        render(figure, stream, format)
