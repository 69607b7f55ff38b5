"""Neighbour joining (Saitou and Nei 1987), BIONJ (Gascuel 1997) and UPGMA, for comparison."""

from __future__ import annotations

from collections.abc import Iterable

from mqtc._core import join
from mqtc.data.distances import Distances
from mqtc.matrix import DistanceMatrix, MatrixLike, as_matrix
from mqtc.shapes.shape import Shape
from mqtc.tree import Tree, new_tree

BASELINES = ("nj", "bionj", "upgma")


def nj(matrix: MatrixLike, labels: Iterable[object] | None = None) -> Tree:
    """The neighbour-joining tree (Saitou and Nei 1987), with negative lengths set to zero.

    Args:
        matrix: Distances, in any form that `solve` takes.
        labels: Names for the objects, in place of their own.

    Returns:
        An unrooted `Tree` with branch lengths.

    Examples:
        >>> {"cat", "dog", "graySeal", "harborSeal"} in mqtc.nj("examples/mammals.phy").splits()
        True
    """
    return joined(as_matrix(matrix, labels), "nj")


def bionj(matrix: MatrixLike, labels: Iterable[object] | None = None) -> Tree:
    """The BIONJ tree (Gascuel 1997), with negative lengths set to zero.

    Args:
        matrix: Distances, in any form that `solve` takes.
        labels: Names for the objects, in place of their own.

    Returns:
        An unrooted `Tree` with branch lengths.

    Examples:
        >>> {"cat", "dog", "graySeal", "harborSeal"} in mqtc.bionj("examples/mammals.phy").splits()
        True
    """
    return joined(as_matrix(matrix, labels), "bionj")


def upgma(matrix: MatrixLike, labels: Iterable[object] | None = None) -> Tree:
    """The rooted tree of average linkage (Sokal and Michener 1958).

    Args:
        matrix: Distances, in any form that `solve` takes.
        labels: Names for the objects, in place of their own.

    Returns:
        A rooted `Tree` with branch lengths.

    Examples:
        >>> {"cat", "dog", "graySeal", "harborSeal"} in mqtc.upgma("examples/mammals.phy").splits()
        True
    """
    return joined(as_matrix(matrix, labels), "upgma")


def joined(matrix: DistanceMatrix, method: str, threads: int | None = None) -> Tree:
    if len(matrix) < 3:
        return new_tree(matrix.labels, Distances.of(matrix).only_shape())
    parents, lengths = join(matrix.values, method, threads)
    shape = Shape.of(len(matrix), parents, [max(length, 0.0) for length in lengths])
    return new_tree(matrix.labels, shape, threads=threads)
