"""Adding the objects that an old tree lacks, without a search."""

from __future__ import annotations

import re
from collections.abc import Iterable, Mapping
from contextlib import AbstractContextManager, nullcontext
from dataclasses import replace
from math import isfinite, isnan
from typing import TYPE_CHECKING, Any, cast

import numpy as np
from numpy.typing import NDArray

from mqtc._core import place, predict
from mqtc.base.errors import InputError, listed, rewarn, warn, withheld_warnings
from mqtc.base.frames import NO_CLUSTER
from mqtc.base.labels import matches
from mqtc.base.provenance import derived_provenance, measure_in_words, new_provenance
from mqtc.context import Context
from mqtc.data.dataset import Dataset
from mqtc.data.distances import Distances
from mqtc.data.loci import Loci
from mqtc.data.measurable import Measurable
from mqtc.measures.catalogue import Metric, measure_named
from mqtc.measures.compression import COMPRESSORS
from mqtc.measures.measure import Source
from mqtc.options import Options
from mqtc.pipeline.loading import load_any
from mqtc.result import Result, Step, tree_of
from mqtc.running.progress import announce
from mqtc.shapes.grafting import grafted
from mqtc.shapes.shape import Shape
from mqtc.tree import Tree, new_tree, shape_of

if TYPE_CHECKING:
    from mqtc._core import _Placed

# The quartets from which S(T) is estimated: in all, or for each new object if pairs are expensive.
_DRAWS, _DRAWS_PER_OBJECT, _LEAST_DRAWS = 20_000, 2, 20


def loaded_for(
    old: Tree | Result, source: Any, labels: Iterable[object] | None, options: Options
) -> tuple[Dataset, Options]:
    """The data, which has to hold the tree's leaves, and the options with the result's measure."""
    inherited = _with_measure_of(old.provenance, options) if isinstance(old, Result) else options
    measure, leaves, failures = measure_named(inherited.metric), tree_of(old).labels, []
    labels = None if labels is None else list(labels)
    # Distances need no measure, and old and new sequences may come in a file each.
    ways = [replace(options, transpose=inherited.transpose), inherited]
    for own in ways + [replace(way, per="record") for way in ways if way.per == "auto"]:
        try:
            with withheld_warnings() as doubts:
                data = load_any(source, labels, own)
        except InputError as failure:
            failures.append(failure)
            continue
        data = data.concatenated(options.threads) if isinstance(data, Loci) else data
        if not (data.is_measured or isinstance(data, Distances)):
            raise InputError(f"{data.noun} have no distances by which to place new objects")
        if len(found := matches(leaves, data.labels)) < len(leaves):
            lacking = listed(leaf for leaf in leaves if leaf not in found)
            failures.append(
                InputError(f"the data lacks {lacking}; it needs the tree's objects beside the new")
            )
        elif not data.is_measured or measure is None or isinstance(data, measure.takes):
            rewarn(doubts)
            return data, inherited if data.is_measured else options
        elif own.metric != "auto":
            failures.append(measure.takes.refusal(own.metric, cast(Measurable, data)))
    raise failures[0]


def _with_measure_of(provenance: Mapping[str, Any], options: Options) -> Options:
    """Results of all releases tell the settings of their measure only in its description."""
    name, words = provenance["measure"], provenance["description"]
    is_of_table = bool(
        re.match(r"between [\d,]+ (rows|columns) of [\d,]+ (scaled|numb|val)", words)
    )
    if options.metric != "auto" or not (measure_named(name) or is_of_table):
        return options
    settings: dict[str, Any] = {"metric": name}
    coder = re.search(r"distance under (.+?)(?: at level (\d+))?(, in one order)?$", words)
    if coder and options.compressor is None:
        if coder[1] not in COMPRESSORS:
            raise InputError(f"the result was made with {coder[1]}; give that as compressor=")
        level = coder[2] and int(coder[2])
        settings |= {"compressor": coder[1], "level": level, "one_order": bool(coder[3])}
    if is_of_table:
        settings |= {"scale": " scaled " in words, "transpose": " columns of " in words}
    return replace(options, **{own: settings[own] for own in settings if not options.given(own)})


