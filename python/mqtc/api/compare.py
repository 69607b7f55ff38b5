"""The table that sets our tree beside others."""

from __future__ import annotations

import os
import time
from collections.abc import Iterable, Mapping
from math import copysign, inf, log10
from typing import TYPE_CHECKING, Any, NamedTuple

from mqtc.api.baselines import BASELINES, joined
from mqtc.api.solve import solve
from mqtc.base.errors import InputError, located, quoted
from mqtc.base.frames import frame
from mqtc.base.labels import distinct, positions, printable
from mqtc.context import Context
from mqtc.data.distances import Distances
from mqtc.data.problem import Problem
from mqtc.matrix import MatrixLike, as_matrix
from mqtc.options import Options
from mqtc.search.given_trees import parents_of
from mqtc.search.scoring import scores_of
from mqtc.shapes.splits import split_keys
from mqtc.tree import Tree, shape_of
from mqtc.tree.reading import TreeLike, as_tree

if TYPE_CHECKING:
    from pandas import DataFrame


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

    true_splits: dict[str, int] | None = None
    """Given a reference tree: for each method, how many of its splits were found."""
    reference_splits: int | None = None
    """How many it has."""

    def __getitem__(self, key: Any) -> Any:
        if isinstance(key, str):
            return {row.method: row for row in self}[key]
        return super().__getitem__(key)

    def to_frame(self) -> DataFrame:
        """The table for pandas.

        Returns:
            A frame with a row for each method.

        Examples:
            >>> list(mqtc.compare("examples/mammals.phy").to_frame().index)
            ['mqtc', 'nj', 'bionj', 'upgma']
        """
        names = ComparisonRow._fields[1:-1]
        columns = {name: [getattr(row, name) for row in self] for name in names}
        if self.true_splits is not None:
            columns["true_splits"] = list(self.true_splits.values())
        return frame(columns, [row.method for row in self], ["method"])

    def __repr__(self) -> str:
        names = [printable(row.method) for row in self]
        width = max(map(len, ["method", *names]))
        lines = [f"{'method':{width}}       S(T)   seconds  gain (dB)  RF distance"]
        for name, row in zip(names, self, strict=True):
            seconds = "-" if row.seconds is None else f"{row.seconds:.4f}"
            figures = f"{row.score:.7f}  {seconds:>8}  {row.gain_db:9.3f}  {row.distance:11}"
            lines.append(f"{name:{width}}  {figures}")
        if self.true_splits is not None:
            counts = (f"{count}/{self.reference_splits}" for count in self.true_splits.values())
            cells = zip(lines, ["true splits", *counts], strict=True)
            lines = [f"{line}  {cell:>11}" for line, cell in cells]
        return "\n".join(lines)


# Pickles name them by their public place, which does not move.
Comparison.__module__ = ComparisonRow.__module__ = "mqtc"


def compare(
    matrix: MatrixLike,
    labels: Iterable[object] | None = None,
    *,
    trees: Mapping[str, TreeLike] | Iterable[TreeLike] = (),
    weighting: str = "uniform",
    reference: TreeLike | None = None,
    **options: Any,
) -> Comparison:
    """Sets the tree of `solve` beside those of `nj`, `bionj`, `upgma`, and any other `trees`.

    Args:
        matrix, labels: Distances, and names for their objects, as for `solve`.
        trees: More trees to score, listed or by name. Each is a `Tree`, Newick text or a path.
        weighting: "near" adds the row "near". All trees are then scored under that weighting, and
            their gains and distances refer to that row.
        reference: A tree on the same labels, of any degree, whose splits are counted in each tree.
        options: Those of `solve`.

    Returns:
        A `Comparison`, with a row for each tree.

    Examples:
        >>> table = mqtc.compare("examples/mammals.phy")
        >>> table["mqtc"].score > table["nj"].score
        True
    """
    problem = Distances.of(as_matrix(matrix, labels)).under(weighting)
    given = _named_trees(trees, problem)
    truth = None if reference is None else _splits_of(reference, problem)
    ours = solve(problem.matrix, **options)
    running = Options.among(options)
    entries: list[tuple[str, Tree, float | None]] = [("mqtc", ours.tree, ours.seconds)]
    for method in BASELINES:
        began = time.perf_counter()
        tree = joined(problem.matrix, method, running.threads)
        entries.append((method, tree, time.perf_counter() - began))
    if weighting != ours.weighting:
        ours = solve(problem.matrix, weighting=weighting, **options)
        entries.append((weighting, ours.tree, ours.seconds))
    entries += [(name, tree, None) for name, tree in given]
    with Context.of(running) as context:
        scored = scores_of([ours.tree, *(tree for _, tree, _ in entries)], problem, context)
    best, *scores = (own.value for own in scored)
    names = distinct([name for name, _, _ in entries])
    table = Comparison(
        ComparisonRow(name, s, seconds, _decibels(s, best), ours.tree.distance(tree), tree)
        for name, (_, tree, seconds), s in zip(names, entries, scores, strict=True)
    )
    if truth is not None:
        table.reference_splits = len(truth)
        table.true_splits = {
            row.method: len(truth & _splits_of(row.tree, problem)) for row in table
        }
    return table


def _splits_of(given: TreeLike, problem: Problem) -> set[int]:
    tree = as_tree(given)
    with located("the reference"):
        return split_keys(
            shape_of(tree), positions(tree.labels, problem.labels, owner="the matrix")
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
            parents_of(tree, problem)
        except InputError as error:
            raise InputError(f"{quoted(name)}: {error}") from None
    return named


def _decibels(score: float, best: float) -> float:
    if abs(score - best) < 1e-12:
        return 0.0
    if 1 in (score, best):
        return copysign(inf, best - score)
    return 10 * log10((1 - score) / (1 - best))
