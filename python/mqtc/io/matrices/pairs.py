"""Pair lists: two labels and a distance on each line, perhaps with a header and more columns."""

from __future__ import annotations

from array import array
from itertools import islice

import numpy as np

from mqtc.base.errors import InputError, quoted
from mqtc.base.limits import check_objects
from mqtc.io.matrices.layouts import Found
from mqtc.io.text import cells, numbers
from mqtc.io.text.source import Source

_SAMPLE = 200


def resembles(source: Source) -> bool:
    rows = [row for _, row in islice(source.rows(source.delimiter), _SAMPLE)]
    rows = [row for row in rows if len(row) > 2 and any(map(numbers.is_number, row[2:12]))]
    if not rows or len(rows[-1]) > 30:
        return False
    ones, others = {row[0] for row in rows}, {row[1] for row in rows}
    if 2 * sum(numbers.number(row[1]) is None for row in rows) > len(rows):
        # A label comes up again in any list of more than one pair.
        return len(ones | others) < 2 * len(rows) or len(rows) == 1
    # With numbers for labels: too long for a square table, and each pair once from few labels.
    return (
        len(rows) > max(map(len, rows)) + 1
        and len({(row[0], row[1]) for row in rows}) >= len(rows)
        and 5 * min(len(ones), len(others)) <= 3 * len(rows)
        and len(ones ^ others) <= (4 if len(rows) < _SAMPLE - 10 else _SAMPLE)
    )


def read(source: Source) -> Found:
    delimiter = source.delimiter
    places: dict[str, int] = {}
    ends, lines, distances = array("l"), array("l"), array("d")
    column = 2
    for line, row in source.rows(delimiter):
        value = numbers.number(row[column]) if len(row) > column else None
        if row[0] == "#" or (value is None and (not lines or row[0].startswith("#"))):
            column = column if lines else _distance_column(row)
            continue
        if value is None:
            fault = (
                f"{quoted(row[column])} is not a number"
                if row[column:]
                else "the distance is missing"
            )
            raise InputError(f"line {line}: {fault}")
        ends.extend(places.setdefault(name, len(places)) for name in row[:2])
        lines.append(line)
        distances.append(value)
        check_objects(len(places))
    if not lines:
        raise InputError("no line holds two labels and a distance")
    labels = [name if delimiter == cells.SPACE else cells.unguarded(name) for name in places]
    rows, columns = np.array(ends, np.int64).reshape(-1, 2).T
    _check_complete(rows, columns, labels)

    given = np.array(distances)
    values = np.full((len(labels), len(labels)), np.nan)
    if (rows == columns).any():
        np.fill_diagonal(values, given[rows == columns][0])
    values[columns, rows] = given
    values[rows, columns] = given
    clashes = np.flatnonzero((values[rows, columns] != given) & ~np.isnan(given))
    if len(clashes):
        one, other = (quoted(labels[side[clashes[0]]]) for side in (rows, columns))
        raise InputError(
            f"line {lines[clashes[0]]}: {one} and {other} come again with another distance"
        )
    return Found(values, labels)


def _distance_column(header: list[str]) -> int:
    named = (i for i, name in enumerate(header) if i > 1 and name.lower() in ("dist", "distance"))
    return 2 if header[0] == "#" else next(named, 2)


def _check_complete(rows: np.ndarray, columns: np.ndarray, labels: list[str]) -> None:
    """Counts the pairs before a matrix is made, since a short list can name very many labels."""
    count = len(labels)
    keys = np.unique(
        (np.minimum(rows, columns) * count + np.maximum(rows, columns))[rows != columns]
    )
    if absent := count * (count - 1) // 2 - len(keys):
        partners = np.bincount(keys // count, minlength=count)
        one = int(np.argmax(partners < np.arange(count)[::-1]))
        other = min(set(range(one + 1, count)) - set((keys[keys // count == one] % count).tolist()))
        raise InputError(
            f"the distance between {quoted(labels[one])} and {quoted(labels[other])} is missing; "
            f"{absent:,} {'pair is' if absent == 1 else 'pairs are'} not in the list"
        )
