"""The forms in which a table of observations is accepted."""

from __future__ import annotations

from collections.abc import Iterable
from numbers import Real
from typing import Any, cast

import numpy as np

from mqtc.base.errors import InputError, placed, quoted
from mqtc.base.labels import checked_labels
from mqtc.base.limits import check_unmeasured
from mqtc.inputs.data import Reading, Table
from mqtc.io.tables import grid
from mqtc.io.tables.columns import Choice, Observations, of_grid
from mqtc.io.tables.grid import Grid
from mqtc.io.text import cells
from mqtc.io.text.source import Source


def is_table(data: object) -> bool:
    if hasattr(data, "columns") or getattr(data, "ndim", 0) > 1:
        return True
    first = data[0] if isinstance(data, list | tuple) and data else None
    return isinstance(first, list | tuple | np.ndarray)


def of_file(source: Source, reading: Reading) -> Table:
    if not reading.transpose:
        source.check_rows()
    found = of_grid(grid.read(source, reading.header), _choice(reading), None, may_have_labels=True)
    labels = found.labels and [cells.unguarded(str(label)) for label in found.labels]
    headings = found.headings and list(map(cells.unguarded, found.headings))
    return _table(found._replace(labels=labels, headings=headings), None, reading)


def of_value(data: Any, labels: Iterable[object] | None, reading: Reading) -> Table:
    found = (_of_frame if hasattr(data, "columns") else _of_rows)(data, _choice(reading))
    return _table(found, labels, reading)


def _table(found: Observations, labels: Iterable[object] | None, reading: Reading) -> Table:
    values, rows, columns = found.values, found.labels, found.headings
    if reading.transpose:
        values, rows, columns = values.T, columns, rows and [str(name) for name in rows]
    check_unmeasured(len(values))
    names = checked_labels(rows if labels is None else labels, len(values))
    return Table(
        names, values, columns or (), found.corner, found.words, reading.transpose, placed("")
    )


def _choice(reading: Reading) -> Choice:
    def texts(given: object) -> list[str]:
        is_many = isinstance(given, Iterable) and not isinstance(given, str)
        return [str(name) for name in (cast(Any, given) if is_many else [given])]

    label = None if reading.label_column is None else str(reading.label_column)
    return Choice(label, texts(reading.ignore), texts(reading.missing_value))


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
