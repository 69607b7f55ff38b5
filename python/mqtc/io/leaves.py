"""Tables with a row for each leaf: clusters and fits going out, and users' groups coming in."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import Any

import numpy as np

from mqtc.base.arguments import StrPath
from mqtc.base.errors import InputError, listed, quoted, warn
from mqtc.base.labels import is_no_name, matches
from mqtc.io.text import cells
from mqtc.io.text.source import opened

SUFFIXES = {".csv": "csv", ".tsv": "tsv"}


def lines(
    labels: Sequence[str], clusters: Iterable[int] | None, fit: Mapping[str, float], format: str
) -> Iterator[str]:
    delimiter = "," if format == "csv" else "\t"
    columns: dict[str, list[str]] = {}
    if clusters is not None:
        columns["cluster"] = [str(number) for number in clusters]
    if fit:
        columns["fit"] = [f"{fit[label]:.6f}" for label in labels]
    yield delimiter.join(["label", *columns])
    for label, *values in zip(labels, *columns.values(), strict=True):
        yield cells.joined([label], values, delimiter)


def read_groups(path: StrPath, column: str | None = None) -> dict[str, str]:
    """The cells of one column, by those of the first. A row without one has no group."""
    with opened(path) as source:
        numbered = cells.split(source.lines(), cells.delimiter_in(source.head))
        rows = [
            list(map(cells.unguarded, row))
            for _, row in numbered
            if len(row) > 1 and not row[0].startswith("# ") and row[0] != "#"
        ]
        if not rows:
            raise InputError("expected a label and its group on each line")
        place = _group_column(rows[0], column)
    return {row[0]: row[place] for row in rows if place < len(row)}


def _group_column(first_row: list[str], column: str | None) -> int:
    if column is None:
        if any(first_row[2:]):
            warn(
                f"the groups were taken from the second of {len(first_row):,} columns, "
                f"{quoted(first_row[1])}; choose one with --group-column"
            )
        return 1
    if column in first_row[1:]:
        return first_row.index(column, 1)
    if column.isdecimal() and 1 < int(column) <= len(first_row):
        return int(column) - 1
    raise InputError(
        f"--group-column {quoted(column)} is none of its columns of groups, {listed(first_row[1:])}"
    )


def matched_groups(groups: Mapping[str, str], labels: Sequence[str]) -> dict[str, str | None]:
    """The group of each label, from those of a file. Its first row may be a header."""
    first = next(iter(groups))
    is_header = not matches([first], labels)
    named = {name: group for name, group in groups.items() if not is_header or name != first}
    if not matches(named, labels):
        raise InputError("its first column holds none of the labels")
    return dict(zip(labels, leaf_groups(labels, named), strict=True))


def leaf_groups(
    labels: Sequence[str], groups: Mapping[str, Any] | Sequence[Any] | None
) -> list[str | None]:
    if groups is None:
        return [None] * len(labels)
    if hasattr(groups, "items"):
        named = {str(label): group for label, group in groups.items()}
        places = matches(named, labels)
        by_leaf = {leaf: named[name] for name, leaf in places.items()}
        if not by_leaf:
            raise InputError(f"the groups name no leaf of the tree, but {listed(named)}")
        if strays := [name for name in named if name not in places]:
            warn(f"some labels of the groups match no leaf: {listed(strays)}")
        groups = [by_leaf.get(leaf) for leaf in range(len(labels))]
    if np.ndim(groups) != 1 or len(groups) != len(labels):
        raise InputError(
            f"groups must map labels to groups, or list one for each of {len(labels):,} leaves"
        )
    return [None if is_no_name(group) else str(group) for group in groups]
