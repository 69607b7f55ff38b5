"""The splits of a tree, whose differences make the distance of Robinson and Foulds 1981."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence

from mqtc.base.limits import check_square_output
from mqtc.shapes.shape import Shape

_BYTES_IN_A_SET = 50


def smaller_sides(
    shape: Shape, labels: Sequence[str], is_wanted: Callable[[int], bool] = lambda _: True
) -> Iterator[tuple[int, list[str]]]:
    """For each inner edge of an unrooted shape: the node below it, and its smaller side.

    Of two equal sides, that is the one with the label that sorts first.
    """
    row: list[str] = []
    starts = {}
    for node in shape.preorder():
        if node < shape.leaves:
            row.append(labels[node])
        elif node != shape.root and is_wanted(node):
            starts[node] = len(row)
    entries = sum(min(shape.sizes[node], len(row) - shape.sizes[node]) for node in starts)
    advice = 'to_newick(support="values") and --edge-values give the values of its edges'
    check_square_output(entries, _BYTES_IN_A_SET, "the labels of its splits", advice)
    first_place = row.index(min(labels))
    for node, start in starts.items():
        end = start + shape.sizes[node]
        excess = 2 * (end - start) - len(row)
        is_outside = excess > 0 if excess else not start <= first_place < end
        yield node, row[:start] + row[end:] if is_outside else row[start:end]


def keys_of(shape: Shape, places: Sequence[int | None]) -> list[int]:
    """For each node, a number that edges share only if they split the leaves at `places` alike.

    It is the sum of random keys of one side. Sets of bits would take n² of them. A leaf whose
    place is `None` does not count.
    """
    from random import Random

    generator = Random(0)
    keys = [generator.getrandbits(128) for _ in places]
    below = shape.sums([0 if place is None else keys[place] for place in places])
    return [min(key, below[-1] - key) for key in below]


def split_keys(shape: Shape, places: Sequence[int]) -> set[int]:
    """Those of the inner edges."""
    return set(keys_of(shape.unrooted(), places)[shape.leaves : -1])
