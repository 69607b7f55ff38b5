"""Every choice, and every mistake of usage, before any work."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING, NamedTuple, cast

from mqtc.base.errors import InputError, warn
from mqtc.base.limits import MOST_OBJECTS
from mqtc.base.provenance import measure_in_words
from mqtc.data.dataset import Dataset, Refinement
from mqtc.data.duplicates import Duplicates
from mqtc.data.problem import Problem
from mqtc.io.matrices.formats import SUFFIXES
from mqtc.io.text.output import output_format
from mqtc.matrix import DistanceMatrix
from mqtc.options import STEERING_THE_SEARCH, Options, spelled
from mqtc.pipeline.outputs import Output, check_outputs
from mqtc.search.given_trees import pruned_to
from mqtc.search.settings import Settings
from mqtc.shapes.clusters import Neighbours
from mqtc.shapes.shape import Shape
from mqtc.tree import Tree, new_tree
from mqtc.tree.reading import as_tree

if TYPE_CHECKING:
    from mqtc.data.measurable import Measurable
    from mqtc.measures.catalogue import Metric

_NEED_ALL_PAIRS = ("save_matrix", "save_counts", "bootstrap", "start", *STEERING_THE_SEARCH)
_MOST_MEASURED_ON_DEMAND = 5000
_SPARSE = '--pairs sparse (pairs="sparse")'


class Demands(NamedTuple):
    """What a command will do beside the call."""

    inputs: Sequence[object] = ()
    outputs: Sequence[Output] = ()
    of_all_pairs: Sequence[str] = ()
    """The names of what needs all pairs."""


@dataclass(frozen=True, eq=False, repr=False)
class Plan:
    data: Dataset
    options: Options
    metric: Metric | None
    """`None` for data that is a problem already."""
    weighting: str
    is_sparse: bool
    refinement: Refinement | None
    start: Tree | None
    is_plain: bool
    """Whether it only optimises what was asked for, as `solve` does: it says and adds nothing."""

    @classmethod
    def of(
        cls, data: Dataset, options: Options, demands: Demands | None = None, is_plain: bool = False
    ) -> Plan:
        demands, metric = demands or Demands(), None
        if options.pairs == "sparse" and not data.is_measured:
            raise InputError(f"{spelled('pairs')}: {data.noun} have no pairs left to measure")
        data.check(options)
        _check_files(data, options, demands)
        start = None if options.start is None else pruned_to(as_tree(options.start), data.labels)
        follows_the_paper = is_plain or options.names_the_paper
        is_uniform = follows_the_paper and options.pairs != "sparse"
        weighting = options.weighting or ("uniform" if is_uniform else data.default_weighting)
        if data.is_measured:
            # This loads late, so that commands on distances start sooner.
            from mqtc.measures.catalogue import Metric

            metric = Metric.chosen_for(cast("Measurable", data), options, fills=not is_plain)
        else:
            data = cast(Problem, data).under(weighting)
        is_sparse = metric is not None and _is_sparse(metric, weighting, options, demands)
        refinement = data.refinement if options.refine and not follows_the_paper else None
        plan = cls(data, options, metric, weighting, is_sparse, refinement, start, is_plain)
        if options.executor is not None and not (plan.searches or data.has_tasks):
            warn(f"{spelled('executor')} was ignored, since only a search would use it")
        return plan

    def __str__(self) -> str:
        if self.metric is None:
            measure = measure_in_words(cast(Problem, self.data).provenance)
        else:
            measure = f"{self.metric.name} ({self.metric.description})"
        line = f"Metric: {measure}, with the {self.weighting} weighting"
        line += ", on sparse pairs" * self.is_sparse
        return f"{line}, refined by {self.refinement.name}" if self.refinement else line

    @property
    def searches(self) -> bool:
        """A refinement that needs no start gets one only on request."""
        is_asked = self.options.given("start", *STEERING_THE_SEARCH)
        return self.refinement is None or self.refinement.needs_start or bool(is_asked)

    @property
    def settings(self) -> Settings:
        share = 1 if self.refinement is None else self.refinement.share_of_search
        return Settings.of(self.options, share, is_provisional=self.refinement is not None)

    @property
    def matrix_on_demand(self) -> Callable[[], DistanceMatrix] | None:
        """For a heat map, where the search did without a matrix that would be small."""
        if self.metric is None or not self.is_sparse or self.options.pairs == "sparse":
            return None
        data = self.metric.data
        most = data.sparse_from if data.has_expensive_pairs else _MOST_MEASURED_ON_DEMAND
        return self.metric.matrix if len(data.labels) < most else None

    @property
    def way_to_less_memory(self) -> str | None:
        if self.options.method == "exact":
            return 'use the method "auto" in place of "exact"'
        if self.is_sparse:
            return "cluster a sample of the objects, and add the others in parts with mqtc place"
        if self.metric is not None and self.metric.measure.source is not None:
            return f"use the sparse search, by {_SPARSE}, and leave out what needs all pairs"
        return None

    @cached_property
    def duplicates(self) -> Duplicates:
        """They stay in where the tree is to be that of the best S(T) over all objects."""
        if self.is_sparse or self.refinement is not None:
            return Duplicates.of(self.data.originals())
        return Duplicates.none(len(self.data.labels))

    @cached_property
    def kept(self) -> Dataset:
        """The data without the duplicates that are set aside. Drafts are on its objects."""
        return self.data.subset(self.duplicates.kept)

    def whole_tree(self, shape: Shape, neighbours: Neighbours | None = None) -> Tree:
        """On all objects, from a shape on those that were kept."""
        if neighbours is not None:
            neighbours = self.duplicates.neighbours(neighbours.reshape(shape.leaves, -1))
        whole = self.duplicates.put_back(shape)
        return new_tree(self.data.labels, whole, neighbours, self.options.threads)

    def checkpoint(self, parents: list[int]) -> Tree:
        return self.whole_tree(Shape.of(len(self.duplicates.kept), parents))


def _check_files(data: Dataset, options: Options, demands: Demands) -> None:
    for path in options.save_matrix:
        output_format(path, None, SUFFIXES)
    outputs = [*demands.outputs, *(Output(spelled("save_matrix"), p) for p in options.save_matrix)]
    outputs += [
        Output(spelled(name), getattr(options, name), must_be_writable=name != "cache")
        for name in options.given("save_counts", "save_gene_trees", "cache")
        if name in data.accepts
    ]
    check_outputs(outputs, [*data.files, options.species, *demands.inputs])


def _is_sparse(metric: Metric, weighting: str, options: Options, demands: Demands) -> bool:
    size, needs = len(metric.data.labels), [*demands.of_all_pairs]
    needs += ["the uniform weighting"] * (weighting == "uniform")
    needs += map(spelled, options.given(*_NEED_ALL_PAIRS))
    needs += [f"the metric {metric.name}"] * (metric.measure.source is None)
    if options.pairs == "sparse" and needs:
        raise InputError(f"{needs[0]} needs all pairs; leave it out, or use --pairs all")
    if options.pairs == "auto" and needs and size > MOST_OBJECTS:
        raise InputError(
            f"{needs[0]} needs all pairs, and the limit is {MOST_OBJECTS:,} objects; "
            "leave it out for the sparse search"
        )
    if options.pairs == "auto":
        return not needs and metric.suits_sparse_pairs()
    return options.pairs == "sparse" and size >= 4
