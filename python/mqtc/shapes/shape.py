"""A tree without its labels.

Leaves are the nodes `0..n`. Every node comes before its parent, so the root is the last, and a
plain loop visits children first. Nothing recurses, since a tree can be as deep as it has leaves.

    (a,b,(c,d))     node    0  1  2  3  4  5
                    parent  5  5  4  4  5  -
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from math import isnan, nan
from operator import itemgetter
from typing import TYPE_CHECKING, NamedTuple, TypeAlias, TypeVar

from mqtc.shapes.support import AS_READ, SUPPORTED, SUPPORTS

if TYPE_CHECKING:
    from mqtc._core import _Fitted

T = TypeVar("T")


class Edge(NamedTuple):
    one: int
    other: int
    length: float = nan
    values: Mapping[str, float] = {}
    """Those that are known, by name."""


@dataclass(frozen=True)
class Shape:
    """For each node but the root: its parent, and the edge to it. NaN stands for unknown."""

    leaves: int
    parents: tuple[int, ...]
    lengths: tuple[float, ...]
    values: Mapping[str, tuple[float, ...]]
    """A column for each kind of support, or other value of edges."""

    @classmethod
    def of(
        cls,
        leaves: int,
        parents: Sequence[int],
        lengths: Sequence[float] | None = None,
        values: Mapping[str, Sequence[float]] | None = None,
    ) -> Shape:
        columns = {name: tuple(column) for name, column in (values or {}).items()}
        return cls(leaves, tuple(parents), tuple(lengths or (nan,) * len(parents)), columns)

    @classmethod
    def fitted(cls, leaves: int, edges: _Fitted) -> Shape:
        """A tree as the core gives it, with the lengths and values of its edges."""
        return cls.of(leaves, edges["parents"], edges["lengths"], edges["values"])

    @classmethod
    def rooted_at(cls, leaves: int, edges: Iterable[Edge], root: int) -> Shape:
        """Roots a tree's edges at an internal node, passing over nodes that have one child."""
        around: dict[int, list[Edge]] = defaultdict(list)
        for edge in edges:
            around[edge.one].append(edge)
            around[edge.other].append(edge)
        # Each row has a node, its parent, and the length and the values of the edge between them.
        downward = []
        pending = [(edge, root, root, edge.length, edge.values) for edge in around[root]]
        while pending:
            edge, came_from, parent, length, values = pending.pop()
            node = edge.one if edge.other == came_from else edge.other
            below = [lower for lower in around[node] if lower is not edge]
            if len(below) == 1:
                [lower] = below
                pending.append(
                    (lower, node, parent, length + lower.length, {**values, **lower.values})
                )
            else:
                downward.append((node, parent, length, values))
                pending += [(lower, node, node, lower.length, lower.values) for lower in below]
        # The leaves in order, then the internal nodes from the bottom up.
        ordered = sorted((row for row in downward if row[0] < leaves), key=itemgetter(0))
        ordered += [row for row in reversed(downward) if row[0] >= leaves]
        nodes, parents, lengths, rows = zip(*ordered, strict=True)
        number = {node: index for index, node in enumerate((*nodes, root))}
        names = dict.fromkeys(name for row in rows for name in row)
        columns = {name: [row.get(name, nan) for row in rows] for name in names}
        return cls.of(leaves, [number[node] for node in parents], lengths, columns)

    @property
    def support_name(self) -> str | None:
        """The best kind of support that it has."""
        return next((name for name in SUPPORTS if name in self.values), None)

    @cached_property
    def support(self) -> tuple[float, ...]:
        return self.values.get(self.support_name or "", (nan,) * self.root)

    def with_support_named(self, name: str) -> Shape:
        """For a tree that was stored before its support had a name."""
        values = {name if own == AS_READ else own: column for own, column in self.values.items()}
        return replace(self, values=values)

    def with_values(self, **columns: Iterable[float]) -> Shape:
        new = {name: tuple(column) for name, column in columns.items()}
        return replace(self, values={**self.values, **new})

    def as_shown(self) -> Shape:
        """With only the values that users see."""
        return replace(self, values={n: own for n, own in self.values.items() if n != SUPPORTED})

    def values_above(self, node: int) -> dict[str, float]:
        return {name: own[node] for name, own in self.values.items() if not isnan(own[node])}

    @property
    def root(self) -> int:
        return len(self.parents)

    @property
    def is_rooted(self) -> bool:
        return len(self.children[self.root]) == 2

    @property
    def has_lengths(self) -> bool:
        return any(length > 0 for length in self.lengths)

    @property
    def internal_nodes(self) -> range:
        """The internal nodes, each after those below it."""
        return range(self.leaves, self.root + 1)

    @cached_property
    def children(self) -> list[list[int]]:
        """The children of each node, in the order of their lowest leaves."""
        lowest = list(range(self.root + 1))
        for node, parent in enumerate(self.parents):
            lowest[parent] = min(lowest[parent], lowest[node])
        children: list[list[int]] = [[] for _ in lowest]
        for node in sorted(range(self.root), key=lowest.__getitem__):
            children[self.parents[node]].append(node)
        return children

    @cached_property
    def sizes(self) -> list[int]:
        """The number of leaves below each node."""
        return self.sums([1] * self.leaves)

    def sums(self, of_leaves: Sequence[int]) -> list[int]:
        """For each node, the sum of a value over the leaves below it."""
        sums = [*of_leaves, *[0] * len(self.internal_nodes)]
        for node, parent in enumerate(self.parents):
            sums[parent] += sums[node]
        return sums

    def preorder(self) -> list[int]:
        """All nodes, each followed by those below it."""
        order, pending = [], [self.root]
        while pending:
            order.append(pending.pop())
            pending.extend(reversed(self.children[order[-1]]))
        return order

    def edges(self) -> list[Edge]:
        """The edge above each node."""
        nodes = range(self.root)
        return list(map(Edge, nodes, self.parents, self.lengths, map(self.values_above, nodes)))

    def usable_lengths(self) -> list[float]:
        """Lengths to measure and draw with: none negative, and all 1 if the tree has none."""
        lengths = [length if length > 0 else 0.0 for length in self.lengths]
        return lengths if any(lengths) else [1.0] * len(lengths)

    def renumbered(self, places: Sequence[int]) -> Shape:
        """The tree in which leaf `i` has become leaf `places[i]`."""
        order = [*sorted(range(self.leaves), key=places.__getitem__), *self.internal_nodes[:-1]]

        def arranged(column: Sequence[T]) -> list[T]:
            return [column[node] for node in order]

        values = {name: arranged(column) for name, column in self.values.items()}
        return Shape.of(self.leaves, arranged(self.parents), arranged(self.lengths), values)

    def pruned(self, kept: Sequence[int]) -> Shape:
        """The tree on two or more of its leaves, which are numbered anew in this order."""
        number = dict(zip(kept, range(len(kept)), strict=True))
        held = self.sums([leaf in number for leaf in range(self.leaves)])
        edges = (edge for edge in self.edges() if 0 < held[edge.one] < len(kept))
        renamed = (edge._replace(one=number.get(edge.one, edge.one)) for edge in edges)
        return Shape.rooted_at(len(kept), renamed, held.index(len(kept)))

    def unrooted(self) -> Shape:
        """The tree without a root that merely lies on an edge."""
        if self.leaves < 3 or len(self.children[self.root]) > 2:
            return self
        return Shape.rooted_at(self.leaves, self.edges(), max(self.children[self.root]))

    def resolved(self, at_root: int) -> Shape:
        """Adds edges of no length until the root has `at_root` children and other nodes two."""
        edges, unused = self.edges(), self.root + 1
        for node in self.internal_nodes:
            children = list(self.children[node])
            # Joining from the front and adding at the back keeps the new part shallow.
            for first in range(0, 2 * (len(children) - (at_root if node == self.root else 2)), 2):
                for child in children[first : first + 2]:
                    place = child if child < self.root else child - 1
                    edges[place] = edges[place]._replace(other=unused)
                edges.append(Edge(unused, node, 0.0))
                children.append(unused)
                unused += 1
        return self if unused == self.root + 1 else Shape.rooted_at(self.leaves, edges, self.root)


Labelled: TypeAlias = tuple[Sequence[str], Shape]
"""A shape with the label of each leaf."""
