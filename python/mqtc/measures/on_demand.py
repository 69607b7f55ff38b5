"""Coding only the pairs that are asked for: on workers, and past what a cache knows."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from itertools import count, pairwise
from typing import TYPE_CHECKING, NamedTuple

import numpy as np
from numpy.typing import NDArray

from mqtc._core import Flag
from mqtc.base.arrays import Floats
from mqtc.data.objects import Objects
from mqtc.measures import advice
from mqtc.measures.coder import Block, Coder, Contents
from mqtc.measures.measure import Measuring, Source
from mqtc.measures.workers import Workers, coded, workers_for

if TYPE_CHECKING:
    from mqtc.measures.cache import Cache

# A task is long beside the cost of sending it.
_BYTES_PER_TASK = 8 << 20
_LEAST_TASKS = 16

_Places = NDArray[np.intp]


class _Task(NamedTuple):
    request: int
    """Its number. The answers to one that was given up may still come."""
    start: int
    blocks: list[Block]


def _work(job: tuple[Coder, Contents], stop: Flag, task: _Task) -> Floats:
    return np.concatenate([coded(job, stop, block) for block in task.blocks])


@contextmanager
def source(
    data: Objects,
    coder: Coder,
    measuring: Measuring,
    transform: Callable[[Floats], Floats] = lambda values: values,
) -> Iterator[Source]:
    names, contents = data.labels, data.contents
    advice.check_objects(data, coder)
    advice.warn_of_strands(names, contents, coder)
    with coding(data, coder, measuring) as pairs:
        advice.warn_if_incompressible(contents, coder, pairs.alone[0, 1:])
        yield contents, lambda own: (d if d is None else transform(d) for d in pairs.between(own))


@contextmanager
def coding(data: Objects, coder: Coder, measuring: Measuring) -> Iterator[Pairs]:
    # Number 0 is the empty object, as in the cache.
    objects = Contents([b"", *data.contents])
    with workers_for(objects, coder, _work, measuring) as workers:
        yield Pairs(coder, objects, workers, measuring.one_order)


class Pairs:
    def __init__(self, coder: Coder, objects: Contents, workers: Workers, one_order: bool) -> None:
        self._coder, self._one_order, digests = coder, one_order, objects.digests
        self._spread, self._cache = workers.spread, workers.cache
        # Where only one order of a pair is coded, it is to depend on the contents alone.
        self._ranks = np.unique(np.array(digests), return_inverse=True)[1]
        self._most_pairs = 1 + _BYTES_PER_TASK * len(digests) // sum(map(len, objects.contents))
        self._requests, self._uncached = count(), set[int]()
        others = np.arange(1, len(digests))
        alone = np.empty((len(others), coder.numbers))
        for _ in self._fill(np.zeros_like(others), others, alone):
            pass
        self.alone = np.vstack([alone[:1], alone]).T

    def between(self, pairs: NDArray[np.uint32] | _Places) -> Iterator[Floats | None]:
        """`None` while it works, and then the distances."""
        ones, others = pairs.T.astype(np.intp) + 1
        is_swapped = self._ranks[ones] > self._ranks[others]
        xs, ys = np.where(is_swapped, others, ones), np.where(is_swapped, ones, others)
        firsts, seconds = (xs, ys) if self._one_order else (np.r_[xs, ys], np.r_[ys, xs])
        numbers = np.empty((len(firsts), self._coder.numbers))
        yield from self._fill(firsts, seconds, numbers)
        forward, alone = numbers[: len(xs)].T, (self.alone[:, xs], self.alone[:, ys])
        back = self._coder.other_order(forward, *alone) if self._one_order else numbers[len(xs) :].T
        distances = self._coder.distances(forward, back, *alone)
        yield np.where(self._ranks[xs] == self._ranks[ys], 0.0, distances)

    def _fill(self, firsts: _Places, seconds: _Places, numbers: Floats) -> Iterator[None]:
        order, request = np.argsort(firsts, kind="stable"), next(self._requests)
        if self._cache is not None:
            order = self._without_cached(self._cache, firsts, seconds, order, numbers)
        size = min(self._most_pairs, len(order) // _LEAST_TASKS + 1)
        parts = ((start, order[start : start + size]) for start in range(0, len(order), size))
        tasks = (_Task(request, start, _blocks(firsts[own], seconds[own])) for start, own in parts)
        self.share_done = 0.0
        for ended in self._spread.answers(tasks):
            for task, answer in ended:
                if task.request == request:
                    numbers[order[task.start :][: len(answer)]] = answer
                    self.share_done += len(answer) / len(order)
                if self._cache is not None:
                    rows = iter(answer.tolist())
                    for first, own in task.blocks:
                        self._cache.add(first, own, [next(rows) for _ in own])
                    self._cache.save_if_due()
            yield None

    def _without_cached(
        self, cache: Cache, firsts: _Places, seconds: _Places, order: _Places, numbers: Floats
    ) -> _Places:
        lacking, places = [], iter(order.tolist())
        for first, own in _blocks(firsts[order], seconds[order]):
            # No pair is asked for twice, so only what earlier runs have left is worth a look.
            if not (known := {} if first in self._uncached else cache.known(first)):
                self._uncached.add(first)
            for second, place in zip(own, places, strict=False):
                if second in known:
                    numbers[place] = known[second]
                else:
                    lacking.append(place)
        return np.array(lacking, np.intp)


def _blocks(firsts: _Places, seconds: _Places) -> list[Block]:
    """From pairs that are sorted by their first objects."""
    starts = np.flatnonzero(np.diff(firsts, prepend=-1, append=-1)).tolist()
    return [(int(firsts[start]), seconds[start:end].tolist()) for start, end in pairwise(starts)]
