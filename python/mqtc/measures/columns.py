"""Distances between aligned sequences or between genotypes, column by column."""

from __future__ import annotations

from contextlib import nullcontext

import numpy as np

from mqtc._core import between_columns, count_columns, count_coverage
from mqtc.base.arrays import Floats
from mqtc.base.errors import listed, quoted, warn
from mqtc.data.alignment import Alignment
from mqtc.data.variants import Variants
from mqtc.measures.counts import Counts
from mqtc.measures.measure import Measure, Measuring

_MEANINGS = {
    "dna": "substitutions per site, between {:,} aligned sequences of {:,} nucleotides",
    "protein": "substitutions per site under LG, between {:,} aligned sequences of {:,} "
    "amino acids",
    "states": "the share that differ, between {:,} rows of {:,} states",
    "genotypes": "the share of alleles that differ, between {:,} samples at {:,} sites",
}
# Unrelated sequences come out further apart than this, and relatives seldom so far from all.
_UNRELATED = {"dna": 4.0, "protein": 5.0}
# A sequence is named if it is known at fewer variable sites than this count and this share of them.
_FEW_SITES, _FEW_OF_ALL = 20, 0.1
# And if it has more ambiguity codes than this count, and than this share of the variable sites.
_MANY_CODES, _MANY_OF_ALL = 10, 0.05


def _meaning(alignment: Alignment | Variants) -> str:
    return _MEANINGS[alignment.alphabet].format(*alignment.letters.shape)


def _between(alignment: Alignment | Variants, measuring: Measuring) -> Floats:
    rows, places = np.unique(alignment.originals(), return_inverse=True)
    different = alignment.subset(rows.tolist())
    square = np.empty((len(rows),) * 2)
    threads, report = measuring.context.threads, measuring.context.phase_reporter("distances")
    unknown = between_columns(different, square, threads, report)
    _review_distances(different, square, unknown)
    if measuring.counts_file is not None:
        # Each row stands for itself, so none needs a size.
        pairs, members = count_columns(alignment, threads), np.arange(len(places))
        measuring.counts_file.counts = Counts(pairs.reshape(-1, 2), np.zeros_like(members), members)
    return square if len(rows) == len(places) else square[np.ix_(places, places)]


def _review_distances(
    alignment: Alignment | Variants, square: Floats, unknown: list[list[int]]
) -> None:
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


def _review_coverage(alignment: Alignment | Variants, measuring: Measuring) -> None:
    variable, counts = count_coverage(alignment, measuring.context.threads)
    (known, codes), labels = counts.reshape(-1, 2).T, alignment.labels
    if len(rows := np.flatnonzero(known < min(_FEW_SITES, int(_FEW_OF_ALL * variable)))):
        warn(
            f"{alignment.place}{listed(labels[row] for row in rows)} are known at hardly any of "
            f"the {variable:,} variable sites, so their places in the tree, "
            "and the support of the edges near them, cannot be trusted; leave them out"
        )
    is_ambiguous = codes > max(_MANY_CODES, _MANY_OF_ALL * variable)
    if alignment.alphabet == "dna" and len(rows := np.flatnonzero(is_ambiguous)):
        warn(
            f"{alignment.place}{listed(labels[row] for row in rows)} have up to {codes.max():,} "
            "ambiguity codes such as R and Y, which do not count as differences; if they are "
            "heterozygous sites, give the VCF file instead"
        )


COLUMNS = Measure(
    Alignment,
    _between,
    lambda own, _: _meaning(own) + own.origin,
    sites=lambda own: own.letters.shape[1],
    source=lambda own, _: nullcontext(own),
    counts=True,
    review=_review_coverage,
)
# Each site has two alleles.
P_DISTANCE = COLUMNS._replace(
    takes=Variants,
    describe=lambda own, _: _meaning(own),
    sites=lambda own: 2 * own.letters.shape[1],
    counts=False,
)
