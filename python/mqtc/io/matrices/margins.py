"""What stands around a table's values: labels, row numbers, notes, and a header."""

from __future__ import annotations

import re
from collections.abc import Iterator, Sequence
from math import inf
from typing import NamedTuple

import numpy as np

from mqtc.base.arrays import Floats
from mqtc.base.labels import as_r_would_name
from mqtc.io.matrices.grid import MOST_MARGIN, Row
from mqtc.io.matrices.layouts import SQUARE, Layout
from mqtc.io.text import numbers

_ROW_NUMBER = re.compile(r"\[?,?V?(\d{1,9})[,.:)\]]*", re.ASCII)
_ENDS_IN_VALUE = re.compile(r"\s\d*\.\d+$")
_ROWS_SAMPLED = 40


class Body(NamedTuple):
    """Rows that are parted into labels and values."""

    rows: list[Row]
    values: list[Floats]
    labels: list[str] | None
    beside: frozenset[int]
    """The columns that hold no values; negative from the right."""
    doubt: float


class Names(NamedTuple):
    """What a header and the row labels say together."""

    labels: list[str | None]
    doubt: float = 0.0
    is_header: bool = False
    columns: list[str] | None = None
    """The names of a square's columns, if they need matching to the rows."""


def bodies(rows: list[Row], above: Sequence[Row], joiner: str | None) -> Iterator[Body]:
    """Each way to take margins off. `joiner` stands between the words of one label, if any can."""
    shortest = min(row.width for row in rows)
    # Columns of words are never values, wherever they stand.
    worded = _worded(rows)
    for lead in range(min(MOST_MARGIN, shortest) + 1):
        for tail in range(min(MOST_MARGIN, shortest - lead) + 1):
            beside = {*range(lead), *range(-tail, 0)}
            # Most fail on the first rows already.
            is_possible = len(rows) <= _ROWS_SAMPLED or _body(rows[:_ROWS_SAMPLED], beside, joiner)
            if is_possible and (body := _body(rows, beside, joiner)):
                yield body
    if above and shortest > len(rows) and worded != set(range(len(worded))):
        for beside in (worded, worded | {0}):
            if body := _body(rows, beside, None):
                yield body


def _worded(rows: list[Row]) -> set[int]:
    places = {place for row in rows[:_ROWS_SAMPLED] for place in row.words}
    return {p for p in places if all(p >= r.width or np.isnan(r.values[p]) for r in rows)}


def _body(rows: list[Row], beside: set[int], joiner: str | None) -> Body | None:
    columns = {
        p: [row.text(p if p >= 0 else row.width + p) for row in rows]
        for p in sorted(beside, key=lambda p: (p < 0, p))
    }
    filled = {place: texts for place, texts in columns.items() if any(texts)}
    counting = [place for place, texts in filled.items() if _counts(texts)]
    worded = [p for p, texts in filled.items() if p not in counting and _has_words(texts)]
    numeric = [place for place in filled if place not in counting and place not in worded]
    # Numbers that do not count the rows are labels, or stand before them.
    if (
        len(numeric) > 1
        or len(counting) > 1
        or any(not 0 <= p <= min(worded, default=p) for p in numeric)
    ):
        return None
    # A running number comes first, or follows a label that ends the row.
    if any(
        place != next(iter(filled)) or place < 0
        for place in counting
        if (place, worded) != (-1, [-2])
    ):
        return None
    values = [_without(row, beside) for row in rows]
    # A word among the values may be a slip, but a whole row or column of them is none.
    strays = [set(row.words) - {place % row.width for place in beside} for row in rows]
    is_all_words = any(own and np.isnan(row).all() for own, row in zip(strays, values, strict=True))
    ends = [{_lead(beside), _lead(beside) + len(row) - 1} for row in values]
    at_ends = sum(bool(own & both) for own, both in zip(strays, ends, strict=True))
    is_column = len(rows) / 2 < at_ends and sum(map(len, strays)) <= len(rows)
    if is_all_words or is_column or 2 * sum(map(len, strays)) > sum(map(len, values)):
        return None
    doubt = 4.0 * any(strays) + sum(not any(texts) for texts in columns.values()) / 4
    distinct = [place for place in worded if len(set(columns[place])) == len(rows)]
    place = next(iter(distinct or worded or numeric or counting), None)
    labels = None if place is None else columns[place]
    if labels and place in worded:
        doubt += 6 * (2 * sum(numbers.is_number(label) for label in labels) > len(labels) + 1)
        # Another separator may stand between the label and the first value.
        doubt += 4 * all(_ENDS_IN_VALUE.search(label) for label in labels[1:] or labels)
        doubt += 2 * len(numeric) + len(worded) - 1
        if joiner and len(worded) > 1:
            labels = [joiner.join(words) for words in zip(*map(columns.get, worded), strict=True)]
        elif place is not None and place < 0:
            labels = _without_running_numbers(labels)
    elif labels:
        doubt += _number_doubt(labels, values, place in counting) + 2 * (len(filled) - 1)
    return Body(rows, values, labels, frozenset(beside), doubt)


