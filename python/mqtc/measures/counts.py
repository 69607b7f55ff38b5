"""The sites that pairs of sequences share and differ at, and the file that they are saved to."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from mqtc.base.arguments import StrPath
from mqtc.io import counts as table
from mqtc.io.text.output import output_format, write_lines


class Counts(NamedTuple):
    pairs: NDArray[np.uint32]
    """The shared and the differing sites, for the lower triangle of the different sequences."""
    sizes: NDArray[np.intp]
    """The sites of each of those."""
    members: NDArray[np.intp]
    """Which of them each object is."""

    def between(self, one: int, others: NDArray[np.intp]) -> NDArray[np.intp]:
        high, low = np.maximum(one, others), np.minimum(one, others)
        found = np.zeros((len(others), 2), np.intp)
        found[high == low, 0] = self.sizes[one]
        found[high != low] = self.pairs[(high * (high - 1) // 2 + low)[high != low]]
        return found


class CountsFile:
    """Its format is checked before any long work, filled by a measure, and written after."""

    def __init__(self, path: StrPath) -> None:
        self._path, self._format = path, output_format(path, None, table.SUFFIXES)
        self.counts: Counts | None = None

    def write(self, labels: Sequence[str]) -> None:
        assert self.counts is not None
        counts, members = self.counts, self.counts.members
        rows = (counts.between(own, members[:row]).tolist() for row, own in enumerate(members))
        write_lines(self._path, table.lines(labels, rows, self._format))
