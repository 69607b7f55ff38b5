"""The ways in which a table's rows could be a matrix, each with how much it leaves in doubt.

A reading says where the body begins, which columns are its margins, and what shape the rest has.
Every reading is tried. Doubt grows with what would be odd in a file that was meant so, and falls
with what would be a coincidence otherwise: a header that repeats the labels, a diagonal of zeros,
symmetry. The numbers are rough logarithms of odds.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import product
from math import inf

import numpy as np

from mqtc.base.arrays import Floats
from mqtc.io.matrices import headers, margins
from mqtc.io.matrices.grid import MOST_TITLES, Row
from mqtc.io.matrices.layouts import SQUARE, TRIANGLES, Layout
from mqtc.io.matrices.margins import Body

# No reading is taken with this much doubt, and none without this lead over the next.
TOO_MUCH_DOUBT, CLEAR_LEAD = 7, 3
_ROWS_SAMPLED = 40


@dataclass
class Reading:
    body: Body
    layout: Layout
    count: int
    """The number of objects. A triangle without a diagonal may lack its empty row."""
    names: headers.Names
    doubt: float

    def __str__(self) -> str:
        shape = "square" if self.layout == SQUARE else f"{self.layout.triangle} triangle"
        diagonal = (
            ""
            if self.layout == SQUARE
            else f" with{'out' * (not self.layout.has_diagonal)} a diagonal"
        )
        labels = "with" if self.body.labels else "without"
        line = self.body.rows[0].line
        return f"{self.count:,} objects ({shape}{diagonal} from line {line}, {labels} row labels)"

    def cells(self) -> list[Floats]:
        return _fitted(self.body.values, self.layout, self.count)


def readings(rows: list[Row], joiner: str | None) -> list[Reading]:
    """The best reading for each different result, the least doubtful first."""
    best: dict[object, Reading] = {}
    for start in _starts(rows):
        above = rows[:start]
        if _title_doubt(above[:-1], len(rows) - start) == inf:
            continue
        for body, (layout, spare) in product(margins.bodies(rows[start:], above, joiner), _SHAPES):
            count = len(body.rows) + spare
            doubt = body.doubt + _shape_doubt(body, layout, count)
            if doubt == inf or (count == 1 and (start > 1 or not layout.has_diagonal)):
                continue
            names = headers.names(above, body, layout, count)
            doubt += names.doubt + _title_doubt(above[: -1 if names.is_header else None], count)
            key = count, tuple(body.labels or ())
            if doubt < (best[key].doubt if key in best else inf):
                best[key] = Reading(body, layout, count, names, doubt)
    return sorted(best.values(), key=lambda reading: reading.doubt)


_SHAPES = [
    *((layout, 0) for layout in (SQUARE, *TRIANGLES)),
    *((layout, 1) for layout in TRIANGLES if not layout.has_diagonal),
]


def _starts(rows: list[Row]) -> Iterator[int]:
    """Rows of numbers near the top, and the lone labels just above those."""
    passed = 0
    for place, row in enumerate(rows):
        if not np.isnan(row.values).all() or place + 1 == len(rows) or rows[place + 1].is_data:
            yield place
        passed += row.is_data and row.text(0)[:1] != "#" and len(row.words) <= 3
        if passed > MOST_TITLES:
            return


def _title_doubt(titles: Sequence[Row], count: int) -> float:
    """A title may hold a number, but a row of them is not to be passed over."""
    doubt = 0.0
    for row in titles:
        numbers = np.count_nonzero(~np.isnan(row.values))
        is_count = row.width == 1 and row.values[0] == count
        if not (is_count or row.text(0).startswith("#") or len(row.words) > numbers):
            doubt += 5 if numbers == 1 and row.words == [0] else inf if numbers else 0
    # One word alone is more often the first label.
    is_word = bool(titles) and titles[-1].width == 1 and titles[-1].text(0).isidentifier()
    return doubt + is_word


def _fitted(values: list[Floats], layout: Layout, count: int) -> list[Floats]:
    """The rows at their due widths, without the empty cells that pad a triangle."""
    rows = list(values)
    if count > len(rows):
        rows.insert(0 if layout.triangle == "lower" else len(rows), np.empty(0))
    for place, row in enumerate(rows):
        width = layout.width(place, count)
        if len(row) < width:
            rows[place] = np.append(row, np.full(width - len(row), np.nan))
        else:
            rows[place] = row[len(row) - width :] if layout.triangle == "upper" else row[:width]
    return rows


def _fits(values: list[Floats], layout: Layout, count: int) -> bool:
    first = count - len(values) if layout.triangle == "lower" else 0
    for place, row in enumerate(values, first):
        excess = len(row) - layout.width(place, count)
        padding = row[:excess] if layout.triangle == "upper" else row[len(row) - excess :]
        if excess < 0 or (excess and (layout == SQUARE or not np.isnan(padding).all())):
            return False
    return True


def _shape_doubt(body: Body, layout: Layout, count: int) -> float:
    doubt, widths = 0.0, [len(row) for row in body.values]
    if not _fits(body.values, layout, count):
        # Empty cells at the ends of rows have been dropped, so a short row may only have gaps.
        if layout != SQUARE or max(widths) != count or 4 * sum(widths) < count * count:
            return inf
        has_gaps = any(np.isnan(row).any() for row in body.values) or widths[-1] == count - 1
        doubt = 8 if has_gaps else 11
    rows = _fitted(body.values, layout, count)
    if layout.triangle == "both":
        return doubt + _square_doubt(rows[:_ROWS_SAMPLED])
    edge = layout.edge(rows)
    inner = [row[:-1] if layout.triangle == "lower" else row[1:] for row in rows]
    others = np.concatenate([row[:_ROWS_SAMPLED] for row in inner])
    doubts = _edge_doubt(edge, layout.edge(inner), others[~np.isnan(others)])
    return doubts[layout.has_diagonal]


def _square_doubt(rows: list[Floats]) -> float:
    corner = np.array([row[: len(rows)] for row in rows])
    others = corner[~np.eye(len(rows), dtype=bool) & ~np.isnan(corner)]
    is_symmetric = len(others) > 2 and np.array_equal(corner, corner.T, equal_nan=True)
    # Both triangles make it a square, whatever its diagonal.
    is_filled = 2 * len(others) > len(rows) * (len(rows) - 1)
    doubt = _edge_doubt(corner.diagonal(), np.fmax(corner, corner.T).diagonal(1), others)[True]
    return min(doubt, 4 if is_filled else inf) - 2 * is_symmetric


def _edge_doubt(edge: Floats, next_in: Floats, others: Floats) -> tuple[float, float]:
    """The doubt if these are the values beside the diagonal, and if they are the diagonal."""
    given = edge[~np.isnan(edge)]
    if not len(given):
        return (inf if len(edge) else 0), -2
    if not given.any():
        return (8, -4) if others.any() or len(edge) == 1 else (2, 0)
    if not len(others):
        return 0, 4
    is_telling = len(given) > 3
    # Similarities to oneself are alike and the greatest.
    if given.min() >= max(others.max(), 0.99 * given.max()):
        return (4, -3) if is_telling or given.max() in (1, 100) else (0, 2)
    # Were these distances, two steps along the edge would reach the value between them.
    steps = edge[:-1] + edge[1:]
    too_far = np.count_nonzero(next_in > (1.5 if len(steps) > 7 else 4) * steps)
    if too_far >= max(0.7 * len(steps), 2):
        return 4, -1
    is_apart = given.max() < others.min() or 2 * np.count_nonzero(given) <= len(given)
    return (
        (0, 2) if is_apart or 2 * np.count_nonzero(next_in > 1.5 * steps) >= len(steps) else (0, 7)
    )
