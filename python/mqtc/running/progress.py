"""Progress reports, and the rich display that shows them."""

from __future__ import annotations

import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from typing import TYPE_CHECKING, TypeAlias

from mqtc.base.errors import InputError
from mqtc.tree import Tree

if TYPE_CHECKING:
    import rich.progress

# Work that ends sooner than this is not worth a display, unless one was asked for.
_PATIENCE_SECONDS = 0.4
_PHASES = {
    "ncd": "Compressing",
    "distances": "Measuring",
    "start": "Finding a first tree",
    "bounds": "Summing quartets",
    "search": "Searching",
    "exact": "Proving the optimum",
    "fit": "Fitting branches",
    "done": "Done",
}


@dataclass(frozen=True)
class Progress:
    """What a `progress` callable is given, many times a second and once at the end."""

    phase: str
    """One of "ncd", "distances", "start", "bounds", "search", "exact", "fit" and "done"."""
    seconds: float
    fraction: float | None = None
    """How much of the phase is done, where that can be known."""
    score: float | None = None
    """The best S(T) so far, once it is known."""
    trees_examined: int = 0
    tree: Tree | None = None
    """The best tree so far. It stays the same object until a better one is found."""


Listener: TypeAlias = Callable[[Progress], object]
ProgressLike: TypeAlias = bool | Listener | None


@contextmanager
def listening(progress: ProgressLike) -> Iterator[Listener | None]:
    """The callable that a `progress` argument stands for, if any."""
    if callable(progress):
        yield progress
    elif progress not in (True, False, None):
        raise InputError(f"progress must be True, False, None or a callable, not {progress!r}")
    elif progress or (progress is None and _has_audience()):
        display = _Display(is_wanted=bool(progress))
        try:
            yield display.show
        finally:
            display.close()
    else:
        yield None


def _has_audience() -> bool:
    return "ipykernel" in sys.modules or bool(sys.stderr and sys.stderr.isatty())


class _Display:
    def __init__(self, is_wanted: bool) -> None:
        self._is_wanted = is_wanted
        self._bar: rich.progress.Progress | None = None
        self._phase = ""

    def show(self, report: Progress) -> None:
        if self._bar is None:
            if not self._is_wanted and (
                report.seconds < _PATIENCE_SECONDS or report.phase == "done"
            ):
                return
            self._bar = self._open()
        facts = [f"{report.seconds:.1f} s"]
        if report.trees_examined:
            facts.insert(0, f"{report.trees_examined:,} trees")
        if report.score is not None:
            facts.insert(0, f"[bold]S(T) {report.score:.7f}[/]")
        if report.phase != self._phase:
            # A new task, so that the time remaining is judged from this phase alone.
            for task in self._bar.task_ids:
                self._bar.remove_task(task)
            self._phase = report.phase
            self._bar.add_task(_PHASES[report.phase], total=None, facts="  ".join(facts))
        total = None if report.fraction is None else 1.0
        task = self._bar.task_ids[0]
        self._bar.update(task, total=total, completed=report.fraction, facts="  ".join(facts))

    def _open(self) -> rich.progress.Progress:
        import rich.progress
        from rich.console import Console

        bar = rich.progress.Progress(
            rich.progress.SpinnerColumn(),
            "{task.description}",
            rich.progress.BarColumn(bar_width=16),
            "{task.fields[facts]}",
            rich.progress.TimeRemainingColumn(compact=True),
            console=Console(stderr=True),
            transient=not self._is_wanted,
            redirect_stdout=False,
        )
        bar.start()
        return bar

    def close(self) -> None:
        if self._bar is not None:
            self._bar.stop()
