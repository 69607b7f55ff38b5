"""Genomes as blocks of columns, which the bootstrap draws in place of single ones."""

from __future__ import annotations

from functools import partial
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from mqtc.base.arrays import Floats
from mqtc.base.errors import warn
from mqtc.context import Context
from mqtc.data.genomes import Genomes
from mqtc.data.measurable import edges_with_a_difference
from mqtc.measures.measure import Replicate
from mqtc.measures.projection import are_measured, different, surveyed

_BLOCKS = 100


class Blocks(NamedTuple):
    distances: Floats
    """Of all the columns."""
    members: NDArray[np.intp]
    """Which of the different genomes each row is."""
    counts: list[NDArray[np.uint32]]
    """For each block, the shared and the differing sites of those."""
    shares: Floats
    """The share of all its sites at which each pair differs; 0 if columns do not measure it."""
    sites: float

    @classmethod
    def of(cls, genomes: Genomes, distances: Floats, sites: float, context: Context) -> Blocks:
        genomes, members = different(genomes)
        blocks, sizes, _ = surveyed(genomes, context, _BLOCKS)
        blocks = [block for block in blocks if block.any()] or blocks
        shared, differing = sum(blocks[1:], blocks[0]).T
        shorter = np.minimum(*(sizes[rows] for rows in np.tril_indices(len(sizes), -1)))
        is_measured = are_measured(shared, shared / shorter.clip(1))
        if not is_measured.all():
            warn(
                f"{np.sum(~is_measured):,} of {len(shared):,} pairs share too few columns to be "
                "resampled, so the bootstrap overrates the edges between far relatives"
            )
        return cls(distances, members, blocks, is_measured * differing / shared.clip(1), sites)

    def drawn(self, random: np.random.Generator) -> Replicate:
        """Each distance changes as its share of differing sites does."""
        drawn = [
            self.counts[own] for own in random.integers(len(self.counts), size=len(self.counts))
        ]
        shared, differing = sum(drawn[1:], drawn[0]).T
        before, size = self.shares * shared, self.members.max() + 1
        factors = np.zeros((size, size))
        changes = np.divide(differing, before, out=np.ones(len(before)), where=before > 0)
        factors[np.tril_indices(size, -1)] = changes
        square = self.distances * (factors + factors.T)[np.ix_(self.members, self.members)]
        return square, partial(edges_with_a_difference, sites=self.sites)
