"""From data of any kind to the truest tree that mqtc can give."""

from __future__ import annotations

import os
import time
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from dataclasses import replace
from math import inf
from typing import TYPE_CHECKING, Any

from mqtc.base.arguments import StrPath, one_of, whole_number
from mqtc.base.errors import InputError, recording, warn
from mqtc.base.provenance import carried_on, measure_in_words
from mqtc.evidence import likelihood, sites, votes
from mqtc.evidence.bootstrap import check_columns, with_bootstrap
from mqtc.genes import GeneRequest, Species
from mqtc.inputs.data import Alignment, Measurable, Reading
from mqtc.inputs.load import MEASURABLE, PROBLEMS, Data, Wanted, load
from mqtc.io.matrices.formats import SUFFIXES
from mqtc.io.text.output import check_writable, output_format
from mqtc.matrix import DistanceMatrix, Request, write_matrix
from mqtc.measures.catalogue import (
    COUNTS_NEED_SEQUENCES,
    MEASURES,
    SCALE_NEEDS_A_TABLE,
    Chosen,
    choose,
    measurable_by,
)
from mqtc.measures.compression import coder_for
from mqtc.measures.counts import CountsFile
from mqtc.measures.measure import Compressor, Options
from mqtc.quartets import QuartetCosts
from mqtc.result import Result, unless_cut_short
from mqtc.running.progress import ProgressLike, Stages, announce
from mqtc.search.given_trees import pruned_to
from mqtc.search.problem import WEIGHTINGS, OfGenes, OfMatrix, Problem, problem_of
from mqtc.search.settings import Settings
from mqtc.search.solve import rate, search
from mqtc.sparse import is_sparse_for, sparse_search
from mqtc.tree import Tree, reshaped, shape_of
from mqtc.tree.reading import TreeLike, as_tree

if TYPE_CHECKING:
    from concurrent.futures import Executor

_AS_GIVEN = "precomputed"
_METHODS_OF_THE_PAPER = ("metropolis", "hillclimb")


