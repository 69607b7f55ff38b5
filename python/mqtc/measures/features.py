"""Distances between the rows of a table of numbers."""

from __future__ import annotations

import time
from collections.abc import Sequence

import numpy as np

from mqtc._core import sum_columns
from mqtc.base.arguments import thread_count
from mqtc.base.arrays import Floats, square_copy
from mqtc.base.errors import InputError, listed, quoted
from mqtc.base.limits import check_objects
from mqtc.matrix import DistanceMatrix, adopt
from mqtc.running.progress import Progress, ProgressLike, listening

# Between rows of length 1, the cosine distance is half the squared Euclidean one.
_TERMS = {
    "euclidean": "square",
    "cosine": "square",
    "correlation": "square",
    "cityblock": "absolute",
    "hamming": "unequal",
}
METRICS = tuple(_TERMS)


def between(
    rows: Floats, labels: Sequence[str], metric: str, threads: int | None, progress: ProgressLike
) -> DistanceMatrix:
    check_objects(len(rows))
    if not isinstance(metric, str) or metric not in _TERMS:
        return adopt(_by_scipy(rows, metric), labels)
    if metric in ("cosine", "correlation"):
        rows = _directions(rows, labels, metric)
    square, began = np.empty((len(rows),) * 2), time.perf_counter()
    with listening(progress) as listener:

        def report(phase: str, fraction: float | None, *_: object) -> None:
            if listener is not None:
                name = phase if phase == "done" else "distances"
                listener(Progress(name, time.perf_counter() - began, fraction))

        table = np.require(rows, np.float64, ["C", "A"])
        sum_columns(table, _TERMS[metric], square, thread_count(threads), report)
        report("done", 1.0)
    if metric == "euclidean":
        np.sqrt(square, out=square)
    elif metric != "cityblock":
        square /= rows.shape[1] if metric == "hamming" else 2
    return adopt(square, labels)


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


def _by_scipy(rows: Floats, metric: str) -> Floats:
    choices = f"for a table choose from {', '.join(METRICS)}"
    try:
        from scipy.spatial.distance import pdist
    except ImportError:
        raise InputError(
            f"the metric {quoted(metric)} needs SciPy; without it, {choices}"
        ) from None
    try:
        return square_copy(pdist(rows, metric))
    except (TypeError, ValueError, np.linalg.LinAlgError) as cause:
        raise InputError(
            f"the metric {quoted(metric)} cannot be used ({cause}); {choices}, or SciPy's others"
        ) from None
