"""Finding the cheapest tree, and scoring a given one."""

from __future__ import annotations

import time
from collections.abc import Iterable
from contextlib import ExitStack, closing
from dataclasses import replace
from functools import partial
from math import isnan
from typing import TYPE_CHECKING

from mqtc._core import neighbours_in_matrix
from mqtc.base.arguments import check_executor, one_of, thread_count
from mqtc.base.errors import recording, warn
from mqtc.base.provenance import carried_on
from mqtc.result import Result, Step, unless_cut_short
from mqtc.running.progress import Progress, ProgressLike, Reporter, listening
from mqtc.search.given_trees import parents_of, start_from
from mqtc.search.problem import OfGenes, OfMatrix, Problem, ProblemLike, problem_of
from mqtc.search.settings import Settings
from mqtc.shapes.shape import Shape
from mqtc.tree import Tree, new_tree, on_threads, shape_of
from mqtc.tree.reading import TreeLike

if TYPE_CHECKING:
    from concurrent.futures import Executor

    from mqtc._core import _Solved

SCORERS = ("fast", "paper")


@recording()
def solve(
    problem: ProblemLike,
    labels: Iterable[object] | None = None,
    *,
    weighting: str = "uniform",
    method: str = "auto",
    seed: int = 0,
    threads: int | None = None,
    time_limit: float | None = None,
    target: float | None = None,
    stop: str = "auto",
    patience: int | None = None,
    runs: int | None = None,
    start: TreeLike | None = None,
    progress: ProgressLike = None,
    executor: Executor | None = None,
    posterior: bool = False,
) -> Result:
    """Finds the unrooted binary tree whose quartets cost least.

    Args:
        problem: A square array or nested list, a condensed vector, a pandas frame, a distance
            matrix, `QuartetCosts`, or the path of distances, quartets or gene trees.
        labels: Names for the objects, in place of the problem's own or "0", "1", ….
        weighting: The paper's "uniform" costs, or "near" to count quartets of near pairs most.
            That gives truer trees where far distances are the noisy ones, as between sequences.
        method: "auto", the paper's "metropolis" or "hillclimb", or "exact" for a proof.
        seed: With no time limit, one seed gives one tree, whatever the number of threads.
        threads: All cores by default.
        time_limit: Also stop after this many seconds, all phases counted.
        target: Also stop once S(T) is at least this.
        stop: "auto", "agreement" of `runs` runs, `patience` trees without gain, or "never".
        patience: Trees without gain before giving up.
        runs: How many runs must agree. With an executor, the runs in each round.
        start: A tree to begin from; the result is never worse. It may lack some objects.
        progress: `None` shows a display on a terminal or in a notebook when the work is long.
            Or `True`, `False`, or a callable that is given `Progress` reports.
        executor: Spreads the search over the workers of a `concurrent.futures.Executor`.
        posterior: For gene trees, makes the support of edges their local posterior probability.

    Raises:
        InputError: The problem or an argument cannot be used.
        Interrupted: On Ctrl-C, with the best `result` so far. The failure of an executor or of a
            `progress` callable has that attribute too.

    Returns:
        A `Result` with the best tree, its S(T), and how the search went.

    Examples:
        >>> result = mqtc.solve("examples/mammals.phy")
        >>> round(result.score, 3), len(result.tree)
        (0.989, 34)
    """
    began = time.perf_counter()
    settings = Settings(method, stop, seed, threads, time_limit, target, patience, runs)
    check_executor(executor)
    given = problem_of(problem, labels, weighting, posterior)
    return search(given, settings, start, progress, executor, began)


def search(
    given: Problem,
    settings: Settings,
    start: TreeLike | None,
    progress: ProgressLike,
    executor: Executor | None,
    began: float | None = None,
) -> Result:
    """`solve`, for checked arguments. The time limit counts from `began`, or else from now."""
    began = time.perf_counter() if began is None else began
    first = None if start is None else start_from(start, given)
    with ExitStack() as stack:
        listener = stack.enter_context(listening(progress))
        if given.has_one_tree:
            result = _only_result(given, settings, began)
        else:
            poll = None
            if executor is not None:
                from mqtc.search.rounds import Rounds

                poll = stack.enter_context(closing(Rounds(executor, given, settings, began))).poll
            report = None if listener is None else Reporter(listener, given.tree, began)
            solved, cause = given.core.solve(
                settings, time.perf_counter() - began, first, report, poll
            )
            result = _result(solved, given, settings, began)
            unless_cut_short(result, cause)
            if solved["is_rough"] and start is None:
                warn(
                    "the time limit ended the search before its first descent had finished, "
                    "so simple moves would still improve this tree; allow more time"
                )
            if isinstance(given, OfGenes):
                warn_of_blind_edges(result.tree)
            result = replace(result, provenance=carried_on(result.provenance))
        if listener is not None:
            examined = result.trees_examined
            listener(Progress("done", result.seconds, 1.0, result.score, examined, result.tree))
    return result


