"""Close sequences of DNA, each as its differences from their consensus."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from mqtc._core import are_close, encode_rows


@dataclass(frozen=True, eq=False, repr=False)
class Differences:
    """Stands in for an array of letters, and is indexed and iterated by rows as that is."""

    reference: NDArray[np.uint8]
    runs: NDArray[np.uint32]
    """The first site, the site after the last, and the letter of each, row after row."""
    offsets: NDArray[np.uintp]
    """Where each row's runs begin, and where the last row's end."""

    @classmethod
    def if_close(cls, rows: Iterable[bytes], threads: int | None) -> Differences | None:
        """The rows may be in either case, and have line ends. Those far apart are not all read."""
        if (fields := encode_rows(rows)) is None or len(fields[2]) < 2:
            return None
        found = cls(fields[0], fields[1].reshape(-1, 3), fields[2])
        return found if are_close(found, threads) else None

    @property
    def shape(self) -> tuple[int, int]:
        return len(self), len(self.reference)

    def __len__(self) -> int:
        return len(self.offsets) - 1

    def runs_of(self, row: int) -> NDArray[np.uint32]:
        return self.runs[self.offsets[row] : self.offsets[row + 1]]

    def __iter__(self) -> Iterator[NDArray[np.uint8]]:
        for row in range(len(self)):
            letters = self.reference.copy()
            for start, end, letter in self.runs_of(row).tolist():
                letters[start:end] = letter
            yield letters

    def __getitem__(self, rows: Sequence[int]) -> Differences:
        runs = [self.runs[:0], *map(self.runs_of, rows)]
        offsets = np.cumsum(list(map(len, runs)), dtype=np.uintp)
        return Differences(self.reference, np.concatenate(runs), offsets)

    def take(self, columns: NDArray[np.int64], axis: int) -> Differences:
        """The columns are in rising order, and may repeat."""
        assert axis == 1
        runs = self.runs.copy()
        runs[:, :2] = np.searchsorted(columns, runs[:, :2])
        kept = np.flatnonzero(runs[:, 0] < runs[:, 1])
        offsets = np.searchsorted(kept, self.offsets.astype(np.int64)).astype(np.uintp)
        return Differences(self.reference[columns], runs[kept], offsets)

    def count(self, letters: str) -> NDArray[np.int64]:
        """For each row, the sites at which it differs from the reference by one of these."""
        starts, ends, own = self.runs.T
        sizes = (ends - starts) * np.isin(own, list(letters.encode()))
        return np.diff(np.append(0, np.cumsum(sizes, dtype=np.int64))[self.offsets])
