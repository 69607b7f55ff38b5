"""A species tree by the weighted votes of gene trees, and their word on any given tree."""

from __future__ import annotations

import time
from dataclasses import replace
from functools import partial
from typing import TYPE_CHECKING

from mqtc._core import refine_by_votes
from mqtc.base.arguments import thread_count
from mqtc.base.errors import InputError, recording, warn
from mqtc.base.labels import positions
from mqtc.base.provenance import carried_on
from mqtc.result import Result, Step, unless_cut_short
from mqtc.running.progress import ProgressLike, reporting
from mqtc.search.given_trees import parents_of
from mqtc.search.problem import OfGenes, ProblemLike, problem_of
from mqtc.search.settings import Settings
from mqtc.search.solve import leaf_fit, search, warn_of_blind_edges
from mqtc.shapes.shape import Shape
from mqtc.shapes.splits import keys_of
from mqtc.tree import Tree, reshaped, shape_of
from mqtc.tree.reading import TreeLike, as_tree

if TYPE_CHECKING:
    from concurrent.futures import Executor

_SHARE_OF_THE_SEARCH = 0.7


def manner_of(problem: OfGenes) -> str:
    whose = "their" if problem.genes.values[:, :2].any() else "no"
    return f"weighted votes, with {problem.genes.scale}, and {whose} lengths"


def voted(
    problem: OfGenes,
    settings: Settings,
    start: Tree | None,
    progress: ProgressLike,
    executor: Executor | None,
) -> Result:
    """The votes begin at neighbour joining, or at the tree of a search if anything asks for one."""
    began, limit, first, examined = time.perf_counter(), settings.time_limit, None, 1
    if start is not None or settings.steers_the_search:
        share = limit and _SHARE_OF_THE_SEARCH * limit
        shortened = replace(settings, time_limit=share, is_provisional=True)
        found = search(problem, shortened, start, progress, executor)
        first, examined = parents_of(found.tree, problem), 1 + found.trees_examined
    left = None if limit is None else limit - (time.perf_counter() - began)
    with reporting(progress, "refine") as report:
        (fitted, rated, is_finished), cause = refine_by_votes(
            problem.genes, first, problem.posterior, left, thread_count(settings.threads), report
        )
    # An error of 1 says that S(T) is unknown.
    (cost, score, error), tree = rated or (0.0, 0.0, 1.0), problem.tree(**fitted)
    if cause is None:
        warn_of_blind_edges(tree)
        if not is_finished:
            warn("the time limit ended the votes early, so this tree could still be improved")
    seconds, how = (
        time.perf_counter() - began,
        manner_of(problem) + ", cut short" * (not is_finished),
    )
    result = Result(
        tree=tree,
        score=score,
        cost=cost,
        score_error=error,
        quartet_share=problem.quartet_share(cost),
        posterior=problem.posterior,
        optimal=score == 1 and not error,
        stopped_by="interrupted" if cause else "passes" if is_finished else "time_limit",
        method=settings.method,
        seed=int(settings.seed),
        trees_examined=examined,
        seconds=seconds,
        history=(Step(examined, seconds, score, cost),),
        provenance=carried_on(problem.provenance, refinement=how),
        _fit_leaves=partial(leaf_fit, problem, settings.threads),
    )
    return unless_cut_short(result, cause)


@recording()
def annotate(
    tree: TreeLike, genes: ProblemLike, *, posterior: bool = False, threads: int | None = None
) -> Tree:
    """Gives the edges of a species tree the values that the gene trees have for them.

    Args:
        tree: A binary `Tree` on the genes' taxa, Newick text, or the path of a tree file.
        genes: Gene trees, in any form that `solve` takes.
        posterior, threads: As for `solve`.

    Returns:
        The tree with its root and its own values. It keeps its lengths too, or else gets those in
        coalescent units.

    Examples:
        >>> tree = mqtc.annotate("examples/genes.species.nwk", "examples/genes.tre")
        >>> edge = tree.edges()[0]
        >>> round(edge["q1"] + edge["q2"] + edge["q3"], 9)
        1.0
    """
    given, problem = as_tree(tree), problem_of(genes, posterior=posterior)
    if not isinstance(problem, OfGenes):
        raise InputError("only gene trees have values to write onto a tree")
    found = problem.core.fitted(parents_of(given, problem), thread_count(threads))
    shape, own = shape_of(given), Shape.of(len(given), found["parents"])
    nodes = dict(zip(keys_of(own, range(own.leaves)), range(own.root), strict=False))
    keys = keys_of(shape, positions(given.labels, problem.labels, owner=problem.name))[:-1]
    columns = {
        name: [column[nodes[key]] for key in keys] for name, column in found["values"].items()
    }
    if not shape.has_lengths:
        # The two edges at a root are one.
        halved = shape.children[shape.root] if shape.is_rooted else []
        lengths = enumerate(columns["coalescent_length"])
        shape = replace(shape, lengths=tuple(own / (1 + (node in halved)) for node, own in lengths))
    return reshaped(given, shape.with_values(**columns))
