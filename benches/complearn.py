"""Against CompLearn's `maketree`, a program that is built elsewhere."""

from __future__ import annotations

import os
import pty
import re
import select
import subprocess
import time
from collections.abc import Iterator
from math import inf
from pathlib import Path
from statistics import median
from tempfile import TemporaryDirectory
from typing import Any, NamedTuple

import mqtc
from common import REACHED, duration, peak_of, reference, table, timed

# It prints six decimals.
_PRINTED = 5e-7
_MOST_SECONDS = 120


class Run(NamedTuple):
    seconds: float
    score: float
    megabytes: float


def run_maketree(program: Path, matrix: mqtc.DistanceMatrix, goal: float) -> Run:
    """Runs until it ends by itself, prints a score of `goal`, or is out of time."""
    # It takes its seed from the clock's seconds.
    time.sleep(1)
    with TemporaryDirectory() as folder:
        mqtc.write_matrix(matrix, Path(folder, "matrix.txt"))
        # On a terminal it prints each score at once.
        screen, terminal = pty.openpty()
        began, score, peak = time.perf_counter(), 0.0, 0.0
        with subprocess.Popen([program, "matrix.txt"], cwd=folder, stdout=terminal) as process:
            while process.poll() is None and score < goal - _PRINTED:
                if time.perf_counter() - began > _MOST_SECONDS:
                    break
                peak = max(peak, peak_of(process.pid))
                if select.select([screen], [], [], 0.01)[0]:
                    printed = re.findall(rb"^[01]\.\d{6}", os.read(screen, 1 << 16), re.MULTILINE)
                    score = max([score, *map(float, printed)])
            seconds = time.perf_counter() - began
            process.kill()
        os.close(screen)
        os.close(terminal)
    return Run(seconds, score, peak)


def _row(name: str, task: str, theirs: list[Run], seeds: int, **options: Any) -> list[object]:
    matrix, best, *_ = reference(name)
    ours = [timed(mqtc.solve, matrix.values, seed=seed, **options) for seed in range(seeds)]
    our_time, their_time = median(run[0] for run in ours), median(run.seconds for run in theirs)
    our_hits = sum(result.score >= best - REACHED for _, result in ours)
    their_hits = sum(run.score >= best - _PRINTED for run in theirs)
    peak = f"{max(run.megabytes for run in theirs):.0f} MB"
    peer = duration(their_time), f"{their_hits}/{len(theirs)}", peak
    return [
        name,
        task,
        *peer,
        duration(our_time),
        f"{our_hits}/{seeds}",
        f"{their_time / our_time:,.0f}",
    ]


def compare_with(program: Path) -> None:
    def rows() -> Iterator[list[object]]:
        whole = [run_maketree(program, reference("mammals34").matrix, inf) for _ in range(21)]
        yield _row("mammals34", "whole run", whole, 100)
        yield _row("mammals34", "whole run, `metropolis`", whole, 100, method="metropolis")
        for name, runs in (("udhr60", 7), ("udhr100", 1)):
            matrix, best, *_ = reference(name)
            theirs = [run_maketree(program, matrix, best) for _ in range(runs)]
            yield _row(name, "to best known", theirs, 100, target=best - REACHED)

    table("matrix | task | maketree | best known | peak memory | mqtc | best known | ratio", rows())
