"""The search that measures a few hundred pairs for each object, and never a matrix."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Mapping
from contextlib import ExitStack
from functools import partial
from itertools import count
from typing import TYPE_CHECKING, Any

from mqtc._core import Flag, Sparse, solve_region
from mqtc.base.errors import listed, warn
from mqtc.base.provenance import new_provenance
from mqtc.context import Context
from mqtc.data.dataset import Score
from mqtc.matrix import DistanceMatrix
from mqtc.pipeline.draft import Draft
from mqtc.pipeline.plan import Plan
from mqtc.running.spread import Spread, spreading
from mqtc.shapes.shape import Shape
from mqtc.tree import Tree

if TYPE_CHECKING:
    from mqtc._core import _Region

# The quartets from which S(T) is estimated: in all, or for each object where pairs are expensive.
_DRAWS, _DRAWS_PER_OBJECT, _LEAST_DRAWS = 100_000, 2, 500
# So many have to do once the time is up.
_LATE_DRAWS = 5000
_LEAST_RECALL = 0.7


class SparsePairs:
    matrix: DistanceMatrix | None = None
    failure: BaseException | None = None
    can_prove = False

    def __init__(self, plan: Plan, context: Context, stack: ExitStack) -> None:
        """What it opens is left to the stack to close."""
        assert plan.metric is not None and plan.metric.measure.source is not None
        context.restart_clock()
        self._plan, self._context, metric = plan, context, plan.metric.within(context)
        self._source = stack.enter_context(plan.metric.measure.source(plan.kept, metric.measuring))
        self._solver = None
        if context.executor is not None:
            spread = stack.enter_context(spreading(context.executor, 1, _solve, ()))
            self._solver = partial(_solve_all, spread, count())
        self._report, self._fit = context.search_reporter(plan.checkpoint), list[float]()
        for_objects = max(_DRAWS_PER_OBJECT * len(plan.kept.labels), _LEAST_DRAWS)
        self._draws = for_objects if metric.data.has_expensive_pairs else _DRAWS
        self.provenance: Mapping[str, Any] = new_provenance(metric.name, metric.description)

    def search(self) -> Draft:
        run, cause = Sparse.search(self._source, self._plan.settings, self._solver, self._report)
        self._run = run
        draft = Draft(
            Shape.of(len(self._plan.kept.labels), run.parents),
            "passes" if run.is_finished else "time_limit",
            neighbours=run.neighbours(),
            trees_examined=1 + run.passes,
            cause=cause,
        )
        return draft.noting(pairs=run.measured, recall=run.recall).then(self._fitted)

    def _fitted(self, draft: Draft) -> Draft:
        _review(self._run, self._plan.kept.labels)
        fitted = self._run.fitted(self._source, self._context.threads, self._report)
        return draft._replace(shape=Shape.fitted(draft.shape.leaves, fitted))

    def scored(self, tree: Tree, draft: Draft) -> Draft:
        is_hasty, left = draft.cause is not None, self._context.seconds_left
        draws = self._draws if left is None or left > 0 else min(self._draws, _LATE_DRAWS)
        effort = (_LEAST_DRAWS, False) if is_hasty else (draws, True)
        report = None if is_hasty else self._report
        (near, (_, paper_score, paper_error)), self._fit = self._run.scored(
            self._source, draft.shape.parents, effort, self._context.threads, report
        )
        scored = draft._replace(score=Score(*near), paper_score=paper_score)
        return scored.noting(pairs=self._run.measured, paper_score_error=paper_error)

    def leaf_fit(self) -> Callable[[Tree], dict[str, float]]:
        labels, duplicates, fit = self._plan.data.labels, self._plan.duplicates, self._fit
        return lambda _: dict(zip(labels, duplicates.for_all_rows(fit), strict=True)) if fit else {}


def _review(run: Sparse, labels: tuple[str, ...]) -> None:
    if not run.is_finished:
        warn("the time limit ended the search early, so this tree is rough; allow more time")
        return
    if run.recall is not None and run.recall < _LEAST_RECALL:
        warn(
            f"the sparse search found the nearest neighbour of only {run.recall:.0%} of a sample "
            "of the objects, so close relatives may lie apart; use --pairs all if memory allows"
        )
    if run.loose:
        warn(
            f"no pair that can be measured ties {listed(labels[row] for row in run.loose)} "
            "to the other objects, so their places in the tree mean nothing"
        )


def _solve(_: object, __: Flag, task: tuple[int, _Region]) -> list[int]:
    distances, edges = task[1]
    # What has come over a network may not be aligned.
    return solve_region(distances.copy(), edges)


def _solve_all(
    spread: Spread[tuple[int, _Region], list[int]], numbers: Iterator[int], regions: list[_Region]
) -> Iterator[list[list[int]] | None]:
    """`None` while the workers are busy, and then the tree of each region."""
    tasks, trees = [(next(numbers), region) for region in regions], dict[int, list[int]]()
    for ended in spread.answers(tasks):
        trees.update((number, tree) for (number, _), tree in ended)
        yield None
    yield [trees[number] for number, _ in tasks]
