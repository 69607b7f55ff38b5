"""Contracting the inner edges that are empty or weak, which leaves polytomies."""

from __future__ import annotations

from collections.abc import Sequence
from itertools import accumulate
from math import isnan, nan
from typing import TypeVar

from mqtc.base.arguments import real_number
from mqtc.base.errors import InputError, warn
from mqtc.shapes.shape import Shape
from mqtc.shapes.support import SUPPORTED

T = TypeVar("T")


def empty_edges(shape: Shape) -> set[int]:
    """The nodes below the inner edges that have no length, or that no site supports."""
    lengths, supported = list(shape.lengths), shape.values.get(SUPPORTED, (nan,) * shape.root)
    if shape.is_rooted:
        # The root divides one edge, which counts as a whole, and may be that of a leaf.
        one, other = shape.children[shape.root]
        whole = lengths[one] + lengths[other] if min(one, other) >= shape.leaves else nan
        lengths[one] = lengths[other] = whole
    return {node for node in shape.internal_nodes[:-1] if lengths[node] == 0 or supported[node] < 1}


def collapsed(shape: Shape, least: float | None) -> Shape:
    """Without its empty edges and those of less support. All other nodes keep their depth."""
    if least is None:
        return shape
    inner = shape.internal_nodes[:-1]
    _check_scale(least, [shape.support[node] for node in inner])
    gone = empty_edges(shape) | {node for node in inner if shape.support[node] < least}
    parents, lengths = list(shape.parents), list(shape.lengths)
    # From the root down, so that a parent has already taken over from those above it.
    for node in reversed(range(shape.root)):
        if (parent := parents[node]) in gone:
            parents[node] = parents[parent]
            lengths[node] += 0.0 if isnan(lengths[parent]) else lengths[parent]
    number = list(accumulate((node not in gone for node in range(shape.root)), initial=0))

    def kept(column: Sequence[T]) -> list[T]:
        return [own for node, own in enumerate(column) if node not in gone]

    values = {name: kept(column) for name, column in shape.values.items()}
    return Shape.of(shape.leaves, [number[node] for node in kept(parents)], kept(lengths), values)


def _check_scale(least: float, support: Sequence[float]) -> None:
    """Our own support is a share, but that of a file may be a percentage."""
    real_number("collapse", least, 0)
    most = max((own for own in support if not isnan(own)), default=nan)
    if least > 1 >= most or least > 100 >= most:
        top = 1 if most <= 1 else 100
        raise InputError(f"collapse must be from 0 to {top}, as the tree's support is, not {least}")
    if 0 < least < 1 < most:
        warn(f"collapse is {least}, but the tree's support is no share: it goes up to {most:g}")
    if least and support and isnan(most):
        warn("the tree has no support, so collapse contracts only its empty edges")
