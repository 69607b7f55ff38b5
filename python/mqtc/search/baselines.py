"""The methods that the paper compares itself with, and the table that does so."""

from __future__ import annotations

import os
import time
from collections.abc import Iterable, Mapping
from math import copysign, inf, log10
from typing import Any, NamedTuple

from mqtc._core import join
from mqtc.base.errors import InputError, quoted
from mqtc.base.labels import distinct, printable
from mqtc.matrix import MatrixLike, as_matrix
from mqtc.search.problem import Problem
from mqtc.search.solve import rate, solve
from mqtc.tree import Tree, TreeLike, as_tree

_BASELINES = ("nj", "bionj", "upgma")


def nj(matrix: MatrixLike, labels: Iterable[object] | None = None) -> Tree:
    """The neighbour-joining tree (Saitou and Nei 1987), with negative lengths set to zero."""
    return _join(Problem(as_matrix(matrix, labels)), "nj")


def bionj(matrix: MatrixLike, labels: Iterable[object] | None = None) -> Tree:
    """The BIONJ tree (Gascuel 1997), with negative lengths set to zero."""
    return _join(Problem(as_matrix(matrix, labels)), "bionj")


def upgma(matrix: MatrixLike, labels: Iterable[object] | None = None) -> Tree:
    """The rooted tree of average linkage."""
    return _join(Problem(as_matrix(matrix, labels)), "upgma")


def _join(problem: Problem, method: str, threads: int | None = None) -> Tree:
    if len(problem.labels) < 3:
        return problem.only_tree()
    parents, lengths = join(as_matrix(problem.source).values, method, threads)
    return problem.tree(parents, lengths=[max(length, 0.0) for length in lengths])


class ComparisonRow(NamedTuple):
    """One tree beside that of MQTC."""

    method: str
    score: float
    seconds: float | None
    """The time taken to build it; `None` for a tree that was given."""
    gain_db: float
    """What MQTC gains on it: 10·log10((1 - score) / (1 - MQTC's score))."""
    distance: int
    """Its Robinson-Foulds distance from MQTC's tree."""
    tree: Tree


class Comparison(tuple[ComparisonRow, ...]):
    """The rows of `compare`, by place or by method. It prints as a table."""

    def __getitem__(self, key: Any) -> Any:
        if isinstance(key, str):
            return {row.method: row for row in self}[key]
        return super().__getitem__(key)

    def __repr__(self) -> str:
        names = [printable(row.method) for row in self]
        width = max(map(len, ["method", *names]))
        lines = [f"{'method':{width}}       S(T)   seconds  gain (dB)  RF distance"]
        for name, row in zip(names, self, strict=True):
            seconds = "-" if row.seconds is None else f"{row.seconds:.4f}"
            figures = f"{row.score:.7f}  {seconds:>8}  {row.gain_db:9.3f}  {row.distance:11}"
            lines.append(f"{name:{width}}  {figures}")
        return "\n".join(lines)


def compare(
    matrix: MatrixLike,
    labels: Iterable[object] | None = None,
    *,
    trees: Mapping[str, TreeLike] | Iterable[TreeLike] = (),
    **options: Any,
) -> Comparison:
    """Sets the tree of `solve` beside those of `nj`, `bionj`, `upgma`, and any other `trees`.

    `options` are those of `solve`.
    """
    problem = Problem(as_matrix(matrix, labels))
    given = _named_trees(trees, problem)
    result = solve(problem.source, **options)
    threads, progress = options.get("threads"), options.get("progress")
    entries: list[tuple[str, Tree, float | None]] = [("mqtc", result.tree, result.seconds)]
    for method in _BASELINES:
        began = time.perf_counter()
        entries.append((method, _join(problem, method, threads), time.perf_counter() - began))
    entries += [(name, tree, None) for name, tree in given]
    rated, _ = rate(
        [tree for _, tree, _ in entries], problem.source, threads=threads, progress=progress
    )
    names = distinct([name for name, _, _ in entries])
    return Comparison(
        ComparisonRow(name, s, seconds, _decibels(s, rated[0][1]), result.tree.distance(tree), tree)
        for name, (_, tree, seconds), (_, s) in zip(names, entries, rated, strict=True)
    )


def _named_trees(
    trees: Mapping[str, TreeLike] | Iterable[TreeLike], problem: Problem
) -> list[tuple[str, Tree]]:
    if isinstance(trees, str | os.PathLike | Tree):
        trees = [trees]
    if not isinstance(trees, Mapping):
        trees = {
            f"tree {number}" if isinstance(tree, Tree) else str(tree): tree
            for number, tree in enumerate(trees, 1)
        }
    named = [(str(name), as_tree(tree)) for name, tree in trees.items()]
    # A tree that cannot be scored is better reported before the search than after it.
    for name, tree in named:
        try:
            problem.parents(tree)
        except InputError as error:
            raise InputError(f"{quoted(name)}: {error}") from None
    return named


def _decibels(score: float, best: float) -> float:
    if abs(score - best) < 1e-12:
        return 0.0
    if 1 in (score, best):
        return copysign(inf, best - score)
    return 10 * log10((1 - score) / (1 - best))
