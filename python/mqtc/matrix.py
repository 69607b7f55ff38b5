"""The distance matrix, and the forms in which one is accepted."""

from __future__ import annotations

import os
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

from mqtc.base.arguments import StrPath, one_of, whole_number
from mqtc.base.arrays import Floats, square_copy
from mqtc.base.errors import InputError, listed, note, recording
from mqtc.base.frames import frame
from mqtc.base.labels import checked_labels, column_order
from mqtc.base.provenance import Provenance, derived_provenance, new_provenance, restored
from mqtc.base.repair import Repairs, repair
from mqtc.base.stored import check_version, packed, unpacked
from mqtc.io import label_files
from mqtc.io.identify import MAY_BE_DISTANCES, Form, identify, named_form
from mqtc.io.matrices.formats import FORMATS, SUFFIXES, WRITERS
from mqtc.io.matrices.layouts import Found, Hints
from mqtc.io.text.choosing import chosen
from mqtc.io.text.output import output_format, write_lines
from mqtc.io.text.source import Source, opened

if TYPE_CHECKING:
    from pandas import DataFrame

MatrixLike: TypeAlias = Any
"""A square array or nested list, a condensed vector, a frame, a distance matrix, or a path."""

_PICKLE_VERSION = 3
_AS_GIVEN = new_provenance("precomputed", "distances as they were given")


class DistanceMatrix:
    """Finite, symmetric distances between labelled objects, with a zero diagonal.

    `values` is a square array or nested list, a SciPy condensed vector, a pandas frame, or a
    scikit-bio or mqtc distance matrix. It is copied and never changed. With `similarity`, each
    value is taken from the largest possible one. `triangle` and `missing` are as for `read_matrix`.
    """

    __slots__ = ("_labels", "_provenance", "_values")
    _labels: tuple[str, ...]
    _values: Floats
    _provenance: Provenance

    def __init__(
        self,
        values: MatrixLike,
        labels: Iterable[object] | None = None,
        *,
        similarity: bool = False,
        triangle: str | None = None,
        missing: str | None = None,
    ) -> None:
        asked = Repairs(similarity, triangle, missing)
        array, own_labels = _unpack(values)
        with recording():
            names = checked_labels(own_labels if labels is None else labels, len(array))
            repaired = repair(array, names, asked)
            earlier = values.provenance if isinstance(values, DistanceMatrix) else _AS_GIVEN
            self._hold(*repaired, derived_provenance(earlier))

    def _hold(self, array: Floats, labels: tuple[str, ...], provenance: Provenance) -> None:
        array.flags.writeable = False
        self._values, self._labels, self._provenance = array, labels, provenance

    @property
    def values(self) -> Floats:
        """The distances, as a read-only square array."""
        return self._values

    @property
    def labels(self) -> tuple[str, ...]:
        """The distinct names of the objects, in the order of the rows."""
        return self._labels

    @property
    def provenance(self) -> Mapping[str, Any]:
        """How it was made: the "version" of mqtc, the "measure", its "description", "warnings"."""
        return self._provenance

    def to_frame(self) -> DataFrame:
        """The distances for pandas.

        Returns:
            A frame with the labels on both sides.

        Examples:
            >>> float(mqtc.DistanceMatrix([3.0], ["a", "b"]).to_frame().loc["a", "b"])
            3.0
        """
        return frame(self._values, self._labels, [None], list(self._labels))

    def __len__(self) -> int:
        return len(self._labels)

    def __array__(self, dtype: Any = None, copy: bool | None = None) -> NDArray[Any]:
        return np.array(self._values, dtype) if copy else np.asarray(self._values, dtype)

    def __repr__(self) -> str:
        return f"<DistanceMatrix of {len(self):,} objects: {listed(self._labels, 3)}>"

    def __getstate__(self) -> tuple[Any, ...]:
        return _PICKLE_VERSION, packed(self._values), self._labels, dict(self._provenance)

    def __setstate__(self, state: tuple[Any, ...]) -> None:
        check_version("pickled matrix", state[0], _PICKLE_VERSION)
        provenance = restored(state[3] if state[0] > 2 else None)
        self._hold(unpacked(state[1], np.float64), state[2], provenance)


def adopt(
    array: Floats,
    labels: Iterable[object] | None,
    provenance: Mapping[str, Any] = _AS_GIVEN,
    asked: Repairs | None = None,
) -> DistanceMatrix:
    """Checks and repairs a square array that nobody else holds, without a copy."""
    matrix = DistanceMatrix.__new__(DistanceMatrix)
    with recording():
        repaired = repair(array, checked_labels(labels, len(array)), asked or Repairs())
        matrix._hold(*repaired, derived_provenance(provenance))
    return matrix


