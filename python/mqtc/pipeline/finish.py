"""The one place where a draft becomes a result, however its search has ended."""

from __future__ import annotations

from contextlib import suppress
from functools import partial

from mqtc.base.provenance import derived_provenance
from mqtc.context import Context
from mqtc.data.dataset import UNKNOWN_SCORE
from mqtc.pipeline.draft import Draft, Way
from mqtc.pipeline.plan import Plan
from mqtc.result import Result, Step, unless_cut_short


def finish(draft: Draft, plan: Plan, way: Way, context: Context) -> Result:
    """Raises whatever cut the work short, with the result until then."""
    tree = plan.whole_tree(draft.shape, draft.neighbours)
    draft = draft.then(partial(way.scored, tree))
    if draft.cause is None:
        plan.data.review(tree)
    elif draft.score is None:
        # The measure itself may have failed, or Ctrl-C may come again.
        with suppress(KeyboardInterrupt, Exception):
            draft = way.scored(tree, draft)
    score, seconds, history = draft.score or UNKNOWN_SCORE, context.seconds, draft.history
    if plan.refinement or not history:
        history += (Step(draft.trees_examined, seconds, score.value, score.cost),)
    accepted, rejected = (
        {length: count for length, count in enumerate(counts) if count}
        for counts in draft.mutations or ([], [])
    )
    is_perfect = score.value == 1 and not score.error
    is_optimal = way.can_prove and (draft.stopped_by == "optimal" or is_perfect)
    bound = score.value if is_optimal and score.bound is None else score.bound
    result = Result(
        tree=tree,
        score=score.value,
        cost=score.cost,
        score_error=score.error,
        score_bound=bound if way.can_prove else None,
        paper_score=draft.paper_score,
        quartet_share=None if score is UNKNOWN_SCORE else plan.data.quartet_share(score.cost),
        posterior="posterior" in draft.shape.values,
        optimal=is_optimal,
        stopped_by=draft.stopped_by if draft.cause is None else "interrupted",
        method=plan.options.method,
        weighting=plan.weighting,
        seed=context.seed,
        trees_examined=draft.trees_examined,
        seconds=seconds,
        history=history,
        accepted_mutations=accepted,
        rejected_mutations=rejected,
        provenance=derived_provenance(way.provenance, **draft.facts),
        _matrix=way.matrix,
        _index=plan.data.index,
        _measure=plan.matrix_on_demand,
        _fit_leaves=way.leaf_fit(),
    )

    def announced(draft: Draft) -> Draft:
        context.report("done", 1.0, result.score, result.trees_examined, tree, result.score_bound)
        return draft

    return unless_cut_short(result, draft.then(announced).cause or way.failure)
