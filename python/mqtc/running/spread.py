"""Many tasks on the same large data, over any `concurrent.futures.Executor`.

An executor has no way to address one worker. So tasks go out bare, a worker that lacks the data
says so, and the task goes out again with the data, which that worker's process then keeps. A task
with the data always ends in an answer, and one without is sent again only after an answer. So
there is no way round without progress.
"""

from __future__ import annotations

import os
import platform
import threading
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import FIRST_COMPLETED, Executor, Future, ThreadPoolExecutor, wait
from contextlib import ExitStack, closing, contextmanager, suppress
from pathlib import Path
from tempfile import mkstemp
from typing import Any, Generic, NamedTuple, TypeVar

from mqtc._core import Flag
from mqtc.running import dask, job_data
from mqtc.running.job_data import Job

Task = TypeVar("Task")
Answer = TypeVar("Answer")

_POLL_SECONDS = 0.05
# Tasks in flight: enough to keep every worker seen so far busy, and to find more workers.
_LEAST_IN_FLIGHT, _IN_FLIGHT_PER_THREAD = 16, 4


class _Reply(NamedTuple):
    process: tuple[str, int]
    thread: int
    has_answer: bool
    answer: Any


def _work(job: Job, function: Callable[..., Any], task: Any, data: Any) -> _Reply:
    """Runs on a worker."""
    held, answer, ended = job_data.held(job, data), None, threading.Event()
    if held is not None:
        if job.lease and Path(job.lease).exists():
            threading.Thread(target=job_data.watch, args=(job, held[1], ended), daemon=True).start()
        try:
            answer = function(*held, task)
        finally:
            ended.set()
    return _Reply((platform.node(), os.getpid()), threading.get_ident(), held is not None, answer)


def _new_lease() -> str | None:
    with suppress(OSError):
        descriptor, path = mkstemp(prefix="mqtc-job-")
        os.close(descriptor)
        return path
    return None


class Spread(Generic[Task, Answer]):
    """Has `function(data, stop_flag, task)` called for each task."""

    def __init__(
        self, executor: Executor, function: Callable[[Any, Flag, Task], Answer], data: Any
    ) -> None:
        self._cluster = None if dask.client_of(executor) is None else dask.Cluster(executor, data)
        self._executor = executor
        self._function, self._data, self._stop = function, data, Flag()
        lease = None if isinstance(executor, ThreadPoolExecutor) else _new_lease()
        self._job = Job(os.urandom(16), lease)
        job_data.own[self._job] = data, self._stop
        # Each task in flight, with the process that its copy of the data is meant for.
        self._in_flight: dict[Future[_Reply], tuple[Task, object]] = {}
        self._waiting: list[Task] = []
        self._threads: set[object] = set()

    @property
    def is_busy(self) -> bool:
        return bool(self._in_flight)

    @property
    def has_room(self) -> bool:
        room = max(_LEAST_IN_FLIGHT, _IN_FLIGHT_PER_THREAD * len(self._threads))
        return len(self._in_flight) + len(self._waiting) < room

    def submit(self, task: Task, data_for: object = None) -> None:
        if self._cluster is None:
            data = None if data_for is None else self._data
            future = self._executor.submit(_work, self._job, self._function, task, data)
        else:
            future = self._cluster.submit(_work, self._job, self._function, task)
        self._in_flight[future] = task, data_for

    def collect(self) -> list[tuple[Task, Answer]]:
        """Waits a moment, and gives the tasks that have ended with their answers."""
        done = wait(self._in_flight, _POLL_SECONDS, FIRST_COMPLETED).done
        # Answers that came beside a failure are handed over first.
        sound = [future for future in done if not future.cancelled() and not future.exception()]
        if self._cluster is not None and not sound:
            self._cluster.check()
        answers = []
        for future in sound or done:
            task, _ = self._in_flight.pop(future)
            if (reply := self._reply(future)) is None:
                self.submit(task)
            elif reply.has_answer:
                answers.append((task, reply.answer))
            elif any(sent == reply.process for _, sent in self._in_flight.values()):
                self._waiting.append(task)
            else:
                self.submit(task, reply.process)
        while answers and self._waiting:
            self.submit(self._waiting.pop())
        return answers

    def _reply(self, future: Future[_Reply]) -> _Reply | None:
        """`None` for a task that Dask has lost with its data."""
        reply = future.result() if self._cluster is None else self._cluster.answer(future)
        if reply is not None:
            self._threads.add((reply.process, reply.thread))
        return reply

    def close(self) -> None:
        """Gives up the tasks in flight, and stops those that run on this machine."""
        self._stop.set()
        if self._job.lease:
            Path(self._job.lease).unlink(missing_ok=True)
        for future in self._in_flight:
            future.cancel()
        self._in_flight.clear()
        job_data.own.pop(self._job, None)

    def answers(self, tasks: Iterable[Task]) -> Iterator[list[tuple[Task, Answer]]]:
        """Works through the tasks, and gives those that have ended many times a second."""
        for task in tasks:
            while not self.has_room:
                yield self.collect()
            self.submit(task)
        while self.is_busy:
            yield self.collect()


@contextmanager
def spreading(
    executor: Executor | None,
    threads: int,
    function: Callable[[Any, Flag, Task], Answer],
    data: Any,
) -> Iterator[Spread[Task, Answer]]:
    """Over the executor, or else over so many threads."""
    with ExitStack() as stack:
        if executor is None:
            executor = ThreadPoolExecutor(threads)
            # A user's compressor cannot be stopped midway, so do not wait for it.
            stack.callback(executor.shutdown, wait=False, cancel_futures=True)
        yield stack.enter_context(closing(Spread(executor, function, data)))
