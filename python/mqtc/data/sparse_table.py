"""A table in one of SciPy's sparse matrices, which is measured as it is."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass, replace
from itertools import pairwise
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.random import Generator

from mqtc.base.arrays import Floats
from mqtc.base.errors import InputError
from mqtc.base.labels import checked_labels
from mqtc.base.limits import check_unmeasured
from mqtc.data.dataset import Loading
from mqtc.data.measurable import drawn_columns
from mqtc.data.table import Table

if TYPE_CHECKING:
    from mqtc._core import _Values

_ROWS_REVIEWED, _COLUMNS_REVIEWED = 2000, 500


@dataclass(frozen=True, eq=False, repr=False)
class SparseTable(Table):
    values: Any
    """In CSR form, with sorted columns and no stored 0."""

    @classmethod
    def of_value(cls, value: Any, loading: Loading) -> SparseTable | None:
        options = loading.options
        is_sparse = hasattr(value, "tocsr") and value.ndim == 2 and value.dtype.kind in "biuf"
        # These options edit cells, which is left to a plain table.
        if not is_sparse or options.given("label_column", "ignore", "missing_value"):
            return None
        values = (value.T if options.transpose else value).tocsr().astype(np.float64)
        values.sum_duplicates()
        values.eliminate_zeros()
        check_unmeasured(values.shape[0])
        if not all(values.shape):
            raise InputError("the table holds no numbers")
        for place in np.flatnonzero(np.isinf(values.data))[:1]:
            row, column = np.searchsorted(values.indptr, place, "right") - 1, values.indices[place]
            raise InputError(f"row {row}: the column '{column}' has no finite value")
        labels = checked_labels(loading.labels, values.shape[0])
        return cls(labels, values, is_transposed=options.transpose)

    @classmethod
    def of_file(cls, file: object, loading: Loading) -> None:
        return None

    @property
    def missing(self) -> int:
        return int(np.count_nonzero(np.isnan(self.values.data)))

    def dense(self) -> Table:
        return Table(self.labels, self.values.toarray(), is_transposed=self.is_transposed)

    def excerpt(self) -> Table:
        """Some of the rows, and the columns that vary most."""
        rows = list(range(0, len(self.labels), len(self.labels) // _ROWS_REVIEWED + 1))
        columns = np.sort(np.argsort(-self._spreads(), kind="stable")[:_COLUMNS_REVIEWED])
        cells = self.values[rows][:, columns].tocoo()
        values = np.zeros(cells.shape)
        values[cells.row, cells.col] = cells.data
        labels = tuple(self.labels[row] for row in rows)
        return Table(labels, values, list(map(str, columns)), is_transposed=self.is_transposed)

    def scaled(self, is_centred: bool) -> Table:
        if is_centred:
            return self.dense().scaled(is_centred)
        spreads, values = self._spreads(), self.values.copy()
        values.data /= np.where(spreads > 0, spreads, 1)[values.indices]
        return replace(self, values=values)

    def filled(self) -> Table:
        return self

    def ranges(self) -> tuple[Floats, Floats]:
        starts, counts = self.values.indptr[:-1], np.diff(self.values.indptr)
        # A 0 after each row that has one.
        has_zero = counts < self.values.shape[1]
        cells = np.insert(self.values.data, (starts + counts)[has_zero], 0.0)
        starts = starts + np.cumsum(has_zero) - has_zero
        return np.fmin.reduceat(cells, starts), np.fmax.reduceat(cells, starts)

    def for_the_core(self) -> _Values:
        starts, columns = (
            own.astype(np.int64) for own in (self.values.indptr, self.values.indices)
        )
        return starts, columns, self.values.data, self.values.shape[1]

    def resampled(self, random: Generator) -> SparseTable:
        drawn = self.values[:, drawn_columns(self.values.shape[1], random)]
        return replace(self, values=drawn.sorted_indices())

    def _keys(self) -> Iterator[bytes]:
        columns, cells = self.values.indices, self.values.data
        spans = (slice(*ends) for ends in pairwise(self.values.indptr.tolist()))
        return (columns[span].tobytes() + cells[span].tobytes() for span in spans)

    def _spreads(self) -> Floats:
        """The standard deviation of each column, which is exactly 0 for a constant one."""
        (rows, width), columns, cells = self.values.shape, self.values.indices, self.values.data

        def sums(values: Any) -> Floats:
            return np.bincount(columns, np.nan_to_num(values), width).astype(float)

        known, zeros = np.maximum(rows - sums(np.isnan(cells)), 1), rows - sums(np.ones(len(cells)))
        means = sums(cells) / known
        with np.errstate(over="ignore", invalid="ignore"):
            spreads = np.sqrt((sums((cells - means[columns]) ** 2) + zeros * means**2) / known)
        return np.where(spreads > 1e-12 * np.abs(means), spreads, 0)
