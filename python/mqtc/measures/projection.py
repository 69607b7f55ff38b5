"""Genomes on the columns of a reference, by the core's threads or with an executor."""

from __future__ import annotations

from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from mqtc._core import Flag, Reference, Round
from mqtc.base.arrays import Floats
from mqtc.context import Context
from mqtc.data.genomes import Genomes

# Columns measure a pair that shares so many sites, and so much of the shorter one.
_LEAST_SITES, _LEAST_SHARED = 100, 0.1


class Survey(NamedTuple):
    blocks: list[NDArray[np.uint32]]
    """For each block of columns, the shared and the differing sites of the lower triangle."""
    sizes: NDArray[np.intp]
    """The bases of an assembly, or the columns that reads have called."""
    unassembled: list[int]
    """The samples whose reads had to serve as a reference."""


def different(genomes: Genomes) -> tuple[Genomes, NDArray[np.intp]]:
    """Each once, in an order that follows from their content; and which of those each row is."""
    places, rows, members = np.unique(genomes.places, return_index=True, return_inverse=True)
    order = genomes.store.best_first(places.tolist())
    return genomes.subset(rows[order].tolist()), np.argsort(order)[members]


def surveyed(genomes: Genomes, context: Context, blocks: int = 1) -> Survey:
    """The genomes have to be different."""
    own, report = Round(genomes.store, genomes.places.tolist(), blocks), context.phase_reporter
    if context.executor is not None:
        _project_on(context, own, genomes)
    counts, sizes, unassembled = own.finish(genomes.store, context.threads, report("distances"))
    return Survey([block.reshape(-1, 2) for block in counts], np.array(sizes), unassembled)


def are_measured(shared: NDArray[np.integer], covered: Floats) -> NDArray[np.bool_]:
    """By columns. `covered` is the share of the shorter genome that the shared sites make up."""
    return (shared >= _LEAST_SITES) & (covered >= _LEAST_SHARED)


class _Reference:
    """It travels packed, and each process indexes it once."""

    def __init__(self, packed: bytes) -> None:
        self._packed = packed

    def __reduce__(self) -> tuple[Any, ...]:
        return _Reference, (self._packed,)

    @cached_property
    def indexed(self) -> Reference:
        return Reference(self._packed)


def _project(reference: _Reference, stop: Flag, task: tuple[int, bytes, bool]) -> bytes:
    _, packed, is_reads = task
    return reference.indexed.project(packed, is_reads, stop)


def _project_on(context: Context, own: Round, genomes: Genomes) -> None:
    from mqtc.running.spread import spreading

    places = enumerate(genomes.places.tolist())
    tasks = ((row, genomes.store.packed(at), bool(genomes.are_reads[at])) for row, at in places)
    with spreading(context.executor, 1, _project, _Reference(own.reference())) as spread:
        for ended in spread.answers(tasks):
            for (member, _, _), row in ended:
                own.keep(member, row)
            context.report("distances", None)
