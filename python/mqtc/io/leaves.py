"""Tables with a row for each leaf: clusters and fits going out, and users' groups coming in."""

from __future__ import annotations

from collections.abc import Iterator

from mqtc.arguments import StrPath
from mqtc.errors import InputError
from mqtc.io import cells
from mqtc.io.source import opened
from mqtc.result import Result
from mqtc.tree import Tree

SUFFIXES = {".csv": "csv", ".tsv": "tsv"}


def lines(found: Tree | Result, clusters: int | None, format: str) -> Iterator[str]:
    tree = found if isinstance(found, Tree) else found.tree
    delimiter = "," if format == "csv" else "\t"
    columns: dict[str, list[str]] = {}
    if clusters is not None:
        columns["cluster"] = [str(number) for number in tree.clusters(clusters)]
    if isinstance(found, Result) and found.leaf_fit:
        columns["fit"] = [f"{found.leaf_fit[label]:.6f}" for label in tree.labels]
    yield delimiter.join(["label", *columns])
    for label, *values in zip(tree.labels, *columns.values(), strict=True):
        yield cells.joined([label], values, delimiter)


def read_groups(path: StrPath) -> dict[str, str]:
    """The second column by the first. A header or a title does no harm, as it names no leaf."""
    with opened(path) as source:
        marks = (
            mark
            for mark in "\t;,"
            if 2 * sum(mark in line for line in source.head) > len(source.head)
        )
        rows = cells.split(source.lines(), next(marks, cells.SPACE))
        groups = {
            cells.unguarded(row[0]): cells.unguarded(row[1]) for _, row in rows if len(row) > 1
        }
        if not groups:
            raise InputError("expected a label and its group on each line")
    return groups
