"""What each command does."""

from __future__ import annotations

import json
import sys
from argparse import Namespace
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import replace
from math import isfinite
from typing import Any

import mqtc
from mqtc import InputError, Interrupted, Progress, Result
from mqtc.base.errors import ExecutorError, MissingExtraError
from mqtc.cli import terminal
from mqtc.cli.outputs import Outputs
from mqtc.cli.parser import build_parser
from mqtc.context import Context
from mqtc.data.dataset import Dataset
from mqtc.data.load import Paths, load
from mqtc.data.problems import PROBLEMS, problem_of
from mqtc.figures.reports import of_placements, share_text
from mqtc.io.matrices.formats import SUFFIXES
from mqtc.io.text.output import output_format, write_lines
from mqtc.options import FOR_ANY_DATA, Options
from mqtc.pipeline.outputs import Output, check_outputs
from mqtc.pipeline.plan import Demands, Plan
from mqtc.pipeline.run import measure, run, warn_if_alone
from mqtc.result import matrix_of, tree_of
from mqtc.result_files import read_result_or_tree
from mqtc.running.progress import listening
from mqtc.search.scoring import scores_of

_CONNECT_SECONDS = 10


def solve(flags: Namespace) -> None:
    outputs, options = Outputs(flags, flags.matrix), _options_in(flags)
    data = load(Paths(flags.matrix), PROBLEMS, options=options)
    _find_and_write(data, options, outputs, flags, is_plain=True)


def cluster(flags: Namespace) -> None:
    from mqtc.pipeline.loading import load_any

    outputs, options = Outputs(flags, flags.paths), _options_in(flags)
    data = load_any(Paths(flags.paths), None, options)
    _find_and_write(data, options, outputs, flags, is_plain=False)


def place(flags: Namespace) -> None:
    from mqtc.io import leaves, placements
    from mqtc.pipeline.placing import loaded_for, placed

    outputs, old = Outputs(flags, flags.paths), read_result_or_tree(flags.tree, None)
    formats = {path: output_format(path, None, leaves.SUFFIXES) for path in flags.placements}
    data, options = loaded_for(old, Paths(flags.paths), None, _options_in(flags))
    files = [*outputs.demands.outputs, *(Output("--placements", path) for path in formats)]
    check_outputs(files, data.files)
    outputs.expect(data.labels)
    with _with_executor(options, flags) as options, Context.of(options) as context:
        result = placed(tree_of(old), data, options, context)
    for path, format in formats.items():
        write_lines(path, placements.lines(result.placements, format))
    _write(result, outputs, flags)
    if not (flags.quiet or formats):
        for line in of_placements(result.placements):
            terminal.say(line)


def ncd(flags: Namespace) -> None:
    from mqtc.data.kinds import ONLY_OBJECTS

    options, demands = _options_in(flags), Demands((), [Output("-o", p) for p in flags.output])
    for path in flags.output:
        output_format(path, flags.to, SUFFIXES)
    objects = load(Paths(flags.paths), ONLY_OBJECTS, options=options)
    with _with_executor(options, flags) as options, Context.of(options) as context:
        plan = Plan.of(objects, options, demands, is_plain=True)
        warn_if_alone(plan)
        matrix = measure(plan, context)
    for path in flags.output or ["-"]:
        mqtc.write_matrix(matrix, path, format=flags.to)


