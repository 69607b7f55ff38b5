"""A matrix or quartet costs, as the core takes them."""

from __future__ import annotations

import os
from collections.abc import Iterable, Sequence
from functools import cached_property
from math import nan
from typing import Any, TypeAlias

from mqtc._core import Problem as CoreProblem
from mqtc.base.arguments import one_of
from mqtc.base.errors import InputError, listed, warn
from mqtc.base.labels import checked_labels, matches, positions
from mqtc.genes import GeneRequest
from mqtc.matrix import DistanceMatrix, MatrixLike, Request, as_matrix
from mqtc.quartets import QuartetCosts, read_matrix_or_quartets
from mqtc.shapes.clusters import Neighbours
from mqtc.shapes.shape import Edge, Shape
from mqtc.tree import Tree, TreeLike, as_tree

ProblemLike: TypeAlias = MatrixLike | QuartetCosts

WEIGHTINGS = ("uniform", "near")


class Problem:
    def __init__(
        self,
        source: ProblemLike,
        labels: Iterable[object] | None = None,
        weighting: str = "uniform",
        posterior: bool = False,
    ) -> None:
        self.weighting = one_of("weighting", weighting, WEIGHTINGS)
        if isinstance(source, str | os.PathLike):
            source = read_matrix_or_quartets(
                source, Request(), GeneRequest() if posterior else None
            )
        self.source: DistanceMatrix | QuartetCosts
        if isinstance(source, QuartetCosts):
            if weighting != "uniform":
                raise InputError(f"the {weighting} weighting needs distances, not quartets")
            self.source, self.offset = source, source._offset
            self.labels = source.labels if labels is None else checked_labels(labels, len(source))
        else:
            self.source, self.offset = as_matrix(source, labels), 0.0
            self.labels = self.source.labels
        self.genes = source._genes if isinstance(source, QuartetCosts) else None
        self.posterior = bool(posterior)
        if self.posterior and self.genes is None:
            raise InputError("posterior probabilities need gene trees")

    @property
    def has_one_tree(self) -> bool:
        """Fewer than four objects have no quartet, and the core does not take them."""
        return len(self.labels) < 4

    @property
    def matrix(self) -> DistanceMatrix | None:
        return self.source if isinstance(self.source, DistanceMatrix) else None

    @cached_property
    def core(self) -> CoreProblem:
        if isinstance(self.source, DistanceMatrix):
            return CoreProblem.of_matrix(self.source.values, self.weighting == "near")
        if (genes := self.genes) is not None:
            return CoreProblem.of_genes(
                len(self.labels), genes.leaves, genes.depths, self.posterior
            )
        return CoreProblem.of_quartets(len(self.labels), self.source._leaves, self.source._costs)

    def quartet_share(self, cost: float) -> float | None:
        return None if self.genes is None else abs(cost) / self.genes.resolved

    def tree(self, parents: list[int], neighbours: Neighbours | None = None, **edges: Any) -> Tree:
        count = len(self.labels)
        rows = None if neighbours is None else neighbours.reshape(count, -1)
        return Tree._of(self.labels, Shape.of(count, parents, **edges), rows)

    def only_tree(self) -> Tree:
        count = len(self.labels)
        lengths = [nan] * count
        if isinstance(self.source, DistanceMatrix):
            sums = self.source.values.sum(axis=1)
            fitted = sums - sums.sum() / 4 if count == 3 else sums / 2
            lengths = fitted.clip(min=0).tolist()
        return self.tree([count] * count, lengths=lengths)

    def leaf_fit(self, tree: Tree) -> dict[str, float]:
        fits = [1.0] * len(tree) if self.has_one_tree else self.core.leaf_fit(self.parents(tree))
        return dict(zip(self.labels, fits, strict=True))

    def parents(self, given: TreeLike) -> list[int]:
        """A binary tree on exactly these labels, in the core's numbering."""
        tree = as_tree(given)
        places = positions(tree.labels, self.labels, owner=self._name)
        shape = tree._shape.unrooted()
        for fork in shape.forks:
            children = shape.children[fork]
            degree = len(children) + (fork != shape.root)
            if degree > 3:
                near = []
                for node in children:
                    while node >= shape.leaves:
                        node = shape.children[node][0]
                    near.append(tree.labels[node])
                raise InputError(
                    f"S(T) is defined for binary trees, but {degree} branches meet at the node "
                    f"that parts {listed(near)}"
                )
        return list(shape.renumbered(places).parents)

    def start(self, given: TreeLike) -> tuple[list[int], list[int]]:
        """Any tree on some of the labels, made whole and binary, and the leaves that it lacked."""
        tree = pruned_to(as_tree(given), self.labels)
        places = positions(tree.labels, self.labels, owner=self._name, whole=False)
        shape, count = tree._shape.unrooted(), len(self.labels)
        number = [*places, *range(count, count + len(shape.forks))]
        lacking = sorted(set(range(count)) - set(places))
        edges = [Edge(number[node], number[parent]) for node, parent in enumerate(shape.parents)]
        if len(places) < 3:
            edges += [Edge(leaf, number[-1]) for leaf in lacking]
        else:
            # They wait beside one leaf, which leaves the given splits as they are.
            bundle = number[-1] + 1
            edges[0] = edges[0]._replace(one=bundle)
            edges += [Edge(leaf, bundle) for leaf in [places[0], *lacking]]
        return list(Shape.hung(count, edges, number[-1]).resolved(at_root=3).parents), lacking

    @property
    def _name(self) -> str:
        if isinstance(self.source, DistanceMatrix):
            return "the matrix"
        return "the quartet list" if self.genes is None else "the set of gene trees"


def pruned_to(start: Tree, labels: Sequence[str]) -> Tree:
    """A start tree without the leaves that are not among the objects."""
    known = matches(start.labels, labels)
    if not (gone := [leaf for leaf in start.labels if leaf not in known]):
        return start
    if len(known) < 2:
        raise InputError(f"the start tree is on other objects: only the tree has {listed(gone)}")
    warn(f"leaves of the start tree that are not among the objects were pruned: {listed(gone)}")
    kept = [leaf for leaf, label in enumerate(start.labels) if label in known]
    return Tree._of([start.labels[leaf] for leaf in kept], start._shape.pruned(kept))
