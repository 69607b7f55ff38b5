"""The normalised Google distance (Cilibrasi and Vitányi 2007), from counts of names and pairs."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from typing import Any

import numpy as np

from mqtc.base.arguments import real_number
from mqtc.base.arrays import Floats, square_copy
from mqtc.base.errors import InputError, quoted, recording
from mqtc.base.labels import checked_labels
from mqtc.base.provenance import new_provenance
from mqtc.matrix import DistanceMatrix, adopt


@recording()
def ngd(
    counts: Mapping[Any, float] | Iterable[float],
    cooccurrences: Mapping[tuple[Any, Any], float] | Any,
    total: float,
    labels: Iterable[object] | None = None,
    *,
    unseen: float | None = None,
) -> DistanceMatrix:
    """The normalised "Google" distance, from counts that you supply.

    It is (max(log f(x), log f(y)) - log f(x,y)) / (log total - min(log f(x), log f(y))).

    Args:
        counts: f(x), the number of documents with each name, as a mapping or a list.
        cooccurrences: f(x,y), as a mapping from pairs in either order, or a square array.
        total: The number of documents, which is above every count.
        labels: Names for the objects, in place of their own.
        unseen: The count for pairs that never occur together, such as 0.5. Without it they are
            an error, since their distance is infinite.

    Returns:
        A `DistanceMatrix`.

    Examples:
        >>> matrix = mqtc.ngd({"tea": 100, "milk": 100}, {("tea", "milk"): 10}, total=10_000)
        >>> round(float(matrix.values[0, 1]), 9)
        0.5
    """
    by_name = dict(counts.items() if hasattr(counts, "items") else enumerate(counts))
    names = checked_labels(by_name if labels is None else labels, len(by_name))
    if not names:
        raise InputError("there are no counts")
    total = real_number("total", total, 0, 1e300)
    alone = np.array(
        [real_number(f"the count of {quoted(name)}", by_name[name], 0) for name in by_name]
    )
    for name, count in zip(names, alone, strict=True):
        if not 0 < count < total:
            raise InputError(
                f"the count of {quoted(name)}, {count:g}, must lie between 0 and total"
            )

    together = _together(cooccurrences, list(by_name if hasattr(counts, "items") else names))
    np.fill_diagonal(together, alone)
    if unseen is not None:
        together[together == 0] = real_number("unseen", unseen, 0)
    for row, column in np.argwhere(~((together > 0) & (together <= total)))[:1]:
        hint = "; give unseen=0.5 to count it as rare" if together[row, column] == 0 else ""
        raise InputError(
            f"the count of {quoted(names[row])} with {quoted(names[column])} is "
            f"{together[row, column]:g}, which gives no finite distance{hint}"
        )
    logs = np.log(alone)
    excess = np.maximum.outer(logs, logs) - np.log(together)
    values = excess / (np.log(total) - np.minimum.outer(logs, logs))
    return adopt(
        values, names, new_provenance("ngd", "from how often names occur alone and together")
    )


def _together(cooccurrences: Any, names: list[Any]) -> Floats:
    if not isinstance(cooccurrences, Mapping):
        square = square_copy(cooccurrences)
        if len(square) != len(names):
            raise InputError(f"there are {len(names):,} counts and {len(square):,} rows of pairs")
        return square
    place = {name: index for index, name in enumerate(names)}
    given = np.full((len(names), len(names)), np.nan)
    for pair, count in cooccurrences.items():
        ends = [place.get(name, -1) for name in pair] if isinstance(pair, tuple | frozenset) else []
        if len(ends) != 2 or -1 in ends:
            raise InputError(f"{quoted(pair)} is not a pair of names that have counts")
        given[tuple(ends)] = real_number(f"the count of {quoted(pair)}", count, 0)
    return np.nan_to_num(np.where(np.isnan(given), given.T, given), posinf=np.inf)
