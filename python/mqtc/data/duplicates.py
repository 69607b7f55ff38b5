"""Identical objects, which are set aside while a tree is found and put back after."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from mqtc.shapes.clusters import Neighbours
from mqtc.shapes.shape import Edge, Shape

_NO_EVIDENCE = round(1 / 3, 4)


class Duplicates(NamedTuple):
    originals: Sequence[int]
    """For each row, the first that is the same."""
    kept: list[int]
    """Two of each object, so that the edge to its copies is scored like any other."""
    beside: dict[int, list[int]]
    """The other rows, by their original."""

    @classmethod
    def of(cls, originals: Sequence[int]) -> Duplicates:
        groups = defaultdict(list)
        for row, original in enumerate(originals):
            groups[original].append(row)
        # A search needs four objects.
        each = 2 if len(groups) > 2 else 4
        kept = sorted(row for rows in groups.values() for row in rows[:each])
        beside = {first: rows[each:] for first, rows in groups.items() if rows[each:]}
        return cls(originals, kept, beside)

    @classmethod
    def none(cls, rows: int) -> Duplicates:
        return cls(range(rows), list(range(rows)), {})

    def for_all_rows(self, of_kept: Sequence[float]) -> list[float]:
        values = dict(zip(self.kept, of_kept, strict=True))
        return [values[original] for original in self.originals]

    def neighbours(self, of_kept: Neighbours) -> Neighbours:
        """Those of all rows. A copy's nearest are the other copies, each the next in turn."""
        if not self.beside:
            return of_kept
        kept, each = np.array(self.kept, np.uint32), of_kept.shape[1]
        rows = np.empty((len(kept) + sum(map(len, self.beside.values())), each), np.uint32)
        rows[kept] = kept[of_kept]
        for first, others in self.beside.items():
            group, known = np.array([first, *others], np.uint32), min(len(others), each)
            rotations = (np.arange(len(group))[:, None] + np.arange(1, known + 1)) % len(group)
            rows[group, known:] = rows[first, : each - known].copy()
            rows[group, :known] = group[rotations]
        return rows

    def put_back(self, shape: Shape) -> Shape:
        """From a tree on the kept rows. The new inner edges have no length and no evidence."""
        added = sum(map(len, self.beside.values()))
        if not added:
            return shape
        values = {name: 0.0 if name == "bootstrap" else _NO_EVIDENCE for name in shape.values}
        number = [*self.kept, *(node + added for node in shape.internal_nodes)]
        edges = [
            own._replace(one=number[own.one], other=number[own.other]) for own in shape.edges()
        ]
        unused = number[-1] + 1
        for place, leaf in enumerate(self.kept):
            # Joining from the front and adding at the back keeps the new part shallow.
            nodes = [leaf, *self.beside.get(leaf, ())]
            for first in range(0, 2 * len(nodes) - 2, 2):
                for node in nodes[first : first + 2]:
                    edges.append(Edge(node, unused, 0.0, values if node > number[-1] else {}))
                nodes.append(unused)
                unused += 1
            if nodes[1:]:
                edges[place] = edges[place]._replace(one=nodes[-1], values=values)
        return Shape.rooted_at(shape.leaves + added, edges, number[-1])
