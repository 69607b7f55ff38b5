"""How time and memory grow, up to 10,000 points in eight dimensions."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import suppress
from typing import Any

import mqtc
import numpy as np
from common import PeakMemory, duration, isolated, neighbour_joining, points, table


def _short_run(count: int, threads: int, descents: int) -> tuple[float, float]:
    """The time per descent over a search's first rounds, and its memory.

    The seed is fixed, so the work is the same on any number of threads.
    """
    values = points(count)
    reports: list[tuple[float, int]] = []
    memory = PeakMemory()

    def note(report: mqtc.Progress) -> None:
        if report.phase == "search":
            reports.append((report.seconds, report.trees_examined))
        if report.trees_examined >= descents:
            raise KeyboardInterrupt

    with suppress(mqtc.Interrupted):
        mqtc.solve(values, threads=threads, stop="never", progress=note)
    seconds, done = np.subtract(reports[-1], reports[0])
    return seconds / done, memory.rise()


def growth() -> None:
    def threads() -> Iterator[list[object]]:
        for count, descents in ((300, 600), (500, 200), (1000, 60)):
            runs = [[1 / _short_run(count, t, descents)[0] for t in (1, 2)] for _ in range(3)]
            one, two = np.median(runs, axis=0)
            yield [count, f"{one:.1f}", f"{two:.1f}", f"{two / one:.2f}"]

    table("n | descents a second, one thread | two threads | ratio", threads())
    counts = [500, 1000, 2000, 5000]
    seconds, peaks = zip(*(isolated(_short_run, count, 1, 18) for count in counts), strict=True)
    powers = [
        f"n^{np.polyfit(np.log(counts), np.log(values), 1)[0]:.2f}" for values in (seconds, peaks)
    ]
    rows = [
        [count, duration(time), f"{peak:.0f} MB"]
        for count, time, peak in zip(counts, seconds, peaks, strict=True)
    ]
    table("n | time per descent | peak memory", [*rows, ["growth", *powers]])


def _large_run(count: int, options: dict[str, Any]) -> tuple[float, float, float, float]:
    values = points(count)
    memory = PeakMemory()
    result = mqtc.solve(values, **options)
    return result.seconds, memory.rise() * 1e6 / values.nbytes, result.score, result.score_error


def largest(count: int = 10_000) -> None:
    values = points(count)
    unit, joined = neighbour_joining(values)

    def rows() -> Iterator[list[object]]:
        yield ["scikit-bio's `nj`", duration(unit), 1, "", f"{mqtc.score(joined, values):.4f}"]
        for name, options in (("time limit of 1 NJ", {"time_limit": unit}), ("defaults", {})):
            seconds, memory, score, error = isolated(_large_run, count, options)
            yield [
                name,
                duration(seconds),
                f"{seconds / unit:.2f}",
                f"{memory:.2f}",
                f"{score:.4f} ± {error:.0g}",
            ]

    table(f"n = {count:,} | time | in NJ | peak memory, in matrices | S(T)", rows())
