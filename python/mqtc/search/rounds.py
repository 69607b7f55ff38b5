"""The search over an executor: rounds of short independent runs, whose trees the core fuses."""

from __future__ import annotations

import random
import time
from concurrent.futures import Executor
from math import inf
from typing import NamedTuple

from mqtc._core import Flag
from mqtc.base.errors import StoppedError
from mqtc.data.problem import Problem
from mqtc.running.spread import Spread
from mqtc.search.settings import Settings

_RUNS_PER_ROUND = 16
# Under a time limit, runs end this early, so that their trees arrive in time to be fused.
_SHARE_OF_TIME = 0.8


class _Run(NamedTuple):
    number: int
    settings: Settings
    start: list[int] | None
    deadline: float
    """By the wall clock, which machines share and their timers do not."""


def _search(problem: Problem, stop: Flag, run: _Run) -> tuple[list[int], int]:
    def heed(*_: object) -> None:
        if stop.is_set():
            raise StoppedError

    heed()
    left = None if run.deadline == inf else max(run.deadline - time.time(), 0.0)
    return problem.core.short_run(run.settings._replace(time_limit=left), run.start, heed)


class Rounds:
    def __init__(
        self, executor: Executor, problem: Problem, settings: Settings, elapsed: float
    ) -> None:
        began = time.perf_counter() - elapsed
        self._spread = Spread(executor, _search, problem)
        self._settings = settings._replace(threads=1, target=None)
        self._seeds = random.Random(int(settings.seed))
        self._end = inf if settings.time_limit is None else began + settings.time_limit
        self._ended: dict[int, tuple[list[int], int]] = {}

    def close(self) -> None:
        self._spread.close()

    def poll(self, best: list[int]) -> tuple[list[list[int]], int] | None:
        """Begins a round unless one is under way. Gives its trees once all have come."""
        if not self._spread.is_busy:
            deadline = time.time() + _SHARE_OF_TIME * (self._end - time.perf_counter())
            for number in range(self._settings.runs or _RUNS_PER_ROUND):
                settings = self._settings._replace(seed=self._seeds.getrandbits(64))
                # Most runs start afresh, which gives fusion its variety.
                self._spread.submit(_Run(number, settings, None if number % 4 else best, deadline))
        self._ended.update((run.number, answer) for run, answer in self._spread.collect())
        if self._spread.is_busy:
            return None
        answers = [self._ended.pop(number) for number in sorted(self._ended)]
        return [tree for tree, _ in answers], sum(examined for _, examined in answers)
