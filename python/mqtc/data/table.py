"""A table of observations, with a row for each object."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, Any, cast

import numpy as np

from mqtc.base.arrays import Floats, variances_of
from mqtc.base.errors import InputError, placed
from mqtc.base.labels import labels_of_kept
from mqtc.base.limits import check_unmeasured
from mqtc.data.dataset import Loading, OpenFile
from mqtc.data.measurable import Measurable, drawn_columns
from mqtc.io.identify import Kind
from mqtc.io.tables import frames, grid
from mqtc.io.tables.columns import Choice, Observations, of_grid
from mqtc.io.text import cells
from mqtc.options import FOR_TABLES, NEEDS_A_TABLE, Options

if TYPE_CHECKING:
    from mqtc._core import _Values

# A row that lacks a column with more of the variance than this would seem near to all groups.
_LEAST_SHARE_FILLED = 0.1
# With more columns, a row's few nearest say less, and finding them takes as long as all pairs.
_MOST_COLUMNS_OF_NARROW, _WIDE_SPARSE_FROM = 200, 5000


@dataclass(frozen=True, eq=False, repr=False)
class Table(Measurable):
    noun = "a table"
    accepts = ("metric", "scale", *FOR_TABLES, "pairs", "bootstrap", "save_matrix")
    default_metric, sparse_from, takes_scipy_metrics = "euclidean", 1500, True
    need = NEEDS_A_TABLE

    values: Floats
    """NaN where one is missing."""
    columns: Sequence[str] = ()
    """Their names, if they have any."""
    corner: str = ""
    """The heading of the labels."""
    words: str | None = None
    """Where it holds words, whose numbers in `values` tell only which are equal."""
    misfit: str | None = None
    """Why its words are no observations of its rows, and what to do."""
    is_transposed: bool = False
    place: str = ""
    """What stands before messages about it."""

    @classmethod
    def of_value(cls, value: Any, loading: Loading) -> Table | None:
        if not frames.is_table(value):
            return None
        found = frames.observations_in(value, _choice(loading.options))
        return _table(found, loading.labels, loading.options)

    @classmethod
    def of_file(cls, file: OpenFile, loading: Loading) -> Table | None:
        if file.holds is not Kind.CELLS:
            return None
        options = loading.options
        if not options.transpose:
            file.source.check_rows()
        found = of_grid(grid.read(file.source, options.header), _choice(options), None, True)
        labels = found.labels and [cells.unguarded(str(label)) for label in found.labels]
        headings = found.headings and list(map(cells.unguarded, found.headings))
        return _table(found._replace(labels=labels, headings=headings), None, options)

    def check(self, options: Options) -> None:
        super().check(options)
        if options.bootstrap and self.values.shape[1] < 2:
            raise InputError("the bootstrap resamples columns, and this table has only one")

    def is_large(self) -> bool:
        is_wide = self.values.shape[1] > _MOST_COLUMNS_OF_NARROW
        return len(self.labels) >= (_WIDE_SPARSE_FROM if is_wide else self.sparse_from)

    @property
    def missing(self) -> int:
        return int(np.count_nonzero(np.isnan(self.values)))

    def dense(self) -> Table:
        return self

    def excerpt(self) -> Table:
        """A dense one that is like it, to be reviewed."""
        return self

    def scaled(self, is_centred: bool) -> Table:
        """With the same spread in each column."""
        known = np.ma.masked_invalid(self.values)
        values = self.values - known.mean(axis=0).filled(0) if is_centred else self.values
        spreads = np.where(known.ptp(axis=0).filled(0) > 0, known.std(axis=0).filled(1), 1)
        return replace(self, values=values / spreads)

    def filled(self) -> Table:
        """With the column's mean for each missing value of the columns that count most."""
        if not self.missing:
            return self
        known, variances = np.ma.masked_invalid(self.values), variances_of(self.values)
        is_filled = known.mask & (variances > (_LEAST_SHARE_FILLED * variances).sum())
        return replace(self, values=np.where(is_filled, known.mean(axis=0).filled(0), self.values))

    def ranges(self) -> tuple[Floats, Floats]:
        """The least and the greatest value of each row."""
        return np.nanmin(self.values, axis=1), np.nanmax(self.values, axis=1)

    def for_the_core(self) -> _Values:
        return np.ascontiguousarray(self.values, np.float64)

    def _keys(self) -> Iterator[bytes]:
        return (row.tobytes() for row in self.values)

    def _rows(self, rows: list[int]) -> dict[str, Any]:
        return {"values": self.values[rows]}

    def resampled(self, random: np.random.Generator) -> Table:
        columns = drawn_columns(self.values.shape[1], random)
        return replace(self, values=self.values.take(columns, axis=1))


def _table(found: Observations, labels: Iterable[object] | None, options: Options) -> Table:
    values, rows, columns = found.values, found.labels, found.headings
    left_out = {} if options.transpose else found.left_out
    if options.transpose:
        values, rows, columns = values.T, columns, rows and [str(name) for name in rows]
    check_unmeasured(len(values))
    names = labels_of_kept(rows if labels is None else labels, len(values), left_out)
    about = found.corner, found.words, found.misfit, options.transpose, placed("")
    return Table(names, values, columns or (), *about, left_out=left_out)


def _choice(options: Options) -> Choice:
    def texts(given: object) -> list[str]:
        is_many = isinstance(given, Iterable) and not isinstance(given, str)
        return [str(name) for name in (cast(Any, given) if is_many else [given])]

    label = None if options.label_column is None else str(options.label_column)
    return Choice(label, texts(options.ignore), texts(options.missing_value))
