"""What a search returns."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field, fields
from functools import cached_property
from math import nan
from typing import TYPE_CHECKING, Any, NamedTuple

from mqtc.base.arguments import StrPath, one_of
from mqtc.base.errors import InputError
from mqtc.base.frames import NO_CLUSTER, OriginalIndex, frame
from mqtc.base.provenance import UNRECORDED, restored
from mqtc.base.stored import check_version
from mqtc.figures import drawing, page, reports
from mqtc.figures.style import Style
from mqtc.matrix import DistanceMatrix, MatrixLike
from mqtc.tree import Tree, reshaped, shape_of
from mqtc.tree.drawable import MOST_LEAVES_AS_PICTURE, Clusters, Groups, page_of

if TYPE_CHECKING:
    from matplotlib.figure import Figure
    from pandas import DataFrame

_PICKLE_VERSION = 7
FIGURES = ("tree", "heatmap", "history")


class Step(NamedTuple):
    """A moment at which the best tree improved."""

    trees_examined: int
    seconds: float
    score: float
    cost: float


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Result:
    """The best tree of a search, with its S(T) and how it was found.

    Attributes:
        tree: The `Tree`.
        score: Its S(T): 1 if it has the cheapest topology of every quartet, and 0 if the worst.
        cost: The summed cost of its quartets.
        score_error: The standard error of `score`; 0 unless that was estimated from a sample.
        score_bound: An S(T) that no tree exceeds. The method "exact" finds one, and a tree that is
            proved best gives one. Otherwise `None`.
        paper_score: Where `cluster` used the near weighting, the tree's S(T) under the paper's.
            Only that can be compared with published figures. Otherwise `None`.
        quartet_share: For gene trees, the share of their quartets that the tree has, which is
            ASTRAL's normalised score. Otherwise `None`.
        posterior: Whether the support of edges is their local posterior probability.
        optimal: Whether the tree is proved best: no tree's S(T) is higher by more than 1e-7.
        stopped_by: "optimal", "agreement", "patience", "target", "time_limit" or "interrupted".
            A proof may also end with "stalled", once its bound has ceased to improve, and the
            sparse search and a refinement with "passes", once all are made. `place` gives "placed".
        method: The search that was asked for.
        weighting: The costs that `score` and `cost` refer to: the paper's "uniform", or "near".
        seed: The seed that repeats this run.
        trees_examined: Local optima for the default search, and mutated trees for the paper's.
        seconds: The time of the search, with any refinement and bootstrap, but not of measuring.
        history: A `Step` for each improvement.
        accepted_mutations: For the paper's searches, how many of each length improved the tree.
        rejected_mutations: The same for those that did not.
        provenance: A read-only mapping with the "version" of mqtc, the "measure", its
            "description" in words, and the "warnings" that were given on the way. A refined tree
            has its "refinement" in words, and a bootstrap the number of its "replicates".
    """

    tree: Tree
    score: float
    cost: float
    score_error: float
    score_bound: float | None = None
    paper_score: float | None = None
    quartet_share: float | None = None
    posterior: bool = False
    optimal: bool
    stopped_by: str
    method: str
    weighting: str = "uniform"
    seed: int
    trees_examined: int
    seconds: float
    history: tuple[Step, ...]
    accepted_mutations: dict[int, int] = field(default_factory=dict)
    rejected_mutations: dict[int, int] = field(default_factory=dict)
    provenance: Mapping[str, Any] = field(default_factory=lambda: UNRECORDED)
    _matrix: DistanceMatrix | None = None
    _index: OriginalIndex | None = None
    _measure: Callable[[], DistanceMatrix] | None = None
    _fit_leaves: Callable[[Tree], dict[str, float]] | None = None

    @cached_property
    def leaf_fit(self) -> dict[str, float]:
        """For each label, S(T) over the quartets that hold it. It is computed on first use."""
        return {} if self._fit_leaves is None else self._fit_leaves(self.tree)

    @property
    def placements(self) -> list[dict[str, Any]]:
        """For each object that `place` added: its "label", the "nearest" old object, the "distance"
        to that, and as "support" the share of the quartets around it that agree with its place."""
        return [dict(own) for own in self.provenance.get("placements", ())]

    def to_frame(self, clusters: int | None = None, *, original_index: bool = False) -> DataFrame:
        """The leaves for pandas.

        Args:
            clusters: A number of clusters to cut the tree into.
            original_index: Gives a row for each that was given, under its own index, so that the
                two frames can be joined. One that was left out has the cluster -1. A result from
                JSON has only its labels.

        Returns:
            A frame with each label's `fit`, and its `cluster` if asked.

        Examples:
            >>> result = mqtc.solve("examples/mammals.phy")
            >>> list(result.to_frame(clusters=3).columns)
            ['cluster', 'fit']
        """
        index = (original_index and self._index) or OriginalIndex(self.tree.labels)
        columns: dict[str, Any] = {}
        if clusters is not None:
            columns["cluster"] = index.spread(self.tree.clusters(clusters), NO_CLUSTER)
        fit = [float(self.leaf_fit.get(label, nan)) for label in self.tree.labels]
        return frame(columns | {"fit": index.spread(fit, nan)}, index.values, index.names)

    def draw(
        self,
        path: StrPath | None = None,
        *,
        figure: str = "tree",
        matrix: MatrixLike | None = None,
        clusters: Clusters = None,
        groups: Groups = None,
        support: bool = False,
        to_scale: bool = False,
        title: str | None = None,
        layout: str | None = None,
        ax: Any = None,
        font: str | None = None,
        collapse: float | None = None,
    ) -> Figure:
        """Draws the result. This needs the extra `plot`.

        Args:
            path: Where to save it, as SVG, PNG or PDF.
            figure: The "tree", its "heatmap", or the "history" of S(T).
            matrix: Distances for a heat map. A stored result has lost its own.
            title: In place of S(T).
            clusters, groups, support, to_scale, layout, ax, font, collapse: As for `Tree.draw`.

        Returns:
            The matplotlib figure.

        Examples:
            >>> result = mqtc.solve("examples/mammals.phy")
            >>> figure = result.draw("heatmap.png", figure="heatmap")
        """
        title = f"S(T) = {self.score:.7f}" if title is None else title
        if one_of("figure", figure, FIGURES) == "history":
            steps = [step[:3] for step in self.history]
            end = self.trees_examined, self.seconds, self.score
            return drawing.draw_history([*steps, end], title, path, font)
        if figure == "heatmap" and matrix is None:
            matrix = self._matrix if self._measure is None else self._measure()
            if matrix is None:
                raise InputError("a heat map needs the distance matrix; give it as matrix")
        return self.tree.draw(
            path,
            matrix=matrix,
            clusters=clusters,
            groups=groups,
            support=support,
            to_scale=to_scale,
            title=title,
            layout=layout,
            ax=ax,
            font=font,
            collapse=collapse,
        )

    def to_html(
        self,
        path: StrPath | None = None,
        *,
        measure: str | None = None,
        warnings: Iterable[str] = (),
        layout: str | None = None,
        groups: Groups = None,
        clusters: Clusters = None,
        matrix: MatrixLike | None = None,
        support: bool = False,
        to_scale: bool = False,
        title: str | None = None,
        collapse: float | None = None,
    ) -> str:
        """The page of `Tree.to_html`, with a report of the run.

        Args:
            path: Where to save it, if anywhere.
            measure: Where the distances came from, in place of what `provenance` says.
            warnings: More to list, beside those of `provenance`.
            layout, groups, clusters, matrix, support, to_scale, title: As for `Tree.to_html`.
            collapse: As for `Tree.to_newick`.

        Returns:
            The page's HTML.

        Examples:
            >>> result = mqtc.solve("examples/mammals.phy")
            >>> "S(T)" in result.to_html("tree.html")
            True
        """
        style = Style((), bool(support), bool(to_scale), title)
        shape, is_collapsed = shape_of(self.tree), collapse is not None
        report = reports.headed(public_fields(self), shape, measure, warnings, is_collapsed)
        fit = fit_if_wanted(self)
        return page_of(
            self.tree, path, layout, groups, clusters, matrix, style, collapse, fit, report
        )

    def __str__(self) -> str:
        return reports.line(public_fields(self))

    def __repr__(self) -> str:
        return f"<Result: {self}>"

    def _repr_html_(self) -> str:
        from html import escape

        if len(self.tree) > MOST_LEAVES_AS_PICTURE:
            return f"<p>{escape(str(self))}</p>{page.framed(self.to_html())}"
        return f"<p>{escape(str(self))}</p>{self.tree._repr_html_()}"

    def __getstate__(self) -> dict[str, Any]:
        plain: dict[str, Any] = {
            "history": list(map(tuple, self.history)),
            "provenance": dict(self.provenance),
        }
        plain["index"] = self._index and tuple(self._index)
        return {
            "version": _PICKLE_VERSION,
            **public_fields(self),
            **plain,
            "leaf_fit": self.leaf_fit,
        }

    def __setstate__(self, state: dict[str, Any]) -> None:
        state = dict(state)
        check_version("stored result", state.pop("version"), _PICKLE_VERSION)
        vars(self).update(vars(restored_result(**state)))


class Interrupted(KeyboardInterrupt):
    """Ctrl-C during a search. `result` holds the best tree found until then."""

    def __init__(self, result: Result) -> None:
        super().__init__(f"the best tree so far has S(T) = {result.score:.7f}")
        self.result = result

    def __reduce__(self) -> tuple[Any, ...]:
        return type(self), (self.result,)


def unless_cut_short(result: Result, cause: BaseException | None) -> Result:
    """Raises whatever ended the work, with the best result until then."""
    if isinstance(cause, KeyboardInterrupt):
        raise Interrupted(result) from None
    if cause is not None:
        vars(cause)["result"] = result
        raise cause
    return result


def tree_of(found: Tree | Result) -> Tree:
    return found if isinstance(found, Tree) else found.tree


def matrix_of(result: Result) -> DistanceMatrix | None:
    """The distances that were solved, unless the result has been stored since."""
    return result._matrix


def public_fields(result: Result) -> dict[str, Any]:
    return {f.name: getattr(result, f.name) for f in fields(result) if not f.name.startswith("_")}


def fit_if_wanted(result: Result) -> dict[str, float]:
    """After Ctrl-C nobody wants to wait for more sampling."""
    return {} if result.stopped_by == "interrupted" else result.leaf_fit


def restored_result(
    tree: Tree,
    history: Iterable[Any],
    leaf_fit: dict[str, float],
    provenance: Any = None,
    index: Any = None,
    **others: Any,
) -> Result:
    if provenance is None:
        name = "posterior" if others.get("posterior") else "quartets"
        tree = reshaped(tree, shape_of(tree).with_support_named(name))
    return Result(
        tree=tree,
        history=tuple(Step(*step) for step in history),
        provenance=restored(provenance),
        _index=index and OriginalIndex(*index),
        _fit_leaves=lambda _: leaf_fit,
        **others,
    )
