"""What each command does."""

from __future__ import annotations

import json
import sys
from argparse import Namespace
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import partial
from math import isfinite
from typing import TYPE_CHECKING, Any, cast

import mqtc
from mqtc import DistanceMatrix, InputError, Interrupted, Progress, QuartetCosts, Result
from mqtc.base.errors import ExecutorError, MissingExtraError
from mqtc.cli import terminal
from mqtc.cli.outputs import Outputs, check_targets
from mqtc.cli.parser import build_parser
from mqtc.figures.reports import share_text
from mqtc.genes import GeneRequest
from mqtc.inputs.data import Objects, Paths, Reading
from mqtc.inputs.load import PROBLEMS, Data, load
from mqtc.io.matrices.formats import SUFFIXES
from mqtc.io.text.output import output_format, write_lines
from mqtc.matrix import Request
from mqtc.result import matrix_of, read_result_or_tree, tree_of
from mqtc.running.progress import listening
from mqtc.search.problem import problem_of
from mqtc.search.settings import Settings
from mqtc.search.solve import rate

if TYPE_CHECKING:
    from concurrent.futures import Executor

_CONNECT_SECONDS = 10
_COMPRESSING = ("compressor", "level", "one_order", "cache")


def solve(options: Namespace) -> None:
    inputs = [*options.matrix, *filter(None, [options.species])]
    outputs, search = Outputs(options, inputs), _search_arguments(options)
    problem = _problem(options)
    outputs.expect(problem.labels)
    call = partial(mqtc.solve, problem, posterior=options.posterior, **search)
    _find_and_write(call, outputs, options)


def cluster(options: Namespace) -> None:
    from mqtc.clustering import chooses_compression, kinds_for

    inputs = [*options.paths, *filter(None, [options.species])]
    outputs, search = Outputs(options, inputs), _search_arguments(options)
    _check_matrix_targets(options.save_matrix, None, options)
    if options.figure == "heatmap" and options.pairs == "sparse":
        raise InputError("a heat map needs all pairs; leave it out, or use --pairs all")
    check_targets(list(filter(None, [options.save_counts])), options.paths)
    # The flags that name labels are checked before any long work, so the files are read here.
    names_ncd = chooses_compression(**_named(options, "compressor", "level", "one_order", "raw"))
    kinds = kinds_for("ncd" if names_ncd else options.metric)
    data: Data = load(Paths(options.paths), kinds, reading=_reading(options))
    outputs.expect(data.labels)
    measuring = _named(options, "metric", "raw", "scale", "save_matrix", "posterior", *_COMPRESSING)
    search |= _named(options, "refine", "bootstrap", "pairs", "save_counts")
    if options.figure == "heatmap":
        search["pairs"] = "all"
    _find_and_write(partial(mqtc.cluster, data, **measuring, **search), outputs, options)


def ncd(options: Namespace) -> None:
    from mqtc.clustering import warn_if_alone

    _check_matrix_targets(options.output, options.to, options)
    objects = load(Paths(options.paths), (Objects,), reading=_reading(options))
    warn_if_alone(objects)
    options.compressor = options.compressor or "ppmd"
    with _executor(options) as executor:
        running: dict[str, Any] = {"progress": _progress(options), "executor": executor}
        matrix = mqtc.ncd(
            cast(Any, objects), **_named(options, "threads", *_COMPRESSING), **running
        )
    for path in options.output or ["-"]:
        mqtc.write_matrix(matrix, path, format=options.to)


def score(options: Namespace) -> None:
    # The tree is written as `draw` would write it.
    looks = vars(build_parser("draw").parse_args(["draw", "-", "--support", "--edge-values"]))
    outputs = Outputs(Namespace(**looks | vars(options)), [*options.matrix, options.tree])
    problem, tree = _problem(options), mqtc.read_tree(options.tree)
    if options.output or options.edges:
        own = mqtc.annotate(tree, problem, **_named(options, "posterior", "threads"))
        outputs.write(own)
        if "-" in options.output:
            outputs.show(own)
            return
    running = {"progress": _progress(options), **_named(options, "threads", "scorer")}
    weighted = problem_of(problem, weighting=options.weighting)
    [(cost, value)], error = rate([tree], weighted, exact=options.exact, **running)
    share = weighted.quartet_share(cost)
    if options.json:
        of_genes = {} if share is None else {"quartet_share": share}
        print(json.dumps({"score": value, "cost": cost, "score_error": error, **of_genes}))
        return
    print(f"{value:.9f}")
    if error and not options.quiet:
        terminal.say(f"This is an estimate with a standard error of {error:.1g}; see --exact.")
    if share is not None and not options.quiet:
        terminal.say(f"The tree has exactly {share_text(cost, share)}.")