@recording()
def cluster(
    data: Any,
    labels: Iterable[object] | None = None,
    *,
    metric: str = "auto",
    weighting: str | None = None,
    refine: bool = True,
    bootstrap: int = 0,
    pairs: str = "auto",
    seed: int = 0,
    threads: int | None = None,
    progress: ProgressLike = None,
    compressor: Compressor | None = None,
    level: int | None = None,
    one_order: bool = False,
    raw: bool = False,
    per: str = "auto",
    cache: StrPath | None = None,
    label_column: str | None = None,
    ignore: str | Iterable[str] = (),
    transpose: bool = False,
    scale: bool = False,
    header: bool | None = None,
    missing_value: object = (),
    similarity: bool = False,
    triangle: str | None = None,
    missing: str | None = None,
    contract: float | None = None,
    species: Species = None,
    paralogs: bool = False,
    separator: str | None = None,
    posterior: bool = False,
    save_matrix: StrPath | Iterable[StrPath] = (),
    save_counts: StrPath | None = None,
    method: str = "auto",
    time_limit: float | None = None,
    target: float | None = None,
    stop: str = "auto",
    patience: int | None = None,
    runs: int | None = None,
    start: TreeLike | None = None,
    executor: Executor | None = None,
) -> Result:
    """Finds the tree of any data, by the measure and the weighting that suit it.

    It says what it chose, wherever progress is shown and to the logger "mqtc". A later release may
    choose better; name `metric` and `weighting` to keep today's choice.

    Args:
        data: A path, a list of `Path`s, or objects in any form that `ncd` takes. Or an alignment
            or a table as for `distances`, distances as for `solve`, or gene trees. A square,
            symmetric table is taken for distances.
        labels: Names for the objects, in place of their own.
        metric: One that `distances` takes, or "precomputed" to insist on distances. "auto" is
            as for `distances`, but "log-ncd" in place of "ncd".
        weighting: "near" or "uniform". By default it is near, unless `compressor`, `level`,
            `one_order`, `raw`, `metric="ncd"`, `target` or a `method` of the paper is given.
        refine: Whether the tree of aligned DNA or proteins is refined by likelihood, which gives
            it the likelihood's lengths and local support; and that of gene trees by their weighted
            votes. The paper's pipeline is never refined.
        bootstrap: How often the columns of an alignment or a table, or blocks of those of genomes,
            are resampled. The support of an edge is then the share of the replicates that have it.
        pairs: "all" measures every pair. "sparse" measures a few hundred for each object, so
            that time and memory grow as the objects do. "auto" takes it for thousands of objects,
            unless another argument needs all pairs.
        compressor, level, one_order, cache: As for `ncd`. The first three choose the metric
            "ncd", unless "log-ncd" is named.
        raw: Compares the bytes of files exactly as they are on disk.
        per: As for `read_objects`.
        label_column, ignore, transpose, scale, header, missing_value: As for `distances`.
        similarity, triangle, missing: As for `read_matrix`.
        contract, species, paralogs, separator: As for `QuartetCosts.from_trees`.
        save_matrix: A path or several, to which the distances are written before the search.
        save_counts: As for `distances`.
        seed, threads, progress, executor, posterior: As for `solve`.
        method, time_limit, target, stop, patience, runs, start: As for `solve`. They bear on
            the search, and the time limit on refining and resampling too, but not on measuring.

    Raises:
        InputError, Interrupted: As for `solve`.

    Returns:
        A `Result`. Its `provenance` says how it was made, and under the near weighting its
        `paper_score` is the S(T) that can be compared with the paper's.

    Examples:
        >>> result = mqtc.cluster("examples/languages")
        >>> result.provenance["measure"], result.weighting
        ('log-ncd', 'near')
        >>> {"Danish", "Norwegian"} in result.tree.splits()
        True
    """
    settings = Settings(method, stop, seed, threads, time_limit, target, patience, runs)
    stages = Stages(progress)
    counts_file = None if save_counts is None else CountsFile(save_counts)
    options = Options(
        compressor, level, one_order, threads, stages.inner, cache, executor, scale, counts_file
    )
    names_ncd = chooses_compression(compressor, level, one_order, raw)
    metric = _metric_beside(options, metric) if names_ncd else metric
    whole_number("bootstrap", bootstrap, 0)
    if weighting is not None:
        one_of("weighting", weighting, WEIGHTINGS)
    if names_ncd or metric == "ncd" or method in _METHODS_OF_THE_PAPER or target is not None:
        weighting, refine = weighting or ("near" if pairs == "sparse" else "uniform"), False
    reading = Reading(
        matrix=Request(similarity=similarity, triangle=triangle, missing=missing),
        genes=GeneRequest(contract, species, paralogs, separator).if_asked(posterior),
        raw=raw,
        per=per,
        label_column=label_column,
        ignore=ignore,
        missing_value=missing_value,
        header=header,
        transpose=transpose,
    )
    found: Data = load(data, kinds_for(metric), labels, reading)
    # Measuring may take hours, so every mistake is looked for first.
    targets = _checked_targets(save_matrix, found)
    start = None if start is None else pruned_to(as_tree(start), found.labels)
    weighting = weighting or ("uniform" if isinstance(found, QuartetCosts) else "near")
    if scale and not isinstance(found, Measurable):
        raise InputError(SCALE_NEEDS_A_TABLE)
    if counts_file and not isinstance(found, Measurable):
        raise InputError(COUNTS_NEED_SEQUENCES)

    chosen = choose(found, metric, options, "log-ncd") if isinstance(found, Measurable) else None
    if bootstrap:
        check_columns(found if chosen is None else chosen.data)
    needs_all_pairs: dict[str, object] = {
        "the uniform weighting": weighting == "uniform",
        "--save-matrix": targets,
        "--save-counts": counts_file,
        "--bootstrap": bootstrap,
        "--start": start is not None,
        "--posterior": posterior,
        "a choice of method, target or stopping rule": settings.steers_the_search,
    }
    is_sparse = is_sparse_for(pairs, chosen, needs_all_pairs)
    refine = refine and (likelihood.suits(found) or isinstance(found, QuartetCosts))
    manner = f"with the {weighting} weighting" + ", on sparse pairs" * is_sparse
    manner += ", refined by likelihood" * (refine and likelihood.suits(found))
    if chosen is not None:
        warn_if_alone(chosen.data)
        announce(f"Metric: {chosen.name} ({chosen.description}), {manner}", progress)
        chosen.review()

    failure, deadline = None, inf
    if chosen is not None and is_sparse:
        result = sparse_search(chosen, settings, refine)
    else:
        problem = problem_of(
            found if chosen is None else chosen.matrix(), None, weighting, posterior
        )
        if refine and isinstance(problem, OfGenes):
            manner += f", refined by {votes.manner_of(problem)}"
        if chosen is None:
            announce(f"Metric: {measure_in_words(problem.provenance)}, {manner}", progress)
        failure = _saved(problem.matrix, targets, counts_file)
        deadline = inf if time_limit is None else time.perf_counter() + time_limit
        result = _on_all_pairs(problem, found if refine else None, settings, start, options)
    with _keeping(result):
        if chosen is not None:
            result = _with_support_capped(result, chosen)
    with _keeping(result):
        if chosen is not None and bootstrap:
            result = with_bootstrap(result, chosen, bootstrap, deadline)
        stages.end(result.score, result.trees_examined, result.tree)
        if failure is not None:
            raise failure
    return replace(result, provenance=carried_on(result.provenance))


