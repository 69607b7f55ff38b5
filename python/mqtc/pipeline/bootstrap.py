"""The bootstrap (Felsenstein 1985), on the columns of an alignment, of genomes or of a table, or
on loci."""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable, Iterator
from contextlib import suppress
from functools import partial
from math import nan
from typing import Any, NamedTuple

import numpy as np

from mqtc._core import Flag, Problem, cores
from mqtc.base.arrays import Floats
from mqtc.base.errors import InputError, note, warn, withheld_warnings
from mqtc.context import Context
from mqtc.data.dataset import Dataset
from mqtc.data.duplicates import Duplicates
from mqtc.data.measurable import Measurable
from mqtc.matrix import DistanceMatrix
from mqtc.measures.catalogue import Metric
from mqtc.measures.measure import Measuring, Replicate, Resampler
from mqtc.pipeline.draft import Draft
from mqtc.pipeline.plan import Plan
from mqtc.running.spread import spreading
from mqtc.shapes.shape import Shape
from mqtc.shapes.splits import keys_of


class _Columns(NamedTuple):
    data: Measurable
    between: Callable[[Any, Measuring], Floats]
    measuring: Measuring
    sites: float | None

    def drawn(self, random: np.random.Generator) -> Replicate:
        data = self.data.resampled(random)
        supported = partial(data.supported_edges, sites=self.sites, threads=1)
        return self.between(data, self.measuring), supported


class _Descending(NamedTuple):
    """For a tree that is not refined. Each replicate descends from it."""

    resampler: Resampler
    is_near: bool
    start: list[int]

    def splits(self, random: np.random.Generator, _: Context) -> list[int] | None:
        square, supported_edges = self.resampler.drawn(random)
        if not np.isfinite(square).all():
            return None
        shape = Shape.fitted(
            len(square), Problem.of_matrix(square, self.is_near).descend(self.start)
        )
        return _splits_of(shape, supported_edges(shape))


class _Refining(NamedTuple):
    """Each replicate is refined from a start of its own, so that it owes nothing to the tree."""

    data: Dataset

    def splits(self, random: np.random.Generator, context: Context) -> list[int]:
        data = self.data.resampled(random)
        shape = data.refined(None, context).whole()
        return _splits_of(shape, data.supported_edges(shape, None, context.threads))


class _Job(NamedTuple):
    method: _Descending | _Refining
    seed: int


def bootstrapped(
    plan: Plan, matrix: DistanceMatrix | None, context: Context, draft: Draft
) -> Draft:
    """Ctrl-C keeps the replicates that are finished."""
    shape, wanted = draft.shape, plan.options.bootstrap
    # Replicates leave out duplicates, even where the search did not.
    leaves = Duplicates.of(plan.kept.originals()).kept
    counts, ended, done, cause = Counter[int](), 0, 0, None
    if shape.leaves > 3:
        if plan.refinement is not None:
            job = _Job(_Refining(plan.kept.subset(leaves)), context.seed)
        else:
            assert plan.metric is not None and matrix is not None
            rows = [plan.duplicates.kept[leaf] for leaf in leaves]
            resampler = _resampler(plan.metric.within(context), matrix, rows)
            start = list(shape.pruned(leaves).unrooted().parents)
            job = _Job(_Descending(resampler, plan.weighting == "near", start), context.seed)
        try:
            for keys in _replicates(job, wanted, context):
                counts.update(keys or ())
                ended, done = ended + 1, done + (keys is not None)
        except (KeyboardInterrupt, Exception) as stop:
            cause = stop
        if done < wanted:
            why = "the time limit came" if ended < wanted else "the others could not be measured"
            tell, why = (warn, why) if cause is None else (note, "it was cut short")
            tell(f"the bootstrap rests on {done:,} of {wanted:,} replicates, since {why}")
        if not done:
            return draft._replace(cause=cause)
    places = {leaf: place for place, leaf in enumerate(leaves)}
    splits = keys_of(shape, [places.get(leaf) for leaf in range(shape.leaves)])[shape.leaves : -1]
    shares = [nan] * shape.leaves + [counts[key] / max(done, 1) for key in splits]
    supported = draft._replace(shape=shape.with_values(bootstrap=shares), cause=cause)
    return supported.noting(replicates=done)


def _resampler(metric: Metric, matrix: DistanceMatrix, rows: list[int]) -> Resampler:
    data, measure = metric.data.subset(rows), metric.measure
    if measure.resampler is not None:
        return measure.resampler(data, matrix.values[np.ix_(rows, rows)], metric.measuring)
    alone = Measuring(scale=metric.measuring.scale, context=Context(threads=1))
    return _Columns(data, measure.between, alone, metric.sites)


def _replicates(job: _Job, wanted: int, context: Context) -> Iterator[list[int] | None]:
    ended = 0
    with spreading(context.executor, context.threads or cores(), _replicate, job) as spread:
        for answers in spread.answers(range(1, wanted + 1)):
            yield from (keys for _, keys in answers)
            context.report("bootstrap", (ended := ended + len(answers)) / wanted)
            if (left := context.seconds_left) is not None and left <= 0:
                return


def _replicate(job: _Job, stop: Flag, number: int) -> list[int] | None:
    """The splits that its own columns support, unless those leave some pair without a distance."""
    context = Context.of_task(stop, job.seed + number)
    with suppress(InputError), withheld_warnings():
        return job.method.splits(np.random.default_rng([job.seed, number]), context)
    return None


def _splits_of(shape: Shape, is_supported: list[bool]) -> list[int]:
    keys = keys_of(shape, range(shape.leaves))
    return [keys[node] for node in shape.internal_nodes[:-1] if is_supported[node]]
