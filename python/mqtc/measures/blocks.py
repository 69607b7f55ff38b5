"""Coding all pairs: in blocks, on workers, and past what a cache knows."""

from __future__ import annotations

import time
from collections.abc import Iterable, Iterator

import numpy as np

from mqtc.base.arrays import Floats
from mqtc.context import Context
from mqtc.measures.coder import Block, Coder, Contents
from mqtc.measures.workers import Workers

# A block is long beside the cost of sending it, and short beside the whole job.
_BLOCKS_PER_JOB = 2000
_BLOCK_BYTES = (1 << 20, 4 << 20)
_MOST_PAIRS_PER_BLOCK = 2000
_REPORT_SECONDS = 0.05


class PairTable:
    """`values[:, i, j]` holds the coder's numbers for object `j` after `i`, once it is filled."""

    def __init__(
        self, objects: Contents, coder: Coder, pairs: int, workers: Workers, context: Context
    ) -> None:
        count = len(objects.contents)
        self.values = np.zeros((coder.numbers, count, count))
        self._spread, self._cache, self._context = workers.spread, workers.cache, context
        self._pairs, self._done, self._reported = pairs, 0, time.perf_counter()
        pair_bytes = 2 * sum(map(len, objects.contents)) / count
        block_bytes = np.clip(pairs * pair_bytes / _BLOCKS_PER_JOB, *_BLOCK_BYTES)
        self._block_pairs = int(np.clip(block_bytes / pair_bytes, 1, _MOST_PAIRS_PER_BLOCK))
        self._keeps_rows_whole = coder.indexes

    def fill(self, rows: Iterable[Block]) -> None:
        for ended in self._spread.answers(self._blocks(rows)):
            self._collect(ended)

    def _blocks(self, rows: Iterable[Block]) -> Iterator[Block]:
        for first, seconds in rows:
            known = self._cache.known(first) if self._cache else {}
            if found := [second for second in seconds if second in known] if known else []:
                self._note((first, found), np.array([known[second] for second in found]))
                seconds = [second for second in seconds if second not in known]
            count = -(-len(seconds) // self._block_pairs)
            if self._keeps_rows_whole and first:
                count = min(count, 1)
            yield from ((first, seconds[block::count]) for block in range(count))

    def _collect(self, ended: list[tuple[Block, Floats]]) -> None:
        for block, numbers in ended:
            if self._cache:
                self._cache.add(*block, numbers.tolist())
            self._note(block, numbers)
        if self._cache:
            self._cache.save_if_due()
        self._report_if_due()

    def _note(self, block: Block, numbers: Floats) -> None:
        self.values[:, block[0], block[1]] = numbers.T
        self._done += len(numbers)
        self._report_if_due()

    def _report_if_due(self) -> None:
        if time.perf_counter() - self._reported >= _REPORT_SECONDS:
            self._reported = time.perf_counter()
            self._context.report("ncd", self._done / self._pairs)
