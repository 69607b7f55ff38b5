"""A matplotlib figure whose units are points, so that text and lines can be laid out together."""

from __future__ import annotations

import io
import re
import warnings
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import numpy as np
from matplotlib import font_manager, rc_context
from matplotlib import style as styles
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection, PolyCollection
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.patches import Rectangle
from matplotlib.text import Text
from matplotlib.textpath import text_to_path
from numpy.typing import ArrayLike

from mqtc.base.arguments import StrPath
from mqtc.base.arrays import Floats
from mqtc.base.errors import InputError, listed, nearest, quoted, warn
from mqtc.base.labels import printable
from mqtc.figures.room import Room
from mqtc.figures.style import INK, MIDPOINT_NOTE, MUTED, POINTS_PER_INCH, Style
from mqtc.io.text.output import replacing
from mqtc.shapes.shape import Shape
from mqtc.shapes.support import caption

_MARGIN, _CLEARANCE = 12.0, 0.5
# Steps back along its edge and to its side from a node, in halves of a text. Ahead are branches.
_PLACES = ((1, 1), (1, -1), (-1, 0), (1.5, 1), (1.5, -1), (-1.5, 0), (2, 1), (2, -1), (-2, 0))
_DPI, _MOST_PIXELS = 200, 3200
_MORE_SCRIPTS = ("Noto Sans CJK", "Noto Sans", "Arial Unicode MS", "Microsoft YaHei", "WenQuanYi")
# Text stays text in SVG and PDF, and one figure always gives the same bytes.
_SAVING: Any = {"svg.fonttype": "none", "svg.hashsalt": "mqtc", "pdf.fonttype": 42}
_UNDATED: dict[str, dict[str, Any]] = {
    "svg": {"Date": None},
    "pdf": {"CreationDate": None},
    "png": {},
}


def _families(font: str | None) -> list[str]:
    installed = sorted({entry.name for entry in font_manager.fontManager.ttflist})
    if font is not None and font not in installed:
        if not Path(font).is_file():
            raise InputError(
                f"the font {quoted(font)} is not installed; see {nearest(font, installed)}"
            )
        try:
            font_manager.fontManager.addfont(font)
        except (RuntimeError, OSError) as cause:
            raise InputError(f"{font}: it is no font ({cause})") from None
        font = font_manager.FontProperties(fname=font).get_name()
    others = (
        next((n for n in installed if n.startswith(wanted)), None) for wanted in _MORE_SCRIPTS
    )
    return [*filter(None, (font, "DejaVu Sans", *others)), "sans-serif"]


@contextmanager
def own_settings(font: str | None = None) -> Iterator[None]:
    """The user's settings could flip a heat map or hide text, so none of them holds in here."""
    with styles.context("default"), rc_context(_SAVING | {"font.family": _families(font)}):
        yield


class Picture(Figure):
    """A figure that a notebook shows without pyplot."""

    def __init__(self, **options: Any) -> None:
        super().__init__(**options)
        # The ink is dark, whatever background the figure is later saved on.
        self.add_artist(Rectangle((0, 0), 1, 1, color="white", zorder=-1, in_layout=False))

    def _repr_png_(self) -> bytes:
        render(self, stream := io.BytesIO(), "png", most_pixels=1400)
        return stream.getvalue()


def plain(size: float) -> dict[str, Any]:
    """The settings under which text appears as typed, dollar signs included."""
    return {"fontsize": size, "parse_math": False, "usetex": False}


def text_width(text: str, size: float) -> float:
    font = font_manager.FontProperties(size=size)
    with warnings.catch_warnings():
        # Missing letters are reported once, on saving.
        warnings.simplefilter("ignore")
        return 1.03 * text_to_path.get_text_width_height_descent(printable(text), font, False)[0]


