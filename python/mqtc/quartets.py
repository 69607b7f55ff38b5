"""Costs given for quartet topologies themselves, in place of distances."""

from __future__ import annotations

from collections.abc import Callable, Hashable, Iterable
from itertools import chain, combinations
from math import comb
from typing import Any

import numpy as np

from mqtc.base.arguments import StrPath, one_of
from mqtc.base.errors import InputError, listed, quoted
from mqtc.base.labels import checked_labels
from mqtc.base.limits import MOST_DENSE_QUARTETS
from mqtc.base.stored import check_version, packed, unpacked
from mqtc.genes import GeneRequest, Genes, Species, TreesLike
from mqtc.io import quartets as quartet_files
from mqtc.io.identify import GENE_TREES, Kind, identify, named_form
from mqtc.io.text.source import Source, is_folder, opened
from mqtc.listed import Leaves, Listed, Listing, Topologies
from mqtc.matrix import MatrixLike, as_matrix

FORMATS = (*quartet_files.FORMATS, GENE_TREES)
_PICKLE_VERSION = 5
# The leaves of ab|cd, ac|bd and ad|bc.
_TOPOLOGIES = ((0, 1, 2, 3), (0, 2, 1, 3), (0, 3, 1, 2))


class QuartetCosts:
    """A cost for each quartet topology uv|wx of each four objects.

    `costs` is a dense array. With shape (C(n,4), 3), its rows are the quartets a < b < c < d in
    the order of `itertools.combinations`, and its columns ab|cd, ac|bd and ad|bc. With shape
    (n, n, n, n), `costs[u, v, w, x]` is that of uv|wx, read where u < v and u < w < x.
    """

    __slots__ = ("_held",)
    _held: Listed | Genes

    def __init__(self, costs: Any, labels: Iterable[object] | None = None) -> None:
        try:
            array = np.array(costs, dtype=np.float64, order="C")
        except (TypeError, ValueError) as cause:
            raise InputError(f"quartet costs must be an array of numbers: {cause}") from None
        count = _dense_count(array.shape)
        leaves = _all_quartets(count)
        if array.ndim == 4:
            array = np.stack([array[tuple(leaves.T[list(order)])] for order in _TOPOLOGIES], axis=1)
        names = checked_labels(labels, count)
        if not np.isfinite(array).all():
            row, column = np.argwhere(~np.isfinite(array))[0]
            u, v, w, x = (names[leaves[row, place]] for place in _TOPOLOGIES[column])
            raise InputError(f"the cost of {quoted(f'{u},{v}|{w},{x}')} is {array[row, column]}")
        self._held = Listed(names, leaves, array)

    @classmethod
    def from_function(
        cls, function: Callable[[Any, Any, Any, Any], float], labels: int | Iterable[Hashable]
    ) -> QuartetCosts:
        """Asks a function for every cost.

        Args:
            function: Gives the cost of uv|wx, when called with `u, v, w, x`.
            labels: What it is called with: these objects, or so many numbers from 0.

        Returns:
            `QuartetCosts`, for `solve`, `score` or `cost`.

        Examples:
            >>> costs = mqtc.QuartetCosts.from_function(lambda u, v, w, x: v - u + x - w, 4)
            >>> str(mqtc.solve(costs).tree)
            '(0,1,(2,3));'
        """
        objects = list(range(labels) if isinstance(labels, int) else labels)
        _check_dense(len(objects))
        costs = [
            (function(a, b, c, d), function(a, c, b, d), function(a, d, b, c))
            for a, b, c, d in combinations(objects, 4)
        ]
        return cls(costs, objects)

    @classmethod
    def from_matrix(
        cls, matrix: MatrixLike, labels: Iterable[object] | None = None
    ) -> QuartetCosts:
        """The costs d(u,v) + d(w,x). Solving the matrix itself is the same, and much faster.

        Args:
            matrix: Distances, in any form that `solve` takes.
            labels: Names for the objects, in place of their own.

        Returns:
            `QuartetCosts`, for `solve`, `score` or `cost`.

        Examples:
            >>> len(mqtc.QuartetCosts.from_matrix("examples/mammals.phy"))
            34
        """
        distances = as_matrix(matrix, labels)
        leaves, d = _all_quartets(len(distances)).T, distances.values
        costs = [d[leaves[u], leaves[v]] + d[leaves[w], leaves[x]] for u, v, w, x in _TOPOLOGIES]
        return cls(np.stack(costs, axis=1), distances.labels)

    @classmethod
    def from_costs(
        cls, topologies: Topologies, labels: Iterable[object] | None = None, *, default: float = 0.0
    ) -> QuartetCosts:
        """Costs for some topologies.

        Args:
            topologies: Maps `(u, v, w, x)` or `((u, v), (w, x))` to a number, or lists either with
                the number as one more item. Without a number it is 1. Repeats add up.
            labels: All objects, if some are in no topology.
            default: The cost of the topologies that are not listed.

        Returns:
            `QuartetCosts`, for `solve`, `score` or `cost`.

        Examples:
            >>> costs = mqtc.QuartetCosts.from_costs({("a", "b", "c", "d"): 1}, default=5)
            >>> mqtc.solve(costs).cost
            1.0
        """
        return costs_of(Listing.of(topologies, labels).as_costs(1.0, default))

    @classmethod
    def from_weights(
        cls, topologies: Topologies, labels: Iterable[object] | None = None
    ) -> QuartetCosts:
        """Support for some topologies; the others have none.

        Args:
            topologies, labels: As for `from_costs`.

        Returns:
            `QuartetCosts` under which a tree costs minus the weight of the topologies that it
            embeds.

        Examples:
            >>> mqtc.solve(mqtc.QuartetCosts.from_weights({("a", "b", "c", "d"): 34})).cost
            -34.0
        """
        return costs_of(Listing.of(topologies, labels).as_costs(-1.0, 0.0))

    @classmethod
    def from_trees(
        cls,
        trees: TreesLike,
        *,
        contract: float | None = None,
        species: Species = None,
        paralogs: bool = False,
        separator: str | None = None,
    ) -> QuartetCosts:
        """The quartets of gene trees, which are never listed. The best tree is their species tree.

        A tree's cost is minus the number of gene-tree quartets that it embeds.

        Args:
            trees: A Newick or Nexus file of several trees, a folder of such files, or a list of
                `Tree` objects, Newick texts or files. They may be rooted, lack taxa, and have
                polytomies and [&W] weights.
            contract: First contracts the edges of less than this support. Above 1, it is a
                percentage for trees whose support runs from 0 to 1.
            species: The species of each individual, as a mapping or the path of a table.
            paralogs: The trees are gene families, in which a species may have several copies. Each
                is split into trees with one copy of each.
            separator: The species of a leaf is what stands before this, as in Homo@g12.

        Returns:
            `QuartetCosts`, for `solve`, `score` or `cost`.

        Examples:
            >>> genes = mqtc.QuartetCosts.from_trees(["((a,b),c,(d,e));", "((a,b),d,(c,e));"])
            >>> genes.resolved_quartets
            10
        """
        return costs_of(GeneRequest(contract, species, paralogs, separator).genes_of(trees))

    @property
    def resolved_quartets(self) -> float | None:
        """For gene trees, how many quartets they resolve in all, which no tree can exceed.

        It is a whole number unless the trees have weights.
        """
        return self._held.resolved if isinstance(self._held, Genes) else None

    @property
    def labels(self) -> tuple[str, ...]:
        """The names of the objects."""
        return self._held.labels

    def __len__(self) -> int:
        return len(self._held.labels)

    def __repr__(self) -> str:
        return f"<QuartetCosts on {len(self):,} objects: {listed(self._held.labels, 3)}>"

    def __getstate__(self) -> tuple[Any, ...]:
        fields = (packed(own) if isinstance(own, np.ndarray) else own for own in self._held)
        return _PICKLE_VERSION, isinstance(self._held, Genes), *fields

    def __setstate__(self, state: tuple[Any, ...]) -> None:
        check_version("pickled QuartetCosts", state[0], _PICKLE_VERSION)
        if state[0] == 3 and state[5] is not None:
            state = (3, True, state[1], *state[5])
        elif state[0] < 4:
            state = (state[0], False, *state[1:5])
        _, are_genes, labels, leaves, second, *rest = state
        leaves = unpacked(leaves, np.uint32)
        if are_genes:
            # Lengths and support were not kept before version 5, nor weights before 4.
            bare: list[Any] = [
                (),
                np.tile(np.array([0, 0, 1], np.float32), (len(leaves), 1)),
                "no support",
            ]
            resolved, weights, values, scale = [*rest, *bare[len(rest) - 1 :]]
            depths, values = unpacked(second, np.uint32), unpacked(values, np.float32)
            self._held = Genes(labels, leaves, depths, resolved, weights, values, scale)
        else:
            self._held = Listed(labels, leaves, unpacked(second, np.float64), *rest)


