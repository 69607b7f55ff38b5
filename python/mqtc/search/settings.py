"""What the core is told of a search."""

from __future__ import annotations

from typing import NamedTuple

from mqtc.options import Options


class Settings(NamedTuple):
    method: str
    stop: str
    seed: int
    threads: int | None
    time_limit: float | None
    target: float | None
    patience: int | None
    runs: int | None
    is_provisional: bool
    """Whether the tree is only a start for a refinement, so that a rough S(T) will do."""

    @classmethod
    def of(cls, options: Options, share_of_time: float, is_provisional: bool) -> Settings:
        time_limit = options.time_limit and share_of_time * options.time_limit
        basics = options.method, options.stop, options.seed, options.threads, time_limit
        return cls(*basics, options.target, options.patience, options.runs, is_provisional)
