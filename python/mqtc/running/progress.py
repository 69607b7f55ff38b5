"""Progress reports, and the rich display that shows them."""

from __future__ import annotations

import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from importlib import import_module
from typing import TYPE_CHECKING, Any, TypeAlias

from mqtc.base.errors import InputError, note, notes
from mqtc.base.labels import printable
from mqtc.tree import Tree

if TYPE_CHECKING:
    import rich.progress

# Work that ends sooner than this is not worth a display, unless one was asked for.
_PATIENCE_SECONDS = 0.4
_SECONDS_TO_ESTIMATE = 1.0
_UNITS = ((3600, "h"), (60, "min"), (1, "s"))
_PHASES = {
    "ncd": "Compressing",
    "distances": "Measuring",
    "genes": "Making gene trees",
    "neighbours": "Finding neighbours",
    "start": "Finding a first tree",
    "bounds": "Summing quartets",
    "search": "Searching",
    "exact": "Proving the optimum",
    "fit": "Fitting branches",
    "refine": "Refining",
    "bootstrap": "Resampling",
    "done": "Done",
}


@dataclass(frozen=True)
class Progress:
    """What a `progress` callable is given, many times a second and once at the end."""

    phase: str
    """One of "ncd", "distances", "genes", "neighbours", "start", "bounds", "search", "exact",
    "fit", "refine", "bootstrap" and "done"."""
    seconds: float
    fraction: float | None = None
    """How much of the phase is done, where that can be known."""
    score: float | None = None
    """The best S(T) so far, once it is known."""
    trees_examined: int = 0
    tree: Tree | None = None
    """The best tree so far. It stays the same object until a better one is found."""
    score_bound: float | None = None
    """An S(T) that no tree exceeds, once a proof has begun."""


# Pickles name it by its public place, which does not move.
Progress.__module__ = "mqtc"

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
        display = (_Cell if _is_notebook() else _Display)(is_wanted=bool(progress))
        try:
            yield display.show
        finally:
            display.close()
    else:
        yield None


def announce(line: str, progress: ProgressLike) -> None:
    """A note, which is also shown wherever progress would be."""
    note(line)
    if notes.get() is None and (progress is True or (progress is None and _has_audience())):
        print(printable(line), file=sys.stdout if _is_notebook() else sys.stderr)


def _has_audience() -> bool:
    return _is_notebook() or bool(sys.stderr and sys.stderr.isatty())


def _is_notebook() -> bool:
    shell = getattr(sys.modules.get("IPython"), "get_ipython", lambda: None)()
    return hasattr(shell, "kernel")


def _is_due(report: Progress, is_wanted: bool) -> bool:
    return is_wanted or (report.seconds >= _PATIENCE_SECONDS and report.phase != "done")


def _facts(report: Progress) -> str:
    score = "" if report.score is None else f"S(T) {report.score:.7f}  "
    if report.score is not None and report.score_bound is not None:
        effort = f"gap {report.score_bound - report.score:.2g}  "
    else:
        effort = f"{report.trees_examined:,} trees  " if report.trees_examined else ""
    return f"{score}{effort}{report.seconds:.1f} s"


class Estimate:
    """The time that a phase has left, from its pace so far."""

    def __init__(self) -> None:
        self._first: Progress | None = None

    def words(self, report: Progress) -> str:
        first = self._first
        if first is None or first.fraction is None or first.phase != report.phase:
            self._first = first = report
        done, seconds = (
            (report.fraction or 0) - (first.fraction or 0),
            report.seconds - first.seconds,
        )
        if report.fraction is None or done <= 0 or seconds < _SECONDS_TO_ESTIMATE:
            return ""
        left = max(1 - report.fraction, 0) * seconds / done
        size, unit = next(own for own in _UNITS if left >= 2 * own[0] or own[0] == 1)
        return f", about {left / size:.0f} {unit} left"


class _Cell:
    """A line below a notebook's cell. Rich would need ipywidgets for that."""

    def __init__(self, is_wanted: bool) -> None:
        self._is_wanted = is_wanted
        self._handle: Any = None
        self._estimate = Estimate()

    def show(self, report: Progress) -> None:
        done = "" if report.fraction is None else f" {report.fraction:.0%}"
        facts = _facts(report) + self._estimate.words(report)
        line = {"text/plain": f"{_PHASES[report.phase]}{done}  {facts}"}
        if self._handle is not None:
            self._handle.update(line, raw=True)
        elif _is_due(report, self._is_wanted):
            self._handle = import_module("IPython.display").display(line, raw=True, display_id=True)

    def close(self) -> None:
        if self._handle is not None and not self._is_wanted:
            self._handle.update({"text/plain": ""}, raw=True)


class _Display:
    def __init__(self, is_wanted: bool) -> None:
        self._is_wanted = is_wanted
        self._bar: rich.progress.Progress | None = None
        self._phase, self._estimate = "", Estimate()

    def show(self, report: Progress) -> None:
        if self._bar is None:
            if not _is_due(report, self._is_wanted):
                return
            self._bar = self._open()
        facts = _facts(report) + self._estimate.words(report)
        if report.phase != self._phase:
            # A new task, since one that has had a total cannot go back to none.
            for task in self._bar.task_ids:
                self._bar.remove_task(task)
            self._phase = report.phase
            self._bar.add_task(_PHASES[report.phase], total=None, facts=facts)
        total = None if report.fraction is None else 1.0
        task = self._bar.task_ids[0]
        self._bar.update(task, total=total, completed=report.fraction, facts=facts)

    def _open(self) -> rich.progress.Progress:
        import rich.progress
        from rich.console import Console

        console = Console(stderr=True)
        bar = rich.progress.Progress(
            rich.progress.SpinnerColumn("line" if console.options.ascii_only else "dots"),
            "{task.description}",
            rich.progress.BarColumn(bar_width=16),
            "{task.fields[facts]}",
            console=console,
            transient=not self._is_wanted,
            redirect_stdout=False,
        )
        bar.start()
        return bar

    def close(self) -> None:
        if self._bar is not None:
            self._bar.stop()
