"""Whether the values of a square array behave as distances do. Both tests look at a sample."""

from __future__ import annotations

from itertools import combinations

import numpy as np

from mqtc.base.arrays import Floats

_OBJECTS_SAMPLED = 16
# Of a quartet's three sums, the two greatest are alike in a tree. The gap between them, as a share
# of the whole range, is under 0.4 for real distances, 0.5 for noise, and more for similarities.
_LEAST_SIMILAR = 2 / 3
# Five objects have so few quartets that noise often gets that far.
_LEAST_SIMILAR_OF_FIVE = 0.85


def _sample(values: Floats, most: int) -> Floats:
    places = np.linspace(0, len(values) - 1, min(most, len(values))).astype(int)
    return values.take(places, axis=0).take(places, axis=1)


def behave_like_similarities(values: Floats) -> bool:
    if len(values) < 5:
        return False
    d = _sample(values, _OBJECTS_SAMPLED)
    u, v, w, x = np.array(list(combinations(range(len(d)), 4))).T
    least, middle, most = np.sort([d[u, v] + d[w, x], d[u, w] + d[v, x], d[u, x] + d[v, w]], axis=0)
    spread = (most - least).sum()
    share = _LEAST_SIMILAR_OF_FIVE if len(values) == 5 else _LEAST_SIMILAR
    return bool(spread > 1e-9 * abs(most).sum() and (most - middle).sum() > share * spread)


def are_two_quantities(values: Floats) -> bool:
    """Whether the triangles differ widely in most pairs, and in their order or their size too."""
    d = _sample(values, 100)
    above = np.triu_indices(len(d), 1)
    upper, lower = d[above], d.T[above]
    is_known = np.isfinite(upper) & np.isfinite(lower)
    upper, lower = upper[is_known], lower[is_known]
    if len(upper) < 3 or np.mean(abs(upper - lower) > 0.05 * (abs(upper) + abs(lower))) <= 0.5:
        return False
    ranks = [np.sort(side).searchsorted(side) for side in (upper, lower)]
    sizes = sorted(abs(side).mean() for side in (upper, lower))
    is_constant = not all(map(np.any, ranks))
    return bool(is_constant or sizes[1] > 2 * sizes[0] or np.corrcoef(ranks).min() < 0.6)
