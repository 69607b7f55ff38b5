"""The checks and repairs that turn a square array into distances.

They work in place and a block at a time, so that a large matrix needs no second copy.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from mqtc.base import missing_pairs
from mqtc.base.arguments import one_of
from mqtc.base.arrays import Floats
from mqtc.base.errors import InputError, quoted, warn
from mqtc.base.plausibility import are_two_quantities, behave_like_similarities

_BLOCK = 256
# Differences up to this share of the largest value are those of single precision.
_ROUNDING = 1e-6
# Beyond this, sums over all quartets would overflow.
_LARGEST = 1e280
_CONVERT = "if they are, convert them with --similarity, or similarity=True"


TRIANGLES = ("lower", "upper", "both")


@dataclass(frozen=True, eq=False, repr=False)
class Repairs:
    """What the user has asked for."""

    similarity: bool = False
    triangle: str | None = None
    missing: str | None = None
    is_file: bool = False
    says_distances: bool = False

    def __post_init__(self) -> None:
        for name, choices in (("triangle", TRIANGLES), ("missing", missing_pairs.POLICIES)):
            if getattr(self, name) is not None:
                one_of(name, getattr(self, name), choices)


def repair(
    values: Floats, labels: tuple[str, ...], asked: Repairs
) -> tuple[Floats, tuple[str, ...]]:
    """Makes the values symmetric with a zero diagonal, or says why they are no distances."""
    own = values.diagonal().copy()
    diagonal = own[np.isfinite(own)]
    if len(diagonal) < len(own):
        own[~np.isfinite(own)] = diagonal[:1].sum()
    np.fill_diagonal(values, 0.0)
    if len(values) == 1:
        return values, labels
    if asked.triangle in ("lower", "upper"):
        _mirror(values if asked.triangle == "lower" else values.T)
    else:
        _mirror_if_one_sided(values)
    is_mixed = asked.triangle is None and _is_uneven(values) and are_two_quantities(values)
    if is_mixed and asked.is_file:
        raise InputError(
            "the two triangles hold different quantities; choose the distances with --triangle "
            "lower or upper, or average them with --triangle both (triangle= in read_matrix)"
        )
    extremes = _extremes(values)
    if not np.isfinite(np.append(*extremes)).all():
        if asked.missing is None:
            raise missing_pairs.error(values, labels)
        own_of = dict(zip(labels, own, strict=True))
        values, labels = missing_pairs.settle(values, labels, asked.missing, asked.similarity)
        if len(values) == 1:
            return values, labels
        own, extremes = np.array([own_of[label] for label in labels]), _extremes(values)
    _to_distances(values, labels, own if len(diagonal) else None, extremes, asked, is_mixed)
    return values, labels


def _extremes(values: Floats) -> tuple[Floats, float]:
    """The greatest value of each row and the least of all, but for the diagonal of zeros."""
    # A copy of a neighbour on the diagonal leaves each row's least and greatest value as it is.
    np.fill_diagonal(values, [*values.diagonal(1), values[-1, 0]])
    found = values.max(axis=1), float(values.min())
    np.fill_diagonal(values, 0.0)
    return found


def _is_uneven(values: Floats) -> bool:
    """A quick look, which spares most matrices a closer one."""
    return not np.array_equal(values[:3], values[:, :3].T)


def _to_distances(
    values: Floats,
    labels: Sequence[str],
    diagonal: Floats | None,
    extremes: tuple[Floats, float],
    asked: Repairs,
    is_mixed: bool,
) -> None:
    similarity, (row_most, least) = asked.similarity, extremes
    most = float(row_most.max())
    if max(most, -least) > _LARGEST:
        raise InputError(f"values above {_LARGEST:g} are too large to add up; scale them down")
    if not similarity and diagonal is not None and _peaks_on(diagonal, row_most, least):
        raise InputError(
            f"these look like similarities, not distances: the diagonal ({diagonal.max():g}) holds "
            "the largest values. Convert them with --similarity, or similarity=True in "
            "read_matrix or DistanceMatrix"
        )
    _symmetrise(values, labels, max(most, -least), is_mixed)
    if similarity:
        usual_top = 1.0 if most <= 1 else 100.0
        np.subtract(
            max(most, usual_top if diagonal is None else diagonal.max()), values, out=values
        )
    elif diagonal is None and 50 <= least <= most <= 100:
        warn(f"all values lie between {least:g} and {most:g}, like percent identities; {_CONVERT}")
    elif diagonal is None and not asked.says_distances and behave_like_similarities(values):
        warn(f"the values behave like similarities, not distances; {_CONVERT}")
    np.fill_diagonal(values, 0.0)
    if not similarity and least < 0 and values.min() < -_ROUNDING * abs(most):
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
    if abs(values[0, 1]) > 0 and abs(values[1, 0]) > 0:
        return
    for is_blank in (np.isnan, np.logical_not):
        for side in (values, values.T):
            if all(is_blank(side[row, row + 1 :]).all() for row in range(len(side))):
                _mirror(side)
                return


def _mirror(values: Floats) -> None:
    for row in range(len(values)):
        values[row, row + 1 :] = values[row + 1 :, row]


def _blocks(count: int) -> Iterator[tuple[slice, slice]]:
    for top in range(0, count, _BLOCK):
        for left in range(top, count, _BLOCK):
            yield slice(top, top + _BLOCK), slice(left, left + _BLOCK)


def _symmetrise(values: Floats, labels: Sequence[str], scale: float, is_mixed: bool) -> None:
    worst, example = 0.0, ""
    sample = values[0].copy()
    for rows, columns in _blocks(len(values)):
        upper, lower = values[rows, columns], values[columns, rows].T
        if (upper == lower).all():
            continue
        apart = np.abs(upper - lower)
        if apart.max() > worst:
            row, column = divmod(int(apart.argmax()), apart.shape[1])
            worst = float(apart[row, column])
            pair = _pair(labels, rows.start + row, columns.start + column)
            example = f"{pair}, with {upper[row, column]:.9g} and {lower[row, column]:.9g}"
        upper[:] = lower[:] = 0.5 * (upper + lower)
    if worst > _ROUNDING * scale and not _is_last_digit(worst, sample, scale):
        mixed = ". Its triangles seem to hold two quantities; triangle= picks one" * is_mixed
        warn(f"the matrix is not symmetric and was averaged; the worst pair is {example}{mixed}")


def _is_last_digit(gap: float, sample: Floats, scale: float) -> bool:
    """Whether the gap is one in the last place of values printed to several digits."""
    unit = 10.0 ** np.round(np.log10(gap))
    units = np.append(sample, gap) / unit
    is_whole = np.allclose(units, units.round(), rtol=0, atol=1e-3)
    return bool(unit < scale / 300 and unit < 1 and units[-1] < 1.5 and is_whole)
