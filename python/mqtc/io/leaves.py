"""Tables with a row for each leaf: clusters and fits going out, and users' groups coming in."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Mapping, Sequence

from mqtc.base.arguments import StrPath
from mqtc.base.errors import InputError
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
