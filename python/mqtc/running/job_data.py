"""The data of jobs, as each process holds it, and the flags that stop their tasks there."""

from __future__ import annotations

import threading
from pathlib import Path
from typing import Any, NamedTuple

from mqtc._core import Flag

_JOBS_KEPT = 3
_WATCH_SECONDS = 0.1


class Job(NamedTuple):
    key: bytes
    lease: str | None
    """A file that is there while the job is wanted. Workers on the same machine can see it."""


Held = tuple[Any, Flag]

own: dict[Job, Held] = {}
"""The jobs that this process started."""
_sent: dict[Job, Held] = {}


def held(job: Job, data: Any) -> Held | None:
    """What this process has of the job, which is `data` from now on if that is given."""
    found = own.get(job) or _sent.get(job)
    if found is None and data is not None:
        found = _sent[job] = data, Flag()
        for old in list(_sent)[:-_JOBS_KEPT]:
            _sent.pop(old, None)
    return found


def watch(job: Job, stop: Flag, ended: threading.Event) -> None:
    """Sets the flag if the job's lease goes before the task has ended."""
    while job.lease and not ended.wait(_WATCH_SECONDS):
        if not Path(job.lease).exists():
            stop.set()
            _sent.pop(job, None)
            return