def placed(old: Tree, data: Dataset, options: Options, context: Context) -> Result:
    data.check(options)
    if len(old) < 3 or len(data.labels) < 4:
        raise InputError(
            "placing needs three leaves in the tree, and four objects; use mqtc cluster"
        )
    places = matches(old.labels, data.labels)
    rows = [places[leaf] for leaf in old.labels]
    rows += sorted(set(range(len(data.labels))) - set(rows))
    if len(rows) == len(old):
        warn("the tree has all objects of the data already, so there is none to place")
    labels = [*old.labels, *(data.labels[row] for row in rows[len(old) :])]
    opening, provenance = _source(data.subset(rows), options, context)
    announce(f"Metric: {measure_in_words(provenance)}", options.progress)
    draws = _DRAWS
    if isinstance(data, Measurable) and data.has_expensive_pairs:
        draws = max(_DRAWS_PER_OBJECT * (len(rows) - len(old)), _LEAST_DRAWS)
    report = context.phase_reporter(None)
    with opening as source:
        found = place(source, _binary_parents(old), draws, context.seed, context.threads, report)
    grown = Shape.fitted(len(labels), found["tree"])
    if found["outliers"]:
        warn(
            f"{listed(labels[leaf] for leaf in found['outliers'])} are like nothing in the tree, "
            "so their places mean little"
        )
    tree = new_tree(labels, grafted(shape_of(old), grown), threads=options.threads)
    (cost, score, error), placements = found["score"], _placements(found, grown, labels)
    context.report("done", 1.0, score, 1, tree)
    return Result(
        tree=tree,
        score=score,
        cost=cost,
        score_error=error,
        optimal=False,
        stopped_by="placed",
        method="auto",
        seed=context.seed,
        trees_examined=1,
        seconds=context.seconds,
        history=(Step(1, context.seconds, score, cost),),
        provenance=derived_provenance(provenance, pairs=found["pairs"], placements=placements),
    )


def predicted(
    tree: Tree, clusters: NDArray[np.intp], data: Dataset, options: Options, context: Context
) -> NDArray[np.intp]:
    """The cluster of each row of the data, whose first objects are the tree's leaves."""
    if len(tree) < 3:
        raise InputError("predicting needs three samples or more in the tree")
    numbers = clusters.tolist()
    with _source(data, options, context)[0] as source:
        found = predict(source, _binary_parents(tree), numbers, context.seed, context.threads)
    numbers += [NO_CLUSTER if own is None else own for own in found]
    return data.index.spread(numbers, NO_CLUSTER) if data.index else np.array(numbers, np.intp)


def _binary_parents(tree: Tree) -> list[int]:
    return list(shape_of(tree).unrooted().resolved(at_root=3).parents)


def _source(
    data: Dataset, options: Options, context: Context
) -> tuple[AbstractContextManager[Source], Mapping[str, Any]]:
    """What the core can measure, and its provenance."""
    if isinstance(data, Distances):
        return nullcontext(data.distances.values), data.provenance
    metric = Metric.chosen_for(cast(Measurable, data), options, fills=True).within(context)
    metric.review()
    measure, provenance = metric.measure, new_provenance(metric.name, metric.description)
    prefers_all = measure.prefers_all_pairs
    if measure.source is None or (prefers_all and prefers_all(metric.data, metric.measuring)):
        return nullcontext(metric.matrix().values), provenance
    return measure.source(metric.data, metric.measuring), provenance


def _placements(found: _Placed, grown: Shape, labels: list[str]) -> list[dict[str, Any]]:
    placements, first = [], len(labels) - len(found["nearest"])
    for leaf, (nearest, distance) in enumerate(found["nearest"], first):
        parent = grown.parents[leaf]
        around = (own for own in (parent, *grown.children[parent]) if own != grown.root)
        shares = [grown.support[node] for node in around if not isnan(grown.support[node])]
        is_known = isfinite(distance)
        placements.append(
            {
                "label": labels[leaf],
                "nearest": labels[nearest] if is_known else None,
                "distance": distance if is_known else None,
                "support": min(shares, default=0.0),
            }
        )
    return placements
