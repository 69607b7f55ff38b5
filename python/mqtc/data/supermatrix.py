"""Loci joined end to end into one alignment."""

from __future__ import annotations

from dataclasses import dataclass, replace
from itertools import accumulate

import numpy as np
from numpy.typing import NDArray

from mqtc.base.errors import note, warn
from mqtc.data.alignment import Alignment
from mqtc.data.locus import Locus, Study
from mqtc.io.alignments.differences import Differences
from mqtc.io.alignments.letters import STATES

_GAP = ord("-")


@dataclass(frozen=True, eq=False, repr=False)
class Supermatrix(Alignment):
    noun = "concatenated loci"
    accepts = (*Alignment.accepts, "loci", "species", "separator")

    bounds: tuple[int, ...] = ()
    """Where each locus begins, and where the last ends."""

    @classmethod
    def of(cls, study: Study, why: str, threads: int | None) -> Supermatrix:
        alphabet = "states" if study.is_mixed else study.loci[0].alignment.alphabet
        if study.is_mixed:
            warn(
                "the loci have different alphabets, so they were joined as plain states, without a "
                "model or a refinement; --loci trees gives each its own model"
            )
        places = {taxon: place for place, taxon in enumerate(study.labels)}
        bounds = (0, *accumulate(locus.alignment.letters.shape[1] for locus in study.loci))
        letters, spare = np.full((len(places), bounds[-1]), _GAP, np.uint8), 0
        for locus, start, end in zip(study.loci, bounds, bounds[1:], strict=False):
            rows = _one_for_each_taxon(locus, study)
            letters[[places[taxon] for taxon in rows], start:end] = list(rows.values())
            spare += len(locus.individuals) - len(rows)
        if spare:
            note(f"of each species the most complete sequence was taken, and {spare:,} were not")
        close = Differences.if_close(map(bytes, letters), threads) if alphabet == "dna" else None
        origin = f", from {len(study.loci):,} concatenated loci{why}"
        return cls(study.labels, close or letters, alphabet, origin=origin, bounds=bounds)

    def resampled(self, random: np.random.Generator) -> Supermatrix:
        """Draws loci, and then the sites of each (Seo 2008), or a few would look too sure."""
        drawn = random.integers(len(self.bounds) - 1, size=len(self.bounds) - 1)
        starts, sizes = np.array(self.bounds)[drawn], np.diff(self.bounds)[drawn]
        columns = np.sort(starts.repeat(sizes) + random.integers(sizes.repeat(sizes)))
        return replace(self, letters=self.letters.take(columns, axis=1))


def _one_for_each_taxon(locus: Locus, study: Study) -> dict[str, NDArray[np.uint8]]:
    rows = np.array(list(locus.alignment.letters))
    is_known = np.isin(rows, list(STATES[locus.alignment.alphabet]))
    if study.is_mixed:
        rows[~is_known] = _GAP
    # The most complete comes last, and so stays.
    order = np.argsort(-is_known.sum(axis=1), kind="stable")[::-1]
    return {study.taxa[locus.individuals[row]]: rows[row] for row in order}
