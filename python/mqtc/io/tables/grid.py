"""The cells of a table's file, without its title and under its header."""

from __future__ import annotations

from collections import Counter
from collections.abc import Sequence
from itertools import zip_longest
from math import inf
from typing import Any, NamedTuple

from mqtc.base.errors import InputError, warn
from mqtc.base.labels import repeats
from mqtc.io.tables.header import is_header
from mqtc.io.tables.packed import columns_of, packed
from mqtc.io.tables.separators import without_thousands
from mqtc.io.text import cells, numbers
from mqtc.io.text.source import Source

_Line = tuple[int, Sequence[str]]


class Grid(NamedTuple):
    header: Sequence[str] | None
    columns: Sequence[Sequence[Any]]
    places: Sequence[str]
    """Each row's name in messages."""


def read(source: Source, has_header: bool | None) -> Grid:
    delimiter = cells.delimiter_in([line for line in source.head if not line.startswith("# ")])
    lines = [(number, packed(row)) for number, row in cells.split(source.lines(), delimiter)]
    lines = _without_titles(_without_comments(lines, delimiter))
    line_numbers, rows, header = [number for number, _ in lines], [row for _, row in lines], None
    del lines
    if rows and not any(row[0] for row in rows):
        margin = min(next(p for p, cell in enumerate(row) if cell) for row in rows)
        rows = [packed(row[margin:]) for row in rows]
    if has_header is None:
        has_header = len(rows) > 1 and is_header(rows[0], rows[1:])
    if has_header and rows:
        header = list(rows.pop(0))
        if _continues_header(header, rows):
            header = _joined(header, rows.pop(0))
        # R writes no name above its row names.
        header = [""] * (2 * sum(len(row) > len(header) for row in rows) > len(rows)) + header
    width = len(header) if header else max(map(len, rows), default=0)
    widths = dict(zip(line_numbers[len(line_numbers) - len(rows) :], map(len, rows), strict=True))
    for number, own in widths.items():
        if own > width or (own < width and delimiter == cells.SPACE):
            raise InputError(f"line {number}: {own:,} cells under {width:,} headings")
    short = {number for number, own in widths.items() if 1 < own < width}
    _warn_of_cut_lines(source, short, delimiter, width)
    columns = without_thousands(columns_of(rows, width), delimiter)
    return Grid(header, columns, [f"line {number}" for number in widths])


def _without_comments(lines: list[_Line], delimiter: str) -> list[_Line]:
    """A lone # may also head the numbers of the rows."""
    width = max((len(row) for _, row in lines[-20:]), default=0)
    width_of_header = inf if delimiter == cells.SPACE else width

    def is_comment(row: Sequence[str]) -> bool:
        is_header = row[0] == "#" and len(row) >= width_of_header and not _has_values(row)
        return row[0].partition(" ")[0] == "#" and not is_header

    return [line for line in lines if not is_comment(line[1])]


def _continues_header(header: list[str], rows: list[Sequence[str]]) -> bool:
    """Merged cells leave gaps in the header, and a second row without a label below it."""
    if len(rows) < 2 or rows[0][0] or not (repeats(header[1:]) or "" in header[1:]):
        return False
    return all(numbers.number(row[0]) is None for row in rows[1:50])


def _joined(upper: list[str], lower: Sequence[str]) -> list[str]:
    names, above = [], ""
    for one, other in zip_longest(upper, lower, fillvalue=""):
        above = one or above
        names.append(f"{above} {other}".strip())
    return names


def _without_titles(lines: list[_Line]) -> list[_Line]:
    """Titles are rows of words that are narrower than the table, or stand above its header."""
    widths = Counter(len(row) for _, row in lines[:200] if len(row) > 1)
    usual = max(widths, key=lambda width: (widths[width], width), default=0)
    first = next((p for p, (_, row) in enumerate(lines) if len(row) >= usual), 0)
    # A title can have as many cells as the table, but then a header follows it.
    if any(_has_values(row) for _, row in lines[-20:]):
        while lines[first + 2 :] and not any(_has_values(row) for _, row in lines[first:][:2]):
            first += 1
    # R's header lacks one cell, and rows that end in missing values lack some.
    while first and len(above := lines[first - 1][1]) > 1:
        is_rs_header = len(above) == usual - 1 and _has_values(lines[first][1])
        if not is_rs_header and not (_has_values(above) and _has_values(lines[first][1])):
            break
        first -= 1
    return lines[first:]


def _has_values(row: Sequence[str]) -> bool:
    values = [numbers.number(cell.replace(",", "")) is not None for cell in row[1:] if cell]
    return 2 * sum(values) > len(values)


def _warn_of_cut_lines(source: Source, short: set[int], delimiter: str, width: int) -> None:
    """An empty last cell still has its delimiter, as a line that was cut short has not."""
    lines = (line for line in source.lines() if line[0] in short) if short else iter(())
    if cut := [number for number, line in lines if line.count(delimiter) < width - 1]:
        more = f", as do {len(cut) - 1:,} more" if cut[1:] else ""
        warn(f"line {cut[0]} ends early{more}; the values that it lacks count as missing")
