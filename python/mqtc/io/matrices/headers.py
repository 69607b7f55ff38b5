"""The row above a table's values, and the names that it gives together with the row labels."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from math import inf
from typing import NamedTuple

from mqtc.base.labels import as_r_would_name
from mqtc.io.matrices.grid import Row
from mqtc.io.matrices.layouts import SQUARE, Layout
from mqtc.io.matrices.margins import Body, counts_up, number_doubt
from mqtc.io.text import numbers


class Names(NamedTuple):
    """What a header and the row labels say together."""

    labels: list[str | None]
    doubt: float = 0.0
    is_header: bool = False
    columns: list[str] | None = None
    """The names of a square's columns, if they need matching to the rows."""


def names(above: Sequence[Row], body: Body, layout: Layout, count: int) -> Names:
    """The best use of the row above the body: as a header, or as none."""
    labels: list[str | None] = [None] * len(body.rows) if body.labels is None else [*body.labels]
    if count > len(labels):
        labels.insert(0 if layout.triangle == "lower" else count, None)
    best = Names(labels, 3.0 if body.labels and None in labels else 0.0)
    if not above:
        return best
    cells = [above[-1].text(place) for place in range(above[-1].width)]
    cells = cells[1:] if cells[0] == "#" else [cells[0].removeprefix("# "), *cells[1:]]
    known = {as_r_would_name(label) for label in body.labels or () if not numbers.is_number(label)}
    if 2 * len(known & set(map(as_r_would_name, cells))) > max(len(known), 2) or (
        cells[2:] and not cells[0]
    ):
        # It is plainly the header, so it has to fit.
        best = best._replace(doubt=inf)
    for header, first in _headers(cells, body, layout, count):
        found = _with_header(labels, header, first, body, layout, has_corner=not cells[0])
        best = found if found.doubt < best.doubt else best
    return best


def _headers(
    cells: list[str], body: Body, layout: Layout, count: int
) -> Iterator[tuple[list[str], int]]:
    """Each choice of the cells that name columns of values, and the object that the first names."""
    left = [place for place in sorted(body.beside) if place >= 0]
    right = len(body.beside) - len(left)
    # The margins need no headings, and a triangle none over its empty column.
    for unheaded in range(len(left) + 1):
        for tail in range(right + 1):
            padded = [""] * unheaded + cells[: len(cells) - tail]
            header = [cell for place, cell in enumerate(padded) if place not in left]
            if any(numbers.is_number(padded[place]) for place in left if place < len(padded)):
                continue
            header = header[1:] if header and not header[0] else header
            if all(header) and len(header) == count:
                yield header, 0
            elif all(header) and len(header) == count - 1 > 0 and not layout.has_diagonal:
                yield header, int(layout.triangle == "upper")


def _with_header(
    labels: list[str | None],
    header: list[str],
    first: int,
    body: Body,
    layout: Layout,
    has_corner: bool,
) -> Names:
    merged, span = list(labels), slice(first, first + len(header))
    merged[span] = [label or name for label, name in zip(labels[span], header, strict=True)]
    unnamed = 3.0 * (None in merged)
    both = [(a, b) for a, b in zip(labels[span], header, strict=True) if a is not None]
    is_numeric = all(map(numbers.is_number, header))
    if not both:
        if not is_numeric:
            return Names(merged, unnamed - 2 + 3 * any(map(numbers.is_number, header)), True)
        return Names(merged, unnamed + number_doubt(header, body.values, counts_up(header)), True)
    rows, columns = ([as_r_would_name(name) for name in side] for side in zip(*both, strict=True))
    if rows == columns or (layout == SQUARE and sorted(rows) == sorted(columns)):
        order = header if layout == SQUARE else None
        return Names(merged, unnamed - min(3 * len(both), 9), True, order)
    # R calls the columns V1, V2, … and the rows 1, 2, ….
    if counts_up(header) and not (is_numeric and counts_up(body.labels or ())):
        return Names(labels, 3.0 * (None in labels) - 2, True)
    if body.labels and counts_up(body.labels) and not any(map(numbers.is_number, header)):
        named: list[str | None] = [None] * len(labels)
        named[span] = header
        return Names(named, 2.0 * (None in named) - 3, True)
    if layout == SQUARE and (has_corner or 2 * len(set(rows) & set(columns)) > len(rows)):
        return Names(merged, -3, True, header)
    return Names(labels, inf)
