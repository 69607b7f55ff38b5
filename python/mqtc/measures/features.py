"""Distances between the rows of a table of numbers."""

from __future__ import annotations

from collections.abc import Sequence
from contextlib import AbstractContextManager, nullcontext
from functools import partial
from typing import TYPE_CHECKING

import numpy as np

from mqtc._core import between_rows
from mqtc.base.arrays import Floats, square_copy
from mqtc.base.errors import InputError, listed, quoted
from mqtc.data.table import Table
from mqtc.measures.measure import Measure, Measuring, Source
from mqtc.measures.table_advice import advice_on_words, review

if TYPE_CHECKING:
    from mqtc._core import _Values

_OF_DIRECTIONS, _OF_CATEGORIES = ("cosine", "correlation"), ("hamming", "jaccard")
# To the first two, 0 means absent and has to stay so. To the others, the centre is nothing.
_UNCENTRED = ("jaccard", "braycurtis", "euclidean", "cityblock", "hamming")


def _rows_for_the_core(metric: str, table: Table, measuring: Measuring) -> _Values:
    table = _prepared(table, metric, measuring)
    if metric in _OF_DIRECTIONS:
        _refuse_flat_rows(table, metric)
    return table.for_the_core()


def _source(metric: str, table: Table, measuring: Measuring) -> AbstractContextManager[Source]:
    return nullcontext((_rows_for_the_core(metric, table, measuring), metric))


def _by_the_core(metric: str, table: Table, measuring: Measuring) -> Floats:
    rows = _rows_for_the_core(metric, table, measuring)
    square = np.empty((len(table.labels),) * 2)
    context = measuring.context
    between_rows(rows, metric, square, context.threads, context.phase_reporter("distances"))
    np.fill_diagonal(square, 0.0)
    if table.missing and np.isnan(square).any():
        one, other = (
            table.labels[row] for row in divmod(int(np.isnan(square).argmax()), len(square))
        )
        raise InputError(
            f"{table.place}{quoted(one)} and {quoted(other)} have too few columns in common for a "
            f"{metric} distance; leave one of them out with --ignore, or ignore="
        )
    return square


def _prepared(table: Table, metric: str, measuring: Measuring) -> Table:
    if table.words and metric != "hamming":
        raise InputError(
            f"{table.place}not every column is numeric: {table.words}. {advice_on_words(table)}"
        )
    if measuring.scale:
        table = table.scaled(is_centred=metric not in _UNCENTRED)
    return table.filled() if measuring.fills and metric not in _OF_CATEGORIES else table


def _refuse_flat_rows(table: Table, metric: str) -> None:
    least, most = table.ranges()
    if (is_flat := (least == most) & ((most == 0) | (metric == "correlation"))).any():
        names = listed(table.labels[row] for row in np.flatnonzero(is_flat).tolist())
        fault = "all zero" if metric == "cosine" else "constant"
        raise InputError(f"a row that is {fault} has no {metric} distance: {names}")


def _by_scipy(metric: str, choices: str, table: Table, measuring: Measuring) -> Floats:
    rows = _prepared(table.dense(), metric, measuring).values
    if np.isnan(rows).any():
        raise InputError(f"the metric {quoted(metric)} takes no missing values; {choices}")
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


def _describe(table: Table, measuring: Measuring) -> str:
    rows, columns = table.values.shape
    lacking = table.missing
    return (
        f"between {rows:,} {'columns' if table.is_transposed else 'rows'} of {columns:,} "
        f"{'scaled ' * bool(measuring.scale)}{'values' if table.words else 'numbers'}"
        + f", with {lacking:,} missing in all"
        * bool(lacking)
    )


def _columns(table: Table) -> float:
    return float(table.values.shape[1])


def of_the_core(metric: str) -> Measure:
    sites = _columns if metric == "hamming" else None
    return Measure(
        Table,
        partial(_by_the_core, metric),
        _describe,
        sites=sites,
        source=partial(_source, metric),
        review=partial(review, metric),
    )


def of_scipy(metric: str, own_metrics: Sequence[str]) -> Measure:
    choices = f"for a table choose from {', '.join(own_metrics)}"
    between = partial(_by_scipy, metric, choices)
    return Measure(Table, between, _describe, review=partial(review, metric))
