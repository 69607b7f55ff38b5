"""The forms in which a table of observations is accepted."""

from __future__ import annotations

from collections.abc import Iterable
from numbers import Real
from typing import Any

import numpy as np

from mqtc.base.arrays import resembles_distances
from mqtc.base.errors import InputError, quoted, warn
from mqtc.base.labels import checked_labels
from mqtc.inputs.data import Reading, Table
from mqtc.io import observations
from mqtc.io.observations import Choice, Observations
from mqtc.io.text.source import Source


def is_table(data: object) -> bool:
    if hasattr(data, "columns") or getattr(data, "ndim", 0) > 1:
        return True
    first = data[0] if isinstance(data, list | tuple) and data else None
    return isinstance(first, list | tuple | np.ndarray)


def of_file(source: Source, reading: Reading) -> Table:
    labels, values = observations.read(source, _choice(reading))
    return Table(checked_labels(labels, len(values)), values)


def of_value(data: Any, labels: Iterable[object] | None, reading: Reading) -> Table:
    own, values = (_of_frame if hasattr(data, "columns") else _of_rows)(data, _choice(reading))
    if len(values) > 3 and resembles_distances(values) and not values[0, 0]:
        warn("the table is square like a matrix of distances; if it is one, give it to solve")
    return Table(checked_labels(own if labels is None else labels, len(values)), values)


def _choice(reading: Reading) -> Choice:
    label, ignored = reading.label_column, reading.ignore
    is_many = isinstance(ignored, Iterable) and not isinstance(ignored, str)
    names = [str(name) for name in (ignored if is_many else [ignored])]
    return Choice(None if label is None else str(label), names)


def _of_frame(frame: Any, choice: Choice) -> Observations:
    header = [str(name) for name in frame.columns]
    index = list(getattr(frame, "index", range(len(frame))))
    is_named = not all(isinstance(name, Real) for name in index)
    take = (lambda place: frame.iloc[:, place]) if hasattr(frame, "iloc") else frame.to_series
    columns = [take(place).to_numpy() for place in range(len(header))]
    places = [f"row {quoted(name)}" for name in index]
    labels, values = observations.of_columns(header, columns, places, choice, not is_named)
    return Observations(index if labels is None else labels, values)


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
    return observations.of_columns(header, list(array.T), places, choice, may_have_labels=False)
