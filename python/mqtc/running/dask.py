"""What is particular to Dask: it places data itself, and its processes can lack mqtc."""

from __future__ import annotations

import time
from collections.abc import Iterator
from contextlib import contextmanager
from pkgutil import resolve_name
from typing import Any

from mqtc._core import VERSION
from mqtc.base.errors import ExecutorError

_POLL_SECONDS = 0.1
# A worker may join at any time, and one without mqtc would keep its tasks in silence.
_RECHECK_SECONDS = 5.0
_MOST_LOSSES = 3


def client_of(executor: object) -> Any:
    """The Dask client that this is, or is the executor of; else `None`."""
    client = getattr(executor, "_client", executor)
    return client if hasattr(client, "scatter") and hasattr(client, "get_executor") else None


@contextmanager
def reporting() -> Iterator[None]:
    try:
        yield
    except (ExecutorError, MemoryError):
        raise
    # Dask passes on whatever its connections and its peers raise.
    except Exception as cause:
        reason = str(cause).strip().partition("\n")[0] or type(cause).__name__
        raise ExecutorError(f"the Dask cluster failed: {reason}") from cause


class Cluster:
    def __init__(self, client: Any, data: Any) -> None:
        self._client, self._data, self._placed = client, data, None
        self._losses, self._checked = 0, time.monotonic()

    def placed(self) -> Any:
        """The future of the data, once there is a worker to hold it."""
        with reporting():
            if self._placed is None or self._placed.status not in ("finished", "pending"):
                while not self._client.nthreads():
                    time.sleep(_POLL_SECONDS)
                self._check_versions()
                [self._placed] = self._client.scatter([self._data], hash=False)
            return self._placed

    def note(self, *, is_lost: bool) -> None:
        """A task has ended. Data is lost with the only worker that holds it, and its tasks too."""
        if not is_lost:
            self._losses, self._checked = 0, time.monotonic()
        elif self._placed is not None and self._placed.status != "finished":
            self._losses, self._placed = self._losses + 1, None
        if self._losses > _MOST_LOSSES:
            raise ExecutorError("the Dask cluster failed: its workers keep losing the data")

    def check(self) -> None:
        if self._client.status != "running":
            raise ExecutorError("the Dask cluster failed: its scheduler is gone")
        if time.monotonic() - self._checked > _RECHECK_SECONDS:
            with reporting():
                self._check_versions()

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
