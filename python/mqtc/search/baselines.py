"""The methods that the paper compares itself with."""

from __future__ import annotations

from collections.abc import Iterable

from mqtc._core import join
from mqtc.matrix import MatrixLike, as_matrix
from mqtc.search.problem import OfMatrix
from mqtc.tree import Tree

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
    return joined(OfMatrix(as_matrix(matrix, labels)), "nj")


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
    return joined(OfMatrix(as_matrix(matrix, labels)), "bionj")


def upgma(matrix: MatrixLike, labels: Iterable[object] | None = None) -> Tree:
    """The rooted tree of average linkage.

    Args:
        matrix: Distances, in any form that `solve` takes.
        labels: Names for the objects, in place of their own.

    Returns:
        A rooted `Tree` with branch lengths.

    Examples:
        >>> {"cat", "dog", "graySeal", "harborSeal"} in mqtc.upgma("examples/mammals.phy").splits()
        True
    """
    return joined(OfMatrix(as_matrix(matrix, labels)), "upgma")


def joined(problem: OfMatrix, method: str, threads: int | None = None) -> Tree:
    if len(problem.labels) < 3:
        return problem.only_tree()
    parents, lengths = join(problem.matrix.values, method, threads)
    return problem.tree(parents, lengths=[max(length, 0.0) for length in lengths])
