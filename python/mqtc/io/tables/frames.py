"""Tables in memory: arrays and lists, and the frames of pandas, Polars and Arrow, or of Parquet."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from numbers import Real
from typing import Any

import numpy as np
from numpy.typing import NDArray

from mqtc.base.errors import InputError, MissingExtraError, quoted
from mqtc.io.tables.columns import Choice, Observations, of_grid
from mqtc.io.tables.grid import Grid
from mqtc.io.text.source import Source


@dataclass(frozen=True)
class Frame:
    """As much of a pandas frame as is needed to read it, for a table of Polars or Arrow."""

    columns: list[str]
    arrays: list[NDArray[Any]]
    index: Sequence[object]

    @property
    def shape(self) -> tuple[int, int]:
        return len(self.index), len(self.columns)

    def __len__(self) -> int:
        return len(self.index)

    def __iter__(self) -> Iterator[str]:
        return iter(self.columns)

    def to_numpy(self) -> NDArray[Any]:
        return np.array(self)

    def __array__(self, dtype: Any = None, copy: bool | None = None) -> NDArray[Any]:
        return np.array(columns_of(self)[1], dtype).T


def plain(value: Any) -> Any:
    """A `Frame` or a list in place of a value of Polars or Arrow, and any other as it is."""
    library = type(value).__module__.partition(".")[0]
    if library == "polars":
        value = value.collect() if hasattr(value, "collect") else value
        if hasattr(value, "columns"):
            return Frame(value.columns, [own.to_numpy() for own in value], range(len(value)))
        return value.to_list() if hasattr(value, "to_list") else value
    if library == "pyarrow":
        if hasattr(value, "columns"):
            return _of_arrow(value)
        return value.to_pylist() if hasattr(value, "to_pylist") else value
    return value


def read_parquet(source: Source) -> Frame:
    try:
        import pyarrow as pa
        from pyarrow.parquet import ParquetFile
    except ImportError:
        feature = "unless it is saved as CSV, a Parquet file"
        raise MissingExtraError.of(feature, "parquet") from None
    try:
        file = ParquetFile(pa.BufferReader(source.content()))
        source.check_unpacked(file.metadata.num_rows * file.metadata.num_columns)
        return _of_arrow(file.read(use_threads=False))
    except (InputError, MemoryError):
        raise
    except (pa.ArrowException, OSError, ValueError) as cause:
        raise InputError(f"the Parquet file is damaged or cut short ({cause})") from None


def _of_arrow(table: Any) -> Frame:
    names = list(table.column_names)
    arrays = [
        np.asarray(own) if not own.null_count else np.fromiter(own.to_pylist(), object)
        for own in table.columns
    ]
    # pandas stores its index as further columns.
    of_pandas = (table.schema.pandas_metadata or {}).get("index_columns", ())
    places = [names.index(name) for name in of_pandas if name in names]
    levels = [table.column(place).to_pylist() for place in places]
    index = list(zip(*levels, strict=True)) if levels[1:] else next(iter(levels), range(len(table)))
    kept = [place for place in range(len(names)) if place not in places]
    return Frame([names[place] for place in kept], [arrays[place] for place in kept], index)


def is_table(value: Any) -> bool:
    if hasattr(value, "columns") or getattr(value, "ndim", 0) > 1:
        return True
    is_sequence = isinstance(value, list | tuple) or getattr(value, "ndim", 0) == 1
    return is_sequence and _is_vector(next(iter(value), None))


def observations_in(value: Any, choice: Choice) -> Observations:
    if hasattr(value, "columns"):
        index = list(getattr(value, "index", range(value.shape[0])))
        is_named = not all(isinstance(name, Real) for name in index)
        grid = Grid(*columns_of(value), [f"row {quoted(name)}" for name in index])
        return of_grid(grid, choice, index, may_have_labels=not is_named)
    array = array_of(value)
    header = [str(number) for number in range(array.shape[1])]
    grid = Grid(header, list(array.T), [f"row {number}" for number in range(len(array))])
    index_of_series = list(value.index) if hasattr(value, "iloc") else None
    return of_grid(grid, choice, index_of_series, may_have_labels=False)


def columns_of(frame: Any) -> tuple[list[str], list[Any]]:
    """Their headings and values. A column of vectors, such as embeddings, becomes several."""
    headings, columns = list[str](), list[Any]()
    for place, name in enumerate(map(str, frame.columns)):
        own = frame.arrays[place] if isinstance(frame, Frame) else frame.iloc[:, place].to_numpy()
        if len(own) and _is_vector(own[0]):
            parts = array_of(own, f"of the column {quoted(name)} ").T
            headings += [f"{name}[{number}]" for number in range(len(parts))]
            columns += list(parts)
        else:
            headings.append(name)
            columns.append(own)
    return headings, columns


def _is_vector(value: object) -> bool:
    return isinstance(value, list | tuple | np.ndarray)


def array_of(rows: Any, whose: str = "") -> NDArray[Any]:
    rows = rows.toarray() if hasattr(rows, "toarray") else rows
    if getattr(rows, "ndim", 1) == 1:
        rows = list(rows)
        for number, row in enumerate(rows):
            if np.ndim(row) != 1 or len(row) != len(rows[0]):
                raise InputError(
                    f"row {number} {whose}is not a list of {len(rows[0]):,} values like row 0"
                )
    array = np.asarray(np.ma.filled(rows.astype(float), np.nan) if hasattr(rows, "mask") else rows)
    if array.ndim != 2:
        raise InputError(f"a table has rows and columns, not {array.ndim} dimensions")
    return array
