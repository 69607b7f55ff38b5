"""Figures. The modules that need matplotlib are imported only when one is drawn."""

from __future__ import annotations

import io
from collections.abc import Callable
from html import escape
from typing import TYPE_CHECKING

from mqtc.arguments import StrPath
from mqtc.errors import MissingExtraError
from mqtc.figures.style import Style as Style
from mqtc.figures.style import leaf_groups as leaf_groups
from mqtc.io.output import output_format
from mqtc.matrix import MatrixLike, as_matrix
from mqtc.result import Result
from mqtc.tree import Tree

if TYPE_CHECKING:
    from matplotlib.figure import Figure

FIGURE_SUFFIXES = {".svg": "svg", ".png": "png", ".pdf": "pdf"}

_MOST_LEAVES_SHOWN = 300


def require_matplotlib() -> None:
    try:
        import matplotlib.figure  # noqa: F401
    except ImportError:
        raise MissingExtraError.of("drawing", "plot") from None


def draw_tree(tree: Tree, matrix: MatrixLike | None, style: Style, path: StrPath | None) -> Figure:
    require_matplotlib()
    from mqtc.figures import heatmap, unrooted

    if matrix is None:
        return _saved(lambda: unrooted.draw(tree, style), path)
    return _saved(lambda: heatmap.draw(tree, as_matrix(matrix), style), path)


def draw_history(result: Result, title: str, path: StrPath | None) -> Figure:
    require_matplotlib()
    from mqtc.figures import history

    return _saved(lambda: history.draw(result, title), path)


def _saved(draw: Callable[[], Figure], path: StrPath | None) -> Figure:
    from mqtc.figures.canvas import save

    if path is None:
        return draw()
    format, figure = output_format(path, None, FIGURE_SUFFIXES), draw()
    save(figure, path, format)
    return figure


def html(tree: Tree) -> str:
    """The tree for a notebook: a figure if matplotlib is there, and text otherwise."""
    if len(tree) > _MOST_LEAVES_SHOWN:
        return f"<p>{escape(repr(tree))}; use <code>draw</code> to see it.</p>"
    try:
        figure = tree.draw()
    except MissingExtraError:
        return f'<pre style="line-height: 1.15">{escape(tree.to_text())}</pre>'
    from mqtc.figures.canvas import render

    stream = io.StringIO()
    render(figure, stream, "svg")
    return "<svg" + stream.getvalue().partition("<svg")[2]