def _lead(beside: set[int]) -> int:
    return sum(place >= 0 for place in beside)


def _without(row: Row, beside: set[int]) -> Floats:
    lead, tail = _lead(beside), len(beside) - _lead(beside)
    if max(beside, default=0) < max(lead, 1):
        return row.values[lead : row.width - tail]
    return np.delete(row.values, [place for place in beside if place < row.width])


def _has_words(texts: list[str]) -> bool:
    return not all(map(numbers.is_number, filter(None, texts))) and any(
        numbers.number(text) is None for text in texts
    )


def _counts(texts: Sequence[str]) -> bool:
    """Whether they count up from 0, 1 or 2, however they are punctuated."""
    found = [_ROW_NUMBER.fullmatch(text) for text in texts]
    counted = [int(match[1]) for match in found if match]
    return (
        bool(counted)
        and counted[0] < 3
        and counted == list(range(counted[0], counted[0] + len(texts)))
    )


def _without_running_numbers(labels: list[str]) -> list[str]:
    parts = [label.rpartition(" ") for label in labels]
    is_numbered = all(name for name, _, _ in parts) and _counts([last for _, _, last in parts])
    return [name.rstrip() for name, _, _ in parts] if is_numbered else labels


def _number_doubt(texts: Sequence[str], values: list[Floats], is_counting: bool) -> float:
    """That these numbers are names, and not values like the others."""
    if not all(map(numbers.is_number, texts)):
        return -4 if is_counting else 8
    own = np.array([numbers.number(text) for text in texts], float)
    others = np.concatenate([row[:_ROWS_SAMPLED] for row in values[:_ROWS_SAMPLED]])
    others = others[np.isfinite(others)]
    if len(set(texts)) < len(texts) or not all(text.isdigit() for text in texts):
        return 6
    if (others != others.round()).any():
        return max(1.5 - 1.5 * len(own), -4)
    if is_counting:
        return max(3 - len(own), -4)
    is_within = (own >= others.min(initial=inf) / 2) & (own <= 2 * others.max(initial=0))
    return 4 if 2 * is_within.sum() >= len(own) else 1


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
        return Names(merged, unnamed + _number_doubt(header, body.values, _counts(header)), True)
    rows, columns = ([as_r_would_name(name) for name in side] for side in zip(*both, strict=True))
    if rows == columns or (layout == SQUARE and sorted(rows) == sorted(columns)):
        order = header if layout == SQUARE else None
        return Names(merged, unnamed - min(3 * len(both), 9), True, order)
    if _counts(header) and not _counts(body.labels or ()):
        return Names(labels, 3.0 * (None in labels) - 2, True)
    if body.labels and _counts(body.labels) and not any(map(numbers.is_number, header)):
        named: list[str | None] = [None] * len(labels)
        named[span] = header
        return Names(named, 2.0 * (None in named) - 3, True)
    if layout == SQUARE and (has_corner or 2 * len(set(rows) & set(columns)) > len(rows)):
        return Names(merged, -3, True, header)
    return Names(labels, inf)
