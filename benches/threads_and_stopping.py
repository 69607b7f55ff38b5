"""How the search uses threads, how soon it starts and stops, and what else takes time."""

from __future__ import annotations

import os
import signal
import subprocess
import sys
import time
import warnings
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path
from statistics import median
from tempfile import TemporaryDirectory
from threading import Timer

import mqtc
from common import blobs, data, duration, reference, table, timed
from mqtc.data.problems import problem_of
from mqtc.options import Options
from mqtc.search.given_trees import parents_of


def threads() -> None:
    def rows() -> Iterator[list[object]]:
        for name, repeats in (("udhr300", 15), ("digits1000", 5)):
            values = reference(name).matrix.values
            turns = [
                [mqtc.solve(values, seed=0, threads=count) for count in (1, 2)]
                for _ in range(repeats)
            ]
            one, two = (median(turn[side].seconds for turn in turns) for side in (0, 1))
            trees = {result.tree.to_newick() for turn in turns for result in turn}
            yield [name, duration(one), duration(two), f"{one / two:.2f}", len(trees)]

    table("matrix | one thread | two | ratio | different trees", rows())


def _wait_after_ctrl_c(values: object, delay: float, weighting: str) -> float:
    timer = Timer(delay, signal.raise_signal, [signal.SIGINT])
    began = time.perf_counter()
    timer.start()
    with suppress(KeyboardInterrupt):
        mqtc.solve(values, weighting=weighting, stop="never")
    return time.perf_counter() - began - delay


def stopping() -> None:
    signal.signal(signal.SIGINT, signal.default_int_handler)
    warnings.simplefilter("ignore", mqtc.InputWarning)

    def rows() -> Iterator[list[object]]:
        values = blobs(10_000)
        for weighting in ("uniform", "near"):
            delays = (0.2, 0.6, 1, 1.4, 1.8, 2.2, 3, 4, 5, 9, 14)
            waits = [_wait_after_ctrl_c(values, delay, weighting) for delay in delays]
            limits = (
                timed(mqtc.solve, values, weighting=weighting, time_limit=limit, stop="never")
                for limit in (2, 5, 15)
            )
            cells = (f"{duration(seconds)}; {result.score:.3f}" for seconds, result in limits)
            yield [weighting, duration(median(waits)), duration(max(waits)), *cells]

    table(
        "10,000 points in blobs | Ctrl-C: median | worst | limit 2 s: time; S(T) | 5 s | 15 s",
        rows(),
    )
    genes = mqtc.read_quartets(data() / "gene-trees" / "plants1178.tre")
    waits = [_wait_after_ctrl_c(genes, 0.2 * 1.4**step, "uniform") for step in range(13)]
    table(
        "gene trees | Ctrl-C: median | worst",
        [["`plants1178`", duration(median(waits)), duration(max(waits))]],
    )
    digits = reference("digits1797")
    seconds, result = timed(mqtc.solve, digits.matrix.values, time_limit=0.1)
    print(f"\ndigits1797 within 0.1 s: {duration(seconds)}, S(T) = {digits.score(result.cost):.3f}")


def start_up() -> None:
    matrix = Path(__file__).parents[1] / "examples" / "mammals.phy"
    commands = (
        [sys.executable, "-c", "import numpy"],
        [Path(sys.executable).with_name("mqtc"), "solve", matrix],
    )
    with TemporaryDirectory() as cache:
        # Both get cached bytecode, as after an install.
        settings = {**os.environ, "PYTHONDONTWRITEBYTECODE": "", "PYTHONPYCACHEPREFIX": cache}
        turns = [
            [
                timed(subprocess.run, own, env=settings, capture_output=True, check=True)[0]
                for own in commands
            ]
            for _ in range(61)
        ]
    numpy, ours = (median(turn[side] for turn in turns) for side in (0, 1))
    table(
        "`import numpy` | `mqtc solve` | ratio",
        [[duration(numpy), duration(ours), f"{ours / numpy:.2f}"]],
    )


def near_phases() -> None:
    """Each part is the difference between two calls, of which one does without it."""

    def row(name: str, values: object) -> list[object]:
        problem, turns = problem_of(values, None, Options(weighting="near")), []
        for seed in range(41):
            whole, result = timed(mqtc.solve, problem.matrix, weighting="near", seed=seed)
            tree = parents_of(result.tree, problem)
            weights, _ = timed(problem.core.cost, tree, None)
            scored, _ = timed(problem.core.scores, [tree], None, None, None, None)
            fit, _ = timed(problem.core.fitted, tree, None)
            turns.append((weights, whole - scored - fit, scored - weights, fit))
        return [name, *(duration(median(part)) for part in zip(*turns, strict=True))]

    sets = {
        "`myosin143`": reference("myosin143").matrix,
        "150 texts": reference("udhr200").matrix.values[:150, :150],
        "150 points": blobs(150),
    }
    table("under `near` | weights | search | S(T) | fit", (row(*own) for own in sets.items()))