class Canvas:
    def __init__(self, style: Style) -> None:
        self.axes: Axes = style.axes or Picture().add_axes((0, 0, 1, 1))
        self.figure: Any = self.axes.figure
        self._others = set(self.axes.get_children())
        self.axes.set_axis_off()
        self._corners: list[np.ndarray] = []
        self._ink: list[Floats] = []
        self._notes_left_out = 0

    def include(self, points: ArrayLike) -> None:
        """Makes room for these points."""
        self._corners.append(np.reshape(points, (-1, 2)))

    def lines(self, paths: Sequence[ArrayLike], colours: str | Sequence[str], **looks: Any) -> None:
        looks = {"capstyle": "round", "joinstyle": "round"} | looks
        self.axes.add_collection(LineCollection(paths, colors=colours, **looks))
        for path in paths:
            self.include(path)
        self._ink += map(np.asarray, paths)

    def strips(self, style: Style, outlines: Floats) -> None:
        """Fills each leaf's outline with the colour of its group."""
        leaves = [leaf for leaf, group in enumerate(style.groups) if group is not None]
        colours = [style.looks[group][0] for group in style.groups if group is not None]
        patches = PolyCollection(list(outlines[leaves]), facecolors=colours, edgecolors=colours)
        patches.set_linewidth(0.15)
        self.axes.add_collection(patches)
        self.include(outlines)

    def notes(self, texts: Iterable[tuple[str, Floats, Floats]], size: float) -> None:
        """Writes each text beside a node, given with the direction of the edge that leads to it.

        It takes the first place that is clear of lines, labels and earlier texts, or is left out.
        """
        if not (texts := list(texts)):
            return
        room = Room(self._ink, self._bounds(), 10 * size)
        for text, node, along in texts:
            half = np.array([text_width(text, size), 0.8 * size]) / 2 + _CLEARANCE
            across = np.array([-along[1], along[0]]) * (-1 if along[0] < 0 else 1)
            back, aside = (way * (abs(way) @ half + 1) for way in (-along, across))
            places = [node + far * back + wide * aside for far, wide in _PLACES]
            place = next((own for own in places if not room.box(own, half).any()), None)
            if place is None:
                self._notes_left_out += 1
                continue
            room.box(place, half)[:] = True
            looks: Any = {"color": MUTED, "ha": "center", "va": "center_baseline"}
            self.axes.text(place[0], place[1], text, **looks, **plain(size))
            self.include([place - half, place + half])

    def scale_bar(self, points_per_unit: float, most: float, size: float) -> None:
        """A round length of up to so many points, below all else."""
        power = 10 ** np.floor(np.log10(most / points_per_unit))
        length = next(
            step * power for step in (5, 2, 1, 0.5) if step * power <= most / points_per_unit
        )
        start = self._bounds()[0] - (0, 2 * size)
        end = start + np.array([length * points_per_unit, 0])
        self.lines([[start, end]], INK, linewidths=1, capstyle="butt")
        self.label(f"{length:g}", end + np.array([size / 2, 0]), 0, size)

    def footnote(self, step: int, size: float) -> None:
        if step > 1:
            self.label(
                f"One label in {step} is shown.", self._bounds()[0] - (0, 2 * size), 0, size, MUTED
            )

    def label(
        self, text: str, start: ArrayLike, angle: float, size: float, colour: str = INK
    ) -> None:
        """Writes outward from a point, rotated so as never to be upside down."""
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
        ends = np.array([(x, y), (x, y) + direction * text_width(text, size)])
        self.include(ends)
        self._ink += (ends + side * size * direction[::-1] * (1, -1) for side in (-0.4, 0, 0.4))

    def markers(self, style: Style, places: Iterable[ArrayLike], size: float) -> None:
        """Marks the place of each leaf with the sign of its group."""
        points = np.array(list(places))
        for group, (colour, marker) in style.looks.items():
            own = points[[leaf_group == group for leaf_group in style.groups]]
            self.axes.plot(*own.T, marker, color=colour, markersize=0.7 * size, markeredgewidth=0)

    def finish(self, shape: Shape, style: Style, has_markers: bool = True) -> Figure:
        """Adds the legend, title and caption, and fits the figure to all that is on it."""
        (left, bottom), (right, top) = self._bounds()
        size = max(10.0, (right - left) / 90)
        rows, x = max(int((top - bottom) / (1.5 * size)), 12), right
        for place, (group, (colour, marker)) in enumerate(style.looks.items()):
            x = x if place % rows else self._bounds()[1][0] + 2 * size
            y, marker = top - (place % rows + 0.5) * 1.5 * size, marker if has_markers else "s"
            self.axes.add_line(Line2D([x], [y], color=colour, marker=marker, markersize=0.7 * size))
            self.label(group, (x + size, y), 0, size)
        if style.title:
            self.label(style.title, (left, top + 2 * size), 0, 1.2 * size)
        captions = [MIDPOINT_NOTE] * style.is_midpoint_rooted
        if style.support and shape.support_name:
            lacking = f" (no room for {self._notes_left_out:,})" * bool(self._notes_left_out)
            captions.insert(0, caption(shape.support_name) + lacking)
        for line, text in enumerate(captions):
            self.label(text, (left, bottom - (2 + 1.2 * line) * size), 0, 0.8 * size, MUTED)
        low, high = self._bounds()
        low, high = low - _MARGIN - size / 2, high + _MARGIN + size / 2
        self.axes.set(xlim=(low[0], high[0]), ylim=(low[1], high[1]), aspect="auto")
        if style.axes is None:
            self.figure.set_size_inches(*(high - low) / POINTS_PER_INCH)
        else:
            self.axes.set_aspect("equal")
            inches = (
                self.axes.get_position(original=True).size * self.figure.bbox.size / self.figure.dpi
            )
            self._shrink(min(inches * POINTS_PER_INCH / (high - low)))
        figure: Figure = self.figure
        return figure

    def _shrink(self, factor: float) -> None:
        """Text and lines are sized in points, so they do not follow the axes by themselves."""
        for artist in set(self.axes.get_children()) - self._others:
            if isinstance(artist, Text):
                artist.set_fontsize(factor * float(artist.get_fontsize()))
            elif isinstance(artist, Line2D):
                artist.set_markersize(factor * artist.get_markersize())
            elif isinstance(artist, LineCollection):
                artist.set_linewidth(list(factor * np.ravel(artist.get_linewidth())))

    def _bounds(self) -> tuple[np.ndarray, np.ndarray]:
        corners = np.concatenate(self._corners)
        return corners.min(axis=0), corners.max(axis=0)


def render(figure: Figure, stream: Any, format: str, most_pixels: int = _MOST_PIXELS) -> None:
    dpi = min(_DPI, most_pixels / max(figure.get_size_inches()))
    with own_settings(), warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        figure.savefig(stream, format=format, dpi=dpi, metadata=_UNDATED[format], facecolor="white")
    codes = re.findall(r"Glyph (\d+) .*missing from", "\n".join(str(w.message) for w in caught))
    if codes and format != "svg":
        letters = listed(dict.fromkeys(chr(int(code)) for code in codes))
        warn(
            f"the figure's fonts lack the letters {letters}; "
            "give the name or file of one that has them with --font, or font=, or save as SVG"
        )


def save(figure: Figure, path: StrPath, format: str) -> None:
    with replacing(path) as stream:
        render(figure, stream, format)
