"""A tree on its way to a result, and what a way of searching does for it."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from typing import Any, NamedTuple, Protocol

from mqtc.data.dataset import Score
from mqtc.matrix import DistanceMatrix
from mqtc.result import Step
from mqtc.shapes.clusters import Neighbours
from mqtc.shapes.shape import Shape
from mqtc.tree import Tree


class Draft(NamedTuple):
    shape: Shape
    """On the objects that the plan has kept."""
    stopped_by: str
    score: Score | None = None
    """That of the whole tree, if it is known."""
    paper_score: float | None = None
    neighbours: Neighbours | None = None
    trees_examined: int = 1
    history: tuple[Step, ...] = ()
    mutations: tuple[list[int], list[int]] | None = None
    """How many of each length were accepted, and how many rejected."""
    facts: Mapping[str, Any] = {}
    """For the provenance."""
    cause: BaseException | None = None
    """What cut the work short: Ctrl-C, or a failure."""

    def then(self, step: Callable[[Draft], Draft]) -> Draft:
        """Once the work is cut short, no step is taken, and the tree until then is kept."""
        if self.cause is not None:
            return self
        try:
            return step(self)
        except (KeyboardInterrupt, Exception) as cause:
            return self._replace(cause=cause)

    def noting(self, **facts: object) -> Draft:
        return self._replace(facts={**self.facts, **facts})


class Way(Protocol):
    """All pairs, or sparse ones."""

    provenance: Mapping[str, Any]
    matrix: DistanceMatrix | None
    can_prove: bool
    failure: BaseException | None
    """One that is raised at the end, since the distances still deserve their tree."""

    def search(self) -> Draft: ...

    def scored(self, tree: Tree, draft: Draft) -> Draft:
        """`tree` is the whole one. A draft that was cut short is scored in haste."""

    def leaf_fit(self) -> Callable[[Tree], dict[str, float]]: ...
