"""Coding all pairs: in blocks, on workers, and past what a cache knows."""

from __future__ import annotations

import time
from collections.abc import Iterable, Iterator
from concurrent.futures import Executor
from contextlib import ExitStack
from typing import TYPE_CHECKING

import numpy as np

from mqtc._core import Flag
from mqtc.base.arrays import Floats
from mqtc.measures.coder import Block, Coder, Contents
from mqtc.running.progress import Listener, Progress
from mqtc.running.spread import spreading

if TYPE_CHECKING:
    from mqtc.measures.cache import Cache

# A block is long beside the cost of sending it, and short beside the whole job.
_BLOCKS_PER_JOB = 2000
_BLOCK_BYTES = (1 << 20, 4 << 20)
_MOST_PAIRS_PER_BLOCK = 2000
_REPORT_SECONDS = 0.05


def coded(job: tuple[Coder, Contents], stop: Flag, block: Block) -> Floats:
    coder, objects = job
    return np.reshape(coder.code(objects, block, stop), (-1, coder.numbers))


class PairTable(ExitStack):
    """`values[:, i, j]` holds the coder's numbers for object `j` after `i`, once it is filled."""

    def __init__(
        self,
        objects: Contents,
        coder: Coder,
        pairs: int,
        threads: int,
        executor: Executor | None,
        cache: Cache | None,
        listener: Listener | None,
    ) -> None:
        super().__init__()
        count = len(objects.contents)
        self.values = np.zeros((coder.numbers, count, count))
        self._cache, self._listener = cache, listener
        self._pairs, self._done = pairs, 0
        self._began = self._reported = time.perf_counter()
        self._spread = self.enter_context(spreading(executor, threads, coded, (coder, objects)))
        pair_bytes = 2 * sum(map(len, objects.contents)) / count
        block_bytes = np.clip(pairs * pair_bytes / _BLOCKS_PER_JOB, *_BLOCK_BYTES)
        self._block_pairs = int(np.clip(block_bytes / pair_bytes, 1, _MOST_PAIRS_PER_BLOCK))
        self._keeps_rows_whole = coder.indexes

    def fill(self, rows: Iterable[Block]) -> None:
        for ended in self._spread.answers(self._blocks(rows)):
            self._collect(ended)

    def report(self, phase: str) -> None:
        self._reported = time.perf_counter()
        if self._listener is not None:
            self._listener(Progress(phase, self._reported - self._began, self._done / self._pairs))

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
            self.report("ncd")
