"""The search that knows the cost of every quartet: on a whole matrix, quartets or gene trees."""

from __future__ import annotations

from collections.abc import Callable
from contextlib import ExitStack, closing
from functools import partial
from typing import cast

from mqtc.base.errors import InputError, warn, withheld_warnings
from mqtc.context import Context
from mqtc.data.dataset import Score
from mqtc.data.distances import Distances
from mqtc.data.problem import Problem
from mqtc.matrix import DistanceMatrix, write_matrix
from mqtc.pipeline.draft import Draft
from mqtc.pipeline.plan import Plan
from mqtc.result import Step
from mqtc.search.given_trees import pruned_to, start_from
from mqtc.search.scoring import PERFECT, leaf_fit, scores_of
from mqtc.shapes.shape import Shape
from mqtc.tree import Tree


class AllPairs:
    def __init__(self, plan: Plan, context: Context) -> None:
        self._plan, self._context, problem = plan, context, cast(Problem, plan.data)
        if plan.metric is not None:
            problem = Distances.of(plan.metric.within(context).matrix()).under(plan.weighting)
        self._problem, self.provenance, self.matrix = problem, problem.provenance, problem.matrix
        self.can_prove = problem.check_precision()
        self.failure: BaseException | None = None
        try:
            save(self.matrix, plan)
        except InputError as failure:
            self.failure = failure
        if not plan.is_plain or plan.metric is not None:
            context.restart_clock()

    def search(self) -> Draft:
        plan, context = self._plan, self._context
        problem = self._problem.subset(plan.duplicates.kept)
        first = None
        if plan.start is not None:
            with withheld_warnings():
                start = pruned_to(plan.start, problem.labels)
            first = start_from(start, problem)
        if problem.has_one_tree:
            return Draft(problem.only_shape(), "optimal", PERFECT)
        with ExitStack() as stack:
            poll = None
            if context.executor is not None:
                from mqtc.search.rounds import Rounds

                rounds = Rounds(context.executor, problem, plan.settings, context.seconds)
                poll = stack.enter_context(closing(rounds)).poll
            report = context.search_reporter(plan.checkpoint)
            solved, cause = problem.core.solve(plan.settings, context.seconds, first, report, poll)
        if solved["is_rough"] and first is None and cause is None:
            warn(
                "the time limit ended the search before its first descent had finished, "
                "so simple moves would still improve this tree; allow more time"
            )
        cost, bound = solved["cost"] + problem.offset, solved["score_bound"]
        score = Score(cost, solved["score"], solved["score_error"], bound)
        is_false_proof = solved["stopped_by"] == "optimal" and not self.can_prove
        return Draft(
            Shape.fitted(len(problem.labels), solved["tree"]),
            "patience" if is_false_proof else solved["stopped_by"],
            score if problem is self._problem else None,
            neighbours=solved["tree"]["neighbours"],
            trees_examined=solved["trees_examined"],
            history=tuple(Step(*own[:3], own[3] + problem.offset) for own in solved["history"]),
            mutations=solved["mutations"],
            cause=cause,
        )

    def scored(self, tree: Tree, draft: Draft) -> Draft:
        def score_under(problem: Problem, exact: bool | None) -> Score:
            # After Ctrl-C, the least sample has to do.
            seconds = self._context.seconds_left if draft.cause is None else 0
            return scores_of(
                [tree], problem, Context(self._context.threads), exact, seconds=seconds
            )[0]

        score, paper_score = draft.score or score_under(self._problem, None), None
        if self._plan.weighting == "near" and not self._plan.is_plain and draft.cause is None:
            # Sampled where the near one is, as the full sums would take longer than the search.
            paper_score = score_under(self._problem.under("uniform"), not score.error).value
        return draft._replace(score=score, paper_score=paper_score)

    def leaf_fit(self) -> Callable[[Tree], dict[str, float]]:
        return partial(leaf_fit, self._problem, self._context.threads)


def save(matrix: DistanceMatrix | None, plan: Plan) -> None:
    for path in plan.options.save_matrix:
        write_matrix(matrix, path)
    if plan.metric is not None and plan.metric.measuring.counts_file is not None:
        plan.metric.measuring.counts_file.write(plan.data.labels)