def score(flags: Namespace) -> None:
    options = _options_in(flags)
    problem, tree = problem_of(Paths(flags.matrix), None, options), mqtc.read_tree(flags.tree)
    if flags.output or flags.edges:
        from mqtc.api.annotate import annotated

        # The tree is written as `draw` would write it.
        looks = vars(build_parser("draw").parse_args(["draw", "-", "--support", "--edge-values"]))
        inputs = [*problem.files, flags.tree, flags.species]
        outputs = Outputs(Namespace(**looks | vars(flags)), inputs)
        outputs.write(own := annotated(tree, problem, flags.threads))
        if "-" in flags.output:
            outputs.show(own)
            return
    with Context.of(options) as context:
        [(cost, value, error, _)] = scores_of([tree], problem, context, flags.exact, flags.scorer)
    share = problem.quartet_share(cost)
    if flags.json:
        of_genes = {} if share is None else {"quartet_share": share}
        print(json.dumps({"score": value, "cost": cost, "score_error": error, **of_genes}))
        return
    print(f"{value:.9f}")
    if error and not flags.quiet:
        terminal.say(f"This is an estimate with a standard error of {error:.1g}; see --exact.")
    if share is not None and not flags.quiet:
        terminal.say(f"The tree has exactly {share_text(cost, share)}.")


def compare(flags: Namespace) -> None:
    options = _options_in(flags)
    matrix = problem_of(Paths(flags.matrix), None, replace(options, weighting=None)).matrix
    if matrix is None:
        raise InputError(f"{flags.matrix[0]}: the other methods need distances, not quartets")
    with _with_executor(options, flags) as options:
        search = {name: getattr(options, name) for name in options.given(*FOR_ANY_DATA)}
        table = mqtc.compare(matrix, trees=flags.trees, reference=flags.reference, **search)
    if not flags.json:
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


def draw(flags: Namespace) -> None:
    outputs = Outputs(flags, [flags.tree, flags.matrix])
    flags.figure = flags.figure or ("heatmap" if flags.matrix else "tree")
    found = read_result_or_tree(flags.tree, flags.index)
    outputs.expect(tree_of(found).labels)
    found = outputs.prepared(found)
    outputs.matrix = flags.matrix and mqtc.read_matrix(flags.matrix)
    outputs.write(found)
    if not flags.output or "-" in flags.output:
        outputs.show(found, as_text=not flags.output)


COMMANDS: dict[str, Callable[[Namespace], None]] = {
    command.__name__: command for command in (solve, cluster, place, ncd, score, compare, draw)
}


def _options_in(flags: Namespace) -> Options:
    return Options.among(vars(flags), progress=False if flags.quiet else flags.progress)


def _find_and_write(
    data: Dataset, options: Options, outputs: Outputs, flags: Namespace, is_plain: bool
) -> None:
    outputs.expect(data.labels)
    flags.support |= bool(options.posterior or options.bootstrap)
    interruption: BaseException | None = None
    with _with_executor(options, flags) as options, listening(options.progress) as display:

        def watch(report: Progress) -> None:
            outputs.checkpoint(report)
            if display is not None:
                display(report)

        plan = Plan.of(data, replace(options, progress=watch), outputs.demands, is_plain)
        try:
            with Context.of(plan.options) as context:
                result = run(plan, context)
        except (Interrupted, ExecutorError, InputError) as failure:
            if "result" not in vars(failure):
                raise
            result, interruption = vars(failure)["result"], failure
    _write(result, outputs, flags)
    if interruption is not None:
        raise interruption


def _write(result: Result, outputs: Outputs, flags: Namespace) -> None:
    found = outputs.prepared(result)
    try:
        outputs.matrix = matrix_of(result)
        outputs.write(found)
    finally:
        # Even if a file failed, the tree is not lost.
        outputs.show(found, as_json=flags.json)
        sys.stdout.flush()
        if not flags.quiet:
            terminal.say(str(result))
            outputs.advise(result)


@contextmanager
def _with_executor(options: Options, flags: Namespace) -> Iterator[Options]:
    if flags.scheduler is None:
        yield options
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
        client = connect(flags.scheduler, timeout=_CONNECT_SECONDS)
    except (OSError, ValueError) as cause:
        raise InputError(f"no Dask scheduler answers at {flags.scheduler}: {cause}") from None
    with client:
        if not client.nthreads() and not flags.quiet:
            terminal.say(f"Waiting for a worker to join {flags.scheduler}.")
        yield replace(options, executor=client.get_executor())
