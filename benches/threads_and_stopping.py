"""How the search uses threads, and how promptly it stops on 10,000 points."""

from __future__ import annotations

import signal
import time
import warnings
from collections.abc import Iterator
from contextlib import suppress
from statistics import median
from threading import Timer

import mqtc
from common import blobs, duration, reference, table, timed


def threads() -> None:
    def rows() -> Iterator[list[object]]:
        for name in ("udhr300", "digits1000"):
            values = reference(name).matrix.values
            one, two = (
                median(mqtc.solve(values, threads=count).seconds for _ in range(3))
                for count in (1, 2)
            )
            yield [name, duration(one), duration(two), f"{one / two:.2f}"]

    table("matrix | one thread | two | ratio", rows())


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
    digits = reference("digits1797")
    seconds, result = timed(mqtc.solve, digits.matrix.values, time_limit=0.1)
    print(f"\ndigits1797 within 0.1 s: {duration(seconds)}, S(T) = {digits.score(result.cost):.3f}")
