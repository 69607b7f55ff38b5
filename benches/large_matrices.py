"""Beside the last release, whose Python is named by MQTC_RELEASE, and beside RapidNJ."""

from __future__ import annotations

import json
import shutil
import sys
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path
from statistics import mean, median
from subprocess import PIPE, Popen
from tempfile import TemporaryDirectory
from typing import Any

import mqtc
import numpy as np
import simulate
from best_known_scores import MATRICES
from common import REACHED, blobs, command, duration, missed, points, reference, release, table

Runs = list[dict[str, float]]


def sequences(count: int) -> np.ndarray:
    return simulate.sequence_distances(count, 0.25, 0)[1].values


@contextmanager
def _saved(values: np.ndarray) -> Iterator[Path]:
    with TemporaryDirectory() as folder:
        np.save(path := Path(folder, "matrix.npy"), values)
        del values
        yield path


def _solve_in_turns(pythons: list[str], path: Path, seeds: int, **options: Any) -> list[Runs]:
    """The Pythons take turns seed by seed, so that a busy machine slows them alike."""
    arguments = Path(__file__).with_name("solve_in_release.py"), path, json.dumps(options)
    runs: list[Runs] = [[] for _ in pythons]
    with ExitStack() as stack:
        solvers = [
            stack.enter_context(Popen([python, *arguments], stdin=PIPE, stdout=PIPE, text=True))
            for python in pythons
        ]
        for seed in range(seeds):
            for solver, own in zip(solvers, runs, strict=True):
                assert solver.stdin and solver.stdout
                print(seed, file=solver.stdin, flush=True)
                own.append(json.loads(solver.stdout.readline()))
    return runs


def _solve(python: str, path: Path, seeds: int, **options: Any) -> Runs:
    return _solve_in_turns([python], path, seeds, **options)[0]


def _median(runs: Runs, name: str = "seconds") -> float:
    return median(run[name] for run in runs)


def _mean(runs: Runs, name: str = "seconds") -> float:
    return mean(run[name] for run in runs)


def defaults() -> None:
    def rows() -> Iterator[list[object]]:
        for name in [*MATRICES.split(), "digits1000"]:
            known, seeds = reference(name), 5 if name == "digits1000" else 20
            with _saved(known.matrix.values) as path:
                ours, theirs = _solve_in_turns([sys.executable, release()], path, seeds)
            hits = (
                f"{sum(known.score(run['cost']) >= known.best - REACHED for run in runs)}/{seeds}"
                for runs in (ours, theirs)
            )
            ratio = f"{_median(theirs) / _median(ours):.2f}"
            joined = mqtc.score(mqtc.nj(known.matrix), known.matrix)
            scores = f"{_median(ours, 'score'):.7f}", f"{joined:.7f}"
            yield [name, duration(_median(ours)), *scores, *hits, ratio]

    table("matrix | time | S(T) | of NJ | best known | by the release | its time over ours", rows())


def large() -> None:
    """Means, since a search of the sequences either ends at once or takes three times as long."""

    def rows() -> Iterator[list[object]]:
        for name, make in (
            ("digits1797", lambda: reference("digits1797").matrix.values),
            ("3,000 points in blobs", lambda: blobs(3000)),
            ("5,000 sequences", lambda: sequences(5000)),
        ):
            with _saved(make()) as path:
                ours, theirs = _solve_in_turns([sys.executable, release()], path, 8)
                near = _solve(sys.executable, path, 3, weighting="near")
            excess = _mean(ours, "cost") / _mean(theirs, "cost") - 1
            times = duration(_mean(ours)), duration(_mean(theirs))
            ratios = _mean(theirs) / _mean(ours), _mean(near) / _mean(ours)
            yield [name, *times, f"{ratios[0]:.2f}", f"{excess:+.0e}", f"{ratios[1]:.2f}"]

    table("matrix | time | release | ratio | our cost over its, less 1 | `near` over ours", rows())


def descents() -> None:
    counts = [500, 1000, 2000, 5000]

    def seconds(values: np.ndarray, python: str = sys.executable) -> float:
        with _saved(values) as path:
            return _median(_solve(python, path, 3, threads=1, target=0), "per_descent")

    def rows() -> Iterator[list[object]]:
        for name, make in (("blobs", blobs), ("sequences", sequences), ("Gaussian", points)):
            times = [seconds(make(count)) for count in counts]
            power = np.polyfit(np.log(counts), np.log(times), 1)[0]
            theirs = seconds(make(counts[-1]), release())
            yield [name, *map(duration, times), f"n^{power:.2f}", f"{theirs / times[-1]:.1f}"]

    sizes = " | ".join(f"{count:,}" for count in counts)
    table(f"a descent | {sizes} | growth | the release's time over ours, at 5,000", rows())


def _gaussian(count: int, pythons: dict[str, str]) -> None:
    def rows(path: Path) -> Iterator[list[object]]:
        for name, python in pythons.items():
            [run] = _solve(python, path, 1)
            yield [name, duration(run["seconds"]), f"{run['matrices']:.2f}", f"{run['score']:.4f}"]

    with _saved(points(count)) as path:
        table(f"{count:,} Gaussian points | time | peak memory, in matrices | S(T)", rows(path))


def larger() -> None:
    _gaussian(10_000, {"release": release(), "mqtc": sys.executable})


def largest() -> None:
    _gaussian(20_000, {"mqtc": sys.executable})


def rapidnj() -> None:
    if not shutil.which("rapidnj"):
        raise SystemExit("this section needs the program rapidnj")
    truth, matrix = simulate.sequence_distances(5000, 0.25, 0)

    def rows(path: Path) -> Iterator[list[object]]:
        with path.open("w") as stream:
            print(len(matrix), file=stream)
            for label, row in zip(matrix.labels, matrix.values, strict=True):
                print(label.ljust(10) + " %.6f" * len(row) % tuple(row), file=stream)
        ours = [sys.executable, "-m", "mqtc", "solve", path]
        for name, arguments in {
            "RapidNJ": ["rapidnj", path, "-i", "pd", "-c", mqtc._core.cores()],
            "`mqtc.nj`": [sys.executable, "-c", f"import mqtc; print(mqtc.nj({str(path)!r}))"],
            "`mqtc solve`": ours,
            "`mqtc solve --weighting near`": [*ours, "--weighting", "near"],
        }.items():
            runs = [command(arguments) for _ in range(3)]
            lost = missed(truth.splits(), mqtc.Tree.from_newick(runs[0].output))
            seconds, found = median(run.seconds for run in runs), 1 - lost / (len(matrix) - 3)
            yield [name, duration(seconds), f"{runs[0].megabytes:.0f} MB", f"{found:.1%}"]

    with TemporaryDirectory() as folder:
        table("from file to tree | time | memory | true splits", rows(Path(folder, "matrix.phy")))
