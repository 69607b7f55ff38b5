"""Scoring a given tree."""

from __future__ import annotations

from collections.abc import Iterable

from mqtc.context import Context
from mqtc.data.problems import ProblemLike, problem_of
from mqtc.options import Options
from mqtc.search.scoring import cost_of, scores_of
from mqtc.tree.reading import TreeLike


def score(
    tree: TreeLike,
    problem: ProblemLike,
    labels: Iterable[object] | None = None,
    *,
    exact: bool | None = None,
    weighting: str = "uniform",
    scorer: str = "fast",
    threads: int | None = None,
) -> float:
    """S(T) of any binary tree on the problem's labels.

    Args:
        tree: A `Tree`, Newick text, or the path of a tree file.
        problem, labels, weighting, threads: As for `solve`.
        scorer: As for `cost`.
        exact: `True` forces the full sum over all quartets, and `False` an estimate from a
            sample, to a standard error of 1e-4. By default it is estimated above 1,200 objects,
            or 300 under the near weighting. The sample of gene trees has a budget, so its error
            may be a few times as large.

    Returns:
        A number from 0, if the tree has the most expensive topology of every quartet, to 1, if it
        has the cheapest.

    Examples:
        >>> four = [[0, 1, 4, 4], [1, 0, 4, 4], [4, 4, 0, 1], [4, 4, 1, 0]]
        >>> mqtc.score("((0,1),(2,3));", four), mqtc.score("((0,2),(1,3));", four)
        (1.0, 0.0)
    """
    options = Options.among(locals())
    given = problem_of(problem, labels, options)
    with Context.of(options) as context:
        return scores_of([tree], given, context, exact, scorer)[0].value


def cost(
    tree: TreeLike,
    problem: ProblemLike,
    labels: Iterable[object] | None = None,
    *,
    weighting: str = "uniform",
    scorer: str = "fast",
    threads: int | None = None,
) -> float:
    """The summed cost of the quartet topologies that a binary tree embeds.

    Args:
        tree: A `Tree`, Newick text, or the path of a tree file.
        problem, labels, weighting, threads: As for `solve`.
        scorer: "fast" takes time O(n²). "paper" is the paper's O(n³) scorer, which gives the same
            cost, and takes only distances under the uniform weighting.

    Returns:
        The cost, which is always exact. Less is better.

    Examples:
        >>> four = [[0, 1, 4, 4], [1, 0, 4, 4], [4, 4, 0, 1], [4, 4, 1, 0]]
        >>> round(mqtc.cost("((0,1),(2,3));", four), 9)
        2.0
    """
    options = Options.among(locals())
    return cost_of(tree, problem_of(problem, labels, options), threads, scorer)
