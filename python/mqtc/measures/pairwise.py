"""From objects and a coder to distances."""

from __future__ import annotations

import numpy as np

from mqtc.base.arrays import Floats
from mqtc.data.objects import Objects
from mqtc.measures import advice
from mqtc.measures.blocks import PairTable
from mqtc.measures.coder import Coder, Contents, digest
from mqtc.measures.measure import Measuring
from mqtc.measures.workers import coded, workers_for


def between(data: Objects, coder: Coder, measuring: Measuring) -> Floats:
    names, contents, one_order = data.labels, data.contents, measuring.one_order
    advice.check_objects(data, coder)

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

    with workers_for(objects, coder, coded, measuring) as workers:
        seconds = advice.seconds(contents, coder) * pairs / workers.threads
        if measuring.context.executor is None and advice.is_slow(seconds):
            cached = workers.cache.count() if workers.cache else 0
            advice.warn_if_slow(seconds * (1 - cached / pairs), contents)
        advice.warn_of_strands(names, contents, coder)
        table = PairTable(objects, coder, pairs, workers, measuring.context)
        table.fill([(0, partners(0))])
        advice.warn_if_incompressible(contents, coder, table.values[0, 0, places])
        table.fill((first, partners(first)) for first in everyone[1:])
    if one_order:
        _mirror(table.values, coder)
    coder.review(table.values, [name_of[content] for content in objects.contents])
    return _distances(table.values, coder)[np.ix_(places, places)]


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
