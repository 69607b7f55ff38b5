"""Square arrays of floats, from whatever holds the numbers."""

from __future__ import annotations

from collections.abc import Sequence
from math import isqrt, prod
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

from mqtc.base.errors import InputError, advice_or, quoted
from mqtc.base.limits import check_objects

Floats: TypeAlias = NDArray[np.float64]

_CELLS_AT_ONCE = 1 << 22


def not_square(rows: int, columns: int) -> InputError:
    return InputError(
        f"the table is not square: it has {rows:,} rows of {columns:,} values. If these are "
        "observations, "
        + advice_or("give them to mqtc cluster or mqtc.distances, or to SciPy's pdist")
    )


def resembles_distances(values: Floats) -> bool:
    """Whether it is square, and has a constant diagonal or is symmetric as far as it is filled."""
    if not 1 < len(values) == values.shape[1]:
        return False
    corner = values[:100, :100]
    with np.errstate(invalid="ignore"):
        is_uneven = np.abs(corner - corner.T) > 0.05 * np.abs(corner + corner.T)
    return bool((corner.diagonal() == corner[0, 0]).all() or not is_uneven.any())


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
        # A piece at a time, so that Ctrl-C need not wait for all of it.
        values, step = np.empty(array.shape), _CELLS_AT_ONCE // prod(array.shape[1:])
        for start in range(0, len(array), step):
            values[start : start + step] = array[start : start + step]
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


def variances_of(table: Floats) -> Floats:
    """Of the known values of each column. A few columns at a time take little memory."""
    parts = np.array_split(table, min(table.size // 100_000 + 1, table.shape[1]), axis=1)
    with np.errstate(over="ignore", invalid="ignore"):
        return np.concatenate([np.ma.masked_invalid(own).var(axis=0).filled(0) for own in parts])
