"""Square or triangular tables, with or without a header and row labels."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator, Sequence
from itertools import chain, islice
from typing import NamedTuple

import numpy as np

from mqtc.base.arrays import Floats, not_square
from mqtc.base.errors import InputError, listed, quoted
from mqtc.base.labels import as_r_would_name, column_order
from mqtc.base.limits import check_objects
from mqtc.io.matrices.layouts import SQUARE, TRIANGLES, Found
from mqtc.io.text import cells, numbers
from mqtc.io.text.output import fitted_labels
from mqtc.io.text.source import Source

# Titles, comments and the header are looked for among this many rows.
_MOST_PREAMBLE = 100


class _Row(NamedTuple):
    line: int
    first: str
    values: Floats
    """The cells after the first."""


def read(source: Source, delimiter: str | None = None) -> Found:
    delimiter = delimiter or source.delimiter
    rows = source.rows(delimiter)
    top = list(islice(rows, _MOST_PREAMBLE))
    rest: list[_Row] = []
    for line, row in rows:
        if not _is_comment(row):
            rest.append(_parsed(line, row))
            check_objects(len(rest))
    while top and _is_comment(top[-1][1]):
        top.pop()

    firsts = [row[0] for _, row in top] + [row.first for row in rest]
    start, header = _header_by_labels(top, firsts) or _header_by_words(top)
    body = [_parsed(line, row) for line, row in top[start:] if not _is_comment(row)] + rest
    if not body:
        raise InputError("no rows of distances were found; the format is not one that mqtc reads")
    has_labels = _has_labels(body, header)
    labels = [row.first for row in body] if has_labels else None
    if not has_labels:
        body = [_with_first_as_value(row) for row in body]
    if header is not None:
        header = _column_labels(header, len(body), labels)
    values = _square(body, header is not None)
    if labels and header and (order := column_order(labels, header)):
        for row in values:
            row[:] = row[order]
    names = labels or header
    return Found(
        values, names if delimiter == cells.SPACE else names and list(map(cells.unguarded, names))
    )


def _parsed(line: int, row: list[str]) -> _Row:
    return _Row(line, row[0], numbers.from_cells(row[1:], line))


def _with_first_as_value(row: _Row) -> _Row:
    return row._replace(values=np.append(numbers.from_cells([row.first], row.line), row.values))


def _is_data(row: list[str]) -> bool:
    """Whether most cells after the first are numbers."""
    given = [cell for cell in row[1:50] if not numbers.is_missing(cell)]
    return 2 * sum(map(numbers.is_number, given)) > len(given)


def _is_comment(row: list[str]) -> bool:
    return row[0].startswith("#") and (row[0] == "#" or " " in row[0][:2]) and not _is_data(row)


def _header_by_labels(
    top: list[tuple[int, list[str]]], firsts: list[str]
) -> tuple[int, list[str]] | None:
    """A row that lists the first cells of all later rows. This finds numeric labels too."""
    for place, (_, row) in enumerate(top):
        below = firsts[place + 1 :]
        # By symmetry, the first row of a table without any labels also lists the first column.
        names = row if len(row) == len(below) or numbers.is_number(row[0]) else row[1:]
        if below and len(names) == len(below) and Counter(names) == Counter(below):
            return place + 1, names
    return None


def _header_by_words(top: list[tuple[int, list[str]]]) -> tuple[int, list[str] | None]:
    """The place of the first row of data, and the row above it, which may be a header."""
    rows = [row for _, row in top]
    is_data = [_is_data(row) and row[0] != "#" for row in rows]
    start = is_data.index(True) if any(is_data) else len(rows)
    # A title such as "Run 5" looks like data, but a row of words follows it.
    words = [place for place in range(start, min(start + 3, len(rows) - 1)) if not is_data[place]]
    if words and len(rows[words[-1]]) > 2 and not any(map(numbers.is_number, rows[words[-1]])):
        start = words[-1] + 1
    while start + 1 < len(rows) and len(rows[start]) + 1 < len(rows[start + 1]):
        start += 1
    if start == len(rows):
        return start, None
    if (
        len(rows) > start + 1
        and len(rows[start + 1]) == len(rows) - start - 1
        and _counts(rows[start])
    ):
        return start + 1, rows[start]
    above = rows[start - 1] if start else None
    if above and len(above) == 1 and len(rows[start]) == 2 and _opens_triangle(rows[start:]):
        return start - 1, rows[start - 2] if start > 1 else None
    return start, above


def _counts(row: list[str]) -> bool:
    """Whether the row is the 0, 1, 2, … that pandas writes for want of names."""
    return row == [str(column) for column in range(len(row))]


def _opens_triangle(rows: list[list[str]]) -> bool:
    """Whether these rows lack a diagonal, so that a lone label above them is their first."""
    ends = {numbers.number(row[-1]) for row in rows}
    return ends != {0.0} and (len(ends) > 1 or len(rows) == 1)


def _has_labels(body: list[_Row], header: list[str] | None) -> bool:
    firsts = [row.first for row in body]
    words = [row for row in body if numbers.number(row.first) is None]
    widths = [len(row.values) for row in body]
    if words and 10 * len(words) <= len(body) and max(widths) < len(body) and min(widths) > 0:
        raise InputError(f"line {words[0].line}: {quoted(words[0].first)} is not a number")
    if words or (header is not None and (not header[0] or Counter(header) == Counter(firsts))):
        return True
    if max(widths) != len(body):
        return False
    # Numeric labels, unless this is a table without any that has lost its last row.
    shifted = [
        row.values[place - 1] for place, row in enumerate(body) if 0 < place <= len(row.values)
    ]
    diagonal = [row.values[place] for place, row in enumerate(body) if place < len(row.values)]
    return any(shifted) or not any(diagonal) or len(body) == 1


def _column_labels(header: list[str], count: int, labels: list[str] | None) -> list[str] | None:
    """The header without its corner cell, or `None` if it is only a title."""
    if labels is None:
        # NumPy writes its header as a comment.
        names = header[1:] if header[0] == "#" else [header[0].removeprefix("# "), *header[1:]]
        return names if len(names) == count else None
    known = set(map(as_r_would_name, labels))
    names = header if as_r_would_name(header[0]) in known and len(header) <= count else header[1:]
    if header[0] and 2 * sum(as_r_would_name(name) in known for name in names) <= count:
        return None
    if len(names) != count:
        odd = listed(sorted(set(labels) ^ set(names)))
        raise InputError(f"{not_square(count, len(names))}. The rows and columns differ in {odd}")
    return names


def _square(body: list[_Row], has_header: bool) -> Floats:
    rows, count = [row.values for row in body], len(body)
    widths = [len(row) for row in rows]
    for layout in (SQUARE, *TRIANGLES):
        if layout.fits(widths):
            body.clear()
            return layout.square(rows)
    usual = Counter(widths).most_common(1)[0][0]
    if widths.count(usual) == count:
        raise not_square(count, usual)
    # Empty cells at the ends of rows have been dropped, so a short row may only have gaps.
    has_gaps = has_header or any(np.isnan(row).any() for row in rows)
    if max(widths) == count and has_gaps and 4 * sum(widths) >= count * count:
        return SQUARE.square([np.append(row, np.full(count - len(row), np.nan)) for row in rows])
    if 2 * widths.count(usual) > count and usual != count:
        raise not_square(count, usual)
    nearest = max(
        (SQUARE, *TRIANGLES),
        key=lambda way: sum(way.width(i, count) == w for i, w in enumerate(widths)),
    )
    place = next(i for i, width in enumerate(widths) if width != nearest.width(i, count))
    raise InputError(
        f"line {body[place].line}: expected {nearest.width(place, count):,} values in a table "
        f"of {count:,} rows, found {widths[place]:,}"
    )


def lines(values: Floats, labels: Sequence[str], delimiter: str) -> Iterator[str]:
    labels = fitted_labels(labels, r"^\s|\s$|[\r\n\0]", "a table")
    yield cells.joined(chain([""], labels), [], delimiter)
    for label, row in zip(labels, values, strict=True):
        yield cells.joined([label], numbers.exact(row), delimiter)
