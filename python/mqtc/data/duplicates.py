"""Identical objects, which are set aside while a tree is found and put back after."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from mqtc.shapes.clusters import Neighbours
from mqtc.shapes.shape import Shape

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
        leaves, no_evidence = shape.leaves + added, dict.fromkeys(shape.values, _NO_EVIDENCE)
        no_evidence |= {"bootstrap": 0.0} if "bootstrap" in no_evidence else {}
        # The new internal nodes come first, since they lie below the others.
        number = np.append(self.kept, np.arange(shape.leaves, shape.root + 1) + 2 * added)
        parents, unused = np.empty(number[-1], np.intp), leaves
        for place, leaf in enumerate(self.kept):
            if leaf in self.beside:
                # Joining from the front and adding at the back keeps the new part shallow.
                nodes = [leaf, *self.beside[leaf]]
                nodes += range(unused, unused := unused + len(nodes) - 1)
                parents[nodes[:-1]] = np.repeat(nodes[len(nodes) // 2 + 1 :], 2)
                number[place] = nodes[-1]
        parents[number[:-1]] = number[list(shape.parents)]
        lengths, values = np.zeros(len(parents)), {}
        lengths[number[:-1]] = shape.lengths
        for name, own in shape.values.items():
            column = np.full(len(parents), np.nan)
            column[number[:-1]] = own
            column[leaves:unused] = no_evidence[name]
            values[name] = column.tolist()
        return Shape.of(leaves, parents.tolist(), lengths.tolist(), values)