def compare(options: Namespace) -> None:
    search, matrix = _search_arguments(options), _problem(options)
    if not isinstance(matrix, DistanceMatrix):
        raise InputError(f"{options.matrix[0]}: the other methods need distances, not quartets")
    with _executor(options) as executor:
        search |= {"progress": _progress(options), "executor": executor}
        table = mqtc.compare(matrix, trees=options.trees, reference=options.reference, **search)
    if not options.json:
        print(table)
        return
    rows = [row._asdict() for row in table]
    for row in rows:
        row["newick"] = row.pop("tree").to_newick()
        if table.true_splits is not None:
            row["true_splits"] = table.true_splits[row["method"]]
        # JSON has no infinity, which is the gain of a perfect tree.
        row["gain_db"] = row["gain_db"] if isfinite(row["gain_db"]) else None
    write_lines("-", [json.dumps(rows, ensure_ascii=False, indent=2)])


def draw(options: Namespace) -> None:
    outputs = Outputs(options, [options.tree, options.matrix or options.tree])
    options.figure = options.figure or ("heatmap" if options.matrix else "tree")
    found = read_result_or_tree(options.tree, options.index)
    outputs.expect(tree_of(found).labels)
    found = outputs.rooted(found)
    outputs.matrix = options.matrix and mqtc.read_matrix(options.matrix)
    outputs.write(found)
    if not options.output or "-" in options.output:
        outputs.show(found, as_text=not options.output)


COMMANDS: dict[str, Callable[[Namespace], None]] = {
    command.__name__: command for command in (solve, cluster, ncd, score, compare, draw)
}


def _named(options: Namespace, *names: str) -> dict[str, Any]:
    """Those of the flags that the command has."""
    return {name: getattr(options, name) for name in names if name in options}


def _reading(options: Namespace) -> Reading:
    genes = GeneRequest(**_named(options, *GeneRequest.__dataclass_fields__))
    return Reading(
        Request(**_named(options, *Request.__dataclass_fields__)),
        genes.if_asked(vars(options).get("posterior", False)),
        **_named(
            options, "raw", "per", "label_column", "ignore", "missing_value", "header", "transpose"
        ),
    )


def _problem(options: Namespace) -> DistanceMatrix | QuartetCosts:
    return load(Paths(options.matrix), PROBLEMS, reading=_reading(options))


def _check_matrix_targets(paths: list[str], format: str | None, options: Namespace) -> None:
    for path in paths:
        output_format(path, format, SUFFIXES)
    check_targets(paths, options.paths)


def _search_arguments(options: Namespace) -> dict[str, Any]:
    """The arguments of `solve`, checked before any long work."""
    settings = _named(options, *Settings.__dataclass_fields__)
    Settings(**settings)
    start = options.start and mqtc.read_tree(options.start)
    return settings | {"start": start, "weighting": options.weighting}


def _progress(options: Namespace) -> bool | None:
    return False if options.quiet else options.progress


def _find_and_write(find: Callable[..., Result], outputs: Outputs, options: Namespace) -> None:
    interruption: BaseException | None = None
    options.support |= options.posterior or bool(vars(options).get("bootstrap"))
    with _executor(options) as executor, listening(_progress(options)) as display:

        def watch(report: Progress) -> None:
            outputs.checkpoint(report)
            if display is not None:
                display(report)

        try:
            result = find(progress=watch, executor=executor)
        except (Interrupted, ExecutorError, InputError) as failure:
            if "result" not in vars(failure):
                raise
            result, interruption = vars(failure)["result"], failure
    found = outputs.rooted(result)
    try:
        outputs.matrix = matrix_of(result)
        outputs.write(found)
    finally:
        # Even if a file failed, the tree is not lost.
        outputs.show(found, as_json=options.json)
        sys.stdout.flush()
        if not options.quiet:
            terminal.say(str(result))
            outputs.advise(result.tree)
    if interruption is not None:
        raise interruption


@contextmanager
def _executor(options: Namespace) -> Iterator[Executor | None]:
    if options.scheduler is None:
        yield None
        return
    import logging

    try:
        from distributed import Client
    except ImportError:
        raise MissingExtraError.of("--scheduler", "dask") from None
    connect: Any = Client
    # Dask logs tracebacks for failures that get one line here.
    logging.disable(logging.CRITICAL)
    try:
        client = connect(options.scheduler, timeout=_CONNECT_SECONDS)
    except (OSError, ValueError) as cause:
        raise InputError(f"no Dask scheduler answers at {options.scheduler}: {cause}") from None
    with client:
        if not client.nthreads() and not options.quiet:
            terminal.say(f"Waiting for a worker to join {options.scheduler}.")
        yield client.get_executor()