def chooses_compression(
    compressor: Compressor | None, level: int | None, one_order: bool, raw: bool
) -> bool:
    """Whether some choice was made of how to compress, which names the metric ncd."""
    return compressor is not None or level is not None or one_order or raw


def kinds_for(metric: str) -> Wanted:
    """What data may be taken for under this metric."""
    if metric == "auto":
        return (*MEASURABLE, *PROBLEMS)
    return (DistanceMatrix,) if metric == _AS_GIVEN else measurable_by(metric)


def warn_if_alone(found: Measurable) -> None:
    if len(found.labels) == 1:
        warn("there is only one object; give several files, a folder, or a file of many sequences")


def _metric_beside(options: Options, metric: str) -> str:
    """The metric, given that some choice was made of how to compress."""
    metric = "ncd" if metric == "auto" else metric
    if metric not in MEASURES or not MEASURES[metric].compresses:
        raise InputError(
            f"-c, --level, --one-order and --raw belong to the metric ncd, not to {metric}"
        )
    if options.compressor is not None:
        coder_for(options.compressor, options.level)
    return metric


def _checked_targets(given: StrPath | Iterable[StrPath], found: Data) -> list[StrPath]:
    targets = [given] if isinstance(given, str | os.PathLike) else list(given)
    if targets and isinstance(found, QuartetCosts):
        raise InputError("quartets and gene trees have no matrix to save")
    for path in targets:
        output_format(path, None, SUFFIXES)
        check_writable(path)
    return targets


def _saved(
    matrix: DistanceMatrix | None, targets: list[StrPath], counts_file: CountsFile | None
) -> InputError | None:
    """A failure is given back to be raised later, since the distances still deserve their tree."""
    try:
        for path in targets:
            write_matrix(matrix, path)
        if matrix is not None and counts_file is not None:
            counts_file.write(matrix.labels)
    except InputError as failure:
        return failure
    return None


def _on_all_pairs(
    problem: Problem,
    to_refine: Data | None,
    settings: Settings,
    start: Tree | None,
    options: Options,
) -> Result:
    running = settings, start, options.progress, options.executor
    if isinstance(to_refine, Alignment) and isinstance(problem, OfMatrix):
        result = likelihood.refined_search(to_refine, problem, *running)
    elif to_refine is not None and isinstance(problem, OfGenes):
        result = votes.voted(problem, *running)
    else:
        result = search(problem, *running)
    if problem.matrix is None or problem.weighting != "near":
        return result
    with _keeping(result):
        return replace(result, paper_score=_paper_score(result, problem.matrix, options.threads))


def _with_support_capped(result: Result, chosen: Chosen) -> Result:
    shape = shape_of(result.tree)
    if shape.leaves < 4 or not (chosen.sites or isinstance(chosen.data, Alignment)):
        return result
    is_sound = sites.borne_out(shape, chosen.data, chosen.sites, chosen.options.threads)
    return replace(result, tree=reshaped(result.tree, sites.with_support_capped(shape, is_sound)))


def _paper_score(result: Result, matrix: DistanceMatrix, threads: int | None) -> float:
    """Sampled where the near one is, as the full sums would take longer than the search did."""
    exact = not result.score_error
    [(_, score)], _ = rate(
        [result.tree], OfMatrix(matrix), exact=exact, threads=threads, progress=False
    )
    return score


@contextmanager
def _keeping(result: Result) -> Iterator[None]:
    """Whatever ends the last steps carries the tree that was found."""
    try:
        yield
    except (KeyboardInterrupt, Exception) as cause:
        unless_cut_short(result, cause)
