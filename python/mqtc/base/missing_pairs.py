"""Pairs without a finite distance: naming them, dropping their objects, or filling them in."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from mqtc.base.arrays import Floats
from mqtc.base.errors import InputError, listed, quoted, warn

POLICIES = ("drop", "largest")
# With up to this many objects in gaps, the fewest to drop are found by trying.
_MOST_EXACT = 40


def error(values: Floats, labels: Sequence[str]) -> InputError:
    is_bad = ~np.isfinite(values)
    row, column = divmod(int(is_bad.argmax()), len(values))
    lacking = (is_bad | is_bad.T).sum(axis=1)
    count = int(lacking.sum()) // 2
    fault = "missing (NaN)" if np.isnan(values[row, column]) else "infinite"
    return InputError(
        f"the distance between {quoted(labels[row])} and {quoted(labels[column])}, cell "
        f"[{row}, {column}], is {fault}; {count:,} {'pair lacks' if count == 1 else 'pairs lack'} "
        f"a finite distance{advice(lacking, labels)}"
    )


def advice(lacking: NDArray[Any], labels: Sequence[str]) -> str:
    """From the number of gaps of each object."""
    worst, count = int(lacking.argmax()), lacking.sum() // 2
    culprit = f", all of them with {quoted(labels[worst])}" if lacking[worst] == count > 1 else ""
    return (
        f"{culprit}. --missing drop leaves such objects out, and --missing largest fills the gaps "
        "(missing= in read_matrix or DistanceMatrix)"
    )


def settle(
    values: Floats, labels: tuple[str, ...], policy: str, similarity: bool
) -> tuple[Floats, tuple[str, ...]]:
    """The diagonal is taken to be finite."""
    is_bad = ~np.isfinite(values)
    # One direction is enough.
    np.copyto(values, values.T.copy(), where=is_bad & ~is_bad.T)
    is_bad = is_bad & is_bad.T
    known = ~is_bad & ~np.eye(len(values), dtype=bool)
    if not is_bad.any():
        return values, labels
    if not known.any():
        raise InputError("no pair has a finite distance")
    if policy == "largest":
        values[is_bad] = values[known].min() if similarity else values[known].max()
        warn(f"gaps were filled with the largest distance, for {is_bad.sum() // 2:,} of the pairs")
        return values, labels
    dropped = _fewest_to_drop(is_bad)
    warn(f"objects with gaps were dropped: {listed((labels[i] for i in dropped), 20)}")
    kept = sorted(set(range(len(labels))) - set(dropped))
    return values[np.ix_(kept, kept)], tuple(labels[place] for place in kept)


def _fewest_to_drop(is_bad: NDArray[np.bool_]) -> list[int]:
    """A least vertex cover: greedily while many objects have gaps, and then exactly."""
    lacking, is_dropped = is_bad.sum(axis=1), np.zeros(len(is_bad), bool)
    while np.count_nonzero(lacking) > _MOST_EXACT:
        # The partner in an object's only gap is never the worse one to drop.
        single = np.flatnonzero(lacking == 1)
        drop = (is_bad[single[0]] & ~is_dropped).argmax() if len(single) else lacking.argmax()
        is_dropped[drop], lacking[drop] = True, 0
        lacking -= is_bad[drop] & ~is_dropped
    left = np.flatnonzero(lacking).tolist()
    partners = {one: {other for other in left if is_bad[one, other]} for one in left}
    is_dropped[list(_cover(partners))] = True
    for place in np.flatnonzero(is_dropped):
        is_dropped[place] = (is_bad[place] & ~is_dropped).any()
    return [int(place) for place in np.flatnonzero(is_dropped)]


def _cover(partners: dict[int, set[int]]) -> set[int]:
    if not partners:
        return set()
    fewest = min(partners.values(), key=len)
    most = max(reversed(partners), key=lambda one: len(partners[one]))
    covers = []
    for taken in [fewest] if len(fewest) == 1 else [{most}, partners[most]]:
        rest = {one: others - taken for one, others in partners.items() if one not in taken}
        covers.append(taken | _cover({one: others for one, others in rest.items() if others}))
    return min(covers, key=len)
