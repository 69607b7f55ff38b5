"""A tree of aligned sequences, found by its quartets and refined by likelihood."""

from __future__ import annotations

import time
from dataclasses import replace
from functools import partial
from math import isnan
from typing import TYPE_CHECKING

import numpy as np

from mqtc._core import refine_by_likelihood
from mqtc.base.arguments import thread_count
from mqtc.base.errors import unheard, warn
from mqtc.base.provenance import carried_on
from mqtc.evidence.copies import Copies
from mqtc.inputs.data import Alignment
from mqtc.matrix import adopt
from mqtc.result import Interrupted, Result
from mqtc.running.progress import ProgressLike, reporting
from mqtc.search.given_trees import pruned_to
from mqtc.search.problem import OfMatrix
from mqtc.search.settings import Settings
from mqtc.search.solve import search, with_tree
from mqtc.shapes.shape import Shape
from mqtc.tree import Tree, shape_of

if TYPE_CHECKING:
    from concurrent.futures import Executor

MODELS = {"dna": "GTR", "protein": "LG"}

# Of a time limit, since refining gains more than searching longer would.
_SHARE_OF_THE_SEARCH = 0.3
_NO_EVIDENCE = round(1 / 3, 4)


def refined_search(
    alignment: Alignment,
    problem: OfMatrix,
    copies: Copies,
    settings: Settings,
    start: Tree | None,
    progress: ProgressLike,
    executor: Executor | None,
) -> Result:
    """`search`, and then the refinement. `problem` holds the distances of all rows."""
    began, limit = time.perf_counter(), settings.time_limit
    kept, part = alignment.with_rows(copies.kept), problem
    if copies.beside:
        values = problem.matrix.values[np.ix_(copies.kept, copies.kept)]
        part = OfMatrix(adopt(values, kept.labels, problem.provenance), problem.weighting)
        with unheard():
            start = start and pruned_to(start, kept.labels)
    whole = partial(_on_all_rows, problem, copies, settings.threads, began)
    try:
        share = limit and _SHARE_OF_THE_SEARCH * limit
        shortened = replace(settings, time_limit=share, is_provisional=True)
        found = search(part, shortened, start, progress, executor)
    except Interrupted as stop:
        raise Interrupted(whole(stop.result, shape_of(stop.result.tree))) from None

    rough = shape_of(found.tree)
    left = None if limit is None else limit - (time.perf_counter() - began)
    with reporting(progress, "refine") as report:
        fitted, is_finished, cause = refine_by_likelihood(
            kept, (rough.parents, rough.lengths), left, thread_count(settings.threads), report
        )
    shape = Shape.of(rough.leaves, fitted["parents"], fitted["lengths"], fitted["values"])
    how = f"likelihood under {MODELS[alignment.alphabet]}, with a rate for each site"
    if not is_finished:
        how += ", cut short"
        found = replace(found, stopped_by="time_limit" if cause is None else "interrupted")
    if not is_finished and cause is None:
        lacking = sum(map(isnan, shape.support[shape.leaves :]))
        warn(
            "the time limit ended the refinement early, so this tree could still be improved"
            + f", and {lacking:,} edges have no support" * bool(lacking)
        )
    result = whole(replace(found, provenance=carried_on(found.provenance, refinement=how)), shape)
    if isinstance(cause, KeyboardInterrupt):
        raise Interrupted(result)
    if cause is not None:
        vars(cause)["result"] = result
        raise cause
    return result


def _on_all_rows(
    problem: OfMatrix, copies: Copies, threads: int | None, began: float, run: Result, shape: Shape
) -> Result:
    values = dict.fromkeys(shape.values, _NO_EVIDENCE)
    return with_tree(run, copies.put_back(shape, values), problem, threads, began)
