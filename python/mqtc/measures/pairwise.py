"""From objects and a coder to distances."""

from __future__ import annotations

from contextlib import ExitStack, closing

import numpy as np

from mqtc._core import cores, free_memory
from mqtc.base.arrays import Floats
from mqtc.inputs.data import Objects
from mqtc.measures import advice
from mqtc.measures.coder import Coder, Contents
from mqtc.measures.measure import Options
from mqtc.running.progress import listening

# The address space of a thread's stack and heap.
_THREAD_MEMORY = 80 << 20


def between(data: Objects, coder: Coder, options: Options) -> Floats:
    # Imported late, so that commands without objects start sooner.
    from mqtc.measures.blocks import PairTable

    (names, contents), one_order = data, options.one_order
    threads, cache, executor = options.threads or cores(), options.cache, options.executor
    advice.check_objects(names, contents, coder)
    if executor is None:
        threads = affordable(threads, coder.memory(max(map(len, contents))))

    # Number 0 is the empty object, so that row 0 of the table is that of single objects.
    name_of = {b"": ""}
    for name, content in zip(names, contents, strict=True):
        name_of.setdefault(content, name)
    # Where only one order of a pair is coded, it is to depend on the contents alone.
    objects = Contents(sorted(name_of, key=digest) if one_order else list(name_of))
    number = {content: place for place, content in enumerate(objects.contents)}
    places, count = [number[content] for content in contents], len(number) - 1
    pairs = count + count * (count - 1) // (2 if one_order else 1)
    everyone = list(range(count + 1))

    def partners(first: int) -> list[int]:
        return everyone[1 : 1 if one_order else first] + everyone[first + 1 :]

    with ExitStack() as stack:
        store = None
        if cache is not None:
            from mqtc.measures.cache import Cache

            digests = list(map(digest, objects.contents))
            store = stack.enter_context(
                closing(Cache(cache, coder.identity(), coder.numbers, digests))
            )
        if executor is None and advice.is_slow(
            seconds := advice.seconds(contents, coder) * pairs / threads
        ):
            advice.warn_if_slow(seconds * (1 - store.count() / pairs if store else 1), contents)
        advice.warn_of_strands(names, contents, coder)
        listener = stack.enter_context(listening(options.progress))
        table = PairTable(objects, coder, pairs, threads, executor, store, listener)
        stack.enter_context(table)
        table.fill([(0, partners(0))])
        advice.warn_if_incompressible(contents, coder, table.values[0, 0, places])
        table.fill((first, partners(first)) for first in everyone[1:])
        table.report("done")
    if one_order:
        _mirror(table.values, coder)
    coder.review(table.values, [name_of[content] for content in objects.contents])
    return _distances(table.values, coder)[np.ix_(places, places)]


def affordable(threads: int, each: int) -> int:
    """As many of the threads as there is memory for."""
    if each < _THREAD_MEMORY / 8 or (free := free_memory()) is None:
        return threads
    if free < each:
        raise MemoryError(
            f"one pair needs {each / 1e6:,.0f} MB, and {free / 1e6:,.0f} MB are free; "
            'use the compressor "dna" or "parse", a lower level, or smaller objects'
        )
    return max(min(threads, free // (each + _THREAD_MEMORY)), 1)


def digest(content: bytes) -> bytes:
    from hashlib import sha256

    return sha256(content).digest() if content else b""


def _mirror(table: Floats, coder: Coder) -> None:
    for row in range(1, table.shape[1]):
        later = slice(row + 1, None)
        alone = table[:, 0, row, None], table[:, 0, later]
        table[:, later, row] = coder.other_order(table[:, row, later], *alone)


def _distances(table: Floats, coder: Coder) -> Floats:
    """Turns the table's first numbers into distances, in place."""
    distances: Floats = table[0]
    for row in range(1, len(distances)):
        later = slice(row + 1, None)
        both = table[:, row, later], table[:, later, row]
        alone = table[:, 0, row, None], table[:, 0, later]
        distances[row, later] = distances[later, row] = coder.distances(*both, *alone)
    return distances
