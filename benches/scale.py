"""How time and memory grow, up to 10,000 points in eight dimensions."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import suppress
from typing import Any

import mqtc
import numpy as np
from common import PeakMemory, duration, isolated, neighbour_joining, points, table


def _rate(values: np.ndarray, threads: int) -> float:
    """Local optima a second, between the first and the last report of the search."""
    seen: dict[int, float] = {}

    def note(report: mqtc.Progress) -> None:
        if report.phase == "search":
            seen.setdefault(report.trees_examined, report.seconds)

    # The same seed and patience give the same work on any number of threads.
    patience = max(40, 300_000_000 // len(values) ** 2 // 4)
    mqtc.solve(values, threads=threads, stop="patience", patience=patience, progress=note)
    return (max(seen) - min(seen)) / (seen[max(seen)] - seen[min(seen)])


def _short_run(count: int) -> tuple[float, float]:
    """The time of a descent on one thread, over the first two rounds, and their memory."""
    values = points(count)
    reports: list[tuple[float, int]] = []
    memory = PeakMemory()

    def note(report: mqtc.Progress) -> None:
        if report.phase == "search":
            reports.append((report.seconds, report.trees_examined))
        if report.trees_examined >= 10:
            raise KeyboardInterrupt

    with suppress(mqtc.Interrupted):
        mqtc.solve(values, threads=1, stop="never", progress=note)
    seconds, descents = np.subtract(reports[-1], reports[0])
    return seconds / descents, memory.rise()


def growth() -> None:
    def threads() -> Iterator[list[object]]:
        for count in (300, 500, 1000):
            one, two = (_rate(points(count), threads) for threads in (1, 2))
            yield [count, f"{one:.1f}", f"{two:.1f}", f"{two / one:.2f}"]

    table("n | descents a second, one thread | two threads | ratio", threads())
    counts = [500, 1000, 2000, 5000]
    seconds, peaks = zip(*(isolated(_short_run, count) for count in counts), strict=True)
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
