"""A tree of aligned sequences, found by its quartets and refined by likelihood."""

from __future__ import annotations

import time
from dataclasses import replace
from math import isnan
from typing import TYPE_CHECKING, NamedTuple, TypeGuard

import numpy as np

from mqtc._core import refine_by_likelihood
from mqtc.base.arguments import thread_count
from mqtc.base.errors import unheard, warn
from mqtc.base.provenance import carried_on
from mqtc.evidence.copies import Copies
from mqtc.inputs.data import Alignment, with_rows
from mqtc.matrix import adopt
from mqtc.result import Interrupted, Result, unless_cut_short
from mqtc.running.progress import ProgressLike, reporting
from mqtc.search.given_trees import pruned_to
from mqtc.search.problem import OfMatrix
from mqtc.search.settings import Settings
from mqtc.search.solve import search, with_tree
from mqtc.shapes.shape import Shape
from mqtc.tree import Tree, shape_of

if TYPE_CHECKING:
    from concurrent.futures import Executor

_MODELS = {"dna": "GTR", "protein": "LG"}

SHARE_OF_THE_SEARCH = 0.3
"""Of a time limit, since refining gains more than searching longer would."""


class Refinement(NamedTuple):
    shape: Shape
    how: str
    is_finished: bool
    cause: BaseException | None
    """What cut it short, unless the time did."""

    def noted_in(self, run: Result) -> Result:
        if not self.is_finished:
            run = replace(run, stopped_by="time_limit" if self.cause is None else "interrupted")
        return replace(run, provenance=carried_on(run.provenance, refinement=self.how))


def suits(data: object) -> TypeGuard[Alignment]:
    return isinstance(data, Alignment) and data.alphabet in _MODELS and len(data.labels) > 3


def refine(
    alignment: Alignment, rough: Shape, settings: Settings, began: float, progress: ProgressLike
) -> Refinement:
    """The time limit counts from `began`."""
    limit, threads = settings.time_limit, thread_count(settings.threads)
    left = None if limit is None else limit - (time.perf_counter() - began)
    with reporting(progress, "refine") as report:
        fitted, is_finished, cause = refine_by_likelihood(
            alignment, (rough.parents, rough.lengths), left, threads, report
        )
    shape = Shape.of(rough.leaves, fitted["parents"], fitted["lengths"], fitted["values"])
    if not is_finished and cause is None:
        lacking = sum(map(isnan, shape.support[shape.leaves :]))
        warn(
            "the time limit ended the refinement early, so this tree could still be improved"
            + f", and {lacking:,} edges have no support" * bool(lacking)
        )
    how = f"likelihood under {_MODELS[alignment.alphabet]}, with a rate for each site"
    return Refinement(shape, how + ", cut short" * (not is_finished), is_finished, cause)


def refined_search(
    alignment: Alignment,
    problem: OfMatrix,
    settings: Settings,
    start: Tree | None,
    progress: ProgressLike,
    executor: Executor | None,
) -> Result:
    """`search`, and then the refinement. `problem` holds the distances of all rows."""
    began, copies, part = time.perf_counter(), Copies.among(alignment), problem
    kept = with_rows(alignment, copies.kept)
    if copies.beside:
        values = problem.matrix.values[np.ix_(copies.kept, copies.kept)]
        part = OfMatrix(adopt(values, kept.labels, problem.provenance), problem.weighting)
        with unheard():
            start = start and pruned_to(start, kept.labels)

    def whole(run: Result, shape: Shape) -> Result:
        return with_tree(run, copies.put_back(shape), problem, settings.threads, began)

    share = settings.time_limit and SHARE_OF_THE_SEARCH * settings.time_limit
    try:
        shortened = replace(settings, time_limit=share, is_provisional=True)
        found = search(part, shortened, start, progress, executor)
    except Interrupted as stop:
        raise Interrupted(whole(stop.result, shape_of(stop.result.tree))) from None
    refined = refine(kept, shape_of(found.tree), settings, began, progress)
    return unless_cut_short(whole(refined.noted_in(found), refined.shape), refined.cause)
