"""Pair lists: two labels and a distance on each line, perhaps with a header and more columns."""

from __future__ import annotations

from array import array
from typing import Any, TypeAlias
from unicodedata import normalize

import numpy as np
from numpy.typing import NDArray

from mqtc._core import read_pairs
from mqtc.base import missing_pairs
from mqtc.base.arrays import Floats
from mqtc.base.errors import InputError, quoted
from mqtc.base.limits import check_objects
from mqtc.io.matrices.layouts import Found, Hints
from mqtc.io.matrices.pair_columns import MOST_COLUMNS, SAMPLE, Sample
from mqtc.io.text import cells, numbers
from mqtc.io.text.source import Source

_Places: TypeAlias = NDArray[np.integer[Any]]
_Lines: TypeAlias = tuple[list[str], _Places, Floats]
"""The labels; for each line their two places and its number; and the values."""


def resembles(source: Source) -> bool:
    sample = Sample(source)
    count = len(sample.rows)
    if not count or sample.width > MOST_COLUMNS:
        return False
    one, other = sample.label_columns()
    ones, others = set(sample.column(one)), set(sample.column(other))
    if sample.is_words(other):
        # A label comes up again in any list of more than one pair.
        return bool(ones & others) or (len(ones) < count > sample.width) or count == 1
    # With numbers for labels: too long for a square table, and each pair once from few labels.
    return (
        count > sample.width + 1
        and len(set(zip(sample.column(one), sample.column(other), strict=True))) == count
        and 5 * min(len(ones), len(others)) <= 3 * count
        and len(ones ^ others) <= (4 if count < SAMPLE - 10 else SAMPLE)
    )


def read(source: Source, hints: Hints) -> Found:
    sample, delimiter = Sample(source), source.delimiter
    if not sample.rows:
        raise InputError("no line holds two labels and a distance")
    columns, first = sample.columns(hints.columns), sample.first_line
    cells.check_separators(sample.column(columns[2]), delimiter)
    quick = read_pairs(source.utf8(), ord(delimiter), columns, first, list(numbers.MISSING))
    names, entries, given = quick or _line_by_line(source, columns, first)
    # One label may be spelt with composed accents here, and decomposed ones there.
    spellings = {normalize("NFC", name): name for name in reversed(names)}
    labels = list(dict.fromkeys(spellings[normalize("NFC", name)] for name in names))
    check_objects(len(labels))
    place = {normalize("NFC", label): number for number, label in enumerate(labels)}
    places = np.array([place[normalize("NFC", name)] for name in names])
    labels = [name if delimiter == cells.SPACE else cells.unguarded(name) for name in labels]
    rows, others, lines = places[entries[0::3]], places[entries[1::3]], entries[2::3]
    # A short list can name very many labels, so do not make its matrix.
    if not hints.may_lack_pairs and len(labels) * (len(labels) - 1) > 2 * len(given):
        _check_complete(rows, others, labels)

    values = np.full((len(labels), len(labels)), np.nan)
    if (rows == others).any():
        np.fill_diagonal(values, given[rows == others][0])
    values[others, rows] = given
    values[rows, others] = given
    clashes = np.flatnonzero((values[rows, others] != given) & ~np.isnan(given))
    if len(clashes):
        one, other = (quoted(labels[side[clashes[0]]]) for side in (rows, others))
        raise InputError(
            f"line {lines[clashes[0]]}: {one} and {other} come again with another distance"
        )
    if not hints.may_lack_pairs and np.count_nonzero(np.isnan(values)) > len(labels):
        _check_complete(rows, others, labels)
    return Found(values, labels)


def _line_by_line(source: Source, columns: list[int], first: int) -> _Lines:
    places: dict[str, int] = {}
    entries, distances = array("q"), array("d")
    for line, row in cells.split(source.lines(), source.delimiter):
        one, other, cell = (row[place] if place < len(row) else None for place in columns)
        value = None if cell is None else numbers.number(cell)
        if line < first or row[0] == "#" or (value is None and row[0].startswith("#")):
            continue
        if one is None or other is None or (cell is None and source.delimiter == cells.SPACE):
            raise InputError(f"line {line}: {'the distance' if other else 'a label'} is missing")
        if cell is not None and value is None:
            raise InputError(f"line {line}: {quoted(cell)} is not a number")
        entries.extend(
            [places.setdefault(one, len(places)), places.setdefault(other, len(places)), line]
        )
        distances.append(np.nan if value is None else value)
    if not distances:
        raise InputError("no line holds two labels and a distance")
    return list(places), np.array(entries), np.array(distances)


def _check_complete(rows: _Places, columns: _Places, labels: list[str]) -> None:
    count = len(labels)
    keys = np.unique(
        (np.minimum(rows, columns) * count + np.maximum(rows, columns))[rows != columns]
    )
    if absent := count * (count - 1) // 2 - len(keys):
        later = np.bincount(keys // count, minlength=count)
        one = int(np.argmax(later < np.arange(count)[::-1]))
        other = min(set(range(one + 1, count)) - set((keys[keys // count == one] % count).tolist()))
        lacking = count - 1 - later - np.bincount(keys % count, minlength=count)
        raise InputError(
            f"the distance between {quoted(labels[one])} and {quoted(labels[other])} is missing; "
            f"{absent:,} {'pair is' if absent == 1 else 'pairs are'} not in the list"
            + missing_pairs.advice(lacking, labels)
        )
