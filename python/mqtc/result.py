"""What a search returns."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, fields
from functools import cached_property
from html import escape
from typing import TYPE_CHECKING, Any, NamedTuple

from mqtc.arguments import StrPath, one_of
from mqtc.errors import InputError
from mqtc.matrix import DistanceMatrix, MatrixLike
from mqtc.stored import check_version
from mqtc.tree import Tree

if TYPE_CHECKING:
    from matplotlib.figure import Figure

    from mqtc.problem import Problem

FORMAT_VERSION = 1
FIGURES = ("tree", "heatmap", "history")

_REASONS = {
    "optimal": "proved optimal",
    "agreement": "independent runs agree",
    "patience": "no further gain",
    "target": "target reached",
    "time_limit": "time limit reached",
    "interrupted": "interrupted",
}


class Step(NamedTuple):
    """A moment at which the best tree improved."""

    trees_examined: int
    seconds: float
    score: float
    cost: float


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Result:
    """The best tree of a search, with its S(T) and how it was found."""

    tree: Tree
    score: float
    """S(T), from 0 to 1: how near the cost is to that of every quartet's cheapest topology."""
    cost: float
    score_error: float
    """The standard error of `score`; 0 unless it was estimated from a sample of quartets."""
    optimal: bool
    """Whether the tree is proved best, by exhaustive search or by S(T) = 1."""
    stopped_by: str
    """One of "optimal", "agreement", "patience", "target", "time_limit" and "interrupted"."""
    method: str
    seed: int
    trees_examined: int
    """Local optima for the default search, and mutated trees for the paper's two."""
    seconds: float
    history: tuple[Step, ...]
    accepted_mutations: dict[int, int] = field(default_factory=dict)
    """For the paper's searches: how many mutations of each length improved the tree."""
    rejected_mutations: dict[int, int] = field(default_factory=dict)
    """The same for those that did not."""
    _problem: Problem | None = None

    @cached_property
    def leaf_fit(self) -> dict[str, float]:
        """For each label, S(T) over the quartets that hold it. It is computed on first use."""
        if self._problem is None:
            return {}
        fits = [1.0] * len(self.tree)
        if not self._problem.has_one_tree:
            fits = self._problem.core.leaf_fit(self._problem.parents(self.tree))
        return dict(zip(self._problem.labels, fits, strict=True))

    def draw(
        self,
        path: StrPath | None = None,
        *,
        figure: str = "tree",
        matrix: MatrixLike | None = None,
        clusters: int | None = None,
        groups: Mapping[str, Any] | Sequence[Any] | None = None,
        support: bool = False,
        to_scale: bool = False,
        title: str | None = None,
    ) -> Figure:
        """Draws the "tree", its "heatmap", or the "history" of S(T). See `Tree.draw`.

        The heat map shows the matrix that was solved. A stored result has none, so give `matrix`.
        """
        from mqtc import figures

        title = f"S(T) = {self.score:.7f}" if title is None else title
        if one_of("figure", figure, FIGURES) == "history":
            return figures.draw_history(self, title, path)
        if figure == "heatmap" and matrix is None:
            matrix = self._problem and self._problem.source
            if not isinstance(matrix, DistanceMatrix):
                raise InputError("a heat map needs the distance matrix; give it as matrix")
        return self.tree.draw(
            path,
            matrix=matrix,
            clusters=clusters,
            groups=groups,
            support=support,
            to_scale=to_scale,
            title=title,
        )

    def _with_tree(self, tree: Tree) -> Result:
        """The result with the same tree in another form, such as rooted."""
        other = Result.__new__(Result)
        vars(other).update(vars(self), tree=tree)
        return other

    def __str__(self) -> str:
        error = f" ± {self.score_error:.1g}" if self.score_error else ""
        return (
            f"S(T) = {self.score:.7f}{error} for {_counted(len(self.tree), 'object')} "
            f"({_REASONS.get(self.stopped_by, self.stopped_by)}; "
            f"{_counted(self.trees_examined, 'tree')} examined in {self.seconds:.3g} s)"
        )

    def __repr__(self) -> str:
        return f"<Result: {self}>"

    def _repr_html_(self) -> str:
        return f"<p>{escape(str(self))}</p>{self.tree._repr_html_()}"

    def __getstate__(self) -> dict[str, Any]:
        state = {entry.name: getattr(self, entry.name) for entry in fields(self)}
        del state["_problem"]
        state["history"] = [tuple(step) for step in self.history]
        return {"version": FORMAT_VERSION, **state, "leaf_fit": self.leaf_fit}

    def __setstate__(self, state: dict[str, Any]) -> None:
        state = dict(state)
        check_version("stored result", state.pop("version"), FORMAT_VERSION)
        vars(self).update(state, history=tuple(Step(*step) for step in state["history"]))


def _counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'' if count == 1 else 's'}"
