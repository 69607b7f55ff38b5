"""Flat clusters, which are connected parts of a tree, and the neighbours that they go by."""

from __future__ import annotations

from collections.abc import Sequence
from math import isnan
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

from mqtc._core import (
    clusters_by_count,
    clusters_by_diameter,
    neighbours_in_matrix,
    neighbours_in_tree,
)
from mqtc.base.arrays import Floats
from mqtc.base.errors import InputError
from mqtc.shapes.shape import Shape

Neighbours: TypeAlias = NDArray[np.uint32]
"""A row for each leaf, which holds the leaves nearest to it."""


def by_matrix(values: Floats, rows: Sequence[int], threads: int | None) -> Neighbours:
    """Leaf `i` has the row `rows[i]`."""
    leaves = np.argsort(rows).astype(np.uint32)
    return leaves[neighbours_in_matrix(values, threads).reshape(len(rows), -1)[list(rows)]]


def by_paths(shape: Shape, threads: int | None) -> Neighbours:
    found = neighbours_in_tree(shape.leaves, shape.parents, shape.usable_lengths(), threads)
    return found.reshape(shape.leaves, -1)


def checked(stored: Any, leaves: int) -> Neighbours:
    try:
        rows = np.array(stored)
    except ValueError:
        rows = np.empty(0)
    is_table = rows.dtype.kind in "iu" and rows.ndim == 2 and len(rows) == leaves and rows.size
    if not is_table or rows.min() < 0 or rows.max() >= leaves:
        raise InputError("the stored neighbours are damaged")
    return rows.astype(np.uint32)


def by_count(shape: Shape, neighbours: Neighbours, count: int) -> NDArray[np.intp]:
    """The cluster of each leaf, numbered from 0 in the order of their first leaves."""
    found = clusters_by_count(shape.parents, shape.usable_lengths(), neighbours, count)
    return np.array(found, np.intp)


def by_diameter(shape: Shape, most: float) -> NDArray[np.intp]:
    if all(map(isnan, shape.lengths)):
        raise InputError("a threshold needs branch lengths, and this tree has none")
    lengths = [length if length > 0 else 0.0 for length in shape.lengths]
    return np.array(clusters_by_diameter(shape.leaves, shape.parents, lengths, most), np.intp)
