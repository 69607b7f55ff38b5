"""What is particular to Dask: it places data itself, and its processes can lack mqtc."""

from __future__ import annotations

import time
from collections.abc import Callable, Iterator
from concurrent.futures import CancelledError, Future
from contextlib import contextmanager
from pkgutil import resolve_name
from typing import Any, NamedTuple

from mqtc._core import VERSION
from mqtc.base.errors import ExecutorError

_POLL_SECONDS = 0.1
# A worker may join at any time, and one without mqtc would keep its tasks in silence.
_RECHECK_SECONDS = 5.0
# How often the data is sent to a worker without one answer in between.
_MOST_TRIES = 4


def client_of(executor: object) -> Any:
    """The Dask client that this is, or is the executor of; else `None`."""
    client = getattr(executor, "_client", executor)
    return client if hasattr(client, "scatter") and hasattr(client, "get_executor") else None


@contextmanager
def _reporting() -> Iterator[None]:
    try:
        yield
    except (ExecutorError, MemoryError):
        raise
    # Dask passes on whatever its connections and its peers raise.
    except Exception as cause:
        reason = str(cause).strip().partition("\n")[0] or type(cause).__name__
        raise ExecutorError(f"the Dask cluster failed: {reason}") from cause


class _Lost(NamedTuple):
    """What a task gives that went with the only worker that held its data."""

    placed: Any


async def _fetch(task: Any, placed: Any) -> Any:
    # Dask's own executor never ends the future of a task that is lost while its answer is fetched.
    try:
        return await task
    except CancelledError:
        return _Lost(placed)
    finally:
        task.release()


class Cluster:
    def __init__(self, executor: object, data: Any) -> None:
        self._client, self._data, self._placed = client_of(executor), data, None
        # An executor may be bound to certain workers or resources.
        self._options = {**getattr(executor, "_kwargs", {}), "pure": False}
        self._tries, self._checked = 0, time.monotonic()

    def submit(self, function: Callable[..., Any], *arguments: Any) -> Future[Any]:
        """Has `function(*arguments, data)` called on a worker."""
        from asyncio import run_coroutine_threadsafe

        with _reporting():
            while self._placed is None:
                self._try_to_place()
            task = self._client.submit(function, *arguments, self._placed, **self._options)
            loop = self._client.loop.asyncio_loop
            return run_coroutine_threadsafe(_fetch(task, self._placed), loop)

    def answer(self, ended: Future[Any]) -> Any:
        """`None` for a task that must be submitted again."""
        error = None if ended.cancelled() else ended.exception()
        if error is not None and not type(error).__module__.startswith("distributed"):
            raise error
        with _reporting():
            answer = ended.result()
        if not isinstance(answer, _Lost):
            self._tries, self._checked = 0, time.monotonic()
            return answer
        # All tasks of one copy are lost together, and need only one new copy.
        if answer.placed is self._placed:
            self._placed = None
        return None

    def check(self) -> None:
        if self._client.status != "running":
            raise ExecutorError("the Dask cluster failed: its scheduler is gone")
        if time.monotonic() - self._checked > _RECHECK_SECONDS:
            with _reporting():
                self._check_versions()

    def _try_to_place(self) -> None:
        if self._tries == _MOST_TRIES:
            raise ExecutorError("the Dask cluster failed: its workers keep losing the data")
        self._tries += 1
        while not self._client.nthreads():
            time.sleep(_POLL_SECONDS)
        self._check_versions()
        try:
            [self._placed] = self._client.scatter([self._data], hash=False)
        # The chosen worker died before it answered, or before the scheduler noted its copy.
        except (OSError, KeyError):
            if self._tries == _MOST_TRIES:
                raise
            time.sleep(_POLL_SECONDS)

    def _check_versions(self) -> None:
        # The question is put with the standard library, as the other side may have nothing else.
        question = resolve_name, "mqtc:__version__"
        answers = self._client.run(*question, on_error="return")
        try:
            answers["the scheduler"] = self._client.run_on_scheduler(*question)
        except (ImportError, AttributeError) as error:
            answers["the scheduler"] = error
        self._checked = time.monotonic()
        for place, answer in answers.items():
            # A worker that has just died gives an error of the connection, and Dask deals with it.
            if answer != VERSION and isinstance(answer, str | ImportError | AttributeError):
                found = f"mqtc {answer}" if isinstance(answer, str) else "no mqtc"
                raise ExecutorError(f"{place} has {found}; install mqtc {VERSION} there")
