"""The way in to the figures. Modules that need matplotlib are imported when one is drawn."""

from __future__ import annotations

import io
from collections.abc import Callable, Sequence
from typing import TYPE_CHECKING

from mqtc.base.arguments import StrPath, one_of
from mqtc.base.arrays import Floats
from mqtc.base.errors import MissingExtraError
from mqtc.figures.style import LAYOUTS, Style
from mqtc.io.text.output import output_format
from mqtc.shapes.shape import Shape

if TYPE_CHECKING:
    from matplotlib.figure import Figure

SUFFIXES = {".svg": "svg", ".png": "png", ".pdf": "pdf"}
_MOST_LEAVES_OPEN = 100


def layout_for(shape: Shape, layout: str | None) -> str:
    """The one that was asked for, or else one in which this tree can be read."""
    if layout is not None:
        return one_of("layout", layout, LAYOUTS)
    if shape.leaves > _MOST_LEAVES_OPEN:
        return "circular"
    return "rectangular" if shape.is_rooted else "unrooted"


def require_matplotlib() -> None:
    try:
        import matplotlib.figure  # noqa: F401
    except ImportError:
        raise MissingExtraError.of("drawing", "plot") from None


def draw_tree(
    labels: Sequence[str], shape: Shape, layout: str, style: Style, path: StrPath | None
) -> Figure:
    require_matplotlib()
    from mqtc.figures import rooted, unrooted

    if layout == "unrooted":
        return _saved(lambda: unrooted.draw(labels, shape, style), path, style.font)
    return _saved(lambda: rooted.draw(labels, shape, style, layout == "circular"), path, style.font)


def draw_heatmap(
    labels: Sequence[str],
    shape: Shape,
    values: Floats,
    rows: Sequence[int],
    style: Style,
    path: StrPath | None,
) -> Figure:
    """`shape` is rooted, and `rows` gives each of its leaves a row of `values`."""
    require_matplotlib()
    from mqtc.figures import heatmap

    return _saved(lambda: heatmap.draw(labels, shape, values, rows, style), path, style.font)


def draw_history(
    steps: Sequence[tuple[int, float, float]], title: str, path: StrPath | None, font: str | None
) -> Figure:
    """Each step is the trees examined, the seconds and S(T). The last is the search's end."""
    require_matplotlib()
    from mqtc.figures import history

    return _saved(lambda: history.draw(steps, title), path, font)


def _saved(draw: Callable[[], Figure], path: StrPath | None, font: str | None) -> Figure:
    from mqtc.figures.canvas import own_settings, save

    format = None if path is None else output_format(path, None, SUFFIXES)
    with own_settings(font):
        figure = draw()
    if path is not None and format is not None:
        save(figure, path, format)
    return figure


def inline_svg(figure: Figure) -> str:
    from mqtc.figures.canvas import render

    stream = io.StringIO()
    render(figure, stream, "svg")
    return "<svg" + stream.getvalue().partition("<svg")[2]
