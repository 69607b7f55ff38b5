"""Quartet support and local posteriors (Sayyari and Mirarab 2016) for any given species tree."""

from __future__ import annotations

from dataclasses import replace

from mqtc.base.errors import InputError, recording
from mqtc.base.labels import positions
from mqtc.data.problem import Problem
from mqtc.data.problems import ProblemLike, problem_of
from mqtc.options import Options
from mqtc.search.given_trees import parents_of
from mqtc.shapes.shape import Shape
from mqtc.shapes.splits import keys_of
from mqtc.tree import Tree, reshaped, shape_of
from mqtc.tree.reading import TreeLike, as_tree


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
    options = Options.among(locals())
    return annotated(as_tree(tree), problem_of(genes, None, options), threads)


def annotated(given: Tree, problem: Problem, threads: int | None) -> Tree:
    if not problem.annotates_edges:
        raise InputError("only gene trees have values to write onto a tree")
    found = problem.core.fitted(parents_of(given, problem), threads)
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
