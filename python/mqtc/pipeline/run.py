"""Carrying out a plan: measure, search, refine, support, and finish."""

from __future__ import annotations

from contextlib import ExitStack
from dataclasses import replace
from functools import partial
from math import isnan, nan

from mqtc.base.errors import warn
from mqtc.context import Context
from mqtc.matrix import DistanceMatrix
from mqtc.pipeline.all_pairs import AllPairs, save
from mqtc.pipeline.draft import Draft, Way
from mqtc.pipeline.finish import finish
from mqtc.pipeline.plan import Plan
from mqtc.result import Result
from mqtc.running.progress import announce
from mqtc.shapes.support import SUPPORTED, SUPPORTS

_MOST_WITHOUT_EVIDENCE = 0.5


def run(plan: Plan, context: Context) -> Result:
    try:
        return _run(plan, context)
    except MemoryError as shortage:
        cause = str(shortage).partition(";")[0] or "there is not enough memory"
        if (way_on := plan.way_to_less_memory) is None:
            raise
        error = MemoryError(f"{cause}; {way_on}")
        vars(error).update(vars(shortage))
        raise error from None


def _run(plan: Plan, context: Context) -> Result:
    if not plan.is_plain:
        _announce(plan)
    plan = replace(plan, data=plan.data.prepared(plan.options, context))
    with ExitStack() as stack:
        way = _way(plan, context, stack)
        draft = way.search() if plan.searches else _refined(plan, context, None)
        if plan.searches and plan.refinement:
            draft = draft.then(partial(_refined, plan, context))
        draft = draft.then(partial(_with_support_capped, plan, context))
        if plan.options.bootstrap:
            from mqtc.pipeline.bootstrap import bootstrapped

            draft = draft.then(partial(bootstrapped, plan, way.matrix, context))
        return finish(draft, plan, way, context)


def measure(plan: Plan, context: Context) -> DistanceMatrix:
    """The first step alone."""
    assert plan.metric is not None
    plan.metric.review()
    matrix = plan.metric.within(context).matrix()
    save(matrix, plan)
    context.report("done", 1.0)
    return matrix


def warn_if_alone(plan: Plan) -> None:
    if plan.metric is not None and len(plan.data.labels) == 1:
        warn("there is only one object; give several files, a folder, or a file of many sequences")


def _announce(plan: Plan) -> None:
    warn_if_alone(plan)
    announce(str(plan), plan.options.progress)
    if plan.metric is not None:
        plan.metric.review()


def _way(plan: Plan, context: Context, stack: ExitStack) -> Way:
    if not plan.is_sparse:
        return AllPairs(plan, context)
    from mqtc.pipeline.sparse_pairs import SparsePairs

    return SparsePairs(plan, context, stack)


def _refined(plan: Plan, context: Context, draft: Draft | None) -> Draft:
    assert plan.refinement is not None
    shape, is_finished, cause, score = plan.kept.refined(draft.shape if draft else None, context)
    if not is_finished and cause is None:
        lacking = sum(map(isnan, shape.support[shape.leaves :]))
        warn(
            f"the time limit ended {plan.refinement.step} early, so this tree could still be "
            "improved" + f", and {lacking:,} edges have no support" * bool(lacking)
        )
    draft = draft or Draft(shape, "passes")
    # How the search ended still matters where it gave the start, but a proof holds no longer.
    is_as_searched = plan.refinement.needs_start and draft.stopped_by != "optimal"
    ended = "time_limit" if not is_finished else draft.stopped_by if is_as_searched else "passes"
    refined = draft._replace(shape=shape, stopped_by=ended, score=score, cause=cause)
    return refined.noting(
        refinement=plan.refinement.description + ", cut short" * (not is_finished)
    )


def _with_support_capped(plan: Plan, context: Context, draft: Draft) -> Draft:
    """For the edges that no site supports, under a measure that counts sites. They are marked."""
    shape, metric = draft.shape, plan.metric
    if metric is None or not (sites := metric.sites) or shape.leaves < 4:
        return draft
    is_supported = plan.kept.supported_edges(shape, sites, context.threads)

    def capped(name: str) -> list[float]:
        edges = zip(shape.values[name], is_supported, strict=True)
        return [own if is_sound else min(own, _MOST_WITHOUT_EVIDENCE) for own, is_sound in edges]

    columns = {name: capped(name) for name in SUPPORTS if name in shape.values}
    columns[SUPPORTED] = [nan] * shape.leaves + [float(own) for own in is_supported[shape.leaves :]]
    return draft._replace(shape=shape.with_values(**columns))