def costs_of(held: Listed | Genes) -> QuartetCosts:
    costs = QuartetCosts.__new__(QuartetCosts)
    costs._held = held
    return costs


def held_by(costs: QuartetCosts) -> Listed | Genes:
    return costs._held


def read_quartets(path: StrPath, *, format: str | None = None) -> QuartetCosts:
    """Reads quartets with support weights, or gene trees.

    Args:
        path: The file, "-" for standard input, or a folder of gene trees.
        format: "wqfm", "wqmc", "cf" or "trees". By default it is told from the content.

    Returns:
        `QuartetCosts`, for `solve`, `score` or `cost`.

    Examples:
        >>> len(mqtc.read_quartets("examples/genes.tre"))
        20
    """
    if format is not None:
        one_of("format", format, FORMATS)
    if is_folder(path):
        return QuartetCosts.from_trees(path)
    with opened(path) as source:
        form = identify(source) if format is None else named_form(format)
        if Kind.TREES in form.kinds and Kind.QUARTETS not in form.kinds:
            return costs_of(GeneRequest().genes_in(source))
        return costs_of(listed_in(source, format))


def listed_in(source: Source, dialect: str | None) -> Listed:
    listing = Listing()
    quartet_files.read(source, dialect, listing.add)
    return listing.as_costs(-1.0, 0.0)


def _dense_count(shape: tuple[int, ...]) -> int:
    """The number of objects that an array of this shape gives costs for."""
    if len(shape) == 4 and len(set(shape)) == 1:
        return shape[0]
    if len(shape) == 2 and shape[1] == 3:
        count = 4
        while comb(count, 4) < shape[0]:
            count += 1
        if comb(count, 4) == shape[0]:
            return count
    raise InputError(f"quartet costs need the shape (C(n,4), 3) or (n, n, n, n), not {shape}")


def _check_dense(count: int) -> None:
    if count < 4:
        raise InputError(f"quartet costs need at least four objects, not {count}")
    if comb(count, 4) > MOST_DENSE_QUARTETS:
        raise InputError(
            f"{count:,} objects have more than {MOST_DENSE_QUARTETS:,} quartets; "
            "give a distance matrix, or list some quartets with from_costs or from_weights"
        )


def _all_quartets(count: int) -> Leaves:
    _check_dense(count)
    return np.fromiter(chain.from_iterable(combinations(range(count), 4)), np.uint32).reshape(-1, 4)
