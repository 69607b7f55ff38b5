"""Substitutions per site between unaligned sequences: by columns, or else by the coder."""

from __future__ import annotations

import numpy as np
from numpy.typing import NDArray

from mqtc.base.arrays import Floats
from mqtc.base.errors import listed, warn
from mqtc.data.genomes import Genomes
from mqtc.measures import advice, on_demand
from mqtc.measures.counts import Counts
from mqtc.measures.genome_blocks import Blocks
from mqtc.measures.measure import Measure, Measuring
from mqtc.measures.projection import Survey, are_measured, different, surveyed
from mqtc.measures.relative import STRANGERS, FaultyPairs, Substitutions, per_site, ramp

_LITTLE_SHARED = 0.2
# In sequences this short the coder looks at every seed, and keeps far pairs in sight for longer.
# It takes over between the two distances, gradually, so that no step distorts the tree.
_SHORT, _HANDOVER = 200_000, (0.02, 0.1)
# A genome can stand in for another that is this near, towards those that are this far.
_NEAR, _VERY_FAR = 0.05, 0.6
# The coder gives this much only to pairs of which it copies next to nothing.
_FAR_APART = 0.75
# With fewer reads to a column, one of them can call it.
_LEAST_DEPTH = 3
_SAMPLED = 16
# The sparse search codes pairs, so columns are quicker and more accurate while a matrix is easy.
_MOST_BY_COLUMNS = 10_000

_Pairs = NDArray[np.intp]


def _between(genomes: Genomes, measuring: Measuring) -> Floats:
    labels = genomes.labels
    advice.warn_if_tiny(labels, genomes.lengths[genomes.places].tolist())
    genomes, members = different(genomes)
    survey = surveyed(genomes, measuring.context)
    counts = Counts(survey.blocks[0], survey.sizes, members)
    if measuring.counts_file is not None:
        measuring.counts_file.counts = counts
    _review_reads(genomes, survey)
    square = _by_columns(counts, genomes.labels)
    _bridge(square, genomes.labels)
    _hand_over(square, genomes, measuring)
    square, strangers = square[np.ix_(members, members)], FaultyPairs(labels)
    for row, own in enumerate(square):
        strangers.add(row, row + np.flatnonzero(own[row:] >= _FAR_APART))
    strangers.warn(STRANGERS)
    return square


def _by_columns(counts: Counts, labels: tuple[str, ...]) -> Floats:
    """NaN for the pairs that share too little."""
    square, partial = np.zeros((len(labels),) * 2), FaultyPairs(labels)
    for row in range(1, len(labels)):
        shared, differing = counts.between(row, np.arange(row)).T
        covered = shared / np.minimum(counts.sizes[row], counts.sizes[:row]).clip(1)
        own = per_site(differing / shared.clip(1), covered.clip(max=1), shared.clip(1))
        own[~are_measured(shared, covered)] = np.nan
        square[row, :row] = square[:row, row] = own
        partial.add(row, np.flatnonzero((own < _NEAR) & (covered < _LITTLE_SHARED)))
    partial.warn(
        "overlap little but agree there, and count as near, which is wrong if all that they "
        "share is a plasmid or a contaminant"
    )
    return square


def _bridge(square: Floats, labels: tuple[str, ...]) -> None:
    """Parts that do not overlap are as far apart as the genomes that overlap both make them.

    One such genome is not enough, since it may be a mixture of two species.
    """
    is_near, bridged = square < _NEAR, FaultyPairs(labels)
    for row, is_unknown in enumerate(np.isnan(square)):
        thirds, others = np.flatnonzero(is_near[row]), np.flatnonzero(is_unknown[:row])
        others = others[is_near[np.ix_(thirds, others)].sum(axis=0) >= 2]
        if len(others):
            ways = np.maximum(square[np.ix_(thirds, others)], square[row, thirds, None])
            ways[~is_near[np.ix_(thirds, others)]] = np.inf
            square[row, others] = square[others, row] = np.partition(ways, 1, axis=0)[1]
            bridged.add(row, others)
    bridged.warn("hardly overlap, so their distance was judged from genomes that overlap both")


