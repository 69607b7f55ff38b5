"""Filling the table of compressed sizes: in blocks, on workers, and past what a cache knows."""

from __future__ import annotations

import os
import time
from collections.abc import Iterable, Iterator, Sequence
from concurrent.futures import Executor, ThreadPoolExecutor
from contextlib import ExitStack, closing
from typing import TYPE_CHECKING, TypeAlias

import numpy as np

from mqtc._core import Flag
from mqtc.measures.compressors import Compressor
from mqtc.running.progress import Listener, Progress
from mqtc.running.spread import Spread

if TYPE_CHECKING:
    from mqtc.measures.cache import Cache

Block: TypeAlias = tuple[int, Sequence[int]]
"""An object, and those that are each to be put after it."""

# A block is long beside the cost of sending it, and short beside the whole job.
_BLOCKS_PER_JOB = 2000
_BLOCK_BYTES = (1 << 20, 4 << 20)
_MOST_PAIRS_PER_BLOCK = 2000
_REPORT_SECONDS = 0.05


def _compress(job: tuple[Compressor, list[bytes]], stop: Flag, block: Block) -> list[float]:
    (compressor, contents), (first, seconds) = job, block
    return compressor.sizes(contents[first], [contents[second] for second in seconds], stop)


class SizeTable(ExitStack):
    """`values[i, j]` is the compressed size of `contents[i] + contents[j]`, once it is filled."""

    def __init__(
        self,
        contents: list[bytes],
        compressor: Compressor,
        pairs: int,
        threads: int | None,
        executor: Executor | None,
        cache: Cache | None,
        listener: Listener | None,
    ) -> None:
        super().__init__()
        self.values = np.zeros((len(contents), len(contents)))
        self._cache, self._listener = cache, listener
        self._pairs, self._done = pairs, 0
        self._began = self._reported = time.perf_counter()
        if executor is None:
            executor = ThreadPoolExecutor(threads or _cores())
            # A user's compressor cannot be stopped midway, so do not wait for it.
            self.callback(executor.shutdown, wait=False, cancel_futures=True)
        self._spread = self.enter_context(
            closing(Spread(executor, _compress, (compressor, contents)))
        )
        pair_bytes = 2 * sum(map(len, contents)) / len(contents)
        block_bytes = np.clip(pairs * pair_bytes / _BLOCKS_PER_JOB, *_BLOCK_BYTES)
        self._block_pairs = int(np.clip(block_bytes / pair_bytes, 1, _MOST_PAIRS_PER_BLOCK))

    def fill(self, rows: Iterable[Block]) -> None:
        for block in self._blocks(rows):
            while not self._spread.has_room:
                self._collect()
            self._spread.submit(block)
        while self._spread.is_busy:
            self._collect()

    def report(self, phase: str) -> None:
        self._reported = time.perf_counter()
        if self._listener is not None:
            self._listener(Progress(phase, self._reported - self._began, self._done / self._pairs))

    def _blocks(self, rows: Iterable[Block]) -> Iterator[Block]:
        for first, seconds in rows:
            if known := self._cache.known(first) if self._cache else {}:
                found = [second for second in seconds if second in known]
                self._note((first, found), [known[second] for second in found])
                seconds = [second for second in seconds if second not in known]
            count = -(-len(seconds) // self._block_pairs)
            yield from ((first, seconds[block::count]) for block in range(count))

    def _collect(self) -> None:
        for block, sizes in self._spread.collect():
            if self._cache:
                self._cache.add(*block, sizes)
            self._note(block, sizes)
        if self._cache:
            self._cache.save_if_due()
        self._report_if_due()

    def _note(self, block: Block, sizes: list[float]) -> None:
        self.values[block[0], block[1]] = sizes
        self._done += len(sizes)
        self._report_if_due()

    def _report_if_due(self) -> None:
        if time.perf_counter() - self._reported >= _REPORT_SECONDS:
            self.report("ncd")


def _cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
