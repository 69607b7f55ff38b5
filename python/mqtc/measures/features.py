"""Distances between the rows of a table of numbers."""

from __future__ import annotations

import time
from collections.abc import Sequence
from functools import partial

import numpy as np

from mqtc._core import sum_columns
from mqtc.base.arguments import thread_count
from mqtc.base.arrays import Floats, square_copy
from mqtc.base.errors import InputError, listed, quoted
from mqtc.base.limits import check_objects
from mqtc.inputs.data import Table
from mqtc.measures.measure import Measure, Options
from mqtc.running.progress import Progress, listening


def _summed(rows: Floats, term: str, options: Options) -> Floats:
    check_objects(len(rows))
    square, began = np.empty((len(rows),) * 2), time.perf_counter()
    with listening(options.progress) as listener:

        def report(phase: str, fraction: float | None, *_: object) -> None:
            if listener is not None:
                name = phase if phase == "done" else "distances"
                listener(Progress(name, time.perf_counter() - began, fraction))

        table = np.require(rows, np.float64, ["C", "A"])
        sum_columns(table, term, square, thread_count(options.threads), report)
        report("done", 1.0)
    return square


def _euclidean(table: Table, options: Options) -> Floats:
    squares = _summed(table.values, "square", options)
    return np.sqrt(squares, out=squares)


def _cityblock(table: Table, options: Options) -> Floats:
    return _summed(table.values, "absolute", options)


def _hamming(table: Table, options: Options) -> Floats:
    counts = _summed(table.values, "unequal", options)
    return np.divide(counts, table.values.shape[1], out=counts)


def _angular(metric: str, table: Table, options: Options) -> Floats:
    # Between rows of length 1, the cosine distance is half the squared Euclidean one.
    squares = _summed(_directions(table.values, table.labels, metric), "square", options)
    return np.divide(squares, 2, out=squares)


def _directions(rows: Floats, labels: Sequence[str], metric: str) -> Floats:
    is_flat = (rows == (0 if metric == "cosine" else rows[:, :1])).all(axis=1)
    if is_flat.any():
        names = listed(labels[row] for row in np.flatnonzero(is_flat).tolist())
        fault = "all zero" if metric == "cosine" else "constant"
        raise InputError(f"a row that is {fault} has no {metric} distance: {names}")
    rows = rows / np.abs(rows).max(axis=1, keepdims=True)
    if metric == "correlation":
        rows -= rows.mean(axis=1, keepdims=True)
    directions: Floats = rows / np.linalg.norm(rows, axis=1, keepdims=True)
    return directions


def _by_scipy(metric: str, choices: str, table: Table, _: Options) -> Floats:
    check_objects(len(table.values))
    try:
        from scipy.spatial.distance import pdist
    except ImportError:
        raise InputError(
            f"the metric {quoted(metric)} needs SciPy; without it, {choices}"
        ) from None
    try:
        return square_copy(pdist(table.values, metric))
    except (TypeError, ValueError, np.linalg.LinAlgError) as cause:
        raise InputError(
            f"the metric {quoted(metric)} cannot be used ({cause}); {choices}, or SciPy's others"
        ) from None


def _describe(table: Table, _: Options) -> str:
    return "between {:,} rows of {:,} numbers".format(*table.values.shape)


def of_scipy(metric: str, own_metrics: Sequence[str]) -> Measure:
    choices = f"for a table choose from {', '.join(own_metrics)}"
    return Measure(Table, partial(_by_scipy, metric, choices), _describe)


EUCLIDEAN = Measure(Table, _euclidean, _describe)
COSINE = Measure(Table, partial(_angular, "cosine"), _describe)
CORRELATION = Measure(Table, partial(_angular, "correlation"), _describe)
CITYBLOCK = Measure(Table, _cityblock, _describe)
HAMMING = Measure(Table, _hamming, _describe)
