"""The distance matrix, and the forms in which one is accepted."""

from __future__ import annotations

import os
from collections.abc import Iterable, Sequence
from math import isqrt
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

from mqtc.errors import InputError, listed, quoted
from mqtc.labels import checked_labels, column_order
from mqtc.limits import check_objects
from mqtc.repair import Floats, not_square, repair
from mqtc.stored import check_version

MatrixLike: TypeAlias = Any
"""A square array or nested list, a condensed vector, a frame, a distance matrix, or a path."""

_PICKLE_VERSION = 1


class DistanceMatrix:
    """Finite, symmetric distances between labelled objects, with a zero diagonal.

    `values` is a square array or nested list, a SciPy condensed vector, a pandas frame, or a
    scikit-bio or mqtc distance matrix. It is copied and never changed. With `similarity`, each
    value is taken from the largest possible one.
    """

    __slots__ = ("_labels", "_values")
    _labels: tuple[str, ...]
    _values: Floats

    def __init__(
        self,
        values: MatrixLike,
        labels: Iterable[object] | None = None,
        *,
        similarity: bool = False,
    ) -> None:
        array, own_labels = _unpack(values)
        self._take(array, own_labels if labels is None else labels, similarity)

    def _take(self, array: Floats, labels: Iterable[object] | None, similarity: bool) -> None:
        names = checked_labels(labels, len(array))
        repair(array, names, similarity)
        self._hold(array, names)

    def _hold(self, array: Floats, labels: tuple[str, ...]) -> None:
        array.flags.writeable = False
        self._values, self._labels = array, labels

    @classmethod
    def _adopt(
        cls, array: Floats, labels: Iterable[object] | None, similarity: bool = False
    ) -> DistanceMatrix:
        """Checks and repairs a square array that nobody else holds, without a copy."""
        matrix = cls.__new__(cls)
        matrix._take(array, labels, similarity)
        return matrix

    @property
    def values(self) -> Floats:
        """The distances, as a read-only square array."""
        return self._values

    @property
    def labels(self) -> tuple[str, ...]:
        """The distinct names of the objects, in the order of the rows."""
        return self._labels

    def __len__(self) -> int:
        return len(self._labels)

    def __array__(self, dtype: Any = None, copy: bool | None = None) -> NDArray[Any]:
        return np.array(self._values, dtype) if copy else np.asarray(self._values, dtype)

    def __repr__(self) -> str:
        return f"<DistanceMatrix of {len(self):,} objects: {listed(self._labels, 3)}>"

    def __getstate__(self) -> tuple[int, Floats, tuple[str, ...]]:
        return _PICKLE_VERSION, self._values, self._labels

    def __setstate__(self, state: tuple[int, Floats, tuple[str, ...]]) -> None:
        check_version("pickled matrix", state[0], _PICKLE_VERSION)
        self._hold(np.require(state[1], np.float64, ["C", "A"]), state[2])


def as_matrix(source: MatrixLike, labels: Iterable[object] | None = None) -> DistanceMatrix:
    if isinstance(source, str | os.PathLike):
        from mqtc.io import read_matrix

        source = read_matrix(source)
    if isinstance(source, DistanceMatrix) and labels is None:
        return source
    return DistanceMatrix(source, labels)


def _unpack(source: Any) -> tuple[Floats, Sequence[object] | None]:
    """A square copy of the values, and the labels that came with them."""
    if isinstance(source, DistanceMatrix):
        return source.values.copy(), source.labels
    if isinstance(getattr(source, "ids", None), tuple) and hasattr(source, "data"):
        return square_copy(source.data), source.ids
    if hasattr(source, "columns") and hasattr(source, "to_numpy"):
        return _unpack_frame(source)
    if hasattr(source, "toarray"):
        raise InputError("a sparse matrix lacks the distances of most pairs; give a dense one")
    return square_copy(source), None


def _unpack_frame(frame: Any) -> tuple[Floats, Sequence[str]]:
    array = square_copy(frame.to_numpy())
    columns = [str(name) for name in frame.columns]
    rows = [str(name) for name in getattr(frame, "index", columns)]
    numbers = [str(number) for number in range(len(rows))]
    if numbers in (rows, columns) and set(rows) != set(columns):
        return array, columns if rows == numbers else rows
    order = column_order(rows, columns)
    return array if order is None else array.take(order, axis=1), rows


def square_copy(source: Any) -> Floats:
    """A new square array of floats from a square or condensed one of any kind."""
    try:
        array = np.asarray(source)
    except ValueError:
        raise _ragged(source) from None
    if array.ndim not in (1, 2):
        found = f"{array.ndim} dimensions" if array.ndim else f"a {type(source).__name__}"
        raise InputError(f"expected a square matrix or a condensed vector, not {found}")
    if array.size == 0 and not (array.ndim == 1 and isinstance(source, np.ndarray)):
        raise InputError("the matrix is empty")
    if array.ndim == 2 and array.shape[0] != array.shape[1]:
        raise not_square(*array.shape)
    check_objects(len(array) if array.ndim == 2 else isqrt(2 * len(array)))
    if array.dtype.kind in "cmMV":
        raise InputError(f"distances must be real numbers, not {array.dtype}")
    try:
        values = np.array(array, dtype=np.float64, order="C")
    except (TypeError, ValueError, OverflowError):
        raise _not_numbers(array) from None
    if hasattr(source, "mask") and isinstance(source, np.ma.MaskedArray):
        values[np.ma.getmaskarray(source)] = np.nan
    return values if values.ndim == 2 else _expand(values)


def _expand(condensed: Floats) -> Floats:
    count = isqrt(2 * len(condensed)) + 1
    if count * (count - 1) != 2 * len(condensed):
        raise InputError(f"a condensed vector holds n(n-1)/2 distances, never {len(condensed):,}")
    square, start = np.zeros((count, count)), 0
    for row in range(count):
        end = start + count - row - 1
        square[row, row + 1 :] = square[row + 1 :, row] = condensed[start:end]
        start = end
    return square


def _ragged(rows: Sequence[Any]) -> InputError:
    for index, row in enumerate(rows):
        length = len(row) if hasattr(row, "__len__") else 1
        if length != len(rows):
            return InputError(
                f"the matrix is not square: row {index} has {length} of {len(rows)} values"
            )
    return InputError("the cells of the matrix must be single numbers")


def _not_numbers(array: NDArray[Any]) -> InputError:
    for index, cell in np.ndenumerate(array):
        try:
            float(cell)
        except (TypeError, ValueError, OverflowError):
            return InputError(
                f"cell {list(index)} holds {quoted(cell)}, which is not a number; "
                "to compare the objects themselves, use mqtc.ncd"
            )
    return InputError(f"distances must be real numbers, not {array.dtype}")
