"""Our own coders, which index x once and write every y as copies from it and literals.

`Parse` is cross parsing (Ziv and Merhav 1993). `Substitutions` follows Jukes and Cantor 1969.
"""

from __future__ import annotations

from collections.abc import Sequence
from typing import ClassVar

import numpy as np

from mqtc._core import Flag, reach, working_memory
from mqtc.base.arrays import Floats
from mqtc.base.errors import quoted, warn
from mqtc.measures.coder import Block, Coder, Contents

# The numbers of the DNA coder.
_BITS, _COPIED, _SITES, _DIFFERENCES = range(4)
# Near this share of differing sites the coder begins to lose copies, and from the second it has.
_LIMIT = (0.25, 0.3)
# Likewise for the copied share of the shorter sequence.
_COVERAGE = (0.5, 0.2)
# The share of differing sites that is assumed for what could not be copied.
_UNRELATED = 0.5
# Between close relatives many edges hold no change, and their trees tie. Jukes and Cantor's curve
# is convex, which breaks those ties against the molecular clock. Adding this many standard errors
# is concave, and breaks them with it.
_ERRORS_ADDED = 0.1
_NEXT_TO_NOTHING, _PARTLY, _ALIKE = 0.05, 0.4, 0.05
_PAIRS_NAMED = 3
STRANGERS = "share next to nothing, so their distance says only that they are far apart"


class _Relative(Coder):
    indexes = True
    core_name: ClassVar[str]
    version: ClassVar[int]

    def memory(self, length: int) -> int:
        return working_memory(self.core_name, 0, length)

    def identity(self) -> str:
        return f"{self.core_name} {self.version}"

    def other_order(self, y_after_x: Floats, x: Floats, y: Floats) -> Floats:
        """What x tells of y, y tells of x."""
        x_after_y = y_after_x.copy()
        x_after_y[_BITS] = np.maximum(x[_BITS] - (y[_BITS] - y_after_x[_BITS]), 1)
        return x_after_y


class Parse(_Relative):
    core_name, version = "parse", 1
    reach = reach(core_name, 0)

    def code(self, objects: Contents, block: Block, stop: Flag) -> Floats:
        return objects.corpus.parse(block, stop)

    def distances(self, y_after_x: Floats, x_after_y: Floats, x: Floats, y: Floats) -> Floats:
        shares: Floats = 0.5 * (y_after_x / y + x_after_y / x)[_BITS]
        return shares


class Dna(_Relative):
    numbers = 4
    core_name, version = "dna", 1
    reach = reach(core_name, 0)

    def code(self, objects: Contents, block: Block, stop: Flag) -> Floats:
        # Counts can be 0, and a cache holds positive numbers.
        return objects.corpus.dna(block, stop) + 1

    def distances(self, y_after_x: Floats, x_after_y: Floats, x: Floats, y: Floats) -> Floats:
        shares: Floats = (np.maximum(y_after_x, x_after_y)[_BITS] - 1) / (
            2 * np.maximum(_bases(x), _bases(y))
        )
        return np.where(_bases(x) + _bases(y) > 2, shares, 1.0)

    def review(self, table: Floats, names: Sequence[str]) -> None:
        strangers, partial = FaultyPairs(names), FaultyPairs(names)
        for row in range(1, len(names)):
            later = slice(row + 1, None)
            both = table[:, row, later], table[:, later, row]
            covered = _coverage(*both, table[:, 0, row, None], table[:, 0, later])
            is_partial = (covered >= _NEXT_TO_NOTHING) & (covered < _PARTLY)
            strangers.add(row, row + 1 + np.flatnonzero(covered < _NEXT_TO_NOTHING))
            partial.add(row, row + 1 + np.flatnonzero(is_partial & (_differing(*both) < _ALIKE)))
        strangers.warn(STRANGERS)
        partial.warn(
            "are alike where they overlap, but overlap so little that they count as far apart"
        )


class Substitutions(Dna):
    """The same parse, read as substitutions per site. A short gap counts as one."""

    def distances(self, y_after_x: Floats, x_after_y: Floats, x: Floats, y: Floats) -> Floats:
        differing, covered = _differing(y_after_x, x_after_y), _coverage(y_after_x, x_after_y, x, y)
        return per_site(differing, covered, np.maximum((y_after_x + x_after_y)[_SITES] / 2 - 1, 1))


def per_site(differing: Floats, covered: Floats, sites: Floats) -> Floats:
    """Jukes and Cantor's distance, from the shares of sites that differ and that were matched.

    What was not matched counts only near the limit of matching. Elsewhere it is genes gained or
    lost, or contigs that are missing.
    """
    is_unlike = ramp(differing, _ALIKE, 2 * _ALIKE)
    is_slight = ramp(covered, 2 * _NEXT_TO_NOTHING, _NEXT_TO_NOTHING)
    doubt = ramp(covered, *_COVERAGE) * np.maximum(is_unlike, is_slight)
    doubt = np.maximum(doubt, ramp(differing, *_LIMIT))
    differing = np.minimum(differing, _UNRELATED)
    differing += doubt * (1 - covered) * (_UNRELATED - differing)
    differing += _ERRORS_ADDED * np.sqrt(differing / sites) * (1 - doubt)
    distances: Floats = -0.75 * np.log1p(-differing / 0.75)
    return distances


def _bases(alone: Floats) -> Floats:
    bases: Floats = np.maximum((alone[_BITS] - 1) / 2, 1)
    return bases


def _coverage(y_after_x: Floats, x_after_y: Floats, x: Floats, y: Floats) -> Floats:
    """The larger of the two copied shares."""
    shares = (y_after_x[_COPIED] - 1) / _bases(y), (x_after_y[_COPIED] - 1) / _bases(x)
    larger: Floats = np.maximum(*shares)
    return larger


def _differing(y_after_x: Floats, x_after_y: Floats) -> Floats:
    sums = y_after_x + x_after_y - 2
    shares: Floats = np.minimum(sums[_DIFFERENCES] / np.maximum(sums[_SITES], 1), _UNRELATED)
    return shares


def ramp(values: Floats, start: float, end: float) -> Floats:
    return np.clip((values - start) / (end - start), 0, 1)


class FaultyPairs:
    """How many pairs have a fault, and the names of the first few."""

    def __init__(self, names: Sequence[str]) -> None:
        self._names = names
        self._counts = np.zeros(len(names), int)
        self._first: list[str] = []

    def add(self, row: int, others: np.ndarray) -> None:
        self._counts[others] += 1
        self._counts[row] += len(others)
        for other in others[: _PAIRS_NAMED - len(self._first)]:
            self._first.append(f"{quoted(self._names[row])} and {quoted(self._names[other])}")

    def warn(self, fault: str) -> None:
        if more := self._counts.sum() // 2 - len(self._first):
            most = int(self._counts.argmax())
            fault += f"; so do {more:,} more pairs, and {quoted(self._names[most])} is in the most"
        if self._first:
            warn(f"{', '.join(self._first)} {fault}")