def with_tree(
    run: Result, shape: Shape, problem: OfMatrix, threads: int | None, began: float
) -> Result:
    """The result of a search whose tree has been changed since, with that tree's own S(T)."""
    nearest = neighbours_in_matrix(problem.matrix.values, threads).reshape(shape.leaves, -1)
    tree = new_tree(problem.labels, shape, nearest, threads)
    [(cost, score)], error = rate([tree], problem, threads=threads, progress=False)
    seconds = time.perf_counter() - began
    return replace(
        run,
        tree=tree,
        score=score,
        cost=cost,
        score_error=error,
        optimal=score == 1 and not error,
        seconds=seconds,
        history=(*run.history, Step(run.trees_examined, seconds, score, cost)),
        _matrix=problem.matrix,
        _fit_leaves=partial(leaf_fit, problem, threads),
    )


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
        A number from 0, if the tree pairs every four objects in their worst way, to 1, if in
        their best.

    Examples:
        >>> four = [[0, 1, 4, 4], [1, 0, 4, 4], [4, 4, 0, 1], [4, 4, 1, 0]]
        >>> mqtc.score("((0,1),(2,3));", four), mqtc.score("((0,2),(1,3));", four)
        (1.0, 0.0)
    """
    given = problem_of(problem, labels, weighting)
    return rate([tree], given, exact=exact, scorer=scorer, threads=threads)[0][0][1]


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
    given = problem_of(problem, labels, weighting)
    parents = parents_of(tree, given)
    if given.has_one_tree:
        return 0.0
    is_papers = one_of("scorer", scorer, SCORERS) == "paper"
    own = given.core.paper_cost if is_papers else given.core.cost
    return own(parents, thread_count(threads)) + given.offset


def rate(
    trees: Iterable[TreeLike],
    problem: Problem,
    *,
    exact: bool | None = None,
    scorer: str = "fast",
    threads: int | None = None,
    progress: ProgressLike = None,
) -> tuple[list[tuple[float, float]], float]:
    """The cost and S(T) of each tree, and the standard error of the first one's S(T)."""
    parents = [parents_of(tree, problem) for tree in trees]
    if problem.has_one_tree:
        return [(0.0, 1.0)] * len(parents), 0.0
    with listening(progress) as listener:
        report = None if listener is None else Reporter(listener, problem.tree, time.perf_counter())
        is_exact = None if exact is None else bool(exact)
        costs = None
        if one_of("scorer", scorer, SCORERS) == "paper":
            costs = [problem.core.paper_cost(own, thread_count(threads)) for own in parents]
        rated, error = problem.core.scores(parents, costs, is_exact, thread_count(threads), report)
    return [(cost + problem.offset, score) for cost, score in rated], error


def _result(solved: _Solved, problem: Problem, settings: Settings, began: float) -> Result:
    accepted, rejected = (
        {length: count for length, count in enumerate(counts) if count}
        for counts in solved["mutations"] or ([], [])
    )
    steps = solved["history"]
    is_perfect = solved["score"] == 1 and not solved["score_error"]
    return Result(
        tree=on_threads(problem.tree(**solved["tree"]), settings.threads),
        score=solved["score"],
        cost=solved["cost"] + problem.offset,
        score_error=solved["score_error"],
        quartet_share=problem.quartet_share(solved["cost"]),
        posterior="posterior" in solved["tree"]["values"],
        provenance=carried_on(problem.provenance),
        optimal=solved["stopped_by"] == "optimal" or is_perfect,
        stopped_by=solved["stopped_by"],
        method=settings.method,
        weighting=problem.weighting,
        seed=int(settings.seed),
        trees_examined=solved["trees_examined"],
        history=tuple(Step(*step[:3], step[3] + problem.offset) for step in steps),
        accepted_mutations=accepted,
        rejected_mutations=rejected,
        seconds=time.perf_counter() - began,
        _matrix=problem.matrix,
        _fit_leaves=partial(leaf_fit, problem, settings.threads),
    )


def leaf_fit(problem: Problem, threads: int | None, tree: Tree) -> dict[str, float]:
    if problem.has_one_tree:
        return dict.fromkeys(problem.labels, 1.0)
    fit = problem.core.leaf_fit(parents_of(tree, problem), threads)
    return dict(zip(problem.labels, fit, strict=True))


def warn_of_blind_edges(tree: Tree) -> None:
    shape = shape_of(tree)
    if blind := sum(isnan(shape.support[fork]) for fork in shape.forks if fork != shape.root):
        warn(
            f"no gene tree bears on {blind:,} of the {len(tree) - 3:,} inner edges, so other trees "
            "fit as well; those edges have neither support nor length"
        )


def _only_result(problem: Problem, settings: Settings, began: float) -> Result:
    seconds = time.perf_counter() - began
    return Result(
        tree=problem.only_tree(),
        score=1.0,
        cost=0.0,
        score_error=0.0,
        optimal=True,
        stopped_by="optimal",
        method=settings.method,
        weighting=problem.weighting,
        seed=int(settings.seed),
        trees_examined=1,
        seconds=seconds,
        provenance=carried_on(problem.provenance),
        history=(Step(1, seconds, 1.0, 0.0),),
        _matrix=problem.matrix,
        _fit_leaves=partial(leaf_fit, problem, settings.threads),
    )
