"""The way in to the figures. Modules that need matplotlib are imported when one is drawn."""

from __future__ import annotations

import io
from collections.abc import Callable, Sequence
from typing import TYPE_CHECKING

from mqtc.base.arguments import StrPath
from mqtc.base.arrays import Floats
from mqtc.base.errors import MissingExtraError
from mqtc.figures.style import Style
from mqtc.io.text.output import output_format
from mqtc.shapes.shape import Shape

if TYPE_CHECKING:
    from matplotlib.figure import Figure

SUFFIXES = {".svg": "svg", ".png": "png", ".pdf": "pdf"}


def require_matplotlib() -> None:
    try:
        import matplotlib.figure  # noqa: F401
    except ImportError:
        raise MissingExtraError.of("drawing", "plot") from None


def draw_unrooted(
    labels: Sequence[str], shape: Shape, style: Style, path: StrPath | None
) -> Figure:
    require_matplotlib()
    from mqtc.figures import unrooted

    return _saved(lambda: unrooted.draw(labels, shape, style), path)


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

    return _saved(lambda: heatmap.draw(labels, shape, values, rows, style), path)


def draw_history(
    steps: Sequence[tuple[int, float, float]], title: str, path: StrPath | None
) -> Figure:
    """Each step is the trees examined, the seconds and S(T). The last is the search's end."""
    require_matplotlib()
    from mqtc.figures import history

    return _saved(lambda: history.draw(steps, title), path)


def _saved(draw: Callable[[], Figure], path: StrPath | None) -> Figure:
    from mqtc.figures.canvas import save

    if path is None:
        return draw()
    format, figure = output_format(path, None, SUFFIXES), draw()
    save(figure, path, format)
    return figure


def inline_svg(figure: Figure) -> str:
    from mqtc.figures.canvas import render

    stream = io.StringIO()
    render(figure, stream, "svg")
    return "<svg" + stream.getvalue().partition("<svg")[2]
