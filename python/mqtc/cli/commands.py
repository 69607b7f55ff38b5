"""What each command does."""

from __future__ import annotations

import json
import sys
from argparse import Namespace
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from math import isfinite
from typing import TYPE_CHECKING, Any

import mqtc
from mqtc import DistanceMatrix, InputError, Interrupted, Progress, QuartetCosts
from mqtc.base.errors import ExecutorError, MissingExtraError
from mqtc.cli import terminal
from mqtc.cli.outputs import Outputs, check_targets
from mqtc.figures.reports import share_text
from mqtc.genes import GeneRequest
from mqtc.io.matrices.formats import SUFFIXES
from mqtc.io.text.output import output_format, write_lines
from mqtc.matrix import Request
from mqtc.quartets import read_matrix_or_quartets
from mqtc.result import read_result_or_tree, tree_of
from mqtc.running.progress import listening
from mqtc.search.given_trees import pruned_to
from mqtc.search.problem import problem_of
from mqtc.search.settings import Settings
from mqtc.search.solve import rate

if TYPE_CHECKING:
    from concurrent.futures import Executor

_CONNECT_SECONDS = 10


def solve(options: Namespace) -> None:
    inputs = [options.matrix, options.species or options.matrix]
    outputs, search = Outputs(options, inputs), _search_arguments(options)
    search["posterior"] = options.posterior
    options.support |= options.posterior
    problem = _problem(options)
    outputs.expect(problem.labels)
    with _executor(options) as executor:
        _solve_and_write(problem, search, outputs, executor, options)


def cluster(options: Namespace) -> None:
    from mqtc.cli import measuring

    outputs, search = Outputs(options, options.paths), _search_arguments(options)
    _check_matrix_targets(options.save_matrix, None, options)
    measuring.check_metric(options)
    data = measuring.data(options)
    outputs.expect(labels := measuring.labels_of(data))
    if search["start"] is not None:
        search["start"] = pruned_to(search["start"], labels)
    with _executor(options) as executor:
        matrix = measuring.distances(data, options, _progress(options), executor)
        try:
            for path in options.save_matrix:
                mqtc.write_matrix(matrix, path)
        except InputError:
            # The distances may have taken hours, so still make their tree.
            _solve_and_write(matrix, search, outputs, executor, options)
            raise
        _solve_and_write(matrix, search, outputs, executor, options)


def ncd(options: Namespace) -> None:
    from mqtc.cli import measuring

    _check_matrix_targets(options.output, options.to, options)
    objects = measuring.objects(options)
    with _executor(options) as executor:
        matrix = measuring.ncd(objects, options, _progress(options), executor)
    for path in options.output or ["-"]:
        mqtc.write_matrix(matrix, path, format=options.to)


def score(options: Namespace) -> None:
    problem, tree = _problem(options), mqtc.read_tree(options.tree)
    running = {"threads": options.threads, "progress": _progress(options)}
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
        raise InputError(f"{options.matrix}: the other methods need distances, not quartets")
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


def _problem(options: Namespace) -> DistanceMatrix | QuartetCosts:
    request = Request(**{name: getattr(options, name) for name in Request.__dataclass_fields__})
    genes = GeneRequest(getattr(options, "contract", None), getattr(options, "species", None))
    wants_genes = genes != GeneRequest() or getattr(options, "posterior", False)
    return read_matrix_or_quartets(options.matrix, request, genes if wants_genes else None)


def _check_matrix_targets(paths: list[str], format: str | None, options: Namespace) -> None:
    for path in paths:
        output_format(path, format, SUFFIXES)
    check_targets(paths, options.paths)


def _search_arguments(options: Namespace) -> dict[str, Any]:
    """The arguments of `solve`, checked before any long work."""
    settings = Settings(**{name: getattr(options, name) for name in Settings.__dataclass_fields__})
    start = options.start and mqtc.read_tree(options.start)
    return vars(settings) | {"start": start, "weighting": options.weighting}


def _progress(options: Namespace) -> bool | None:
    return False if options.quiet else options.progress


def _solve_and_write(
    problem: DistanceMatrix | QuartetCosts,
    search: dict[str, Any],
    outputs: Outputs,
    executor: Executor | None,
    options: Namespace,
) -> None:
    interruption: BaseException | None = None
    with listening(_progress(options)) as display:

        def watch(report: Progress) -> None:
            outputs.checkpoint(report)
            if display is not None:
                display(report)

        try:
            result = mqtc.solve(problem, progress=watch, executor=executor, **search)
        except Interrupted as stopped:
            result, interruption = stopped.result, stopped
        except ExecutorError as failure:
            result, interruption = vars(failure)["result"], failure
    found = outputs.rooted(result)
    try:
        outputs.matrix = problem if isinstance(problem, DistanceMatrix) else None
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
