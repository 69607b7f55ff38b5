"""Identical sequences, which are set aside while a tree is found and put back after."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Mapping
from typing import NamedTuple

from mqtc.inputs.data import Alignment, Measurable
from mqtc.shapes.shape import Edge, Shape


class Copies(NamedTuple):
    kept: list[int]
    """Two rows of each sequence, so that the edge to its copies is judged like any other."""
    beside: dict[int, list[int]]
    """The other rows, by the first that is the same."""

    @classmethod
    def among(cls, data: Measurable) -> Copies:
        originals = data.originals() if isinstance(data, Alignment) else range(len(data.labels))
        groups = defaultdict(list)
        for row, original in enumerate(originals):
            groups[original].append(row)
        kept = sorted(row for rows in groups.values() for row in rows[:2])
        return cls(kept, {first: rows[2:] for first, rows in groups.items() if rows[2:]})

    def put_back(self, shape: Shape, values: Mapping[str, float]) -> Shape:
        """From a tree on the kept rows. The new inner edges have no length, and these values."""
        added = sum(map(len, self.beside.values()))
        if not added:
            return shape
        number = [*self.kept, *(fork + added for fork in shape.forks)]
        edges = [
            own._replace(one=number[own.one], other=number[own.other]) for own in shape.edges()
        ]
        unused = number[-1] + 1
        for place, leaf in enumerate(self.kept):
            # Pairing from the front and adding at the back keeps the new part shallow.
            nodes = [leaf, *self.beside.get(leaf, ())]
            for first in range(0, 2 * len(nodes) - 2, 2):
                for node in nodes[first : first + 2]:
                    edges.append(Edge(node, unused, 0.0, values if node > number[-1] else {}))
                nodes.append(unused)
                unused += 1
            if nodes[1:]:
                edges[place] = edges[place]._replace(one=nodes[-1], values=values)
        return Shape.hung(shape.leaves + added, edges, number[-1])
