"""A table of observations, with a row for each object."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from numbers import Real
from typing import Any, cast

import numpy as np

from mqtc.base.arrays import Floats
from mqtc.base.errors import InputError, placed, quoted
from mqtc.base.labels import checked_labels
from mqtc.base.limits import check_unmeasured
from mqtc.data.dataset import Loading, OpenFile
from mqtc.data.measurable import Measurable, drawn_columns
from mqtc.io.identify import Kind
from mqtc.io.tables import grid
from mqtc.io.tables.columns import Choice, Observations, of_grid
from mqtc.io.tables.grid import Grid
from mqtc.io.text import cells
from mqtc.options import FOR_TABLES, NEEDS_A_TABLE, Options


@dataclass(frozen=True, eq=False, repr=False)
class Table(Measurable):
    noun = "a table"
    accepts = ("metric", "scale", *FOR_TABLES, "pairs", "bootstrap", "save_matrix")
    default_metric, sparse_from, takes_scipy_metrics = "euclidean", 5000, True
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
        if not _is_table(value):
            return None
        read = _of_frame if hasattr(value, "columns") else _of_rows
        return _table(read(value, _choice(loading.options)), loading.labels, loading.options)

    @classmethod
    def of_file(cls, file: OpenFile, loading: Loading) -> Table | None:
        if file.holds is not Kind.CELLS:
            return None
        options = loading.options
        if not options.transpose:
            file.source.check_rows()
        cells_read = grid.read(file.source, options.header)
        found = of_grid(cells_read, _choice(options), None, may_have_labels=True)
        labels = found.labels and [cells.unguarded(str(label)) for label in found.labels]
        headings = found.headings and list(map(cells.unguarded, found.headings))
        return _table(found._replace(labels=labels, headings=headings), None, options)

    def check(self, options: Options) -> None:
        super().check(options)
        if options.bootstrap and self.values.shape[1] < 2:
            raise InputError("the bootstrap resamples columns, and this table has only one")

    def _keys(self) -> Iterator[bytes]:
        return (row.tobytes() for row in self.values)

    def _rows(self, rows: list[int]) -> dict[str, Any]:
        return {"values": self.values[rows]}

    def resampled(self, random: np.random.Generator) -> Table:
        columns = drawn_columns(self.values.shape[1], random)
        return replace(self, values=self.values.take(columns, axis=1))


def _is_table(data: object) -> bool:
    if hasattr(data, "columns") or getattr(data, "ndim", 0) > 1:
        return True
    first = data[0] if isinstance(data, list | tuple) and data else None
    return isinstance(first, list | tuple | np.ndarray)


def _table(found: Observations, labels: Iterable[object] | None, options: Options) -> Table:
    values, rows, columns = found.values, found.labels, found.headings
    if options.transpose:
        values, rows, columns = values.T, columns, rows and [str(name) for name in rows]
    check_unmeasured(len(values))
    names = checked_labels(rows if labels is None else labels, len(values))
    about = found.corner, found.words, found.misfit, options.transpose, placed("")
    return Table(names, values, columns or (), *about)


def _choice(options: Options) -> Choice:
    def texts(given: object) -> list[str]:
        is_many = isinstance(given, Iterable) and not isinstance(given, str)
        return [str(name) for name in (cast(Any, given) if is_many else [given])]

    label = None if options.label_column is None else str(options.label_column)
    return Choice(label, texts(options.ignore), texts(options.missing_value))


def _of_frame(frame: Any, choice: Choice) -> Observations:
    header = [str(name) for name in frame.columns]
    index = list(getattr(frame, "index", range(len(frame))))
    is_named = not all(isinstance(name, Real) for name in index)
    take = (lambda place: frame.iloc[:, place]) if hasattr(frame, "iloc") else frame.to_series
    columns = [take(place).to_numpy() for place in range(len(header))]
    places = [f"row {quoted(name)}" for name in index]
    return of_grid(Grid(header, columns, places), choice, index, may_have_labels=not is_named)


def _of_rows(rows: Any, choice: Choice) -> Observations:
    rows = rows.toarray() if hasattr(rows, "toarray") else rows
    if isinstance(rows, list | tuple):
        for number, row in enumerate(rows):
            if np.ndim(row) != 1 or len(row) != len(rows[0]):
                raise InputError(
                    f"row {number} is not a list of {len(rows[0]):,} values like row 0"
                )
    array = np.asarray(np.ma.filled(rows.astype(float), np.nan) if hasattr(rows, "mask") else rows)
    if array.ndim != 2:
        raise InputError(f"a table has rows and columns, not {array.ndim} dimensions")
    header = [str(number) for number in range(array.shape[1])]
    places = [f"row {number}" for number in range(len(array))]
    return of_grid(Grid(header, list(array.T), places), choice, None, may_have_labels=False)
