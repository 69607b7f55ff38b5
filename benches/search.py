"""The default search on the reference matrices, against the time of neighbour joining."""

from __future__ import annotations

import subprocess
import sys
import time
from collections.abc import Iterator
from math import inf
from statistics import median

import mqtc
from common import (
    REACHED,
    PeakMemory,
    data,
    duration,
    isolated,
    neighbour_joining,
    reference,
    table,
    timed,
)

MATRICES = (
    "mammals10 udhr20 mammals34 uniform50 mito59 udhr60 udhr100 digits100 uniform100 "
    "myosin143 snp174 flu200 udhr200 udhr300 digits300 udhr496 "
)
SEEDS = 20
# The published runs of github.com/30k30/mqtc, which are not measured here.
GOALS = [
    ("digits1000", 0.8440776, "187 s"),
    ("digits1797", 0.8407863, "467 s"),
    ("digits1797", 0.840806, "not reached"),
]


def _default_row(name: str) -> list[object]:
    matrix, best, *_ = reference(name)
    # NumPy's own threads spin for a while after it is imported.
    time.sleep(0.3)
    memory = PeakMemory()
    mqtc.solve(matrix.values)
    peak = memory.rise()
    runs = [timed(mqtc.solve, matrix.values, seed=seed) for seed in range(SEEDS)]
    seconds = median(seconds for seconds, _ in runs)
    scores = [result.score for _, result in runs]
    unit, joined = neighbour_joining(matrix.values)
    hits = f"{sum(score >= best - REACHED for score in scores)}/{SEEDS}"
    timing = duration(seconds), f"{seconds / unit:.0f}", f"{peak:.0f} MB"
    return [
        name,
        *timing,
        f"{median(scores):.7f}",
        hits,
        f"{mqtc.score(joined, matrix.values):.7f}",
    ]


def defaults() -> None:
    rows = (isolated(_default_row, name) for name in MATRICES.split())
    table("matrix | time | in NJ | peak memory | S(T) | best known | S(T) of NJ", rows)

    def wall(*arguments: object) -> float:
        command = [sys.executable, *map(str, arguments)]
        return median(timed(subprocess.run, command, capture_output=True)[0] for _ in range(9))

    ours, numpy = (
        wall("-m", "mqtc", "solve", data() / "matrices" / "udhr200.phy"),
        wall("-c", "import numpy"),
    )
    print(f"\n`mqtc solve udhr200.phy`: {duration(ours)}, {ours / numpy:.1f} times `import numpy`")
    matrix = reference("uniform100").matrix
    runs = [
        mqtc.solve(matrix, seed=seed, stop="never", target=0.6502, time_limit=5)
        for seed in range(SEEDS)
    ]
    hits, seconds = sum(run.score >= 0.6502 for run in runs), median(run.seconds for run in runs)
    print(
        f"uniform100 reaches 0.6502 within 5 s on {hits}/{SEEDS} seeds, median {duration(seconds)}"
    )


def _default_runs(name: str) -> tuple[list[mqtc.Result], float]:
    matrix = reference(name).matrix
    memory = PeakMemory()
    runs = [mqtc.solve(matrix.values)]
    peak = memory.rise()
    return runs + [mqtc.solve(matrix.values, seed=seed) for seed in range(1, 5)], peak


def records() -> None:
    """The time to a score is that of its step in the history, and of all that follows a search."""
    solved = {
        name: isolated(_default_runs, name) for name in dict.fromkeys(goal[0] for goal in GOALS)
    }
    units = {name: neighbour_joining(reference(name).matrix.values)[0] for name in solved}

    def goals() -> Iterator[list[object]]:
        for name, goal, published in GOALS:
            known = reference(name)
            closing = median(
                mqtc.solve(known.matrix.values, target=0, time_limit=0).seconds for _ in range(3)
            )
            if solved[name][0][0].score_error:
                closing += timed(mqtc.score, solved[name][0][0].tree, known.matrix)[0]
            steps = (
                [s.seconds for s in run.history if known.score(s.cost) >= goal]
                for run in solved[name][0]
            )
            times = [min(seconds, default=inf) + closing for seconds in steps]
            hits = f"{sum(seconds < inf for seconds in times)}/{len(times)}"
            yield [
                name,
                goal,
                duration(median(times)),
                f"{median(times) / units[name]:.1f}",
                hits,
                published,
            ]

    def whole_runs() -> Iterator[list[object]]:
        for name, (runs, peak) in solved.items():
            exact = [reference(name).score(run.cost) for run in runs]
            seconds, error = (
                median(run.seconds for run in runs),
                max(run.score_error for run in runs),
            )
            off = max(
                abs(run.score - score) / (run.score_error or inf)
                for run, score in zip(runs, exact, strict=True)
            )
            timing = duration(seconds), f"{seconds / units[name]:.0f}", f"{peak:.0f} MB"
            yield [name, *timing, f"{median(exact):.7f}", f"{error:.2g}", f"{off:.2f}"]

    table("matrix | S(T) | reached after | in NJ | seeds | 30k30/mqtc, as published", goals())
    table(
        "matrix | whole run | in NJ | peak memory | S(T) | standard error | errors off",
        whole_runs(),
    )
