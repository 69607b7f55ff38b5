"""Distances between aligned sequences, column by column."""

from __future__ import annotations

from contextlib import nullcontext

import numpy as np

from mqtc._core import between_columns, count_columns
from mqtc.base.arrays import Floats
from mqtc.base.errors import listed, quoted, warn
from mqtc.data.alignment import Alignment
from mqtc.measures.counts import Counts
from mqtc.measures.measure import Measure, Measuring

_MEANINGS = {
    "dna": "substitutions per site, between {:,} aligned sequences of {:,} nucleotides",
    "protein": "substitutions per site under LG, between {:,} aligned sequences of {:,} "
    "amino acids",
    "states": "the share that differ, between {:,} rows of {:,} states",
}
# Unrelated sequences come out further apart than this, and relatives seldom so far from all.
_UNRELATED = {"dna": 4.0, "protein": 5.0}


def _between(alignment: Alignment, measuring: Measuring) -> Floats:
    rows, places = np.unique(alignment.originals(), return_inverse=True)
    different = alignment.subset(rows.tolist())
    square = np.empty((len(rows),) * 2)
    threads, report = measuring.context.threads, measuring.context.phase_reporter("distances")
    unknown = between_columns(different, square, threads, report)
    _review(different, square, unknown)
    if measuring.counts_file is not None:
        # Each row stands for itself, so none needs a size.
        pairs, members = count_columns(alignment, threads), np.arange(len(places))
        measuring.counts_file.counts = Counts(pairs.reshape(-1, 2), np.zeros_like(members), members)
    return square if len(rows) == len(places) else square[np.ix_(places, places)]


def _review(alignment: Alignment, square: Floats, unknown: list[list[int]]) -> None:
    labels, place = alignment.labels, alignment.place
    if unknown:
        one, other = (quoted(labels[row]) for row in unknown[0])
        more = f", nor do {len(unknown) - 1:,} more pairs" * bool(unknown[1:])
        warn(
            f"{place}{one} and {other} share no column{more}, and no third sequence overlaps "
            "both, so how they are related cannot be known"
        )
    np.fill_diagonal(square, np.inf)
    is_alone = square.min(axis=1) > _UNRELATED.get(alignment.alphabet, np.inf)
    np.fill_diagonal(square, 0.0)
    if len(labels) > 1 and is_alone.any():
        warn(
            f"{place}{listed(labels[row] for row in np.flatnonzero(is_alone))} are hardly more "
            "like any other sequence than chance, so their places in the tree mean little"
        )


COLUMNS = Measure(
    Alignment,
    _between,
    lambda own, _: _MEANINGS[own.alphabet].format(*own.letters.shape),
    sites=lambda own: own.letters.shape[1],
    source=lambda own, _: nullcontext(own),
    counts=True,
)
