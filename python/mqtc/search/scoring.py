"""The cost and S(T) of given trees."""

from __future__ import annotations

from collections.abc import Iterable

from mqtc.base.arguments import one_of
from mqtc.context import Context
from mqtc.data.dataset import Score
from mqtc.data.problem import Problem
from mqtc.search.given_trees import parents_of
from mqtc.tree import Tree
from mqtc.tree.reading import TreeLike

SCORERS = ("fast", "paper")
PERFECT = Score(0.0, 1.0, 0.0)


def cost_of(tree: TreeLike, problem: Problem, threads: int | None, scorer: str) -> float:
    parents, is_papers = parents_of(tree, problem), one_of("scorer", scorer, SCORERS) == "paper"
    if problem.has_one_tree:
        return 0.0
    own = problem.core.paper_cost if is_papers else problem.core.cost
    return own(parents, threads) + problem.offset


def scores_of(
    trees: Iterable[TreeLike],
    problem: Problem,
    context: Context,
    exact: bool | None = None,
    scorer: str = "fast",
    seconds: float | None = None,
) -> list[Score]:
    """All have the standard error of the first, which is larger if the seconds run out."""
    parents, threads = [parents_of(tree, problem) for tree in trees], context.threads
    is_papers = one_of("scorer", scorer, SCORERS) == "paper"
    if problem.has_one_tree:
        return [PERFECT] * len(parents)
    costs = [problem.core.paper_cost(own, threads) for own in parents] if is_papers else None
    effort = None if exact is None else bool(exact), seconds
    report = context.phase_reporter("bounds")
    scored, error = problem.core.scores(parents, costs, effort, threads, report)
    return [Score(cost + problem.offset, value, error) for cost, value in scored]


def leaf_fit(problem: Problem, threads: int | None, tree: Tree) -> dict[str, float]:
    if problem.has_one_tree:
        return dict.fromkeys(problem.labels, 1.0)
    fit = problem.core.leaf_fit(parents_of(tree, problem), threads)
    return dict(zip(problem.labels, fit, strict=True))
