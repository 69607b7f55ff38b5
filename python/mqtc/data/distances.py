"""A matrix of distances."""

from __future__ import annotations

import re
from collections.abc import Iterable, Mapping
from contextlib import suppress
from dataclasses import dataclass, replace
from numbers import Real
from typing import TYPE_CHECKING, Any, ClassVar

import numpy as np

from mqtc._core import Problem as CoreProblem
from mqtc.base.arguments import one_of
from mqtc.base.arrays import resembles_distances, square_copy
from mqtc.base.errors import InputError, quoted, tentatively, warn
from mqtc.data.dataset import Loading, OpenFile
from mqtc.data.problem import Problem
from mqtc.io import label_files
from mqtc.io.identify import MAY_BE_DISTANCES, Kind
from mqtc.io.text.source import Source
from mqtc.matrix import DistanceMatrix, Request, adopt, as_matrix
from mqtc.options import FOR_DISTANCES, FOR_TABLES, WEIGHTINGS, Options
from mqtc.shapes.shape import Shape

if TYPE_CHECKING:
    from mqtc.io.matrices.layouts import Found

# Beside a distance this many times the usual one, sums of costs lose the usual ones' last digits.
_WIDEST_RANGE = 1e6
_ROWS_SAMPLED = 100


@dataclass(frozen=True, eq=False, repr=False)
class Distances(Problem):
    noun, name = "distances", "the matrix"
    accepts = (*FOR_DISTANCES, "metric", "save_matrix")
    refusals: ClassVar[Mapping[str, str]] = {
        "bootstrap": "the bootstrap resamples columns, and distances no longer have theirs; give "
        "the alignment or the table instead"
    }
    default_weighting = "near"

    distances: DistanceMatrix
    weighting: str = "uniform"

    @classmethod
    def of(cls, matrix: DistanceMatrix) -> Distances:
        return cls(matrix.labels, matrix)

    @classmethod
    def of_value(cls, value: Any, loading: Loading) -> Distances | None:
        if isinstance(value, DistanceMatrix):
            matrix = as_matrix(value, loading.labels)
            return cls(matrix.labels, matrix, too_late=FOR_DISTANCES)
        if loading.takes_objects and (loading.options.given(*FOR_TABLES) or not _is_matrix(value)):
            return None
        return cls.of(request_in(loading.options).matrix_of(value, loading.labels))

    @classmethod
    def of_file(cls, file: OpenFile, loading: Loading) -> Distances | None:
        options, path = loading.options, loading.paths[0]
        is_asked = file.holds is Kind.CELLS and options.given(*FOR_DISTANCES)
        is_expected = file.holds in MAY_BE_DISTANCES and not loading.takes_objects
        if not (file.holds is Kind.DISTANCES or is_asked or is_expected):
            return None
        matrix = request_in(options).matrix_in(file.source, path, file.form.format, file.distances)
        names = options.label_file or label_files.beside(path)
        return cls(matrix.labels, matrix, files=(names,) if names else ())

    def relabelled(self, labels: Iterable[object] | None) -> Distances:
        matrix = as_matrix(self.distances, labels)
        return replace(self, labels=matrix.labels, distances=matrix)

    def _rows(self, rows: list[int]) -> dict[str, Any]:
        labels = [self.labels[row] for row in rows]
        values = self.distances.values[np.ix_(rows, rows)]
        return {"distances": adopt(values, labels, self.provenance)}

    @property
    def provenance(self) -> Mapping[str, Any]:
        return self.distances.provenance

    @property
    def matrix(self) -> DistanceMatrix:
        return self.distances

    def _new_core(self) -> CoreProblem:
        return CoreProblem.of_matrix(self.distances.values, self.weighting == "near")

    def under(self, weighting: str) -> Distances:
        is_same = one_of("weighting", weighting, WEIGHTINGS) == self.weighting
        return self if is_same else replace(self, weighting=weighting)

    def check_precision(self) -> bool:
        values = self.distances.values
        sample = values[:: len(values) // _ROWS_SAMPLED + 1]
        positive = sample[sample > 0]
        tiny = np.count_nonzero(positive < values.max() / _WIDEST_RANGE)
        if self.has_one_tree or tiny <= len(positive) // 4:
            return True
        usual = np.partition(positive, len(positive) // 4)[len(positive) // 4]
        # NumPy would copy the whole of a read-only array for its `argmax`.
        one = int(values.max(axis=1).argmax())
        other = int(values[one].argmax())
        warn(
            f"the distance between {quoted(self.labels[one])} and {quoted(self.labels[other])}, "
            f"{values[one, other]:.3g}, is so far above usual ones such as {usual:.3g} that the "
            "costs lose their precision, and neither the tree nor S(T) can be trusted; if it "
            "stands for a missing distance, make it NaN and use --missing, or missing="
        )
        return False

    def only_shape(self) -> Shape:
        count, sums = len(self.labels), self.distances.values.sum(axis=1)
        lengths = (sums - sums.sum() / 4 if count == 3 else sums / 2).clip(min=0)
        return Shape.of(count, [count] * count, lengths.tolist())


def request_in(options: Options) -> Request:
    asked = {name: getattr(options, name) for name in FOR_DISTANCES}
    return Request(labels=asked.pop("label_file"), **asked)


def _is_matrix(value: Any) -> bool:
    """Whether it is distances, where it could be observations or objects too."""
    if hasattr(value, "ids") and hasattr(value, "data"):
        return True
    if hasattr(value, "items") and not hasattr(value, "columns"):
        return False
    first = value[0] if isinstance(value, list | tuple) and value else None
    kind = getattr(getattr(value, "dtype", None), "kind", "O")
    if isinstance(first, Real) or (getattr(value, "ndim", 0) == 1 and kind in "iuf"):
        return True
    is_table = hasattr(value, "shape") or not isinstance(first, str | bytes | None)
    with suppress(InputError):
        return is_table and resembles_distances(square_copy(value))
    return False


def distances_in(source: Source, format: str) -> Found | None:
    """The cells as distances, unless they are observations."""
    # Far more rows than columns are no square, and would be read twice for nothing.
    if (
        format == "table"
        and len(re.findall(r"[^\s,;|]+|[,;|\t]", source.head[-1])) < len(source.head) - 100
    ):
        return None
    with suppress(InputError), tentatively():
        found = Request().found_in(source, format)
        # A table of observations can be square by chance, and any two of its rows may be.
        is_part = len(found.values) < (3 if source.head[3:] else 2)
        if is_part or (format == "table" and not resembles_distances(found.values)):
            raise InputError
        return found
    return None
