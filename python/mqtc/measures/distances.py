"""Distances by the measure that suits the data."""

from __future__ import annotations

import os
from collections.abc import Iterable, Sequence
from typing import TYPE_CHECKING, Any

from mqtc.base.arguments import StrPath, one_of
from mqtc.base.errors import InputError, listed, warn
from mqtc.base.labels import checked_labels
from mqtc.io.observations import Choice
from mqtc.matrix import DistanceMatrix
from mqtc.measures import features
from mqtc.measures.advice import not_nucleotides
from mqtc.measures.compressors import Ppmd
from mqtc.measures.objects import gather, load_any
from mqtc.measures.observations import is_table, table_of
from mqtc.measures.pairwise import Running, measure
from mqtc.measures.relative import Substitutions
from mqtc.running.progress import ProgressLike

if TYPE_CHECKING:
    from concurrent.futures import Executor

FOR_OBJECTS = ("substitutions", "ncd")


def distances(
    data: Any,
    labels: Iterable[object] | None = None,
    *,
    metric: str = "auto",
    threads: int | None = None,
    progress: ProgressLike = None,
    cache: StrPath | None = None,
    executor: Executor | None = None,
    label_column: str | None = None,
    ignore: str | Iterable[str] = (),
) -> DistanceMatrix:
    """The distances between objects, by a measure that suits them.

    Args:
        data: Objects in any form that `ncd` takes. Or a table with a row of numbers for each: an
            array, a nested list, a frame, or the path of a CSV file or the like.
        metric: "substitutions" a site between nucleotide sequences, whatever their strand or the
            order of their contigs, or "ncd" with its defaults. For a table "euclidean", "cosine",
            "correlation", "cityblock", "hamming", or any other of SciPy's. "auto" takes the first
            of these that fits.
        label_column: The column of a table that holds the labels, if it cannot be told.
        ignore: Columns of a table that are to be left out.

    The other arguments are those of `ncd`. A table needs no cache or executor, and uses none.
    """
    running = Running(threads, progress, cache, executor)
    if isinstance(data, str | os.PathLike):
        data = load_any([data])
    choice = columns_chosen(label_column, ignore)
    if is_table(data):
        check_suits(metric, choice, is_table=True)
        own, rows = table_of(data, choice)
        names = checked_labels(own if labels is None else labels, len(rows))
        metric = "euclidean" if metric == "auto" else metric
        return features.between(rows, names, metric, threads, progress)
    check_suits(metric, choice, is_table=False)
    names, contents = gather(data, labels)
    metric = metric_for(names, contents) if metric == "auto" else metric
    coder = Substitutions() if metric == "substitutions" else Ppmd(Ppmd.default)
    return measure(names, contents, coder, running)


def columns_chosen(label: object, ignored: object) -> Choice:
    is_many = isinstance(ignored, Iterable) and not isinstance(ignored, str)
    names = ignored if isinstance(ignored, Iterable) and is_many else [ignored]
    return Choice(None if label is None else str(label), [str(name) for name in names])


def check_suits(metric: str, choice: Choice, is_table: bool) -> None:
    if is_table and metric in FOR_OBJECTS:
        raise InputError(
            f"the metric {metric} compares objects, not the rows of a table; save each text as a "
            "file of a folder, or in Python give one column as a pandas Series"
        )
    if not is_table:
        if metric in features.METRICS or choice.label or choice.ignored:
            what = f"the metric {metric}" if metric in features.METRICS else "a choice of columns"
            raise InputError(f"{what} needs one table, with a row of numbers for each object")
        one_of("metric", metric, ("auto", *FOR_OBJECTS))


def metric_for(names: Sequence[str], contents: list[bytes]) -> str:
    others = not_nucleotides(names, contents)
    if 0 < len(others) <= len(names) / 2:
        warn(
            f"all objects but {listed(others)} are nucleotide sequences, so all are compared by "
            "compression; without those, substitutions would be counted"
        )
    return "ncd" if others else "substitutions"
