"""Many tasks on the same large data, over any `concurrent.futures.Executor`.

An executor has no way to address one worker. So tasks go out bare, a worker that lacks the data
says so, and the task goes out again with the data, which that worker's process then keeps.
"""

from __future__ import annotations

import os
import platform
import threading
from collections import Counter
from collections.abc import Callable
from concurrent.futures import FIRST_COMPLETED, Executor, Future, wait
from itertools import count
from typing import Any, Generic, NamedTuple, TypeVar

from mqtc._core import Flag

Task = TypeVar("Task")
Answer = TypeVar("Answer")

_POLL_SECONDS = 0.05
# Tasks in flight: enough to keep every worker seen so far busy, and to find more workers.
_LEAST_IN_FLIGHT, _IN_FLIGHT_PER_THREAD = 16, 4
# How often data meant for one worker may reach another before that worker is left out.
_MOST_STRAY_COPIES = 3
_JOBS_KEPT = 3

# In each process: the data of the latest jobs, and the flag that stops their tasks there.
_jobs: dict[bytes, tuple[Any, Flag]] = {}


class _Reply(NamedTuple):
    process: tuple[str, int]
    thread: int
    had_data: bool
    answer: Any


def _keep(job: bytes, data: Any) -> tuple[Any, Flag]:
    kept = _jobs[job] = data, Flag()
    for old in list(_jobs)[:-_JOBS_KEPT]:
        _jobs.pop(old, None)
    return kept


def _work(job: bytes, _serial: int, function: Callable[..., Any], task: Any, data: Any) -> _Reply:
    """Runs on a worker. The serial number keeps Dask from taking a second try for the first."""
    kept = _jobs.get(job)
    had_data = kept is not None
    if kept is None and data is not None:
        kept = _keep(job, data)
    answer = None if kept is None else function(*kept, task)
    return _Reply((platform.node(), os.getpid()), threading.get_ident(), had_data, answer)


class Spread(Generic[Task, Answer]):
    """Has `function(data, stop_flag, task)` called for each task."""

    def __init__(
        self, executor: Executor, function: Callable[[Any, Flag, Task], Answer], data: Any
    ) -> None:
        # A Dask client is not an executor itself, but has one.
        self._executor: Executor = getattr(executor, "get_executor", lambda: executor)()
        self._function, self._data = function, data
        self._job, self._serials = os.urandom(16), count()
        self._stop = _keep(self._job, data)[1]
        # Each task in flight, with the process that its copy of the data is meant for.
        self._in_flight: dict[Future[_Reply], tuple[Task, object]] = {}
        self._strays: Counter[object] = Counter()
        self._threads: set[object] = set()

    @property
    def is_busy(self) -> bool:
        return bool(self._in_flight)

    @property
    def has_room(self) -> bool:
        return len(self._in_flight) < max(
            _LEAST_IN_FLIGHT, _IN_FLIGHT_PER_THREAD * len(self._threads)
        )

    def submit(self, task: Task, data_for: object = None) -> None:
        data = None if data_for is None else self._data
        serial = next(self._serials)
        future = self._executor.submit(_work, self._job, serial, self._function, task, data)
        self._in_flight[future] = task, data_for

    def collect(self) -> list[tuple[Task, Answer]]:
        """Waits a moment, and gives the tasks that have ended with their answers."""
        answers = []
        for future in wait(self._in_flight, _POLL_SECONDS, FIRST_COMPLETED).done:
            task, data_for = self._in_flight.pop(future)
            reply = future.result()
            self._threads.add((reply.process, reply.thread))
            if data_for is not None:
                self._strays[data_for] += reply.had_data
            if reply.had_data or data_for is not None:
                answers.append((task, reply.answer))
            else:
                is_on_its_way = any(sent == reply.process for _, sent in self._in_flight.values())
                is_due = not is_on_its_way and self._strays[reply.process] < _MOST_STRAY_COPIES
                self.submit(task, reply.process if is_due else None)
        return answers

    def close(self) -> None:
        """Gives up the tasks in flight."""
        self._stop.set()
        for future in self._in_flight:
            future.cancel()
        self._in_flight.clear()
        _jobs.pop(self._job, None)
