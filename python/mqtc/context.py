"""What every step of a call runs under: its threads, seed, deadline, progress and executor."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from time import perf_counter
from typing import TYPE_CHECKING

from mqtc.base.arguments import thread_count
from mqtc.base.errors import StoppedError
from mqtc.options import Options
from mqtc.running.progress import Listener, Progress, listening
from mqtc.tree import Tree

if TYPE_CHECKING:
    from concurrent.futures import Executor

    from mqtc._core import Flag, _Report


@dataclass(eq=False, repr=False)
class Context:
    threads: int | None = None
    seed: int = 0
    time_limit: float | None = None
    executor: Executor | None = None
    listener: Listener | None = None
    _began: float = field(default_factory=perf_counter)
    _unlimited: float = 0.0
    """The seconds at the start that the time limit does not count."""

    @classmethod
    @contextmanager
    def of(cls, options: Options) -> Iterator[Context]:
        with listening(options.progress) as listener:
            threads, seed = thread_count(options.threads), int(options.seed)
            yield cls(threads, seed, options.time_limit, options.executor, listener)

    @classmethod
    def of_task(cls, stop: Flag, seed: int) -> Context:
        """For one task among many, which keeps to one thread and ends once the flag is set."""

        def check(_: object = None) -> None:
            if stop.is_set():
                raise StoppedError

        check()
        return cls(1, seed, listener=check)

    def restart_clock(self) -> None:
        self._unlimited = perf_counter() - self._began

    @property
    def seconds(self) -> float:
        """Those that count towards the time limit."""
        return perf_counter() - self._began - self._unlimited

    @property
    def seconds_left(self) -> float | None:
        return None if self.time_limit is None else self.time_limit - self.seconds

    def report(
        self,
        phase: str,
        fraction: float | None,
        score: float | None = None,
        examined: int = 0,
        tree: Tree | None = None,
        bound: float | None = None,
    ) -> None:
        if self.listener is not None:
            seconds = perf_counter() - self._began
            self.listener(Progress(phase, seconds, fraction, score, examined, tree, bound))

    def phase_reporter(self, phase: str | None) -> _Report | None:
        """For work of the core that is no search. Without a phase, the core names its own."""
        if self.listener is None:
            return None
        return lambda own, share, *_: self.report(phase or own, share)

    def search_reporter(self, tree_of: Callable[[list[int]], Tree]) -> _Report | None:
        """For a search, which gives the parents of a tree only when it has found a better one."""
        best = None

        def report(
            phase: str,
            fraction: float | None,
            examined: int,
            score: float | None,
            bound: float | None,
            parents: list[int] | None,
        ) -> None:
            nonlocal best
            best = best if parents is None else tree_of(parents)
            self.report(phase, fraction, score, examined, best, bound)

        return None if self.listener is None else report
