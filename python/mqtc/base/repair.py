"""The checks and repairs that turn a square array into distances.

They work in place and a block at a time, so that a large matrix needs no second copy.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence

import numpy as np

from mqtc.base.arrays import Floats
from mqtc.base.errors import InputError, quoted, warn

_BLOCK = 256
# Differences up to this share of the largest value are those of single precision.
_ROUNDING = 1e-6
# Beyond this, sums over all quartets would overflow.
_LARGEST = 1e280


def repair(values: Floats, labels: Sequence[str], similarity: bool) -> None:
    """Makes the values symmetric with a zero diagonal, or says why they are no distances."""
    diagonal = values.diagonal().copy()
    has_diagonal = not np.isnan(diagonal).all()
    if has_diagonal and not np.isfinite(diagonal).all():
        np.fill_diagonal(values, np.where(np.isfinite(diagonal), 0.0, diagonal))
    else:
        np.fill_diagonal(values, 0.0)
    if len(values) > 1:
        _mirror_if_one_sided(values)
    if not (np.isfinite(values.min()) and np.isfinite(values.max())):
        raise _not_finite(values, labels)
    if len(values) == 1:
        return

    # A copy of a neighbour on the diagonal leaves each row's least and greatest value as it is.
    np.fill_diagonal(values, [*values.diagonal(1), values[-1, 0]])
    row_most, least = values.max(axis=1), float(values.min())
    most = float(row_most.max())
    if max(most, -least) > _LARGEST:
        raise InputError(f"values above {_LARGEST:g} are too large to add up; scale them down")
    if not similarity and _peaks_on(diagonal, row_most, least):
        raise InputError(
            f"these look like similarities, not distances: the diagonal ({diagonal.max():g}) holds "
            "the largest values. Convert them with --similarity, or similarity=True in "
            "read_matrix or DistanceMatrix"
        )
    _symmetrise(values, labels, max(most, -least))
    if similarity:
        usual_top = 1.0 if most <= 1 else 100.0
        np.subtract(max(most, diagonal.max() if has_diagonal else usual_top), values, out=values)
    elif not has_diagonal and 50 <= least <= most <= 100:
        warn(
            f"all values lie between {least:g} and {most:g}, like percent identities; "
            "if they are, convert them with --similarity, or similarity=True"
        )
    np.fill_diagonal(values, 0.0)
    if not similarity and values.min() < -_ROUNDING * abs(most):
        row, column = divmod(int(values.argmin()), len(values))
        pair = _pair(labels, row, column)
        warn(f"some distances are negative, down to {values[row, column]:g} for {pair}")


def _pair(labels: Sequence[str], row: int, column: int) -> str:
    return f"{quoted(labels[row])} and {quoted(labels[column])}"


def _peaks_on(diagonal: Floats, row_most: Floats, least: float) -> bool:
    peaks = (diagonal >= row_most - _ROUNDING * abs(row_most)) & (diagonal > max(least, 0.0))
    return 2 * int(peaks.sum()) > len(diagonal)


def _mirror_if_one_sided(values: Floats) -> None:
    """Fills a triangle that is empty, or else one that is all zero, from the other."""
    for is_blank in (np.isnan, np.logical_not):
        for side in (values, values.T):
            if all(is_blank(side[row, row + 1 :]).all() for row in range(len(side))):
                for row in range(len(side)):
                    side[row, row + 1 :] = side[row + 1 :, row]
                return


def _not_finite(values: Floats, labels: Sequence[str]) -> InputError:
    is_bad = ~np.isfinite(values)
    row, column = divmod(int(is_bad.argmax()), len(values))
    is_bad |= is_bad.T
    count = (int(is_bad.sum()) + int(is_bad.trace())) // 2
    fault = "missing (NaN)" if np.isnan(values[row, column]) else "infinite"
    return InputError(
        f"the distance between {_pair(labels, row, column)}, cell [{row}, {column}], is {fault}; "
        f"{count:,} {'pair lacks' if count == 1 else 'pairs lack'} a finite distance"
    )


def _blocks(count: int) -> Iterator[tuple[slice, slice]]:
    for top in range(0, count, _BLOCK):
        for left in range(top, count, _BLOCK):
            yield slice(top, top + _BLOCK), slice(left, left + _BLOCK)


def _symmetrise(values: Floats, labels: Sequence[str], scale: float) -> None:
    worst, example = 0.0, ""
    sample = values[0].copy()
    for rows, columns in _blocks(len(values)):
        upper, lower = values[rows, columns], values[columns, rows].T
        gaps = np.abs(upper - lower)
        if not gaps.any():
            continue
        if gaps.max() > worst:
            row, column = divmod(int(gaps.argmax()), gaps.shape[1])
            worst = float(gaps[row, column])
            pair = _pair(labels, rows.start + row, columns.start + column)
            example = f"{pair}, with {upper[row, column]:.9g} and {lower[row, column]:.9g}"
        upper[:] = lower[:] = 0.5 * (upper + lower)
    if worst > _ROUNDING * scale and not _is_last_digit(worst, sample, scale):
        warn(f"the matrix is not symmetric and was averaged; the worst pair is {example}")


def _is_last_digit(gap: float, sample: Floats, scale: float) -> bool:
    """Whether the gap is one in the last place of values printed to several digits."""
    unit = 10.0 ** np.round(np.log10(gap))
    units = np.append(sample, gap) / unit
    is_whole = np.allclose(units, units.round(), rtol=0, atol=1e-3)
    return bool(unit < scale / 300 and unit < 1 and units[-1] < 1.5 and is_whole)
