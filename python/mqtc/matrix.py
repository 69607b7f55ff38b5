"""The distance matrix, and the forms in which one is accepted."""

from __future__ import annotations

import os
from collections.abc import Iterable, Sequence
from typing import TYPE_CHECKING, Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

from mqtc.base.arguments import StrPath, one_of
from mqtc.base.arrays import Floats, square_copy
from mqtc.base.errors import InputError, listed
from mqtc.base.frames import frame
from mqtc.base.labels import checked_labels, column_order
from mqtc.base.repair import repair
from mqtc.base.stored import check_version
from mqtc.io import detect
from mqtc.io.matrices.formats import FORMATS, SUFFIXES, WRITERS
from mqtc.io.text.output import output_format, write_lines
from mqtc.io.text.several import chosen
from mqtc.io.text.source import Source, opened

if TYPE_CHECKING:
    from pandas import DataFrame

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

    def to_frame(self) -> DataFrame:
        """A pandas frame with the labels on both sides."""
        return frame(self._values, self._labels, None, list(self._labels))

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


def read_matrix(
    path: StrPath, *, format: str | None = None, index: int | None = None, similarity: bool = False
) -> DistanceMatrix:
    """Reads distances from a file, or from standard input for "-".

    Args:
        format: "phylip", "nexus", "table", "csv", "tsv", "pairs", "mega", "complearn", "clb" or
            "npy". By default it is told from the content.
        index: Which of several matrices, from 0. By default the first, with a warning.
        similarity: The values are similarities, to be taken from the largest possible one.
    """
    if format is not None:
        one_of("format", format, FORMATS)
    with opened(path) as source:
        format = format or detect.problem_format(source)
        if format not in FORMATS:
            raise InputError("this holds weighted quartets, where distances were expected")
        return matrix_in(source, format, index, similarity)


def matrix_in(source: Source, format: str, index: int | None, similarity: bool) -> DistanceMatrix:
    found = chosen(FORMATS[format].read, source, index, "matrices")
    return DistanceMatrix._adopt(found.values, found.labels, similarity)


def write_matrix(matrix: MatrixLike, path: StrPath, *, format: str | None = None) -> None:
    """Writes distances without loss, as "phylip", "nexus", "csv", "tsv" or "complearn".

    The extension picks the format unless one is given. The file is replaced whole or not at all.
    """
    write, distances = WRITERS[output_format(path, format, SUFFIXES)], as_matrix(matrix)
    write_lines(path, write(distances.values, distances.labels))


def as_matrix(source: MatrixLike, labels: Iterable[object] | None = None) -> DistanceMatrix:
    if isinstance(source, str | os.PathLike):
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
