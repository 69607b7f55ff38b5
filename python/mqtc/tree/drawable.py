"""The methods of a tree that show it: as text, as a figure and as a page."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Iterable, Mapping, Sequence
from typing import TYPE_CHECKING, Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

from mqtc.base.arguments import StrPath
from mqtc.base.errors import InputError, MissingExtraError
from mqtc.base.labels import positions
from mqtc.figures import drawing, page
from mqtc.figures.style import Style
from mqtc.figures.text import outline
from mqtc.io.leaves import leaf_groups
from mqtc.io.text.output import write_lines
from mqtc.matrix import MatrixLike, as_matrix
from mqtc.shapes.clusters import Neighbours
from mqtc.shapes.collapse import collapsed
from mqtc.shapes.shape import Shape

if TYPE_CHECKING:
    from matplotlib.figure import Figure

MOST_LEAVES_AS_PICTURE = 100

Groups: TypeAlias = Mapping[str, Any] | Sequence[Any] | None
Clusters: TypeAlias = int | Iterable[int] | None


class Drawable(ABC):
    """The base of `Tree`."""

    __slots__ = ("_labels", "_neighbours", "_shape", "_threads")
    _labels: tuple[str, ...]
    _shape: Shape
    _neighbours: Neighbours | None
    """Those in the distances that it was solved from."""
    _threads: int | None
    """The most that it was solved with, to which later work on it keeps."""

    @abstractmethod
    def rooted(self) -> Drawable: ...

    @abstractmethod
    def clusters(self, k: int, matrix: MatrixLike | None = None) -> NDArray[np.intp]: ...

    def to_text(
        self,
        *,
        support: bool = False,
        groups: Groups = None,
        clusters: Clusters = None,
        collapse: float | None = None,
    ) -> str:
        """The tree in box characters, from its root or else its midpoint.

        Args:
            support, groups, clusters, collapse: As for `draw`.

        Returns:
            A line for each leaf, and one that names any support that mqtc has computed.

        Examples:
            >>> print(mqtc.Tree.from_newick("(a,(b,c));").to_text())
            ┌─ a
            └─┬─ b
              └─ c
        """
        style = Style(_grouped(self, groups, clusters, None), support)
        return outline(collapsed(_with_root(self), collapse), self._labels, style)

    def to_html(
        self,
        path: StrPath | None = None,
        *,
        layout: str | None = None,
        groups: Groups = None,
        clusters: Clusters = None,
        matrix: MatrixLike | None = None,
        support: bool = False,
        to_scale: bool = False,
        title: str | None = None,
        collapse: float | None = None,
    ) -> str:
        """An interactive page in one file.

        Args:
            path: Where to save it, if anywhere.
            layout, groups, clusters, support, to_scale, title, collapse: As for `draw`. Here groups
                and clusters can both be given.
            matrix: Distances by which to cut the clusters.

        Returns:
            The page's HTML.

        Examples:
            >>> tree = mqtc.Tree.from_newick("((a:1,b:1)88/95:2,c:1,(d:1,e:1)70:3);")
            >>> tree.to_html("tree.html")[:15]
            '<!DOCTYPE html>'
        """
        style = Style((), bool(support), bool(to_scale), title)
        return page_of(self, path, layout, groups, clusters, matrix, style, collapse)

    def draw(
        self,
        path: StrPath | None = None,
        *,
        matrix: MatrixLike | None = None,
        clusters: Clusters = None,
        groups: Groups = None,
        support: bool = False,
        to_scale: bool = False,
        title: str | None = None,
        layout: str | None = None,
        ax: Any = None,
        font: str | None = None,
        collapse: float | None = None,
    ) -> Figure:
        """Draws the tree. This needs the extra `plot`.

        Args:
            path: Where to save it, as SVG, PNG or PDF.
            matrix: Distances, to draw a dendrogram beside their heat map.
            clusters: Colours the leaves by this many clusters, or by those that `clusters` gave.
            groups: Colours them by a group for each label, as a mapping or in order.
            support: Writes the support on inner edges.
            to_scale: Shows the branch lengths, and not the topology alone as in the paper.
            title: A line above the figure.
            layout: "unrooted", "rectangular" or "circular". By default a tree of over 100 leaves is
                circular, and a smaller one rectangular if it has a root. A layout that needs a root
                takes the midpoint of an unrooted tree, and the figure says so.
            ax: matplotlib axes to draw into.
            font: The name or file of a font, for letters that the usual ones lack.
            collapse: As for `to_newick`. Clusters and the midpoint are those of the whole tree.

        Returns:
            The matplotlib figure.

        Examples:
            >>> tree = mqtc.Tree.from_newick("((a:1,b:1)88/95:2,c:1,(d:1,e:1)70:3);")
            >>> figure = tree.draw("tree.svg", support=True)
        """
        if ax is not None and not hasattr(ax, "add_collection"):
            raise InputError(f"ax must be matplotlib's axes, not {type(ax).__name__}")
        if matrix is not None and layout not in (None, "rectangular"):
            raise InputError("the tree beside a heat map is rectangular")
        layout = drawing.layout_for(self._shape, layout) if matrix is None else "rectangular"
        shape = self._shape if layout == "unrooted" else _with_root(self)
        colours, has_new_root = _grouped(self, groups, clusters, matrix), shape is not self._shape
        style = Style(colours, support, to_scale, title, font, ax, has_new_root)
        shape = collapsed(shape, collapse)
        if matrix is None:
            return drawing.draw_tree(self._labels, shape, layout, style, path)
        distances = as_matrix(matrix)
        rows = positions(self._labels, distances.labels, owner="the matrix")
        return drawing.draw_heatmap(self._labels, shape, distances.values, rows, style, path)

    def _repr_html_(self) -> str:
        from html import escape

        if len(self._labels) > MOST_LEAVES_AS_PICTURE:
            return page.framed(self.to_html())
        try:
            return drawing.inline_svg(self.draw())
        except MissingExtraError:
            return f'<pre style="line-height: 1.15">{escape(self.to_text())}</pre>'


def clusters_beside(tree: Drawable, k: int, matrix: MatrixLike | None) -> NDArray[np.intp]:
    """A matrix that is only shown beside a solved tree does not change its clusters."""
    return tree.clusters(k, matrix if tree._neighbours is None else None)


def page_of(
    tree: Drawable,
    path: StrPath | None,
    layout: str | None,
    groups: Groups,
    clusters: Clusters,
    matrix: MatrixLike | None,
    style: Style,
    collapse: float | None,
    fit: Mapping[str, float] | None = None,
    report: Sequence[tuple[str, str]] = (),
) -> str:
    colourings = {
        "group": Style(_grouped(tree, groups, None, None)),
        "cluster": Style(_grouped(tree, None, clusters, matrix)),
    }
    if not tree._shape.is_rooted:
        report = [*report, ("Root", "The tree has none, and is shown from its midpoint.")]
    shape = collapsed(_with_root(tree), collapse)
    if collapse is not None:
        weak = f", and so are those with support below {collapse}" * bool(collapse)
        report = [*report, ("Collapsed", f"Empty edges are contracted{weak}.")]
    layout = drawing.layout_for(tree._shape, layout or "rectangular")
    text = page.text(tree._labels, shape, layout, colourings, fit or {}, report, style)
    if path is not None:
        write_lines(path, [text])
    return text


def _grouped(
    tree: Drawable, groups: Groups, clusters: Clusters, matrix: MatrixLike | None
) -> list[str | None]:
    if clusters is None:
        return leaf_groups(tree._labels, groups)
    if groups is not None:
        raise InputError("colour the leaves by clusters or by groups, not by both")
    numbers = (
        clusters if isinstance(clusters, Iterable) else clusters_beside(tree, clusters, matrix)
    )
    return leaf_groups(tree._labels, [f"cluster {number}" for number in numbers])


def _with_root(tree: Drawable) -> Shape:
    return tree._shape if tree._shape.is_rooted else tree.rooted()._shape