def _hand_over(square: Floats, genomes: Genomes, measuring: Measuring) -> None:
    is_short = (genomes.lengths < _SHORT)[genomes.places] & ~genomes.are_reads[genomes.places]
    _stand_in(square, np.flatnonzero(~is_short), genomes, measuring)
    is_wanted = np.isnan(square) | (square > _HANDOVER[0]) & is_short & is_short[:, None]
    ones, others = pairs = np.array(np.nonzero(np.triu(is_wanted)))
    by_columns = np.nan_to_num(square[ones, others], nan=_HANDOVER[1])
    change = _coded(genomes, pairs.T, measuring) - by_columns
    square[ones, others] = square[others, ones] = by_columns + ramp(by_columns, *_HANDOVER) * change


def _stand_in(square: Floats, rows: _Pairs, genomes: Genomes, measuring: Measuring) -> None:
    """Near relatives all get one distance to a very far genome. Their own would differ by more
    noise than there is signal among them, and would each have to be coded."""
    stand_ins = np.full(len(rows), -1)
    for place, row in enumerate(rows):
        if stand_ins[place] < 0:
            stand_ins[(stand_ins < 0) & (square[row, rows] < _NEAR)] = row
    chosen = np.unique(stand_ins)
    ones, others = pairs = chosen[np.argwhere(np.triu(np.isnan(square[np.ix_(chosen, chosen)]))).T]
    square[ones, others] = square[others, ones] = _coded(genomes, pairs.T, measuring)
    for row, stand_in in zip(rows, stand_ins, strict=True):
        own, theirs = square[row, rows], square[stand_in, stand_ins]
        square[row, rows] = np.where((theirs >= _VERY_FAR) & ~(own < _VERY_FAR), theirs, own)


def _coded(genomes: Genomes, pairs: _Pairs, measuring: Measuring) -> Floats:
    if not len(pairs):
        return np.empty(0)
    rows, own = np.unique(pairs, return_inverse=True)
    objects = genomes.subset(rows.tolist()).in_memory()
    with on_demand.coding(objects, Substitutions(), measuring) as coded:
        steps = coded.between(own.reshape(-1, 2))
        while (distances := next(steps)) is None:
            measuring.context.report("ncd", coded.share_done)
    return distances


def _review_reads(genomes: Genomes, survey: Survey) -> None:
    labels, places = np.array(genomes.labels, object), genomes.places
    if survey.unassembled:
        warn(
            f"no assembly is like the reads of {listed(labels[survey.unassembled])}, so reads "
            "served as the reference and some differences are missed; add an assembly of a relative"
        )
    is_shallow = genomes.lengths[places] < _LEAST_DEPTH * survey.sizes
    if len(shallow := labels[genomes.are_reads[places] & is_shallow]):
        warn(
            f"the reads of {listed(shallow)} are too few to outvote their errors, which count "
            "as differences"
        )


def _suit_columns(genomes: Genomes, measuring: Measuring) -> bool:
    """Whether few of their pairs would be left to the coder, as a sample tells."""
    if len(genomes.labels) > _MOST_BY_COLUMNS:
        return False
    if _sites(genomes) >= _SHORT:
        return True
    genomes, _ = different(genomes)
    some = genomes.subset([*range(0, len(genomes.labels), 1 + len(genomes.labels) // _SAMPLED)])
    shared, differing = surveyed(some, measuring.context).blocks[0].T
    return bool(2 * np.sum(differing < _HANDOVER[0] * shared) >= len(shared))


def _sites(genomes: Genomes) -> float:
    lengths, are_reads = genomes.lengths[genomes.places], genomes.are_reads[genomes.places]
    return max(float(np.median(lengths if are_reads.all() else lengths[~are_reads])), 1)


SUBSTITUTIONS = Measure(
    Genomes,
    _between,
    lambda *_: "per site, between nucleotide sequences on either strand",
    sites=_sites,
    source=lambda own, measuring: on_demand.source(own.in_memory(), Substitutions(), measuring),
    counts=True,
    prefers_all_pairs=_suit_columns,
    resampler=lambda own, square, measuring: Blocks.of(own, square, _sites(own), measuring.context),
)
