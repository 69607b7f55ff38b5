"""The workers that code pairs of objects, and the cache that spares them some."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from contextlib import ExitStack, closing, contextmanager
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from mqtc._core import Flag, cores, free_memory
from mqtc.base.arrays import Floats
from mqtc.measures.coder import Block, Coder, Contents
from mqtc.measures.measure import Measuring
from mqtc.running.spread import Spread, spreading

if TYPE_CHECKING:
    from mqtc.measures.cache import Cache

# The address space of a thread's stack and heap.
_THREAD_MEMORY = 80 << 20


class Workers(NamedTuple):
    spread: Spread[Any, Floats]
    threads: int
    cache: Cache | None


@contextmanager
def workers_for(
    objects: Contents,
    coder: Coder,
    work: Callable[[tuple[Coder, Contents], Flag, Any], Floats],
    measuring: Measuring,
) -> Iterator[Workers]:
    executor, threads = measuring.context.executor, measuring.context.threads or cores()
    if executor is None:
        threads = _affordable(threads, coder.memory(max(map(len, objects.contents))))
    with ExitStack() as stack:
        cache = None
        if measuring.cache is not None:
            from mqtc.measures.cache import Cache

            cache = Cache(measuring.cache, coder.identity(), coder.numbers, objects.digests)
            stack.enter_context(closing(cache))
        spread = stack.enter_context(spreading(executor, threads, work, (coder, objects)))
        yield Workers(spread, threads, cache)


def coded(job: tuple[Coder, Contents], stop: Flag, block: Block) -> Floats:
    coder, objects = job
    return np.reshape(coder.code(objects, block, stop), (-1, coder.numbers))


def _affordable(threads: int, each: int) -> int:
    """As many of the threads as there is memory for."""
    if each < _THREAD_MEMORY / 8 or (free := free_memory()) is None:
        return threads
    if free < each:
        raise MemoryError(
            f"one pair needs {each / 1e6:,.0f} MB, and {free / 1e6:,.0f} MB are free; "
            'use the compressor "dna" or "parse", a lower level, or smaller objects'
        )
    return max(min(threads, free // (each + _THREAD_MEMORY)), 1)
