"""Distances by the measure that suits the data."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import replace
from typing import TYPE_CHECKING, Any, cast

from mqtc.base.arguments import StrPath
from mqtc.base.errors import recording
from mqtc.context import Context
from mqtc.data.kinds import kinds_for
from mqtc.data.load import load
from mqtc.data.measurable import Measurable
from mqtc.matrix import DistanceMatrix
from mqtc.measures.catalogue import measure_named
from mqtc.options import Options
from mqtc.pipeline.plan import Plan
from mqtc.pipeline.run import measure
from mqtc.running.progress import ProgressLike

if TYPE_CHECKING:
    from concurrent.futures import Executor


@recording()
def distances(
    data: Any,
    labels: Iterable[object] | None = None,
    *,
    metric: str = "auto",
    threads: int | None = None,
    progress: ProgressLike = None,
    cache: StrPath | None = None,
    executor: Executor | None = None,
    label_column: str | None = None,
    ignore: str | Iterable[str] = (),
    transpose: bool = False,
    scale: bool = False,
    header: bool | None = None,
    missing_value: object = (),
    save_counts: StrPath | None = None,
) -> DistanceMatrix:
    """The distances between objects, by a measure that suits them.

    Args:
        data: Objects in any form that `ncd` takes. Or an alignment. Or a table with a row of
            numbers for each: an array, a nested list, a frame, or the path of a CSV file.
        labels: Names for the objects, in place of their own.
        metric: "columns" for aligned sequences; "substitutions" per site between nucleotide
            sequences, whatever their strand or the order of their contigs; "ncd" with its
            defaults; or "log-ncd", the logarithm of the cross parse's. For a table "euclidean",
            "cosine", "correlation", "cityblock", "hamming", "jaccard", "braycurtis", or any other
            of SciPy's. "auto" takes the first of these that fits, but "columns" for sequences in
            memory only if they have gaps.
        threads, progress, cache, executor: As for `ncd`. A table or an alignment needs no cache
            or executor, and uses none.
        label_column: The column of a table that holds the labels, if it cannot be told.
        ignore: Columns or rows of a table that are to be left out.
        transpose: Compares a table's columns, and not its rows.
        scale: Gives each column the same spread first.
        header: Whether the first row of a table's file names its columns, if that cannot be told.
        missing_value: What marks a missing value, such as 0 or -999, beside empty cells, NA and
            NaN. A pair is compared on the columns where both have one.
        save_counts: A CSV or TSV file for the differing and the shared sites of each pair, under
            "substitutions" or "columns".

    Returns:
        A `DistanceMatrix`, whose `provenance` names the measure.

    Examples:
        >>> matrix = mqtc.distances([[0, 3], [4, 0], [4, 3]], ["a", "b", "c"])
        >>> matrix.values[0].tolist(), matrix.provenance["measure"]
        ([0.0, 5.0, 4.0], 'euclidean')
    """
    options = Options.among(locals(), pairs="all")
    kinds = kinds_for(named.takes if (named := measure_named(metric)) else None)
    found = cast(Measurable, load(data, kinds, labels, options, needs_gaps=metric != "columns"))
    if metric == "auto" and found.default_metric == "log-ncd":
        options = replace(options, metric="ncd")
    with Context.of(options) as context:
        return measure(Plan.of(found, options, is_plain=True), context)
