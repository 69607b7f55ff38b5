"""The reference matrices, and the time to the scores that others have published."""

from __future__ import annotations

from collections.abc import Iterator
from math import inf
from statistics import median

import mqtc
from common import duration, reference, table

MATRICES = (
    "mammals10 udhr20 mammals34 uniform50 mito59 udhr60 udhr100 digits100 uniform100 "
    "myosin143 snp174 flu200 udhr200 udhr300 digits300 udhr496 "
)
# The published runs of github.com/30k30/mqtc, which are not measured here.
GOALS = [
    ("digits1000", 0.8440776, "187 s"),
    ("digits1797", 0.8407863, "467 s"),
    ("digits1797", 0.840806, "not reached"),
]


def records() -> None:
    """The time to a score is that of its step in the history."""

    def rows() -> Iterator[list[object]]:
        for name, goal, published in GOALS:
            known = reference(name)
            runs = [mqtc.solve(known.matrix.values, seed=seed) for seed in range(5)]
            steps = ([s.seconds for s in r.history if known.score(s.cost) >= goal] for r in runs)
            times = [min(seconds, default=inf) for seconds in steps]
            hits = f"{sum(seconds < inf for seconds in times)}/{len(times)}"
            yield [name, goal, duration(median(times)), hits, published]

    table("matrix | S(T) | reached after | seeds | 30k30/mqtc, as published", rows())
