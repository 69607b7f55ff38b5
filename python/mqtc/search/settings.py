"""The arguments of `solve` that the core reads, checked."""

from __future__ import annotations

from dataclasses import dataclass

from mqtc.base.arguments import one_of, real_number, thread_count, whole_number

METHODS = ("auto", "metropolis", "hillclimb", "exact")
STOPS = ("auto", "agreement", "patience", "never")
_MOST_RUNS = 10_000


@dataclass(frozen=True)
class Settings:
    method: str = "auto"
    stop: str = "auto"
    seed: int = 0
    threads: int | None = None
    time_limit: float | None = None
    target: float | None = None
    patience: int | None = None
    runs: int | None = None
    is_provisional: bool = False
    """Whether the tree is only a start for a refinement, so that a rough S(T) will do."""

    def __post_init__(self) -> None:
        one_of("method", self.method, METHODS)
        one_of("stopping rule", self.stop, STOPS)
        whole_number("seed", self.seed, 0, 2**64 - 1)
        thread_count(self.threads)
        if self.time_limit is not None:
            real_number("time_limit", self.time_limit, 0)
        if self.target is not None:
            real_number("target", self.target, 0, 1)
        if self.patience is not None:
            whole_number("patience", self.patience, 1)
        if self.runs is not None:
            whole_number("runs", self.runs, 1, _MOST_RUNS)

    @property
    def steers_the_search(self) -> bool:
        """Whether it asks for more than a seed, threads and a time limit."""
        numbers = self.target, self.patience, self.runs
        return (self.method, self.stop, *numbers) != ("auto", "auto", None, None, None)