@recording()
def read_matrix(
    path: StrPath,
    *,
    format: str | None = None,
    index: int | None = None,
    similarity: bool = False,
    labels: StrPath | Iterable[object] | None = None,
    columns: str | Sequence[str | int] | None = None,
    triangle: str | None = None,
    missing: str | None = None,
    size: int | None = None,
) -> DistanceMatrix:
    """Reads distances from a file.

    Args:
        path: The file, or "-" for standard input.
        format: "phylip", "nexus", "table", "csv", "tsv", "pairs", "mega", "hat2", "complearn",
            "clb" or "npy". By default it is told from the content.
        index: Which of several matrices, from 0. By default the first, with a warning.
        similarity: The values are similarities, to be taken from the largest possible one.
        labels: Names for the rows, or a file of them. A matrix without any takes those in
            PATH.id or PATH.labels.txt.
        columns: Those of a pair list's two labels and its distance, by name or by number from 1.
        triangle: Use only the "lower" or "upper" triangle, or average "both" whatever they hold.
        missing: "drop" the fewest objects that leave no gap, or fill in the "largest" distance.
        size: The number of objects, for a table that can be read in two ways.

    Returns:
        A `DistanceMatrix`.

    Examples:
        >>> len(mqtc.read_matrix("examples/mammals.phy"))
        34
    """
    if format is not None:
        one_of("format", format, FORMATS)
    request = Request(format, index, similarity, labels, columns, triangle, missing, size)
    with opened(path) as source:
        form = request.form_of(source)
        if form.kinds[0] not in MAY_BE_DISTANCES:
            raise form.refusal("distances")
        return request.matrix_in(source, path, form.format)


@dataclass(frozen=True, eq=False, repr=False)
class Request:
    """The arguments of `read_matrix`."""

    format: str | None = None
    index: int | None = None
    similarity: bool = False
    labels: StrPath | Iterable[object] | None = None
    columns: str | Sequence[str | int] | None = None
    triangle: str | None = None
    missing: str | None = None
    size: int | None = None

    def form_of(self, source: Source) -> Form:
        format = self.format or ("pairs" if self.columns else None)
        return identify(source) if format is None else named_form(format)

    def found_in(self, source: Source, format: str, likely_size: int = 0) -> Found:
        size = None if self.size is None else whole_number("size", self.size, 1)
        hints = Hints(size, likely_size, self._columns(format), self.triangle, bool(self.missing))
        found = chosen(FORMATS[format].read(hints), source, self.index, "matrices")
        if size not in (None, len(found.values)):
            raise InputError(f"this holds {len(found.values):,} objects, not {size:,}")
        return found

    def matrix_in(
        self, source: Source, path: StrPath, format: str, found: Found | None = None
    ) -> DistanceMatrix:
        """`found` spares reading the values again."""
        kind, labels, companion = FORMATS[format], self.labels, label_files.beside(path)
        asked = Repairs(self.similarity, self.triangle, self.missing, True, kind.says_distances)
        given = companion if labels is None else labels
        names: Sequence[object] | None = None
        if isinstance(given, str | os.PathLike):
            names = label_files.read(given)
        elif given is not None:
            names = list(given)
        found = found or self.found_in(source, format, len(names or ()))
        if names is None or (labels is None and found.labels is not None):
            return adopt(found.values, found.labels, asked=asked)
        if len(names) != len(found.values):
            owner = f"{given} has" if isinstance(given, str | os.PathLike) else "there are"
            raise InputError(f"{owner} {len(names):,} labels for {len(found.values):,} objects")
        if labels is None:
            note(f"the labels were taken from {companion}")
        return adopt(found.values, names, asked=asked)

    def matrix_of(self, values: MatrixLike, labels: Iterable[object] | None) -> DistanceMatrix:
        return DistanceMatrix(
            values, labels, similarity=self.similarity, triangle=self.triangle, missing=self.missing
        )

    def _columns(self, format: str) -> list[str] | None:
        if self.columns is None:
            return None
        names = self.columns.split(",") if isinstance(self.columns, str) else self.columns
        if format != "pairs" or not isinstance(names, Sequence) or len(set(names)) != 3:
            raise InputError("columns must name three of a pair list: two labels, and the distance")
        return [str(name).strip() for name in names]


def write_matrix(matrix: MatrixLike, path: StrPath, *, format: str | None = None) -> None:
    """Writes distances without loss.

    Args:
        matrix: Distances, in any form that `solve` takes.
        path: The file, or "-" for standard output.
        format: "phylip", "nexus", "csv", "tsv" or "complearn". By default the extension picks
            it.

    Returns:
        Nothing. The file is replaced whole or not at all.

    Examples:
        >>> mqtc.write_matrix([[0, 2], [2, 0]], "-", format="csv")
        ,0,1
        0,0.0,2.0
        1,2.0,0.0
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
