"""The tree that users hold."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from math import isnan
from typing import Any

import numpy as np
from numpy.typing import NDArray

from mqtc.base.arguments import real_number, thread_count, whole_number
from mqtc.base.arrays import Floats
from mqtc.base.errors import InputError, listed, warn
from mqtc.base.labels import outgroup_leaves, positions
from mqtc.base.stored import check_version
from mqtc.io.trees import newick
from mqtc.matrix import MatrixLike, as_matrix
from mqtc.shapes import clusters as clustering
from mqtc.shapes import rooting
from mqtc.shapes.clusters import Neighbours
from mqtc.shapes.collapse import collapsed
from mqtc.shapes.linkage import linkage
from mqtc.shapes.shape import Shape
from mqtc.shapes.splits import smaller_sides, split_keys
from mqtc.shapes.support import AS_READ
from mqtc.tree.drawable import Drawable

_PICKLE_VERSION = 3
_OUTLYING_SHARE = 0.1


class Tree(Drawable):
    """An immutable tree with labelled leaves, and perhaps branch lengths, support and a root.

    Get one from `mqtc.solve`, `mqtc.read_tree` or `Tree.from_newick`. Two trees are equal when
    they have the same labels and splits.
    """

    __slots__ = ()

    def __init__(self) -> None:
        raise TypeError("get a Tree from mqtc.solve, mqtc.read_tree or Tree.from_newick")

    @classmethod
    def from_newick(cls, text: str) -> Tree:
        """Reads the first tree in Newick text.

        Args:
            text: The Newick. Underscores in labels are kept.

        Returns:
            A `Tree`.

        Examples:
            >>> mqtc.Tree.from_newick("(a,b,(c,d));").labels
            ('a', 'b', 'c', 'd')
        """
        return new_tree(*newick.parse(text))

    def to_newick(
        self,
        *,
        lengths: bool = True,
        support: newick.Shown = False,
        quote: bool = True,
        collapse: float | None = None,
    ) -> str:
        """The tree as Newick.

        Args:
            lengths: Whether to write branch lengths.
            support: `True` gives each internal node one number, that of `Tree.support`. With
                "all", an edge that was read with several, as in 88/95, gets each. "values" adds
                all that `edges` gives, as NHX comments, which DendroPy and ete read.
            quote: Without it, labels are bare, with underscores for what would need quotes.
            collapse: Contracts the inner edges with less support than this, and the empty ones,
                which have no length or which no site supports. So 0 contracts only those. The root
                stays in its place, and every leaf at its depth.

        Returns:
            One line that ends in a semicolon.

        Examples:
            >>> tree = mqtc.Tree.from_newick("((a:1,b:1)88/95:2,c:1,(d:1,e:1)70:3);")
            >>> tree.to_newick(lengths=False, support="all")
            '((a,b)88/95,c,(d,e)70);'
            >>> tree.to_newick(collapse=80)
            '((a:1.0,b:1.0):2.0,c:1.0,d:4.0,e:4.0);'
        """
        shape = collapsed(self._shape, collapse)
        return newick.text(self._labels, shape, lengths=lengths, support=support, quote=quote)

    def to_linkage(self) -> Floats:
        """SciPy's linkage matrix of the rooted tree. Leaf `i` is `labels[i]`.

        A tree without a root gets one at its midpoint, or between its two `clusters` if the
        midpoint would only split off outliers. For flat clusters, `clusters` is better.

        Returns:
            An array with a row for each merge: its two sides, its height and its number of leaves.

        Examples:
            >>> tree = mqtc.Tree.from_newick("((a:1,b:1)88/95:2,c:1,(d:1,e:1)70:3);")
            >>> tree.to_linkage().shape
            (4, 4)
        """
        if len(self) == 1:
            return np.empty((0, 4))
        shape = self._shape if self.is_rooted else self.rooted()._shape
        fewest = min(shape.sizes[side] for side in shape.children[shape.root])
        if not self.is_rooted and fewest / _OUTLYING_SHARE < len(self):
            shape, _ = rooting.by_outgroup(self._shape, set(self.clusters(2).nonzero()[0].tolist()))
        return linkage(shape)

    @property
    def labels(self) -> tuple[str, ...]:
        """The names of the leaves; for a solved tree, in the order of the matrix."""
        return self._labels

    @property
    def is_rooted(self) -> bool:
        """Whether the tree is rooted at a node with two children."""
        return self._shape.is_rooted

    @property
    def support(self) -> dict[frozenset[str], float]:
        """The best kind of support that the inner edges have, keyed as in `splits`.

        That is the bootstrap's, else the local one, else the quartets'. `edges` has all by name.
        """
        shape = self._shape.unrooted()
        sides = smaller_sides(shape, self._labels, lambda node: not isnan(shape.support[node]))
        return {frozenset(side): shape.support[node] for node, side in sides}

    def edges(self) -> list[dict[str, Any]]:
        """The inner edges, with all that is known of each.

        Returns:
            A dict for each: its "side" as in `splits`, its "length" or `None`, and its values by
            name. A solved tree has "quartets" or "posterior", a refined one "local", and a
            resampled one "bootstrap" too. A number in a file is "support", and those before it,
            as in 88/95, are "support_1" and so on.

        Examples:
            >>> tree = mqtc.Tree.from_newick("((a:1,b:1)88/95:2,c:1,(d:1,e:1)70:3);")
            >>> edge = tree.edges()[0]
            >>> sorted(edge["side"]), edge["length"], edge["support_1"], edge["support"]
            (['a', 'b'], 2.0, 88.0, 95.0)
        """
        shape = self._shape.unrooted().as_shown()
        return [
            {
                "side": frozenset(side),
                "length": None if isnan(shape.lengths[node]) else shape.lengths[node],
                **shape.values_above(node),
            }
            for node, side in smaller_sides(shape, self._labels)
        ]

    def splits(self) -> set[frozenset[str]]:
        """The splits (bipartitions) of the leaves that the inner edges make.

        Returns:
            For each edge the labels on its smaller side. Of two equal sides, that is the one with
            the label that sorts first.

        Examples:
            >>> tree = mqtc.Tree.from_newick("((a:1,b:1)88/95:2,c:1,(d:1,e:1)70:3);")
            >>> sorted(map(sorted, tree.splits()))
            [['a', 'b'], ['d', 'e']]
        """
        return {frozenset(side) for _, side in smaller_sides(self._shape.unrooted(), self._labels)}

    def distance(self, other: Tree) -> int:
        """The Robinson-Foulds distance.

        Args:
            other: A tree on the same labels.

        Returns:
            How many splits only one of the two trees has.

        Examples:
            >>> tree = mqtc.Tree.from_newick("((a:1,b:1)88/95:2,c:1,(d:1,e:1)70:3);")
            >>> tree.distance(mqtc.Tree.from_newick("((a,c),b,(d,e));"))
            2
        """
        if not isinstance(other, Tree):
            raise InputError(f"expected a Tree to compare with, not {type(other).__name__}")
        places = positions(other._labels, self._labels, owner="the other tree")
        return len(split_keys(self._shape, range(len(self))) ^ split_keys(other._shape, places))

    def rooted(self, outgroup: str | Iterable[str] | None = None) -> Tree:
        """Gives the tree a root.

        Args:
            outgroup: One label or several, beside which the root goes. Without any, it goes midway
                on the longest path.

        Returns:
            A new `Tree`.

        Examples:
            >>> tree = mqtc.Tree.from_newick("((a:1,b:1)88/95:2,c:1,(d:1,e:1)70:3);")
            >>> tree.rooted("a").to_newick(lengths=False)
            '(a,(b,(c,(d,e))));'
        """
        leaves = None if outgroup is None else outgroup_leaves(outgroup, self._labels)
        if len(self) == 1:
            return self
        if leaves is None:
            return reshaped(self, rooting.at_midpoint(self._shape.unrooted()))
        shape, others = rooting.by_outgroup(self._shape.unrooted(), leaves)
        if others:
            warn(
                f"the outgroup {listed(self._labels[leaf] for leaf in sorted(leaves))} is not a "
                f"clade; the root is beside the smallest one that holds it, with {others:,} more"
            )
        return reshaped(self, shape)

    def clusters(
        self,
        k: int | None = None,
        matrix: MatrixLike | None = None,
        *,
        threshold: float | None = None,
        threads: int | None = None,
    ) -> NDArray[np.intp]:
        """Cuts the tree into connected groups that keep near objects together.

        Args:
            k: The number of groups.
            matrix: Distances that say which objects are near. A solved tree remembers that, and any
                other goes by the paths between its leaves.
            threshold: In place of `k`, the longest path between two leaves of a group. There are
                then as few groups as possible.
            threads: By default as many as the tree was solved with, or else all cores.

        Returns:
            The group of each of `labels`, numbered from 0.

        Examples:
            >>> tree = mqtc.Tree.from_newick("((a:1,b:1)88/95:2,c:1,(d:1,e:1)70:3);")
            >>> tree.clusters(2).tolist()
            [0, 0, 0, 1, 1]
            >>> tree.clusters(threshold=2).tolist()
            [0, 0, 1, 2, 2]
        """
        if (k is None) == (threshold is None):
            raise InputError("give either the number of clusters or a threshold")
        if threshold is not None:
            if matrix is not None:
                raise InputError("a threshold goes by the tree's lengths, and takes no matrix")
            most = real_number("the threshold", threshold, 0)
            return clustering.by_diameter(self._shape.unrooted(), most)
        k = whole_number("the number of clusters", k, 1, len(self))
        shape, neighbours = self._shape.unrooted(), self._neighbours
        threads = thread_count(threads) or self._threads
        if matrix is not None:
            distances = as_matrix(matrix)
            rows = positions(self._labels, distances.labels, owner="the matrix")
            neighbours = clustering.by_matrix(distances.values, rows, threads)
        if k == 1:
            return np.zeros(len(self), np.intp)
        neighbours = clustering.by_paths(shape, threads) if neighbours is None else neighbours
        return clustering.by_count(shape, neighbours, k)

    def __len__(self) -> int:
        return len(self._labels)

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, Tree):
            return NotImplemented
        return set(self._labels) == set(other._labels) and self.distance(other) == 0

    def __hash__(self) -> int:
        return hash(frozenset(self._labels))

    def __repr__(self) -> str:
        return f"<Tree of {len(self):,} leaves: {listed(self._labels, 3)}>"

    def __str__(self) -> str:
        return self.to_newick()

    def __getstate__(self) -> tuple[Any, ...]:
        shape = self._shape
        neighbours = None if self._neighbours is None else self._neighbours.astype("<u4").tobytes()
        edges = shape.parents, shape.lengths, dict(shape.values)
        return _PICKLE_VERSION, self._labels, *edges, neighbours

    def __setstate__(self, state: tuple[Any, ...]) -> None:
        version, self._labels, parents, lengths, values = state[:5]
        check_version("pickled tree", version, _PICKLE_VERSION)
        if version < 3:
            values = {} if all(map(isnan, values)) else {AS_READ: values}
        self._shape = Shape.of(len(self), parents, lengths, values)
        self._neighbours = self._threads = None
        if version > 1 and state[5] is not None:
            rows = np.frombuffer(state[5], "<u4").reshape(len(self), -1)
            self._neighbours = clustering.checked(rows, len(self))


# These functions open a tree to the rest of the package, without making its parts public.


def new_tree(
    labels: Sequence[str],
    shape: Shape,
    neighbours: Neighbours | None = None,
    threads: int | None = None,
) -> Tree:
    tree = Tree.__new__(Tree)
    tree._labels, tree._shape = tuple(labels), shape
    tree._neighbours, tree._threads = neighbours, threads
    return tree


def shape_of(tree: Tree) -> Shape:
    return tree._shape


def neighbours_of(tree: Tree) -> Neighbours | None:
    return tree._neighbours


def reshaped(tree: Tree, shape: Shape) -> Tree:
    return new_tree(tree._labels, shape, tree._neighbours, tree._threads)


def on_threads(tree: Tree, threads: int | None) -> Tree:
    return new_tree(tree._labels, tree._shape, tree._neighbours, threads)
